"""What a source holds, before a problem and weights are chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

RANDOM = "random"
"""The note on the costs of a built-in family that draws its own."""


class Costs(NamedTuple):
    """One mean and one variance for each element."""

    means: NDArray[Any]
    variances: NDArray[Any] | None
    """None where the input has one cost for each element, until the option `cv` gives them."""
    samples: NDArray[np.float64] | None = None
    """Where the observations were columns: a row for each element, and those columns."""
    note: str = ""
    """How they were worked out, for a heading: `PERT estimates`, `24 samples`."""

    def take(self, elements: NDArray[Any]) -> "Costs":
        """The costs of these elements, given as indices or as a mask."""
        variances, samples = (None if each is None else each[elements] for each in self[1:3])
        return Costs(self.means[elements], variances, samples, self.note)


@dataclass(frozen=True, eq=False, kw_only=True)
class Content:
    """A set of items or a graph, with whatever costs came with it."""

    name: str
    format: str
    labels: Sequence[str]
    edges: NDArray[np.int32] | None = None
    """None for items. No self-loops; sorted and distinct unless there are `edge_costs`."""
    node_costs: Costs | None = None
    """Of the nodes, or of the items."""
    edge_costs: Costs | None = None
    repeats: int = 0
    """Edges that were folded away because they had been listed before, in either direction."""
    self_loops: int = 0
    k: int | None = None
    """The k that holds unless the user gives one."""
    betas: tuple[float, ...] | None = None
    drawn_with: int | None = None
    """The instance seed, for a graph that is itself random."""
    data: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Arrays that only some problem can use. Each module in `problems/` says which it reads."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Load options that hold unless the user gives them, such as a model's own `maximise`."""
    unused_columns: tuple[str, ...] = ()
    """The titles of number columns that were not read, to be named if costs are drawn."""
    positions: NDArray[np.float64] | None = None
    """An x and a y for each node."""

    @property
    def pairs(self) -> NDArray[np.int32]:
        """The edges, of which items have none."""
        return np.empty((0, 2), np.int32) if self.edges is None else self.edges

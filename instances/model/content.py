"""What a source holds, before a problem and weights are chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Costs(NamedTuple):
    """One mean and one variance for each element."""

    means: NDArray[Any]
    variances: NDArray[Any]

    def take(self, elements: NDArray[Any]) -> "Costs":
        """The costs of these elements, given as indices or as a mask."""
        return Costs(self.means[elements], self.variances[elements])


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
    """Arrays that only some problem can use, such as the rows of a cover."""

    @property
    def pairs(self) -> NDArray[np.int32]:
        """The edges, of which items have none."""
        return np.empty((0, 2), np.int32) if self.edges is None else self.edges

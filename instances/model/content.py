"""What a source holds, before a problem and weights are chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, located
from .reading import Reading

Floats = NDArray[np.float64]
RANDOM = "random"
"""The note on the costs of a built-in family that draws its own."""
INDEPENDENT, CORRELATED = "independent", "correlated"
"""The cost models that an input can give."""


class Costs(NamedTuple):
    """One mean and one variance for each element."""

    means: NDArray[Any]
    variances: NDArray[Any] | None
    """The variances are None where the input has only costs, until the option `cv` gives them."""
    samples: NDArray[np.float64] | None = None
    """The observations that gave them: a row for each element, and a column for each occasion."""
    note: str = ""
    """How they were worked out, for a heading: `PERT estimates`, `24 samples`."""
    held_out: NDArray[np.float64] | None = None
    """Further occasions, like `samples`, that were kept out of the means and variances."""
    cost_model: str = INDEPENDENT
    cost_data: Mapping[str, NDArray[Any]] = {}
    """The cost model's arrays. Each has a row for each element, and a covariance a column too."""
    reading: Reading = Reading()
    occasions: Sequence[str] = ()
    """The labels of the columns of `samples`, if they have any."""

    def take(self, elements: NDArray[Any]) -> "Costs":
        """The costs of these elements, given as indices or as a mask."""
        columns = {
            name: column[elements]
            for name in ("means", "variances", "samples", "held_out")
            if (column := getattr(self, name)) is not None
        }
        cost_data = {
            name: array[np.ix_(elements, elements) if name == "covariance" else elements]
            for name, array in self.cost_data.items()
        }
        return self._replace(**columns, cost_data=cost_data, reading=self.reading.take(elements))


@dataclass(frozen=True, eq=False, kw_only=True)
class Content:
    """A set of items or a graph, with whatever costs came with it."""

    name: str
    format: str
    labels: Sequence[str]
    edges: NDArray[np.int32] | None = None
    """The edges (None for items): no self-loops, sorted and distinct unless they have costs."""
    node_costs: Costs | None = None
    """The costs of the nodes, or of the items."""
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
    reading: Reading = field(default_factory=Reading)
    """How the input as a whole was read. What is known of each element goes with its costs."""

    def error(self, cause: str) -> InputError:
        return located(self.name, cause)

    @property
    def pairs(self) -> NDArray[np.int32]:
        """The edges, of which items have none."""
        return np.empty((0, 2), np.int32) if self.edges is None else self.edges

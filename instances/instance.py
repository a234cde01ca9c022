"""What is to be solved: elements with Normally distributed costs, and a constraint on them."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

CARDINALITY = "cardinality"
SPANNING_TREE = "spanning-tree"
DOMINATING_SET = "dominating-set"
CUSTOM = "custom"

Label = str | tuple[str, str]
Constraint = Callable[[NDArray[np.bool_]], float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """A checked, read-only problem instance. Element `i` costs N(means[i], variances[i]).

    The elements are items, the nodes of a graph (dominating set) or its edges (spanning tree).
    """

    name: str
    problem: str
    means: NDArray[Any] = field(repr=False)
    """int64 where every value is whole and fits, so that large ones stay exact; else float64."""
    variances: NDArray[Any] = field(repr=False)
    labels: Sequence[str] = field(repr=False)
    """The user's names of the items or the nodes."""
    edges: NDArray[np.int32] = field(default_factory=lambda: np.empty((0, 2), np.int32), repr=False)
    """Pairs of indices into `labels`."""
    k: int | None = None
    weights: str = "given"
    """Where the costs came from: a setting such as `uniform`, or a file's name."""
    betas: tuple[float, ...] | None = None
    """The instance's own β, for one that was built around a confidence level."""
    constraint: Constraint | None = field(default=None, repr=False)
    """For a custom problem: from a solution, one bool per item, to its violation (0: feasible)."""

    def __post_init__(self) -> None:
        edges = np.array(self.edges, np.int32, order="C").reshape(-1, 2)
        edges.flags.writeable = False
        object.__setattr__(self, "edges", edges)
        object.__setattr__(self, "means", self._checked_column(self.means, "mean"))
        object.__setattr__(self, "variances", self._checked_column(self.variances, "variance"))

    @property
    def size(self) -> int:
        """The number of elements, which is the length of a solution's bit string."""
        return len(self.edges) if self.problem == SPANNING_TREE else len(self.labels)

    def labels_of(self, elements: Iterable[int]) -> tuple[Label, ...]:
        """The user's names of these elements; an edge is a pair of names."""
        if self.problem == SPANNING_TREE:
            ends = self.edges[np.fromiter(elements, np.int64)].tolist()
            return tuple((self.labels[u], self.labels[v]) for u, v in ends)
        return tuple(self.labels[element] for element in elements)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides a run and its output; names and sources do not count."""
        digest = hashlib.sha256(repr((self.problem, self.k, len(self.labels))).encode())
        digest.update("\0".join(self.labels).encode(errors="surrogatepass"))
        for array in (self.edges, self.means, self.variances):
            digest.update(array.dtype.kind.encode())
            digest.update(array.astype(array.dtype.newbyteorder("<")).tobytes())
        return digest.hexdigest()[:16]

    def _checked_column(self, values: Any, what: str) -> NDArray[Any]:
        column = np.array(values)
        column = column.astype(np.int64 if column.dtype.kind == "i" else np.float64)
        if column.shape != (self.size,):
            raise InputError(f"{self.size} elements need {self.size} {what}s, not {column.size}")
        if not (np.isfinite(column) & (column >= 0)).all():
            raise InputError(f"every {what} must be finite and not negative")
        if (column == np.floor(column)).all() and column.max(initial=0) < 2.0**63:
            column = column.astype(np.int64)
        column.flags.writeable = False
        return column

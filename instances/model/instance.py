"""What is to be solved: elements with Normally distributed costs, and a constraint on them."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, one_of, quoted
from .graphs.components import component_sizes

CARDINALITY = "cardinality"
SPANNING_TREE = "spanning-tree"
DOMINATING_SET = "dominating-set"
CUSTOM = "custom"
PROBLEMS = (CARDINALITY, SPANNING_TREE, DOMINATING_SET, CUSTOM)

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
        if self.problem not in PROBLEMS:
            raise self._error(f"the problem is {one_of(PROBLEMS)}, not {quoted(str(self.problem))}")
        object.__setattr__(self, "edges", checked_edges(self.name, self.edges, len(self.labels)))
        if self.size == 0:
            raise self._error(f"there is no {self._element_noun} to choose")
        object.__setattr__(self, "means", self._checked_column(self.means, "mean"))
        object.__setattr__(self, "variances", self._checked_column(self.variances, "variance"))
        object.__setattr__(self, "k", self._checked_k())
        if (self.problem == CUSTOM) != (self.constraint is not None):
            raise self._error("a custom problem needs a constraint, and no other takes one")
        if self.problem == SPANNING_TREE:
            self._check_connected()

    @property
    def size(self) -> int:
        """The number of elements, which is the length of a solution's bit string."""
        return len(self.edges) if self.problem == SPANNING_TREE else len(self.labels)

    def labels_of(self, elements: Iterable[int]) -> tuple[Label, ...]:
        """The user's names of these elements; an edge is a pair of names."""
        if self.problem == SPANNING_TREE:
            ends: list[list[int]] = self.edges[np.fromiter(elements, np.int64)].tolist()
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

    @property
    def _element_noun(self) -> str:
        return {SPANNING_TREE: "edge", DOMINATING_SET: "node"}.get(self.problem, "item")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    def _checked_column(self, values: Any, what: str) -> NDArray[Any]:
        try:
            column = np.asarray(values)
            if column.dtype.kind not in "iufO":
                raise TypeError
            exact = column.dtype.kind in "iu" and int(column.max(initial=0)) < 2**63
            column = column.astype(np.int64 if exact else np.float64)
        except (TypeError, ValueError, OverflowError):
            raise self._error(f"the {what}s must be real numbers that a float can hold") from None
        if column.shape != (self.size,):
            given = f"{column.size:,}" if column.ndim == 1 else f"an array of shape {column.shape}"
            raise self._error(f"expected one {what} for each of {self.size:,} elements: {given}")
        if len(bad := np.flatnonzero(~np.isfinite(column) | (column < 0))):
            (label,) = self.labels_of(bad[:1].tolist())
            name = quoted(label if isinstance(label, str) else " - ".join(label))
            raise self._error(
                f"the {what} of {self._element_noun} {name} is {column[bad[0]]}, "
                "but must be finite and not negative"
            )
        with np.errstate(over="ignore"):
            if not np.isfinite(2 * column.sum(dtype=np.float64)):
                raise self._error(f"the {what}s are too large to add up; use a larger unit")
        if not exact and (column == np.floor(column)).all() and column.max() < 2.0**63:
            column = column.astype(np.int64)
        column += 0  # turns -0.0 into 0.0, which has other bytes
        column.flags.writeable = False
        return column

    def _checked_k(self) -> int | None:
        if self.problem != CARDINALITY:
            if self.k is not None:
                raise self._error(f"k belongs to the cardinality problem, not to {self.problem}")
            return None
        if self.k is None:
            raise self._error(f"say how many of the {self.size:,} items to choose, with --k")
        if isinstance(self.k, bool) or not isinstance(self.k, Integral):
            raise self._error(f"k must be a whole number, not {self.k!r}")
        if not 1 <= self.k <= self.size:
            raise self._error(f"k is {self.k}, but must be from 1 to the {self.size:,} items")
        return int(self.k)

    def _check_connected(self) -> None:
        if (components := len(component_sizes(len(self.labels), self.edges))) > 1:
            raise self._error(
                f"the graph is not connected ({components:,} components), so it has no spanning "
                "tree; --largest-component keeps the largest"
            )


def checked_edges(name: str, edges: Any, nodes: int) -> NDArray[np.int32]:
    """A read-only copy of pairs of indices below `nodes`."""
    malformed = InputError(f"{name}: the edges must be pairs of whole numbers")
    try:
        pairs = np.asarray(edges)
    except ValueError:
        raise malformed from None
    if pairs.size == 0:
        pairs = np.empty((0, 2), np.int32)
    if pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,):
        raise malformed
    if len(outside := np.flatnonzero((pairs < 0) | (pairs >= nodes))):
        edge = tuple(pairs[outside[0] // 2].tolist())
        raise InputError(f"{name}: the edge {edge} is outside the nodes 0 to {nodes - 1}")
    pairs = np.array(pairs, np.int32, order="C")
    pairs.flags.writeable = False
    return pairs

"""What the comments above an edge list declare, in the manner of KONECT or of SNAP."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.limits import check_size
from ...model.labels import NumberLabels, in_order, numbered
from ..files.document import Document

_SNAP_SIZE = re.compile(
    r"[#%]\s*Nodes:?\s*([0-9][0-9,]{0,30}?)[,;]?\s+Edges:?\s*([0-9][0-9,]{0,30})", re.IGNORECASE
)
BANNER = re.compile(r"%*\s*MatrixMarket\b", re.IGNORECASE)
_THREE_COUNTS = re.compile(r"(%*)\s*([0-9]{1,30})\s+([0-9]{1,30})\s+([0-9]{1,30})")


class SizeLine(NamedTuple):
    """Three counts above the entries, in the order in which they stand."""

    line: int
    counts: tuple[int, int, int]
    in_comment: bool


def size_lines(document: Document) -> list[SizeLine]:
    """The lines of three counts among the leading comments and the first row."""
    sizes = []
    for number, line in document.lines():
        if found := _THREE_COUNTS.fullmatch(line):
            counts = (int(found[2]), int(found[3]), int(found[4]))
            sizes.append(SizeLine(number, counts, bool(found[1])))
        if not line.startswith(("%", "#")) and not BANNER.match(line):
            break
    return sizes


@dataclass(frozen=True)
class DeclaredSize:
    """A graph's size, and the line that gives it."""

    line: int
    nodes: int
    edges: int | None


def _comments(document: Document) -> list[tuple[int, str]]:
    return list(takewhile(lambda numbered: numbered[1][0] in "#%", document.lines()))


def is_bipartite(document: Document) -> bool:
    """KONECT's `% bip`: each column then numbers its own nodes from 1."""
    return any(re.match(r"%\s*bip\b", line) for _, line in _comments(document))


def declared_direction(document: Document) -> bool | None:
    """KONECT's `% asym` or `% sym`, and SNAP's `# Directed graph` or `# Undirected graph`."""
    for _, line in _comments(document):
        if found := re.match(r"%\s*(a?sym)\b|#\s*((?:un)?directed) graph", line.lower()):
            return (found[1] or found[2]) in ("asym", "directed")
    return None


def declared_size(document: Document) -> DeclaredSize | None:
    """`# Nodes: n Edges: m`, or `% m n n`."""
    declared = None
    for number, line in _comments(document):
        if found := _SNAP_SIZE.match(line):
            declared = DeclaredSize(
                number, *(int(count.replace(",", "")) for count in found.groups())
            )
    for size in size_lines(document):
        edges, left, right = size.counts
        if size.in_comment and is_bipartite(document):
            declared = DeclaredSize(size.line, left + right, edges)
        elif size.in_comment and left == right:
            declared = DeclaredSize(size.line, left, edges)
    if declared:
        check_size(
            document.name, nodes=declared.nodes, edges=declared.edges or 0, line=declared.line
        )
    return declared


def with_isolated_nodes(
    document: Document, declared: DeclaredSize, labels: Sequence[str], pairs: NDArray[Any]
) -> tuple[Sequence[str], NDArray[Any]]:
    """Add the declared nodes that no edge names: each belongs to every dominating set."""
    if len(labels) == declared.nodes:
        return labels, pairs
    counts = f"{declared.nodes:,} nodes are declared and the edges name {len(labels):,}"
    if isinstance(labels, NumberLabels):
        first = int(labels.numbers.min(initial=1))
        if labels.numbers.max(initial=0) < first + declared.nodes:
            return numbered(declared.nodes, first=first), labels.numbers[pairs] - first
    if len(labels) > declared.nodes:
        document.warn(declared.line, f"{counts}; all of those are kept")
        return labels, pairs
    cause = f"{counts}, with ids that do not tell which are missing; correct or remove this line"
    raise document.error(declared.line, cause)


def two_sides(
    document: Document, labels: Sequence[str], pairs: NDArray[Any]
) -> tuple[Sequence[str], NDArray[Any]]:
    """The nodes of a bipartite list as `left-1`, `right-1` and so on, isolated ones included."""
    sizes = [size.counts[1:] for size in size_lines(document) if size.in_comment]
    used = [np.unique(pairs[:, side], return_inverse=True) for side in (0, 1)]
    names: list[str] = []
    starts = []
    for side, word in enumerate(("left", "right")):
        starts.append(len(names))
        own = [labels[node] for node in used[side][0].tolist()]
        declared = numbered(sizes[-1][side] if sizes else 0)
        names.extend(f"{word}-{label}" for label in own)
        if len(own) < len(declared):
            names.extend(f"{word}-{label}" for label in declared)
    ordered, places = in_order(names)
    return ordered, np.column_stack([places[starts[side] + used[side][1]] for side in (0, 1)])

"""The steps of an elimination, laid out once so that it can be run with many costs.

Step `s` eliminates the column `order[s]`. Its scope is the later steps that its result depends
on, and its table has the least cost for each choice of those: bit `k` of an index is `scope[k]`.
Its children are the rows and the earlier steps whose scopes begin with it.
"""

from typing import NamedTuple

import numpy as np

from ....search.compiler.kernels import Kernel, inlined
from ....search.core.arrays import Indices, Integers, Record, Records, record, records
from ..reduction import Cover, Incidence

# Counting a column's neighbours takes time in proportion to its rows, and is done very often.
_MOST_ROWS = 500


class EliminationTree(NamedTuple):
    order: Integers
    nodes: Records
    """The steps, then the rows. `mask` has the bits of the parent's index that a node depends on.

    A step's `table` is its place on a stack, and `choices` where its column's best values begin.
    """
    scopes: Indices


class Plan(NamedTuple):
    tree: EliminationTree
    is_aside: np.ndarray
    stack_size: int
    work: int
    """The size of all tables together."""


class Ordering(NamedTuple):
    incidence: Incidence
    width: int
    candidates: Integers
    columns: Records
    """The columns, doubly linked in a ring for each count of neighbours, then the rings' heads."""
    clusters: Records
    """A cluster for each row. `later` links its eliminated columns, from `first` to `last`."""
    scopes: Indices
    gathered: Indices
    order: Integers
    counts: Record


def plan_of(cover: Cover, candidates: Integers, width: int) -> Plan:
    """Plan to eliminate the candidates that fit the width. They come by falling importance."""
    order = _elimination_order(cover, candidates, width)
    step_of = np.full(len(cover.elements), -1, np.int64)
    step_of[order] = np.arange(len(order))
    fields = dict.fromkeys(("size", "mask", "child", "sibling", "table"), np.int32)
    nodes = records(len(order) + cover.row_count, choices=np.int64, **fields)
    nodes["child"] = -1
    tree = EliminationTree(order, nodes, np.zeros((len(nodes), width), np.uint32))
    stack_size, work = _lay_out(tree, cover.rows, step_of[cover.columns])
    return Plan(tree, step_of < 0, stack_size, work)


@Kernel
def _lay_out(tree: EliminationTree, rows: Integers, steps: Integers) -> tuple[int, int]:
    nodes, scopes, step_count = tree.nodes, tree.scopes, len(tree.order)
    for entry in range(len(rows)):
        if steps[entry] >= 0:
            _insert(tree, step_count + rows[entry], steps[entry])
    for row in range(step_count, len(nodes)):
        _attach(tree, row)
    top = stack_size = work = 0
    for step in range(step_count):
        child = nodes[step].child
        while child >= 0:
            for place in range(1, nodes[child].size):
                _insert(tree, step, scopes[child, place])
            if child < step_count:
                top = min(top, nodes[child].table)
            child = nodes[child].sibling
        _mask_children(tree, step)
        _attach(tree, step)
        length = 1 << nodes[step].size
        nodes[step].table, nodes[step].choices = top, work
        stack_size, work = max(stack_size, top + length), work + length
        top += length if length > 1 else 0
    return stack_size, work


@inlined
def _insert(tree: EliminationTree, node: int, step: int) -> None:
    """Add a step to a node's scope, which is a rising set."""
    size, place = tree.nodes[node].size, 0
    while place < size and tree.scopes[node, place] < step:
        place += 1
    if place == size or tree.scopes[node, place] != step:
        for later in range(size, place, -1):
            tree.scopes[node, later] = tree.scopes[node, later - 1]
        tree.scopes[node, place] = step
        tree.nodes[node].size += 1


@inlined
def _attach(tree: EliminationTree, node: int) -> None:
    if tree.nodes[node].size:
        parent = tree.nodes[tree.scopes[node, 0]]
        tree.nodes[node].sibling, parent.child = parent.child, node


@inlined
def _mask_children(tree: EliminationTree, step: int) -> None:
    child = tree.nodes[step].child
    while child >= 0:
        bit = 0
        for place in range(1, tree.nodes[child].size):
            while tree.scopes[step, bit] != tree.scopes[child, place]:
                bit += 1
            tree.nodes[child].mask |= 1 << bit
        child = tree.nodes[child].sibling


def _elimination_order(cover: Cover, candidates: Integers, width: int) -> Integers:
    """The elimination order: the candidates that fit in steps of at most `width` columns.

    Rows grow into clusters. A cluster's scope is its columns that are not eliminated yet, and
    eliminating a column merges the clusters that hold it. The column with the fewest neighbours
    goes first. When every column has too many, the least important one is set aside. In the result,
    each column comes right after the columns whose tables its own step needs.
    """
    column_count, row_count = len(cover.elements), cover.row_count
    links = dict.fromkeys(("next", "previous", "later"), np.int32)
    ordering = Ordering(
        incidence=cover.incidence,
        width=width,
        candidates=candidates[cover.column_sizes[candidates] <= _MOST_ROWS],
        columns=records(column_count + width + 2, mark=np.int64, is_open=np.bool_, **links),
        clusters=records(row_count, parent=np.uint32, size=np.int32, first=np.int32, last=np.int32),
        scopes=np.zeros((row_count, width), np.uint32),
        gathered=np.zeros(column_count, np.uint32),
        order=np.zeros(column_count, np.int64),
        counts=record(mark=np.int64),
    )
    ordering.columns["next"] = ordering.columns["previous"] = np.arange(len(ordering.columns))
    ordering.clusters["parent"], ordering.clusters["first"] = np.arange(row_count), -1
    return ordering.order[: _order(ordering)]


@Kernel
def _order(ordering: Ordering) -> int:
    columns, candidates = ordering.columns, ordering.candidates
    for column in candidates:
        _admit(ordering, column)
    for column in range(len(ordering.order)):
        if columns[column].is_open:
            _enqueue(ordering, column)
    for place in range(len(candidates) - 1, -1, -1):
        while columns[candidates[place]].is_open:
            narrowest = _narrowest(ordering)
            _close(ordering, narrowest if narrowest >= 0 else candidates[place], narrowest >= 0)
    count = 0
    for row in range(len(ordering.clusters)):
        column = ordering.clusters[row].first
        while column >= 0:
            ordering.order[count] = column
            count += 1
            column = columns[column].later
    return count


@inlined
def _admit(ordering: Ordering, column: int) -> None:
    """Put a column into the scopes of its rows, if all have room."""
    starts = ordering.incidence.column_starts
    rows = ordering.incidence.column_rows[starts[column] : starts[column + 1]]
    for row in rows:
        if ordering.clusters[row].size == ordering.width:
            return
    for row in rows:
        ordering.scopes[row, ordering.clusters[row].size] = column
        ordering.clusters[row].size += 1
    ordering.columns[column].is_open = True


@inlined
def _narrowest(ordering: Ordering) -> int:
    for head in range(len(ordering.order), len(ordering.columns) - 1):
        if ordering.columns[head].next != head:
            return ordering.columns[head].next
    return -1


@inlined
def _close(ordering: Ordering, column: int, eliminate: bool) -> None:
    """Take a column out of all scopes, to be eliminated or set aside."""
    columns, scopes, starts = ordering.columns, ordering.scopes, ordering.incidence.column_starts
    _unlink(columns, column)
    columns[column].is_open = False
    ordering.counts.mark += 1
    columns[column].mark, count = ordering.counts.mark, 0
    for entry in range(starts[column], starts[column + 1]):
        cluster, size = _cluster_at(ordering, entry), 0
        for place in range(ordering.clusters[cluster].size):
            neighbour = scopes[cluster, place]
            scopes[cluster, size] = neighbour
            size += neighbour != column
            if columns[neighbour].mark != ordering.counts.mark:
                columns[neighbour].mark = ordering.counts.mark
                ordering.gathered[count] = neighbour
                count += 1
        ordering.clusters[cluster].size = size
    if eliminate:
        _merge(ordering, column, count)
    for place in range(count):
        _enqueue(ordering, ordering.gathered[place])


@inlined
def _merge(ordering: Ordering, column: int, size: int) -> None:
    """Make one cluster of a column's, with the gathered scope, and list the column last in it."""
    starts = ordering.incidence.column_starts
    root, first = _cluster_at(ordering, starts[column]), column
    ordering.columns[column].later = -1
    for entry in range(starts[column], starts[column + 1]):
        cluster = ordering.clusters[_cluster_at(ordering, entry)]
        if cluster.first >= 0:
            ordering.columns[cluster.last].later = first
            first, cluster.first = cluster.first, -1
        cluster.parent = root
    merged = ordering.clusters[root]
    merged.first, merged.last, merged.size = first, column, size
    for place in range(size):
        ordering.scopes[root, place] = ordering.gathered[place]


@inlined
def _enqueue(ordering: Ordering, column: int) -> None:
    """Count the neighbours of a column, and move it to the ring of that count."""
    columns, starts = ordering.columns, ordering.incidence.column_starts
    ordering.counts.mark += 1
    mark, count = ordering.counts.mark, 0
    for entry in range(starts[column], starts[column + 1]):
        cluster = _cluster_at(ordering, entry)
        for place in range(ordering.clusters[cluster].size):
            neighbour = columns[ordering.scopes[cluster, place]]
            count += neighbour.mark != mark
            neighbour.mark = mark
        if count > ordering.width:
            break
    _unlink(columns, column)
    head = len(ordering.order) + min(count, ordering.width + 1)
    columns[column].previous, columns[column].next = head, columns[head].next
    columns[columns[head].next].previous = column
    columns[head].next = column


@inlined
def _unlink(columns: Records, column: int) -> None:
    columns[columns[column].previous].next = columns[column].next
    columns[columns[column].next].previous = columns[column].previous


@inlined
def _cluster_at(ordering: Ordering, entry: int) -> int:
    clusters, row = ordering.clusters, ordering.incidence.column_rows[entry]
    while clusters[row].parent != row:
        clusters[row].parent = clusters[clusters[row].parent].parent
        row = clusters[row].parent
    return row

"""Choose edges that connect all nodes. The violation is the number of components, less one."""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...search.compiler.kernels import compiled, implements
from ...search.core.arrays import Bits, Flags, Indices, Integers, Record, has, record
from ...search.core.constraint import (
    Constraint,
    is_too_small,
    repairs,
    violation_after,
    violation_flip_by_flip,
)
from ...search.core.mutation import Offspring


class SpanningTree(NamedTuple):
    ends: Indices
    starts: Indices
    """Where each node's entries begin in `neighbours` and `edges`."""
    neighbours: Indices
    edges: Indices
    marks: Integers
    """Scratch for searches, as is all below: which side of which search last saw each node."""
    queues: Indices
    searches: Record


def build(instance: Instance) -> Constraint:
    nodes = len(instance.labels)
    tails = instance.edges.ravel()
    order = np.argsort(tails, kind="stable")
    data = SpanningTree(
        ends=instance.edges.astype(np.uint32),
        starts=np.searchsorted(tails[order], np.arange(nodes + 1)).astype(np.uint32),
        neighbours=tails[order ^ 1].astype(np.uint32),
        edges=(order >> 1).astype(np.uint32),
        marks=np.zeros(nodes, np.int64),
        queues=np.zeros((2, nodes), np.uint32),
        searches=record(latest_mark=np.int64),
    )

    def violation(chosen: Flags) -> float:
        return _components(nodes, instance.edges[chosen]) - 1

    return Constraint(data=data, violation=violation, sums_break_ties=True)


def _components(nodes: int, edges: Indices) -> int:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(nodes, nodes))
    return int(connected_components(graph, directed=False, return_labels=False))


@compiled
def _are_connected(problem: SpanningTree, bits: Bits, one: int, other: int) -> bool:
    """Search from both nodes in turn, so that the cost is that of the smaller component."""
    problem.searches.latest_mark += 2
    mark = problem.searches.latest_mark
    other_mark = mark + 1
    queue, other_queue = problem.queues[0], problem.queues[1]
    queue[0], other_queue[0] = one, other
    problem.marks[one], problem.marks[other] = mark, other_mark
    head, other_head, tail, other_tail = 0, 0, 1, 1
    while head < tail and other_head < other_tail:
        node = queue[head]
        head += 1
        for index in range(problem.starts[node], problem.starts[node + 1]):
            if has(bits, problem.edges[index]):
                neighbour = problem.neighbours[index]
                if problem.marks[neighbour] == other_mark:
                    return True
                if problem.marks[neighbour] != mark:
                    problem.marks[neighbour] = mark
                    queue[tail] = neighbour
                    tail += 1
        queue, other_queue, mark, other_mark = other_queue, queue, other_mark, mark
        head, other_head, tail, other_tail = other_head, head, other_tail, tail
    return False


@implements(repairs, SpanningTree)
def _joins_components(problem: SpanningTree, bits: Bits, edge: int, enough: float) -> int:
    one, other = problem.ends[edge, 0], problem.ends[edge, 1]
    return int(one != other and not _are_connected(problem, bits, one, other))


@implements(is_too_small, SpanningTree)
def _is_too_small(problem: SpanningTree, size: int) -> bool:
    return size < len(problem.marks) - 1


@implements(violation_after, SpanningTree)
def _violation_after(
    problem: SpanningTree, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    missing_edges = len(problem.marks) - 1 - child.size
    if missing_edges > limit:
        return float(missing_edges)
    return violation_flip_by_flip(problem, bits, child, before, limit)

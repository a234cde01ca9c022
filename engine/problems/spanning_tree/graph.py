"""The graph as kernels read it, and the search for a connection in a solution."""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...search.compiler.kernels import compiled
from ...search.core.arrays import Bits, Indices, Integers, Record, has, record


class Graph(NamedTuple):
    ends: Indices
    starts: Indices
    """Where each node's entries begin in `neighbours` and `edges`."""
    neighbours: Indices
    edges: Indices
    marks: Integers
    """Scratch for searches, as is all below. A search's marks lie above all earlier ones."""
    queues: Indices
    searches: Record


def graph_of(instance: Instance) -> Graph:
    nodes = len(instance.labels)
    tails = instance.edges.ravel()
    order = np.argsort(tails, kind="stable")
    return Graph(
        ends=instance.edges.astype(np.uint32),
        starts=np.searchsorted(tails[order], np.arange(nodes + 1)).astype(np.uint32),
        neighbours=tails[order ^ 1].astype(np.uint32),
        edges=(order >> 1).astype(np.uint32),
        marks=np.zeros(nodes, np.int64),
        queues=np.zeros((2, nodes), np.uint32),
        searches=record(latest_mark=np.int64, visits=np.int64),
    )


@compiled
def are_connected(graph: Graph, bits: Bits, one: int, other: int) -> bool:
    """Search from both nodes in turn, so that the cost is that of the smaller component."""
    graph.searches.latest_mark += 2
    mark = graph.searches.latest_mark
    other_mark = mark - 1
    queue, other_queue = graph.queues[0], graph.queues[1]
    queue[0], other_queue[0] = one, other
    graph.marks[one], graph.marks[other] = mark, other_mark
    head, other_head, tail, other_tail = 0, 0, 1, 1
    while head < tail and other_head < other_tail:
        node = queue[head]
        head += 1
        for index in range(graph.starts[node], graph.starts[node + 1]):
            if has(bits, graph.edges[index]):
                neighbour = graph.neighbours[index]
                if graph.marks[neighbour] == other_mark:
                    graph.searches.visits += head + other_head
                    return True
                if graph.marks[neighbour] != mark:
                    graph.marks[neighbour] = mark
                    queue[tail] = neighbour
                    tail += 1
        queue, other_queue, mark, other_mark = other_queue, queue, other_mark, mark
        head, other_head, tail, other_tail = other_head, head, other_tail, tail
    graph.searches.visits += head + other_head
    return False

"""Paths in a set of chosen edges, for the spanning tree: by searching, or by climbing a forest.

The rooted forest of a recent parent is only a hint. Each step of a climb is checked against the
parent's own bits, so a path that is found is the parent's, whichever solution the forest was made
for.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ..search.compiler.intrinsics import lowest_bit
from ..search.compiler.kernels import inlined, subroutine
from ..search.core import arrays
from ..search.core.mutation import Offspring

NO_PATH = -1
# On fewer nodes, a search is as fast as a climb.
FEWEST_NODES = 100
_MOST_FORESTS = 256
_MOST_BYTES = 32 << 20
# Work is measured in a search's visits of a node.
_WORDS_PER_VISIT = 32
_STEPS_PER_VISIT = 8
_VISITS_PER_CHANGE = 4
_VISITS_PER_CYCLE = 12


class Graph(NamedTuple):
    ends: arrays.Indices
    starts: arrays.Indices
    """Where each node's entries begin in `neighbours` and `edges`."""
    neighbours: arrays.Indices
    edges: arrays.Indices
    marks: arrays.Integers
    """This field and those below are scratch. A search's marks lie above all earlier ones."""
    queues: arrays.Indices
    searches: arrays.Record


class Forests(NamedTuple):
    links: arrays.Records
    """Each forest's nodes: the node `above`, and the `edge` to that plus 1, or 0 at a root."""
    held: NDArray[np.int64]
    """Each forest's edges, as bits."""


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
        searches=arrays.record(latest_mark=np.int64, visits=np.int64),
    )


def new_forests(nodes: int, edges: int) -> Forests:
    """The number of forests is a power of two, or 0. A forest takes memory only once it is used."""
    fitting = max(1, min(_MOST_FORESTS, _MOST_BYTES // (8 * nodes + edges // 8)))
    count = 1 << (fitting.bit_length() - 1) if nodes >= FEWEST_NODES else 0
    return Forests(
        links=arrays.records(count * nodes, above=np.uint32, edge=np.uint32).reshape(count, nodes),
        held=np.zeros((count, arrays.words_for(edges)), np.int64),
    )


@subroutine
def are_connected(graph: Graph, bits: arrays.Bits, one: int, other: int) -> bool:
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
            if arrays.has(bits, graph.edges[index]):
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


@subroutine
def cuts_on_path(
    graph: Graph, links: arrays.Records, bits: arrays.Bits, child: Offspring, edge: int
) -> int:
    """The parent's path between this edge's ends, as a mask of the flips that remove from it."""
    earlier, cuts = graph.searches.latest_mark, 0
    meeting = _climb(graph, links, bits, edge)
    if meeting == NO_PATH:
        return NO_PATH
    for index in range(len(child.flips)):
        if (child.removed >> index) & 1:
            removed = child.flips[index]
            lower = _lower_end(graph, links, removed)
            seen = graph.marks[lower]
            if links[lower].edge == removed + 1 and seen > earlier:
                # The end that came first to the meeting may have climbed on, beyond the path.
                cuts |= int(seen < meeting or (seen ^ meeting) & 1 == 1) << index
    return cuts


@subroutine
def refresh(
    graph: Graph, links: arrays.Records, held: arrays.Bits, bits: arrays.Bits, has_cycles: bool
) -> int:
    """Make the forest span this solution. Returns the work that took, as visits of a search."""
    nodes, changes = len(links), 0
    most = nodes // (_VISITS_PER_CYCLE if has_cycles else _VISITS_PER_CHANGE)
    for word in range(len(bits)):
        differing = held[word] ^ bits[word]
        while differing:
            differing, changes = differing & (differing - 1), changes + 1
        if changes > most:
            _regrow(graph, links, held, bits)
            return nodes
    steps = -graph.searches.latest_mark
    for word in range(len(bits)):
        while held[word] & ~bits[word]:
            edge = 64 * word + lowest_bit(held[word] & ~bits[word])
            links[_lower_end(graph, links, edge)].edge = 0
            arrays.flip(held, edge)
    for word in range(len(bits)):
        absent = bits[word] & ~held[word]
        while absent:
            edge, absent = 64 * word + lowest_bit(absent), absent & (absent - 1)
            if not has_cycles or _climb(graph, links, held, edge) == NO_PATH:
                steps += _join(graph, links, edge)
                arrays.flip(held, edge)
    steps += graph.searches.latest_mark
    return len(bits) // _WORDS_PER_VISIT + changes + steps // _STEPS_PER_VISIT


@inlined
def _climb(graph: Graph, links: arrays.Records, bits: arrays.Bits, edge: int) -> int:
    """The mark of the node where this edge's ends meet, or `NO_PATH`.

    Both climb in turn, with rising marks: even ones for one end, and odd ones for the other.
    """
    marks, first = graph.marks, (graph.searches.latest_mark | 1) + 1
    node, other, mark, is_stuck = graph.ends[edge, 0], graph.ends[edge, 1], first, False
    while marks[node] < first or (marks[node] ^ mark) & 1 == 0:
        marks[node] = mark
        link = links[node]
        if link.edge and arrays.has(bits, link.edge - 1):
            node, is_stuck = link.above, False
        elif is_stuck:
            graph.searches.latest_mark = mark
            return NO_PATH
        else:
            is_stuck = True
        node, other, mark = other, node, mark + 1
    graph.searches.latest_mark = mark
    return int(marks[node])


@inlined
def _lower_end(graph: Graph, links: arrays.Records, edge: int) -> int:
    """The end of a forest's edge that is further from the root."""
    return graph.ends[edge, int(links[graph.ends[edge, 0]].edge != edge + 1)]


@inlined
def _join(graph: Graph, links: arrays.Records, edge: int) -> int:
    """Hang one tree on another, by the end that is nearer to its root. Returns how near."""
    one, other, depth = graph.ends[edge, 0], graph.ends[edge, 1], 0
    while links[one].edge and links[other].edge:
        one, other, depth = links[one].above, links[other].above, depth + 1
    end = int(links[one].edge != 0)
    node, above, by = graph.ends[edge, end], graph.ends[edge, 1 - end], edge + 1
    while by:
        link = links[node]
        next_node, next_by = link.above, link.edge
        link.above, link.edge = above, by
        node, above, by = next_node, node, next_by
    return depth


@subroutine
def _regrow(graph: Graph, links: arrays.Records, held: arrays.Bits, bits: arrays.Bits) -> None:
    """Build the forest anew, breadth first, which keeps the climbs short."""
    graph.searches.latest_mark += 1
    marks, mark, queue = graph.marks, graph.searches.latest_mark, graph.queues[0]
    for word in range(len(held)):
        held[word] = 0
    for root in range(len(links)):
        if marks[root] == mark:
            continue
        marks[root], links[root].edge, queue[0] = mark, 0, root
        head, tail = 0, 1
        while head < tail:
            node = queue[head]
            head += 1
            for index in range(graph.starts[node], graph.starts[node + 1]):
                edge, neighbour = graph.edges[index], graph.neighbours[index]
                if arrays.has(bits, edge) and marks[neighbour] != mark:
                    marks[neighbour], queue[tail] = mark, neighbour
                    links[neighbour].above, links[neighbour].edge = node, edge + 1
                    arrays.flip(held, edge)
                    tail += 1

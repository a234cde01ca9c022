"""The local search of cardinality and the spanning tree, for which the greedy choice is optimal.

An episode's first evaluation is selection or Kruskal's algorithm. The others are Convex GSEMO's own
mutations, which are so fast that the episode's mean time per evaluation stays low.
"""

from typing import Any, NamedTuple

import numpy as np

from ...instances import Instance
from ..model.costs.model import CostModel
from ..search.algorithms.archive import archive_step
from ..search.algorithms.local_search import Working, clear, element_cost, rebuild, toggle, vary
from ..search.compiler.kernels import implements, inlined, subroutine
from ..search.core.arrays import Bits, Floats, Integers
from ..search.core.state import State


class Greedy(NamedTuple):
    episode_length: int
    wanted: int
    """How many items, or how many edges that join two parts."""
    included: Integers
    free: Integers
    """The elements that are neither included nor excluded."""
    ends: Integers
    """The two nodes of each edge. Empty for items."""
    costs: Floats
    """This field and those below are scratch."""
    heap: Integers
    roots: Integers


def for_items(instance: Instance, cost_model: CostModel) -> Greedy:
    return _greedy(instance, instance.k or 0, 0)


def for_tree(instance: Instance, cost_model: CostModel) -> Greedy:
    return _greedy(instance, len(instance.labels) - 1, len(instance.labels))


def _greedy(instance: Instance, wanted: int, nodes: int) -> Greedy:
    size, is_free = instance.size, instance.allowed
    is_free[list(instance.included)] = False
    return Greedy(
        episode_length=2 * size,
        wanted=wanted,
        included=np.array(instance.included, np.int64),
        free=np.flatnonzero(is_free),
        ends=instance.edges[: None if nodes else 0].astype(np.int64),
        costs=np.zeros(size),
        heap=np.zeros(size, np.int64),
        roots=np.zeros(nodes, np.int64),
    )


@implements(rebuild, Greedy)
def _rebuild(searcher: Greedy, working: Working, state: State, parent: Bits) -> None:
    heap, left = searcher.heap, len(searcher.free)
    for place, element in enumerate(searcher.free):
        searcher.costs[element] = element_cost(working, state, element)
        heap[place] = element
    for place in range(left // 2, -1, -1):
        _sink(heap, searcher.costs, place, left)
    for node in range(len(searcher.roots)):
        searcher.roots[node] = node
    clear(working)
    missing = searcher.wanted
    for element in searcher.included:
        toggle(working, state, element)
        missing -= int(_is_useful(searcher, element))
    while left > 0 and (missing > 0 or searcher.costs[heap[0]] < 0):
        cheapest = heap[0]
        left -= 1
        heap[0] = heap[left]
        _sink(heap, searcher.costs, 0, left)
        is_useful = _is_useful(searcher, cheapest)
        # An edge that closes a cycle is still worth taking if it is a hedge.
        if is_useful or searcher.costs[cheapest] < 0:
            toggle(working, state, cheapest)
            missing -= int(is_useful)


@implements(vary, Greedy)
def _vary(searcher: Greedy, working: Working, archive: Any, problem: Any, state: State) -> bool:
    archive_step(archive, problem, state, archive.cap)
    return False


@subroutine
def _sink(heap: Integers, costs: Floats, place: int, size: int) -> None:
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += int(child + 1 < size and costs[heap[child + 1]] < costs[heap[child]])
        if costs[heap[place]] <= costs[heap[child]]:
            break
        heap[place], heap[child] = heap[child], heap[place]
        place = child


@inlined
def _is_useful(searcher: Greedy, element: int) -> bool:
    """Every item is useful. An edge is if it joins two components, which are then united."""
    if len(searcher.ends) == 0:
        return True
    one = _root(searcher.roots, searcher.ends[element, 0])
    other = _root(searcher.roots, searcher.ends[element, 1])
    searcher.roots[one] = other
    return one != other


@inlined
def _root(roots: Integers, node: int) -> int:
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node

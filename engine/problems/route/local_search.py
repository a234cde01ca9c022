"""Under linear costs, Dijkstra's algorithm finds the best route.

An episode's first evaluation runs that algorithm. The others are Convex GSEMO's own mutations,
which are so fast that the episode's mean time per evaluation stays low. Included legs cut a route
into stretches. Each stretch is then rerouted around the others, sometimes after the included legs
have been put in another sequence.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....instances import Instance
from ...model.costs.model import CostModel
from ...search.algorithms.archive import archive_step
from ...search.algorithms.local_search import Working, clear, element_cost, rebuild, toggle, vary
from ...search.compiler.kernels import implements, inlined, subroutine
from ...search.core.arrays import Bits, Flags, Floats, Integers, Records, has, pack
from ...search.core.population import member_violation
from ...search.core.randomness import draw_below
from ...search.core.state import State
from .. import heap
from .negotiation import first_route
from .network import network_of

_FREE, _CLOSED = -1, -2
_NOISE_STEPS, _MOST_SWAPS = 5, 3
_KEEP, _START_AFRESH, _REORDER = range(3)


class Router(NamedTuple):
    episode_length: int
    start: int
    end: int
    is_directed: bool
    firsts: Integers
    """Where each node's arcs begin in `heads` and `edges`."""
    tails: Integers
    heads: Integers
    edges: Integers
    included: Integers
    is_included: Flags
    first_route: Bits
    """The route that replaces a parent that is no route."""
    sources: Integers
    """Where each stretch begins. This field and those below are scratch."""
    targets: Integers
    owners: Integers
    """The stretch that passes each node, or `_FREE`, or `_CLOSED` to all."""
    entered_by: Integers
    """The edge by which a stretch enters each node, or −1."""
    distances: Floats
    arrivals: Integers
    """The last arc of the shortest way to each node."""
    waiting: Records


def build(instance: Instance, cost_model: CostModel) -> Router:
    elements, route = np.arange(instance.size), first_route(instance)
    network, stretches = network_of(instance), len(instance.included) + 1
    return Router(
        episode_length=2 * instance.size,
        start=network.start,
        end=network.end,
        is_directed=bool(instance.data["directed"]),
        firsts=network.firsts.astype(np.int64),
        tails=network.tails.astype(np.int64),
        heads=network.heads.astype(np.int64),
        edges=network.edges.astype(np.int64),
        included=np.array(instance.included, np.int64),
        is_included=np.isin(elements, instance.included),
        first_route=pack(np.isin(elements, route)),
        sources=np.zeros(stretches, np.int64),
        targets=np.zeros(stretches, np.int64),
        owners=np.zeros(network.nodes, np.int64),
        entered_by=np.zeros(network.nodes, np.int64),
        distances=np.zeros(network.nodes),
        arrivals=np.zeros(network.nodes, np.int64),
        waiting=heap.new(len(network.edges) + 1),
    )


@implements(rebuild, Router)
def _rebuild(searcher: Router, working: Working, state: State, parent: Bits) -> None:
    route = parent if member_violation(state.population, 0) == 0 else searcher.first_route
    generator, count = state.generators[0], _take_apart(searcher, route)
    move = draw_below(generator, 3) if count > 1 else _KEEP
    if move != _KEEP:
        for stretch in range(count):
            _release(searcher, stretch)
    if move == _REORDER:
        for _ in range(1 + draw_below(generator, _MOST_SWAPS)):
            _reorder(searcher, generator, count)
    first, step = draw_below(generator, count), 1 + draw_below(generator, 2) * (count - 2)
    # The shortest way may block a later stretch, so sometimes a first pass adds noise to the costs.
    passes = 1 + draw_below(generator, 2) if count > 1 else 1
    for turn in range(passes * count):
        is_noisy = turn < (passes - 1) * count
        if not _connect(searcher, working, state, (first + turn * step) % count, is_noisy):
            _take_apart(searcher, route)
            break
    clear(working)
    for edge in searcher.included:
        toggle(working, state, edge)
    for edge in searcher.entered_by:
        if edge >= 0:
            toggle(working, state, edge)


@implements(vary, Router)
def _vary(searcher: Router, working: Working, archive: Any, problem: Any, state: State) -> bool:
    archive_step(archive, problem, state, archive.cap)
    return False


@subroutine
def _take_apart(router: Router, route: Bits) -> int:
    """Note the route's stretches, and return how many there are."""
    for node in range(len(router.owners)):
        router.owners[node], router.entered_by[node] = _FREE, -1
    node, count, is_between = router.start, 0, True
    router.owners[node] = _CLOSED
    while node != router.end:
        arc = int(router.firsts[node])
        while not has(route, router.edges[arc]) or router.owners[router.heads[arc]] != _FREE:
            arc += 1
        head, edge = router.heads[arc], router.edges[arc]
        if router.is_included[edge]:
            router.owners[node] = router.owners[head] = _CLOSED
        else:
            if is_between:
                router.sources[count] = node
                count += 1
            router.targets[count - 1] = head
            router.owners[head], router.entered_by[head] = count - 1, edge
        node, is_between = head, router.is_included[edge]
    router.owners[node] = _CLOSED
    return count


@subroutine
def _release(router: Router, stretch: int) -> None:
    router.entered_by[router.targets[stretch]] = -1
    for node in range(len(router.owners)):
        if router.owners[node] == stretch:
            router.owners[node], router.entered_by[node] = _FREE, -1


@inlined
def _reorder(router: Router, generator: Any, count: int) -> None:
    """Swap two chains of included legs; where legs go both ways, perhaps turn each round."""
    one, other = draw_below(generator, count - 1), draw_below(generator, count - 1)
    entries, exits = router.targets, router.sources
    entries[one], entries[other] = entries[other], entries[one]
    exits[one + 1], exits[other + 1] = exits[other + 1], exits[one + 1]
    for chain in (one, other):
        if not router.is_directed and draw_below(generator, 2):
            entries[chain], exits[chain + 1] = exits[chain + 1], entries[chain]


@subroutine
def _connect(router: Router, working: Working, state: State, stretch: int, is_noisy: bool) -> bool:
    """Make this stretch the shortest path that avoids the others. False if there is none."""
    _release(router, stretch)
    source, target, distances = router.sources[stretch], router.targets[stretch], router.distances
    for node in range(len(distances)):
        distances[node] = math.inf
    distances[source], size = 0.0, 1
    heap.push(router.waiting, 0, 0.0, source)
    while size > 0 and router.waiting[0].label != target:
        distance, node = router.waiting[0].key, router.waiting[0].label
        size -= 1
        heap.pop(router.waiting, size)
        if distance > distances[node]:
            continue
        for arc in range(router.firsts[node], router.firsts[node + 1]):
            head, edge = router.heads[arc], router.edges[arc]
            factor = 1 << draw_below(state.generators[0], _NOISE_STEPS) if is_noisy else 1
            # A hedge can make a leg's cost negative, which Dijkstra's algorithm cannot take.
            further = distance + factor * max(element_cost(working, state, edge), 0.0)
            is_open = router.owners[head] == _FREE or head == target
            if is_open and further < distances[head] and not router.is_included[edge]:
                distances[head], router.arrivals[head] = further, arc
                heap.push(router.waiting, size, further, head)
                size += 1
    node = target
    while size > 0 and node != source:
        router.owners[node] = _CLOSED if node == target else stretch
        router.entered_by[node] = router.edges[router.arrivals[node]]
        node = router.tails[router.arrivals[node]]
    return size > 0

"""How many legs are stray or missing.

The *trail* follows the chosen legs from the start. Its legs are useful up to the node at which it
is nearest to the end. Every other chosen leg is stray, and the fewest legs from that node to the
end are missing. The violation is their sum. It is 0 only for a simple path to the end, and some
single flip always lowers it.

With included legs, a trail could block its own way to them. So until the trail is a whole route,
its legs are useful only while they are *on course*: they stay near a known route, and pass the
included legs in the same sequence as that route.
"""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...search.compiler.kernels import implements, inlined, subroutine
from ...search.core.arrays import Bits, Flags, Indices, Integers, Record, flip, has, record
from ...search.core.constraint import Constraint, is_too_small, violation_after
from ...search.core.mutation import Offspring, apply_flips
from .negotiation import first_route
from .network import Network, network_of

_FAR = 2**31 - 1


class Route(NamedTuple):
    start: int
    end: int
    fewest_legs: int
    ends: Indices
    firsts: Indices
    """Where each node's arcs begin in `heads` and `edges`."""
    heads: Indices
    edges: Indices
    entering_firsts: Indices
    entering_edges: Indices
    included: int
    is_included: Flags
    is_on_course: Flags
    """Whether each arc is on course."""
    missing: Indices
    """The fewest legs on course from each node to the end."""
    signatures: Integers
    """Each edge has the xor of its ends' random keys, so the edges of a cycle cancel."""
    visits: Integers
    """Which walk last saw each node. This field and the next are scratch."""
    walks: Record


def build(instance: Instance) -> Constraint:
    network = network_of(instance)
    is_on_course = _course(instance, network)
    missing = network.distances_to(network.end, np.where(is_on_course, 1.0, np.inf))
    arcs, entering_firsts = network.entering
    keys = np.random.SFC64(0).random_raw(network.nodes).view(np.int64)
    route = Route(
        start=network.start,
        end=network.end,
        fewest_legs=int(network.distances_to(network.end, np.ones(len(arcs)))[network.start]),
        ends=instance.edges.astype(np.uint32),
        firsts=network.firsts.astype(np.uint32),
        heads=network.heads.astype(np.uint32),
        edges=network.edges.astype(np.uint32),
        entering_firsts=entering_firsts.astype(np.uint32),
        entering_edges=network.edges[arcs].astype(np.uint32),
        included=len(instance.included),
        is_included=np.isin(np.arange(instance.size), instance.included),
        is_on_course=is_on_course,
        missing=missing.clip(max=_FAR).astype(np.uint32),
        signatures=keys[instance.edges[:, 0]] ^ keys[instance.edges[:, 1]],
        visits=np.zeros(network.nodes, np.int64),
        walks=record(latest=np.int64),
    )
    return Constraint(data=route, violation=lambda chosen: _from_scratch(route, chosen))


def _course(instance: Instance, network: Network) -> Flags:
    """The included legs cut a known route into stretches. Each node belongs to the nearest."""
    if not instance.included:
        return np.ones(len(network.edges), np.bool_)
    guide, nodes = first_route(instance), [network.start]
    for one, other in instance.edges[guide].tolist():
        nodes.append(one + other - nodes[-1])
    stretches = np.zeros(network.nodes, np.int64)
    stretches[nodes[1:]] = np.isin(guide, instance.included).cumsum()
    stretches = stretches[network.nearest_of(nodes).clip(min=0)]
    steps = stretches[network.heads] - stretches[network.tails]
    return steps == np.isin(network.edges, instance.included)


def _from_scratch(route: Route, chosen: Flags) -> int:
    nodes, seen, arcs = [route.start], {route.start}, []
    while onward := [
        arc
        for arc in range(route.firsts[nodes[-1]], route.firsts[nodes[-1] + 1])
        if chosen[route.edges[arc]] and route.heads[arc] not in seen
    ]:
        arcs.append(onward[0])
        nodes.append(route.heads[onward[0]])
        seen.add(nodes[-1])
    if nodes[-1] == route.end and route.is_included[route.edges[arcs]].sum() == route.included:
        return int(chosen.sum()) - len(arcs)
    missing = route.missing[nodes[: 1 + np.append(route.is_on_course[arcs], False).argmin()]]
    return int(chosen.sum()) - int(missing.argmin()) + int(missing.min())


@subroutine
def _along_the_trail(route: Route, bits: Bits, size: int) -> int:
    route.walks.latest += 1
    node, passed, legs, useful = np.uint32(route.start), 0, 0, 0
    missing, is_on_course = route.missing[node], True
    arc = _onward(route, bits, node)
    while arc >= 0:
        node, legs = route.heads[arc], legs + 1
        passed += int(route.is_included[route.edges[arc]])
        is_on_course &= route.is_on_course[arc]
        if is_on_course and route.missing[node] < missing:
            missing, useful = route.missing[node], legs
        arc = _onward(route, bits, node)
    if node == route.end and passed == route.included:
        return size - legs
    return size - useful + missing


@inlined
def _onward(route: Route, bits: Bits, node: Indices) -> int:
    """The first chosen arc to a node that this walk has not seen, or −1."""
    route.visits[node] = route.walks.latest
    for arc in range(route.firsts[node], route.firsts[node + 1]):
        if has(bits, route.edges[arc]) and route.visits[route.heads[arc]] != route.walks.latest:
            return np.int64(arc)  # pyright: ignore[reportReturnType]
    return -1


@inlined
def _may_be_on_trail(route: Route, bits: Bits, node: int, apart_from: int) -> bool:
    for index in range(route.entering_firsts[node], route.entering_firsts[node + 1]):
        if route.entering_edges[index] != apart_from and has(bits, route.entering_edges[index]):
            return True
    return node == route.start


@implements(is_too_small, Route)
def _is_too_small(problem: Route, size: int) -> bool:
    return size < problem.fewest_legs


@implements(violation_after, Route)
def _violation_after(
    problem: Route, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    if before == 0 and limit < 1:
        # Two routes differ by whole cycles, and the signatures of a cycle cancel.
        signature = 0
        for edge in child.flips:
            signature ^= problem.signatures[edge]
        if signature:
            return 1.0
    return _after_flips(problem, bits, child, before)


@subroutine
def _after_flips(route: Route, bits: Bits, child: Offspring, before: float) -> float:
    """A leg away from the trail is just one stray more or less, and needs no walk."""
    violation, touches = before, False
    for edge in child.flips:
        violation += 1 - 2 * has(bits, edge)
        flip(bits, edge)
        for end in range(2):
            touches = touches or _may_be_on_trail(route, bits, route.ends[edge, end], edge)
    if touches:
        violation = float(_along_the_trail(route, bits, child.size))
    apply_flips(bits, child.flips)
    return violation

"""A good route through included legs, quickly and with no promise that one is found.

The chains of included legs are put in a sequence, and shortest paths join them. A node that two
paths share costs more in each round, until one path avoids it. In the routing of chips, this
method is called negotiated congestion.
"""

import itertools
import math
from weakref import WeakKeyDictionary

import numpy as np

from ....instances import Instance
from ....instances.base.spelling import setting
from ...model.clock import Clock, GaveUp, OutOfTime
from ...model.costs.model import cost_model_of
from ...model.geometry import MEAN_ONLY
from .network import Layers, LegChain, Network, Numbers, Walks, no_route

_ORDERS, _ROUNDS = 6, 40
_PRESSURE_GROWTH = 1.5
_UNREACHABLE = 1e30
_known: WeakKeyDictionary[Instance, list[int]] = WeakKeyDictionary()


def first_route(
    instance: Instance, layers: Layers | None = None, seconds: float = math.inf
) -> list[int]:
    """Some route's edges, in travelling order. Raises InputError if there is none."""
    if instance not in _known:
        try:
            _known[instance] = _search(instance, layers or Layers(instance), Clock(seconds))
        except OutOfTime:
            raise instance.error(
                "the time ran out before any route through all included legs was found; "
                f"there may be none, or {setting('seconds')} gives it longer"
            ) from None
        except GaveUp as cause:
            raise instance.error(f"no route through the included legs was found: {cause}") from None
    return _known[instance]


def _search(instance: Instance, layers: Layers, clock: Clock) -> list[int]:
    cost_model, network = cost_model_of(instance), layers.network
    walks = Walks(layers.layered, cost_model, MEAN_ONLY)
    if (walk := walks.shortest()) is None:
        raise no_route(instance)
    if layers.is_route(walk):
        return layers.edges_of(walk)
    costs = MEAN_ONLY.costs(cost_model)[network.edges]
    if edges := negotiated_route(network, layers.chains, costs, clock):
        return edges
    from .program import better_routes

    if (route := next(better_routes(layers, walks, None, clock), None)) is None:
        raise no_route(instance)
    return layers.edges_of(route)


def negotiated_route(
    network: Network, chains: list[LegChain], costs: Numbers, clock: Clock
) -> list[int] | None:
    """A route's edges in travelling order, given each arc's cost; None if none was found."""
    # Some sequences force two paths to cross. Inserting the chains in another order gives another.
    for first in range(min(len(chains), _ORDERS)):
        ways = _ordered(network, chains[first:] + chains[:first], costs, clock)
        if ways is None:
            return None
        if route := _joined(network, ways, costs, clock):
            return route
    return None


def _joined(
    network: Network, ways: list[LegChain], costs: Numbers, clock: Clock
) -> list[int] | None:
    gaps = [(one.nodes[-1], other.nodes[0]) for one, other in itertools.pairwise(ways)]
    is_reserved = np.isin(network.tails, [node for way in ways for node in way.nodes])
    is_included = np.isin(network.edges, [edge for way in ways for edge in way.edges])
    stretches: list[list[int]] = [[] for _ in gaps]
    users, history = np.zeros((2, network.nodes))
    toll = float(np.median(costs)) or float(costs.max()) or 1.0
    for pressure in _PRESSURE_GROWTH ** np.arange(_ROUNDS):
        for index, (source, target) in enumerate(gaps):
            if stretches[index] and users[network.heads[stretches[index]]].max() == 1:
                continue
            clock.check()
            users[network.heads[stretches[index]]] -= 1
            tolls = toll * (history + pressure * users * (1 + history))
            is_closed = is_included | (is_reserved & (network.tails != source))
            arc_costs = np.where(is_closed, np.inf, costs + tolls[network.heads])
            if (path := network.path(source, target, arc_costs)) is None:
                return None
            stretches[index] = path
            users[network.heads[path]] += 1
        if users.max() <= 1:
            legs = [network.edges[stretch].tolist() for stretch in stretches] + [[]]
            return [edge for way, own in zip(ways, legs, strict=True) for edge in way.edges + own]
        history += users > 1
    return None


def _ordered(
    network: Network, chains: list[LegChain], costs: Numbers, clock: Clock
) -> list[LegChain] | None:
    """The chains in travelling order, by cheapest insertion in either orientation."""
    arcs = set(zip(network.edges.tolist(), network.tails.tolist(), strict=True))
    first, last = LegChain([network.start], []), LegChain([network.end], [])
    inner: list[list[LegChain]] = []
    for chain in chains:
        turns = chain, LegChain(chain.nodes[::-1], chain.edges[::-1])
        ways = [way for way in turns if arcs >= set(zip(way.edges, way.nodes, strict=False))]
        if not ways or {network.start, network.end} <= set(chain.nodes):
            return None
        if network.start in chain.nodes:
            first = ways[0]
        elif network.end in chain.nodes:
            last = ways[0]
        else:
            inner.append(ways)
    entries = [way.nodes[0] for way in itertools.chain([last], *inner)]
    distances = {}
    for way in itertools.chain([first], *inner):
        clock.check()
        found = network.distances_from(way.nodes[-1], costs)[entries].clip(max=_UNREACHABLE)
        distances[way.nodes[-1]] = dict(zip(entries, found.tolist(), strict=True))

    def detour(choice: tuple[int, LegChain]) -> float:
        place, way = choice
        before, after = distances[order[place - 1].nodes[-1]], order[place].nodes[0]
        return before[way.nodes[0]] + distances[way.nodes[-1]][after] - before[after]

    order = [first, last]
    for ways in inner:
        order.insert(*min(itertools.product(range(1, len(order)), ways), key=detour))
    return order

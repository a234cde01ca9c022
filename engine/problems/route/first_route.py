"""Some route that honours the forced legs, or the news that there is none."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from ....instances import Instance
from ....instances.base.spelling import setting
from ...model.clock import Clock, GaveUp, OutOfTime
from ...model.geometry import MEAN_ONLY
from ...model.weights import weights_of
from .network import Chain, Network, Numbers, no_route
from .walks import Layers, Walks

_known: WeakKeyDictionary[Instance, list[int]] = WeakKeyDictionary()


def first_route(
    instance: Instance, layers: Layers | None = None, seconds: float = math.inf
) -> list[int]:
    """Its edges, in travelling order. Raises InputError if there is none."""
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
    weights, network = weights_of(instance), layers.network
    walks = Walks(layers.layered, weights, MEAN_ONLY)
    if (walk := walks.shortest()) is None:
        raise no_route(instance)
    if layers.is_route(walk):
        return layers.layered.edges[walk].tolist()
    if edges := _nearest_first(network, layers.chains, MEAN_ONLY.costs(weights)[network.edges]):
        return edges
    from .program import better_routes

    if (route := next(better_routes(layers, walks, None, clock), None)) is None:
        raise no_route(instance)
    return layers.layered.edges[route].tolist()


def _nearest_first(network: Network, chains: list[Chain], costs: Numbers) -> list[int] | None:
    """Go on to the nearest chain each time, round all that is taken. This may get stuck."""
    arcs = set(zip(network.edges.tolist(), network.tails.tolist(), strict=True))
    turned = [Chain(chain.nodes[::-1], chain.edges[::-1]) for chain in chains]
    ways = [way for way in chains + turned if arcs >= set(zip(way.edges, way.nodes, strict=False))]
    ways += [Chain([network.end], [])] * all(network.end not in chain.nodes for chain in chains)
    is_taken = np.zeros(network.nodes, np.bool_)
    is_taken[[node for chain in chains for node in chain.nodes]] = True
    node, edges = network.start, []
    while ways:
        is_closed = is_taken[network.tails] & (network.tails != node)
        distances, before = network.distances_from(node, np.where(is_closed, np.inf, costs))
        way = min(ways, key=lambda way: (way.nodes[-1] == network.end, distances[way.nodes[0]]))
        if math.isinf(distances[way.nodes[0]]):
            return None
        stretch, head = [], way.nodes[0]
        while head != node:
            tail = int(before[head])
            leaving = np.arange(network.firsts[tail], network.firsts[tail + 1])
            arc = min(leaving[network.heads[leaving] == head], key=costs.__getitem__)
            stretch.append(int(network.edges[arc]))
            is_taken[tail], head = True, tail
        edges += stretch[::-1] + way.edges
        node = way.nodes[-1]
        ways = [other for other in ways if other.nodes[0] not in way.nodes]
    is_whole = node == network.end and all(chain.edges[0] in edges for chain in chains)
    return edges if is_whole else None

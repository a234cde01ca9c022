"""The one-way arcs that a route may use, and the shortest walks that pass the included legs."""

import heapq
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....instances import InputError, Instance
from ....instances.base.errors import quoted
from ...model.costs.model import CostModel
from ...model.geometry import Direction

Numbers = NDArray[Any]
# Each chain that is tracked doubles the layers. The others are left to the integer program.
MOST_TRACKED = 6
_MOST_ARCS = 1_500_000
_UNDERFLOW = 1e-280


@dataclass(frozen=True, eq=False)
class Network:
    """Arcs, sorted by their tails. A route is a list of their indices, in travelling order."""

    nodes: int
    start: int
    end: int
    tails: Numbers
    heads: Numbers
    edges: Numbers
    """The instance's edge that each arc travels along."""

    @cached_property
    def firsts(self) -> Numbers:
        """Where each node's arcs begin."""
        return _firsts(self.tails, self.nodes)

    @cached_property
    def entering(self) -> tuple[Numbers, Numbers]:
        """The arcs sorted by their heads, and where each node's begin among those."""
        return np.argsort(self.heads, kind="stable"), _firsts(self.heads, self.nodes)

    def distances_from(self, node: int, costs: Numbers) -> Numbers:
        """Arcs of infinite cost are closed."""
        return _dijkstra(costs, self.heads, self.firsts, node)[0]

    def path(self, source: int, target: int, costs: Numbers) -> list[int] | None:
        """The arcs of a path that is shortest as far as floats can tell."""
        before, arcs = _dijkstra(costs, self.heads, self.firsts, source)[1], []
        while target != source:
            if (tail := int(before[target])) < 0:
                return None
            leaving = range(self.firsts[tail], self.firsts[tail + 1])
            arcs.append(min((costs[arc], arc) for arc in leaving if self.heads[arc] == target)[1])
            target = tail
        return arcs[::-1]

    def distances_to(self, node: int, costs: Numbers) -> Numbers:
        arcs, firsts = self.entering
        return _dijkstra(costs[arcs], self.tails[arcs], firsts, node)[0]

    def nearest_of(self, goals: list[int]) -> Numbers:
        """The goal that each node reaches in the fewest legs; negative if none."""
        arcs, firsts = self.entering
        return _dijkstra(np.ones(len(arcs)), self.tails[arcs], firsts, goals)[2]


@dataclass(frozen=True)
class LegChain:
    """Included legs that follow one another."""

    nodes: list[int]
    edges: list[int]


class Layers:
    """The network, copied once for each set of chains passed so far.

    Dijkstra's algorithm then also finds the chains' best order. A walk may visit a node in two
    layers. If the shortest does not, it is the best route. In `layered`, node `v` of layer `i` is
    `i · nodes + v`.
    """

    def __init__(self, instance: Instance) -> None:
        self.chains, self.network = chains_of(instance), network_of(instance)
        self.included = instance.included
        fitting = (_MOST_ARCS // max(1, len(self.network.tails))).bit_length() - 1
        tracked = self.chains[: min(MOST_TRACKED, max(1, fitting))]
        self.layered = _layered(self.network, tracked) if tracked else self.network

    def is_route(self, walk: list[int]) -> bool:
        heads = self.layered.heads[walk] % self.network.nodes
        is_simple = len(set(heads.tolist())) == len(walk)
        return is_simple and set(self.included) <= set(self.edges_of(walk))

    def edges_of(self, walk: list[int]) -> list[int]:
        return self.layered.edges[walk].tolist()


class Walks:
    """A network under one linear cost. Floats are divided by its scale; integers are exact."""

    def __init__(self, network: Network, cost_model: CostModel, direction: Direction) -> None:
        self.network, self.direction, self._cost_model = network, direction, cost_model
        self.costs = direction.costs(cost_model)[network.edges]
        self.to_end = network.distances_to(network.end, self.costs)
        self._relative_error = (network.nodes + 8) * 2.0**-50

    def exact_costs(self, arcs: Numbers | list[int]) -> list[int]:
        edges, cost_model = self.network.edges[arcs], self._cost_model
        means, variances = cost_model.means.counts[edges], cost_model.variances.counts[edges]
        return list(map(self.direction.value, zip(means.tolist(), variances.tolist(), strict=True)))

    def shortest(self) -> list[int] | None:
        """Dijkstra's algorithm in integers, on the arcs that floats cannot rule out."""
        network, to_end = self.network, self.to_end
        onward = self.costs + to_end[network.heads]
        is_close = (self._at_least(onward) <= to_end[network.tails]) & np.isfinite(onward)
        close, firsts, heads = is_close.data, network.firsts.data, network.heads.data
        edges, value = network.edges.data, self.direction.value
        means = self._cost_model.means.counts.data
        variances = self._cost_model.variances.counts.data
        entered_by: dict[int, int] = {}
        waiting = [(0, network.start, -1)]
        while network.end not in entered_by:
            if not waiting:
                return None
            distance, node, arc = heapq.heappop(waiting)
            if node not in entered_by:
                entered_by[node] = arc
                for arc in range(firsts[node], firsts[node + 1]):
                    if close[arc] and heads[arc] not in entered_by:
                        cost = value((means[edges[arc]], variances[edges[arc]]))
                        heapq.heappush(waiting, (distance + cost, heads[arc], arc))
        walk = [entered_by[network.end]]
        while (arc := entered_by[int(network.tails[walk[-1]])]) >= 0:
            walk.append(arc)
        return walk[::-1]

    @cached_property
    def through(self) -> Numbers:
        """A lower bound on the cost of any walk through each arc."""
        network = self.network
        from_start = network.distances_from(network.start, self.costs)
        return self._at_least(from_start[network.tails] + self.costs + self.to_end[network.heads])

    def _at_least(self, sums: Numbers) -> Numbers:
        return sums * (1 - self._relative_error) - _UNDERFLOW


def network_of(instance: Instance) -> Network:
    """The arcs, less loops and those that the two ends or the forced legs plainly rule out.

    An undirected edge gives two arcs.
    """
    (start, end), nodes = instance.data["ends"].tolist(), len(instance.labels)
    edges = np.flatnonzero(instance.allowed)
    tails, heads = instance.edges[edges].T
    if not instance.data["directed"]:
        tails, heads, edges = np.r_[tails, heads], np.r_[heads, tails], np.r_[edges, edges]
    is_included, legs = np.isin(edges, instance.included), instance.edges[list(instance.included)]
    is_full = np.bincount(np.r_[legs.ravel(), start, end], minlength=nodes) >= 2
    is_displaced = is_full[tails] | is_full[heads]
    if instance.data["directed"]:
        is_displaced |= np.isin(tails, legs[:, 0]) | np.isin(heads, legs[:, 1])
    usable = (tails != heads) & (heads != start) & (tails != end) & (is_included | ~is_displaced)
    arcs = np.flatnonzero(usable)
    arcs = arcs[np.argsort(tails[arcs], kind="stable")]
    return Network(nodes, start, end, tails[arcs], heads[arcs], edges[arcs])


def chains_of(instance: Instance) -> list[LegChain]:
    """The included legs as chains. Raises InputError if they fork or close a cycle."""
    ways: dict[int, dict[int, int]] = {}
    for edge in instance.included:
        one, other = instance.edges[edge].tolist()
        ways.setdefault(one, {})[edge], ways.setdefault(other, {})[edge] = other, one
    for node, legs in ways.items():
        if len(legs) + (node in instance.data["ends"]) > 2:
            raise no_route(instance, f"{len(legs)} of them meet at {quoted(instance.labels[node])}")
    chains, left = [], set(instance.included)
    for node in [node for node, legs in ways.items() if len(legs) == 1]:
        chain = LegChain([node], [])
        while onward := [way for way in ways[node].items() if way[0] in left and way[1] != node]:
            edge, node = onward[0]
            left.remove(edge)
            chain.edges.append(edge)
            chain.nodes.append(node)
        chains += [chain] * bool(chain.edges)
    if left:
        raise no_route(instance, f"they close a cycle, with the {instance.name_of(min(left))}")
    return chains


def no_route(instance: Instance, reason: str = "") -> InputError:
    start, end = (quoted(instance.labels[int(node)]) for node in instance.data["ends"].tolist())
    legs = instance.included
    which = f"the included {instance.name_of(legs[0])}" if len(legs) == 1 else "all included legs"
    return instance.error(
        f"no route from {start} to {end} uses {which} without visiting a node twice"
        + f": {reason}" * bool(reason)
    )


def _firsts(nodes: Numbers, count: int) -> Numbers:
    return np.r_[0, np.bincount(nodes, minlength=count).cumsum()].astype(np.int32)


def _dijkstra(costs: Numbers, heads: Numbers, firsts: Numbers, sources: Any) -> Any:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Built from its own arrays, the matrix keeps zero costs, and keeps parallel arcs apart.
    graph = csr_array((costs, heads, firsts), (len(firsts) - 1,) * 2)
    return dijkstra(graph, indices=sources, return_predecessors=True, min_only=True)


def _layered(network: Network, tracked: list[LegChain]) -> Network:
    """A chain's nodes cannot be left before it is passed, nor entered after that."""
    bit_at = np.zeros(network.nodes, np.int32)
    passes, is_inside = np.zeros(len(network.edges), np.int32), False
    for index, chain in enumerate(tracked):
        bit_at[chain.nodes] = 1 << index
        passes[network.edges == chain.edges[0]] = 1 << index
        is_inside = is_inside | np.isin(network.edges, chain.edges)
    needs = np.where(is_inside, 0, bit_at[network.tails])
    forbids = np.where(is_inside, passes, bit_at[network.heads])
    every = np.arange(1 << len(tracked), dtype=np.int32)[:, None]
    layer, arc = np.nonzero((every & needs == needs) & (every & forbids == 0))
    return Network(
        nodes=len(every) * network.nodes,
        start=network.start,
        end=(len(every) - 1) * network.nodes + network.end,
        tails=(layer * network.nodes + network.tails[arc]).astype(np.int32),
        heads=((layer | passes[arc]) * network.nodes + network.heads[arc]).astype(np.int32),
        edges=network.edges[arc],
    )

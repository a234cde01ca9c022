"""The one-way arcs that a route may use. An undirected edge gives two."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....instances import InputError, Instance
from ....instances.base.errors import quoted

Numbers = NDArray[Any]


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
        """For each node, the goal that it reaches in the fewest legs; negative if none."""
        arcs, firsts = self.entering
        return _dijkstra(np.ones(len(arcs)), self.tails[arcs], firsts, goals)[2]


def _firsts(nodes: Numbers, count: int) -> Numbers:
    return np.r_[0, np.bincount(nodes, minlength=count).cumsum()].astype(np.int32)


def _dijkstra(costs: Numbers, heads: Numbers, firsts: Numbers, sources: Any) -> Any:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Built from its own arrays, the matrix keeps zero costs, and keeps parallel arcs apart.
    graph = csr_array((costs, heads, firsts), (len(firsts) - 1,) * 2)
    return dijkstra(graph, indices=sources, return_predecessors=True, min_only=True)


def network_of(instance: Instance) -> Network:
    """Without loops, and without the arcs that the two ends or the forced legs plainly rule out."""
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


@dataclass(frozen=True)
class Chain:
    """Included legs that follow one another."""

    nodes: list[int]
    edges: list[int]


def chains_of(instance: Instance) -> list[Chain]:
    """Raises InputError if the included legs fork or close a cycle."""
    ways: dict[int, dict[int, int]] = {}
    for edge in instance.included:
        one, other = instance.edges[edge].tolist()
        ways.setdefault(one, {})[edge], ways.setdefault(other, {})[edge] = other, one
    for node, legs in ways.items():
        if len(legs) + (node in instance.data["ends"]) > 2:
            raise no_route(instance, f"{len(legs)} of them meet at {quoted(instance.labels[node])}")
    chains, left = [], set(instance.included)
    for node in [node for node, legs in ways.items() if len(legs) == 1]:
        chain = Chain([node], [])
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

"""The best route through included legs, by HiGHS, for when the shortest walk crosses itself.

One unit of flow goes through the layers, and each node is visited at most once in all layers
together. The program starts with the arcs of the shortest walks. More arcs are added until no
other arc can be part of a cheaper route.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from ...model.clock import Clock, GaveUp, OutOfTime
from ..highs import SCALED_TOTAL, ModelStatus, Program, Solver
from .network import Layers, Numbers, Walks

FIRST_ARCS = 400
_GROWTH = 3
_RESCALE_BELOW = Fraction(1, 100)


def better_routes(
    layers: Layers, walks: Walks, known: int | None, clock: Clock
) -> Iterator[list[int]]:
    """Routes below the `known` cost, each cheaper than the last, until no cheaper one exists."""
    order = np.argsort(walks.through, kind="stable")
    through = walks.through[order]
    reachable = int(np.isfinite(through).sum())

    def relevant() -> int:
        if known is None:
            return reachable
        return int(np.searchsorted(through, known / walks.direction.scale, "right"))

    count = FIRST_ARCS
    while count := min(count, relevant()):
        arcs = np.sort(order[: np.searchsorted(through, through[count - 1], "right")])
        costs, offset = _reduced_costs(walks, arcs)
        # No arc of a route that is as good as the known one costs more than this.
        largest = sum(map(abs, costs)) if known is None else known - offset - _negatives(costs)
        scaled = [min(cost, 2 * largest + 1) * SCALED_TOTAL / max(largest, 1) for cost in costs]
        route = _solve(layers, arcs, np.array(scaled), clock)
        if route and (known is None or sum(walks.exact_costs(route)) < known):
            known = sum(walks.exact_costs(route))
            yield route
            if known - offset - _negatives(costs) < _RESCALE_BELOW * largest:
                continue
        if len(arcs) >= relevant():
            return
        count = _GROWTH * len(arcs)


def _reduced_costs(walks: Walks, arcs: Numbers) -> tuple[list[int], int]:
    """Each arc's reduced cost, and the constant that a route costs on top of those.

    HiGHS would otherwise lose the differences between routes beside the cost that they share.
    """
    network, scale = walks.network, walks.direction.scale
    tails, heads = network.tails[arcs].tolist(), network.heads[arcs].tolist()
    to_end = {}
    for node in {network.start, *tails, *heads}:
        numerator, denominator = float(walks.to_end[node]).as_integer_ratio()
        to_end[node] = numerator * scale // denominator
    ways = zip(walks.exact_costs(arcs), tails, heads, strict=True)
    return [cost + to_end[head] - to_end[tail] for cost, tail, head in ways], to_end[network.start]


def _negatives(costs: list[int]) -> int:
    """The distances were rounded, so a reduced cost may be slightly negative."""
    return sum(cost for cost in costs if cost < 0)


def _solve(layers: Layers, arcs: Numbers, costs: Numbers, clock: Clock) -> list[int] | None:
    """The best route on these arcs. A stray cycle matters only if it holds an included leg."""
    network, nodes = layers.layered, layers.network.nodes
    tails, heads, edges = network.tails[arcs], network.heads[arcs], network.edges[arcs]
    if not np.isin(layers.included, edges).all():
        return None
    solver = _loaded(layers, arcs, costs)
    while (used := _run(solver, clock)) is not None:
        leaving = dict(zip(tails[used].tolist(), used.tolist(), strict=True))
        route = arcs[_follow(leaving, heads, network.start)].tolist()
        if route and network.heads[route[-1]] == network.end and layers.is_route(route):
            return route
        cycles = [_follow(leaving, heads, node) for node in list(leaving)]
        cycles = [cycle for cycle in cycles if np.isin(edges[cycle], layers.included).any()]
        if not cycles:
            raise GaveUp("HiGHS returned legs that are no route")
        for cycle in cycles:
            inside = heads[cycle] % nodes
            enters = np.isin(heads % nodes, inside) & ~np.isin(tails % nodes, inside)
            ways_in = np.flatnonzero(enters)
            solver.add_row(ways_in, np.ones(len(ways_in)), 1, math.inf)
    return None


def _follow(leaving: dict[int, int], heads: Numbers, node: int) -> list[int]:
    """Take the arcs from this node on out of `leaving`."""
    arcs = []
    while node in leaving:
        arcs.append(leaving.pop(node))
        node = int(heads[arcs[-1]])
    return arcs


def _loaded(layers: Layers, arcs: Numbers, costs: Numbers) -> Solver:
    network, count, nodes = layers.layered, len(arcs), layers.network.nodes
    tails, heads, edges = network.tails[arcs], network.heads[arcs], network.edges[arcs]
    every = np.arange(count, dtype=np.int32)

    def rows_by(keys: Numbers, wanted: Any) -> Any:
        """A row for each wanted key, in rising order, that sums the arcs with that key."""
        hit = np.isin(keys, wanted)
        places = np.searchsorted(wanted, keys[hit]), every[hit]
        return csr_array((np.ones(hit.sum()), places), (len(wanted), count))

    met = np.unique(np.r_[tails, heads, network.start, network.end])
    places = np.unique(heads % nodes)
    supply = (met == network.start) * 1.0 - (met == network.end)
    flow = rows_by(tails, met) - rows_by(heads, met)
    visits, legs = rows_by(heads % nodes, places), rows_by(edges, layers.included)
    matrix: Any = vstack([flow, visits, legs], format="csr")
    lower = np.r_[supply, np.zeros(len(places)), np.ones(len(layers.included))]
    upper = np.r_[supply, np.ones(len(places) + len(layers.included))]
    program = Program.binary(count, matrix.indptr, matrix.indices, matrix.data, lower, upper)
    # Most of these programs end at the root.
    solver = Solver(program, mip_heuristic_run_feasibility_jump=False)
    solver.set_costs(costs)
    return solver


def _run(solver: Solver, clock: Clock) -> Numbers | None:
    """The columns that are 1 in an optimum; None if there is no solution."""
    clock.check()
    status, values, _ = solver.solve(clock.left, lambda bound: clock.is_over)
    if status is ModelStatus.STOPPED:
        raise OutOfTime
    if status is ModelStatus.UNBOUNDED:
        raise GaveUp("HiGHS calls the program of a route unbounded")
    return None if values is None else np.flatnonzero(values > 0.5)

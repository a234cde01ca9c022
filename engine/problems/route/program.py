"""The best route through included legs, by HiGHS, for when the shortest walk crosses itself.

One unit flows through the layers, and each node takes one visit in all of them together. The
program holds only the arcs of the shortest walks, and grows until the others cannot matter.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from ...model.clock import Clock, GaveUp, OutOfTime
from .network import Numbers
from .walks import Layers, Walks

FIRST_ARCS = 400
_GROWTH = 3
# HiGHS's tolerances are absolute, about 1e-6, so the costs that matter are scaled to this.
_TOTAL = 10**7
_RESCALE_BELOW = Fraction(1, 100)
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    # Most of these programs end at the root.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
}
_Status = highspy.HighsModelStatus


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
        room = sum(map(abs, costs)) if known is None else known - offset - _negatives(costs)
        scaled = [min(cost, 2 * room + 1) * _TOTAL / max(room, 1) for cost in costs]
        route = _solve(layers, arcs, np.array(scaled), clock)
        if route and (known is None or sum(walks.exact_costs(route)) < known):
            known = sum(walks.exact_costs(route))
            yield route
            if known - offset - _negatives(costs) < _RESCALE_BELOW * room:
                continue
        if len(arcs) >= relevant():
            return
        count = _GROWTH * len(arcs)


def _reduced_costs(walks: Walks, arcs: Numbers) -> tuple[list[int], int]:
    """What each arc adds to the shortest walk, and what a route costs besides.

    This takes out what all routes pay, which could swallow their differences.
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
    highs = _model(layers, arcs, costs)
    while (used := _run(highs, clock)) is not None:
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
            ways_in = np.flatnonzero(
                np.isin(heads % nodes, inside) & ~np.isin(tails % nodes, inside)
            )
            highs.addRow(1, math.inf, len(ways_in), ways_in.astype(np.int32), np.ones(len(ways_in)))
    return None


def _follow(leaving: dict[int, int], heads: Numbers, node: int) -> list[int]:
    """Take the arcs from this node on out of `leaving`."""
    arcs = []
    while node in leaving:
        arcs.append(leaving.pop(node))
        node = int(heads[arcs[-1]])
    return arcs


def _model(layers: Layers, arcs: Numbers, costs: Numbers) -> Any:
    network, count, nodes = layers.layered, len(arcs), layers.network.nodes
    tails, heads, edges = network.tails[arcs], network.heads[arcs], network.edges[arcs]
    every = np.arange(count, dtype=np.int32)

    def rows_by(keys: Numbers, wanted: Any) -> Any:
        """For each wanted key, in rising order, the sum of the arcs that have it."""
        hit = np.isin(keys, wanted)
        places = np.searchsorted(wanted, keys[hit]), every[hit]
        return csr_array((np.ones(hit.sum()), places), (len(wanted), count))

    met, places = (
        np.unique(np.r_[tails, heads, network.start, network.end]),
        np.unique(heads % nodes),
    )
    supply = (met == network.start) * 1.0 - (met == network.end)
    flow = rows_by(tails, met) - rows_by(heads, met)
    matrix: Any = vstack(
        [flow, rows_by(heads % nodes, places), rows_by(edges, layers.included)], format="csr"
    )
    lower = np.r_[supply, np.zeros(len(places)), np.ones(len(layers.included))]
    upper = np.r_[supply, np.ones(len(places) + len(layers.included))]
    highs: Any = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, every, costs)
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    highs.addRows(len(lower), lower, upper, matrix.nnz, *entries)
    return highs


def _run(highs: Any, clock: Clock) -> Numbers | None:
    """The columns that are 1 in an optimum; None if there is no solution."""
    clock.check()
    highs.setOptionValue("time_limit", max(clock.left, 0.0))
    highs.cbMipInterrupt.clear()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.is_over))
    highs.run()
    status = highs.getModelStatus()
    if status == _Status.kOptimal:
        return np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
    if status == _Status.kInfeasible:
        return None
    if status in (_Status.kTimeLimit, _Status.kInterrupt):
        raise OutOfTime
    raise GaveUp(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")

"""A single uncertain rule, solved as a few plain knapsacks.

Among the choices whose variance lies in an interval, the secant over that interval relaxes the rule
to a linear one. If the best packing under it keeps the real rule, the interval is done. Otherwise
that packing's variance lies inside, and the interval is split there.
"""

import heapq
import math

import numpy as np

from ....model.clock import Clock
from ....model.rules.uncertain import UncertainRule
from ...highs.program import Floats, Program
from .knapsack import Knapsack, knapsack_with, packed
from .objective import Objective, Solutions
from .outer_approximation import secant, variance_range

_WEIGHT_BITS = 50
_ROUNDING = 1e-15


def solve_by_intervals(
    rule: UncertainRule, solutions: Solutions, objective: Objective, clock: Clock
) -> bool:
    """Whether the best known solution in this direction is now proven optimal."""
    model, costs = solutions.model, objective.costs
    start = objective.best[0]
    # Each interval comes with the most that it can save on `start`, negated for the heap.
    intervals = [(-math.inf, *variance_range(rule, model.plain.lower, model.plain.upper))]
    while intervals:
        _, least, most = heapq.heappop(intervals)
        if (knapsack := _knapsack(rule, model.plain, least, most)) is None:
            continue
        point, best = objective.best
        packing = packed(knapsack, costs, objective.least_saving, clock, rival=best.chosen)
        found = model.as_it_is(packing.chosen)
        solutions.add(found)
        if packing.error_bound > objective.tolerance(objective.best[0]):
            return False
        differences = costs * (best.chosen.astype(np.int8) - packing.chosen)
        saving = math.fsum(differences[differences != 0].tolist())
        if found is not None or saving <= max(packing.error_bound, objective.least_saving / 2):
            continue
        if not least < (variance := rule.variance(packing.chosen)) < most:
            return False
        saving += objective.difference(start, point) + 2 * packing.error_bound
        heapq.heappush(intervals, (-saving, least, variance))
        heapq.heappush(intervals, (-saving, variance, most))
        objective.add_bound(start, max(-intervals[0][0], objective.difference(start, point)))
        # The tangent is stricter than the rule, so a greedy packing under it is feasible.
        if (inner := _knapsack(rule, model.plain, variance, variance)) is not None:
            solutions.add(model.as_it_is(packed(inner, costs, math.inf, clock).chosen))
    return True


def _knapsack(rule: UncertainRule, program: Program, least: float, most: float) -> Knapsack | None:
    """The secant in whole numbers, rounded so that it loses no choice. None if nothing fits."""
    sizes, limit = secant(rule, least, most)
    loads: Floats = np.zeros(program.size)
    loads[rule.elements] = sizes - _ROUNDING * (np.abs(sizes) + np.abs(rule.loads))
    limit += _ROUNDING * (abs(limit) + abs(float(rule.limit)))
    loads *= program.upper > 0
    # No load needs to be larger than one that cannot fit beside all the negative ones.
    reach = abs(limit) - loads.clip(max=0).sum()
    loads = loads.clip(max=2 * reach or math.inf)
    bits = min(_WEIGHT_BITS, 60 - program.size.bit_length())
    exponent = bits - math.frexp(max(np.abs(loads).max(), abs(limit)))[1]
    wholes = np.floor(np.ldexp(loads, exponent)).astype(np.int64)
    knapsack = knapsack_with(wholes, math.floor(math.ldexp(limit, exponent)), program)
    return knapsack if knapsack.room >= 0 else None

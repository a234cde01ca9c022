"""A single rule with one bound is a knapsack, for which dynamic programming beats HiGHS by far.

The greedy choice is changed item by item, outwards from the first item that does not fit
(Pisinger's expanding core). A state stays while none dominates it and its bound beats the best.
"""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np

from ....model.clock import Clock
from ....model.rules.uncertain import UncertainRule
from ....model.rules.whole import WholeRules
from ...highs import Flags, Floats, Program
from .objective import LinearObjective, Solutions
from .outer_approximation import secant, variance_range

_MOST_STATES = 5_000_000
_ROUNDING = 4e-16
_WEIGHT_BITS = 50
_LOAD_ROUNDING = 1e-15


class Knapsack(NamedTuple):
    lightest: Flags
    """The choice that leaves the most room."""
    weights: Any
    """How much room it takes to flip each element from there; more than all, for a forced one."""
    room: int


class Packing(NamedTuple):
    chosen: Flags
    error_bound: float
    """No choice is cheaper by more than this; infinite if the search did not end."""


def knapsack_of(rules: WholeRules, program: Program) -> Knapsack | None:
    """The knapsack of a feasible program that has only elements; None if it is no knapsack."""
    if len(rules) != 1 or rules.spans[0] > 2**200:
        return None
    has_lower = rules.lower[0] > rules.compact.clip(max=0).sum()
    has_upper = rules.upper[0] < rules.compact.clip(min=0).sum()
    if has_lower and has_upper:
        return None
    loads = np.zeros(program.size, rules.compact.dtype)
    loads[rules.given.variables] = rules.compact if has_upper else -rules.compact
    limit = min(rules.upper[0] if has_upper else -rules.lower[0], rules.spans[0])
    return knapsack_with(loads, limit, program)


def knapsack_with(loads: Any, limit: int, program: Program) -> Knapsack:
    """`loads · x ≤ limit` in whole numbers, with the elements that the program fixes."""
    lightest = np.where(program.is_free, loads < 0, program.lower > 0)
    room = limit - int(loads[lightest].sum())
    return Knapsack(lightest, np.where(program.is_free, abs(loads), room + 1), room)


def packed(
    knapsack: Knapsack, costs: Floats, least_saving: float, clock: Clock, rival: Flags | None = None
) -> Packing:
    """The cheapest choice, where two costs are equal or differ by `least_saving`.

    An infinite `least_saving` gives the greedy choice.
    If no choice is cheaper than `rival`, which need not fit, any choice may come back.
    """
    profits, chosen = np.where(knapsack.lightest, costs, -costs), knapsack.lightest.copy()
    is_useful = (profits > 0) & (knapsack.weights <= knapsack.room)
    chosen ^= is_useful & (knapsack.weights == 0)
    items = np.flatnonzero(is_useful & (knapsack.weights > 0))
    items = items[np.argsort(-profits[items] / knapsack.weights[items].astype(np.float64))]
    weights = knapsack.weights[items]
    fitting = int(np.searchsorted(np.cumsum(weights), knapsack.room, "right"))
    chosen[items[:fitting]] ^= True
    if fitting == len(items) or least_saving == math.inf:
        return Packing(chosen, 0.0)
    room = knapsack.room - int(weights[:fitting].sum())
    core = _Core(weights, profits[items], fitting, room)
    to_beat = 0.0
    if rival is not None:
        differences = (costs * (chosen.astype(np.int8) - rival))[chosen != rival]
        to_beat = math.fsum(differences.tolist())
        if to_beat > 0:
            core.magnitude += float(np.abs(differences).sum())
    error_bound = core.search(least_saving, to_beat, clock)
    chosen[items[core.best_changes()]] ^= True
    return Packing(chosen, error_bound)


def solve_by_intervals(
    rule: UncertainRule, solutions: Solutions, objective: LinearObjective, clock: Clock
) -> bool:
    """Solve a single uncertain rule as a few knapsacks. Returns whether the optimum is proven.

    Among the choices whose variance lies in an interval, the secant over that interval relaxes the
    rule to a linear one. If the best packing under it keeps the real rule, the interval is done.
    Otherwise that packing's variance lies inside, and the interval is split there.
    """
    model, costs = solutions.model, objective.costs
    start = objective.best[0]
    # Each interval comes with the most that it can save on `start`, negated for the heap.
    intervals = [(-math.inf, *variance_range(rule, model.plain.lower, model.plain.upper))]
    while intervals:
        _, least, most = heapq.heappop(intervals)
        if (knapsack := _secant_knapsack(rule, model.plain, least, most)) is None:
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
        if (inner := _secant_knapsack(rule, model.plain, variance, variance)) is not None:
            solutions.add(model.as_it_is(packed(inner, costs, math.inf, clock).chosen))
    return True


def _secant_knapsack(
    rule: UncertainRule, program: Program, least: float, most: float
) -> Knapsack | None:
    """The secant in whole numbers, rounded so that it loses no choice. None if nothing fits."""
    sizes, limit = secant(rule, least, most)
    loads: Floats = np.zeros(program.size)
    loads[rule.elements] = sizes - _LOAD_ROUNDING * (np.abs(sizes) + np.abs(rule.loads))
    limit += _LOAD_ROUNDING * (abs(limit) + abs(float(rule.limit)))
    loads *= program.upper > 0
    # No load needs to be larger than one that cannot fit beside all the negative ones.
    reach = abs(limit) - loads.clip(max=0).sum()
    loads = loads.clip(max=2 * reach or math.inf)
    bits = min(_WEIGHT_BITS, 60 - program.size.bit_length())
    exponent = bits - math.frexp(max(np.abs(loads).max(), abs(limit)))[1]
    wholes = np.floor(np.ldexp(loads, exponent)).astype(np.int64)
    knapsack = knapsack_with(wholes, math.floor(math.ldexp(limit, exponent)), program)
    return knapsack if knapsack.room >= 0 else None


class _Core:
    """Each state is a set of changes to the greedy choice. The items come by falling efficiency."""

    def __init__(self, weights: Any, profits: Floats, fitting: int, room: int) -> None:
        signs = np.where(np.arange(len(weights)) < fitting, -1, 1)
        self._weights, self._profits = signs * weights, signs * profits
        self._efficiencies = profits / weights.astype(np.float64)
        self._fitting, self._room = fitting, room
        self._excess, self._gains = np.array([-room], weights.dtype), np.zeros(1)
        self._steps: list[tuple[int, int, Any]] = []
        """Each item tried, how many states there were, and where the next ones came from."""
        self._best_gain, self._best = 0.0, (0, 0)
        self.magnitude = self._efficiencies[fitting] * room
        """The sum of the sizes of the numbers that went into the gains, for the error bound."""

    def search(self, least_saving: float, to_beat: float, clock: Clock) -> float:
        """Returns the error bound. Gains up to `to_beat` are of no interest."""
        fitting, efficiencies = self._fitting, self._efficiencies
        dual = efficiencies[fitting]
        # With each item changed, the relaxation gains at most this.
        ceilings = dual * self._room + self._profits - dual * self._weights.astype(np.float64)
        leaving, entering = np.arange(fitting)[::-1], np.arange(fitting, len(efficiencies))
        states, tested_against = 0, -math.inf
        while True:
            error_bound = _ROUNDING * self.magnitude * math.sqrt(len(self._steps) + 16)
            least_gain = max(error_bound, least_saving - 2 * error_bound)
            enough = max(self._best_gain, to_beat) + least_gain
            if enough > tested_against + error_bound:
                leaving = leaving[ceilings[leaving] > enough]
                entering = entering[ceilings[entering] > enough]
                tested_against = enough
            filling = efficiencies[entering[0]] if len(entering) else 0
            freeing = efficiencies[leaving[0]] if len(leaving) else math.inf
            self._prune(filling, freeing, enough)
            if len(self._gains) == 0 or len(leaving) + len(entering) == 0:
                return 2 * error_bound
            states += len(self._gains)
            if states > _MOST_STATES or clock.is_over:
                return math.inf
            if len(entering) and (len(self._steps) % 2 == 0 or len(leaving) == 0):
                item, entering = entering[0], entering[1:]
            else:
                item, leaving = leaving[0], leaving[1:]
            self.magnitude += abs(self._profits[item])
            self._try(int(item))

    def _try(self, item: int) -> None:
        excess = np.concatenate([self._excess, self._excess + self._weights[item]])
        gains = np.concatenate([self._gains, self._gains + self._profits[item]])
        order = np.argsort(excess, kind="stable")
        gains = gains[order]
        is_undominated = np.append(True, gains[1:] > np.maximum.accumulate(gains)[:-1])
        origins = order[is_undominated]
        self._steps.append((item, len(self._gains), origins))
        self._excess, self._gains = excess[origins], gains[is_undominated]
        fullest = int(np.searchsorted(self._excess, 0, "right")) - 1
        if fullest >= 0 and self._gains[fullest] > self._best_gain:
            self._best_gain = float(self._gains[fullest])
            self._best = len(self._steps), int(origins[fullest])

    def _prune(self, filling: float, freeing: float, enough: float) -> None:
        """Room is worth at most `filling` a unit, and making room costs at least `freeing`."""
        excess = self._excess.astype(np.float64)
        keeps = self._gains - excess * np.where(excess > 0, freeing, filling) > enough
        self._excess, self._gains = self._excess[keeps], self._gains[keeps]
        if self._steps:
            item, count, origins = self._steps[-1]
            self._steps[-1] = item, count, origins[keeps].astype(np.int32)

    def best_changes(self) -> list[int]:
        (step, origin), changes = self._best, []
        for index in reversed(range(step)):
            item, count, _ = self._steps[index]
            if origin >= count:
                changes.append(item)
            origin = int(self._steps[index - 1][2][origin % count]) if index else 0
        return changes

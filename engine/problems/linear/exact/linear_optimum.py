"""Linear optima under rules: reduced costs fix most elements, and HiGHS decides the rest."""

import contextlib
import math
import time
from collections.abc import Callable

import numpy as np

from ....model.bounds import TOO_WIDE, Bounds, Chosen
from ....model.clock import Clock, GaveUp, OutOfTime
from ....model.geometry import MEAN_ONLY, Direction, Point, tangent
from ....model.rules.uncertain import under_risk
from ...greedy import cheapest_items, count_search
from ...highs import PRECISION, ModelStatus, Program
from ...linear_relaxation import LinearRelaxation
from ...relaxation import Cheapest, Fixed, Floats
from .checked import Checked
from .feasibility import all_or_nothing, first_solution
from .fixing import ReducedCostFixing, suits_sifting
from .greedy import greedy_choices
from .integer_program import Listener
from .knapsack import knapsack_of, packed, solve_by_intervals
from .objective import LinearObjective, Solutions

Restriction = Callable[[Program], Program]

_MOST_TIES = 50
_SECONDS_BEFORE_BOUNDING = 3.0
_LEAST_GREEDY_SECONDS = 0.5
_BOUNDING_ROUNDS = 4
_REPORT_EVERY_SECONDS = 0.5


class RuleSolver:
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self._bounds, self._clock, self._size = bounds, clock, bounds.instance.size
        model = self._model = Checked(bounds.instance, bounds.risk)
        self._solutions = Solutions(bounds, model)
        self._fixing = ReducedCostFixing(self._solutions, clock)
        self._time_limit = min(_SECONDS_BEFORE_BOUNDING, clock.left / 5)
        uncertain, self._knapsack, self._uncertain_rule = model.approximation.rules, None, None
        if model.others is None and not uncertain:
            self._knapsack = knapsack_of(model.rules, model.plain)
        elif model.others is None and len(model.rules) == 1:
            self._uncertain_rule = uncertain[0]
        # A knapsack is packed greedily anyway.
        is_greedy = model.others is None and self._knapsack is None
        choices = (
            greedy_choices(bounds, model, Clock(max(self._time_limit, _LEAST_GREEDY_SECONDS)))
            if is_greedy
            else []
        )
        self._solutions.keep_spare(choices)
        # On very many elements, HiGHS takes long to find any solution.
        if suits_sifting(model.program) and all_or_nothing(model) is None:
            costs = LinearObjective(self._solutions, MEAN_ONLY).costs
            with contextlib.suppress(GaveUp, OutOfTime):
                self._fixing.search_near_relaxation(costs, self._time_limit)
        if not bounds.best:
            self._solutions.add(first_solution(model, clock, choices))

    def __call__(self, direction: Direction) -> Point:
        objective = LinearObjective(self._solutions, direction)
        self._clock.check()
        shortcuts = self._is_packed, self._is_packed_by_intervals, self._is_solved_in_fractions
        if not any(shortcut(objective) for shortcut in shortcuts):
            while not self._prove(objective):
                self._clock.check()
        return objective.best[0]

    def _is_packed(self, objective: LinearObjective) -> bool:
        if self._knapsack is None:
            return False
        packing = packed(self._knapsack, objective.costs, objective.least_saving, self._clock)
        self._solutions.add(self._model.as_it_is(packing.chosen))
        if packing.error_bound == math.inf:
            self._knapsack = None
        return packing.error_bound <= objective.tolerance(objective.best[0])

    def _is_packed_by_intervals(self, objective: LinearObjective) -> bool:
        rule = self._uncertain_rule
        if rule is not None and solve_by_intervals(rule, self._solutions, objective, self._clock):
            return True
        self._clock.check()
        return False

    def _is_solved_in_fractions(self, objective: LinearObjective) -> bool:
        status, found = self._model.minimum_in_fractions(objective.exact_costs, self._clock)
        self._solutions.add(found)
        return status is ModelStatus.OPTIMAL and found is not None

    def _prove(self, objective: LinearObjective) -> bool:
        """True once the best known solution in this direction is optimal."""
        program = self._fixing.fixed(objective, self._time_limit)
        if program is None:
            return True
        point, best = objective.best
        fixed = np.flatnonzero(~program.is_free[: self._size])
        sizes = np.abs(objective.costs[: self._size]) * program.is_free[: self._size]
        # Beside a huge cost HiGHS cannot tell the others apart, so the two get a program each.
        huge = np.flatnonzero(sizes * PRECISION > objective.tolerance(point) / 2)
        if len(huge) and not self._has_nothing_better(
            objective,
            point,
            lambda whole: whole.with_fixed(fixed, best.chosen).differing_from(best.chosen, huge),
            is_all=False,
        ):
            return False
        fixed = np.union1d(fixed, huge)
        return self._has_nothing_better(
            objective, point, lambda whole: whole.with_fixed(fixed, best.chosen), not len(huge)
        )

    def _has_nothing_better(
        self, objective: LinearObjective, point: Point, part: Restriction, is_all: bool
    ) -> bool:
        """Whether this part has nothing cheaper than `point`. If not, the caller starts over."""
        known = objective.best[1].values
        costs = objective.costs * part(self._model.program).is_free[: len(known)]
        # What HiGHS calls the cost of `point`, and the error bound of its answers.
        origin, tolerance = float(costs @ known), objective.tolerance(point)
        largest = float(np.abs(costs).max())
        if self._model.others is not None:
            largest = max(min(largest, tolerance / 2 / PRECISION), largest * 1e-6)
            largest = max(largest, float(np.abs(costs[: self._size]).max()))
        error_bound, ties = largest * PRECISION, []
        next_report = time.monotonic() + _REPORT_EVERY_SECONDS

        def report(bound: float) -> None:
            nonlocal next_report
            if is_all and not ties and time.monotonic() >= next_report:
                next_report = time.monotonic() + _REPORT_EVERY_SECONDS
                objective.add_bound(point, origin - bound + error_bound)

        def take(values: np.ndarray) -> None:
            if self._model.others is None:
                self._solutions.add(self._model.found(values, self._clock))

        def without_ties(whole: Program) -> Program:
            program = part(whole)
            for chosen in ties:
                program = program.differing_from(chosen, np.arange(self._size))
            return program

        while len(ties) < _MOST_TIES:
            outcome, found = self._model.minimum(
                without_ties,
                costs,
                self._clock,
                seconds=self._time_limit,
                largest=largest,
                start=known if is_all and not ties else None,
                listener=Listener(take, report),
            )
            self._solutions.add(found)
            if outcome.status is ModelStatus.STOPPED:
                next_report = 0
                report(outcome.bound)
                self._bound_all_levels()
                return False
            if outcome.status is ModelStatus.UNBOUNDED:
                raise GaveUp("HiGHS calls a part of the model infeasible or unbounded")
            if found is None and is_all and not ties:
                raise GaveUp("HiGHS calls the model infeasible, though it has a solution")
            best = objective.best[0]
            saving = origin + objective.difference(best, point) - outcome.bound + error_bound
            allowed = objective.negligible(best, math.inf if self._model.others else error_bound)
            if saving <= allowed and (is_all or best == point):
                return True
            if best != point or found is None:
                return False
            # HiGHS counts this solution cheaper than it is, and so may have passed over others.
            ties.append(found.chosen)
        raise GaveUp(TOO_WIDE)

    def _bound_all_levels(self) -> None:
        """On a hard model, give every level a good solution and a bound before time runs out."""
        self._clock.check()
        bounds, seconds, self._time_limit = self._bounds, self._time_limit, math.inf
        levels = [index for index in range(len(bounds.betas)) if index not in bounds.settled]
        seen: set[Direction] = set()

        def bound_tangent(index: int, variance: int, seconds: float) -> None:
            self._clock.check()
            direction = tangent(bounds.cost_model, (0, variance), bounds.k_alphas[index])
            if direction not in seen:
                seen.add(direction)
                objective = LinearObjective(self._solutions, direction)
                if self._fixing.fixed(objective, seconds) is None:
                    objective.add_bound(point := objective.best[0], objective.tolerance(point))

        for index in levels:
            bound_tangent(index, bounds.best[index][1], seconds / len(levels))
        # At a variance of 0 the tangent says nothing, so that end is approached step by step.
        least = max(bounds.best[index][1] for index in levels or [0])
        least = least or int(bounds.cost_model.variances.counts.sum())
        for _ in range(_BOUNDING_ROUNDS):
            least //= 4
            for index in levels:
                bound_tangent(index, bounds.weakest_vertices()[index][1] or least, 0)


class RuleRelaxation(LinearRelaxation):
    """A model's linear relaxation under any costs, with its solutions checked exactly."""

    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        model = self._model = Checked(under_risk(bounds.instance, bounds.risk))
        self._solutions = Solutions(bounds, model)
        other_costs = np.zeros(0) if model.others is None else model.others.other_costs
        super().__init__(bounds, clock, model.program, bounds.cost_model.sense.signed(other_costs))
        self._count = _count_of(model)
        self.is_integral = self._count is not None
        self.quadratic_search = self._count and count_search(bounds.instance, *self._count)

    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        if self._count is None:
            return super().cheapest(costs, per_mean, fixed)
        return cheapest_items(costs, fixed, *self._count)

    def offer(self, chosen: Chosen) -> None:
        self._solutions.add(self._model.found(chosen.astype(np.float64), self.clock))


def _count_of(model: Checked) -> tuple[int, int] | None:
    """The fewest and the most elements, if each rule gives all of them one coefficient."""
    rules, size = model.rules, model.instance.size
    is_plain = model.others is None and not model.approximation.rules
    if not is_plain or (np.diff(rules.given.starts) != size).any():
        return None
    fewest, most = 0, size
    rows = rules.coefficients.reshape(-1, size)
    for row, lower, upper in zip(rows, rules.lower, rules.upper, strict=True):
        # In a rule's own largest unit, equal coefficients are 1 or −1.
        if abs(row[0]) != 1 or (row != row[0]).any():
            return None
        lower, upper = sorted((row[0] * lower, row[0] * upper))
        fewest, most = max(fewest, lower), min(most, upper)
    return math.ceil(fewest), math.floor(most)

"""A problem's own linear optimum, asked about arbitrary costs.

The costs become the means of a twin instance without variances. That takes milliseconds for each
call, but it finds real solutions, and it serves a problem that declares no relaxation.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....instances import InputError, Instance
from ...model.bounds import Bounds, Chosen, Others
from ...model.clock import Clock, GaveUp, OutOfTime
from ...model.confidence import Level
from ...model.costs.independent import independent_twin
from ...model.geometry import MEAN_ONLY
from ...model.rules.uncertain import under_risk
from ...problems import PROBLEMS
from ...problems.relaxation import Cheapest, Fixed, Floats, Relaxation, forced_in


class _TwinOptimum(NamedTuple):
    bound: float
    is_proven: bool
    chosen: Chosen
    others: Others
    spares: Sequence[tuple[Chosen, Others]]


class LinearOptimum(Relaxation):
    is_slow = True

    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        super().__init__(bounds, clock)
        self._instance, self._sense = independent_twin(bounds.instance), bounds.cost_model.sense
        self._problem = PROBLEMS[bounds.instance.problem]
        self.seconds = math.inf
        """How long each call may take."""
        self._latest = np.zeros(0, np.bool_)

    def least_mean(self, seconds: float) -> tuple[float, bool]:
        """A bound on the mean, and whether the bounds hold a solution that reaches it.

        Finding the first solution may take all the time. If there is none, that is an InputError.
        """
        twin = replace(self._instance, variances=np.zeros(self._instance.size))
        result = self._solve(twin, self.clock.portion(math.inf), seconds)
        self.bounds.add_solution(result.chosen, result.others)
        self.bounds.spares = result.spares
        return result.bound, result.is_proven

    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        instance, kind = self._instance, self._instance.kind
        if kind.has_other_costs(instance) and not per_mean:
            return Cheapest(-math.inf)
        # The twin's other variables keep their costs, so the elements' are scaled to match.
        scale = per_mean if kind.has_other_costs(instance) else 1.0
        passed = np.where(fixed.free, costs, 0.0)
        passed = passed if kind.has_negative_means else passed.clip(min=0)
        taken_anyway = fixed.included | (fixed.free & (costs < passed))
        # A plugin may overlook the excluded elements, so they are made dear as well.
        if self._problem.relaxation is None:
            passed[fixed.excluded] = 2 * np.abs(passed).sum() or 1.0
        try:
            twin = replace(
                instance,
                means=self._sense.signed(passed / scale),
                variances=np.zeros(instance.size),
                included=np.flatnonzero(fixed.included).tolist(),
                excluded=np.flatnonzero(fixed.excluded).tolist(),
            )
            bound, _, chosen, others, _ = self._solve(
                twin, self.clock.portion(self.seconds), math.inf
            )
        except (InputError, GaveUp, OutOfTime):
            return Cheapest(-math.inf)
        if forced_in(instance).allows(chosen):
            self.bounds.add_solution(chosen, others)
        self._latest = chosen
        if (taken_anyway & ~chosen).any() and self._is_feasible(chosen | taken_anyway):
            chosen = chosen | taken_anyway
        fixed_cost = self._sense.signed(kind.fixed_cost(instance))
        bound = scale * (bound - fixed_cost) + costs @ taken_anyway
        return Cheapest(bound, chosen * 1.0, self._sense.signed(others.cost))

    def offer(self, chosen: Chosen) -> None:
        if not np.array_equal(chosen, self._latest) and self._is_feasible(chosen):
            self.bounds.add_solution(chosen)

    def _solve(self, twin: Instance, clock: Clock, seconds: float) -> _TwinOptimum:
        """Once the twin has a solution, its proof gets `seconds` more at most."""
        assert self._problem.linear_optimum is not None
        bounds = Bounds(twin, [Level(0.5, 0.0)], self.bounds.risk)
        minimise = self._problem.linear_optimum(bounds, clock)
        clock.shorten(seconds)
        with contextlib.suppress(OutOfTime, GaveUp):
            minimise(MEAN_ONLY)
            bounds.settled = {0}
        (answer,), (best, chosen) = bounds.optimum(0).solutions, bounds.cheapest_in(MEAN_ONLY)
        bound = self._sense.signed(answer.bound)
        return _TwinOptimum(bound, answer.proven, chosen, bounds.others_at(best), bounds.spares)

    def _is_feasible(self, chosen: Chosen) -> bool:
        if self._instance.kind.has_other_costs(self._instance):
            raise GaveUp("this problem cannot complete a choice with its other variables")
        return self._violation(chosen) == 0

    @cached_property
    def _violation(self) -> Callable[[Chosen], float]:
        return self._problem.constraint(under_risk(self._instance, self.bounds.risk)).violation

"""The linear relaxation of an integer program whose first variables are the elements.

Its bounds are worked out here from the dual values, so they hold whatever HiGHS's tolerances were.
"""

import contextlib
import math

import numpy as np

from ..model.bounds import Bounds
from ..model.clock import Clock, GaveUp
from .highs import ModelStatus, Program, Solver, scale_for
from .relaxation import Cheapest, Fixed, Floats, Relaxation

_FIRST_SLICE_SECONDS, _LONGEST_SLICE_SECONDS = 0.25, 4.0
_ROUNDING = 1e-14
# A variable without a bound needs a reduced cost of 0, which floats meet only to about this.
_NEAR_ZERO = 1e-9


class LinearRelaxation(Relaxation):
    is_integral = False

    def __init__(self, bounds: Bounds, clock: Clock, program: Program, other_costs: Floats) -> None:
        """`other_costs` are those of the variables after the elements, with the engine's sign."""
        super().__init__(bounds, clock)
        self._program, self._size = program, bounds.instance.size
        self._other_costs = np.zeros(program.size - self._size)
        self._other_costs[: len(other_costs)] = other_costs
        self._solver = Solver(program.relaxed(), presolve="off", solver="simplex")
        self._lower, self._upper = program.lower.copy(), program.upper.copy()

    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        size, all_costs = self._size, np.append(costs, per_mean * self._other_costs)
        self._fix(fixed)
        free_costs = all_costs * (self._lower < self._upper)
        self._solver.set_costs(free_costs, scale_for(float(np.abs(free_costs).max())))
        status = self._run()
        if status is ModelStatus.INFEASIBLE and self._is_infeasible():
            return Cheapest(math.inf)
        values, duals = self._solver.iterate()
        bound, reduced_costs = self._lagrangian(all_costs, duals, values)
        if status is not ModelStatus.OPTIMAL:
            return Cheapest(bound)
        other_cost = float(self._other_costs @ values[size:])
        return Cheapest(bound, values[:size].clip(0, 1), other_cost, lambda: reduced_costs[:size])

    def _fix(self, fixed: Fixed) -> None:
        lower, upper = self._lower[: self._size], self._upper[: self._size]
        changed = np.flatnonzero((lower != fixed.included) | (upper == fixed.excluded))
        if len(changed):
            lower[:], upper[:] = fixed.included, ~fixed.excluded
            self._solver.set_bounds(changed, lower[changed], upper[changed])

    def _run(self) -> ModelStatus | None:
        """How the solve ended; None if HiGHS failed, which only weakens the bound."""
        seconds = _FIRST_SLICE_SECONDS
        with contextlib.suppress(GaveUp):
            while True:
                self._solver.run(min(seconds, self.clock.left))
                if self._solver.status is not ModelStatus.STOPPED or self.clock.is_over:
                    return self._solver.status
                seconds = min(2 * seconds, _LONGEST_SLICE_SECONDS)
        return None

    def _is_infeasible(self) -> bool:
        """Whether the dual ray proves it: under no costs at all, a solution would cost above 0."""
        ray, nothing = self._solver.dual_ray(), np.zeros(self._program.size)
        return ray is not None and self._lagrangian(nothing, ray, nothing)[0] > 0

    def _lagrangian(self, costs: Floats, duals: Floats, values: Floats) -> tuple[float, Floats]:
        """The bound that these dual values give, and the reduced costs."""
        program = self._program
        sides = np.where(duals > 0, program.row_lower, program.row_upper)
        duals, sides = (np.where(np.isfinite(sides), array, 0) for array in (duals, sides))
        products = program.coefficients * duals[program.rows]
        reduced = costs - np.bincount(program.variables, products, program.size)
        sizes = np.abs(costs) + np.bincount(program.variables, np.abs(products), program.size)
        best = np.where(reduced > 0, self._lower, self._upper)
        is_unbounded = np.isinf(best)
        if (is_unbounded & (np.abs(reduced) > _NEAR_ZERO * sizes)).any():
            return -math.inf, reduced
        best = np.where(is_unbounded, values, best)
        error_bound = _ROUNDING * (sizes @ np.abs(best) + np.abs(duals) @ np.abs(sides))
        return float(duals @ sides + reduced @ best - error_bound), reduced

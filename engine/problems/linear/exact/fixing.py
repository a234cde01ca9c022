"""Reduced-cost fixing: bounds from the rows' dual values, and the elements that those decide.

The Lagrangian bound holds for any dual values, however inexact they are.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....model.clock import Clock
from ...highs import Floats, ModelStatus, Program, Solver, scale_for
from .integer_program import OPTIONS
from .objective import LinearObjective, Solutions
from .outer_approximation import polymatroid_cut, tangent_row

_ROUNDING = 1e-14
# A variable without a bound needs a reduced cost of 0, which floats meet only to about this.
_NEAR_ZERO = 1e-9
_WHOLE = 1e-6
_CUT_ROUNDS, _STALLED = 8, 1e-5
_LEAST_CORE = 60
_CORE_NODES = 200
_SMALL = 2000
_LEAST_VARIABLES_PER_ROW = 500
_ONE_IN = 8


class Lagrangian(NamedTuple):
    reduced_costs: Floats
    saving: float
    """No solution is cheaper than the known one by more than this."""
    error_bound: float
    """How much of `saving` only covers rounding errors."""


class ReducedCostFixing:
    def __init__(self, solutions: Solutions, clock: Clock) -> None:
        self._solutions, self._model, self._clock = solutions, solutions.model, clock
        self._program, self._size = self._model.program, self._model.instance.size
        self._solver: Solver | None = None

    def fixed(self, objective: LinearObjective, seconds: float) -> Program | None:
        """The program, with each element fixed on which all equally good solutions agree.

        None if the best is optimal. `seconds` limits the search for a better one.
        """
        costs = np.append(objective.costs, np.zeros(self._program.size - len(objective.costs)))
        # With dual values of 0, prohibitive costs drop out before they can blur the others.
        duals = np.zeros(len(self._program.row_lower))
        if (program := self._settled(objective, self._program, costs, duals)) is None:
            return None
        program, values, duals = self._relaxation(program, costs * program.is_free)
        if np.abs(values - np.rint(values))[: self._size].max() < _WHOLE:
            self._solutions.add(self._model.found(values, self._clock))
        if (program := self._settled(objective, program, costs, duals)) is None:
            return None
        self._search_core(program, costs, values, duals, seconds)
        return self._settled(objective, program, costs, duals)

    def search_near_relaxation(self, costs: Floats, seconds: float) -> None:
        """Look for a first solution. `costs` are for the first variables."""
        costs = np.append(costs, np.zeros(self._program.size - len(costs)))
        program, values, duals = self._relaxation(self._program, costs)
        self._search_core(program, costs, values, duals, seconds)

    def _relaxation(self, program: Program, costs: Floats) -> tuple[Program, Floats, Floats]:
        """The program with a cut for each uncertain rule, its values and its dual values."""
        values, duals = self._relaxed_optimum(program, costs)
        approximation = self._model.approximation
        if not approximation.rules:
            return program, values, duals
        tight, average, bound = program, values, -math.inf
        for done in range(_CUT_ROUNDS):
            # The elements that recent solutions have, and then the cheap ones, come first.
            reduced = tight.reduced_costs(costs, duals)
            cuts = approximation.cuts = []
            for rule in approximation.rules:
                order = np.lexsort((reduced[rule.elements], -average[rule.elements]))
                cuts.append(polymatroid_cut(self._program, rule, order))
            tight, duals = tight.with_rows(cuts), np.append(duals, np.zeros(len(cuts)))
            values, duals = self._relaxed_optimum(tight, costs, duals)
            average = (average + values) / 2
            earlier, bound = bound, float(costs @ values)
            if self._clock.is_over or (done > 0 and bound - earlier <= _STALLED * abs(bound)):
                break
        return tight, values, duals

    def _relaxed_optimum(
        self, program: Program, costs: Floats, rough_duals: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The values and the dual values at the relaxation's optimum."""
        if suits_sifting(program):
            return sifted(program, costs, self._clock, rough_duals)
        # A solver that is kept starts from its last basis.
        if self._solver is None or self._model.approximation.rules:
            self._solver = Solver(program.relaxed(), **OPTIONS)
        solver = self._solver
        solver.set_costs(costs, scale_for(np.abs(costs).max()))
        solver.set_bounds(range(program.size), program.lower, program.upper)
        solver.run(self._clock.left)
        return solver.iterate()

    def _settled(
        self, objective: LinearObjective, program: Program, costs: Floats, duals: Floats
    ) -> Program | None:
        point, best = objective.best
        bound = _lagrangian(program, costs * program.is_free, duals, best.values)
        if bound.saving <= objective.negligible(point, bound.error_bound):
            return None
        objective.add_bound(point, bound.saving)
        is_settled = np.abs(bound.reduced_costs) * (1 - _ROUNDING) > bound.saving
        return program.with_fixed(np.flatnonzero(is_settled[: self._size]), best.chosen)

    def _search_core(
        self, program: Program, costs: Floats, values: Floats, duals: Floats, seconds: float
    ) -> None:
        """A good solution settles many elements. Look for one among those of least reduced cost."""
        free = np.flatnonzero(program.is_free[: self._size])
        size = _LEAST_CORE + 2 * len(self._program.row_lower)
        uncertain = self._model.approximation.rules
        if seconds <= 0 or (len(free) <= 2 * size and not uncertain):
            return
        reduced, rounded = program.reduced_costs(costs, duals), np.rint(values)
        distances = np.where(np.abs(values - rounded) > _WHOLE, -1, np.abs(reduced))
        outside = free[np.argsort(distances[free], kind="stable")[size:]]
        core = program.with_fixed(outside, rounded)
        fixed = np.flatnonzero(~core.is_free[: self._size])
        # Under its tangents the uncertain rules hold, so the first answer is feasible.
        tangents = [tangent_row(core, rule, values) for rule in uncertain]
        _, found = self._model.minimum(
            lambda whole: whole.with_fixed(fixed, core.lower).with_rows(tangents),
            costs * core.is_free,
            self._clock,
            seconds=seconds,
            mip_max_nodes=_CORE_NODES,
        )
        self._solutions.add(found)


def _lagrangian(program: Program, costs: Floats, duals: Floats, known: Floats) -> Lagrangian:
    """`known` has the values of a feasible solution, for the variables that have costs."""
    bounds = np.where(duals > 0, program.row_lower, program.row_upper)
    duals, bounds = (np.where(np.isfinite(bounds), array, 0) for array in (duals, bounds))
    charges = program.coefficients * duals[program.rows]
    magnitudes = np.bincount(program.variables, np.abs(charges), program.size)
    reduced = costs - np.bincount(program.variables, charges, program.size)
    cheapest = np.where(reduced > 0, program.lower, program.upper)
    is_open = np.isinf(cheapest)
    if (is_open & (np.abs(reduced) > _NEAR_ZERO * (np.abs(costs) + magnitudes))).any():
        return Lagrangian(reduced, math.inf, 0)
    known = np.append(known, np.zeros(program.size - len(known)))
    cheapest = np.where(is_open, known, cheapest)
    # Term by term, so that a huge cost that both solutions have does not swallow the others.
    terms = reduced * (known - cheapest), charges * known[program.variables], -duals * bounds
    error_bound = _ROUNDING * (sum(np.abs(part).sum() for part in terms) + magnitudes.sum())
    saving = sum(part.sum() for part in terms) + error_bound
    return Lagrangian(reduced, float(saving), float(error_bound))


def suits_sifting(program: Program) -> bool:
    enough = max(2 * _SMALL, _LEAST_VARIABLES_PER_ROW * len(program.row_lower))
    is_bounded = np.isfinite(program.upper - program.lower).all()
    return bool(is_bounded and program.is_free.sum() >= enough)


def sifted(
    program: Program, costs: Floats, clock: Clock, duals: Floats | None = None
) -> tuple[Floats, Floats]:
    """The relaxation's values and dual values, for few rows and very many elements, by sifting.

    A sample of the elements gives rough dual values, unless `duals` has some. Most elements then
    have a reduced cost so large that they can be fixed, and the rest make a small program. That
    program grows until its dual values agree with all that was fixed, or until the time runs out.
    """
    free = np.flatnonzero(program.is_free)
    if len(free) <= _SMALL:
        return _solved(program, costs, clock)[1:]
    if duals is None:
        sample = np.random.default_rng(0).choice(free, len(free) // _ONE_IN, replace=False)
        duals = sifted(*_sampled(program, costs, np.sort(sample)), clock)[1]
    sizes = np.bincount(program.variables, np.abs(program.coefficients), program.size)
    is_open, count = np.zeros(program.size, np.bool_), _SMALL // 2
    reduced = program.reduced_costs(costs, duals)
    values = np.where(reduced < 0, program.upper, program.lower)
    while not clock.is_over:
        closed = free[~is_open[free]]
        # Positive where the element is at the bound that its reduced cost calls for.
        margins = (np.where(values > program.lower, -reduced, reduced) / (sizes + 1))[closed]
        is_open[closed[np.argpartition(margins, min(count, len(closed) - 1))[:count]]] = True
        closed = free[~is_open[free]]
        is_optimal, found, found_duals = _solved(program.with_fixed(closed, values), costs, clock)
        if is_optimal:
            values, duals = found, found_duals
            reduced = program.reduced_costs(costs, duals)
            wrong = np.where(values > program.lower, reduced, -reduced) > _NEAR_ZERO * np.abs(costs)
            if not wrong[closed].any():
                break
        elif len(closed) == 0:
            break
        count *= 2
    return values, duals


def _sampled(program: Program, costs: Floats, sample: np.ndarray) -> tuple[Program, Floats]:
    """The program on these elements, with their share of the right-hand sides."""
    free, share = program.without_fixed(), len(sample) / program.is_free.sum()
    rest = np.setdiff1d(np.arange(program.size), sample, assume_unique=True)
    small = program.with_fixed(rest, np.zeros(program.size)).without_fixed()
    bounds = {"row_lower": share * free.row_lower, "row_upper": share * free.row_upper}
    return replace(small, **bounds), costs[sample]


def _solved(program: Program, costs: Floats, clock: Clock) -> tuple[bool, Floats, Floats]:
    values, own = program.lower.copy(), costs[program.is_free]
    solver = Solver(program.without_fixed().relaxed(), **OPTIONS, presolve="off", solver="ipm")
    solver.set_costs(own, scale_for(np.abs(own).max(initial=0)))
    solver.run(clock.left)
    values[program.is_free], duals = solver.iterate()
    return solver.status is ModelStatus.OPTIMAL, values, duals

"""A set cover in HiGHS: as a linear program, and as an integer program for each component."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...model.clock import Clock, GaveUp
from ..highs import SCALED_TOTAL, WITHOUT_HEURISTICS, ModelStatus, Program, Solver
from .estimates import Floats, Subproblem, column_groups, greedy, least_costs_per_row
from .reduction import Cover, Flags

INTEGRALITY_TOLERANCE = 1e-9
Shortcut = Callable[[Cover, Floats], Flags | None]
"""Returns the optimum of a cover without HiGHS, or None if the cover is too hard for that."""

# Each call of HiGHS takes some milliseconds, so small components go in bundles of this many rows.
_BUNDLE_ROWS = 150
_REPORT_EVERY_SECONDS = 0.5
_TURN_SECONDS = 0.1


class CoverResult(NamedTuple):
    chosen: Flags
    """The best columns found."""
    bound: float
    optimal: bool


class RelaxedCover(NamedTuple):
    """A solution of the linear relaxation, as far as the simplex method got."""

    amounts: Floats
    duals: Floats
    optimal: bool

    @property
    def is_fractional(self) -> Flags:
        return np.abs(self.amounts - 0.5) < 0.5 - INTEGRALITY_TOLERANCE


class LinearProgram:
    """A cover's relaxation. Each solve starts from the basis of the solve before."""

    def __init__(self, cover: Cover) -> None:
        self._cover, self._scale = cover, 1.0
        self._solver = Solver(program_of(cover).relaxed(), presolve="off", solver="simplex")

    def set_costs(self, costs: Floats) -> None:
        self._scale = _set_costs(self._solver, costs, float(costs @ greedy(self._cover, costs)))

    def solve(self, seconds: float) -> RelaxedCover:
        """Go on for this long at most. The dual values give a bound however far it got."""
        self._solver.run(seconds)
        amounts, duals = self._solver.iterate()
        duals = duals.clip(0, SCALED_TOTAL / self._scale)
        return RelaxedCover(amounts, duals, _is_optimal(self._solver.status))

    def dive(self, vertex: RelaxedCover, seconds_left: Callable[[], float]) -> RelaxedCover:
        """Fix the largest fractional column at 1 and solve again, until none is fractional."""
        fixed = []
        while vertex.optimal and vertex.is_fractional.any() and seconds_left() > 0:
            fixed.append(int((vertex.amounts * vertex.is_fractional).argmax()))
            self._solver.set_bounds(fixed[-1:], 1, 1)
            vertex = self.solve(seconds_left())
        self._solver.set_bounds(sorted(fixed), 0, 1)
        return vertex


def program_of(cover: Cover) -> Program:
    return Program.binary(len(cover.elements), cover.row_starts, cover.columns, 1, 1, np.inf)


def solve_apart(
    subproblem: Subproblem, clock: Clock, until: float, shortcut: Shortcut | None
) -> bool:
    """Solve each component as its own program, on all cores, so that their trees do not multiply.

    Returns whether the optimum was proven by the time `until`. What was found is reported anyway.
    """
    parts, chosen = _parts(subproblem.cover), subproblem.best_known()
    lower_bounds = [
        float(least_costs_per_row(part, subproblem.costs[part.elements]).sum()) for part in parts
    ]
    next_report = time.monotonic() + _REPORT_EVERY_SECONDS

    def note_bound(index: int, bound: float) -> None:
        nonlocal next_report
        if lower_bounds[index] < bound < math.inf:
            lower_bounds[index] = bound
            if time.monotonic() >= next_report:
                next_report = time.monotonic() + _REPORT_EVERY_SECONDS
                subproblem.add_bound(sum(lower_bounds))

    def solve(index: int) -> bool:
        part, next_turn = parts[index], time.monotonic() + _TURN_SECONDS
        costs = subproblem.costs[part.elements]

        def report(bound: float) -> bool:
            nonlocal next_turn
            note_bound(index, bound)
            if time.monotonic() >= next_turn:
                clock.cores.give_way()
                next_turn = time.monotonic() + _TURN_SECONDS
            return clock.is_over

        with clock.cores.held():
            if (seconds := min(clock.left, until - time.monotonic())) <= 0:
                return False
            if shortcut is not None and (found := shortcut(part, costs)) is not None:
                outcome = CoverResult(found, float(costs @ found), optimal=True)
            else:
                outcome = best_cover(part, costs, chosen[part.elements], seconds, report)
        chosen[part.elements] = outcome.chosen
        note_bound(index, outcome.bound)
        return outcome.optimal

    try:
        return all(clock.in_parallel(solve, range(len(parts))))
    finally:
        subproblem.add_solution(chosen)
        subproblem.add_bound(sum(lower_bounds))


def best_cover(
    cover: Cover,
    costs: Floats,
    start: Flags,
    seconds: float,
    should_stop: Callable[[float], bool],
    **options: Any,
) -> CoverResult:
    """Solve the integer program. `should_stop` gets each new bound; `options` are HiGHS's."""
    start = min(start, greedy(cover, costs), key=lambda chosen: costs @ chosen)
    # A good start is at hand, and most of these programs end at the root.
    solver = Solver(program_of(cover), **WITHOUT_HEURISTICS, **options)
    _set_costs(solver, costs, float(costs @ start))
    solver.set_start(start.astype(np.float64))
    status, values, bound = solver.solve(seconds, should_stop)
    optimal, chosen = _is_optimal(status), None if values is None else values > 0.5
    if chosen is None or not cover.covered_by(chosen).all():
        if optimal:
            raise GaveUp("HiGHS returned a choice that is no cover")
        chosen = start
    return CoverResult(chosen, float(costs @ chosen) if optimal else bound, optimal)


def _is_optimal(status: ModelStatus) -> bool:
    if status not in (ModelStatus.OPTIMAL, ModelStatus.STOPPED):
        raise GaveUp("HiGHS calls a cover infeasible or unbounded")
    return status is ModelStatus.OPTIMAL


def _set_costs(solver: Solver, costs: Floats, known_cost: float) -> float:
    """Scale the costs by that of a known solution, and return the factor."""
    scale = SCALED_TOTAL / (known_cost or costs[costs > 0].min(initial=1))
    # A column that is dearer than a whole known solution is in no optimum, so it may be capped.
    solver.set_costs(costs.clip(max=2 * SCALED_TOTAL / scale), scale)
    return scale


def _parts(cover: Cover) -> list[Cover]:
    """Covers that share no column, the smallest first. Their `elements` index its columns."""
    if cover.row_count == 0:
        return []
    groups = column_groups(cover)
    sizes = np.bincount(groups[cover.columns[cover.row_starts[:-1]]], minlength=len(groups))
    by_size = np.argsort(sizes, kind="stable")
    bundles = np.empty_like(by_size)
    bundles[by_size] = np.cumsum(sizes[by_size]) // _BUNDLE_ROWS
    of_entry = bundles[groups[cover.columns]]
    order = np.argsort(of_entry, kind="stable")
    parts = []
    for entries in np.split(order, np.flatnonzero(np.diff(of_entry[order])) + 1):
        elements, columns = np.unique(cover.columns[entries], return_inverse=True)
        rows = np.cumsum(np.diff(cover.rows[entries], prepend=-1) != 0) - 1
        parts.append(Cover(rows, columns, elements, elements[:0]))
    return parts

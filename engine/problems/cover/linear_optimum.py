"""Linear optima of a cover.

The linear relaxation comes first, and its optimum is often integral. Otherwise reduced costs fix
most columns, the reduction rules shrink the rest, and HiGHS solves that component by component. If
a cover is large or turns out hard, every level gets a close bound before a proof is tried again.
"""

import math
import time
from functools import cached_property

import numpy as np

from ...model.bounds import Bounds, Chosen
from ...model.clock import Clock
from ...model.geometry import MEAN_ONLY, VARIANCE_ONLY, Direction, Line, Point, outline, tangent
from ..linear_relaxation import LinearRelaxation
from . import programs
from .estimates import BOUND_MARGIN, Subproblem, lagrangian_bound, least_costs_per_row, rounded
from .reduction import Cover, cover_of, open_cover, reduced

_MOST_DIRECTIONS = 12
_LARGE_ROWS, _LARGE_ENTRIES = 15_000, 1_000_000
_HARD_AFTER_SECONDS = 1.5
# A cover that is not large may yet be proven by HiGHS, so tightening must leave time for that.
_MOST_TIGHTENING_SECONDS = 10.0
# The simplex method cannot be interrupted cheaply, so it runs in slices of time. A slice perturbs
# the costs anew, and so loses its progress among ties. After a slice that does not raise the bound,
# the next slice is twice as long.
_SLICE_SECONDS, _LEAST_RISE = 0.25, 1e-6
# With fewer columns left than this, a better solution would not pay for its search.
_FEW_COLUMNS = 300
_ROUNDING_NODES = 10
# Crew schedules have so many equally cheap columns that only diving finds a set that fits.
_COLUMNS_PER_ROW_TO_DIVE, _MOST_DIVING_SECONDS = 20, 5.0
# The gap that may remain because only a few directions are bounded, as a share of the cost.
_TOLERANCE = 2e-4


class CoverSolver:
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self._bounds, self._clock = bounds, clock
        self._unreduced = open_cover(bounds.instance)
        self._may_be_large, self._is_tightened = is_large(self._unreduced), False
        self._shortcut: programs.Shortcut | None = None
        self._first_try_seconds = min(_HARD_AFTER_SECONDS, clock.left / 8)
        self._tighten_by = time.monotonic() + clock.left / 3
        for direction in (MEAN_ONLY, VARIANCE_ONLY):
            Subproblem(bounds, self._unreduced, direction).estimate()

    def __call__(self, direction: Direction) -> Point:
        if self._may_be_large:
            from .tightening.greedy import greedy_cover

            self._may_be_large = False
            with self._clock.cores.held(self._clock.cores.count):
                if len(self._unreduced.rows) > _LARGE_ENTRIES:
                    # Even the reduction rules take long here, so a good solution comes first.
                    whole = Subproblem(self._bounds, self._unreduced, direction)
                    whole.add_solution(greedy_cover(whole.cover, whole.costs))
                if is_large(self._for_levels):
                    self._tighten(math.inf)
        subproblem = Subproblem(self._bounds, self._for_all, direction)
        while not self._prove(subproblem):
            self._clock.check()
            if not self._is_tightened:
                self._bound_by_relaxation()
                with self._clock.cores.held(self._clock.cores.count):
                    self._tighten(min(_MOST_TIGHTENING_SECONDS, self._clock.left / 4))
        return self._bounds.cheapest_in(direction)[0]

    @cached_property
    def _for_all(self) -> Cover:
        """The reduced cover that keeps an optimum of every direction."""
        costs = self._bounds.cost_model
        return reduced(self._unreduced, (costs.means.counts, costs.variances.counts), self._clock)

    @cached_property
    def _for_levels(self) -> Cover:
        """A smaller cover, which keeps an optimum only of g's tangents at the levels asked."""
        ends = {MEAN_ONLY, steepest_direction(self._bounds, self._least_variance)}
        criteria = [end.costs(self._bounds.cost_model) for end in ends]
        return reduced(self._unreduced, criteria, self._clock)

    @cached_property
    def _least_variance(self) -> int:
        cover, counts = self._unreduced, self._bounds.cost_model.variances.counts
        least = least_costs_per_row(cover, counts[cover.elements].astype(np.float64)).sum()
        return int(least * (1 - BOUND_MARGIN)) + int(counts[cover.forced].sum())

    @cached_property
    def _relaxation(self) -> programs.LinearProgram:
        return programs.LinearProgram(self._for_all)

    def _prove(self, subproblem: Subproblem) -> bool:
        """Whether the bounds now hold an optimum. Before any tightening, it gives up early."""
        cover, until = subproblem.cover, math.inf
        if cover.row_count == 0:
            subproblem.estimate()
            return True
        if not self._is_tightened:
            until = min(time.monotonic() + self._first_try_seconds, self._tighten_by)
        vertex = self._relax(subproblem, until)
        if not vertex.optimal:
            return False
        if not vertex.is_fractional.any():
            return True
        rest = _undecided(subproblem, vertex)
        if len(rest.elements) > _FEW_COLUMNS:
            self._round(subproblem, vertex, until)
            rest = _undecided(subproblem, vertex)
        if len(rest.elements) > _COLUMNS_PER_ROW_TO_DIVE * rest.row_count > 0:
            self._dive(subproblem, vertex, until)
            rest = _undecided(subproblem, vertex)
        rest = reduced(rest, (subproblem.direction.costs(self._bounds.cost_model),), self._clock)
        return programs.solve_apart(subproblem.on(rest), self._clock, until, self._shortcut)

    def _relax(self, subproblem: Subproblem, until: float) -> programs.RelaxedCover:
        self._relaxation.set_costs(subproblem.costs)
        seconds, best = _SLICE_SECONDS, -math.inf
        while True:
            with self._clock.cores.held():
                self._clock.check()
                allowed = max(until - time.monotonic(), _SLICE_SECONDS)
                vertex = self._relaxation.solve(min(seconds, allowed, self._clock.left))
            bound = lagrangian_bound(subproblem.cover, subproblem.costs, vertex.duals)
            subproblem.add_bound(bound)
            if bound <= best + abs(bound) * _LEAST_RISE:
                seconds *= 2
            best = max(best, bound)
            if vertex.optimal:
                subproblem.add_solution(rounded(subproblem.cover, vertex.amounts))
            if vertex.optimal or time.monotonic() >= until:
                return vertex

    def _round(self, subproblem: Subproblem, vertex: programs.RelaxedCover, until: float) -> None:
        """Look briefly for the best solution that keeps what the relaxation decided."""
        rest = subproblem.cover.deciding(
            vertex.amounts > 1 - programs.INTEGRALITY_TOLERANCE,
            vertex.amounts < programs.INTEGRALITY_TOLERANCE,
        )
        subproblem, clock = subproblem.on(rest), self._clock
        if rest.row_count == 0:
            return
        seconds = min(clock.left, until - time.monotonic(), _SLICE_SECONDS)
        with clock.cores.held():
            start, limit = subproblem.best_known(), {"mip_max_nodes": _ROUNDING_NODES}
            outcome = programs.best_cover(
                rest, subproblem.costs, start, seconds, lambda _: False, **limit
            )
        subproblem.add_solution(outcome.chosen)

    def _dive(self, subproblem: Subproblem, vertex: programs.RelaxedCover, until: float) -> None:
        clock, until = self._clock, min(until, time.monotonic() + _MOST_DIVING_SECONDS)
        with clock.cores.held():
            end = self._relaxation.dive(vertex, lambda: min(clock.left, until - time.monotonic()))
        if end.optimal:
            subproblem.add_solution(rounded(subproblem.cover, end.amounts))

    def _bound_by_relaxation(self) -> None:
        """Bound every level before any kernel is loaded."""
        directions = covering_directions(self._bounds, self._least_variance, _TOLERANCE)
        seconds = self._clock.left / 4 / len(directions)
        for direction in directions:
            until = time.monotonic() + min(seconds, _HARD_AFTER_SECONDS)
            self._relax(Subproblem(self._bounds, self._for_all, direction), until)

    def _tighten(self, seconds: float) -> None:
        from .tightening.elimination import narrow_optimum

        self._clock.check()
        self._is_tightened, self._shortcut = True, narrow_optimum
        cover = self._for_levels
        if cover.row_count:
            from .tightening.tightener import tighten

            directions = covering_directions(self._bounds, self._least_variance, _TOLERANCE)
            subproblems = [Subproblem(self._bounds, cover, direction) for direction in directions]
            tighten(subproblems, self._clock, time.monotonic() + seconds)


class CoverRelaxation(LinearRelaxation):
    def __init__(self, bounds: Bounds, clock: Clock, cover: Cover) -> None:
        self._cover = cover
        super().__init__(bounds, clock, programs.program_of(self._cover), np.zeros(0))

    def offer(self, chosen: Chosen) -> None:
        if self._cover.covered_by(chosen).all():
            self.bounds.add_solution(chosen)


def relaxation(bounds: Bounds, clock: Clock) -> CoverRelaxation | None:
    """The linear relaxation, or None if the cover is too large for the simplex method."""
    cover = cover_of(bounds.instance)
    return None if is_large(cover) else CoverRelaxation(bounds, clock, cover)


def is_large(cover: Cover) -> bool:
    return cover.row_count > _LARGE_ROWS or len(cover.rows) > _LARGE_ENTRIES


def covering_directions(bounds: Bounds, least_variance: int, tolerance: float) -> list[Direction]:
    """Directions whose optima bound every level to within the tolerance.

    The best known solutions stand in for the optima. The directions lie between the mean alone
    and the steepest direction.
    """
    cost_model, variance_bound = bounds.cost_model, Line(VARIANCE_ONLY, least_variance)
    levels = list(zip(bounds.best, bounds.k_alphas, strict=True))

    def line_of(direction: Direction) -> Line:
        return Line(direction, direction.value(bounds.cheapest_in(direction)[0]))

    def worst(lines: list[Line]) -> tuple[float, Direction]:
        """The widest gap that these lines leave, and the direction that would narrow it."""
        vertices = outline([variance_bound, *lines], 0)
        gaps = []
        for best, k in levels:
            vertex = min(vertices, key=lambda vertex, k=k: cost_model.cost(vertex, k))
            gap = 1 - cost_model.cost(vertex, k) / cost if (cost := cost_model.cost(best, k)) else 0
            gaps.append((gap, tangent(cost_model, (0, max(vertex[1], least_variance)), k)))
        return max(gaps)

    ends = dict.fromkeys([MEAN_ONLY, steepest_direction(bounds, least_variance)])
    lines = list(map(line_of, ends))
    while len(lines) < _MOST_DIRECTIONS:
        gap, direction = worst(lines)
        if gap <= tolerance or line_of(direction) in lines:
            break
        lines.append(line_of(direction))
    for line in list(lines):
        others = [other for other in lines if other != line]
        if others and worst(others)[0] <= tolerance:
            lines = others
    return [line.direction for line in lines]


def steepest_direction(bounds: Bounds, least_variance: int) -> Direction:
    """The steepest tangent of g: at the largest K, and at the least variance of any solution."""
    return tangent(bounds.cost_model, (0, least_variance), max(bounds.k_alphas))


def _undecided(subproblem: Subproblem, vertex: programs.RelaxedCover) -> Cover:
    """The cover without the columns that their reduced costs decide."""
    cover, costs = subproblem.cover, subproblem.costs
    reduced_costs = costs - np.bincount(cover.columns, vertex.duals[cover.rows])
    gap = subproblem.upper_bound() - lagrangian_bound(cover, costs, vertex.duals)
    return cover.deciding(reduced_costs < -gap, reduced_costs > gap)

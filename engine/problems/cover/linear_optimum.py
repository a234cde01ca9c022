"""Linear optima of a cover.

The relaxation comes first, and often is whole. Otherwise its prices rule out most columns, the
reduction rules shrink the rest, and that is solved component by component. A cover that is large,
or turns out hard, has every level bounded closely before a proof is tried again.
"""

import math
import time
from functools import cached_property

import numpy as np

from ...model.bounds import Bounds, Minimise
from ...model.clock import Clock
from ...model.geometry import MEAN_ONLY, VARIANCE_ONLY, Direction, Point
from .components import Shortcut, solve_apart
from .directions import covering_directions, steepest_direction
from .estimates import least_shares, price_bound, rounded
from .highs import WHOLE, LinearProgram, Vertex, best_cover
from .program import BOUND_MARGIN, Program
from .reduction import Cover, open_cover, reduced

_LARGE_ROWS, _LARGE_ENTRIES = 15_000, 1_000_000
_HARD_AFTER_SECONDS = 1.5
# For a cover that HiGHS might yet prove.
_MOST_TIGHTENING_SECONDS = 10.0
# The simplex method cannot be interrupted cheaply, so it is run in slices. Each perturbs the
# costs afresh, which undoes its way out of a tie. So a slice that gains nothing doubles the next.
_SLICE_SECONDS, _LEAST_RISE = 0.25, 1e-6
# With fewer columns left than this, a better solution would not pay for its search.
_FEW_COLUMNS = 300
_ROUNDING_NODES = 10
# Crew schedules have so many columns of one price that only a dive finds those that fit together.
_COLUMNS_PER_ROW_TO_DIVE, _MOST_DIVING_SECONDS = 20, 5.0
# What may be lost between two directions, as a part of the cost.
_TOLERANCE = 2e-4


def minimiser(bounds: Bounds, clock: Clock) -> Minimise:
    return CoverSolver(bounds, clock).minimise


class CoverSolver:
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self._bounds, self._clock = bounds, clock
        self._whole = open_cover(bounds.instance)
        self._may_be_large, self._is_tightened = _is_large(self._whole), False
        self._shortcut: Shortcut | None = None
        self._patience = min(_HARD_AFTER_SECONDS, clock.left / 8)
        self._tighten_by = time.monotonic() + clock.left / 3
        for direction in (MEAN_ONLY, VARIANCE_ONLY):
            Program(bounds, self._whole, direction).estimate()

    def minimise(self, direction: Direction) -> Point:
        if self._may_be_large:
            self._may_be_large = False
            with self._clock.cores.held(self._clock.cores.count):
                if _is_large(self._for_levels):
                    self._tighten(math.inf)
        program = Program(self._bounds, self._for_all, direction)
        while not self._prove(program):
            self._clock.check()
            if not self._is_tightened:
                self._bound_by_relaxation()
                with self._clock.cores.held(self._clock.cores.count):
                    self._tighten(min(_MOST_TIGHTENING_SECONDS, self._clock.left / 4))
        return self._bounds.cheapest_in(direction)[0]

    @cached_property
    def _for_all(self) -> Cover:
        """It has an optimum of each direction."""
        weights = self._bounds.weights
        return reduced(self._whole, (weights.means.counts, weights.variances.counts), self._clock)

    @cached_property
    def _for_levels(self) -> Cover:
        """It has an optimum of each direction that g takes at some level."""
        ends = {MEAN_ONLY, steepest_direction(self._bounds, self._least_variance)}
        return reduced(self._whole, [end.costs(self._bounds.weights) for end in ends], self._clock)

    @cached_property
    def _least_variance(self) -> int:
        cover, counts = self._whole, self._bounds.weights.variances.counts
        least = least_shares(cover, counts[cover.nodes].astype(np.float64)).sum()
        return int(least * (1 - BOUND_MARGIN)) + int(counts[cover.forced].sum())

    @cached_property
    def _relaxation(self) -> LinearProgram:
        return LinearProgram(self._for_all)

    def _prove(self, program: Program) -> bool:
        """Whether the bounds now hold an optimum. Gives up early while they are not tightened."""
        cover, until = program.cover, math.inf
        if cover.row_count == 0:
            program.estimate()
            return True
        if not self._is_tightened:
            until = min(time.monotonic() + self._patience, self._tighten_by)
        vertex = self._relax(program, until)
        if not vertex.optimal:
            return False
        if not vertex.is_split.any():
            return True
        rest = _undecided(program, vertex)
        if len(rest.nodes) > _FEW_COLUMNS:
            self._round(program, vertex, until)
            rest = _undecided(program, vertex)
        if len(rest.nodes) > _COLUMNS_PER_ROW_TO_DIVE * rest.row_count > 0:
            self._dive(program, vertex, until)
            rest = _undecided(program, vertex)
        rest = reduced(rest, (program.direction.costs(self._bounds.weights),), self._clock)
        return solve_apart(program.on(rest), self._clock, until, self._shortcut)

    def _relax(self, program: Program, until: float) -> Vertex:
        self._relaxation.set_costs(program.costs)
        seconds, best = _SLICE_SECONDS, -math.inf
        while True:
            with self._clock.cores.held():
                self._clock.check()
                allowed = max(until - time.monotonic(), _SLICE_SECONDS)
                vertex = self._relaxation.solve(min(seconds, allowed, self._clock.left))
            bound = price_bound(program.cover, program.costs, vertex.prices)
            program.add_bound(bound)
            if bound <= best + abs(bound) * _LEAST_RISE:
                seconds *= 2
            best = max(best, bound)
            if vertex.optimal:
                program.add_solution(rounded(program.cover, vertex.amounts))
            if vertex.optimal or time.monotonic() >= until:
                return vertex

    def _round(self, program: Program, vertex: Vertex, until: float) -> None:
        """Look briefly for the best solution that keeps what the relaxation decided."""
        rest = program.cover.deciding(vertex.amounts > 1 - WHOLE, vertex.amounts < WHOLE)
        program, clock = program.on(rest), self._clock
        if rest.row_count == 0:
            return
        seconds = min(clock.left, until - time.monotonic(), _SLICE_SECONDS)
        with clock.cores.held():
            outcome = best_cover(
                rest, program.costs, program.best_known(), seconds, lambda _: False, _ROUNDING_NODES
            )
        program.add_solution(outcome.chosen)

    def _dive(self, program: Program, vertex: Vertex, until: float) -> None:
        clock, until = self._clock, min(until, time.monotonic() + _MOST_DIVING_SECONDS)
        with clock.cores.held():
            end = self._relaxation.dive(vertex, lambda: min(clock.left, until - time.monotonic()))
        if end.optimal:
            program.add_solution(rounded(program.cover, end.amounts))

    def _bound_by_relaxation(self) -> None:
        """Bound every level before any kernel is loaded."""
        directions = covering_directions(self._bounds, self._least_variance, _TOLERANCE)
        seconds = self._clock.left / 4 / len(directions)
        for direction in directions:
            until = time.monotonic() + min(seconds, _HARD_AFTER_SECONDS)
            self._relax(Program(self._bounds, self._for_all, direction), until)

    def _tighten(self, seconds: float) -> None:
        self._clock.check()
        from .tightening.elimination import narrow_optimum
        from .tightening.schedule import tighten

        self._is_tightened, self._shortcut = True, narrow_optimum
        cover = self._for_levels
        if cover.row_count:
            directions = covering_directions(self._bounds, self._least_variance, _TOLERANCE)
            programs = [Program(self._bounds, cover, direction) for direction in directions]
            tighten(programs, self._clock, time.monotonic() + seconds)


def _is_large(cover: Cover) -> bool:
    return cover.row_count > _LARGE_ROWS or len(cover.rows) > _LARGE_ENTRIES


def _undecided(program: Program, vertex: Vertex) -> Cover:
    """Without the columns whose price decides them for any solution as good as the best."""
    cover, costs = program.cover, program.costs
    surplus = costs - np.bincount(cover.columns, vertex.prices[cover.rows])
    room = program.ceiling() - price_bound(cover, costs, vertex.prices)
    return cover.deciding(surplus < -room, surplus > room)

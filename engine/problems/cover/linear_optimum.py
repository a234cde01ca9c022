"""Linear optima of a cover: reduction rules first, then an integer program."""

import math
import time
from fractions import Fraction

import numpy as np

from ...model.bounds import Bounds, Chosen, Minimise
from ...model.clock import Clock
from ...model.geometry import MEAN_ONLY, VARIANCE_ONLY, Direction, Line, Point, tangent
from .highs import Costs, best_cover, covers, price_bound, relaxation_bound
from .reduction import Cover, open_cover, reduced

_BOUND_MARGIN = 1e-9
_RELAXATION_ROUNDS = 4
_RELAX_AFTER_SECONDS = 2.0
_REPORT_EVERY_SECONDS = 0.5
# When the optimum proves this much cheaper than the scale assumed, the tolerances were too wide.
_RESCALE_BELOW = 1e-2


def minimiser(bounds: Bounds, clock: Clock) -> Minimise:
    return CoverSolver(bounds, clock).minimise


class CoverSolver:
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self._bounds, self._clock = bounds, clock
        self._cover = open_cover(bounds.instance)
        self._is_reduced = False
        self._relax_at = time.monotonic() + min(_RELAX_AFTER_SECONDS, clock.left / 4)
        for direction in (MEAN_ONLY, VARIANCE_ONLY):
            self._estimate(self._cover, direction)

    def minimise(self, direction: Direction) -> Point:
        bounds, weights = self._bounds, self._bounds.weights
        if not self._is_reduced:
            self._cover = reduced(self._cover, (weights.means.counts, weights.variances.counts))
            self._is_reduced = True
        self._clock.check()
        cover = reduced(self._cover, (direction.costs(weights),))
        self._estimate(cover, direction)
        while not self._prove(cover, direction):
            self._clock.check()
            if time.monotonic() >= self._relax_at:
                self._relax_at = math.inf
                self._bound_by_relaxation()
        return bounds.cheapest_in(direction)[0]

    def _estimate(self, cover: Cover, direction: Direction) -> None:
        """A first solution and bound: each row takes its column of least cost per row."""
        costs = direction.costs(self._bounds.weights)[cover.nodes]
        shares = (costs / np.bincount(cover.columns))[cover.columns]
        prices = np.minimum.reduceat(shares, cover.row_starts[:-1])
        cheapest = np.flatnonzero(shares == prices[cover.rows])
        chosen = np.zeros(len(costs), np.bool_)
        chosen[cover.columns[cheapest[np.diff(cover.rows[cheapest], prepend=-1) > 0]]] = True
        self._add_solution(cover, chosen)
        self._add_bound(cover, direction, price_bound(cover, costs, prices))

    def _prove(self, cover: Cover, direction: Direction) -> bool:
        """True once the best known solution in this direction is optimal."""
        costs, ceiling, start = self._program(cover, direction)
        if ceiling <= 0 or cover.row_count == 0:
            return True
        next_report = time.monotonic() + _REPORT_EVERY_SECONDS

        def report(bound: float) -> bool:
            nonlocal next_report
            if time.monotonic() >= next_report:
                next_report = time.monotonic() + _REPORT_EVERY_SECONDS
                self._add_bound(cover, direction, bound)
            return self._clock.is_over

        seconds = min(self._clock.left, self._relax_at - time.monotonic())
        outcome = best_cover(cover, costs, ceiling, start, seconds, report)
        if outcome.chosen is not None:
            self._add_solution(cover, outcome.chosen)
        if not outcome.optimal:
            self._add_bound(cover, direction, outcome.bound)
        return outcome.optimal and self._program(cover, direction)[1] >= ceiling * _RESCALE_BELOW

    def _program(self, cover: Cover, direction: Direction) -> tuple[Costs, float, Chosen | None]:
        """The columns' costs, the best known total, and that solution if it fits this cover."""
        point, chosen = self._bounds.cheapest_in(direction)
        costs, start = direction.costs(self._bounds.weights)[cover.nodes], chosen[cover.nodes]
        fits = cover.row_count > 0 and covers(cover, start)
        return costs, direction.value(point) / direction.scale, start if fits else None

    def _bound_by_relaxation(self) -> None:
        """On a hard instance, bound every β by linear programs before the time runs out."""
        bounds, seen = self._bounds, set()
        for index in list(range(len(bounds.betas))) * _RELAXATION_ROUNDS:
            self._clock.check()
            vertex, k = bounds.weakest_vertices()[index], bounds.k_alphas[index]
            direction = tangent(bounds.weights, vertex, k)
            if index in bounds.settled or direction in seen:
                continue
            seen.add(direction)
            costs, ceiling, _ = self._program(self._cover, direction)
            if ceiling > 0 and self._cover.row_count > 0:
                bound = relaxation_bound(self._cover, costs, ceiling, self._clock.left)
                self._add_bound(self._cover, direction, bound)

    def _add_solution(self, cover: Cover, columns: Chosen) -> None:
        chosen = np.zeros(self._bounds.instance.size, np.bool_)
        chosen[cover.forced] = chosen[cover.nodes[columns]] = True
        self._bounds.add_solution(chosen)

    def _add_bound(self, cover: Cover, direction: Direction, bound: float) -> None:
        forced = float(direction.costs(self._bounds.weights)[cover.forced].sum())
        total = (forced + (bound if 0 < bound < math.inf else 0)) * (1 - _BOUND_MARGIN)
        self._bounds.add_line(Line(direction, int(Fraction(total) * direction.scale)))

"""Which search runs when: a first solution, a bound for each level, and then the proofs."""

import contextlib
import math
from functools import cached_property

import numpy as np

from ...model.bounds import Bounds
from ...model.clock import Clock
from ...model.geometry import MEAN_ONLY, Direction, Point
from ...problems import PROBLEMS
from ...problems.relaxation import Floats, Relaxation
from ..triangles import TriangleSearch
from .frank_wolfe import FrankWolfe, Iterate
from .goals import DirectionGoal, Goal, Interval, LevelGoal
from .heuristics import Heuristics
from .linear_optimum import LinearOptimum
from .tree import Tree
from .variance import split_variance

_MOST_COUNTED_ITEMS = 3000
_WORK_PER_SLICE = 3_000_000
# After this long, the compiled search shares its time with the search that bounds each level.
_COUNTING_ALONE_SECONDS = 1.0
_MOST_FIRST_SECONDS = 10.0


class CorrelatedSearch:
    """When it has been made, the bounds hold a feasible solution."""

    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self._bounds, self._clock = bounds, clock
        self._optimum = LinearOptimum(bounds, clock)
        seconds = min(clock.left / 5, _MOST_FIRST_SECONDS) if any(bounds.k_alphas) else math.inf
        self._least_mean, self._has_least_mean = self._optimum.least_mean(seconds)
        for index, k_alpha in enumerate(bounds.k_alphas):
            bounds.add_level_bound(index, self._least_mean)
            if k_alpha == 0 and self._has_least_mean:
                bounds.settled = bounds.settled | {index}
        self._trees: dict[int, Tree] = {}
        self._optima: dict[Direction, Point] = {}
        self._alone_until, self._owed_seconds = math.inf, 0.0

    def settle_betas(self) -> None:
        if not self._open_levels():
            return
        if self._is_counted:
            alone = min(_COUNTING_ALONE_SECONDS, self._clock.left / 10)
            self._alone_until = self._clock.elapsed + alone
            with contextlib.suppress(_AllSettled):
                TriangleSearch(self._bounds, self._minimise).settle_betas()
            self._alone_until = math.inf
        while self._open_levels():
            self._advance_levels()

    def settle_hull(self) -> None:
        triangles = TriangleSearch(self._bounds, self._minimise)
        triangles.settle_betas()
        triangles.settle_hull()

    def _open_levels(self) -> list[int]:
        bounds = self._bounds
        return sorted(
            set(range(len(bounds.betas))) - bounds.settled, key=bounds.k_alphas.__getitem__
        )

    def _advance_levels(self) -> None:
        """One node for each level that is not proven yet."""
        bounds, previous = self._bounds, None
        levels = self._open_levels()
        if self._relaxation.is_slow:
            # The highest level's bound also bounds the others, in case the time ends after it.
            levels.reverse()
        for index in levels:
            if (tree := self._trees.get(index)) is None:
                tree = self._trees[index] = self._tree(LevelGoal(bounds, index), self._interval)
                tree.start_from(previous.iterate if previous else self._at_least_mean())
            self._advance(tree)
            self._note_bound(index, min(tree.bound, tree.goal.cutoff()))
            if tree.is_done:
                bounds.settled = bounds.settled | {index}
            previous = tree.latest or previous

    def _note_bound(self, index: int, bound: float) -> None:
        """The optimum rises with K and is concave in it, so one level's bound helps the others."""
        k_alphas = self._bounds.k_alphas
        for other, k_alpha in enumerate(k_alphas):
            if k_alpha >= k_alphas[index]:
                self._bounds.add_level_bound(other, bound)
            elif math.isfinite(rise := bound - self._least_mean):
                between = self._least_mean + rise * k_alpha / k_alphas[index]
                self._bounds.add_level_bound(other, between)

    def _at_least_mean(self) -> Iterate:
        point, chosen = self._bounds.cheapest_in(MEAN_ONLY)
        other_cost = self._bounds.cost_model.sense.signed(self._bounds.others_at(point).cost)
        vertex = self._steps.vertex_of(chosen * 1.0, other_cost)
        return self._steps.start._replace(vertices=(vertex,), weights=np.ones(1))

    def _tree(self, goal: Goal, interval: Interval) -> Tree:
        return Tree(goal, self._steps, self._relaxation, interval)

    def _advance(self, tree: Tree) -> None:
        self._clock.check()
        if not tree.is_done:
            self._optimum.seconds = self._clock.left / 5
            tree.step()
            self._heuristics.consider(tree)

    def _minimise(self, direction: Direction) -> Point:
        if direction in self._optima:
            return self._optima[direction]
        if direction != MEAN_ONLY or not self._has_least_mean:
            if self._is_counted:
                self._search_counted(direction)
            else:
                tree = self._tree(DirectionGoal(self._bounds, direction), (0.0, 0.0))
                while not tree.is_done:
                    self._advance(tree)
        return self._optima.setdefault(direction, self._bounds.cheapest_point(direction))

    def _search_counted(self, direction: Direction) -> None:
        from .counting import new_stack, search as search_stack

        bounds, steps, goal = self._bounds, self._steps, DirectionGoal(self._bounds, direction)
        assert self._relaxation.count is not None
        linear = goal.per_mean * steps.means + goal.per_variance * steps.variance.diagonal
        start, constant = bounds.cheapest_in(direction)[1], goal.per_mean * steps.fixed_mean
        matrix = goal.per_variance * self._convex_part
        stack = new_stack(linear, matrix, self._relaxation.count, steps.forced, start)
        is_over = False
        while not is_over:
            self._clock.check()
            started = self._clock.elapsed
            is_over = search_stack(stack, goal.cutoff() - constant, _WORK_PER_SLICE)
            if stack.state.has_found:
                self._relaxation.offer(stack.found.copy())
            if started > self._alone_until:
                self._share_time(self._clock.elapsed - started)

    def _share_time(self, seconds: float) -> None:
        """Give the search for each level as long as the compiled search has just had."""
        self._owed_seconds += seconds
        while self._owed_seconds > 0:
            started = self._clock.elapsed
            self._advance_levels()
            self._owed_seconds -= self._clock.elapsed - started
            if not self._open_levels():
                raise _AllSettled

    @cached_property
    def _relaxation(self) -> Relaxation:
        build = PROBLEMS[self._bounds.instance.problem].relaxation
        return (build and build(self._bounds, self._clock)) or self._optimum

    @cached_property
    def _steps(self) -> FrankWolfe:
        clock = self._clock.portion(min(self._clock.left / 8, _MOST_FIRST_SECONDS))
        return FrankWolfe(self._bounds, split_variance(self._bounds.instance, clock))

    @cached_property
    def _heuristics(self) -> Heuristics:
        return Heuristics(self._steps, self._relaxation, self._optimum)

    @cached_property
    def _interval(self) -> Interval:
        """The range of the variance's linear part over all solutions."""
        diagonal, forced = self._steps.variance.diagonal, self._steps.forced
        if not diagonal.any() or self._relaxation.is_slow:
            return 0.0, float(diagonal.sum()) * (1 + 1e-12)
        low, high = (self._relaxation.cheapest(s * diagonal, 0.0, forced).bound for s in (1, -1))
        return max(0.0, low * (1 - 1e-12)), min(diagonal.sum(), abs(high)) * (1 + 1e-12)

    @cached_property
    def _convex_part(self) -> Floats:
        factors = np.pad(self._steps.variance.factors, ((0, 1), (0, 0)))
        return factors @ factors.T

    @property
    def _is_counted(self) -> bool:
        is_small = self._bounds.instance.size <= _MOST_COUNTED_ITEMS
        return is_small and self._relaxation.count is not None


class _AllSettled(Exception):
    """The search for each level has finished before the compiled search."""

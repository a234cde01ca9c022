"""Which search runs when: a first solution, a bound for each level, and then the proofs."""

import contextlib
import math
from functools import cached_property

import numpy as np

from ...model.bounds import Bounds
from ...model.clock import Clock
from ...model.geometry import MEAN_ONLY, Direction, Point
from ...problems import PROBLEMS
from ...problems.relaxation import QuadraticSearch, Relaxation
from ..triangles import TriangleSearch
from .frank_wolfe import FrankWolfe, Iterate
from .linear_optimum import LinearOptimum
from .tree import DirectionGoal, Interval, LevelGoal, SearchGoal, SearchTree
from .variance import split_variance

# After this long, a problem's own search shares its time with the search for each level.
_ALONE_SECONDS = 1.0
_MOST_FIRST_SECONDS = 10.0
_SHARE_OF_TIME = 0.3
_MOST_SECONDS = 2.0
_GOLDEN = (math.sqrt(5) - 1) / 2


class CorrelatedSearch:
    """Creating this search adds a feasible solution to the bounds."""

    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self._bounds, self._clock = bounds, clock
        self._optimum = LinearOptimum(bounds, clock)
        seconds = min(clock.left / 5, _MOST_FIRST_SECONDS) if any(bounds.k_alphas) else math.inf
        self._least_mean, self._has_least_mean = self._optimum.least_mean(seconds)
        for index, k_alpha in enumerate(bounds.k_alphas):
            bounds.add_level_bound(index, self._least_mean)
            if k_alpha == 0 and self._has_least_mean:
                bounds.settled = bounds.settled | {index}
        self._trees: dict[int, SearchTree] = {}
        self._optima: dict[Direction, Point] = {}
        self._alone_until, self._owed_seconds = math.inf, 0.0

    def settle_betas(self) -> None:
        if not self._open_levels():
            return
        if self._relaxation.quadratic_search:
            alone = min(_ALONE_SECONDS, self._clock.left / 10)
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
        levels = set(range(len(bounds.betas))) - bounds.settled
        return sorted(levels, key=bounds.k_alphas.__getitem__)

    def _advance_levels(self) -> None:
        """Bound one node for each level that is not proven yet."""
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

    def _tree(self, goal: SearchGoal, interval: Interval) -> SearchTree:
        return SearchTree(goal, self._steps, self._relaxation, interval)

    def _advance(self, tree: SearchTree) -> None:
        self._clock.check()
        if not tree.is_done:
            self._optimum.seconds = self._clock.left / 5
            tree.step()
            self._heuristics.consider(tree)

    def _minimise(self, direction: Direction) -> Point:
        if direction in self._optima:
            return self._optima[direction]
        if direction != MEAN_ONLY or not self._has_least_mean:
            if self._relaxation.quadratic_search:
                self._search_quadratic(direction)
            else:
                tree = self._tree(DirectionGoal(self._bounds, direction), (0.0, 0.0))
                while not tree.is_done:
                    self._advance(tree)
        return self._optima.setdefault(direction, self._bounds.cheapest_point(direction))

    def _search_quadratic(self, direction: Direction) -> None:
        bounds, steps, goal = self._bounds, self._steps, DirectionGoal(self._bounds, direction)
        linear = goal.per_mean * steps.means + goal.per_variance * steps.variance.diagonal
        start, constant = bounds.cheapest_in(direction)[1], goal.per_mean * steps.fixed_mean
        advance = self._quadratic_search(linear, goal.per_variance, steps.forced, start)
        is_over = False
        while not is_over:
            self._clock.check()
            started = self._clock.elapsed
            is_over, found = advance(goal.cutoff() - constant)
            if found is not None:
                self._relaxation.offer(found)
            if started > self._alone_until:
                self._share_time(self._clock.elapsed - started)

    def _share_time(self, seconds: float) -> None:
        """Give the search for each level as long as the problem's own has just had."""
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
    def _heuristics(self) -> "Heuristics":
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
    def _quadratic_search(self) -> QuadraticSearch:
        assert self._relaxation.quadratic_search
        return self._relaxation.quadratic_search(self._steps.variance.factors)


class _AllSettled(Exception):
    """The search for each level has finished before the problem's own search."""


class Heuristics:
    """What a tree gets besides its nodes, in a share of the time: solutions and a stronger root."""

    def __init__(self, steps: FrankWolfe, relaxation: Relaxation, optimum: LinearOptimum) -> None:
        self._steps, self._clock, self._optimum = steps, relaxation.clock, optimum
        self._solver = relaxation if relaxation.is_integral else optimum
        self._spent: dict[SearchTree, float] = {}
        self._calls: dict[SearchTree, int] = {}
        self._roots: dict[SearchTree, Iterate | None] = {}

    def consider(self, tree: SearchTree) -> None:
        """Run a heuristic if the tree's share of time allows. Call this after each of its steps."""
        spent, started = self._spent.get(tree, 0.0), self._clock.elapsed
        if tree.latest is None or tree.is_done or spent > _SHARE_OF_TIME * tree.seconds:
            return
        calls = self._calls[tree] = self._calls.get(tree, -1) + 1
        if self._solver is tree.relaxation:
            self._round(tree, calls)
        else:
            self._optimum.seconds = min(self._clock.left / 20, _MOST_SECONDS)
            start = self._steps.start._replace(slope=tree.latest.iterate.slope)
            root = self._roots.setdefault(tree, start)
            if root is not None and calls % 3 != 1:
                self._strengthen_root(tree, root)
            else:
                self._round(tree, calls)
        self._spent[tree] = spent + self._clock.elapsed - started

    def _strengthen_root(self, tree: SearchTree, iterate: Iterate) -> None:
        """A Frank-Wolfe step over real solutions, which bound better than a linear program's."""
        goal, steps = tree.goal, self._steps
        convex = goal.relaxed(tree.interval)
        descent = steps.descend(self._optimum, convex, steps.forced, iterate, goal.cutoff, 1)
        tree.root_bound = max(tree.root_bound, descent.bound)
        can_gain = descent.cost - tree.bound > 0.1 * (goal.cutoff() - tree.bound)
        self._roots[tree] = descent.iterate if can_gain else None

    def _round(self, tree: SearchTree, calls: int) -> None:
        """Solve under the tangent's costs, plus what each element's own move to 0 or 1 would add.

        That second term pulls towards the node's mixture. Its weight varies from call to call.
        """
        assert tree.latest is not None
        steps, (fixed, interval, iterate) = self._steps, tree.latest
        if not iterate.vertices:
            return
        convex, amounts = tree.goal.relaxed(interval), iterate.amounts(len(steps.means))
        curvature = convex.penalty.factor
        if not convex.penalty.is_squared:
            exposures = amounts @ steps.variance.factors
            variance = exposures @ exposures + amounts @ steps.variance.diagonal
            curvature /= 2 * math.sqrt(max(variance, np.median(steps.squares))) or 1.0
        pull = 2.0 ** (3 - 6 * ((0.5 + calls * _GOLDEN) % 1))
        costs = steps.tangent(convex, iterate.slope)[0]
        costs += pull * curvature * steps.squares * (1 - 2 * amounts)
        steps.visit(self._solver, self._solver.cheapest(costs, convex.per_mean, fixed))

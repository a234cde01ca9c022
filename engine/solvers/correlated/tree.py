"""Best-first branch and bound for one goal. It can stop after any node, with a valid bound.

A goal is g at one level, or the linear cost of one direction. Both are relaxed to a linear cost
plus a convex penalty on a vector that is linear in x. Amounts are floats in the user's scale, with
the engine's sign.
"""

import heapq
import itertools
import math
from typing import NamedTuple, Protocol

import numpy as np

from ...model.bounds import Bounds
from ...model.geometry import Direction
from ...problems.relaxation import Fixed, Relaxation
from .frank_wolfe import INTEGRALITY_TOLERANCE, Convex, Descent, FrankWolfe, Iterate, Penalty

TOLERANCE = 2e-10
"""A part of the search is dropped if it cannot save more than this share of the best cost."""

Interval = tuple[float, float]
"""The range of d · x, the variance's linear part, in a part of the search."""
_MOST_STEPS = 40
# If reduced costs fix this share of a node's free elements, it is bounded again before branching.
_MUCH_FIXED = 0.3
# The interval is split if the secant loses this share of the gap between bound and cutoff.
_LOOSE_SECANT = 0.2
_NOISE = 1e-11


class SearchGoal(Protocol):
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this has nothing better than the best."""
        ...

    def relaxed(self, interval: Interval) -> Convex:
        """A convex function that is at most the goal for each solution within the interval."""
        ...

    def value(self, mean: float, variance: float) -> float: ...


class LevelGoal:
    def __init__(self, bounds: Bounds, index: int) -> None:
        self._bounds, self._index, self._k = bounds, index, bounds.k_alphas[index]

    def cutoff(self) -> float:
        costs, best = self._bounds.cost_model, self._bounds.best[self._index]
        cost = costs.cost(best, self._k)
        return cost - TOLERANCE * max(abs(cost), cost - costs.means.amount(best[0]))

    def relaxed(self, interval: Interval) -> Convex:
        """The deviation is the length of (√s, Fᵀx), and in the interval √s is above its secant."""
        low, high = map(math.sqrt, interval)
        gradient = 1 / (low + high) if high else 0.0
        return Convex(1.0, 0.0, Penalty(self._k, False), low * high * gradient, gradient)

    def value(self, mean: float, variance: float) -> float:
        return mean + self._k * math.sqrt(variance)


class DirectionGoal:
    def __init__(self, bounds: Bounds, direction: Direction) -> None:
        self._bounds, self._direction = bounds, direction
        units = bounds.cost_model.means.unit, bounds.cost_model.variances.unit
        weights = [part / unit for part, unit in zip(direction, units, strict=True)]
        self.scale = max(weights)
        """The direction's value of a point is this times the goal's."""
        self.per_mean, self.per_variance = (float(weight / self.scale) for weight in weights)

    def cutoff(self) -> float:
        costs, best = self._bounds.cost_model, self._bounds.cheapest_point(self._direction)
        mean = self.per_mean * costs.means.amount(best[0])
        variance = self.per_variance * costs.variances.amount(best[1])
        return mean + variance - TOLERANCE * max(abs(mean), variance)

    def relaxed(self, interval: Interval) -> Convex:
        return Convex(self.per_mean, self.per_variance, Penalty(self.per_variance, True))

    def value(self, mean: float, variance: float) -> float:
        return self.per_mean * mean + self.per_variance * variance


class Node(NamedTuple):
    bound: float
    number: int
    """A falling number, so that the latest node comes first among equal bounds."""
    packed: np.ndarray
    """The fixed elements, as bits."""
    interval: Interval
    iterate: Iterate


class BoundedNode(NamedTuple):
    """A node after its bound was worked out."""

    fixed: Fixed
    interval: Interval
    iterate: Iterate


class SearchTree:
    def __init__(
        self, goal: SearchGoal, steps: FrankWolfe, relaxation: Relaxation, interval: Interval
    ) -> None:
        self.goal, self._steps, self.relaxation = goal, steps, relaxation
        self._numbers, self._size = itertools.count(0, -1), len(steps.means)
        self._open: list[Node] = []
        self._add(-math.inf, steps.forced, interval, steps.start)
        self.latest: BoundedNode | None = None
        """The last node that stayed open, for heuristics to start from."""
        self.interval, self.root_bound = interval, -math.inf
        self.seconds = 0.0
        """How long the tree's steps have taken."""

    @property
    def bound(self) -> float:
        """No solution that is better than the best so far lies below this."""
        return max(self._open[0].bound, self.root_bound) if self._open else math.inf

    @property
    def is_done(self) -> bool:
        return self.bound >= self.goal.cutoff()

    def start_from(self, iterate: Iterate) -> None:
        """Take the vertices that a similar goal has found. Call this before the first step."""
        self._open[0] = self._open[0]._replace(iterate=iterate)

    def step(self) -> None:
        """Bound the open node with the least bound, and drop it or split it."""
        started = self.relaxation.clock.elapsed
        self._step()
        self.seconds += self.relaxation.clock.elapsed - started

    def _step(self) -> None:
        node, relaxation = self._open[0], self.relaxation
        fixed = Fixed(*np.unpackbits(node.packed, axis=1, count=self._size).view(np.bool_))
        if not fixed.free.any():
            relaxation.offer(fixed.included)
            # A check of the choice that ran out of time has not ruled it out.
            relaxation.clock.check()
            heapq.heappop(self._open)
            return
        convex, cutoff = self.goal.relaxed(node.interval), self.goal.cutoff
        steps = 1 if relaxation.is_slow else _MOST_STEPS
        descent = self._steps.descend(relaxation, convex, fixed, node.iterate, cutoff, steps)
        heapq.heappop(self._open)
        if (bound := max(node.bound, descent.bound)) >= cutoff():
            return
        narrowed = _by_reduced_costs(fixed, descent, cutoff())
        self.latest = BoundedNode(narrowed, node.interval, descent.iterate)
        is_unfinished = relaxation.is_slow and not descent.has_converged
        if is_unfinished or narrowed.free.sum() <= (1 - _MUCH_FIXED) * fixed.free.sum():
            self._add(bound, narrowed, node.interval, descent.iterate)
            return
        for part in self._parts(narrowed, node.interval, descent):
            self._add(bound, *part, descent.iterate)

    def _add(self, bound: float, fixed: Fixed, interval: Interval, iterate: Iterate) -> None:
        packed = np.packbits(fixed, axis=1)
        heapq.heappush(self._open, Node(bound, next(self._numbers), packed, interval, iterate))

    def _parts(
        self, fixed: Fixed, interval: Interval, descent: Descent
    ) -> list[tuple[Fixed, Interval]]:
        amounts, free = descent.iterate.amounts(self._size), fixed.free
        spread = (amounts * (1 - amounts) - INTEGRALITY_TOLERANCE).clip(min=0) * free
        if (middle := self._split_point(interval, descent, bool(spread.any()))) is not None:
            return [(fixed, (interval[0], middle)), (fixed, (middle, interval[1]))]
        # Without a fraction, the gap comes from a negative cost or from an infeasible optimum.
        negative = -descent.costs.clip(max=0) * (free & (amounts < 0.5))
        scores = spread * np.sqrt(self._steps.squares), spread, negative, amounts * free, free
        is_it = np.arange(self._size) == next(score for score in scores if score.any()).argmax()
        return [
            (Fixed(fixed.included, fixed.excluded | is_it), interval),
            (Fixed(fixed.included | is_it, fixed.excluded), interval),
        ]

    def _split_point(self, interval: Interval, descent: Descent, is_mixed: bool) -> float | None:
        """Where to split the range of the variance's linear part, if that is worth a node."""
        vertices, weights, _ = descent.iterate
        diagonal = float(weights @ [each.diagonal for each in vertices])
        if not vertices or not interval[0] < diagonal < interval[1]:
            return None
        exposures = weights @ np.array([each.exposures for each in vertices])
        mean = float(weights @ [each.mean for each in vertices])
        loss = self.goal.value(mean, diagonal + float(exposures @ exposures)) - descent.cost
        gap = self.goal.cutoff() - descent.bound
        if loss <= max(_LOOSE_SECANT * gap, _NOISE * abs(descent.cost)):
            return None
        low, high = map(math.sqrt, interval)
        margin = (high - low) / 4 * is_mixed
        return min(max(diagonal, (low + margin) ** 2), (high - margin) ** 2)


def _by_reduced_costs(fixed: Fixed, descent: Descent, cutoff: float) -> Fixed:
    """The fixed elements, and each one whose other state would lift the bound to the cutoff."""
    if descent.reduced_costs is None:
        return fixed
    reduced, gap = descent.reduced_costs() * (1 - _NOISE), cutoff - descent.bound
    return Fixed(
        fixed.included | (fixed.free & (reduced < -gap)),
        fixed.excluded | (fixed.free & (reduced > gap)),
    )

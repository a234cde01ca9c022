"""What a branch and bound minimises: g at one level, or the linear cost of one direction.

Both are relaxed to a linear cost plus a convex penalty on a vector that is linear in x. Amounts are
floats in the user's scale, with the engine's sign.

The best convex combination of a few vertices: the correction step of Frank-Wolfe.

Vertex j has a linear cost lⱼ and a vector zⱼ. Weights λ cost Σλⱼlⱼ + φ(|Σλⱼzⱼ|), where φ is a
multiple either of the length or of its square. As in Wolfe's algorithm for the nearest point, each
round finds the best weights of any sign, and drops the first vertex whose weight reaches 0.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ...model.bounds import Bounds
from ...model.geometry import Direction
from ...problems.relaxation import Floats

_RIDGE = 1e-13
# A length has no gradient at 0, which a perfect hedge can reach, so it is rounded off there.
_SMOOTHING = 1e-7


class Penalty(NamedTuple):
    """φ: `factor` times the length of a vector, or times its square."""

    factor: float
    is_squared: bool

    def of(self, vector: Floats) -> float:
        square = float(vector @ vector)
        return self.factor * (square if self.is_squared else math.sqrt(square))

    def conjugate(self, slope: Floats) -> float:
        """φ(z) ≥ slope · z − this, for any z and any slope that `best_mixture` returns."""
        return float(slope @ slope) / (4 * self.factor) if self.is_squared and self.factor else 0.0


class Mixture(NamedTuple):
    weights: Floats
    slope: Floats
    """The gradient of φ there."""
    cost: float


def best_mixture(linear: Floats, vectors: Floats, weights: Floats, penalty: Penalty) -> Mixture:
    """Starts from these weights. The vertices that it drops get the weight 0."""
    if penalty.factor == 0 or not vectors.any():
        best = np.arange(len(linear)) == linear.argmin()
        return Mixture(best * 1.0, np.zeros(vectors.shape[1]), float(linear.min()))
    weights, active = weights.copy(), np.arange(len(linear))
    while True:
        change, slope = _towards_best(linear[active], vectors[active], weights[active], penalty)
        falling = np.flatnonzero(change < 0)
        room = weights[active[falling]] / -change[falling]
        if slope is not None and room.min(initial=1) >= 1:
            weights[active] = (weights[active] + change).clip(min=0)
            return Mixture(weights, slope, float(linear @ weights) + penalty.of(weights @ vectors))
        weights[active] = (weights[active] + room.min() * change).clip(min=0)
        weights[active[falling[room.argmin()]]] = 0
        active = np.delete(active, falling[room.argmin()])


def _towards_best(
    linear: Floats, vectors: Floats, weights: Floats, penalty: Penalty
) -> tuple[Floats, Floats | None]:
    """The change to the best weights that add up to 1, and the gradient of φ there.

    If the cost falls without limit, the change is a direction in which it does, with no gradient.
    """
    edges, rises = vectors[1:] - vectors[0], linear[1:] - linear[0]
    size = float(np.square(vectors).sum(axis=1).max()) or 1e-200
    gram = edges @ edges.T
    gram[np.diag_indices(len(gram))] += _RIDGE * (gram.diagonal() + _RIDGE * size)
    # The optimum lies on a ray: from the point nearest to 0, along the fall of the linear cost.
    to_nearest, descent = np.linalg.solve(gram, -np.column_stack([edges @ vectors[0], rises])).T
    nearest, fall = vectors[0] + to_nearest @ edges, float(-rises @ descent)
    if penalty.is_squared:
        length = 1 / (2 * penalty.factor)
    elif fall < penalty.factor**2:
        length = math.sqrt((nearest @ nearest + _SMOOTHING**2 * size) / (penalty.factor**2 - fall))
    else:
        return np.append(-descent.sum(), descent), None
    best, slope = to_nearest + length * descent, nearest / length + descent @ edges
    if not penalty.is_squared:
        slope *= penalty.factor / max(penalty.factor, math.sqrt(slope @ slope))
    return np.append(1 - best.sum(), best) - weights, slope


TOLERANCE = 2e-10
"""A part of the search is dropped if it cannot save more than this share of the best cost."""

Interval = tuple[float, float]
"""The range of d · x, the variance's linear part, in a part of the search."""


class Convex(NamedTuple):
    """For s = d · x: per_mean · mean + per_diagonal · s + penalty(intercept + gradient · s, Fᵀx)"""

    per_mean: float
    per_diagonal: float
    penalty: Penalty
    intercept: float = 0.0
    gradient: float = 0.0


class Goal(Protocol):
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

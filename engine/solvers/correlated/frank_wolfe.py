"""A bound on a convex function over a part of the search, by fully corrective Frank-Wolfe steps.

The function lies above each of its tangents, so the least linear cost under any tangent is a bound.
Each step takes the tangent at the best mixture of the optima found so far.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.bounds import Bounds
from ...problems.relaxation import Cheapest, Fixed, Floats, Relaxation, forced_in
from .variance import Variance

INTEGRALITY_TOLERANCE = 1e-6
_ROUNDING = 4e-15
# The steps end once they could close no more than this share of the gap to the cutoff.
_CLOSE_ENOUGH = 0.1
_STALLED = 1e-6
_FLATTER = 0.8, 0.6, 0.4, 0.2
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
        """φ(z) ≥ slope · z − this, for any z and any slope that `_best_mixture` returns."""
        return float(slope @ slope) / (4 * self.factor) if self.is_squared and self.factor else 0.0


class Convex(NamedTuple):
    """per_mean · mean + per_diagonal · s + penalty(intercept + gradient · s, Fᵀx), for s = d · x"""

    per_mean: float
    per_diagonal: float
    penalty: Penalty
    intercept: float = 0.0
    gradient: float = 0.0


class Vertex(NamedTuple):
    """An optimum of the relaxation under some linear cost."""

    elements: NDArray[np.int64]
    amounts: Floats
    mean: float
    diagonal: float
    exposures: Floats

    def fits(self, fixed: Fixed) -> bool:
        taken = self.amounts[fixed.included[self.elements]].sum()
        is_short = taken < fixed.included.sum() - INTEGRALITY_TOLERANCE
        return not is_short and not fixed.excluded[self.elements].any()


class Iterate(NamedTuple):
    """Where the steps stand: a mixture of vertices, and the tangent to take next."""

    vertices: tuple[Vertex, ...]
    weights: Floats
    slope: Floats

    def within(self, fixed: Fixed) -> "Iterate":
        kept = [index for index, vertex in enumerate(self.vertices) if vertex.fits(fixed)]
        weights = self.weights[kept] / (self.weights[kept].sum() or 1)
        return Iterate(tuple(self.vertices[index] for index in kept), weights, self.slope)

    def amounts(self, size: int) -> Floats:
        amounts = np.zeros(size)
        for vertex, weight in zip(self.vertices, self.weights, strict=True):
            amounts[vertex.elements] += weight * vertex.amounts
        return amounts


class Descent(NamedTuple):
    bound: float
    iterate: Iterate
    cost: float
    """The function's value at the iterate; infinite if it has no vertices."""
    costs: Floats
    """The linear costs that gave the bound."""
    reduced_costs: Callable[[], Floats] | None
    has_converged: bool = False


class Mixture(NamedTuple):
    weights: Floats
    slope: Floats
    """The gradient of φ there."""
    cost: float


class FrankWolfe:
    def __init__(self, bounds: Bounds, variance: Variance) -> None:
        means = bounds.cost_model.means
        self.means, self.fixed_mean = means.amounts(means.counts), means.amount(means.base)
        self.variance, self.forced = variance, forced_in(bounds.instance)
        self.squares = np.einsum("ij,ij->i", variance.factors, variance.factors)
        """The diagonal of FFᵀ."""
        self.start = Iterate((), np.zeros(0), np.zeros(1 + variance.factors.shape[1]))
        self._offered: set[int] = set()

    def descend(
        self,
        relaxation: Relaxation,
        convex: Convex,
        fixed: Fixed,
        iterate: Iterate,
        cutoff: Callable[[], float],
        most_steps: int,
    ) -> Descent:
        """Take up to `most_steps`, and fewer if the bound reaches the cutoff or plainly won't."""
        iterate, cost = self._corrected(convex, iterate.within(fixed))
        best = Descent(-math.inf, iterate, cost, self.means, None)

        def try_slope(slope: Floats) -> Vertex | None:
            nonlocal best
            costs, constant = self.tangent(convex, slope)
            cheapest = relaxation.cheapest(costs, convex.per_mean, fixed)
            vertex = self.visit(relaxation, cheapest)
            bound = constant + cheapest.bound - self._error_bound(convex, slope, vertex)
            if bound > best.bound:
                best = Descent(bound, iterate, cost, costs, cheapest.reduced_costs)
            return None if best.bound >= cutoff() or relaxation.clock.is_over else vertex

        has_converged = False
        for _ in range(most_steps):
            if has_converged := (vertex := try_slope(iterate.slope)) is None:
                break
            weights = np.append(iterate.weights, 0.0 if iterate.vertices else 1.0)
            widened, before = Iterate((*iterate.vertices, vertex), weights, iterate.slope), cost
            iterate, cost = self._corrected(convex, widened)
            if has_converged := cost - best.bound <= _CLOSE_ENOUGH * (cutoff() - best.bound):
                break
            if has_converged := cost >= before - _STALLED * (cost - best.bound):
                # A relaxation that clips negative costs loses less under a flatter tangent.
                for share in () if relaxation.is_slow else _FLATTER:
                    if try_slope(share * iterate.slope) is None:
                        break
                break
        return best._replace(iterate=iterate, cost=cost, has_converged=has_converged)

    def tangent(self, convex: Convex, slope: Floats) -> tuple[Floats, float]:
        """The linear costs, and the constant, of a plane that lies below the function."""
        per_diagonal = convex.per_diagonal + slope[0] * convex.gradient
        costs = convex.per_mean * self.means + per_diagonal * self.variance.diagonal
        constant = convex.per_mean * self.fixed_mean + slope[0] * convex.intercept
        return costs + self.variance.factors @ slope[1:], constant - convex.penalty.conjugate(slope)

    def visit(self, relaxation: Relaxation, cheapest: Cheapest) -> Vertex | None:
        """The relaxation's optimum as a vertex. If it is a new choice, it goes to the bounds."""
        if (amounts := cheapest.amounts) is None:
            return None
        vertex, chosen = self.vertex_of(amounts, cheapest.other_cost), amounts > 0.5
        is_whole = (np.abs(vertex.amounts - chosen[vertex.elements]) < INTEGRALITY_TOLERANCE).all()
        if is_whole and (key := hash(np.packbits(chosen).tobytes())) not in self._offered:
            self._offered.add(key)
            if self.forced.allows(chosen):
                relaxation.offer(chosen)
        return vertex

    def vertex_of(self, amounts: Floats, other_cost: float) -> Vertex:
        elements = np.flatnonzero(amounts > 0)
        taken = amounts[elements]
        mean = self.fixed_mean + other_cost + float(taken @ self.means[elements])
        diagonal = float(taken @ self.variance.diagonal[elements])
        return Vertex(elements, taken, mean, diagonal, taken @ self.variance.factors[elements])

    def _corrected(self, convex: Convex, iterate: Iterate) -> tuple[Iterate, float]:
        if not (vertices := iterate.vertices):
            return iterate, math.inf
        means, diagonals = np.array([(each.mean, each.diagonal) for each in vertices]).T
        linear = convex.per_mean * means + convex.per_diagonal * diagonals
        exposures = np.array([each.exposures for each in vertices])
        vectors = np.column_stack([convex.intercept + convex.gradient * diagonals, exposures])
        mixture = _best_mixture(linear, vectors, iterate.weights, convex.penalty)
        kept = np.flatnonzero(mixture.weights > 0)
        vertices = tuple(vertices[index] for index in kept)
        return Iterate(vertices, mixture.weights[kept], mixture.slope), mixture.cost

    def _error_bound(self, convex: Convex, slope: Floats, vertex: Vertex | None) -> float:
        """What rounding may have cost the bound, where large terms cancel as in a hedge."""
        if vertex is None:
            return 0.0
        means = convex.per_mean * np.abs(self.means[vertex.elements]).sum()
        risks = math.sqrt(slope @ slope) * np.sqrt(self.squares[vertex.elements]).sum()
        return _ROUNDING * float(means + risks)


def _best_mixture(linear: Floats, vectors: Floats, weights: Floats, penalty: Penalty) -> Mixture:
    """The best convex combination of a few vertices, from these weights on: the correction step.

    Vertex j has a linear cost lⱼ and a vector zⱼ. Weights λ cost Σλⱼlⱼ + φ(|Σλⱼzⱼ|). As in Wolfe's
    algorithm for the nearest point, each round finds the best weights of any sign, and drops the
    first vertex whose weight reaches 0.
    """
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

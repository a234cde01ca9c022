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
from .goals import Convex, best_mixture
from .variance import Variance

INTEGRALITY_TOLERANCE = 1e-6
_ROUNDING = 4e-15
# The steps end once they could close no more than this share of the gap to the cutoff.
_CLOSE_ENOUGH = 0.1
_STALLED = 1e-6
_FLATTER = 0.8, 0.6, 0.4, 0.2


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
        """It ends early if the bound reaches the cutoff, or plainly never will."""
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
        mixture = best_mixture(linear, vectors, iterate.weights, convex.penalty)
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

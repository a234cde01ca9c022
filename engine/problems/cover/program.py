"""A cover with the costs of one direction, which reports what is found to the bounds."""

import math
from fractions import Fraction

import numpy as np

from ...model.bounds import Bounds
from ...model.geometry import Direction, Line
from .estimates import completed, greedy, least_shares
from .reduction import Cover, Flags

BOUND_MARGIN = 1e-9
"""Bounds are worked out in floats, and lowered by this part of themselves."""


class Program:
    def __init__(self, bounds: Bounds, cover: Cover, direction: Direction) -> None:
        """The cover must have kept an optimum of this direction."""
        self.bounds, self.cover, self.direction = bounds, cover, direction
        costs = direction.costs(bounds.weights)
        self.costs, self._forced_cost = costs[cover.nodes], float(costs[cover.forced].sum())

    def on(self, cover: Cover) -> "Program":
        return Program(self.bounds, cover, self.direction)

    def estimate(self) -> None:
        self.add_solution(greedy(self.cover, self.costs))
        self.add_bound(float(least_shares(self.cover, self.costs).sum()))

    def best_known(self) -> Flags:
        """The best solution so far, mended where it has columns that this cover lacks."""
        chosen = self.bounds.cheapest_in(self.direction)[1]
        return completed(self.cover, self.costs, chosen[self.cover.nodes])

    def ceiling(self) -> float:
        """What the best solution so far costs beyond the forced columns, rounded up."""
        value = self.direction.value(self.bounds.cheapest_in(self.direction)[0])
        return value / self.direction.scale * (1 + BOUND_MARGIN) - self._forced_cost

    def add_solution(self, columns: Flags) -> None:
        chosen = np.zeros(self.bounds.instance.size, np.bool_)
        chosen[self.cover.forced] = chosen[self.cover.nodes[columns]] = True
        self.bounds.add_solution(chosen)

    def add_bound(self, bound: float) -> None:
        total = (self._forced_cost + (bound if 0 < bound < math.inf else 0)) * (1 - BOUND_MARGIN)
        self.bounds.add_line(Line(self.direction, int(Fraction(total) * self.direction.scale)))

"""Quick solutions and bounds for a cover, in plain numpy, and `Subproblem`, which reports them."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ....instances.model.graphs import component_roots
from ...model.bounds import Bounds
from ...model.geometry import Direction, Line
from .reduction import Cover, Flags

Floats = NDArray[np.float64]
BOUND_MARGIN = 1e-9
"""Bounds are worked out in floats, and lowered by this part of themselves."""


class Subproblem:
    """A cover under one direction's costs. It must have kept an optimum of that direction."""

    def __init__(self, bounds: Bounds, cover: Cover, direction: Direction) -> None:
        self.bounds, self.cover, self.direction = bounds, cover, direction
        costs = direction.costs(bounds.cost_model)
        self.costs, self._forced_cost = costs[cover.elements], float(costs[cover.forced].sum())

    def on(self, cover: Cover) -> "Subproblem":
        return Subproblem(self.bounds, cover, self.direction)

    def estimate(self) -> None:
        self.add_solution(greedy(self.cover, self.costs))
        self.add_bound(float(least_costs_per_row(self.cover, self.costs).sum()))

    def best_known(self) -> Flags:
        """The best solution so far, repaired if it uses columns that this cover lacks."""
        chosen = self.bounds.cheapest_in(self.direction)[1]
        return completed(self.cover, self.costs, chosen[self.cover.elements])

    def upper_bound(self) -> float:
        """What the best solution so far costs beyond the forced columns, rounded up."""
        value = self.direction.value(self.bounds.cheapest_in(self.direction)[0])
        return value / self.direction.scale * (1 + BOUND_MARGIN) - self._forced_cost

    def add_solution(self, columns: Flags) -> None:
        chosen = np.zeros(self.bounds.instance.size, np.bool_)
        chosen[self.cover.forced] = chosen[self.cover.elements[columns]] = True
        self.bounds.add_solution(chosen)

    def add_bound(self, bound: float) -> None:
        total = (self._forced_cost + (bound if 0 < bound < math.inf else 0)) * (1 - BOUND_MARGIN)
        self.bounds.add_line(Line(self.direction, int(Fraction(total) * self.direction.scale)))


def least_costs_per_row(cover: Cover, costs: Floats) -> Floats:
    """Each row's least cost per row among its columns. Their sum is a lower bound."""
    return np.minimum.reduceat((costs / cover.column_sizes)[cover.columns], cover.row_starts[:-1])


def lagrangian_bound(cover: Cover, costs: Floats, duals: Floats) -> float:
    """A lower bound from any dual values ≥ 0: their sum, plus all negative reduced costs."""
    dual_sums = np.bincount(cover.columns, duals[cover.rows], len(costs))
    return float(duals.sum() - (dual_sums - costs).clip(min=0).sum())


def rounded(cover: Cover, merits: Floats) -> Flags:
    """The cover in which each row takes its column of most merit."""
    chosen = np.zeros(len(merits), np.bool_)
    chosen[_best_columns(cover, merits)] = True
    return chosen


def completed(cover: Cover, costs: Floats, chosen: Flags) -> Flags:
    """The choice, plus each uncovered row's column of least cost per row."""
    chosen, is_uncovered = chosen.copy(), ~cover.covered_by(chosen)
    if is_uncovered.any():
        chosen[_best_columns(cover, -costs / cover.column_sizes)[is_uncovered]] = True
    return chosen


def greedy(cover: Cover, costs: Floats) -> Flags:
    """A cover that costs at most the optimum times the size of the largest column."""
    return rounded(cover, -costs / cover.column_sizes)


def recombined(cover: Cover, costs: Floats, first: Flags, second: Flags) -> Flags:
    """The cheaper of two covers in each independent group of the columns in which they differ."""
    differs = first != second
    entries = differs[cover.columns] & ~cover.covered_by(first & second)[cover.rows]
    groups = column_groups(cover, entries)
    savings = np.bincount(groups, np.where(first, costs, -costs) * differs)
    return np.where(savings[groups] > 0, second, first)


def column_groups(cover: Cover, entries: Flags | slice = slice(None)) -> NDArray[np.int32]:
    """The lowest column that these entries connect each column with."""
    rows, columns = cover.rows[entries], cover.columns[entries].astype(np.int32)
    links = np.flatnonzero(rows[1:] == rows[:-1])
    return component_roots(len(cover.elements), np.c_[columns[links], columns[links + 1]])


def _best_columns(cover: Cover, merits: Floats) -> NDArray[np.int64]:
    offered = merits[cover.columns]
    best = np.flatnonzero(
        offered == np.maximum.reduceat(offered, cover.row_starts[:-1])[cover.rows]
    )
    return cover.columns[best[np.diff(cover.rows[best], prepend=-1) > 0]]

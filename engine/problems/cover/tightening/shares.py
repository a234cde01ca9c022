"""Lagrangian decomposition: the cost of a column that is set aside is split among its rows.

A row that the blocks leave uncovered pays the smallest of its shares. The cheapest choice of that
kind is a lower bound, however the costs are split. Where only some of a column's rows pay for it,
a subgradient step moves more of its cost to those rows, which raises the bound.
"""

import numpy as np

from ....search.core.arrays import Flags, Floats
from ..reduction import Cover
from .elimination import Elimination
from .tree import Plan

# A step is a fraction of an even share. It grows while it keeps its sign, and shrinks otherwise.
_FIRST_STEP, _LEAST_FIRST_STEP, _LARGEST_STEP = 0.12, 0.03, 0.5
_GROWTH, _SHRINKAGE = 1.15, 0.6
_TINY = 1e-300


class Shares:
    """A share and a step for each entry of the cover. They last from one plan to the next."""

    def __init__(self, cover: Cover, costs: Floats, duals: Floats) -> None:
        self.cover, self.costs = cover, costs
        entry_duals = duals[cover.rows]
        self.reduced_costs = costs - np.bincount(cover.columns, entry_duals)
        even_rests = self.reduced_costs.clip(min=0) / cover.column_sizes
        self.amounts = entry_duals + even_rests[cover.columns]
        self.steps = np.full(len(entry_duals), _FIRST_STEP, np.float32)


class Ascent:
    """Raises the bound of one plan."""

    def __init__(self, shares: Shares, plan: Plan) -> None:
        cover = shares.cover
        self._shares, self._blocks = shares, Elimination(plan, shares.costs)
        self._entries = np.flatnonzero(plan.is_aside[cover.columns])
        self._rows = cover.rows[self._entries]
        self._row_starts = np.flatnonzero(np.diff(self._rows, prepend=-1))
        self._aside = np.flatnonzero(plan.is_aside)
        self._columns = (np.cumsum(plan.is_aside) - 1)[cover.columns[self._entries]]
        self._costs, self._sizes = shares.costs[self._aside], cover.column_sizes[self._aside]
        self._even = (self._costs / self._sizes)[self._columns]
        self._amounts = self._fitted(shares.amounts[self._entries])
        self._steps = shares.steps[self._entries].clip(min=_LEAST_FIRST_STEP)
        self._signs = np.zeros(len(self._entries), np.int8)
        self._paid = np.zeros(len(self._aside))

    def step(self) -> float:
        """The bound of the present shares, which then move."""
        penalties = np.full(self._shares.cover.row_count, np.inf)
        least_shares = np.minimum.reduceat(self._amounts, self._row_starts)
        penalties[self._rows[self._row_starts]] = least_shares
        bound = self._blocks.solve(penalties)
        pays = ~self._blocks.is_covered[self._rows] & (self._amounts == penalties[self._rows])
        self._paid = np.bincount(self._columns, pays, len(self._aside)) / self._sizes
        self._move(pays)
        return bound

    @property
    def choice(self) -> Floats:
        """The last step's choice. A column set aside has the part of its rows that paid for it."""
        choice = self._blocks.chosen.astype(np.float64)
        choice[self._aside] = self._paid
        return choice

    def finish(self) -> None:
        self._shares.amounts[self._entries] = self._amounts
        self._shares.steps[self._entries] = self._steps

    def _move(self, pays: Flags) -> None:
        disputed = np.flatnonzero(((self._paid > 0) & (self._paid < 1))[self._columns])
        signs, steps = np.where(pays[disputed], 1, -1), self._steps[disputed]
        steps *= np.array([_SHRINKAGE, 1, _GROWTH])[signs * self._signs[disputed] + 1]
        self._steps[disputed], self._signs[disputed] = steps.clip(max=_LARGEST_STEP), signs
        moved = self._amounts[disputed] + signs * steps * self._even[disputed]
        self._amounts[disputed] = moved.clip(min=0)
        self._amounts = self._fitted(self._amounts)

    def _fitted(self, amounts: Floats) -> Floats:
        """The shares, scaled so that those of each column add up to its cost."""
        totals = np.bincount(self._columns, amounts, len(self._aside))
        return amounts / totals.clip(min=_TINY)[self._columns] * self._costs[self._columns]

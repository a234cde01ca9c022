"""The cheapest choice of a plan's columns, by dynamic programming.

A row that no chosen column covers costs its penalty. All numbers are sums of costs, so no digits
are lost to cancellation.

A Lagrangian decomposition gives the penalties: the cost of a column that is set aside is split
among its rows, and a row that the blocks leave uncovered pays the smallest of its shares. The
cheapest choice of that kind is a lower bound, however the costs are split. Where only some of a
column's rows pay for it, a subgradient step moves more of its cost to them, which raises the bound.
"""

from typing import NamedTuple

import numpy as np

from ....search.compiler.kernels import Kernel, inlined
from ....search.core.arrays import Flags, Floats, Indices, unsigned
from ..reduction import Cover
from .tree import EliminationTree, Plan, plan_of

MOST_WIDTH = 20
MOST_WORK = 120_000_000
"""The most entries in all tables together. Each takes a byte, and some nanoseconds."""
# A step is a fraction of an even share. It grows while it keeps its sign, and shrinks otherwise.
_FIRST_STEP, _LEAST_FIRST_STEP, _LARGEST_STEP = 0.12, 0.03, 0.5
_GROWTH, _SHRINKAGE = 1.15, 0.6
_TINY = 1e-300


class Tables(NamedTuple):
    tree: EliminationTree
    costs: Floats
    """The cost of each step's column. `taken` is indexed by step too."""
    taken: Flags
    is_covered: Flags
    stack: Floats
    choices: Flags
    without: Floats
    """Scratch: the present step's table if its column is left out, and `within` if it is taken."""
    within: Floats
    places: Indices


class Elimination:
    def __init__(self, plan: Plan, costs: Floats) -> None:
        tree, longest = plan.tree, 1 << plan.tree.scopes.shape[1]
        self._column_count, row_count = len(costs), len(tree.nodes) - len(tree.order)
        self._tables = Tables(
            tree=tree,
            costs=costs[tree.order],
            taken=np.zeros(len(tree.order), np.bool_),
            is_covered=np.zeros(row_count, np.bool_),
            stack=np.empty(plan.stack_size),
            choices=np.empty(plan.work, np.bool_),
            without=np.empty(longest),
            within=np.empty(longest),
            places=np.empty(longest, np.uint32),
        )

    def solve(self, penalties: Floats) -> float:
        """The least cost. `chosen` and `is_covered` then tell how it is reached."""
        return _solve(self._tables, penalties)

    @property
    def is_covered(self) -> Flags:
        return self._tables.is_covered

    @property
    def chosen(self) -> Flags:
        chosen = np.zeros(self._column_count, np.bool_)
        chosen[self._tables.tree.order] = self._tables.taken
        return chosen


def narrow_optimum(cover: Cover, costs: Floats) -> Flags | None:
    """The cheapest cover, if its treewidth is so small that no column need be set aside."""
    plan = plan_of(cover, np.arange(len(costs)), MOST_WIDTH)
    if plan.is_aside.any() or plan.work > MOST_WORK:
        return None
    elimination = Elimination(plan, costs)
    elimination.solve(np.full(cover.row_count, np.inf))
    return elimination.chosen


@Kernel
def _solve(tables: Tables, penalties: Floats) -> float:
    nodes, step_count, total = tables.tree.nodes, len(tables.costs), 0.0
    for step in range(step_count):
        _fill_table(tables, penalties, step)
        if nodes[step].size == 0:
            total += tables.stack[nodes[step].table]
    for step in range(step_count - 1, -1, -1):
        _choose(tables, step)
    for row in range(len(penalties)):
        if nodes[step_count + row].size == 0:
            total += penalties[row]
    return float(total)


@inlined
def _fill_table(tables: Tables, penalties: Floats, step: int) -> None:
    nodes, without, within = tables.tree.nodes, tables.without, tables.within
    length, cost = 1 << nodes[step].size, tables.costs[step]
    for index in range(length):
        without[index], within[index] = 0.0, cost
    child = nodes[step].child
    while child >= 0:
        if child < len(tables.costs):
            _add_table(tables, child, nodes[step].size)
        else:
            penalty = float(penalties[child - len(tables.costs)])
            _add_penalty(without, (length - 1) & ~nodes[child].mask, penalty)
        child = nodes[child].sibling
    table, choices = nodes[step].table, nodes[step].choices
    for index in range(length):
        tables.choices[unsigned(choices + index)] = within[index] < without[index]
        tables.stack[unsigned(table + index)] = min(within[index], without[index])


@inlined
def _add_table(tables: Tables, child: int, bits: int) -> None:
    """Bit 0 of the child's index is the present column, and the others are those of its mask."""
    node, places = tables.tree.nodes[child], tables.places
    places[0], stride = node.table, 2
    for bit in range(bits):
        offset = stride * ((node.mask >> bit) & 1)
        stride += offset
        for index in range(1 << bit):
            places[unsigned((1 << bit) + index)] = places[index] + offset
    for index in range(1 << bits):
        tables.without[index] += tables.stack[places[index]]
        tables.within[index] += tables.stack[unsigned(places[index] + 1)]


@inlined
def _add_penalty(table: Floats, others: int, penalty: float) -> None:
    """Add a row's penalty to each entry whose chosen columns all lie in the mask `others`."""
    index = others
    while index:
        table[unsigned(index)] += penalty
        index = (index - 1) & others
    table[0] += penalty


@inlined
def _choose(tables: Tables, step: int) -> None:
    nodes, step_count, index = tables.tree.nodes, len(tables.costs), 0
    for bit in range(nodes[step].size):
        index |= int(tables.taken[tables.tree.scopes[step, bit]]) << bit
    taken = tables.taken[step] = tables.choices[nodes[step].choices + index]
    child = nodes[step].child
    while child >= 0:
        if child >= step_count:
            tables.is_covered[child - step_count] = taken or index & nodes[child].mask != 0
        child = nodes[child].sibling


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

"""The cheapest choice of a plan's columns, by dynamic programming.

A row that no chosen column covers costs its penalty. All numbers are sums of costs, so no digits
are lost to cancellation.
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

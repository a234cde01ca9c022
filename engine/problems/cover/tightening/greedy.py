"""A good cover of any size in little time: Chvátal's greedy algorithm, with weighted rows.

A row is worth the least cost per row among its columns. The algorithm takes the column with the
least cost per worth of the rows that it would newly cover, until all rows are covered. Then it
drops the columns that have become redundant, the dearest first.
"""

from typing import NamedTuple

import numpy as np

from ....search.compiler.kernels import Kernel, inlined
from ....search.core.arrays import Flags, Floats, Integers, Records, records
from ... import heap
from ..estimates import least_costs_per_row
from ..reduction import Cover, Incidence

_TINY = 1e-300


class GreedyCover(NamedTuple):
    incidence: Incidence
    costs: Floats
    rows: Records
    """What covering each row is `worth`, and how many chosen columns are its `coverers`."""
    chosen: Flags
    waiting: Records


def greedy_cover(cover: Cover, costs: Floats) -> Flags:
    rows = records(cover.row_count, worth=np.float64, coverers=np.int64)
    rows["worth"] = least_costs_per_row(cover, costs) + _TINY
    chosen = np.zeros(len(costs), np.bool_)
    greedy = GreedyCover(cover.incidence, costs, rows, chosen, heap.new(len(costs) + 1))
    _cover_all_rows(greedy)
    columns = np.flatnonzero(chosen)
    _drop_redundant(greedy, columns[np.argsort(-costs[columns], kind="stable")])
    return chosen


@Kernel
def _cover_all_rows(greedy: GreedyCover) -> None:
    """A column's ratio only rises, so it is worked out again only when the column comes first."""
    waiting, size = greedy.waiting, len(greedy.costs)
    for column in range(size):
        heap.push(waiting, column, greedy.costs[column] / _worth(greedy, column), column)
    while size > 0:
        column = waiting[0].label
        size -= 1
        heap.pop(waiting, size)
        worth = _worth(greedy, column)
        if worth > 0 and size > 0 and greedy.costs[column] / worth > waiting[0].key:
            heap.push(waiting, size, float(greedy.costs[column] / worth), column)
            size += 1
        elif worth > 0:
            _flip(greedy, column)


@Kernel
def _drop_redundant(greedy: GreedyCover, columns: Integers) -> None:
    starts, rows = greedy.incidence.column_starts, greedy.incidence.column_rows
    for column in columns:
        is_needed = False
        for entry in range(starts[column], starts[column + 1]):
            is_needed |= greedy.rows[rows[entry]].coverers == 1
        if not is_needed:
            _flip(greedy, column)


@inlined
def _worth(greedy: GreedyCover, column: int) -> float:
    starts, worth = greedy.incidence.column_starts, 0.0
    for entry in range(starts[column], starts[column + 1]):
        row = greedy.rows[greedy.incidence.column_rows[entry]]
        worth += row.worth * (row.coverers == 0)
    return worth


@inlined
def _flip(greedy: GreedyCover, column: int) -> None:
    starts, change = greedy.incidence.column_starts, -1 if greedy.chosen[column] else 1
    greedy.chosen[column] = change > 0
    for entry in range(starts[column], starts[column + 1]):
        greedy.rows[greedy.incidence.column_rows[entry]].coverers += change

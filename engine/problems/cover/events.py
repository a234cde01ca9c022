"""The events that give an offspring of a cover a chance, for the mutation `skipping`.

An offspring that only adds columns of positive mean is worse than its parent. An offspring that
removes a column is infeasible, unless it covers again each row that only this column covered. The
shortest such row is the column's *witness*, and the other columns of that row are its partners.
Two flips are events without a partner: removing a column that has no witness, and adding a column
whose mean is not positive.
"""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...model.costs.model import CostModel
from ...search.compiler.intrinsics import lowest_bit
from ...search.compiler.kernels import implements, inlined, subroutine
from ...search.core.arrays import Bits, Flags, Indices, Integers, has, pack, unsigned
from ...search.core.mutation import apply_flips
from ...search.core.skipping import ALONE, affected_by, events_holding, partner_at, partners_of
from . import violation
from .reduction import cover_of

# An element's key is its witness, or one of these.
_NO_EVENT, _ANY_FLIP = -1, -2
_NONE = -1


class CoverEvents(NamedTuple):
    covering: violation.Covering
    row_starts: Integers
    row_columns: Indices
    """The columns of each row, in rising order."""
    may_enter: Bits
    """The columns that may be added by themselves without making the offspring worse."""
    may_leave: Bits
    is_listed: Flags
    """Scratch, all False between calls."""


def build(instance: Instance, cost_model: CostModel) -> CoverEvents:
    cover = cover_of(instance)
    may_leave = np.ones(instance.size, np.bool_)
    may_leave[list(instance.included)] = False
    return CoverEvents(
        covering=violation.build(instance).data,
        row_starts=cover.row_starts,
        row_columns=cover.columns.astype(np.uint32),
        # More variance is no loss at K = 0, so only a positive mean makes an addition hopeless.
        may_enter=pack((cost_model.means.counts <= 0) & instance.allowed),
        may_leave=pack(may_leave),
        is_listed=np.zeros(instance.size, np.bool_),
    )


@inlined
def _sole_column(covering: violation.Covering, bits: Bits, row: int) -> int:
    """The row's only chosen column, or `_NONE`."""
    sole = _NONE
    index, stop = unsigned(covering.mask_starts[row]), covering.mask_starts[unsigned(row + 1)]
    while index < stop:
        word = covering.mask_words[index]
        chosen = bits[word] & covering.masks[index]
        if chosen != 0:
            if sole != _NONE or (chosen & (chosen - 1)) != 0:
                return _NONE
            sole = 64 * int(word) + lowest_bit(chosen)
        index += unsigned(1)
    return sole


@subroutine
def _partners_of_chosen(events: CoverEvents, bits: Bits, column: int) -> tuple[int, int]:
    covering = events.covering
    for row in covering.rows[covering.starts[column] : covering.starts[column + 1]]:
        if _sole_column(covering, bits, row) != _NONE:
            partners = events.row_starts[row + 1] - events.row_starts[row] - 1
            if partners >= ALONE:
                break
            return int(partners), int(row)
    return ALONE, _ANY_FLIP


@implements(partners_of, CoverEvents)
def _partners_of(events: CoverEvents, bits: Bits, column: int) -> tuple[int, int]:
    if not has(bits, column):
        return (ALONE, _ANY_FLIP) if has(events.may_enter, column) else (0, _NO_EVENT)
    if not has(events.may_leave, column):
        return 0, _NO_EVENT
    return _partners_of_chosen(events, bits, column)


@implements(partner_at, CoverEvents)
def _partner_at(events: CoverEvents, witness: int, column: int, index: int) -> int:
    place = events.row_starts[witness] + index
    return int(events.row_columns[place + int(events.row_columns[place] >= column)])


@implements(events_holding, CoverEvents)
def _events_holding(events: CoverEvents, key: int, column: int, flips: Integers) -> int:
    if key < 0:
        return int(key == _ANY_FLIP)
    holding = 0
    for other in flips:
        holding += int(other != column and _is_in_row(events, key, other))
    return holding


@inlined
def _is_in_row(events: CoverEvents, row: int, column: int) -> bool:
    place = events.row_starts[row]
    count = events.row_starts[row + 1] - place
    while count > 1:
        half = count >> 1
        place += half * int(events.row_columns[unsigned(place + half)] <= column)
        count -= half
    return events.row_columns[unsigned(place)] == column


@implements(affected_by, CoverEvents)
def _affected_by(events: CoverEvents, bits: Bits, flips: Integers, found: Integers) -> int:
    """The flipped columns, and each column that alone covered a row of an added column."""
    covering, count = events.covering, 0
    apply_flips(bits, flips)
    for column in flips:
        count = _listed(events, found, count, column)
        if not has(bits, column):
            for row in covering.rows[covering.starts[column] : covering.starts[column + 1]]:
                count = _listed(events, found, count, _sole_column(covering, bits, row))
    apply_flips(bits, flips)
    for column in found[:count]:
        events.is_listed[column] = False
    return count


@inlined
def _listed(events: CoverEvents, found: Integers, count: int, column: int) -> int:
    if column == _NONE or events.is_listed[column]:
        return count
    events.is_listed[column], found[count] = True, column
    return count + 1

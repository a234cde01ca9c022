"""The violation of a cover is the number of rows that no chosen column covers.

It is found from the solution's bits alone, since a count for each row and member would cost a
large population gigabytes.
"""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...search.compiler.intrinsics import lowest_bit
from ...search.compiler.kernels import implements, inlined
from ...search.core import constraint
from ...search.core.arrays import Bits, Flags, Indices, Integers, unsigned
from ...search.core.mutation import Offspring, apply_flips
from .reduction import cover_of


class Covering(NamedTuple):
    """Each column's rows as a list, and each row's columns as masks over a solution's words."""

    starts: Indices
    rows: Indices
    """Each column's shortest rows come first, being likeliest to lose their only chosen column."""
    mask_starts: Indices
    mask_words: Indices
    masks: Integers


def build(instance: Instance) -> constraint.Constraint:
    cover = cover_of(instance)
    rows, columns, row_starts = cover.rows, cover.columns, cover.row_starts
    words = columns >> 6
    new_mask = np.flatnonzero(np.r_[True, (np.diff(rows) != 0) | (np.diff(words) != 0)])
    by_column = np.argsort(columns * (instance.size + 1) + np.diff(row_starts)[rows], kind="stable")
    data = Covering(
        starts=np.r_[0, np.bincount(columns, minlength=instance.size).cumsum()].astype(np.uint32),
        rows=rows[by_column].astype(np.uint32),
        mask_starts=np.searchsorted(rows[new_mask], np.arange(len(row_starts))).astype(np.uint32),
        mask_words=words[new_mask].astype(np.uint32),
        masks=np.bitwise_or.reduceat(1 << (columns & 63), new_mask),
    )
    row_columns = columns.astype(np.uint32)

    def violation(chosen: Flags) -> float:
        return int((~np.logical_or.reduceat(chosen[row_columns], row_starts[:-1])).sum())

    return constraint.Constraint(data=data, violation=violation)


@inlined
def _is_covered(problem: Covering, bits: Bits, row: int) -> bool:
    index, stop = unsigned(problem.mask_starts[row]), problem.mask_starts[unsigned(row + 1)]
    while not bits[problem.mask_words[index]] & problem.masks[index]:
        index += unsigned(1)
        if index == stop:
            return False
    return True


@implements(constraint.repairs, Covering)
def _uncovered_rows(problem: Covering, bits: Bits, column: int, enough: float) -> int:
    found = 0
    index, stop = unsigned(problem.starts[unsigned(column)]), problem.starts[unsigned(column + 1)]
    while index < stop:
        if not _is_covered(problem, bits, problem.rows[index]):
            found += 1
            if found > enough:
                break
        index += unsigned(1)
    return found


@implements(constraint.is_too_small, Covering)
def _is_too_small(problem: Covering, size: int) -> bool:
    return False


@implements(constraint.violation_after, Covering)
def _violation_after(
    problem: Covering, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    if limit > 0:
        return constraint.violation_flip_by_flip(problem, bits, child, before, limit)
    apply_flips(bits, child.flips)
    violation = 0
    removed = child.removed
    while removed and not violation:
        violation = constraint.repairs(
            problem, bits, child.flips[unsigned(lowest_bit(removed))], 0.0
        )
        removed &= removed - 1
    apply_flips(bits, child.flips)
    return float(violation)

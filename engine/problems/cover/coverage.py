"""A set cover under change: who covers each row, and what each column would gain or lose."""

from typing import NamedTuple

import numpy as np

from ...search.compiler.kernels import inlined, subroutine, view
from ...search.core.arrays import Indices, Record, Records, record, records
from .reduction import Cover


class Coverage(NamedTuple):
    row_starts: Indices
    row_columns: Indices
    column_starts: Indices
    column_rows: Indices
    rows: Records
    """`coverers` counts a row's chosen columns. `sole_column` is their xor, valid if that is 1."""
    columns: Records
    """`score` sums the penalties of the rows that flipping the column would cover or uncover."""
    uncovered: Indices
    nearby: Indices
    """The columns that the present chain has flipped, or made cheaper to drop."""
    counts: Record


def new_coverage(cover: Cover) -> Coverage:
    row_count, column_count = cover.row_count, len(cover.elements)
    columns = records(
        column_count,
        score=np.int64,
        inverse_cost=np.float64,
        flipped_at=np.int32,
        element=np.uint32,
        chosen=np.bool_,
        is_nearby=np.bool_,
    )
    columns["element"] = cover.elements
    return Coverage(
        row_starts=cover.row_starts.astype(np.uint32),
        row_columns=cover.columns.astype(np.uint32),
        column_starts=cover.incidence.column_starts,
        column_rows=cover.incidence.column_rows,
        rows=records(
            row_count, coverers=np.int32, sole_column=np.uint32, penalty=np.int32, place=np.uint32
        ),
        columns=columns,
        uncovered=np.zeros(row_count, np.uint32),
        nearby=np.zeros(column_count, np.uint32),
        counts=record(uncovered=np.int64, nearby=np.int64, mean=np.int64, variance=np.int64),
    )


@view
def columns_of(coverage: Coverage, row: int) -> Indices:
    return coverage.row_columns[coverage.row_starts[row] : coverage.row_starts[row + 1]]


@view
def rows_of(coverage: Coverage, column: int) -> Indices:
    return coverage.column_rows[coverage.column_starts[column] : coverage.column_starts[column + 1]]


@inlined
def empty(coverage: Coverage) -> None:
    """Choose nothing, and give every row the penalty 1."""
    for index in range(len(coverage.rows)):
        row = coverage.rows[index]
        row.coverers, row.sole_column, row.penalty, row.place = 0, 0, 1, index
        coverage.uncovered[index] = index
    coverage.counts.uncovered = len(coverage.rows)
    for index in range(len(coverage.columns)):
        coverage.columns[index].score = len(rows_of(coverage, index))
        coverage.columns[index].chosen = False


@subroutine
def add(coverage: Coverage, column: int) -> None:
    gain = coverage.columns[column].score
    for index in rows_of(coverage, column):
        row = coverage.rows[index]
        if row.coverers == 0:
            adjust_scores(coverage, index, -row.penalty)
            coverage.counts.uncovered -= 1
            last = coverage.uncovered[coverage.counts.uncovered]
            coverage.uncovered[row.place] = last
            coverage.rows[last].place = row.place
        elif row.coverers == 1:
            coverage.columns[row.sole_column].score -= row.penalty
            note_nearby(coverage, row.sole_column)
        row.coverers += 1
        row.sole_column ^= column
    coverage.columns[column].score = gain
    coverage.columns[column].chosen = True


@subroutine
def remove(coverage: Coverage, column: int) -> None:
    loss = coverage.columns[column].score
    for index in rows_of(coverage, column):
        row = coverage.rows[index]
        row.coverers -= 1
        row.sole_column ^= column
        if row.coverers == 0:
            adjust_scores(coverage, index, row.penalty)
            row.place = coverage.counts.uncovered
            coverage.uncovered[row.place] = index
            coverage.counts.uncovered += 1
        elif row.coverers == 1:
            coverage.columns[row.sole_column].score += row.penalty
    coverage.columns[column].score = loss
    coverage.columns[column].chosen = False


@inlined
def adjust_scores(coverage: Coverage, row: int, change: int) -> None:
    for column in columns_of(coverage, row):
        coverage.columns[column].score += change


@inlined
def note_nearby(coverage: Coverage, column: int) -> None:
    if not coverage.columns[column].is_nearby:
        coverage.columns[column].is_nearby = True
        coverage.nearby[coverage.counts.nearby] = column
        coverage.counts.nearby += 1


@inlined
def best_to_add(coverage: Coverage, row: int, barred_since: int) -> int:
    """The row's column that gains most for its cost. Recently flipped columns come last."""
    best, best_value = 0, -2.0
    for index in columns_of(coverage, row):
        column = coverage.columns[index]
        value = column.score * column.inverse_cost if column.flipped_at < barred_since else -1.0
        if value > best_value or (
            value == best_value and column.flipped_at < coverage.columns[best].flipped_at
        ):
            best, best_value = int(index), value
    return best


@inlined
def best_to_remove(coverage: Coverage, barred: int) -> int:
    """The nearby chosen column that loses least for its cost, or −1."""
    best, best_value = -1, np.inf
    for index in coverage.nearby[: coverage.counts.nearby]:
        column = coverage.columns[index]
        if column.chosen and index != barred:
            # Of the columns that lose nothing, the dearest goes first.
            value = column.score * column.inverse_cost if column.score else -1 / column.inverse_cost
            if value < best_value or (
                value == best_value and column.flipped_at < coverage.columns[best].flipped_at
            ):
                best, best_value = int(index), value
    return best

"""Short chains of exchanges in a cover, steered by penalties on the rows that stay uncovered.

A chain starts at a random row and ends at the first cover that costs no more than the one it began
with. A chain that finds no such cover is undone. So the parts of a large cover improve
independently, and the time of a chain does not grow with the cover.
"""

from typing import Any, NamedTuple

import numpy as np

from ....instances import Instance
from ...model.costs.model import CostModel
from ...search.algorithms.local_search import (
    Working,
    clear,
    element_cost,
    linear_cost,
    rebuild,
    toggle,
    vary,
)
from ...search.compiler.kernels import implements, inlined, subroutine, view
from ...search.core.arrays import Bits, Indices, Integers, Record, Records, has, record, records
from ...search.core.randomness import draw_below
from ...search.core.state import State
from .reduction import Cover, open_cover, reduced

# A chain may take more than d exchanges with probability _SHORTEST / d, up to _LONGEST.
_SHORTEST, _LONGEST = 2, 256
_SHORTEST_EPISODE = 200


class Coverage(NamedTuple):
    """A cover under change: who covers each row, and what each column would gain or lose."""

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


class Chains(NamedTuple):
    episode_length: int
    coverage: Coverage
    forced: Integers
    penalised: Indices
    """Scratch: the rows whose penalty the present chain has raised."""


def build(instance: Instance, cost_model: CostModel) -> Chains:
    cover = open_cover(instance)
    # A column that looks dominated may be a hedge, unless variances add.
    if cost_model.variances_add:
        cover = reduced(cover, (cost_model.means.counts, cost_model.variances.counts))
    return Chains(
        episode_length=max(_SHORTEST_EPISODE, cover.row_count),
        coverage=new_coverage(cover),
        forced=cover.forced,
        penalised=np.zeros(cover.row_count, np.uint32),
    )


@implements(rebuild, Chains)
def _rebuild(searcher: Chains, working: Working, state: State, parent: Bits) -> None:
    """Take over the parent, cover greedily what it leaves, and drop what is redundant."""
    _load(searcher, working, state, parent, True)


@subroutine
def _load(searcher: Chains, working: Working, state: State, source: Bits, prune: bool) -> None:
    coverage = searcher.coverage
    empty(coverage)
    for index in range(len(coverage.columns)):
        column = coverage.columns[index]
        column.inverse_cost = 1 / max(element_cost(working, state, column.element), 1e-250)
        if has(source, column.element):
            add(coverage, index)
    while coverage.counts.uncovered:
        add(coverage, best_to_add(coverage, coverage.uncovered[0], 1))
    clear(working)
    for element in searcher.forced:
        toggle(working, state, element)
    for index in range(len(coverage.columns)):
        column = coverage.columns[index]
        is_hedge = element_cost(working, state, column.element) < 0
        if prune and column.chosen and column.score == 0 and not is_hedge:
            remove(coverage, index)
        if column.chosen:
            toggle(working, state, column.element)
    _forget_chain(coverage)
    working.sums.stale = False


@implements(vary, Chains)
def _vary(searcher: Chains, working: Working, archive: Any, problem: Any, state: State) -> bool:
    coverage = searcher.coverage
    if working.sums.stale:
        _load(searcher, working, state, working.bits, False)
    if len(coverage.rows) == 0:
        return False
    succeeded, penalised = _chain(searcher, working, state)
    changed = _commit_or_undo(coverage, working, state, succeeded)
    for index in searcher.penalised[:penalised]:
        row = coverage.rows[index]
        if row.coverers == 1:
            coverage.columns[row.sole_column].score -= row.penalty - 1
        row.penalty = 1
    _forget_chain(coverage)
    return changed


@inlined
def _chain(searcher: Chains, working: Working, state: State) -> tuple[bool, int]:
    """Whether the chain ended on a cover that is no dearer, and how many rows it penalised."""
    coverage, generator = searcher.coverage, state.generators[0]
    length = _SHORTEST * _LONGEST // (_SHORTEST + draw_below(generator, _LONGEST))
    choices = columns_of(coverage, draw_below(generator, len(coverage.rows)))
    latest = int(choices[draw_below(generator, len(choices))])
    coverage.counts.mean = coverage.counts.variance = 0
    _flip(coverage, state, latest, 2)
    penalised = 0
    for time in range(2, length + 2):
        while True:
            rise = linear_cost(working, coverage.counts.mean, coverage.counts.variance)
            weakest = best_to_remove(coverage, latest)
            if weakest < 0 or coverage.columns[weakest].score > 0:
                if coverage.counts.uncovered == 0 and rise <= 0 and _is_new(coverage, working):
                    return True, penalised
                if weakest < 0 or rise < 0:
                    break
            _flip(coverage, state, weakest, time)
        if coverage.counts.uncovered == 0:
            break
        for index in coverage.uncovered[: coverage.counts.uncovered]:
            if coverage.rows[index].penalty == 1:
                searcher.penalised[penalised] = index
                penalised += 1
            coverage.rows[index].penalty += 1
            adjust_scores(coverage, index, 1)
        row = coverage.uncovered[draw_below(generator, coverage.counts.uncovered)]
        latest = best_to_add(coverage, row, time)
        _flip(coverage, state, latest, time)
    return False, penalised


@subroutine
def _flip(coverage: Coverage, state: State, index: int, time: int) -> None:
    column = coverage.columns[index]
    sign = -1 if column.chosen else 1
    if column.chosen:
        remove(coverage, index)
    else:
        add(coverage, index)
    coverage.counts.mean += sign * state.weights[column.element].mean
    coverage.counts.variance += sign * state.weights[column.element].variance
    column.flipped_at = time
    note_nearby(coverage, index)


@inlined
def _differs(coverage: Coverage, working: Working, index: int) -> bool:
    return coverage.columns[index].chosen != has(working.bits, coverage.columns[index].element)


@inlined
def _is_new(coverage: Coverage, working: Working) -> bool:
    found = False
    for index in coverage.nearby[: coverage.counts.nearby]:
        found |= _differs(coverage, working, index)
    return found


@inlined
def _commit_or_undo(coverage: Coverage, working: Working, state: State, succeeded: bool) -> bool:
    """Carry the chain over to the working solution, or undo it."""
    for index in coverage.nearby[: coverage.counts.nearby]:
        if _differs(coverage, working, index):
            if succeeded:
                toggle(working, state, coverage.columns[index].element)
            else:
                _flip(coverage, state, int(index), 0)
    return succeeded


@inlined
def _forget_chain(coverage: Coverage) -> None:
    for index in coverage.nearby[: coverage.counts.nearby]:
        coverage.columns[index].is_nearby = False
        coverage.columns[index].flipped_at = 0
    coverage.counts.nearby = 0

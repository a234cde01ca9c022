"""An integer program solved component by component, on all cores.

In a single program, the components' branch-and-bound trees would multiply.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from ...model.clock import Clock
from .estimates import Costs, Subproblem, column_groups, least_costs_per_row
from .highs import Outcome, best_cover
from .reduction import Cover, Flags

Shortcut = Callable[[Cover, Costs], Flags | None]
"""Returns the optimum of a cover without HiGHS, or None if the cover is too hard for that."""

# Each call of HiGHS takes some milliseconds, so small components go in bundles of this many rows.
_BUNDLE_ROWS = 150
_REPORT_EVERY_SECONDS = 0.5
_TURN_SECONDS = 0.1


def solve_apart(
    subproblem: Subproblem, clock: Clock, until: float, shortcut: Shortcut | None
) -> bool:
    """Whether the optimum was proven by the time `until`. What was found is reported anyway."""
    parts, chosen = _parts(subproblem.cover), subproblem.best_known()
    lower_bounds = [
        float(least_costs_per_row(part, subproblem.costs[part.elements]).sum()) for part in parts
    ]
    next_report = time.monotonic() + _REPORT_EVERY_SECONDS

    def note_bound(index: int, bound: float) -> None:
        nonlocal next_report
        if lower_bounds[index] < bound < math.inf:
            lower_bounds[index] = bound
            if time.monotonic() >= next_report:
                next_report = time.monotonic() + _REPORT_EVERY_SECONDS
                subproblem.add_bound(sum(lower_bounds))

    def solve(index: int) -> bool:
        part, next_turn = parts[index], time.monotonic() + _TURN_SECONDS
        costs = subproblem.costs[part.elements]

        def report(bound: float) -> bool:
            nonlocal next_turn
            note_bound(index, bound)
            if time.monotonic() >= next_turn:
                clock.cores.give_way()
                next_turn = time.monotonic() + _TURN_SECONDS
            return clock.is_over

        with clock.cores.held():
            if (seconds := min(clock.left, until - time.monotonic())) <= 0:
                return False
            if shortcut is not None and (found := shortcut(part, costs)) is not None:
                outcome = Outcome(found, float(costs @ found), optimal=True)
            else:
                outcome = best_cover(part, costs, chosen[part.elements], seconds, report)
        chosen[part.elements] = outcome.chosen
        note_bound(index, outcome.bound)
        return outcome.optimal

    try:
        return all(clock.in_parallel(solve, range(len(parts))))
    finally:
        subproblem.add_solution(chosen)
        subproblem.add_bound(sum(lower_bounds))


def _parts(cover: Cover) -> list[Cover]:
    """Covers that share no column, the smallest first. Their `elements` index its columns."""
    if cover.row_count == 0:
        return []
    groups = column_groups(cover)
    sizes = np.bincount(groups[cover.columns[cover.row_starts[:-1]]], minlength=len(groups))
    by_size = np.argsort(sizes, kind="stable")
    bundles = np.empty_like(by_size)
    bundles[by_size] = np.cumsum(sizes[by_size]) // _BUNDLE_ROWS
    of_entry = bundles[groups[cover.columns]]
    order = np.argsort(of_entry, kind="stable")
    parts = []
    for entries in np.split(order, np.flatnonzero(np.diff(of_entry[order])) + 1):
        elements, columns = np.unique(cover.columns[entries], return_inverse=True)
        rows = np.cumsum(np.diff(cover.rows[entries], prepend=-1) != 0) - 1
        parts.append(Cover(rows, columns, elements, elements[:0]))
    return parts

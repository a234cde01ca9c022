"""An integer program solved component by component, on all cores.

Solved as one, the components' search trees would multiply.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from ...model.clock import Clock
from .estimates import Costs, column_groups, least_shares
from .highs import Outcome, best_cover
from .program import Program
from .reduction import Cover, Flags

Shortcut = Callable[[Cover, Costs], Flags | None]
"""Gives the optimum of a cover that is easy for it."""

# Each call of HiGHS takes some milliseconds, so small components go in bundles of this many rows.
_BUNDLE_ROWS = 150
_REPORT_EVERY_SECONDS = 0.5
_TURN_SECONDS = 0.1


def solve_apart(program: Program, clock: Clock, until: float, shortcut: Shortcut | None) -> bool:
    """Whether the optimum was proven by the time `until`. What was found is reported anyway."""
    parts, chosen = _parts(program.cover), program.best_known()
    floors = [float(least_shares(part, program.costs[part.nodes]).sum()) for part in parts]
    next_report = time.monotonic() + _REPORT_EVERY_SECONDS

    def note_floor(index: int, bound: float) -> None:
        nonlocal next_report
        if floors[index] < bound < math.inf:
            floors[index] = bound
            if time.monotonic() >= next_report:
                next_report = time.monotonic() + _REPORT_EVERY_SECONDS
                program.add_bound(sum(floors))

    def solve(index: int) -> bool:
        part, next_turn = parts[index], time.monotonic() + _TURN_SECONDS
        costs = program.costs[part.nodes]

        def report(bound: float) -> bool:
            nonlocal next_turn
            note_floor(index, bound)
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
                outcome = best_cover(part, costs, chosen[part.nodes], seconds, report)
        chosen[part.nodes] = outcome.chosen
        note_floor(index, outcome.bound)
        return outcome.optimal

    try:
        return all(clock.in_parallel(solve, range(len(parts))))
    finally:
        program.add_solution(chosen)
        program.add_bound(sum(floors))


def _parts(cover: Cover) -> list[Cover]:
    """Covers that share no column, the smallest first. Their `nodes` are this one's columns."""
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
        nodes, columns = np.unique(cover.columns[entries], return_inverse=True)
        rows = np.cumsum(np.diff(cover.rows[entries], prepend=-1) != 0) - 1
        parts.append(Cover(rows, columns, nodes, nodes[:0]))
    return parts

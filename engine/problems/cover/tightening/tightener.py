"""Ever better bounds and solutions in a few directions, in rounds that share the cores."""

import itertools
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....model.clock import Clock
from ....search.compiler.kernels import Kernel, inlined
from ....search.core.arrays import Floats
from ..estimates import Subproblem, lagrangian_bound, least_costs_per_row, recombined, rounded
from ..reduction import Incidence
from .elimination import MOST_WIDTH, MOST_WORK, Ascent, Elimination, Shares
from .greedy import greedy_cover
from .tree import Plan, plan_of

_SWEEPS, _SWEEPS_AT_ONCE = 100, 10
# The greedy algorithm gets this share off the cost of each column that the relaxation chooses.
_DISCOUNT = 0.6
_FIRST_WIDTH = 10
_CHEAP_WORK = 3_000_000
_FIRST_STEPS, _MORE_STEPS, _MOST_STEPS = 16, 6, 40
# The more important a column is, the later it is set aside. Importance is measured in fractions of
# the column's cost, and a column below this importance is set aside at once.
_UNIMPORTANT = -0.25
# The weights of the terms of importance. A column is disputed if only some of its rows pay for it.
_PER_DISPUTE, _PER_INTEGRALITY, _PER_DIFFERENCE, _NOISE = 0.2, 0.1, 0.5, 0.2
# A tightener ends when this many rounds in a row have closed less than this part of its gap.
_MOST_IDLE_ROUNDS, _LEAST_GAIN = 2, 0.02
_CLOSED = 1e-9
# A tightener takes about 300 bytes for each entry of the cover.
_MOST_ENTRIES = 3_000_000
# A gap above this share of the cost, after the first round or after a later round, shows that the
# cover does not fall into blocks. Local search then finds better solutions than the tighteners do.
_WIDE_AT_FIRST, _WIDE_LATER = 0.1, 0.02
# One thread then lends its core to local search, for this many times as long as the round took.
_LENT_PER_ROUND, _LENT_SECONDS_AT_ONCE = 6, 0.25


def tighten(subproblems: Sequence[Subproblem], clock: Clock, until: float) -> None:
    """Tighten on all cores, which the caller holds. After `until`, only first rounds begin."""
    room = max(2, _MOST_ENTRIES // len(subproblems[0].cover.rows))
    threads = min(clock.cores.count, room)
    waiting: deque[Iterator[bool]] = deque()
    for index in range(max(len(subproblems), threads)):
        copy, place = divmod(index, len(subproblems))
        waiting.append(_rounds(subproblems[place], clock, index, 2 * copy, until))
    unfinished = set(waiting)
    # Every direction gets its first bound before a core is lent.
    first_to_lend, turns = len(waiting) - threads, itertools.count()

    def lend_core(seconds: float) -> None:
        end = min(until, time.monotonic() + seconds)
        while unfinished and (left := end - time.monotonic()) > 0:
            clock.check()
            clock.cores.give_way(min(left, _LENT_SECONDS_AT_ONCE))

    def work(thread: int) -> None:
        while True:
            try:
                rounds = waiting.popleft()
            except IndexError:
                return
            turn, started = next(turns), time.monotonic()
            if (is_wide := next(rounds, None)) is None:
                unfinished.remove(rounds)
                continue
            waiting.append(rounds)
            if is_wide and thread == 0 and turn >= first_to_lend:
                lend_core(_LENT_PER_ROUND * (time.monotonic() - started))

    clock.in_parallel(work, range(threads))


def _rounds(
    subproblem: Subproblem, clock: Clock, seed: int, extra_width: int, until: float
) -> Iterator[bool]:
    """Yields after each round whether the gap is wide."""
    idle, before, wide = 0, float("inf"), _WIDE_AT_FIRST
    for gap in Tightener(subproblem, clock, seed, extra_width).rounds():
        cost = float(subproblem.costs @ subproblem.best_known())
        idle, before = idle + 1 if gap > before * (1 - _LEAST_GAIN) else 0, gap
        if gap <= _CLOSED * cost or idle == _MOST_IDLE_ROUNDS:
            return
        yield gap > wide * cost
        if time.monotonic() >= until:
            return
        wide = _WIDE_LATER


class Tightener:
    def __init__(self, subproblem: Subproblem, clock: Clock, seed: int, extra_width: int) -> None:
        """Tighteners of one direction differ in their seed, and in the width they start with."""
        self._subproblem, self._clock = subproblem, clock
        self._random = np.random.default_rng(seed)
        self._width = min(_FIRST_WIDTH + extra_width, MOST_WIDTH)
        self._chosen = subproblem.best_known()
        self._bound = 0.0

    def rounds(self) -> Iterator[float]:
        """Yields after each round the gap between this direction's bound and its best solution."""
        subproblem = self._subproblem
        amounts, shares = self._relax()
        merit = -shares.reduced_costs.clip(min=0) / subproblem.costs.clip(min=1e-300)
        importance = merit - _PER_INTEGRALITY * np.abs(amounts - 0.5)
        self._improve(amounts, merit)
        steps = _FIRST_STEPS
        while True:
            yield float(subproblem.costs @ self._chosen) - self._bound
            plan = self._plan(importance)
            amounts, disputes = self._ascend(Ascent(shares, plan), steps)
            importance += _PER_DISPUTE * disputes
            work, steps = plan.work, min(steps + _MORE_STEPS, _MOST_STEPS)
            del plan
            self._improve(amounts, merit)
            self._improve(amounts, merit)
            wider = 2 if work < _CHEAP_WORK else int(2 * work < MOST_WORK)
            self._width = min(self._width + wider, MOST_WIDTH)

    def _relax(self) -> tuple[Floats, Shares]:
        cover, costs = self._subproblem.cover, self._subproblem.costs
        least = least_costs_per_row(cover, costs)
        amounts, duals = np.zeros(len(costs)), np.zeros(len(least))
        relaxed = AugmentedLagrangian(cover.incidence, costs, amounts, duals, least, least.copy())
        for turn in range(_SWEEPS // _SWEEPS_AT_ONCE):
            self._clock.check()
            _sweep(relaxed, _SWEEPS_AT_ONCE)
            self._add_bound(lagrangian_bound(cover, costs, relaxed.duals))
            if turn == 0:
                # The bound takes long on a large cover, so a good solution comes before it.
                found = greedy_cover(cover, costs * (1 - _DISCOUNT * relaxed.amounts))
                self._subproblem.add_solution(recombined(cover, costs, self._chosen, found))
        return relaxed.amounts, Shares(cover, costs, relaxed.duals)

    def _ascend(self, ascent: Ascent, steps: int) -> tuple[Floats, Floats]:
        """How often, in the later steps, each column was chosen, and how often disputed."""
        chosen, disputed = np.zeros((2, len(self._chosen)))
        for step in range(steps):
            self._clock.check()
            self._add_bound(ascent.step())
            if 2 * step >= steps:
                choice = ascent.choice
                chosen += choice
                disputed += (choice > 0) & (choice < 1)
        ascent.finish()
        return chosen / (steps // 2), disputed / (steps // 2)

    def _improve(self, amounts: Floats, merit: Floats) -> None:
        """Solve the blocks exactly with all other columns fixed.

        Columns on which the relaxation and the best solution disagree go into the blocks first.
        """
        subproblem = self._subproblem
        cover, costs = subproblem.cover, subproblem.costs
        chosen = recombined(cover, costs, self._chosen, subproblem.best_known())
        chosen = recombined(cover, costs, chosen, rounded(cover, amounts))
        importance = np.where(chosen, 0, merit) + _PER_DIFFERENCE * np.abs(amounts - chosen)
        plan = self._plan(importance + _NOISE * (self._random.random(len(chosen)) - 0.5))
        fixed, blocks = chosen & plan.is_aside, Elimination(plan, costs)
        blocks.solve(np.where(cover.covered_by(fixed), 0, np.inf))
        self._chosen = blocks.chosen | fixed
        subproblem.add_solution(self._chosen)

    def _plan(self, importance: Floats) -> Plan:
        candidates = np.flatnonzero(importance > _UNIMPORTANT)
        candidates = candidates[np.argsort(-importance[candidates])]
        while True:
            self._clock.check()
            plan = plan_of(self._subproblem.cover, candidates, self._width)
            if plan.work <= MOST_WORK:
                return plan
            self._width -= 1

    def _add_bound(self, bound: float) -> None:
        if bound > self._bound:
            self._bound = bound
            self._subproblem.add_bound(bound)


class AugmentedLagrangian(NamedTuple):
    """The linear relaxation of a large cover, which `_sweep` solves by coordinate descent.

    A sweep over all columns takes as long as a step of the primal-dual method, and on road networks
    it converges four times as fast.
    """

    incidence: Incidence
    costs: Floats
    amounts: Floats
    """How much of each column is chosen, from 0 to 1."""
    duals: Floats
    penalties: Floats
    """Each row's penalty parameter: how strongly its dual value reacts to being uncovered."""
    next_duals: Floats
    """Each row's dual value, plus its penalty times the amount by which it is uncovered."""


@Kernel
def _sweep(relaxation: AugmentedLagrangian, count: int) -> None:
    duals, next_duals = relaxation.duals, relaxation.next_duals
    for _ in range(count):
        for column in range(len(relaxation.costs)):
            _move_column(relaxation, column)
        for row in range(len(duals)):
            correction = next_duals[row] - duals[row]
            duals[row] = max(next_duals[row], 0.0)
            next_duals[row] = duals[row] + correction


@inlined
def _move_column(relaxation: AugmentedLagrangian, column: int) -> None:
    starts, rows = relaxation.incidence.column_starts, relaxation.incidence.column_rows
    profit, curvature = -relaxation.costs[column], 1e-300
    for entry in range(starts[column], starts[column + 1]):
        profit += max(relaxation.next_duals[rows[entry]], 0.0)
        curvature += relaxation.penalties[rows[entry]]
    before = relaxation.amounts[column]
    after = min(max(before + profit / curvature, 0.0), 1.0)
    if after != before:
        relaxation.amounts[column] = after
        for entry in range(starts[column], starts[column + 1]):
            row = rows[entry]
            relaxation.next_duals[row] -= (after - before) * relaxation.penalties[row]

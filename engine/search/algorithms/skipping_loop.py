"""The loop of a run that skips. Each subrun either waits for proposals or makes plain offspring.

The choice between the two depends on the subrun's past alone. So neither switching between them nor
the length of a turn has any effect on the random process.
"""

from typing import Any

from ..compiler.intrinsics import reference_to
from ..compiler.kernels import Kernel, inlined, subroutine
from ..core.arrays import unsigned
from ..core.journal import LONGEST_TURN, is_full
from ..core.mutation import offspring_of
from ..core.randomness import HIGHEST_RATE, draw_wait
from ..core.skipping import (
    PAYS,
    STALE,
    UNFINISHED,
    Sampler,
    add_up_weights,
    members_of_subrun,
    propose,
    raise_bounds,
    rate_of,
    recount,
)
from ..core.state import SKIPPED, State
from .interface import repeat, select

# Effort is time, counted in plain evaluations. A call ends only between turns, so they are short.
_PROPOSAL_EFFORT = 8
_TURN_EFFORT = 1024
# A plain stretch lasts so long that the recounts between stretches take little of the time.
_EVALUATIONS_PER_CHECK = 8


@Kernel
def advance_skipping(
    algorithm: Any, problem: Any, state: State, sampler: Sampler, evaluations: int, effort: int
) -> int:
    """Go on until the evaluations or the effort are used, and return the effort."""
    algorithm_at, problem_at = reference_to(algorithm), reference_to(problem)
    state_at, sampler_at = reference_to(state), reference_to(sampler)
    return _take_turns(algorithm_at, problem_at, state_at, sampler_at, evaluations, effort)


@inlined
def _take_turns(
    algorithm: Any, problem: Any, state: State, sampler: Sampler, evaluations: int, effort: int
) -> int:
    tally, subruns, spent = state.tally, len(state.generators), 0
    goal = tally.evaluations + evaluations
    while (
        tally.evaluations < goal and spent < effort and not (tally.halt or is_full(state.journal))
    ):
        turn = min(goal - tally.evaluations, LONGEST_TURN)
        for subrun in range(subruns):
            # A long recount comes between turns, where the call can end and the next one go on.
            while not sampler.schedules[subrun].skips and sampler.schedules[subrun].wait <= 0:
                spent += _choose_schedule(sampler, state, subrun)
                if spent >= effort:
                    return spent
            turn = min(turn, _longest_turn(sampler, state, subrun))
        for subrun in range(subruns):
            turn, used = _take_turn(algorithm, problem, state, sampler, subrun, turn)
            spent += used
        tally.evaluations += turn
    return spent


@inlined
def _longest_turn(sampler: Sampler, state: State, subrun: int) -> int:
    schedule = sampler.schedules[subrun]
    if schedule.skips and sampler.totals[subrun] == STALE:
        add_up_weights(sampler, subrun)
    if state.tally.may_stop and len(state.generators) > 1:
        # All subruns must stop together, so only a turn's last evaluation may be made.
        return max(schedule.wait, 0) + 1 if schedule.skips else 1
    if not schedule.skips:
        return min(schedule.wait, _TURN_EFFORT)
    effort_each = max(rate_of(sampler, subrun) * _PROPOSAL_EFFORT, _TURN_EFFORT / LONGEST_TURN)
    return max(int(_TURN_EFFORT / effort_each), 1)


@inlined
def _take_turn(
    algorithm: Any, problem: Any, state: State, sampler: Sampler, subrun: int, evaluations: int
) -> tuple[int, int]:
    """Run a subrun until its turn ends or a step halts it. Returns evaluations and effort."""
    schedule, done, effort = sampler.schedules[subrun], 0, 1
    while done < evaluations:
        stretch = min(schedule.wait, evaluations - done)
        if schedule.skips and stretch > 0:
            state.attempts[subrun].parent = SKIPPED
            state.attempts[subrun].evaluation += stretch
            schedule.wait -= stretch
            done += stretch
            continue
        if schedule.skips:
            _try_proposal(algorithm, problem, state, sampler, subrun)
            done += 1
            effort += _PROPOSAL_EFFORT
        elif stretch > 0:
            stretch = repeat(algorithm, problem, state, subrun, stretch)
            schedule.wait -= stretch
            done += stretch
            effort += stretch
        else:
            # The whole stretch lay within this turn, so the recount is a short one.
            effort += _choose_schedule(sampler, state, subrun)
            continue
        if state.tally.halt:
            break
    return done, effort


@subroutine
def _choose_schedule(sampler: Sampler, state: State, subrun: int) -> int:
    """Go on with the recount. At the end, start to skip or a plain stretch. Returns the effort."""
    schedule, progress = sampler.schedules[subrun], sampler.recount
    before = progress.checks
    verdict = recount(sampler, state, subrun, _TURN_EFFORT)
    checks = progress.checks
    if verdict != UNFINISHED:
        progress.checks = progress.weight = 0
        if verdict == PAYS:
            schedule.skips, schedule.credit = 1, 0
            schedule.wait = draw_wait(state.generators[subrun], rate_of(sampler, subrun))
        else:
            schedule.wait = max(_EVALUATIONS_PER_CHECK * checks, len(state.weights))
    return checks - before


@inlined
def _try_proposal(
    algorithm: Any, problem: Any, state: State, sampler: Sampler, subrun: int
) -> None:
    attempt, schedule = state.attempts[subrun], sampler.schedules[subrun]
    attempt.parent = SKIPPED
    attempt.evaluation += 1
    if sampler.totals[subrun] > 0 and propose(sampler, state, subrun):
        flips, accepted = attempt.flips[: unsigned(attempt.flip_count)], attempt.accepted
        child = offspring_of(state, attempt.parent, flips)
        select(algorithm, problem, state, subrun, child)
        if attempt.accepted != accepted:
            raise_bounds(sampler, state, subrun, child.flips)
    rate = rate_of(sampler, subrun)
    if rate > HIGHEST_RATE:
        first, stop = members_of_subrun(state, subrun)
        schedule.skips = 0
        schedule.wait = _EVALUATIONS_PER_CHECK * len(state.weights) * (stop - first)
    else:
        schedule.wait = draw_wait(state.generators[subrun], rate)

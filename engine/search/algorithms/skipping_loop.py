"""The loop of a run that skips. Each lane either waits for proposals, or draws plainly for a while.

Which of the two it does depends on its past alone, so neither the changes between them nor the
lengths of the turns have any effect on the process.
"""

from typing import Any

from ..compiler.kernels import Kernel, compiled, inlined
from ..compiler.references import reference_to
from ..core.skipping.bounds import PAYS, UNFINISHED, members_of_lane, raise_bounds, survey
from ..core.skipping.lottery import STALE, Lottery, count_tickets, rate_of
from ..core.skipping.proposal import propose, proposed_offspring
from ..core.skipping.waiting import HIGHEST_RATE, draw_wait
from ..core.state import SKIPPED, State
from .interface import repeat, select

# Effort is counted in plain evaluations. A turn is short, as it cannot end when the effort is used.
_PROPOSAL_EFFORT = 8
_TURN_EFFORT = 1024
_LONGEST_TURN = 2**16
# A plain stretch lasts so long that the surveys between stretches take little of the time.
_EVALUATIONS_PER_LOOK = 8


@Kernel
def advance_skipping(
    algorithm: Any, problem: Any, state: State, lottery: Lottery, evaluations: int, effort: int
) -> int:
    """Go on until the evaluations or the effort are used, and return the effort."""
    algorithm_at, problem_at = reference_to(algorithm), reference_to(problem)
    state_at, lottery_at = reference_to(state), reference_to(lottery)
    return _take_turns(algorithm_at, problem_at, state_at, lottery_at, evaluations, effort)


@inlined
def _take_turns(
    algorithm: Any, problem: Any, state: State, lottery: Lottery, evaluations: int, effort: int
) -> int:
    tally, lanes, spent = state.tally, len(state.generators), 0
    goal = tally.evaluations + evaluations
    while tally.evaluations < goal and spent < effort and not tally.halt:
        turn = min(goal - tally.evaluations, _LONGEST_TURN)
        for lane in range(lanes):
            # A long survey comes between turns, where the call can end and the next one go on.
            while not lottery.paces[lane].skips and lottery.paces[lane].wait <= 0:
                spent += _choose_pace(lottery, state, lane)
                if spent >= effort:
                    return spent
            turn = min(turn, _longest_turn(lottery, state, lane))
        for lane in range(lanes):
            turn, used = _take_turn(algorithm, problem, state, lottery, lane, turn)
            spent += used
        tally.evaluations += turn
    return spent


@inlined
def _longest_turn(lottery: Lottery, state: State, lane: int) -> int:
    pace = lottery.paces[lane]
    if pace.skips and lottery.totals[lane] == STALE:
        count_tickets(lottery, lane)
    if state.tally.armed and len(state.generators) > 1:
        # An alarm must stop all lanes at once, so only a turn's last evaluation may be made.
        return max(pace.wait, 0) + 1 if pace.skips else 1
    if not pace.skips:
        return min(pace.wait, _TURN_EFFORT)
    effort_each = max(rate_of(lottery, lane) * _PROPOSAL_EFFORT, _TURN_EFFORT / _LONGEST_TURN)
    return max(int(_TURN_EFFORT / effort_each), 1)


@inlined
def _take_turn(
    algorithm: Any, problem: Any, state: State, lottery: Lottery, lane: int, evaluations: int
) -> tuple[int, int]:
    """The evaluations and the effort that it took. It ends early when a step asks it to halt."""
    pace, done, effort = lottery.paces[lane], 0, 1
    while done < evaluations:
        stretch = min(pace.wait, evaluations - done)
        if pace.skips and stretch > 0:
            state.attempts[lane].parent = SKIPPED
            pace.wait -= stretch
            done += stretch
            continue
        if pace.skips:
            _try_proposal(algorithm, problem, state, lottery, lane)
            done += 1
            effort += _PROPOSAL_EFFORT
        elif stretch > 0:
            stretch = repeat(algorithm, problem, state, lane, stretch)
            pace.wait -= stretch
            done += stretch
            effort += stretch
        else:
            # The whole stretch lay within this turn, so the survey is a short one.
            effort += _choose_pace(lottery, state, lane)
            continue
        if state.tally.halt:
            break
    return done, effort


@compiled
def _choose_pace(lottery: Lottery, state: State, lane: int) -> int:
    """Survey a little further. At the end, start to skip or a plain stretch. Returns the effort."""
    pace, progress = lottery.paces[lane], lottery.survey
    before = progress.looks
    verdict = survey(lottery, state, lane, _TURN_EFFORT)
    looks = progress.looks
    if verdict != UNFINISHED:
        progress.looks = progress.tickets = 0
        if verdict == PAYS:
            pace.skips, pace.credit = 1, 0
            pace.wait = draw_wait(state.generators[lane], rate_of(lottery, lane))
        else:
            pace.wait = max(_EVALUATIONS_PER_LOOK * looks, len(state.weights))
    return looks - before


@inlined
def _try_proposal(algorithm: Any, problem: Any, state: State, lottery: Lottery, lane: int) -> None:
    attempt, pace = state.attempts[lane], lottery.paces[lane]
    attempt.parent = SKIPPED
    if lottery.totals[lane] > 0 and propose(lottery, state, lane):
        child, accepted = proposed_offspring(state, lane), attempt.accepted
        select(algorithm, problem, state, lane, child)
        if attempt.accepted != accepted:
            raise_bounds(lottery, state, lane, child.flips)
    rate = rate_of(lottery, lane)
    if rate > HIGHEST_RATE:
        first, stop = members_of_lane(state, lane)
        pace.skips, pace.wait = 0, _EVALUATIONS_PER_LOOK * len(state.weights) * (stop - first)
    else:
        pace.wait = draw_wait(state.generators[lane], rate)

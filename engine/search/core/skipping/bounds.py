"""Keeps each element's bound at or above its number of partners in every member of a lane.

A bound is raised as soon as a newcomer needs it, but lowered only when its blanks have wasted about
as much time as it takes to look at the members.
"""

from ...compiler.kernels import compiled, inlined, view
from ..arrays import Bits, Integers, unsigned
from ..population import member_violation
from ..state import State
from .events import affected_by, partners_of
from .lottery import Lottery, count_tickets, set_bound, tickets_for
from .waiting import HIGHEST_RATE

UNFINISHED, PAYS, DOES_NOT_PAY = range(3)
"""What a survey may say of skipping."""
_MEMBERS_PER_BLANK = 4


@inlined
def members_of_lane(state: State, lane: int) -> tuple[int, int]:
    """The positions `first … stop − 1` from which the lane takes its parents."""
    return (lane, lane + 1) if len(state.generators) > 1 else (0, state.tally.members)


@view
def bits_at(state: State, position: int) -> Bits:
    return state.population.bits[unsigned(state.population.slots[unsigned(position)])]


@compiled
def survey(lottery: Lottery, state: State, lane: int, looks: int) -> int:
    """Go on with setting all bounds anew, for at most so many looks at a member's element."""
    first, stop = members_of_lane(state, lane)
    # The last member is the least feasible.
    if member_violation(state.population, stop - 1) > 0:
        return DOES_NOT_PAY
    bounds, progress = lottery.bounds[lane], lottery.survey
    member, start = first + progress.looks // len(bounds), progress.looks % len(bounds)
    bits = bits_at(state, member)
    for element in range(start, min(start + looks, len(bounds))):
        progress.looks += 1
        known = 0 if member == first else int(bounds[element])
        partners = max(known, partners_of(lottery.events, bits, element)[0])
        bounds[element] = partners
        progress.tickets += tickets_for(lottery, partners) - tickets_for(lottery, known)
        if progress.tickets * lottery.ticket_chance > HIGHEST_RATE:
            return DOES_NOT_PAY
    if progress.looks < (stop - first) * len(bounds):
        return UNFINISHED
    count_tickets(lottery, lane)
    return PAYS


@compiled
def raise_bounds(lottery: Lottery, state: State, lane: int, flips: Integers) -> None:
    """Make room for the events of the offspring that has just been accepted."""
    bits = state.population.bits[state.tally.latest_slot]
    for index in range(affected_by(lottery.events, bits, flips, lottery.affected)):
        element = lottery.affected[index]
        partners = partners_of(lottery.events, bits, element)[0]
        if partners > lottery.bounds[lane, element]:
            set_bound(lottery, lane, element, partners)


@compiled
def note_blank(lottery: Lottery, state: State, lane: int, element: int) -> None:
    """One of this element's tickets was a blank. Tighten its bound, if that has been paid for."""
    pace = lottery.paces[lane]
    pace.credit = min(pace.credit, 0) + _MEMBERS_PER_BLANK
    if pace.credit <= 0:
        return
    member, stop = members_of_lane(state, lane)
    most = 0
    while member < stop and most < lottery.bounds[lane, element]:
        most = max(most, partners_of(lottery.events, bits_at(state, member), element)[0])
        member += 1
        pace.credit -= 1
    set_bound(lottery, lane, element, most)

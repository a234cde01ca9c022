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

_MEMBERS_PER_BLANK = 4


@inlined
def members_of_lane(state: State, lane: int) -> tuple[int, int]:
    """The positions `first … stop − 1` from which the lane takes its parents."""
    return (lane, lane + 1) if len(state.generators) > 1 else (0, state.tally.members)


@view
def bits_at(state: State, position: int) -> Bits:
    return state.population.bits[unsigned(state.population.slots[unsigned(position)])]


@compiled
def survey(lottery: Lottery, state: State, lane: int) -> tuple[bool, int]:
    """Set all bounds anew. Returns whether skipping pays, and how many looks it took to tell."""
    first, stop = members_of_lane(state, lane)
    # The last member is the least feasible.
    if member_violation(state.population, stop - 1) > 0:
        return False, 0
    bounds, tickets, looks = lottery.bounds[lane], 0, 0
    for element in range(len(bounds)):
        bounds[element] = 0
    for member in range(first, stop):
        bits = bits_at(state, member)
        for element in range(len(bounds)):
            partners, known = partners_of(lottery.events, bits, element)[0], int(bounds[element])
            looks += 1
            if partners > known:
                bounds[element] = partners
                tickets += tickets_for(lottery, partners) - tickets_for(lottery, known)
                if tickets * lottery.ticket_chance > HIGHEST_RATE:
                    return False, looks
    count_tickets(lottery, lane)
    return True, looks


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

"""Keeps each element's bound at or above its number of partners in every member of a subrun.

A bound is raised as soon as a new member needs it. It is lowered only when misses have wasted about
as much time as it takes to check the members. A *check* counts an element's partners in a member.
"""

from ...compiler.kernels import inlined, subroutine, view
from ..arrays import Bits, Integers, unsigned
from ..population import member_violation
from ..randomness import HIGHEST_RATE
from ..state import State
from .sampler import Sampler, add_up_weights, affected_by, partners_of, set_bound, weight_for

UNFINISHED, PAYS, DOES_NOT_PAY = range(3)
"""The outcomes of a recount: whether skipping would save time."""
_CHECKS_PER_MISS = 4


@inlined
def members_of_subrun(state: State, subrun: int) -> tuple[int, int]:
    """The positions `first … stop − 1` from which the subrun takes its parents."""
    return (subrun, subrun + 1) if len(state.generators) > 1 else (0, state.tally.members)


@view
def bits_at(state: State, position: int) -> Bits:
    return state.population.bits[unsigned(state.population.slots[unsigned(position)])]


@subroutine
def recount(sampler: Sampler, state: State, subrun: int, checks: int) -> int:
    """Go on with setting all bounds anew, for at most so many checks."""
    first, stop = members_of_subrun(state, subrun)
    # The last member is the least feasible.
    if member_violation(state.population, stop - 1) > 0:
        return DOES_NOT_PAY
    bounds, progress = sampler.bounds[subrun], sampler.recount
    member, start = first + progress.checks // len(bounds), progress.checks % len(bounds)
    bits = bits_at(state, member)
    for element in range(start, min(start + checks, len(bounds))):
        progress.checks += 1
        known = 0 if member == first else int(bounds[element])
        partners = max(known, partners_of(sampler.events, bits, element)[0])
        bounds[element] = partners
        progress.weight += weight_for(sampler, partners) - weight_for(sampler, known)
        if progress.weight * sampler.pair_probability > HIGHEST_RATE:
            return DOES_NOT_PAY
    if progress.checks < (stop - first) * len(bounds):
        return UNFINISHED
    add_up_weights(sampler, subrun)
    return PAYS


@subroutine
def raise_bounds(sampler: Sampler, state: State, subrun: int, flips: Integers) -> None:
    """Raise the bounds to the partners in the offspring that has just been accepted."""
    bits = state.population.bits[state.tally.latest_slot]
    for index in range(affected_by(sampler.events, bits, flips, sampler.affected)):
        element = sampler.affected[index]
        partners = partners_of(sampler.events, bits, element)[0]
        if partners > sampler.bounds[subrun, element]:
            set_bound(sampler, subrun, element, partners)


@subroutine
def note_miss(sampler: Sampler, state: State, subrun: int, element: int) -> None:
    """A draw of this element missed. Lower its bound, once misses have earned enough credit."""
    schedule = sampler.schedules[subrun]
    schedule.credit = min(schedule.credit, 0) + _CHECKS_PER_MISS
    if schedule.credit <= 0:
        return
    member, stop = members_of_subrun(state, subrun)
    most = 0
    while member < stop and most < sampler.bounds[subrun, element]:
        most = max(most, partners_of(sampler.events, bits_at(state, member), element)[0])
        member += 1
        schedule.credit -= 1
    set_bound(sampler, subrun, element, most)

"""The mutation `skipping`: the process of `nonempty`, in which hopeless offspring are only counted.

An offspring can be accepted only if one of the problem's *events* holds for it, such as "element 3
and element 7 both flip". The method is rejection sampling:

1. In each evaluation at most one event is *proposed*, with the probability that it has of holding.
2. The other bits then flip as usual.
3. An offspring for which e events hold is kept once in e times, as each could have led to it.

So each offspring that can be accepted appears with its usual probability. The number of
evaluations until the next proposal is geometric, and is drawn in one step.

An *event* is that one element, its leader, flips: either alone, or together with one of its
*partners*. Any other bits may flip too. If no event holds for an offspring of a feasible parent,
that offspring must be infeasible, or have a higher mean and no lower variance. A problem describes
its events by a NamedTuple, whose class chooses the implementation of the first four functions.
"""

from decimal import Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.kernels import inlined, subroutine, view
from .arrays import Bits, Integers, Record, Records, record, records, unsigned
from .mutation import is_among
from .population import member_violation
from .randomness import HIGHEST_RATE, MOST_FLIPS, draw_below, draw_flip_count, flip_thresholds
from .state import State

ALONE = 2**16 - 1
"""Stands for a number of partners where the element's own flip is enough. All others are lower."""
STALE = -1
UNFINISHED, PAYS, DOES_NOT_PAY = range(3)
"""The outcomes of a recount: whether skipping would save time."""
_CHECKS_PER_MISS = 4


def partners_of(events: Any, bits: Bits, element: int) -> tuple[int, int]:
    """How many partners the element has in this parent, or `ALONE`; and a key that names them."""
    raise NotImplementedError


def partner_at(events: Any, key: int, element: int, index: int) -> int:
    """One of the element's partners, counted from 0."""
    raise NotImplementedError


def events_holding(events: Any, key: int, element: int, flips: Integers) -> int:
    """How many of the events that this flipped element leads hold for these flips."""
    raise NotImplementedError


def affected_by(events: Any, bits: Bits, flips: Integers, found: Integers) -> int:
    """List each element that may have more partners in the offspring `bits` than in its parent.

    Returns how many it has put into `found`, which has room for each element once.
    """
    raise NotImplementedError


class Sampler(NamedTuple):
    """Draws an event with the probability that it has of holding, without ever listing the pairs.

    Two given bits flip together about n times less often than one does, so a pair has the weight 1
    and a lone flip the weight n. An element's weight is an upper bound on its number of partners in
    any member. A draw beyond its partners in the drawn parent is a *miss*, which only costs time.

    A bound is raised as soon as a new member needs it. It is lowered only when misses have wasted
    about as much time as it takes to *check* the members: to count the element's partners in each.
    """

    events: Any
    schedules: Records
    """Whether each subrun `skips`; the evaluations to `wait` for its next proposal, or else for its
    next recount; and the `credit`, in checks, that misses have earned to lower its bounds."""
    bounds: NDArray[np.uint16]
    """Upper bounds on the number of partners in any member, by subrun and element."""
    totals: Integers
    """Each subrun's total weight, or `STALE` until this and `sums` are worked out anew."""
    sums: Integers
    """Each subrun's Fenwick tree of the elements' weights."""
    widest_step: int
    """The first step of a search in that tree."""
    pair_probability: float
    """The probability that two given bits flip in a mutation that is not empty."""
    thresholds: NDArray[np.uint64]
    """The thresholds for the number of flips besides the event's, which may be 0."""
    recount: Record
    """How far a recount has come. It takes no evaluation, so a restored run may begin it anew."""
    affected: Integers
    """Room for the elements whose partners an accepted offspring may have changed."""

    @property
    def memory(self) -> dict[str, NDArray[Any]]:
        """What carries over from one evaluation to the next."""
        return {"skipping_paces": self.schedules.view(np.int64), "skipping_bounds": self.bounds}

    def forget(self) -> None:
        self.totals.fill(STALE)
        self.recount["checks"] = self.recount["weight"] = 0


def new_sampler(events: Any, subruns: int, elements: int) -> Sampler:
    with localcontext(prec=60):
        rate = Decimal(1) / elements
        pair_probability = float(rate**2 / (1 - (1 - rate) ** elements))
    return Sampler(
        events=events,
        schedules=records(subruns, skips=np.int64, wait=np.int64, credit=np.int64),
        bounds=np.zeros((subruns, elements), np.uint16),
        totals=np.full(subruns, STALE, np.int64),
        sums=np.zeros((subruns, elements + 1), np.int64),
        widest_step=1 << (elements.bit_length() - 1),
        pair_probability=pair_probability,
        thresholds=flip_thresholds(elements, nonempty=False),
        recount=record(checks=np.int64, weight=np.int64),
        affected=np.zeros(elements, np.int64),
    )


@inlined
def _weight_for(sampler: Sampler, partners: int) -> int:
    return sampler.bounds.shape[1] if partners == ALONE else partners


@inlined
def rate_of(sampler: Sampler, subrun: int) -> float:
    """The probability that an evaluation is a proposal."""
    return sampler.totals[unsigned(subrun)] * sampler.pair_probability


@subroutine
def add_up_weights(sampler: Sampler, subrun: int) -> None:
    bounds, sums, total = sampler.bounds[subrun], sampler.sums[subrun], 0
    for element in range(len(bounds)):
        sums[element + 1] = _weight_for(sampler, int(bounds[element]))
        total += sums[element + 1]
    for node in range(1, len(sums)):
        above = node + (node & -node)
        if above < len(sums):
            sums[above] += sums[node]
    sampler.totals[subrun] = total


@subroutine
def _set_bound(sampler: Sampler, subrun: int, element: int, partners: int) -> None:
    bounds, sums = sampler.bounds[subrun], sampler.sums[subrun]
    change = _weight_for(sampler, partners) - _weight_for(sampler, int(bounds[element]))
    bounds[element] = partners
    sampler.totals[subrun] += change
    node = element + 1
    while change != 0 and node < len(sums):
        sums[unsigned(node)] += change
        node += node & -node


@inlined
def _element_at(sampler: Sampler, subrun: int, offset: int) -> tuple[int, int]:
    """The element at this offset into the total weight, and the offset into that element's own."""
    sums = sampler.sums[unsigned(subrun)]
    element, step = 0, sampler.widest_step
    while step:
        # Products, not branches: no processor can predict a random draw.
        below = sums[unsigned(min(element + step, len(sums) - 1))]
        passes = int(element + step < len(sums)) & int(below <= offset)
        element += passes * step
        offset -= passes * below
        step >>= 1
    return element, offset


@inlined
def propose(sampler: Sampler, state: State, subrun: int) -> bool:
    """Draw a parent, an event and the other flips into the subrun's attempt; False if dropped."""
    generator, attempt = state.generators[unsigned(subrun)], state.attempts[unsigned(subrun)]
    first, stop = members_of_subrun(state, subrun)
    parent = first + draw_below(generator, stop - first)
    bits = _bits_at(state, parent)
    leader, offset = _element_at(sampler, subrun, draw_below(generator, sampler.totals[subrun]))
    partners, key = partners_of(sampler.events, bits, leader)
    if offset >= _weight_for(sampler, partners):
        _note_miss(sampler, state, subrun, leader)
        return False
    count = _draw_flips(sampler, generator, attempt.flips)
    count = _with_flip(attempt.flips, count, leader)
    if partners != ALONE:
        count = _with_flip(attempt.flips, count, partner_at(sampler.events, key, leader, offset))
    # Each event that holds could have led to this offspring, so each may claim only its share.
    holding = _all_holding(sampler, bits, attempt.flips[:count], leader, key)
    if holding > 1 and draw_below(generator, holding) != 0:
        return False
    attempt.parent, attempt.flip_count = parent, count
    return True


@inlined
def _draw_flips(sampler: Sampler, generator: Record, flips: Integers) -> int:
    """Standard bit mutation, with room left for the event's two flips."""
    wanted, count = min(draw_flip_count(generator, sampler.thresholds), MOST_FLIPS - 2), 0
    while count < wanted:
        count = _with_flip(flips, count, draw_below(generator, sampler.bounds.shape[1]))
    return count


@inlined
def _with_flip(flips: Integers, count: int, element: int) -> int:
    flips[unsigned(count)] = element
    return count + int(not is_among(flips, count, element))


@inlined
def _all_holding(sampler: Sampler, bits: Bits, flips: Integers, leader: int, its_key: int) -> int:
    holding = 0
    for element in flips:
        key = its_key if element == leader else partners_of(sampler.events, bits, element)[1]
        holding += events_holding(sampler.events, key, element, flips)
    return holding


@inlined
def members_of_subrun(state: State, subrun: int) -> tuple[int, int]:
    """The positions `first … stop − 1` from which the subrun takes its parents."""
    return (subrun, subrun + 1) if len(state.generators) > 1 else (0, state.tally.members)


@view
def _bits_at(state: State, position: int) -> Bits:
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
    bits = _bits_at(state, member)
    for element in range(start, min(start + checks, len(bounds))):
        progress.checks += 1
        known = 0 if member == first else int(bounds[element])
        partners = max(known, partners_of(sampler.events, bits, element)[0])
        bounds[element] = partners
        progress.weight += _weight_for(sampler, partners) - _weight_for(sampler, known)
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
            _set_bound(sampler, subrun, element, partners)


@subroutine
def _note_miss(sampler: Sampler, state: State, subrun: int, element: int) -> None:
    """A draw of this element missed. Lower its bound, once misses have earned enough credit."""
    schedule = sampler.schedules[subrun]
    schedule.credit = min(schedule.credit, 0) + _CHECKS_PER_MISS
    if schedule.credit <= 0:
        return
    member, stop = members_of_subrun(state, subrun)
    most = 0
    while member < stop and most < sampler.bounds[subrun, element]:
        most = max(most, partners_of(sampler.events, _bits_at(state, member), element)[0])
        member += 1
        schedule.credit -= 1
    _set_bound(sampler, subrun, element, most)

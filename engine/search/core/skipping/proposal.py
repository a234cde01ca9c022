"""An evaluation in which an event is proposed."""

from ...compiler.kernels import inlined
from ..arrays import Bits, Integers, Record, unsigned
from ..mutation import is_among
from ..randomness import MOST_FLIPS, draw_below, draw_flip_count
from ..state import State
from .bounds import bits_at, members_of_subrun, note_miss
from .sampler import ALONE, Sampler, element_at, events_holding, partner_at, partners_of, weight_for


@inlined
def propose(sampler: Sampler, state: State, subrun: int) -> bool:
    """Draw a parent, an event and the other flips into the subrun's attempt; False if dropped."""
    generator, attempt = state.generators[unsigned(subrun)], state.attempts[unsigned(subrun)]
    first, stop = members_of_subrun(state, subrun)
    parent = first + draw_below(generator, stop - first)
    bits = bits_at(state, parent)
    leader, offset = element_at(sampler, subrun, draw_below(generator, sampler.totals[subrun]))
    partners, key = partners_of(sampler.events, bits, leader)
    if offset >= weight_for(sampler, partners):
        note_miss(sampler, state, subrun, leader)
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

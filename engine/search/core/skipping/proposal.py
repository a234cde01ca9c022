"""An evaluation in which an event is proposed."""

from ...compiler.kernels import inlined
from ..arrays import Bits, Integers, Record, has, unsigned
from ..mutation import Offspring, is_among
from ..randomness import MOST_FLIPS, draw_below, draw_flip_count
from ..state import State
from .bounds import bits_at, members_of_lane, note_blank
from .events import ALONE, events_holding, partner_at, partners_of
from .lottery import Lottery, holder_of, tickets_for


@inlined
def propose(lottery: Lottery, state: State, lane: int) -> bool:
    """Draw a parent, an event and the other flips into the lane's attempt; False if dropped."""
    generator, attempt = state.generators[unsigned(lane)], state.attempts[unsigned(lane)]
    first, stop = members_of_lane(state, lane)
    parent = first + draw_below(generator, stop - first)
    bits = bits_at(state, parent)
    leader, ticket = holder_of(lottery, lane, draw_below(generator, lottery.totals[lane]))
    partners, key = partners_of(lottery.events, bits, leader)
    if ticket >= tickets_for(lottery, partners):
        note_blank(lottery, state, lane, leader)
        return False
    count = _draw_flips(lottery, generator, attempt.flips)
    count = _with_flip(attempt.flips, count, leader)
    if partners != ALONE:
        count = _with_flip(attempt.flips, count, partner_at(lottery.events, key, leader, ticket))
    # Each event that holds could have led to this offspring, so each may claim only its share.
    holding = _all_holding(lottery, bits, attempt.flips[:count], leader, key)
    if holding > 1 and draw_below(generator, holding) != 0:
        return False
    attempt.parent, attempt.flip_count = parent, count
    return True


@inlined
def _draw_flips(lottery: Lottery, generator: Record, flips: Integers) -> int:
    """Standard bit mutation, with room left for the event's two flips."""
    wanted, count = min(draw_flip_count(generator, lottery.thresholds), MOST_FLIPS - 2), 0
    while count < wanted:
        count = _with_flip(flips, count, draw_below(generator, lottery.bounds.shape[1]))
    return count


@inlined
def _with_flip(flips: Integers, count: int, element: int) -> int:
    flips[unsigned(count)] = element
    return count + int(not is_among(flips, count, element))


@inlined
def _all_holding(lottery: Lottery, bits: Bits, flips: Integers, leader: int, its_key: int) -> int:
    holding = 0
    for element in flips:
        key = its_key if element == leader else partners_of(lottery.events, bits, element)[1]
        holding += events_holding(lottery.events, key, element, flips)
    return holding


@inlined
def proposed_offspring(state: State, lane: int) -> Offspring:
    population, attempt = state.population, state.attempts[unsigned(lane)]
    parent, flips = attempt.parent, attempt.flips[: unsigned(attempt.flip_count)]
    slot, bits = population.slots[unsigned(parent)], bits_at(state, parent)
    extra_mean = extra_variance = extra_size = removed = 0
    for index in range(len(flips)):
        present, weight = has(bits, flips[index]), state.weights[unsigned(flips[index])]
        removed |= present << index
        sign = 1 - 2 * present
        extra_mean += sign * weight.mean
        extra_variance += sign * weight.variance
        extra_size += sign
    return Offspring(
        parent=parent,
        slot=slot,
        parent_violation=0.0,
        flips=flips,
        removed=removed,
        mean=population.means[unsigned(parent)] + extra_mean,
        variance=population.variances[unsigned(parent)] + extra_variance,
        size=population.sizes[unsigned(slot)] + extra_size,
        only_costs_more=(extra_mean | extra_variance) > 0,
    )

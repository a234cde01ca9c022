"""Standard bit mutation, at the cost of the flips alone."""

from typing import NamedTuple

from .arrays import Bits, Integers, flip, has, unsigned
from .chance import draw_below, draw_flip_count
from .compiler import inlined
from .state import State


class Offspring(NamedTuple):
    """A mutated solution that is not yet written down: a parent, flips, and the sums they give."""

    lane: int
    parent: int
    """The parent's position."""
    slot: int
    """The parent's slot."""
    flips: Integers
    removed: int
    """Bit `i` is set when `flips[i]` takes its element out."""
    mean: int
    variance: int
    size: int


@inlined
def choose_parent(state: State) -> int:
    return draw_below(state.generators[0], state.tally.members)


@inlined
def mutate(state: State, lane: int, parent: int) -> Offspring:
    """Flip each bit of the parent with probability 1/n: draw how many, then which."""
    population, generator, attempt = state.population, state.generators[lane], state.attempts[lane]
    slot = population.slots[unsigned(parent)]
    bits = population.bits[unsigned(slot)]
    mean, variance = population.means[unsigned(parent)], population.variances[unsigned(parent)]
    size = population.sizes[unsigned(slot)]
    count = draw_flip_count(generator, state.thresholds)
    flips = attempt.flips
    removed = 0
    seen = 0
    for index in range(count):
        element = draw_below(generator, len(state.weights))
        # `seen` is a one-word sieve, so that the search for a repeat is rarely made.
        if (seen >> (element & 63)) & 1:
            while _is_among(flips, index, element):
                element = draw_below(generator, len(state.weights))
        seen |= 1 << (element & 63)
        flips[index] = element
        present = has(bits, element)
        removed |= present << index
        sign = 1 - 2 * present
        weight = state.weights[unsigned(element)]
        mean += sign * weight.mean
        variance += sign * weight.variance
        size += sign
    attempt.parent = parent
    attempt.flip_count = count
    return Offspring(lane, parent, slot, flips[:count], removed, mean, variance, size)


@inlined
def _is_among(flips: Integers, count: int, element: int) -> bool:
    index = 0
    while index < count and flips[index] != element:
        index += 1
    return index < count


@inlined
def only_adds_cost(state: State, child: Offspring) -> bool:
    """Whether the parent strongly dominates the offspring, as it does most of them."""
    extra_mean = child.mean - state.population.means[unsigned(child.parent)]
    extra_variance = child.variance - state.population.variances[unsigned(child.parent)]
    return (extra_mean | extra_variance) > 0


@inlined
def apply_flips(bits: Bits, flips: Integers) -> None:
    for index in range(len(flips)):
        flip(bits, flips[index])

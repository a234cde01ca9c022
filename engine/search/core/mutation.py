"""Standard bit mutation, at the cost of the flips alone."""

from typing import NamedTuple

from ..compiler.kernels import inlined
from .arrays import Bits, Integers, flip, has, unsigned
from .randomness import draw_below, draw_flip_count
from .state import State


class Offspring(NamedTuple):
    """A mutated solution that is not yet written down: a parent, flips, and the sums they give."""

    parent: int
    """The parent's position."""
    slot: int
    """The parent's slot."""
    parent_violation: float
    flips: Integers
    removed: int
    """Bit `i` is set when `flips[i]` takes its element out."""
    mean: int
    variance: int
    size: int
    only_costs_more: bool
    """Whether the parent is feasible and strongly dominates it, as it does most offspring."""


@inlined
def choose_parent(state: State) -> int:
    return draw_below(state.generators[0], state.tally.members)


@inlined
def mutate(state: State, lane: int, parent: int) -> Offspring:
    """Flip each bit of the parent with probability 1/n: draw how many, then which."""
    population, elements = state.population, len(state.weights)
    generator, attempt = state.generators[unsigned(lane)], state.attempts[unsigned(lane)]
    slot = population.slots[unsigned(parent)]
    bits, flips = population.bits[unsigned(slot)], attempt.flips
    count = draw_flip_count(generator, state.thresholds)
    attempt.parent, attempt.flip_count = parent, count
    extra_mean = extra_variance = extra_size = removed = seen = index = 0
    while index < count:
        element = draw_below(generator, elements)
        # `seen` is a one-word sieve, so that the search for a repeat is rarely made.
        if (seen >> (element & 63)) & 1 and is_among(flips, index, element):
            continue
        seen |= 1 << (element & 63)
        flips[unsigned(index)] = element
        present = has(bits, element)
        removed |= present << index
        sign, weight = 1 - 2 * present, state.weights[unsigned(element)]
        extra_mean += sign * weight.mean
        extra_variance += sign * weight.variance
        extra_size += sign
        index += 1
    violation = population.violations[unsigned(slot)]
    return Offspring(
        parent=parent,
        slot=slot,
        parent_violation=violation,
        flips=flips[: unsigned(count)],
        removed=removed,
        mean=population.means[unsigned(parent)] + extra_mean,
        variance=population.variances[unsigned(parent)] + extra_variance,
        size=population.sizes[unsigned(slot)] + extra_size,
        only_costs_more=(extra_mean | extra_variance) > 0 and violation <= 0,
    )


@inlined
def is_among(flips: Integers, count: int, element: int) -> bool:
    index = 0
    while index < count and flips[index] != element:
        index += 1
    return index < count


@inlined
def apply_flips(bits: Bits, flips: Integers) -> None:
    index = 0
    while index < len(flips):
        flip(bits, flips[unsigned(index)])
        index += 1

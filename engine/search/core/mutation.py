"""Bit mutation, at the cost of the flips alone: at the standard rate 1/n, or at any other."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.kernels import implements, inlined
from .arrays import Bits, Floats, Integers, Record, Records, flip, has, unsigned
from .costs import child_variance
from .function import evaluate
from .randomness import HIGHEST_RATE, draw, draw_below, draw_flip_count, draw_wait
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
    """Bit `i` is set when `flips[i]` takes its element out. It holds for up to 64 flips."""
    mean: int
    variance: int
    size: int
    only_costs_more: bool
    """Whether the parent is feasible and strongly dominates this offspring, as it does most."""


@inlined
def choose_parent(state: State) -> int:
    return draw_below(state.generators[0], state.tally.members)


@inlined
def mutate(state: State, subrun: int, parent: int) -> Offspring:
    child = draw_offspring(state.mutation, state, subrun, parent)
    return _evaluated(state.evaluator, state, subrun, child)


@inlined
def _evaluated(evaluator: Any, state: State, subrun: int, child: Offspring) -> Offspring:
    """The offspring with the function's point. If that fails, it is its parent, and all halts."""
    if evaluator is None:
        return child
    parent, slot, violation, flips, removed, first, second, size, _ = child
    if len(flips) > 0:
        first, second = evaluate(evaluator, state.population.bits[unsigned(slot)], flips)
    if evaluator.status.fault:
        if evaluator.status.evaluation == 0:
            evaluator.status.evaluation = state.attempts[subrun].evaluation
        first, second, flips, state.tally.halt = child.mean, child.variance, flips[:0], True
    return Offspring(parent, slot, violation, flips, removed, first, second, size, False)


def draw_offspring(mutation: Any, state: State, subrun: int, parent: int) -> Offspring:
    """Draw the flips, and keep them where `latest_flips` finds them."""
    raise NotImplementedError


class StandardMutation(NamedTuple):
    """Each bit flips with probability 1/n."""

    thresholds: NDArray[np.uint64]

    def latest_flips(self, attempts: Records, subrun: int) -> Integers:
        return attempts["flips"][subrun, : attempts["flip_count"][subrun]].copy()


@implements(draw_offspring, StandardMutation)
def _draw_standard(mutation: StandardMutation, state: State, subrun: int, parent: int) -> Offspring:
    """Draw how many bits flip, then which. The sums are taken in the same loop, for speed."""
    population, elements = state.population, len(state.weights)
    generator, attempt = state.generators[unsigned(subrun)], state.attempts[unsigned(subrun)]
    bits, flips = population.bits[unsigned(population.slots[unsigned(parent)])], attempt.flips
    count = draw_flip_count(generator, mutation.thresholds)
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
    extras = extra_mean, extra_variance, extra_size
    return _offspring(state, parent, flips[: unsigned(count)], removed, extras)


@inlined
def offspring_of(state: State, parent: int, flips: Integers) -> Offspring:
    """The offspring that these distinct flips make of the member at this position."""
    bits = state.population.bits[unsigned(state.population.slots[unsigned(parent)])]
    extra_mean = extra_variance = extra_size = removed = 0
    for index in range(len(flips)):
        present, weight = has(bits, flips[index]), state.weights[unsigned(flips[index])]
        removed |= present << (index & 63)
        sign = 1 - 2 * present
        extra_mean += sign * weight.mean
        extra_variance += sign * weight.variance
        extra_size += sign
    return _offspring(state, parent, flips, removed, (extra_mean, extra_variance, extra_size))


@inlined
def _offspring(
    state: State, parent: int, flips: Integers, removed: int, extras: tuple[int, int, int]
) -> Offspring:
    """`extras` is what the flipped elements by themselves add to mean, variance and size."""
    population, (extra_mean, extra_variance, extra_size) = state.population, extras
    slot, before = population.slots[unsigned(parent)], population.variances[unsigned(parent)]
    bits, exposures = population.bits[unsigned(slot)], population.exposures[unsigned(slot)]
    variance = child_variance(state.costs, bits, exposures, flips, before, before + extra_variance)
    violation = population.violations[unsigned(slot)]
    return Offspring(
        parent=parent,
        slot=slot,
        parent_violation=violation,
        flips=flips,
        removed=removed,
        mean=population.means[unsigned(parent)] + extra_mean,
        variance=variance,
        size=population.sizes[unsigned(slot)] + extra_size,
        only_costs_more=(extra_mean | (variance - before)) > 0 and violation <= 0,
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


class RateMutation(NamedTuple):
    """Each bit flips at any rate, fixed or heavy-tailed, so an offspring may have many flips.

    The heavy-tailed rate is that of Doerr, Le, Makhmara and Nguyen's fast genetic algorithms
    (2017).
    """

    probability: float
    """The probability that a bit flips, at the strength 1."""
    strengths: Floats
    """The distribution function of the strength 1, 2, …, which multiplies that probability."""
    is_nonempty: bool
    flips: Integers
    """Each subrun's latest flips."""

    def latest_flips(self, attempts: Records, subrun: int) -> Integers:
        return self.flips[subrun, : attempts["flip_count"][subrun]].copy()


def new_rate_mutation(
    elements: int, subruns: int, rate: float, exponent: float | None, *, nonempty: bool
) -> RateMutation:
    strengths = np.arange(1.0, max(elements // 2, 1) + 1 if exponent else 2)
    weights = np.cumsum(strengths ** -(exponent or 0))
    flips = np.zeros((subruns, elements), np.int64)
    return RateMutation(rate / elements, weights / weights[-1], nonempty, flips)


@implements(draw_offspring, RateMutation)
def _draw_at_rate(mutation: RateMutation, state: State, subrun: int, parent: int) -> Offspring:
    generator, attempt = state.generators[subrun], state.attempts[subrun]
    flips, count = mutation.flips[subrun], -1
    while count < int(mutation.is_nonempty):
        probability = mutation.probability * _draw_strength(mutation.strengths, generator)
        count = _draw_flips(generator, probability, flips)
    attempt.parent, attempt.flip_count = parent, count
    return offspring_of(state, parent, flips[:count])


@inlined
def _draw_uniform(generator: Record) -> float:
    return float(draw(generator) >> unsigned(11)) * 2.0**-53


@inlined
def _draw_strength(strengths: Floats, generator: Record) -> int:
    # A scan from 1 takes fewer steps than the flips that follow.
    drawn, strength = _draw_uniform(generator), 1
    while drawn >= strengths[strength - 1]:
        strength += 1
    return strength


@inlined
def _draw_flips(generator: Record, probability: float, flips: Integers) -> int:
    """Fill `flips`, which has room for all elements, and return how many there are."""
    count, element = 0, _draw_gap(generator, probability)
    while element < len(flips):
        flips[count] = element
        count += 1
        element += 1 + _draw_gap(generator, probability)
    return count


@inlined
def _draw_gap(generator: Record, probability: float) -> int:
    """How many bits stay as they are before the next one flips."""
    if probability <= HIGHEST_RATE:
        return draw_wait(generator, probability)
    gap = 0
    while _draw_uniform(generator) >= probability:
        gap += 1
    return gap

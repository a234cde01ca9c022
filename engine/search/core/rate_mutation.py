"""Bit mutation at any rate, fixed or heavy-tailed. One offspring may flip any number of bits.

The heavy-tailed rate is that of Doerr, Le, Makhmara and Nguyen's fast genetic algorithms (2017).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiler.kernels import implements, inlined
from .arrays import Bits, Floats, Integers, Record, Records, has, unsigned
from .constraint import violation_after
from .mutation import Offspring, StandardMutation, apply_flips, draw_offspring, offspring_of
from .randomness import HIGHEST_RATE, MOST_FLIPS, draw, draw_wait
from .state import State


class RateMutation(NamedTuple):
    probability: float
    """That a bit flips, at the strength 1."""
    strengths: Floats
    """The distribution function of the strength 1, 2, …, which multiplies that probability."""
    is_nonempty: bool
    flips: Integers
    """Each subrun's latest."""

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
def _draw(mutation: RateMutation, state: State, subrun: int, parent: int) -> Offspring:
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
    """A scan from 1 takes fewer steps than the flips that follow."""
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


def violation_under(
    mutation: Any, problem: Any, bits: Bits, child: Offspring, limit: float
) -> float:
    """`violation_after`, for as many flips as this mutation may make."""
    raise NotImplementedError


@implements(violation_under, StandardMutation)
def _at_once(mutation: Any, problem: Any, bits: Bits, child: Offspring, limit: float) -> float:
    return violation_after(problem, bits, child, child.parent_violation, limit)


@implements(violation_under, RateMutation)
def _in_parts(mutation: Any, problem: Any, bits: Bits, child: Offspring, limit: float) -> float:
    """A problem takes at most `MOST_FLIPS` at once, so more are made to the parent in parts."""
    flips, violation, size = child.flips, child.parent_violation, child.size
    for element in flips:
        size -= 1 - 2 * has(bits, element)
    for start in range(0, len(flips), MOST_FLIPS):
        part, removed = flips[start : start + MOST_FLIPS], 0
        for index in range(len(part)):
            removed |= has(bits, part[index]) << index
            size += 1 - 2 * has(bits, part[index])
        step = Offspring(
            child.parent,
            child.slot,
            violation,
            part,
            removed,
            child.mean,
            child.variance,
            size,
            False,
        )
        part_limit = limit if len(flips) <= MOST_FLIPS else math.inf
        violation = violation_after(problem, bits, step, violation, part_limit)
        apply_flips(bits, part)
    apply_flips(bits, flips)
    return violation

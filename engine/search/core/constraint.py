"""What an algorithm may ask of a problem's constraint."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..compiler.kernels import implements, inlined
from .arrays import Bits, Flags, flip, has, unsigned
from .mutation import Offspring, RateMutation, StandardMutation, apply_flips
from .randomness import MOST_FLIPS


@dataclass(frozen=True, kw_only=True)
class Constraint:
    """One instance's constraint, ready for kernels."""

    data: Any
    """A NamedTuple; its class chooses the implementation of `violation_after`."""
    violation: Callable[[Flags], float]
    """The violation of any solution, from scratch."""
    sums_break_ties: bool = False
    check: Callable[[], None] = lambda: None
    """Raises what went wrong inside a kernel, which cannot raise."""


def violation_after(
    problem: Any, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    """The offspring's violation, or any number above `limit` if that is where it lies.

    `bits` is the parent, whose violation is `before`, and is left as it was.
    """
    raise NotImplementedError


def is_too_small(problem: Any, size: int) -> bool:
    """Whether this count of elements alone rules a solution out, which spares all other tests."""
    raise NotImplementedError


def repairs(problem: Any, bits: Bits, element: int, enough: float) -> int:
    """How much this absent element would lower the violation; may stop above `enough`."""
    raise NotImplementedError


@inlined
def violation_flip_by_flip(
    problem: Any, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    """`violation_after` for a problem in which no added element does harm.

    Additions come first, so that the first removal to pass the limit settles the matter.
    """
    violation = before
    flips = child.flips
    for index in range(len(flips)):
        if not (child.removed >> index) & 1:
            if violation > 0:
                violation -= repairs(problem, bits, flips[index], violation)
            flip(bits, flips[index])
    for index in range(len(flips)):
        if (child.removed >> index) & 1:
            flip(bits, flips[index])
            if violation <= limit:
                violation += repairs(problem, bits, flips[index], limit - violation)
    apply_flips(bits, flips)
    return violation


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
    return violation_in_parts(problem, bits, child, limit)


@inlined
def violation_in_parts(problem: Any, bits: Bits, child: Offspring, limit: float) -> float:
    """`violation_after` for any number of flips.

    A problem takes at most `MOST_FLIPS` at once. More are made to `bits` in parts, and then undone.
    """
    parent, slot, violation, flips, removed, mean, variance, size, _ = child
    is_split, applied = len(flips) > MOST_FLIPS, 0
    if is_split:
        limit = math.inf
        for element in flips:
            size -= 1 - 2 * has(bits, element)
    for start in range(0, len(flips), MOST_FLIPS):
        part = flips[start : start + MOST_FLIPS]
        if is_split:
            apply_flips(bits, flips[applied:start])
            applied, removed = start, 0
            for index in range(len(part)):
                present = has(bits, part[unsigned(index)])
                removed |= present << index
                size += 1 - 2 * present
        step = Offspring(parent, slot, violation, part, removed, mean, variance, size, False)
        violation = violation_after(problem, bits, step, violation, limit)
    apply_flips(bits, flips[:applied])
    return violation

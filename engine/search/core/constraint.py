"""What an algorithm may ask of a problem's constraint."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..compiler.kernels import inlined
from .arrays import Bits, Flags, flip
from .mutation import Offspring, apply_flips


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
    """By how much this absent element would lower the violation; may stop above `enough`."""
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

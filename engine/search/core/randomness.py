"""Random choices. The generator is SFC64, word for word as numpy has it."""

import math
from decimal import Decimal, localcontext

import numpy as np
from numpy.typing import NDArray

from ..compiler.intrinsics import share_of
from ..compiler.kernels import inlined
from .arrays import Record, Records, records, unsigned

MOST_FLIPS = 24
"""More flips than this have a probability below 2⁻⁶⁴."""
HIGHEST_RATE = 1 / 3
"""The highest rate for `draw_wait`. Above it, skipping would also cost more than it saves."""
FOREVER = 2**62

_LOG_2, _ROOT_OF_HALF = 0.6931471805599453, 0.7071067811865476
_SERIES = tuple(2 / odd for odd in range(21, 0, -2))


def new_generators(subruns: int) -> Records:
    return records(subruns, a=np.uint64, b=np.uint64, c=np.uint64, counter=np.uint64)


@inlined
def draw(generator: Record) -> int:
    """64 random bits."""
    b, c = generator.b, generator.c
    result = generator.a + b + generator.counter
    generator.counter += unsigned(1)
    generator.a = b ^ (b >> unsigned(11))
    generator.b = c + (c << unsigned(3))
    generator.c = ((c << unsigned(24)) | (c >> unsigned(40))) + result
    return result


@inlined
def draw_below(generator: Record, bound: int) -> int:
    """A uniform number in 0 … bound − 1, with a relative bias below bound / 2⁶⁴."""
    return share_of(draw(generator), bound)


def flip_thresholds(elements: int, *, nonempty: bool) -> NDArray[np.uint64]:
    """A draw flips as many bits as it reaches thresholds: Binomial(n, 1/n).

    Leaving out the count 0 is the same as drawing again until a bit flips. The arithmetic is
    decimal so that every machine gets the same table.
    """
    with localcontext(prec=60):
        rate = Decimal(1) / elements
        chances = [
            math.comb(elements, count) * rate**count * (1 - rate) ** (elements - count)
            if count < elements
            else rate**count * (count == elements)
            for count in range(MOST_FLIPS + 1)
        ]
        chances[0] *= not nonempty
        total = sum(chances)
        bounds = [int(sum(chances[: count + 1]) / total * 2**63) for count in range(MOST_FLIPS + 1)]
    return np.array(bounds, np.uint64)


@inlined
def draw_flip_count(generator: Record, thresholds: NDArray[np.uint64]) -> int:
    """How many thresholds a draw of 63 bits reaches."""
    drawn = draw(generator) >> unsigned(1)
    # Sums, not branches, for the common counts: no processor can predict them.
    count = int(drawn >= thresholds[0]) + int(drawn >= thresholds[1]) + int(drawn >= thresholds[2])
    count += int(drawn >= thresholds[3])
    if drawn >= thresholds[4]:
        while drawn >= thresholds[count]:
            count += 1
    return count


@inlined
def draw_wait(generator: Record, rate: float) -> int:
    """How many trials fail before the first success. The rate is at most `HIGHEST_RATE`.

    The logarithms are made of the four basic operations, which give the same bits on every machine.
    Those of a system's library do not, and a seed must mean one run everywhere.
    """
    if rate <= 0:
        return FOREVER
    # A uniform number in (0, 1] is fraction · 2^(exponent − 53).
    fraction, exponent = math.frexp(float(draw(generator) >> unsigned(11)) + 1)
    log_uniform = _log_ratio(fraction, _ROOT_OF_HALF) + (exponent - 53.5) * _LOG_2
    log_failure = _twice_atanh(rate / (rate - 2))
    return int(min(log_uniform / log_failure, FOREVER))


@inlined
def _log_ratio(above: float, below: float) -> float:
    return _twice_atanh((above - below) / (above + below))


@inlined
def _twice_atanh(z: float) -> float:
    """log((1 + z) / (1 − z)), to the last digit or two for |z| ≤ 1/5."""
    total = 0.0
    for coefficient in _SERIES:
        total = total * (z * z) + coefficient
    return total * z

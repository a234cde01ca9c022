"""The geometric wait for a proposal.

Logarithms are made of the four basic operations, which give the same bits on every machine. Those
of a system's library do not, and a seed must mean one run everywhere.
"""

import math

from ...compiler.kernels import inlined
from ..arrays import Record, unsigned
from ..randomness import draw

HIGHEST_RATE = 1 / 3
"""Where proposals would be more frequent than this, they cost more than they save."""
FOREVER = 2**62

_LOG_2, _ROOT_OF_HALF = 0.6931471805599453, 0.7071067811865476
_SERIES = tuple(2 / odd for odd in range(21, 0, -2))


@inlined
def draw_wait(generator: Record, rate: float) -> int:
    """How many trials fail before the first success. The rate is at most `HIGHEST_RATE`."""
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

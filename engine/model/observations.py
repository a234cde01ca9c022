"""A solution against the observations that its costs came from.

The model takes the elements' costs to be independent. Where the observations are columns, such as
the hours of a day, each column is one real outcome of the whole choice, and so tests that.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_SIGNIFICANCE = 0.005
_ROUNDING = 1e-12


class Observed(NamedTuple):
    held: float
    """The share of the observations in which the choice kept its budget, or reached its gain."""
    deviation: float
    """Of its observed totals."""
    cost: float
    """The budget that this deviation would need."""
    contradicts_model: bool
    """Whether the budget failed, or the deviation differs, by more than chance explains."""


def observed(
    samples: NDArray[np.float64], mean: float, variance: float, beta: float, k: float, sign: int
) -> Observed:
    """`samples` has a row for each chosen element. `sign` is −1 for gains."""
    from scipy.special import bdtrc, chdtr

    totals = samples.sum(axis=0)
    excess, count = sign * (totals - totals.mean()), len(totals)
    slack = _ROUNDING * float(np.abs(totals).max())
    misses = int((excess > (k * math.sqrt(variance) if variance else 0) + slack).sum())
    deviation = float(totals.std(ddof=1))
    below = chdtr(count - 1, (count - 1) * deviation**2 / variance) if variance else 0.5
    chance_of_misses = bdtrc(misses - 1, count, beta) if misses else 1.0
    return Observed(
        held=(count - misses) / count,
        deviation=deviation,
        cost=mean + sign * k * deviation if variance else mean,
        contradicts_model=bool(min(below, 1 - below, chance_of_misses) < _SIGNIFICANCE),
    )

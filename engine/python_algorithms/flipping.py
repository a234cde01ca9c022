"""The kernel behind `task.flip`: the problem's own incremental evaluation, for any flips."""

from typing import Any

import numpy as np

from ..search.compiler.kernels import Kernel
from ..search.compiler.references import reference_to
from ..search.core.arrays import Bits, Integers, Records, has
from ..search.core.constraint import violation_after
from ..search.core.mutation import Offspring

Sums = tuple[int, int, int, int, float]
"""A solution's mean and variance in units, its size, its key, and its violation."""


@Kernel
def evaluate_flips(problem: Any, weights: Records, bits: Bits, flips: Integers, sums: Sums) -> Sums:
    """A solution's sums after a few distinct flips. `bits` stays as it is."""
    mean, variance, size, key, before = sums
    removed = 0
    for index in range(len(flips)):
        present, weight = has(bits, flips[index]), weights[flips[index]]
        removed |= present << index
        sign = 1 - 2 * present
        mean += sign * weight.mean
        variance += sign * weight.variance
        size += sign
        key ^= weight.key
    child = Offspring(
        parent=0,
        slot=0,
        parent_violation=before,
        flips=flips,
        removed=removed,
        mean=mean,
        variance=variance,
        size=size,
        only_costs_more=False,
    )
    violation = violation_after(reference_to(problem), bits, child, before, np.inf)
    return mean, variance, size, key, violation

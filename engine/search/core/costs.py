"""The cost model inside kernels: an offspring's variance, from its parent's and the flips."""

from typing import Any

from ...model.costs.correlated import Covariance, Factors
from ..compiler.intrinsics import lowest_bit
from ..compiler.kernels import implements, inlined, subroutine
from .arrays import Bits, Integers, has, unsigned


def variance_after(
    costs: Any, bits: Bits, exposures: Integers, flips: Integers, variance: int
) -> int:
    """The variance in units after these distinct flips. It changes none of its arguments.

    `costs` is the model's `kernel_data`; `bits`, `exposures` and `variance` are the parent's.
    """
    raise NotImplementedError


@inlined
def child_variance(
    costs: Any, bits: Bits, exposures: Integers, flips: Integers, variance: int, added_up: int
) -> int:
    """The offspring's variance: `added_up` where variances add, which is known at compile time."""
    if costs is None:
        return added_up
    return variance_after(costs, bits, exposures, flips, variance)


@inlined
def carry_exposures(loadings: Integers, bits: Bits, exposures: Integers, flips: Integers) -> None:
    """Turn the exposures of the parent `bits` into those of its offspring."""
    if len(exposures) > 0:
        for element in flips:
            sign, row = 1 - 2 * has(bits, element), loadings[unsigned(element)]
            for factor in range(len(exposures)):
                exposures[unsigned(factor)] += sign * row[unsigned(factor)]


@implements(variance_after, Covariance)
def _with_covariance(
    costs: Covariance, bits: Bits, exposures: Integers, flips: Integers, variance: int
) -> int:
    if variance == 0:
        variance = _unclipped_variance(costs, bits)
    for index in range(len(flips)):
        element = flips[unsigned(index)]
        row = costs.counts[unsigned(element)]
        shared = _sum_over_chosen(row, bits)
        for earlier in flips[:index]:
            shared += (1 - 2 * has(bits, earlier)) * row[unsigned(earlier)]
        variance += (2 - 4 * has(bits, element)) * shared + row[unsigned(element)]
    return max(variance, 0)


@inlined
def _sum_over_chosen(row: Integers, bits: Bits) -> int:
    total = 0
    for place in range(len(bits)):
        word = bits[unsigned(place)]
        while word != 0:
            total += row[unsigned(64 * place + lowest_bit(word))]
            word &= word - 1
    return total


@subroutine
def _unclipped_variance(costs: Covariance, bits: Bits) -> int:
    """A variance of 0 may stand for one that rounding took below 0, so it is worked out anew."""
    total = 0
    for element in range(len(costs.counts)):
        if has(bits, element):
            total += _sum_over_chosen(costs.counts[element], bits)
    return total


@implements(variance_after, Factors)
def _with_factors(
    costs: Factors, bits: Bits, exposures: Integers, flips: Integers, variance: int
) -> int:
    total, last = 0, len(exposures) - 1
    for factor in range(last + 1):
        exposure = exposures[unsigned(factor)]
        for element in flips:
            loading = costs.loadings[unsigned(element), unsigned(factor)]
            exposure += (1 - 2 * has(bits, element)) * loading
        square = float(exposure) * float(exposure)
        total += exposure if factor == last else int(square * costs.scale)
    return total

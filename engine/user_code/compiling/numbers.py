"""Compiled members have floats where Python's have exact integers or correctly rounded ratios."""

import math

from ...model.costs.model import CostModel
from ...model.costs.units import Column

_EXACT = 2**53


def fits_machine_numbers(costs: CostModel) -> bool:
    """Whether `amount` gives every member Python's own numbers. If not, the code runs as Python."""
    # No variance exceeds the square of the sum of the deviations, however costs are correlated.
    counts = costs.variances.counts.astype(float)
    variance = counts.sum() if costs.variances_add else (counts.clip(min=0) ** 0.5).sum() ** 2
    mean = abs(costs.means.counts.astype(float)).sum() + abs(costs.means.base)
    return not costs.is_rounded and _fits(costs.means, mean) and _fits(costs.variances, variance)


def scale_of(column: Column) -> tuple[int, int, float]:
    """The unit as `times / over * power`, where `power` is a power of two."""
    times, over = column.unit.as_integer_ratio()
    power = over & -over
    return times, over // power, 1 / power


def amount(count: int, times: int, over: int, power: float) -> float:
    """The float nearest to `count * times / over * power`."""
    whole = count * times
    if over == 1:
        return whole * power
    if abs(whole) <= _EXACT:
        return whole / over * power
    # Long division to more bits than a float has. The last says whether anything remains.
    quotient, rest, shift = abs(whole) // over, abs(whole) % over, 0
    while quotient < 4 * _EXACT:
        quotient, rest = 2 * quotient + (2 * rest) // over, (2 * rest) % over
        shift += 1
    return math.copysign(math.ldexp(float(quotient | (rest > 0)), -shift), whole) * power


def _fits(column: Column, largest: float) -> bool:
    if column.unit.denominator == 1:
        return largest * column.unit < _EXACT
    times, over, power = scale_of(column)
    return (times == 1 or largest * times < 2**62) and over < _EXACT and power > 1e-290

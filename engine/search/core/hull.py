"""Dominance and the strict lower-left convex hull, in exact integer arithmetic.

A front is a pair of arrays in which the mean rises and the variance falls. Where `floats` is not
None, the integers stand for a function's values, and hulls are worked out in floating point.
"""

import math
from typing import Any

import numpy as np

from ..compiler.intrinsics import either, product_exceeds
from ..compiler.kernels import Kernel, inlined, subroutine
from .arrays import Integers, unsigned

Point = tuple[int, int]
INFINITY = 0x7FF << 52
"""The bits of the infinite float, which are also those of a float's exponent."""
"""(mean, variance)."""


@inlined
def float_of(order: int) -> float:
    """The value that an integer of a function's point stands for."""
    return math.copysign(np.int64(abs(order)).view(np.float64), order)


@inlined
def bends_at(left: Point, middle: Point, right: Point, floats: Any = None) -> bool:
    """Whether the middle point lies strictly below the segment between the other two."""
    if floats is None:
        return product_exceeds(
            middle[0] - left[0], right[1] - left[1], middle[1] - left[1], right[0] - left[0]
        )
    to_middle, to_right = _steps(left[0], middle[0], right[0])
    up_to_middle, up_to_right = _steps(left[1], middle[1], right[1])
    return to_middle * up_to_right > up_to_middle * to_right


@inlined
def _steps(start: int, one: int, other: int) -> tuple[float, float]:
    """Two differences, scaled by a power of 2 so that no product overflows or vanishes."""
    largest = max(abs(start), abs(one), abs(other), 1 << 52)
    scale = float_of(INFINITY - (largest & INFINITY))
    origin = float_of(start) * scale
    return float_of(one) * scale - origin, float_of(other) * scale - origin


@inlined
def rise_in_g(point: Point, other: Point, k: float, mean_unit: float, unit: float) -> float:
    """g(point) − g(other), with the digits that g itself loses. `unit` is that of variances."""
    rise = (point[0] - other[0]) * mean_unit
    if point[1] != other[1]:
        deviations = math.sqrt(point[1] * unit) + math.sqrt(other[1] * unit)
        rise += k * ((point[1] - other[1]) * unit / deviations)
    return rise


@inlined
def point_at(means: Integers, variances: Integers, index: int) -> Point:
    return means[unsigned(index)], variances[unsigned(index)]


@inlined
def count_up_to(means: Integers, count: int, mean: int) -> int:
    """How many of the first `count` sorted means are at most `mean`; `count` is at least 1."""
    first = 0
    while count > 1:
        half = count >> 1
        first = either(means[unsigned(first + half)] <= mean, first + half, first)
        count -= half
    return first + int(means[unsigned(first)] <= mean)


@inlined
def is_undominated(means: Integers, variances: Integers, count: int, point: Point) -> bool:
    """Whether no point of the front strongly dominates this one."""
    before = count_up_to(means, count, point[0])
    if before == 0:
        return True
    left = point_at(means, variances, before - 1)
    return point[1] < left[1] or point == left


@inlined
def is_corner(
    means: Integers, variances: Integers, count: int, point: Point, floats: Any = None
) -> bool:
    """Whether this point would be a corner of the hull whose corners are given."""
    before = count_up_to(means, count, point[0])
    if before == 0:
        return True
    left = point_at(means, variances, before - 1)
    if point[1] >= left[1]:
        return point == left
    return before == count or bends_at(left, point, point_at(means, variances, before), floats)


@subroutine
def peel(
    means: Integers,
    variances: Integers,
    layers: Integers,
    waiting: Integers,
    corners: Integers,
    most_layers: int,
    floats: Any,
) -> int:
    """Convex hull ranking (Algorithm 3) of points sorted by mean, then variance.

    Fills `layers` from 1, with 0 for what lies deeper than `most_layers`, and returns their number.
    Of equal points, the first goes on the outermost layer. Two of the arrays are scratch.
    """
    left = len(means)
    for index in range(left):
        layers[index] = 0
        waiting[index] = index
    layer = 0
    while left > 0 and layer < most_layers:
        layer += 1
        for corner in range(_scan(means, variances, waiting[:left], corners, floats)):
            layers[corners[corner]] = layer
        kept = 0
        for index in waiting[:left]:
            waiting[kept] = index
            kept += int(layers[index] == 0)
        left = kept
    return layer


@inlined
def _scan(
    means: Integers, variances: Integers, members: Integers, corners: Integers, floats: Any
) -> int:
    """Graham's scan: put the members that are corners into `corners`, and count them."""
    found = 0
    for index in members:
        point = point_at(means, variances, index)
        if found > 0 and point[1] >= variances[corners[found - 1]]:
            continue
        while found > 1 and not bends_at(
            point_at(means, variances, corners[found - 2]),
            point_at(means, variances, corners[found - 1]),
            point,
            floats,
        ):
            found -= 1
        corners[found] = index
        found += 1
    return found


peel_kernel = Kernel(peel)

"""The relaxation of items under a count: minimise c · x + xᵀQx, for 0 ≤ x ≤ 1 with a fixed sum.

Each step moves an amount from one item to another. The last item is a slack without costs, which
takes up the difference between the count and the most that it may be.
"""

from typing import NamedTuple

import numpy as np

from ...search.compiler.kernels import inlined, subroutine
from ...search.core.arrays import Floats, Indices, Record

TINY = 1e-12
_ROUNDING = 2e-15


class Quadratic(NamedTuple):
    linear: Floats
    """c, by item."""
    matrix: Floats
    """Q, which is positive semidefinite."""
    largest: Floats
    """The most that may be taken of each item: 1, except for the slack."""
    order: Indices
    """The items. Those that are free in a node come first."""


class Point(NamedTuple):
    amounts: Floats
    gradient: Floats
    """Kept up to date for the free items only."""
    node: Record
    """The number of `free` items, the `cost` here, and an `error_bound` on its rounding."""


@inlined
def move(quadratic: Quadratic, point: Point, source: int, target: int, amount: float) -> None:
    gradient, gained, lost = point.gradient, quadratic.matrix[target], quadratic.matrix[source]
    curvature = gained[target] + lost[source] - 2 * gained[source]
    point.node.cost += amount * (gradient[target] - gradient[source] + amount * curvature)
    sizes = abs(gradient[target]) + abs(gradient[source]) + gained[target] + lost[source]
    point.node.error_bound += _ROUNDING * abs(amount) * sizes
    point.amounts[source] -= amount
    point.amounts[target] += amount
    for item in quadratic.order[: point.node.free]:
        gradient[item] += 2 * amount * (gained[item] - lost[item])


@subroutine
def descend(quadratic: Quadratic, point: Point) -> bool:
    """Move from the item of the highest gradient to where that saves most. False at the optimum."""
    amounts, gradient, free = point.amounts, point.gradient, quadratic.order[: point.node.free]
    source, highest = -1, -np.inf
    for item in free:
        if amounts[item] > TINY and gradient[item] > highest:
            source, highest = int(item), gradient[item]
    target, most, step = -1, 0.0, 0.0
    for item in free:
        fall = highest - gradient[item]
        if fall > 0 and amounts[item] < quadratic.largest[item] - TINY:
            row = quadratic.matrix[source]
            curvature = max(row[source] + quadratic.matrix[item, item] - 2 * row[item], 1e-300)
            room = min(amounts[source], quadratic.largest[item] - amounts[item])
            amount = min(fall / (2 * curvature), room)
            if amount * (fall - amount * curvature) > most:
                target, most, step = int(item), amount * (fall - amount * curvature), amount
    if target >= 0:
        move(quadratic, point, source, target, step)
    return target >= 0


@subroutine
def dual_value(quadratic: Quadratic, point: Point) -> float:
    """Of the count. At the optimum it is the gradient of each item that is taken in part."""
    total, parts, highest = 0.0, 0, -np.inf
    for item in quadratic.order[: point.node.free]:
        if point.amounts[item] > TINY:
            highest = max(highest, point.gradient[item])
            if point.amounts[item] < quadratic.largest[item] - TINY:
                total, parts = total + point.gradient[item], parts + 1
    if parts:
        return float(total / parts)
    lowest = np.inf
    for item in quadratic.order[: point.node.free]:
        if point.amounts[item] <= TINY < quadratic.largest[item]:
            lowest = min(lowest, point.gradient[item])
    return float(highest if highest > -np.inf else lowest if lowest < np.inf else 0.0)


@subroutine
def lower_bound(quadratic: Quadratic, point: Point, dual: float) -> float:
    """The least value of the tangent plane, by Lagrange's bound for any dual value."""
    bound = point.node.cost - point.node.error_bound
    for item in quadratic.order[: point.node.free]:
        reduced, amount = point.gradient[item] - dual, point.amounts[item]
        bound += reduced * ((quadratic.largest[item] if reduced < 0 else 0.0) - amount)
    return bound


@subroutine
def fix(quadratic: Quadratic, point: Point, item: int, value: float) -> bool:
    """Bring a free item to 0 or 1 and keep it there. False if the count does not allow that."""
    amounts = point.amounts
    while abs(value - amounts[item]) > TINY:
        sign = 1.0 if value > amounts[item] else -1.0
        partner, most, its_room = -1, -np.inf, 0.0
        for other in quadratic.order[: point.node.free]:
            room = amounts[other] if sign > 0 else quadratic.largest[other] - amounts[other]
            if other != item and room > TINY and sign * point.gradient[other] > most:
                partner, most, its_room = int(other), sign * point.gradient[other], float(room)
        if partner < 0:
            # What rounding leaves is far below a whole item, which is what a real lack would be.
            if abs(value - amounts[item]) > 1e-6:
                return False
            break
        move(quadratic, point, partner, item, sign * min(its_room, abs(value - amounts[item])))
    place = 0
    while quadratic.order[place] != item:
        place += 1
    remove(quadratic, point, place)
    return True


@inlined
def remove(quadratic: Quadratic, point: Point, place: int) -> None:
    """Take the item at this place of the order out of the free items."""
    order, last = quadratic.order, point.node.free - 1
    order[place], order[last] = order[last], order[place]
    point.node.free = last

"""Compiled depth-first branch and bound for items under a count, with correlated costs.

In one direction the cost is c · x + xᵀQx with a positive semidefinite Q, so a node's relaxation,
with 0 ≤ x ≤ 1 and a fixed sum, is convex. Each step of its solution moves an amount from one item
to another. The last item is a slack without costs, which takes up the difference between the count
and the most that it may be. Each node starts from its parent's optimum, and reduced costs fix most
items near the root.
"""

from typing import NamedTuple

import numpy as np

from ..search.compiler.kernels import Kernel, inlined, subroutine
from ..search.core.arrays import Flags, Floats, Indices, Record, Records, record, records
from .relaxation import Advance, Fixed

_WORK_PER_SLICE = 3_000_000
_STEPS_PER_BOUND, _MOST_BOUNDS = 4, 500
# A node is split once further steps could close no more than this share of its gap to the cutoff.
_CLOSE_ENOUGH = 0.3
_NEW, _TAKE, _LEAVE, _DONE = range(4)
_TINY = 1e-12
_ROUNDING = 2e-15


class Quadratic(NamedTuple):
    matrix: Floats
    """Q, which is positive semidefinite."""
    largest: Floats
    """The most that may be taken of each item: 1, except for the slack."""
    order: Indices
    """The items, with those that are free in a node first."""


class Portfolio(NamedTuple):
    """A point of a node's relaxation: how much it takes of each item."""

    amounts: Floats
    gradient: Floats
    """The gradient is kept up to date for the free items only."""
    node: Record
    """The number of `free` items, the `cost` here, and an `error_bound` on its rounding."""


class Stack(NamedTuple):
    quadratic: Quadratic
    amounts: Floats
    """A row for each depth and a column for each item, as in `gradients`."""
    gradients: Floats
    nodes: Records
    found: Flags
    state: Record
    """`found` is a new best choice if `has_found`; the kernel then returns, to get a new cutoff."""


class CountSearch:
    """A `QuadraticSearch` for choices of `fewest` to `most` items."""

    def __init__(self, fewest: int, most: int, factors: Floats) -> None:
        with_slack = np.pad(factors, ((0, 1), (0, 0)))
        self._fewest, self._most, self._matrix = fewest, most, with_slack @ with_slack.T

    def __call__(self, linear: Floats, weight: float, fixed: Fixed, start: Flags) -> Advance:
        stack = self._new_stack(linear, weight * self._matrix, fixed, start)

        def advance(cutoff: float) -> tuple[bool, Flags | None]:
            is_over = _search(stack, cutoff, _WORK_PER_SLICE)
            return is_over, stack.found.copy() if stack.state.has_found else None

        return advance

    def _new_stack(self, linear: Floats, matrix: Floats, fixed: Fixed, start: Flags) -> Stack:
        slack, size = self._most - self._fewest, len(linear) + 1
        is_free, largest = np.append(fixed.free, slack > 0), np.append(np.ones(size - 1), slack)
        order = np.argsort(~is_free, kind="stable").astype(np.uint32)
        fields = dict.fromkeys(("free", "stage", "branch"), np.int64)
        stack = Stack(
            quadratic=Quadratic(matrix, largest, order),
            amounts=np.empty((size + 1, size)),
            gradients=np.empty((size + 1, size)),
            nodes=records(size + 1, cost=np.float64, error_bound=np.float64, **fields),
            found=np.zeros(size - 1, np.bool_),
            state=record(depth=np.int64, has_found=np.bool_),
        )
        amounts = stack.amounts[0] = np.append(start, self._most - start.sum())
        stack.gradients[0] = np.append(linear, 0.0) + 2 * (matrix @ amounts)
        root = stack.nodes[0]
        root.free, root.cost = is_free.sum(), linear @ start + amounts @ matrix @ amounts
        return stack


@Kernel
def _search(stack: Stack, cutoff: float, work: int) -> bool:
    """Go on for about this many updates of a gradient's entries. True when the search is over."""
    state = stack.state
    state.has_found = False
    while state.depth >= 0 and work > 0 and not state.has_found:
        node = stack.nodes[state.depth]
        work -= 16 * node.free + 1
        if node.stage == _NEW:
            node.stage = _TAKE if _stays_open(stack, cutoff) else _DONE
        elif node.stage == _DONE:
            state.depth -= 1
        else:
            node.stage += 1
            _push(stack, 1.0 if node.stage == _LEAVE else 0.0)
    return state.depth < 0


@inlined
def _push(stack: Stack, value: float) -> None:
    depth = stack.state.depth
    for item in range(stack.amounts.shape[1]):
        stack.amounts[depth + 1, item] = stack.amounts[depth, item]
        stack.gradients[depth + 1, item] = stack.gradients[depth, item]
    parent, child = stack.nodes[depth], stack.nodes[depth + 1]
    child.free, child.cost, child.error_bound = parent.free, parent.cost, parent.error_bound
    child.stage = _NEW
    point = Portfolio(stack.amounts[depth + 1], stack.gradients[depth + 1], child)
    stack.state.depth += int(_fix(stack.quadratic, point, parent.branch, value))


@subroutine
def _stays_open(stack: Stack, cutoff: float) -> bool:
    """Bound the node on top, and choose the item to branch on."""
    quadratic, depth = stack.quadratic, stack.state.depth
    point = Portfolio(stack.amounts[depth], stack.gradients[depth], stack.nodes[depth])
    is_falling = True
    for _ in range(_MOST_BOUNDS):
        dual = _dual_value(quadratic, point)
        bound = _lower_bound(quadratic, point, dual)
        if bound >= cutoff:
            return False
        _fix_by_reduced_costs(quadratic, point, dual, cutoff - bound)
        is_close = point.node.cost - bound <= _CLOSE_ENOUGH * (cutoff - bound)
        if is_close or not is_falling:
            break
        for _ in range(_STEPS_PER_BOUND):
            is_falling = is_falling and _descend(quadratic, point)
    best, best_score, is_whole = -1, -1.0, True
    for item in quadratic.order[: point.node.free]:
        amount = point.amounts[item]
        if item < len(stack.found):
            is_part = 1e-9 < amount < 1 - 1e-9
            is_whole = is_whole and not is_part
            if amount + is_part > best_score:
                best, best_score = int(item), amount + is_part
    if is_whole and point.node.cost - point.node.error_bound < cutoff:
        stack.state.has_found = True
        for item in range(len(stack.found)):
            stack.found[item] = point.amounts[item] > 0.5
    point.node.branch = best
    return best >= 0


@inlined
def _fix_by_reduced_costs(quadratic: Quadratic, point: Portfolio, dual: float, gap: float) -> None:
    for place in range(point.node.free - 1, -1, -1):
        item = quadratic.order[place]
        reduced, amount = point.gradient[item] - dual, point.amounts[item]
        is_out = amount <= _TINY and reduced > gap
        if is_out or (amount >= quadratic.largest[item] - _TINY and -reduced > gap):
            _remove(quadratic, point, place)


@inlined
def _move(quadratic: Quadratic, point: Portfolio, source: int, target: int, amount: float) -> None:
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
def _descend(quadratic: Quadratic, point: Portfolio) -> bool:
    """Move from the item of the highest gradient to where that saves most. False at the optimum."""
    amounts, gradient, free = point.amounts, point.gradient, quadratic.order[: point.node.free]
    source, highest = -1, -np.inf
    for item in free:
        if amounts[item] > _TINY and gradient[item] > highest:
            source, highest = int(item), gradient[item]
    target, most, step = -1, 0.0, 0.0
    for item in free:
        fall = highest - gradient[item]
        if fall > 0 and amounts[item] < quadratic.largest[item] - _TINY:
            row = quadratic.matrix[source]
            curvature = max(row[source] + quadratic.matrix[item, item] - 2 * row[item], 1e-300)
            room = min(amounts[source], quadratic.largest[item] - amounts[item])
            amount = min(fall / (2 * curvature), room)
            if amount * (fall - amount * curvature) > most:
                target, most, step = int(item), amount * (fall - amount * curvature), amount
    if target >= 0:
        _move(quadratic, point, source, target, step)
    return target >= 0


@subroutine
def _dual_value(quadratic: Quadratic, point: Portfolio) -> float:
    """The count's Lagrange multiplier: at the optimum, the gradient of each fractional item."""
    total, parts, highest = 0.0, 0, -np.inf
    for item in quadratic.order[: point.node.free]:
        if point.amounts[item] > _TINY:
            highest = max(highest, point.gradient[item])
            if point.amounts[item] < quadratic.largest[item] - _TINY:
                total, parts = total + point.gradient[item], parts + 1
    if parts:
        return float(total / parts)
    lowest = np.inf
    for item in quadratic.order[: point.node.free]:
        if point.amounts[item] <= _TINY < quadratic.largest[item]:
            lowest = min(lowest, point.gradient[item])
    return float(highest if highest > -np.inf else lowest if lowest < np.inf else 0.0)


@subroutine
def _lower_bound(quadratic: Quadratic, point: Portfolio, dual: float) -> float:
    """The least value of the tangent plane, by Lagrange's bound for any dual value."""
    bound = point.node.cost - point.node.error_bound
    for item in quadratic.order[: point.node.free]:
        reduced, amount = point.gradient[item] - dual, point.amounts[item]
        bound += reduced * ((quadratic.largest[item] if reduced < 0 else 0.0) - amount)
    return bound


@subroutine
def _fix(quadratic: Quadratic, point: Portfolio, item: int, value: float) -> bool:
    """Bring a free item to 0 or 1 and keep it there. False if the count does not allow that."""
    amounts = point.amounts
    while abs(value - amounts[item]) > _TINY:
        sign = 1.0 if value > amounts[item] else -1.0
        partner, most, its_room = -1, -np.inf, 0.0
        for other in quadratic.order[: point.node.free]:
            room = amounts[other] if sign > 0 else quadratic.largest[other] - amounts[other]
            if other != item and room > _TINY and sign * point.gradient[other] > most:
                partner, most, its_room = int(other), sign * point.gradient[other], float(room)
        if partner < 0:
            # What rounding leaves is far below a whole item, which is what a real lack would be.
            if abs(value - amounts[item]) > 1e-6:
                return False
            break
        _move(quadratic, point, partner, item, sign * min(its_room, abs(value - amounts[item])))
    place = 0
    while quadratic.order[place] != item:
        place += 1
    _remove(quadratic, point, place)
    return True


@inlined
def _remove(quadratic: Quadratic, point: Portfolio, place: int) -> None:
    """Take the item at this place of the order out of the free items."""
    order, last = quadratic.order, point.node.free - 1
    order[place], order[last] = order[last], order[place]
    point.node.free = last

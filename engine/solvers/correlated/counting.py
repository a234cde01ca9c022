"""Depth-first branch and bound for items under a count, in one direction. It is compiled.

In a direction the cost is c · x + xᵀQx with a positive semidefinite Q, so a node's relaxation is
convex. Each node starts from its parent's optimum, and reduced costs fix most items near the root.
"""

from typing import NamedTuple

import numpy as np

from ...problems.relaxation import Fixed
from ...search.compiler.kernels import Kernel, inlined, subroutine
from ...search.core.arrays import Flags, Floats, Record, Records, record, records
from .exchanges import TINY, Point, Quadratic, descend, dual_value, fix, lower_bound, remove

_STEPS_PER_BOUND, _MOST_BOUNDS = 4, 500
# A node is split once further steps could close no more than this share of its gap to the cutoff.
_CLOSE_ENOUGH = 0.3
_NEW, _TAKE, _LEAVE, _DONE = range(4)


class Stack(NamedTuple):
    quadratic: Quadratic
    amounts: Floats
    """By depth and item, as is `gradients`."""
    gradients: Floats
    nodes: Records
    found: Flags
    state: Record
    """`found` is a new best choice if `has_found`; the kernel then returns, to get a new cutoff."""


def new_stack(
    linear: Floats, matrix: Floats, count: tuple[int, int], fixed: Fixed, start: Flags
) -> Stack:
    """The root, at a feasible choice. `matrix` has a last row and column of zeros for the slack."""
    (fewest, most), size = count, len(linear) + 1
    is_free = np.append(fixed.free, most > fewest)
    order = np.argsort(~is_free, kind="stable").astype(np.uint32)
    largest = np.append(np.ones(size - 1), most - fewest)
    fields = dict.fromkeys(("free", "stage", "branch"), np.int64)
    stack = Stack(
        quadratic=Quadratic(np.append(linear, 0.0), matrix, largest, order),
        amounts=np.empty((size + 1, size)),
        gradients=np.empty((size + 1, size)),
        nodes=records(size + 1, cost=np.float64, error_bound=np.float64, **fields),
        found=np.zeros(size - 1, np.bool_),
        state=record(depth=np.int64, root_bound=np.float64, has_found=np.bool_),
    )
    amounts = stack.amounts[0] = np.append(start, most - start.sum())
    stack.gradients[0] = stack.quadratic.linear + 2 * (matrix @ amounts)
    root = stack.nodes[0]
    root.free, root.cost = is_free.sum(), linear @ start + amounts @ matrix @ amounts
    stack.state.root_bound = -np.inf
    return stack


@Kernel
def search(stack: Stack, cutoff: float, work: int) -> bool:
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
    point = Point(stack.amounts[depth + 1], stack.gradients[depth + 1], child)
    stack.state.depth += int(fix(stack.quadratic, point, parent.branch, value))


@subroutine
def _stays_open(stack: Stack, cutoff: float) -> bool:
    """Bound the node on top, and choose the item to branch on."""
    quadratic, depth = stack.quadratic, stack.state.depth
    point = Point(stack.amounts[depth], stack.gradients[depth], stack.nodes[depth])
    is_falling = True
    for _ in range(_MOST_BOUNDS):
        dual = dual_value(quadratic, point)
        bound = lower_bound(quadratic, point, dual)
        if depth == 0:
            stack.state.root_bound = max(stack.state.root_bound, min(bound, cutoff))
        if bound >= cutoff:
            return False
        _fix_by_reduced_costs(quadratic, point, dual, cutoff - bound)
        is_close = point.node.cost - bound <= _CLOSE_ENOUGH * (cutoff - bound)
        if is_close or not is_falling:
            break
        for _ in range(_STEPS_PER_BOUND):
            is_falling = is_falling and descend(quadratic, point)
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
def _fix_by_reduced_costs(quadratic: Quadratic, point: Point, dual: float, gap: float) -> None:
    for place in range(point.node.free - 1, -1, -1):
        item = quadratic.order[place]
        reduced, amount = point.gradient[item] - dual, point.amounts[item]
        is_out = amount <= TINY and reduced > gap
        if is_out or (amount >= quadratic.largest[item] - TINY and -reduced > gap):
            remove(quadratic, point, place)

"""A user's objective inside kernels, which call it by its address.

A point is a pair of integers, so a value becomes the integer of the same order: the bits of its
size, with its sign. Dominance needs no more. Hulls and differences turn it back by `float_of`.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiler.intrinsics import call_address
from ..compiler.kernels import Kernel, inlined, subroutine
from .arrays import Bits, Flags, Integers, Record, Records, flip, has, record, records, unsigned
from .hull import INFINITY, Point, float_of, rise_in_g

FAILED, DIFFERS = 1, 2
"""The faults of a function: it gave no finite values, or others than before for the same bits."""
_SIZE_BITS = 2**63 - 1
_MIXER = 0x2545F4914F6CDD1D
_MOST_REMEMBERED_BITS = 17


class Evaluator(NamedTuple):
    """One run's way to call the function. Kernels get None in its place where points are sums."""

    address: int
    """That of a C function, which reads `chosen` at the address that it gets and fills `values`."""
    chosen: Flags
    values: Integers
    """The bits of two floats. They follow `chosen` in memory."""
    signs: tuple[int, int]
    bits: Bits
    seen: Records
    """The points of earlier solutions, by a hash of their bits."""
    status: Record


def new_evaluator(elements: int, signs: tuple[int, int]) -> Evaluator:
    """An evaluator that lacks only its address."""
    memory = np.zeros(-(-elements // 8) + 2, np.int64)
    rows = 2 ** min(elements + 1, _MOST_REMEMBERED_BITS)
    return Evaluator(
        address=0,
        chosen=memory.view(np.bool_)[:elements],
        values=memory[-2:],
        signs=signs,
        bits=np.zeros(-(-elements // 64), np.int64),
        seen=records(rows, key=np.int64, first=np.int64, second=np.int64),
        status=record(fault=np.int64, evaluation=np.int64, earlier=(np.int64, (2,))),
    )


@inlined
def point_after(evaluator: Any, bits: Bits, flips: Integers, added_up: Point) -> Point:
    """The point after these flips: `added_up` for sums, which is known at compile time."""
    if evaluator is None:
        return added_up
    return evaluate(evaluator, bits, flips)


@inlined
def has_failed(evaluator: Any) -> bool:
    if evaluator is None:
        return False
    return evaluator.status.fault != 0


@inlined
def rise_in_score(
    evaluator: Any, level: int, point: Point, other: Point, scales: tuple[float, float, float]
) -> float:
    """By how much a point is worse than another. `scales` is K_α and the units of sums."""
    if evaluator is None:
        return rise_in_g(point, other, *scales)
    return float_of(point[level]) - float_of(other[level])


@subroutine
def evaluate(evaluator: Evaluator, bits: Bits, flips: Integers) -> Point:
    """Call the function. The point means nothing if the status then has a fault."""
    if evaluator.status.fault:
        return 0, 0
    child, chosen, values = evaluator.bits, evaluator.chosen, evaluator.values
    for word in range(len(child)):
        child[unsigned(word)] = bits[unsigned(word)]
    for element in flips:
        flip(child, element)
    for element in range(len(chosen)):
        chosen[unsigned(element)] = has(child, element)
    values[0] = values[1] = INFINITY
    call_address(evaluator.address, chosen.ctypes.data)
    if max(values[0] & _SIZE_BITS, values[1] & _SIZE_BITS) >= INFINITY:
        evaluator.status.fault = FAILED
        return 0, 0
    point = evaluator.signs[0] * _in_order(values[0]), evaluator.signs[1] * _in_order(values[1])
    _compare_with_earlier(evaluator, point)
    return point


@inlined
def _in_order(word: int) -> int:
    return word if word >= 0 else -(word & _SIZE_BITS)


@inlined
def _compare_with_earlier(evaluator: Evaluator, point: Point) -> None:
    """A search meets the same bits again and again, and a replay meets no others."""
    key = 1
    for word in evaluator.bits:
        key = _mixed(_mixed(key + word))
    place = key & (len(evaluator.seen) - 1)
    row = evaluator.seen[unsigned(place)]
    if row.key == key and key != 0:
        if point != (row.first, row.second):
            evaluator.status.fault = DIFFERS
            evaluator.status.earlier[0], evaluator.status.earlier[1] = row.first, row.second
    # Half of the rows keep their first solution, for a replay from the start of a long run.
    elif row.key == 0 or place & 1:
        row.key, row.first, row.second = key, point[0], point[1]


@inlined
def _mixed(word: int) -> int:
    product = unsigned(word) * unsigned(_MIXER)
    return np.int64(product ^ (product >> unsigned(32)))  # pyright: ignore[reportReturnType]


evaluate_kernel = Kernel(evaluate)

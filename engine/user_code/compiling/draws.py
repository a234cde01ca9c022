"""The calls of `rng` that numba lacks, drawing exactly what numpy draws."""

from typing import Any

import numpy as np
from numba import types

from ...search.compiler.intrinsics import share_of
from .interface import Refusal
from .machine import by_types, call_for_integer, call_for_uint32, inline, jit, this_run


def _is_absent(argument: Any) -> bool:
    return argument is None or isinstance(argument, types.NoneType | types.Omitted)


@by_types
def integers(rng: Any, low: Any, high: Any = None, size: Any = None, endpoint: Any = False) -> Any:
    """`rng.integers`, whose `high` may be left out."""
    draw = _one if _is_absent(size) else _filled

    def span(rng: Any, low: Any, high: Any = None, size: Any = None, endpoint: Any = False) -> Any:
        first, last = (0, np.int64(low)) if high is None else (np.int64(low), np.int64(high))
        return draw(size, first, last - first - (not endpoint))

    if not all(isinstance(each, types.Integer) or _is_absent(each) for each in (low, high)):
        raise Refusal("rng.integers takes whole numbers as its bounds")
    return span


@inline
def _up_to(last: int) -> Any:
    """A number from 0 to `last`, by Lemire's method. numba's own allocates an array for each."""
    if last == 0:
        return 0
    if not 0 < last < 2**32 - 1:
        return _up_to_many(last)
    run, count = this_run(), np.uint64(last + 1)
    while True:
        product = call_for_uint32(run.next_uint32, run.generator) * count
        rest = product & np.uint64(2**32 - 1)
        if rest >= count or rest >= np.uint64(2**32) % count:
            return np.int64(product >> np.uint64(32))


@jit
def _up_to_many(last: int) -> Any:
    run, count = this_run(), np.uint64(last) + np.uint64(1)
    if last < 0:
        raise ValueError("rng.integers or rng.choice has nothing to draw from")
    if last == 2**32 - 1:
        return np.int64(call_for_uint32(run.next_uint32, run.generator))
    while True:
        drawn = np.uint64(call_for_integer(run.next_uint64, run.generator))
        if drawn * count >= (np.uint64(0) - count) % count:
            return share_of(drawn, np.int64(count))


@inline
def _one(_shape: None, first: int, span: int) -> int:
    return first + _up_to(span)


@jit
def _filled(shape: Any, first: int, span: int) -> Any:
    values = np.empty(shape, np.int64)
    flat = values.reshape(values.size)
    for place in range(len(flat)):
        flat[place] = first + _up_to(span)
    return values


@by_types
def choice(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
    """`rng.choice`, of a number of elements, an array or a list."""
    if not (_is_absent(size) or isinstance(size, types.Integer)):
        raise Refusal("rng.choice takes one number as its size; reshape the result")

    def of_items(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        return a[choice(rng, len(a), size, replace, p)]

    def of_list(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        return [a[place] for place in choice(rng, len(a), size, replace, p)]

    def of_numbers(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        return np.asarray(a)[choice(rng, len(a), size, replace, p)]

    def one(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        if p is None:
            return integers(rng, a)
        return _weighted(rng, a, 1, True, np.asarray(p))[0]

    def several(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        if p is None:
            return integers(rng, a, None, size) if replace else _sample(a, size)
        return _weighted(rng, a, size, replace, np.asarray(p))

    if isinstance(a, types.Integer):
        return one if _is_absent(size) else several
    if isinstance(a, types.Array) or _is_absent(size):
        return of_items
    return of_numbers if isinstance(getattr(a, "dtype", None), types.Number) else of_list


@jit
def _sample(count: int, size: int) -> Any:
    """A sample without replacement. numpy takes one of two ways, by how large a share is drawn."""
    if not 0 <= size <= count:
        raise ValueError("choice cannot take more than there are without replacement")
    if count > 10_000 and size > count // 50:
        everything = np.arange(count)
        _shuffle_tail(everything, max(count - size, 1))
        return everything[count - size :].copy()
    # Floyd's algorithm. Few draws are compared with each other, and many are marked.
    drawn, is_taken = np.empty(size, np.int64), np.zeros(count if size > 32 else 0, np.bool_)
    for place in range(size):
        last = count - size + place
        value = _up_to(last)
        if size > 32:
            value = last if is_taken[value] else value
            is_taken[value] = True
        else:
            for earlier in range(place):
                if drawn[earlier] == value:
                    value = last
        drawn[place] = value
    _shuffle_tail(drawn, 1)
    return drawn


@jit
def _shuffle_tail(values: Any, first: int) -> None:
    for place in range(len(values) - 1, first - 1, -1):
        other = _up_to(place)
        values[place], values[other] = values[other], values[place]


@jit
def _weighted(rng: Any, count: int, size: int, replace: bool, chances: Any) -> Any:
    """A weighted sample. Without replacement, numpy draws all open places and keeps what is new."""
    left, drawn, found = chances.astype(np.float64), np.empty(size, np.int64), 0
    total, possible = 0.0, 0
    for chance in left:
        total, possible = total + (chance if chance >= 0 else np.nan), possible + (chance > 0)
    if len(left) != count or not abs(total - 1) < 1.5e-8:
        raise ValueError("choice needs a probability for each item, and they must add up to 1")
    if not replace and possible < size:
        raise ValueError("choice cannot take more than there are without replacement")
    while found < size:
        bounds = left.cumsum()
        for _ in range(size - found):
            uniform, low, high = rng.random(), 0, count
            while low < high:
                middle = (low + high) // 2
                is_above = bounds[middle] / bounds[-1] > uniform
                low, high = (low, middle) if is_above else (middle + 1, high)
            if replace or left[low] > 0:
                drawn[found], found = low, found + 1
                left[low] = 0
    return drawn

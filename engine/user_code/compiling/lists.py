"""Stand-ins for what numba's lists do wrongly: they sort unstably, and free members twice."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from .machine import jit


@jit
def _cut(items: Any, part: Any) -> None:
    """numba's `del` leaves pointers behind the list's end, which its next `append` would free.

    `insert` overwrites such a pointer, and `pop` clears the place.
    """
    if len(items) > 0:
        filler, length = items[0], len(items)
        del items[part]
        removed = length - len(items)
        for _ in range(removed):
            items.insert(len(items), filler)
        for _ in range(removed):
            items.pop()


def cut(items: Any, part: Any) -> None:
    del items[part]


def assign(items: Any, part: Any, values: Any) -> None:
    items[part] = values


def pop(items: Any, key: Any) -> Any:
    return items.pop(key)


def remove(items: Any, value: Any) -> None:
    items.remove(value)


def clear(items: Any) -> None:
    items.clear()


def times(items: Any, factor: Any) -> Any:
    items *= factor
    return items


def _times(items: Any, factor: Any) -> Any:
    """numba's `*= 0` never frees what the list held."""
    if factor <= 0:
        _cut(items, slice(None, None))
    items *= factor
    return items


def _pop(items: Any, key: Any) -> Any:
    item, place = items[key], np.int64(key) % len(items)
    _cut(items, slice(place, place + 1))
    return item


def _assign(items: Any, part: Any, values: Any) -> None:
    start, _, step = part.indices(len(items))
    new = [value for value in values]  # noqa: C416 (numba's `list` is slower to compile)
    if step != 1:
        items[part] = new
        return
    _cut(items, part)
    for place in range(len(new)):
        items.insert(start + place, new[place])


def _for_lists(plain: Any, safe: Any) -> None:
    """Arrays, sets and dictionaries keep the plain way."""
    overload(plain, strict=False)(
        lambda *given: safe if isinstance(given[0], types.List) else plain
    )


_for_lists(cut, lambda items, part: _cut(items, part))
_for_lists(assign, _assign)
_for_lists(times, _times)
_for_lists(pop, _pop)
_for_lists(remove, lambda items, value: pop(items, items.index(value)))
_for_lists(clear, lambda items: _cut(items, slice(None, None)))


@jit
def sorted_by(items: Any, keys: Any, reverse: bool) -> Any:
    """`sorted` with these keys: a merge sort of the places, from the bottom up."""
    count, width = len(keys), 1
    order, merged = np.arange(count), np.arange(count)
    while width < count:
        for start in range(0, count, 2 * width):
            middle, stop = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, stop):
                takes_right = left == middle
                if left < middle and right < stop:
                    one, other = keys[order[left]], keys[order[right]]
                    takes_right = one < other if reverse else other < one
                merged[place] = order[right if takes_right else left]
                left, right = left + (not takes_right), right + takes_right
        order, merged, width = merged, order, 2 * width
    return [items[place] for place in order]


@jit
def extreme_by(items: Any, keys: Any, wants_greatest: bool) -> Any:
    if len(keys) == 0:
        raise ValueError("min or max got an empty sequence")
    best = 0
    for place in range(1, len(keys)):
        if keys[place] > keys[best] if wants_greatest else keys[place] < keys[best]:
            best = place
    return items[best]

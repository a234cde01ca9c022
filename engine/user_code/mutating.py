"""Which bits `task.mutate` flips. Python and compiled algorithms run this same function."""

import math
from collections.abc import Callable
from typing import Any

from ..search.core.arrays import Integers

_LOWEST_RATE = 1e-15
"""At this rate a second flip all but never happens, so lower ones make no difference."""
_FEW = 12


def draw_flips(uniform: Callable[[], float], rate: float, flips: Integers, last: Any) -> int:
    """Choose each of `len(flips)` elements with this probability, and again until one is chosen.

    It writes them to the front of `flips`, and returns how many they are. `last` has room for
    three floats, in which it keeps what it has worked out for the latest rate.
    """
    size, count = len(flips), 0
    if not 0 < rate <= 1:
        raise ValueError("a rate of mutation is a probability above 0, such as 2 / task.size")
    if rate * size > _FEW or rate > 0.5:
        # The gaps between flips are geometric.
        scale = 1 / math.log1p(-rate) if rate < 1 else 0.0
        # Each whole string that the first gap spans is an attempt in which no bit flipped.
        element = int(math.log(1 - uniform()) * scale) % size
        while element < size:
            flips[count] = element
            count += 1
            element += 1 + int(math.log(1 - uniform()) * scale)
        return count
    if rate != last[0]:
        chance = max(rate, _LOWEST_RATE)
        odds = chance / (1 - chance)
        last[0], last[1], last[2] = (
            rate,
            odds,
            size * odds / math.expm1(-size * math.log1p(-chance)),
        )
    # The number of flips is binomial, given that it is not 0. `chance` is that of `wanted` flips.
    odds, chance, wanted, left = last[1], last[2], 1, uniform()
    while left >= chance and chance > 0 and wanted < size:
        left -= chance
        chance *= odds * (size - wanted) / (wanted + 1)
        wanted += 1
    while count < wanted:
        element, place = int(uniform() * size), 0
        while place < count and flips[place] != element:
            place += 1
        flips[place] = element
        count += place == count
    return count

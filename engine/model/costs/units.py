"""A column of numbers as 64-bit counts of a unit, so that sums never drift and hulls are exact."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....instances.model.decimals import as_decimals

_LARGEST_TOTAL = 2**63 - 1
_NOTICEABLE_ERROR = 1e-6
# A cost is prohibitive when it is this many times all the smaller ones together.
_PROHIBITIVE = 1024


@dataclass(frozen=True, eq=False)
class Column:
    """`values[i]` is `counts[i] · unit` where `exact`. Elsewhere a count is rounded down."""

    values: NDArray[Any]
    counts: NDArray[np.int64]
    unit: Fraction
    exact: bool
    cap: int | None = None
    """Prohibitive costs count as this or a little more, which leaves the digits to the others."""
    exact_below_cap: bool = False
    base: int = 0
    """What every solution has besides its elements' counts."""
    base_value: float = 0
    tolerated_share: float = 0
    """The share of a column's numbers that may lose digits before it counts as coarse."""

    @cached_property
    def float_unit(self) -> float:
        return float(self.unit)

    @cached_property
    def capped(self) -> NDArray[np.bool_]:
        return np.zeros(len(self.counts), np.bool_) if self.cap is None else self.counts >= self.cap

    @cached_property
    def least(self) -> int:
        """No choice of elements has a lower sum."""
        return int(self.counts.clip(max=0).sum()) + self.base

    @cached_property
    def is_coarse(self) -> bool:
        """Whether rounding changed some number, capped ones aside, by a millionth of itself."""
        error = (self.values - self.amounts(self.counts)) * ~self.capped
        changed = (error > _NOTICEABLE_ERROR * np.abs(self.values)).mean()
        return not self.exact and bool(changed > self.tolerated_share)

    def amount(self, count: int) -> int | float:
        """A number of units in the user's scale; an int where that is exact."""
        scaled, denominator = int(count) * self.unit.numerator, self.unit.denominator
        is_whole = (self.exact or self.exact_below_cap) and denominator == 1
        return scaled if is_whole else scaled / denominator

    def amounts(self, counts: NDArray[np.int64]) -> NDArray[np.float64]:
        return counts * np.float64(self.float_unit)

    def total(self, elements: NDArray[np.int64]) -> int | float:
        """The sum of the user's own numbers over these elements."""
        if self.exact or (self.exact_below_cap and not self.capped[elements].any()):
            return self.amount(int(self.counts[elements].sum()) + self.base)
        values = [self.base_value, *self.values[elements].tolist()]
        return sum(values) if self.values.dtype.kind == "i" else math.fsum(values)

    def hidden_by_cap(self, chosen: NDArray[np.bool_]) -> int:
        """How many units more these elements have than their counts say."""
        hit = chosen & self.capped
        true = sum(map(Fraction, self.values[hit].tolist())) // self.unit
        return true - int(self.counts[hit].sum())

    def has_far_cap(self, other: "Column") -> bool:
        """Whether the hull has the same corners as it would have without the cap.

        That holds if one value is capped, so far out that no slope between other points is flatter.
        """
        if self.cap is None or other.cap is not None or len(set(self.values[self.capped])) > 1:
            return False
        return self.cap > 4 * _total(self.counts[~self.capped]) * (_total(other.counts) + 1)


def column_of(values: NDArray[Any], base: float = 0) -> Column:
    """`base` is a constant that every solution has, and so is never capped."""
    if base:
        is_whole = base == int(base) and abs(base) < 2**53
        values = np.append(values, int(base) if is_whole else base)
    column = fitted(values, _LARGEST_TOTAL)
    column = (column.is_coarse and _capped(values, abs(base))) or column
    if not base:
        return column
    parts = {"values": column.values[:-1], "counts": column.counts[:-1]}
    return replace(column, **parts, base=int(column.counts[-1]), base_value=values[-1].item())


def refined(column: Column) -> Column:
    """The same column in so fine a unit that a further cost of any size can be added to a sum."""
    shift = max(0, 62 - (_total(column.counts) + abs(column.base)).bit_length())
    return replace(
        column,
        counts=column.counts << shift,
        unit=column.unit / 2**shift,
        cap=column.cap and column.cap << shift,
        base=column.base << shift,
    )


def fitted(values: NDArray[Any], room: int) -> Column:
    """The numbers in the largest unit that is exact, or else in the finest whose total has room."""
    if (decimal := as_decimals(values)) is not None:
        whole, places = decimal
        factor = int(np.gcd.reduce(whole)) or 1
        counts = whole // factor
        if _total(counts) <= room:
            return Column(values, counts, Fraction(factor, 10**places), exact=True)
    # Rounded down, so that a lower bound in units holds for the user's numbers too.
    size = float(np.abs(values.astype(np.float64)).sum())
    exponent = max(math.frexp(size)[1] - (room.bit_length() - 1), -1074)
    if values.dtype.kind == "i":
        counts = values >> exponent
    else:
        counts = np.floor(np.ldexp(values, -exponent)).astype(np.int64)
    return Column(values, counts, Fraction(2) ** exponent, exact=False)


def _capped(values: NDArray[Any], highest_kept: float) -> Column | None:
    """The column with its prohibitive costs capped, in their order; None if it has none."""
    sizes = np.sort(np.abs(values.astype(np.float64)))
    gaps = np.flatnonzero((sizes[1:] > _PROHIBITIVE * np.cumsum(sizes)[:-1]) & (sizes[:-1] > 0))
    gaps = gaps[sizes[gaps] >= highest_kept]
    # Of several gaps, the highest below which all numbers can keep their digits.
    for gap in gaps[::-1]:
        high = values > sizes[gap]
        share = _LARGEST_TOTAL // (2 * int(high.sum()) + 2)
        low = fitted(np.where(high, 0, values), share // _PROHIBITIVE)
        if high.any() and not low.is_coarse:
            cap = min(share, Fraction(values[high].min().item()) // low.unit - len(values))
            counts = low.counts.copy()
            counts[high] = cap + np.unique(values[high], return_inverse=True)[1]
            if cap > low.counts.max():
                return Column(values, counts, low.unit, False, cap, low.exact)
    return None


def _total(counts: NDArray[np.int64]) -> int:
    """The sum of their sizes, which may not fit into 64 bits."""
    sizes = np.abs(counts)
    return (int((sizes >> 32).sum()) << 32) + int((sizes & 0xFFFFFFFF).sum())

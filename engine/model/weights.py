"""Means and variances as 64-bit integers, so that sums never drift and the hull is exact."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance

_LARGEST_TOTAL = 2**63 - 1
_NOTICEABLE_ERROR = 1e-6


@dataclass(frozen=True, eq=False)
class Column:
    """`values[i]` is `counts[i] · unit` where `exact`; elsewhere it is less than a unit more."""

    values: NDArray[Any]
    counts: NDArray[np.int64]
    unit: Fraction
    exact: bool

    @cached_property
    def float_unit(self) -> float:
        return float(self.unit)

    def amount(self, count: int) -> int | float:
        """A number of units in the user's scale; an int where that is exact."""
        scaled, denominator = int(count) * self.unit.numerator, self.unit.denominator
        return scaled if self.exact and denominator == 1 else scaled / denominator

    def amounts(self, counts: NDArray[np.int64]) -> NDArray[np.float64]:
        return counts * np.float64(self.float_unit)

    def total(self, elements: NDArray[np.int64]) -> int | float:
        """The sum of the user's own numbers over these elements."""
        if self.exact:
            return self.amount(int(self.counts[elements].sum()))
        values = self.values[elements].tolist()
        return sum(values) if self.values.dtype.kind == "i" else math.fsum(values)

    @property
    def is_coarse(self) -> bool:
        """Whether rounding changed some weight by more than a millionth of itself."""
        error = self.values - self.amounts(self.counts)
        return not self.exact and bool((error > _NOTICEABLE_ERROR * self.values).any())


@dataclass(frozen=True, eq=False)
class Weights:
    means: Column
    variances: Column

    def point(self, chosen: NDArray[np.bool_]) -> tuple[int, int]:
        """The mean and the variance of these elements, in units."""
        return int(self.means.counts @ chosen), int(self.variances.counts @ chosen)

    def cost(self, point: tuple[int, int], k_alpha: float) -> float:
        """g at a point that is given in units."""
        return self.means.amount(point[0]) + k_alpha * math.sqrt(self.variances.amount(point[1]))

    def cheapest(
        self, means: NDArray[np.int64], variances: NDArray[np.int64], k_alphas: NDArray[np.float64]
    ) -> NDArray[np.int64]:
        """For each K_α, the index of the point of least g; of equals, the first."""
        # Measured from the least mean, since a huge common part would swallow the differences.
        extra_means = self.means.amounts(means - means.min())
        deviations = np.sqrt(self.variances.amounts(variances))
        return np.array([(extra_means + k * deviations).argmin() for k in k_alphas])


_known: WeakKeyDictionary[Instance, Weights] = WeakKeyDictionary()


def weights_of(instance: Instance) -> Weights:
    if instance not in _known:
        _known[instance] = Weights(_column(instance.means), _column(instance.variances))
    return _known[instance]


def _column(values: NDArray[Any]) -> Column:
    if (decimal := _as_decimals(values)) is not None:
        whole, places = decimal
        factor = int(np.gcd.reduce(whole)) or 1
        counts = whole // factor
        if _total(counts) <= _LARGEST_TOTAL:
            return Column(values, counts, Fraction(factor, 10**places), exact=True)
    # Rounded down, so that a lower bound in units holds for the user's numbers too.
    exponent = max(math.frexp(float(values.sum(dtype=np.float64)))[1] - 62, -1074)
    if values.dtype.kind == "i":
        counts = values >> exponent
    else:
        counts = np.floor(np.ldexp(values, -exponent)).astype(np.int64)
    return Column(values, counts, Fraction(2) ** exponent, exact=False)


def _as_decimals(values: NDArray[Any]) -> tuple[NDArray[np.int64], int] | None:
    """Whole numbers and a count of decimal places that spell the values, if 15 digits do."""
    if values.dtype.kind == "i":
        return values, 0
    for places in range(1, 23):
        if float(values.max()) * 10.0**places >= 1e15:
            return None
        whole = np.rint(values * 10.0**places)
        if (whole / 10.0**places == values).all():
            return whole.astype(np.int64), places
    return None


def _total(counts: NDArray[np.int64]) -> int:
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())

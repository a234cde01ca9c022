"""A solution as a user's algorithm sees it, and the way from the engine's units to its numbers."""

import math
import operator
from typing import Any

import numpy as np

from ...instances import Instance
from ..model.confidence import level_of, one_beta
from ..model.costs.model import CostModel, cost_model_of
from ..model.costs.units import Column
from ..search.core.arrays import Bits, Flags, Integers, unpack, words_for
from ..search.core.hull import float_of
from .flipping import Genome, Sums

_EXACT = 2**53


class Member:
    """An evaluated solution. It never changes. Lower is always better: gains are negated here."""

    __slots__ = ("_base", "_flips", "_mean", "_parent_key", "_sums", "_units", "_variance", "line")

    def __init__(
        self,
        units: "Units",
        sums: Sums,
        base: Genome,
        flips: Integers | None,
        parent_key: int | None,
    ) -> None:
        # An offspring that is never looked at or varied costs no copy of its parent's bits.
        self._units, self._sums, self._parent_key = units, sums, parent_key
        self._base, self._flips = base, flips
        self._mean, self._variance = units.amounts(self)
        self.line: Any = None
        """The link by which a recording finds this member's ancestors."""

    mean = property(operator.attrgetter("_mean"))
    variance = property(operator.attrgetter("_variance"))
    sums = property(operator.attrgetter("_sums"), doc="Its `Sums`, in the engine's units.")
    parent_key = property(operator.attrgetter("_parent_key"))

    @property
    def objectives(self) -> tuple[float, ...]:
        """The mean and the variance, or the one or two values of a user's function."""
        return (self._mean, self._variance)[: self._units.objectives]

    @property
    def violation(self) -> float:
        """How far the member is from feasible; 0 if it is feasible."""
        return self._sums[4]

    @property
    def chosen(self) -> Flags:
        """A read-only bool for each element."""
        chosen = unpack(self.bits, self._units.size)
        chosen.flags.writeable = False
        return chosen

    @property
    def bits(self) -> Bits:
        return self.genome[: self._units.words]

    @property
    def genome(self) -> Genome:
        if self._flips is not None:
            self._base, self._flips = self._units.flipped(self._base, self._flips), None
        return self._base

    def cost(self, *, alpha: float | None = None, beta: float | None = None) -> float:
        """g at this confidence level, under the run's risk measure."""
        return self._mean + self._units.k(alpha, beta) * math.sqrt(self._variance)

    def is_in(self, units: "Units") -> bool:
        """Whether this member was made by the task that has these units."""
        return self._units is units

    def __deepcopy__(self, _memo: Any) -> "Member":
        return self

    def __repr__(self) -> str:
        return f"Member(mean={self.mean}, variance={self.variance}, violation={self.violation:g})"


class Units:
    """What one task's members share: the way from the engine's units to the user's numbers."""

    def __init__(self, instance: Instance, risk: str) -> None:
        self.size, self.words, self._risk = instance.size, words_for(instance.size), risk
        self.cost_model = costs = cost_model_of(instance)
        self._is_rounded, self._has_sums = costs.is_rounded, not instance.function
        self.objectives = len(instance.function.names) if instance.function else 2
        self.ratios = (
            *costs.means.unit.as_integer_ratio(),
            *costs.variances.unit.as_integer_ratio(),
        )
        self._factors: dict[tuple[Any, Any], float] = {}

    def amounts(self, member: Member) -> tuple[float, float]:
        if not self._has_sums:
            return float_of(member.sums[0]), float_of(member.sums[1])
        if self._is_rounded:
            mean, variance = self.cost_model.totals(np.flatnonzero(member.chosen))
            return self.cost_model.sense.signed(mean), variance
        (mean, variance, *_), (mean_times, mean_over, times, over) = member.sums, self.ratios
        mean, variance = mean * mean_times, variance * times
        return (
            mean if mean_over == 1 else mean / mean_over,
            variance if over == 1 else variance / over,
        )

    def k(self, alpha: float | None, beta: float | None) -> float:
        if not self._has_sums and self.objectives > 1:
            raise ValueError("a function of two objectives has no one cost; use member.objectives")
        if (k := self._factors.get((alpha, beta))) is None:
            k = level_of(one_beta(alpha, beta), self._risk).k
            if len(self._factors) < 1000:
                self._factors[alpha, beta] = k
        return k

    def flipped(self, genome: Genome, flips: Integers) -> Genome:
        copy = genome.copy()
        np.bitwise_xor.at(copy, flips >> 6, 1 << (flips & 63))
        if len(copy) > self.words:
            signs = 2 * are_set(copy, flips) - 1
            copy[self.words :] += signs @ self.cost_model.loadings[flips]
        return copy


def are_set(genome: Genome, elements: Integers) -> Integers:
    return (genome[elements >> 6] >> (elements & 63)) & 1


def fits_machine_numbers(costs: CostModel) -> bool:
    """Whether `amount` gives every member Python's own numbers. If not, the code runs as Python.

    Compiled members have floats where Python's have exact integers or correctly rounded ratios.
    """
    # No variance exceeds the square of the sum of the deviations, however costs are correlated.
    counts = costs.variances.counts.astype(float)
    variance = counts.sum() if costs.variances_add else (counts.clip(min=0) ** 0.5).sum() ** 2
    mean = abs(costs.means.counts.astype(float)).sum() + abs(costs.means.base)
    return not costs.is_rounded and _fits(costs.means, mean) and _fits(costs.variances, variance)


def scale_of(column: Column) -> tuple[int, int, float]:
    """The unit as `times / over * power`, where `power` is a power of two."""
    times, over = column.unit.as_integer_ratio()
    power = over & -over
    return times, over // power, 1 / power


def amount(count: int, times: int, over: int, power: float) -> float:
    """The float nearest to `count * times / over * power`. A function's values have no unit."""
    if times == 0:
        return float_of(count)
    whole = count * times
    if over == 1:
        return whole * power
    if abs(whole) <= _EXACT:
        return whole / over * power
    # Long division to more bits than a float has. The last says whether anything remains.
    quotient, rest, shift = abs(whole) // over, abs(whole) % over, 0
    while quotient < 4 * _EXACT:
        quotient, rest = 2 * quotient + (2 * rest) // over, (2 * rest) % over
        shift += 1
    return math.copysign(math.ldexp(float(quotient | (rest > 0)), -shift), whole) * power


def _fits(column: Column, largest: float) -> bool:
    if column.unit.denominator == 1:
        return largest * column.unit < _EXACT
    times, over, power = scale_of(column)
    return (times == 1 or largest * times < 2**62) and over < _EXACT and power > 1e-290

"""A solution as a user's algorithm sees it."""

import math
import operator
from typing import Any

import numpy as np

from ...instances import Instance
from ..model.confidence import level_of, one_beta
from ..model.costs.model import cost_model_of
from ..search.core.arrays import Bits, Flags, Integers, unpack, words_for
from .flipping import Genome, Sums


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
        """What its recording needs to find its ancestors."""

    mean = property(operator.attrgetter("_mean"))
    variance = property(operator.attrgetter("_variance"))
    sums = property(operator.attrgetter("_sums"), doc="In the engine's own units.")
    parent_key = property(operator.attrgetter("_parent_key"))

    @property
    def violation(self) -> float:
        """0 if it is feasible."""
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
        """Whether it was made by the task that has these units."""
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
        self._is_rounded = costs.is_rounded
        self.ratios = (
            *costs.means.unit.as_integer_ratio(),
            *costs.variances.unit.as_integer_ratio(),
        )
        self._factors: dict[tuple[Any, Any], float] = {}

    def amounts(self, member: Member) -> tuple[float, float]:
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

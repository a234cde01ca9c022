"""The rules in whole numbers, so that no tolerance decides whether a choice keeps them."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ....instances import Instance
from ....instances.model.decimals import as_decimals
from ....instances.model.problems.linear_data import Rules, as_fraction, constant_values

Wholes = NDArray[Any]
"""Python's integers, of any size."""

MOST_BITS = 61
"""A total of this many bits, and the difference of two, fits a machine word."""


@dataclass(frozen=True, eq=False)
class WholeRules:
    """Each rule in its own largest exact unit. Its lower bound is rounded up, its upper down.

    Of an uncertain rule this is the rule on the means, which every feasible choice keeps too.
    """

    given: Rules
    """The rules without the entries of constants, which `lower` and `upper` have taken in."""
    coefficients: Wholes
    lower: Wholes
    """A missing bound is an infinite float."""
    upper: Wholes
    factors: Wholes
    exponents: NDArray[np.int64]
    """A rule's unit is its factor times ten to this power."""

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def rows(self) -> NDArray[np.int64]:
        """The rule of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.given.starts))

    @cached_property
    def largest(self) -> Wholes:
        """The size of each rule's largest coefficient."""
        return per_rule(np.maximum, self.given.starts, abs(self.coefficients))

    @cached_property
    def spans(self) -> Wholes:
        """The sum of each rule's coefficients' sizes."""
        return self.sums(abs(self.coefficients))

    @cached_property
    def compact(self) -> NDArray[Any]:
        """The coefficients, as machine words where every total fits one."""
        fits = self.spans.max(initial=0) < 2**MOST_BITS
        return self.coefficients.astype(np.int64) if fits else self.coefficients

    def unit(self, rule: int) -> Fraction:
        return self.factors[rule] * Fraction(10) ** int(self.exponents[rule])

    def amounts(self, totals: Wholes) -> NDArray[np.float64]:
        """A whole total for each rule, as the nearest float in the user's scale."""
        up, down = _ten_to(self.exponents.clip(min=0)), _ten_to(-self.exponents.clip(max=0))
        return (totals * self.factors * up / down).astype(np.float64)

    def entries(self, rule: int) -> slice:
        return slice(*self.given.starts[rule : rule + 2])

    def sums(self, terms: NDArray[Any]) -> NDArray[Any]:
        return per_rule(np.add, self.given.starts, terms)

    def totals(self, values: NDArray[Any]) -> Wholes:
        """For flags, or for Python's integers, one for each variable."""
        return self.sums(self.compact * values[self.given.variables]).astype(object)

    def broken(self, values: NDArray[Any]) -> NDArray[np.bool_]:
        totals = self.totals(values)
        return (totals < self.lower) | (totals > self.upper)

    def broken_bounds(self, totals: Wholes, among: Any) -> set[tuple[int, bool]]:
        """Each rule among the flagged ones that these totals break, and whether they exceed it."""
        over, under = among & (totals > self.upper), among & (totals < self.lower)
        return {(rule, bool(over[rule])) for rule in np.flatnonzero(over | under).tolist()}

    def tightened(self) -> "WholeRules":
        """Rules that the same choices keep, with no coefficient larger than it needs to be.

        For rules on elements alone. A big constant that switches a rule off hides how near it is.
        """
        most, least = (self.sums(pick(self.coefficients, 0)) for pick in (np.maximum, np.minimum))
        over = most - np.minimum(np.maximum(self.upper, least - 1), most)
        under = np.maximum(np.minimum(self.lower, most + 1), least) - least
        limits = np.where((over == 0) | (under == 0), over + under, self.largest)[self.rows]
        sizes = np.minimum(np.maximum(self.coefficients, -limits), limits)
        most, least = (self.sums(pick(sizes, 0)) for pick in (np.maximum, np.minimum))
        lower = np.where(under == 0, -math.inf, least + under)
        upper = np.where(over == 0, math.inf, most - over)
        return replace(self, coefficients=sizes, lower=lower, upper=upper)


_known: WeakKeyDictionary[Instance, WholeRules] = WeakKeyDictionary()


def whole_rules(instance: Instance) -> WholeRules:
    if instance not in _known:
        given = Rules.within(instance.data)
        assert given is not None
        values = constant_values(instance.data, instance.size)
        _known[instance] = (
            _in_whole_numbers(given)
            if values is None
            else _with_constants(given, instance.size, values)
        )
    return _known[instance]


def per_rule(operation: np.ufunc, starts: NDArray[np.int64], terms: NDArray[Any]) -> NDArray[Any]:
    """Each rule's terms reduced to one number, which is 0 for a rule that has none."""
    result, has_terms = np.zeros(len(starts) - 1, terms.dtype), np.diff(starts) > 0
    result[has_terms] = operation.reduceat(terms, starts[:-1][has_terms])
    return result


def _with_constants(given: Rules, size: int, values: NDArray[np.float64]) -> WholeRules:
    """The variables from `size` on have these values, so their terms move into the bounds."""
    is_element = given.variables < size
    rules = _in_whole_numbers(
        given._replace(
            starts=np.append(0, np.cumsum(is_element))[given.starts],
            variables=given.variables[is_element],
            coefficients=given.coefficients[is_element],
        )
    )
    constants: dict[int, Fraction] = {}
    for entry in np.flatnonzero(~is_element).tolist():
        rule = int(np.searchsorted(given.starts, entry, "right")) - 1
        value = as_fraction(values[int(given.variables[entry]) - size])
        constants[rule] = constants.get(rule, 0) + as_fraction(given.coefficients[entry]) * value
    for rule, constant in constants.items():
        if math.isfinite(lower := given.lower[rule]):
            rules.lower[rule] = math.ceil((as_fraction(lower) - constant) / rules.unit(rule))
        if math.isfinite(upper := given.upper[rule]):
            rules.upper[rule] = math.floor((as_fraction(upper) - constant) / rules.unit(rule))
    return rules


def _in_whole_numbers(given: Rules) -> WholeRules:
    lengths = np.diff(given.starts)
    digits, powers = _decimals(given.coefficients)
    exponents = per_rule(np.minimum, given.starts, powers)
    scaled = digits * _ten_to(powers - np.repeat(exponents, lengths))
    factors = np.maximum(per_rule(np.gcd, given.starts, abs(scaled)), 1)

    def rounded_down(bound: NDArray[np.float64]) -> Wholes:
        is_open = np.isinf(bound)
        digits, powers = _decimals(np.where(is_open, 0, bound))
        excess = powers - exponents
        whole = digits * _ten_to(excess.clip(min=0)) // (factors * _ten_to(-excess.clip(max=0)))
        whole[is_open] = [math.copysign(math.inf, value) for value in bound[is_open]]
        return whole

    lower, upper = -rounded_down(-given.lower), rounded_down(given.upper)
    coefficients = scaled // np.repeat(factors, lengths)
    return WholeRules(given, coefficients, lower, upper, factors, exponents)


def _decimals(values: NDArray[np.float64]) -> tuple[Wholes, NDArray[np.int64]]:
    """Each number as the user spelt it: its digits, and their power of ten."""
    if (short := as_decimals(values)) is not None:
        return short[0].astype(object), np.full(len(values), -short[1])
    distinct, places = np.unique(values, return_inverse=True)
    digits, powers = np.zeros(len(distinct), object), np.zeros(len(distinct), np.int64)
    for index, value in enumerate(distinct.tolist()):
        sign, figures, power = Decimal(repr(value)).as_tuple()
        digits[index], powers[index] = int(Decimal((sign, figures, 0))), power
    return digits[places], powers[places]


def _ten_to(powers: NDArray[np.int64]) -> Wholes:
    return np.array([10**power for power in range(powers.max(initial=0) + 1)], object)[powers]

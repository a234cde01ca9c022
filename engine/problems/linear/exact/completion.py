"""The cheapest values of a model's other variables for a choice of its elements.

The elements' terms move into the right-hand sides exactly, so that no large term blurs the rest.
What remains is solved in fractions if it is small. Otherwise HiGHS solves it, and a rule with a
continuous variable must then hold to nine digits of its terms.
"""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .....instances import InputError, Instance
from .....instances.model.problems.linear_data import OtherVariables, as_fraction
from ....model.clock import Clock, GaveUp, OutOfTime
from ....model.costs.sense import sense_of
from ....model.rules.whole import WholeRules, whole_rules
from ...highs import Flags, Floats, ModelStatus, Program
from .formulation import row_scales, with_digit_rows
from .integer_program import careful_minimum
from .rational import Number, RationalProgram, RationalResult, first_feasible, fractions_of, plus

_LEAST_ROUNDED_DIGITS = 12
_TOLERANCE = 1e-9
_STRICT = {"primal_feasibility_tolerance": _TOLERANCE, "mip_feasibility_tolerance": _TOLERANCE}
_MOST_CELLS, _MOST_WORK = 400, 100_000


class Completion(NamedTuple):
    values: Floats
    cost: float
    """The cost of these values, with the user's sign."""


class Completer:
    def __init__(self, instance: Instance, others: OtherVariables, program: Program) -> None:
        """`program` is the whole model's."""
        self._instance, self._others, self._program = instance, others, program
        self._rules = whole_rules(instance)
        self._costs = sense_of(instance).sign * others.other_costs
        given = self._rules.given
        self._is_other = given.variables >= instance.size
        self._rows = np.flatnonzero(self._rules.sums(self._is_other.astype(np.int64)))
        """The rules that have other variables."""
        self._suits_fractions = len(self._rows) * len(self._costs) <= _MOST_CELLS
        is_continuous = ~program.is_whole[given.variables]
        self.is_continuous = self._rules.sums(is_continuous.astype(np.int64)) > 0
        """Whether each rule has a continuous variable."""

    def completion(self, chosen: Flags, clock: Clock) -> Completion | None:
        """The cheapest completion, or None. Raises `GaveUp` or `OutOfTime` where it is unknown."""
        flags = np.append(chosen, np.zeros(len(self._costs), np.bool_))
        if np.delete(self._rules.broken(flags), self._rows).any():
            return None
        totals = self._rules.totals(flags)
        if self._suits_fractions:
            result = self._in_fractions(totals)
            if result.status is ModelStatus.UNBOUNDED:
                raise self._unbounded()
            if result.status is not ModelStatus.STOPPED:
                return None if result.values is None else self._completion(result.values)
            self._suits_fractions = False
        return self._by_highs(chosen, totals, clock)

    @cached_property
    def whole_programs(self) -> list[RationalProgram]:
        return exact_programs(self._rules, self._program, list(range(len(self._rules))))

    @cached_property
    def _remainders(self) -> list[RationalProgram]:
        return exact_programs(self._rules, self._program, self._rows.tolist(), self._instance.size)

    def _in_fractions(self, totals: Any) -> RationalResult:
        shifts = [-totals[row] * self._rules.unit(row) for row in self._rows.tolist()]
        programs = (program.moved(shifts, shifts) for program in self._remainders)
        return first_feasible(programs, fractions_of(self._costs), _MOST_WORK)

    def _completion(self, values: list[Number]) -> Completion:
        terms = zip(fractions_of(self._others.other_costs), values, strict=True)
        cost = float(sum(cost * value for cost, value in terms if cost))
        return Completion(np.array(list(map(float, values))), cost)

    def _by_highs(self, chosen: Flags, totals: Any, clock: Clock) -> Completion | None:
        """Strict tolerances can lose solutions, so they only mend an imprecise one."""
        program = self._remainder(chosen, totals)
        try:
            return self._attempt(program, clock, {})
        except GaveUp:
            if (completion := self._attempt(program, clock, _STRICT)) is None:
                raise
            return completion

    def _attempt(
        self, program: Program, clock: Clock, options: dict[str, Any]
    ) -> Completion | None:
        size, spelt_out = self._instance.size, set[tuple[int, bool]]()
        costs = np.append(np.zeros(size), self._costs)
        while True:
            outcome = careful_minimum(program, costs, clock, **options)
            if outcome.status is not ModelStatus.OPTIMAL:
                break
            assert outcome.values is not None
            values = self.snapped(outcome.values)
            if not (broken := self.broken_bounds(values)) and self._is_near(values):
                return self._completion(fractions_of(values[size:]))
            if broken <= spelt_out:
                raise GaveUp("HiGHS cannot keep the rules on variables that are not 0/1 precisely")
            for rule, is_over in broken - spelt_out:
                program = with_digit_rows(program, self._rules, rule, is_over)
            spelt_out |= broken
        if outcome.status is ModelStatus.UNBOUNDED:
            outcome = careful_minimum(program, np.zeros(0), clock, **options)
            if outcome.values is not None:
                raise self._unbounded()
        if outcome.status is ModelStatus.STOPPED:
            raise OutOfTime
        return None

    def _remainder(self, chosen: Flags, totals: Any) -> Program:
        """The model with these elements fixed, and their terms moved into the right-hand sides."""
        rules, given, rows = self._rules, self._rules.given, self._rows
        lower, upper = np.full(len(rules), -math.inf), np.full(len(rules), math.inf)
        lower[rows], upper[rows] = given.lower[rows], given.upper[rows]
        for row in rows[totals[rows] != 0].tolist():
            shifts = [-totals[row] * rules.unit(row)] * 2
            lower[row], upper[row] = plus(fractions_of(np.array([lower[row], upper[row]])), shifts)
        starts = np.append(0, np.cumsum(self._is_other))[given.starts]
        coefficients = given.coefficients[self._is_other]
        scales = row_scales(starts, coefficients)
        return Program(
            starts=starts,
            variables=given.variables[self._is_other],
            coefficients=coefficients * np.repeat(scales, np.diff(starts)),
            row_lower=lower * scales,
            row_upper=upper * scales,
            lower=np.append(chosen.astype(np.float64), self._others.other_lower),
            upper=np.append(chosen.astype(np.float64), self._others.other_upper),
            is_whole=self._program.is_whole,
        )

    def snapped(self, values: Floats) -> Floats:
        """The model's own variables, within their bounds, and whole where they must be."""
        program = self._program
        inside = values[: program.size].clip(program.lower, program.upper)
        return np.where(program.is_whole, np.rint(inside), inside) + 0.0

    def broken_bounds(self, values: Floats) -> set[tuple[int, bool]]:
        """Each rule on whole variables that these values break, and whether they exceed it."""
        rules = self._rules
        totals = rules.totals(np.array(list(map(int, values.tolist())), object))
        return rules.broken_bounds(totals, ~self.is_continuous)

    def _is_near(self, values: Floats) -> bool:
        """Whether the rules with a continuous variable hold to the tolerance."""
        rules, given = self._rules, self._rules.given
        terms = given.coefficients * values[given.variables]
        is_continuous = ~self._program.is_whole[given.variables]
        room = _TOLERANCE * rules.sums(np.abs(terms) + np.abs(given.coefficients) * is_continuous)
        totals = rules.sums(terms)
        is_near = (given.lower - room <= totals) & (totals <= given.upper + room)
        return bool(is_near[self.is_continuous].all())

    def _unbounded(self) -> InputError:
        return self._instance.error(
            "the model is unbounded: its variables that are not 0/1 can improve "
            f"the {sense_of(self._instance).noun} without limit"
        )


def exact_programs(
    rules: WholeRules, program: Program, rows: list[int], first: int = 0
) -> list[RationalProgram]:
    """These rules on the variables from `first` on, with the bounds that `program` gives those.

    Programs that write models round thirds and the like, so that equations which should agree
    may clash. If there are such long numbers, a second program follows that allows for rounding.
    """
    matrix = [[0] * (program.size - first) for _ in rows]
    for row, dense in zip(rows, matrix, strict=True):
        entries, unit = rules.entries(row), rules.unit(row)
        variables = rules.given.variables[entries] - first
        wholes = rules.coefficients[entries][variables >= 0]
        for variable, whole in zip(variables[variables >= 0].tolist(), wholes, strict=True):
            dense[variable] = whole * unit
    bounds = rules.given.lower[rows], rules.given.upper[rows], program.lower, program.upper
    row_lower, row_upper, lower, upper = map(fractions_of, bounds)
    is_whole = program.is_whole[first:].tolist()
    exact = RationalProgram(matrix, row_lower, row_upper, lower[first:], upper[first:], is_whole)
    errors = [_rounding_error(rules, program, row) for row in rows]
    return [exact, exact.moved([-error for error in errors], errors)] if any(errors) else [exact]


def _rounding_error(rules: WholeRules, program: Program, row: int) -> Fraction:
    """How far the rule may be off through rounding. A rule on whole variables alone is exact."""
    given, entries = rules.given, rules.entries(row)
    coefficients, is_whole = given.coefficients[entries], program.is_whole[given.variables[entries]]
    if is_whole.all():
        return Fraction(0)
    bounds = [bound for bound in (given.lower[row], given.upper[row]) if math.isfinite(bound)]
    constants = np.abs(np.append(coefficients[is_whole], bounds))
    error = sum(_relative_error(number) * number for number in constants.tolist())
    error += max(map(_relative_error, coefficients[~is_whole].tolist())) * constants.sum()
    return as_fraction(float(f"{error:.2g}"))


def _relative_error(number: float) -> float:
    """The relative error of a number so long that it was probably rounded; 0 for any other."""
    _, digits, exponent = Decimal(repr(number)).as_tuple()
    if len(digits) < _LEAST_ROUNDED_DIGITS or number == round(number):
        return 0.0
    return max(10.0 ** int(exponent) / 2 / abs(number), 2**-51)

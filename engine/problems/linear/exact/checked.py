"""HiGHS's solutions, checked on the user's own numbers.

HiGHS gets a relaxation of the model. While its solution breaks a rule, the relaxation is tightened
and solved again.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .....instances import Instance
from ....model.clock import Clock, GaveUp, OutOfTime
from ....model.rules.uncertain import uncertain_rules, under_risk
from ....model.rules.whole import whole_rules
from ...highs import Flags, Floats, ModelStatus, Program, ProgramResult
from .completion import Completer
from .formulation import free_others, program_of, refuse_extreme_rules, spread, with_digit_rows
from .integer_program import careful_minimum, minimum
from .outer_approximation import Approximation, secant_row
from .rational import Number, first_feasible

_MOST_CUTS = 200
_WIDE_SPREAD = 1e6
_MOST_CELLS, _MOST_WORK = 600, 1_000_000


class Found(NamedTuple):
    """A feasible solution. The other variables are the cheapest that go with its elements."""

    chosen: Flags
    others: Floats
    other_cost: float = 0
    """The cost of the other variables, with the user's sign."""

    @property
    def values(self) -> Floats:
        return np.append(self.chosen.astype(np.float64), self.others)


class Checked:
    def __init__(self, instance: Instance, risk: str | None = None) -> None:
        """`risk` gives the K of uncertain rules; by default it is the one from `under_risk`."""
        self.rules = whole_rules(instance)
        self.instance = instance = instance if risk is None else under_risk(instance, risk)
        self.others = free_others(instance)
        self.approximation = Approximation(uncertain_rules(instance))
        plain = self.plain = program_of(instance)
        """The model's own variables and rules, with each uncertain rule on its means."""
        self.program = plain.with_rows([secant_row(plain, r) for r in self.approximation.rules])
        """A relaxation, with the elements first. It gains rows that all feasible solutions keep."""
        self._completer = self.others and Completer(instance, self.others, plain)
        self._digit_bounds: set[tuple[int, bool]] = set()
        self._completions: dict[bytes, Found | None] = {}
        self._suits_fractions = len(self.rules) * plain.size <= _MOST_CELLS and self.is_wide

    @cached_property
    def is_wide(self) -> bool:
        """Whether the model has other variables, and numbers so far apart that HiGHS may err."""
        return self.others is not None and spread(self.instance, self.others) > _WIDE_SPREAD

    def minimum(
        self,
        part: Callable[[Program], Program],
        costs: Floats,
        clock: Clock,
        seconds: float = math.inf,
        **options: Any,
    ) -> tuple[ProgramResult, Found | None]:
        """HiGHS's best within a part of the program, solved again until it passes the check."""
        if self.is_wide:
            refuse_extreme_rules(self.instance)
        solve = careful_minimum if self.others or self.approximation.rules else minimum
        deadline = clock.elapsed + seconds
        for _ in range(_MOST_CUTS):
            program = self.approximation.added_to(part(self.program))
            options["seconds"] = deadline - clock.elapsed
            outcome = solve(program, costs, clock, **options)
            if outcome.values is None:
                return outcome, None
            try:
                found = self.found(outcome.values, clock)
            except OutOfTime:
                return outcome._replace(status=ModelStatus.STOPPED), None
            if found is not None:
                return outcome, found
            self._cut_off(outcome.values)
            if clock.is_over or clock.elapsed >= deadline:
                return outcome._replace(status=ModelStatus.STOPPED), None
        raise GaveUp("HiGHS's solutions keep breaking the rules by less than it can see")

    def minimum_in_fractions(
        self, costs: Callable[[], list[Number]], clock: Clock
    ) -> tuple[ModelStatus, Found | None]:
        """The exact optimum of a small model with wide numbers. `STOPPED` leaves it to HiGHS."""
        if not self._suits_fractions or self._completer is None or self.approximation.rules:
            return ModelStatus.STOPPED, None
        status, values = first_feasible(self._completer.whole_programs, costs(), _MOST_WORK)
        self._suits_fractions = status is not ModelStatus.STOPPED
        found = None if values is None else self.found(np.array(list(map(float, values))), clock)
        return status, found

    def found(self, values: Floats, clock: Clock) -> Found | None:
        """The solution with these values' elements; None only if there is none.

        Raises `GaveUp` or `OutOfTime` where that is not known.
        """
        chosen = values[: self.instance.size] > 0.5
        if self._completer is None:
            return self.as_it_is(chosen)
        key = np.packbits(chosen).tobytes()
        if key not in self._completions:
            rest = self._is_allowed(chosen) and self._completer.completion(chosen, clock)
            self._completions[key] = Found(chosen, *rest) if rest else None
        return self._completions[key]

    def as_it_is(self, chosen: Flags) -> Found | None:
        """The choice as a solution if it is feasible, in a model that has only elements."""
        is_feasible = self._is_allowed(chosen) and not self.rules.broken(chosen).any()
        return Found(chosen, np.zeros(0)) if is_feasible else None

    def _is_allowed(self, chosen: Flags) -> bool:
        """Whether the choice has the forced elements right, and keeps the uncertain rules."""
        return (
            bool(chosen[list(self.instance.included)].all())
            and not chosen[list(self.instance.excluded)].any()
            and all(rule.holds(chosen) for rule in self.approximation.rules)
        )

    def _cut_off(self, values: Floats) -> None:
        """Tighten the relaxation so that it loses these values, which have no feasible solution."""
        chosen = values[: self.instance.size] > 0.5
        if self._completer is None:
            broken = self.rules.broken_bounds(self.rules.totals(chosen), True)
        else:
            broken = self._completer.broken_bounds(self._completer.snapped(values))
        new, self._digit_bounds = broken - self._digit_bounds, broken | self._digit_bounds
        for rule, is_over in sorted(new, key=lambda pair: (not pair[1], pair[0])):
            self.program = with_digit_rows(self.program, self.rules, rule, is_over)
        if self.approximation.refine(chosen) or new:
            return
        elements = np.arange(len(chosen))
        for rule in self.approximation.rules:
            if not rule.holds(chosen):
                # Adding an element with no negative load cannot mend the rule.
                elements = rule.elements[chosen[rule.elements] | (rule.loads < 0)]
        self.program = self.program.differing_from(chosen, elements)

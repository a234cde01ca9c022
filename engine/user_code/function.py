"""Calls a user's objective for one run, as Python or as machine code, and reports its faults."""

import functools
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...instances import Instance
from ...instances.model.function import (
    Function,
    FunctionError,
    bits_text,
    failure_of,
    place_of,
    values_of,
)
from ..model.costs.model import CostModel
from ..model.costs.sense import COST
from ..model.costs.units import Column
from ..problems.callbacks import Callback, address_of
from ..search.checkpoint import Members
from ..search.compiler.keys import Reach
from ..search.core.arrays import Flags, Floats, Integers, pack, unpack
from ..search.core.constraint import Constraint
from ..search.core.function import DIFFERS, Evaluator, evaluate_kernel, new_evaluator
from ..search.settings import WARNING_MODULE
from .decorator import marked
from .mistakes import in_own_words

_NO_FLIPS = np.zeros(0, np.int64)
_machine_code: WeakKeyDictionary[Instance, dict[str, Any]] = WeakKeyDictionary()
"""An instance's callback and its warnings, under a key for the values that it has frozen."""


class OrderedFloats(Column):
    """Values as the integers of the same order. They have no unit, since they do not add up."""

    def amount(self, count: int) -> int | float:
        value = float(self.amounts(np.array([count], np.int64))[0])
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    def amounts(self, counts: Integers) -> Floats:
        return np.copysign(np.abs(counts).view(np.float64), counts)


class FunctionCosts(CostModel):
    """The point is the function's values, both to be minimised; the second is 0 if it has one."""

    def __init__(self, instance: Instance) -> None:
        assert instance.function
        self._instance, self._function = instance, instance.function
        self.sense, self.loadings = COST, np.zeros((instance.size, 0), np.int64)
        self.means = self.variances = OrderedFloats(
            instance.means, instance.means, Fraction(0), exact=True
        )
        first, second, *_ = (-1 if each else 1 for each in (*self._function.maximise, False))
        self._signs, self.least_mean = (first, second), -(2**63)
        self._raised: list[BaseException] = []

    @functools.cached_property
    def evaluator(self) -> Evaluator:  # pyright: ignore[reportIncompatibleVariableOverride]
        evaluator, function = new_evaluator(self._instance.size, self._signs), self._function
        if mark := marked(function.evaluate):
            key = Reach(mark.function, tuple(mark.keywords.items())).key
            if key not in _machine_code.get(self._instance, ()):
                from .compiling.function import machine_code_of

                _machine_code[self._instance] = {
                    key: machine_code_of(function, self._instance.size)
                }
                for text in _machine_code[self._instance][key][1]:
                    warnings.warn_explicit(text, UserWarning, "objective", 0, module=WARNING_MODULE)
            self._callback, self.warnings = _machine_code[self._instance][key]
        else:
            self._callback = _interpreted(function, evaluator, self._raised)
        return evaluator._replace(address=address_of(self._callback))

    @functools.cached_property
    def _evaluate(self) -> Callable[..., tuple[int, int]]:
        return evaluate_kernel.specialise(self.evaluator, _NO_FLIPS, _NO_FLIPS)

    def point(self, chosen: Flags) -> tuple[int, int]:
        point = self._evaluate(self.evaluator, pack(chosen), _NO_FLIPS)
        self.check()
        return point

    def variance_in_units(self, chosen: Flags) -> int:
        return self.point(chosen)[1]

    def totals(self, elements: Integers, other_cost: float = 0) -> tuple[float, float]:
        return self.sums(self.point_of(elements))

    def sums(self, point: tuple[int, int]) -> tuple[float, float]:
        first, second = self._signs
        return self.means.amount(first * point[0]), self.means.amount(second * point[1])

    def check(self) -> None:
        """Raise what went wrong inside a kernel, which cannot raise."""
        evaluator = self.evaluator
        if not (fault := evaluator.status["fault"]):
            return
        evaluation, chosen = int(evaluator.status["evaluation"]), evaluator.chosen.copy()
        evaluator.status["fault"] = evaluator.status["evaluation"] = 0
        try:
            if fault == DIFFERS:
                now = evaluator.values.view(np.float64).tolist()
                raise self._differs(chosen, now, self.sums(evaluator.status["earlier"].tolist()))
            if self._raised:
                raise self._raised.pop()
            if not marked(self._function.evaluate):
                raise KeyboardInterrupt  # It came before the callback could catch it.
            values_of(self._function.evaluate, chosen, len(self._function.names))
            raise FunctionError(
                f"{place_of(self._function.evaluate)}: the function fails for {bits_text(chosen)} "
                "when it is compiled, though it runs as Python; remove @compiled"
            )
        except FunctionError as error:
            raise in_own_words(error.at(evaluation) if evaluation else error) from error.__cause__

    def verify(self, members: Members, which: Iterable[int]) -> None:
        for member in which:
            chosen = unpack(members.bits[member], self._instance.size)
            if (point := self.point(chosen)) != members.point(member):
                raise self._differs(chosen, self.sums(point), self.sums(members.point(member)))

    def _differs(self, chosen: Flags, *values: Any) -> FunctionError:
        count = len(self._function.names)
        now, before = (" and ".join(repr(float(v)) for v in each[:count]) for each in values)
        return FunctionError(
            f"{place_of(self._function.evaluate)}: the function gave {now} for "
            f"{bits_text(chosen)}, and before that {before}. Such a run cannot be replayed, so let "
            "the value depend on the bits alone, and draw any noise once, outside the function"
        )


def guarded(constraint: Constraint, costs: CostModel) -> Constraint:
    """The constraint of an instance with code. Its `check` raises the objective's faults too."""

    def blamed(action: Callable[..., Any], *chosen: Flags) -> Any:
        try:
            return action(*chosen)
        except Exception as error:
            raise in_own_words(failure_of(error, "the constraint", *chosen)) from error

    def check() -> None:
        costs.check()
        blamed(constraint.check)

    violation = functools.partial(blamed, constraint.violation)
    return replace(constraint, check=check, violation=violation)


def _interpreted(function: Function, evaluator: Evaluator, raised: list[BaseException]) -> Any:
    values: Any = evaluator.values.view(np.float64).data
    chosen, evaluate, count = evaluator.chosen, function.evaluate, len(function.names)

    def call(_address: int) -> float:
        try:
            given = values_of(evaluate, chosen, count)
            values[0], values[1] = given if count == 2 else (given[0], 0.0)
        except BaseException as error:
            raised.append(error)
        return 0.0

    return Callback(call)

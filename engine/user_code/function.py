"""Calls a user's objective for one run, as Python or as machine code, and reports its faults."""

import ctypes
import functools
import time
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
from ..search.checkpoint import Members
from ..search.core.arrays import Flags, Floats, Integers, pack, unpack
from ..search.core.constraint import Constraint
from ..search.core.function import DIFFERS, Evaluator, evaluate_kernel, new_evaluator
from ..search.settings import WARNING_MODULE
from .decorator import marked
from .mistakes import in_own_words

_NO_FLIPS = np.zeros(0, np.int64)
_Callback = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64)
_machine_code: WeakKeyDictionary[Instance, Any] = WeakKeyDictionary()
_differences: WeakKeyDictionary[Instance, tuple[str]] = WeakKeyDictionary()
_CHECKED_STRINGS, _CHECK_SECONDS = 1000, 0.3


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
        if not marked(function.evaluate):
            self._callback = _interpreted(function, evaluator, self._raised)
        elif (known := _machine_code.get(self._instance)) is not None:
            self._callback = known
        else:
            from .compiling.function import machine_code_of

            self._callback = machine_code_of(function, self._instance.size)
            _machine_code[self._instance] = self._callback
            if text := _difference(function, self._callback, self._instance.size):
                _differences[self._instance] = (text,)
                warnings.warn_explicit(text, UserWarning, "objective", 0, module=WARNING_MODULE)
        return evaluator._replace(address=ctypes.cast(self._callback, ctypes.c_void_p).value or 0)

    @property
    def warnings(self) -> tuple[str, ...]:
        return _differences.get(self._instance, ())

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


def _difference(function: Function, machine_code: Any, size: int) -> str | None:
    """A warning if the machine code and Python give other values for some random bits.

    The last digits do not count, since numpy adds up in another order.
    """
    spare, count, rng = new_evaluator(size, (1, 1)), len(function.names), np.random.default_rng(0)
    values, deadline = spare.values.view(np.float64), time.monotonic() + _CHECK_SECONDS
    largest = np.zeros(count)
    for _ in range(_CHECKED_STRINGS):
        spare.chosen[:], values[:] = rng.random(size) < rng.uniform(-0.1, 1.1), np.nan
        machine_code(spare.chosen.ctypes.data)
        # Where the machine code fails, a run that gets there reports it.
        if np.isfinite(ours := values[:count]).all():
            largest = np.maximum(largest, abs(ours))
            try:
                with np.errstate(all="ignore"):
                    pythons = values_of(function.evaluate, spare.chosen, count)
            except FunctionError:
                pythons = []
            if not (pythons and np.allclose(ours, pythons, rtol=1e-9, atol=1e-12 * largest)):
                gives, should = (" and ".join(map(repr, each)) for each in (ours.tolist(), pythons))
                return (
                    f"the objective differs from Python for {bits_text(spare.chosen)}: it gives "
                    f"{gives}, and Python {should or 'fails'} ({place_of(function.evaluate)}); "
                    "remove @compiled for Python's values"
                )
        if time.monotonic() > deadline:
            break
    return None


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

    return _Callback(call)

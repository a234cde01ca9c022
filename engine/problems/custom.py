"""The user's own constraint: any function from a solution to its violation.

Kernels call it through a C function pointer, so the same cached kernel serves every constraint,
whether it is machine code or stays Python.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.np.numpy_support import carray

from ...instances import InputError, Instance
from ...instances.model.function import bits_text, place_of
from ...instances.model.instance import Constraint as ConstraintFunction
from ..search.compiler.intrinsics import call_address
from ..search.compiler.kernels import implements
from ..search.core.arrays import Bits, Flags, Record, has, record
from ..search.core.constraint import Constraint, is_too_small, violation_after
from ..search.core.mutation import Offspring
from .callbacks import Callback, address_of, first_difference, from_numba

_REPEATED_STRINGS = 10


class Custom(NamedTuple):
    chosen: Flags
    """The solution that the function at `address` is asked about."""
    address: int
    """The constraint's machine code, or 0 where a user's objective has no constraint."""
    status: Record


def build(instance: Instance) -> Constraint:
    constraint = instance.constraint
    chosen = np.zeros(instance.size, np.bool_)
    status = record(failed=np.bool_)
    if constraint is None:
        return Constraint(data=Custom(chosen, 0, status), violation=lambda _: 0.0)
    raised: list[BaseException] = []

    def violation(solution: Flags) -> float:
        return _checked(constraint(solution.copy()))

    def pythons(solution: Flags) -> list[float]:
        try:
            return [violation(solution)]
        except (Exception, SystemExit):
            return []  # A run that gets there reports it.

    if instance.function and (
        found := first_difference(pythons, pythons, instance.size, _REPEATED_STRINGS)
    ):
        raise InputError(
            f"{place_of(constraint)}: the constraint gave two violations for {bits_text(found[0])}."
            " Such a run cannot be replayed, so let the violation depend on the bits alone"
        )
    # Nobody has asked for machine code, so it is used only if it does what Python does.
    callback = _compiled(constraint, instance.size)
    if not callback or first_difference(pythons, lambda x: [callback(x.ctypes.data)], len(chosen)):
        callback = _interpreted(constraint, chosen, raised)

    # The default argument keeps the callback's code alive as long as the problem.
    def check(_callback: Any = callback) -> None:
        if status.failed:
            if raised:
                raise raised[0]
            violation(chosen)
            raise InputError("the constraint fails when compiled, though it runs as Python")

    data = Custom(chosen, address_of(callback), status)
    return Constraint(data=data, violation=violation, check=check)


def _checked(result: Any) -> float:
    if isinstance(result, bool | np.bool_):
        raise InputError(f"a constraint returns its violation, 0 when feasible, not {result}")
    if not isinstance(result, int | float | np.integer | np.floating) or not 0 <= result < math.inf:
        raise InputError(f"a violation is a finite number of 0 or more, not {result!r}")
    return float(result)


def _interpreted(constraint: ConstraintFunction, chosen: Flags, raised: list[BaseException]) -> Any:
    def ask(_address: int) -> float:
        try:
            return _checked(constraint(chosen.copy()))
        except BaseException as error:
            raised.append(error)
            return math.nan

    return Callback(ask)


def _compiled(constraint: ConstraintFunction, size: int) -> Any:
    """The constraint as machine code, or None where numba cannot compile it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            source = getattr(constraint, "py_func", constraint)
            function: Callable[..., Any] = numba.njit(boundscheck=True)(source)

            @numba.njit
            def guarded(chosen: Any) -> float:
                try:
                    return float(function(carray(chosen, size, np.bool_).copy()))
                except Exception:
                    return math.nan

            return from_numba(lambda chosen: guarded(chosen))
    except Exception:
        return None


@implements(is_too_small, Custom)
def _is_too_small(problem: Custom, size: int) -> bool:
    return False


@implements(violation_after, Custom)
def _violation_after(
    problem: Custom, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    if problem.address == 0:
        return 0.0
    if problem.status.failed:
        return math.inf
    for element in range(len(problem.chosen)):
        problem.chosen[element] = has(bits, element)
    for element in child.flips:
        problem.chosen[element] = not problem.chosen[element]
    violation = call_address(problem.address, problem.chosen.ctypes.data)
    if 0 <= violation < math.inf:
        return violation
    problem.status.failed = True
    return math.inf

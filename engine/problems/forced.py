"""Forced elements, on any problem: each one in the wrong state adds 1 to the violation."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...instances import Instance
from ..search.compiler.kernels import implements
from ..search.core.arrays import Bits, Flags, Indices, has, pack
from ..search.core.constraint import Constraint, is_too_small, violation_after
from ..search.core.mutation import Offspring
from . import PROBLEMS


class Forced(NamedTuple):
    inner: Any
    elements: Indices
    is_forced: Bits
    wanted: Bits


def constraint_of(instance: Instance) -> Constraint:
    """The problem's own constraint, with the instance's forced elements."""
    inner = PROBLEMS[instance.problem].constraint(instance)
    elements = np.array([*instance.included, *instance.excluded], np.uint32)
    if len(elements) == 0:
        return inner
    is_forced, wanted = np.zeros((2, instance.size), np.bool_)
    is_forced[elements] = wanted[list(instance.included)] = True

    def violation(chosen: Flags) -> float:
        return inner.violation(chosen) + int((chosen != wanted)[elements].sum())

    data = Forced(inner.data, elements, pack(is_forced), pack(wanted))
    return replace(inner, data=data, violation=violation)


@implements(is_too_small, Forced)
def _is_too_small(problem: Forced, size: int) -> bool:
    return is_too_small(problem.inner, size)


@implements(violation_after, Forced)
def _violation_after(
    problem: Forced, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    wrong = 0
    if before > 0:
        for element in problem.elements:
            wrong += has(bits, element) ^ has(problem.wanted, element)
    inner_before = before - wrong
    for element in child.flips:
        if has(problem.is_forced, element):
            wrong += 1 - 2 * (has(bits, element) ^ has(problem.wanted, element))
    if wrong > limit:
        return float(wrong)
    # A problem may take a limit of 0 to mean that the parent is feasible.
    inner_limit = max(limit - wrong, inner_before)
    return wrong + violation_after(problem.inner, bits, child, inner_before, inner_limit)

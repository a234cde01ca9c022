"""The names that a compiled algorithm finds on `task` and on its members."""

import math
import operator
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import models, register_model
from numba.np.numpy_support import carray

from . import evaluating, yielding
from .evaluating import k_of
from .library import shared
from .machine import floats_at, intrinsic, overload, overload_attribute, overload_method, this_run
from .members import MEMBER, MemberType, address_of


class TaskType(types.Dummy):
    """It holds nothing, as the state is found through the thread."""

    def __init__(self, has_budget: bool) -> None:
        self.has_budget = has_budget
        super().__init__("task" if has_budget else "task without a budget")


register_model(TaskType)(models.OpaqueModel)


class Refusal(TypingError):
    """A cause in our own words, which is found again among numba's."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"<<{cause}>>")


def task_maker(has_budget: bool) -> Any:
    @intrinsic
    def new_task(_context: Any) -> Any:
        return TaskType(has_budget)(), lambda context, *_: context.get_dummy_value()

    return new_task


def _attribute(kind: type, name: str) -> Any:
    return lambda getter: overload_attribute(kind, name)(lambda owner: getter)


_attribute(MemberType, "mean")(lambda owner: owner.user_mean)
_attribute(MemberType, "variance")(lambda owner: owner.user_variance)
_attribute(MemberType, "violation")(lambda owner: owner.total_violation)
_attribute(TaskType, "size")(lambda owner: this_run().size)
_attribute(TaskType, "evaluations")(lambda owner: this_run().evaluations)


@intrinsic
def _read_only(_context: Any, array: Any) -> Any:
    frozen = array.copy(readonly=True)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        context.nrt.incref(builder, frozen, values[0])
        return values[0]

    return frozen(array), generate


@_attribute(TaskType, "means")
def _means(owner: Any) -> Any:
    return _read_only(carray(floats_at(this_run().means), this_run().size))


@_attribute(TaskType, "variances")
def _variances(owner: Any) -> Any:
    return _read_only(carray(floats_at(this_run().variances), this_run().size))


@_attribute(TaskType, "betas")
def _betas(owner: Any) -> Any:
    return _read_only(carray(floats_at(this_run().betas), this_run().beta_count))


@overload_attribute(TaskType, "budget")
def _budget(task: Any) -> Any:
    has_budget = task.has_budget

    def whole(task: Any) -> int:
        this_run().has_read_budget = True
        return this_run().budget

    return whole if has_budget else lambda task: math.inf


@overload_attribute(MemberType, "chosen")
def _chosen(member: Any) -> Any:
    chosen_of = shared(evaluating.chosen_of)
    return lambda member: _read_only(chosen_of(member))


@overload_method(MemberType, "cost")
def _cost(member: Any, alpha: Any = None, beta: Any = None) -> Any:
    def cost(member: Any, alpha: Any = None, beta: Any = None) -> float:
        k = k_of(-1.0 if alpha is None else float(alpha), -1.0 if beta is None else float(beta))
        return member.user_mean + k * math.sqrt(member.user_variance)

    return cost


def _compare_by_identity(operation: Any, when_same: bool) -> None:
    @overload(operation)
    def _compare(one: Any, other: Any) -> Any:
        if one == other == MEMBER:
            return lambda one, other: (address_of(one) == address_of(other)) == when_same
        return None


for _operation in (operator.is_, operator.eq, operator.ne):
    _compare_by_identity(_operation, _operation is not operator.ne)


def _is_member(kind: Any) -> bool:
    """If it may be None too, numba checks that where it is used."""
    return getattr(kind, "type", kind) == MEMBER


def _check_parent(method: str, member: Any) -> None:
    if not _is_member(member):
        raise Refusal(f"task.{method} takes a member first")


@overload_method(TaskType, "mutate")
def _mutate(task: Any, member: Any, rate: Any = None) -> Any:
    _check_parent("mutate", member)
    mutated = shared(evaluating.mutated)

    def mutate(task: Any, member: Any, rate: Any = None) -> Any:
        return mutated(member, 1 / this_run().size if rate is None else float(rate))

    return mutate


@overload_method(TaskType, "flip")
def _flip(task: Any, member: Any, indices: Any) -> Any:
    _check_parent("flip", member)
    flipped, kind = shared(evaluating.flipped), getattr(indices, "dtype", indices)

    def by_mask(task: Any, member: Any, indices: Any) -> Any:
        if len(indices) != this_run().size:
            raise TypeError("flip takes the indices of elements, or a bool for each element")
        return flipped(member, np.flatnonzero(np.asarray(indices)))

    def by_array(task: Any, member: Any, indices: Any) -> Any:
        return flipped(member, np.asarray(indices).astype(np.int64).ravel())

    if kind == types.boolean:
        return by_mask
    if not isinstance(kind, types.Integer):
        raise Refusal("task.flip takes the indices of elements, which are whole numbers")
    if isinstance(indices, types.Set | types.RangeType):
        return lambda task, member, indices: flipped(member, np.array(list(indices)))
    if indices == types.int64[::1]:
        return lambda task, member, indices: flipped(member, indices)
    return by_array


@overload_method(TaskType, "evaluate")
def _evaluate(task: Any, chosen: Any) -> Any:
    evaluated, is_number = shared(evaluating.evaluated), types.Number | types.Boolean
    if not isinstance(getattr(chosen, "dtype", 0), is_number) or getattr(chosen, "ndim", 1) != 1:
        raise Refusal("task.evaluate takes a bool for each element")

    def evaluate(task: Any, chosen: Any) -> Any:
        flags, is_valid = np.empty(len(chosen), np.bool_), len(chosen) == this_run().size
        for element in range(len(flags)):
            flags[element] = chosen[element] == 1
            is_valid &= flags[element] | (chosen[element] == 0)
        if not is_valid:
            raise ValueError("evaluate takes task.size bools, one for each element")
        return evaluated(flags)

    return evaluate


@overload_method(TaskType, "show_window")
def _show_window(task: Any, least: Any, most: Any) -> Any:
    def show_window(task: Any, least: Any, most: Any) -> None:
        run = this_run()
        run.window[0], run.window[1] = least, most

    return show_window


def show(population: Any) -> bool:
    """What a `yield` is rewritten to. Returns whether the algorithm is to end."""
    raise NotImplementedError


@overload(show)
def _show(population: Any) -> Any:
    if _is_member(population):
        return lambda population: show((population,))
    if not _is_member(getattr(population, "dtype", None)):
        raise Refusal("a population is a list of members from task.evaluate, flip or mutate")
    noted_yield, has_changed = shared(yielding.noted_yield), yielding.has_changed
    return lambda population: (
        this_run().is_ending or noted_yield(len(population), has_changed(population))
    )


def printable(value: Any) -> Any:
    """Each argument of `print` passes through this."""
    raise NotImplementedError


@overload(printable)
def _printable(value: Any) -> Any:
    if "member" in str(value) or isinstance(value, TaskType):
        raise Refusal("print takes numbers, text and arrays; give it member.mean or the like")
    return lambda value: value

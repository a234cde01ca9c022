"""What a compiled algorithm is linked against: the names on `task` and on its members.

The work behind those names is done by functions that all algorithms share.
"""

import functools
import hashlib
import math
import operator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import models, register_model
from numba.np.numpy_support import carray

from ...search.compiler import intrinsics
from ...search.compiler.building import compiler_ready, dispatcher_of
from ...search.compiler.keys import Reach, syntax_digest
from ...search.compiler.lowering import with_signature
from ...search.core.hull import is_corner
from ..flipping import new_request
from ..recording import IDLE, MOST_IDLE_YIELDS
from . import evaluating, yielding
from .evaluating import k_of
from .machine import (
    ROW,
    by_types,
    floats_at,
    inline,
    intrinsic,
    overload,
    overload_attribute,
    overload_method,
    this_run,
)
from .members import MEMBER, MemberType, address_of

_INTEGERS = types.int64[::1]
_SIGNATURES = {
    evaluating.mutated: (MEMBER, types.float64),
    evaluating.flipped: (MEMBER, _INTEGERS),
    evaluating.evaluated: (types.boolean[::1],),
    evaluating.recorded: (types.unicode_type, types.float64),
    evaluating.chosen_of: (MEMBER,),
    yielding.noted_yield: (types.int64, types.boolean),
    yielding.find_births: (_INTEGERS, _INTEGERS),
    yielding.describe: (_INTEGERS, numba.from_dtype(ROW)[::1], types.int64[:, ::1]),
    yielding.release_all: (),
}


@functools.cache
def shared(function: Any) -> Any:
    """One of the functions in `_SIGNATURES`, compiled once for all algorithms and kept on disk."""
    key = f"{function.__name__}-{library_key()}"
    with compiler_ready():
        return dispatcher_of(function, _SIGNATURES[function], key, error_model="numpy")


@functools.cache
def library_key() -> str:
    """A digest of all that goes into compiled algorithms besides the user's own code."""
    folder = Path(__file__).parent
    files = [*sorted(folder.glob("*.py")), folder.parent / "member.py", folder.parent / "task.py"]
    files.append(Path(intrinsics.__file__))
    constants = IDLE, MOST_IDLE_YIELDS, new_request().dtype, Reach(is_corner, ()).key
    content = repr([*map(syntax_digest, files), constants]).encode()
    return hashlib.sha256(content).hexdigest()[:32]


class TaskType(types.Dummy):
    """The type of `task`. It holds nothing, as the state is found through the thread."""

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
    @with_signature(TaskType(has_budget)())
    def new_task(context: Any, _builder: Any) -> Any:
        return context.get_dummy_value()

    return new_task


@intrinsic
def _read_only(_context: Any, array: Any) -> Any:
    frozen = array.copy(readonly=True)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        context.nrt.incref(builder, frozen, values[0])
        return values[0]

    return frozen(array), generate


@inline
def _floats(address: int, count: int) -> Any:
    return _read_only(carray(floats_at(address), count))


def _attribute(kind: type, name: str, getter: Any) -> None:
    overload_attribute(kind, name)(lambda owner: getter)


_attribute(MemberType, "mean", lambda owner: owner.user_mean)
_attribute(MemberType, "variance", lambda owner: owner.user_variance)
_attribute(MemberType, "objectives", lambda owner: (owner.user_mean, owner.user_variance))
_attribute(MemberType, "one_objective", lambda owner: (owner.user_mean,))
_attribute(MemberType, "violation", lambda owner: owner.total_violation)
_attribute(TaskType, "size", lambda owner: this_run().size)
_attribute(TaskType, "evaluations", lambda owner: this_run().evaluations)
_attribute(TaskType, "means", lambda owner: _floats(this_run().means, this_run().size))
_attribute(TaskType, "variances", lambda owner: _floats(this_run().variances, this_run().size))
_attribute(TaskType, "betas", lambda owner: _floats(this_run().betas, this_run().beta_count))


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
    """Whether this type is a member's, or an optional member's, which numba checks at its use."""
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


@overload_method(TaskType, "record")
def _record(task: Any, name: Any, value: Any) -> Any:
    if types.unliteral(name) != types.unicode_type:
        raise Refusal('task.record takes a name first, as in task.record("rate", 0.1)')
    if not isinstance(value, types.Integer | types.Float | types.Boolean | types.Optional):
        raise Refusal("task.record takes one finite number after the name")
    recorded = shared(evaluating.recorded)
    return lambda task, name, value: recorded(name, value + 0.0)


@by_types
def show(population: Any) -> Any:
    """The call that stands for a `yield`. It returns whether the algorithm is to end."""
    if _is_member(population):
        return lambda population: show((population,))
    if not _is_member(getattr(population, "dtype", None)):
        raise Refusal("a population is a list of members from task.evaluate, flip or mutate")
    noted_yield, has_changed = shared(yielding.noted_yield), yielding.has_changed
    return lambda population: (
        this_run().is_ending or noted_yield(len(population), has_changed(population))
    )


@by_types
def printable(value: Any) -> Any:
    """The value itself, if `print` can take it. Each argument of `print` passes through this."""
    if "member" in str(value) or isinstance(value, TaskType):
        raise Refusal("print takes numbers, text and arrays; give it member.mean or the like")
    return lambda value: value

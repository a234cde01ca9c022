"""A `@compiled` objective as a C function. numba freezes the arrays and numbers that it uses."""

import functools
import warnings
from types import CellType, FunctionType
from typing import Any

import numba
import numpy as np
from numba.np.numpy_support import carray

from ....instances.model.function import (
    Function,
    FunctionError,
    bits_text,
    place_of,
    trial_bits,
    values_of,
)
from ...problems.callbacks import first_difference, from_numba
from ...search.compiler.building import compiler_ready
from ...search.core.arrays import Flags
from ..decorator import arguments_of, marked
from .idioms import global_names
from .program import is_users
from .refusals import SourceLine, refusal_of

_FLAGS = numba.types.Array(numba.boolean, 1, "C", readonly=True)
_UNWRAPPED: Any = {"no_cfunc_wrapper": True}
_jit: Any = functools.partial(numba.njit, **_UNWRAPPED)


def machine_code_of(function: Function, size: int) -> tuple[Any, tuple[str, ...]]:
    """The callback for an `Evaluator`, and a warning if it differs from Python.

    The callback leaves the values as they are if the function fails.
    """
    mark, count, words = marked(function.evaluate), len(function.names), -(-size // 8)
    assert mark
    try:
        with compiler_ready(), warnings.catch_warnings(action="ignore"):
            users = _with_helpers(mark.function, {})
            if others := tuple(arguments_of(mark, after=1).values()):
                with_others = users
                users = _jit(lambda x: with_others(x, *others))
            users.compile((_FLAGS,))
            result = users.nopython_signatures[0].return_type
            is_single = isinstance(result, numba.types.Number | numba.types.Boolean)
            listed = _jit([(_FLAGS,)])(
                (lambda x: (users(x),)) if is_single else (lambda x: users(x))
            )

            def call(memory: Any) -> float:
                values = carray(memory, words + 2, np.float64)
                try:
                    given = listed(carray(memory, size, np.bool_))
                    if len(given) == count and _is_exact(given[0]) and _is_exact(given[-1]):
                        values[-2], values[-1] = given[0], given[-1] if count == 2 else 0.0
                except Exception:
                    pass
                return 0.0

            callback = from_numba(call)
    except Exception as error:
        # A mistake that Python finds too is told better by Python.
        values_of(function.evaluate, trial_bits(size), count)
        code = mark.function.__code__
        start = SourceLine(code.co_filename, code.co_firstlineno, code.co_name, [])
        raise refusal_of(error, start, {code.co_filename: mark.lines}) from None
    return callback, _difference(function, callback, size)


def _difference(function: Function, callback: Any, size: int) -> tuple[str, ...]:
    memory, count = np.zeros(-(-size // 8) + 2), len(function.names)

    def compileds(chosen: Flags) -> list[float]:
        memory.view(np.bool_)[:size], memory[-2:] = chosen, np.nan
        callback(memory.ctypes.data)
        # Where the machine code fails, a run that gets there reports it.
        return memory[-2:].tolist()[:count] if np.isfinite(memory[-2:]).all() else []

    def pythons(chosen: Flags) -> list[float]:
        try:
            return values_of(function.evaluate, chosen, count)
        except FunctionError:
            return []

    if not (found := first_difference(compileds, pythons, size)):
        return ()
    gives, should = (" and ".join(map(repr, each)) or "fails" for each in found[1:])
    return (
        f"the objective differs from Python for {bits_text(found[0])}: it gives {gives}, and Python"
        f" {should} ({place_of(function.evaluate)}); remove @compiled for Python's values",
    )


@_jit
def _is_exact(value: Any) -> bool:
    """Whether a float holds this number. One too large for an int64 is a float already."""
    return abs(float(value)) >= 2.0**63 or int(float(value)) == int(value)


def _with_helpers(function: FunctionType, done: dict[FunctionType, Any]) -> Any:
    """A copy of the function for numba, which calls such copies of the user's other functions."""

    def translated(value: Any) -> Any:
        return (done.get(value) or _with_helpers(value, done)) if is_users(value) else value

    names, cells = dict(function.__globals__), [CellType() for _ in function.__closure__ or ()]
    # numba has no keyword-only parameters, so they become ordinary ones.
    code, keywords = function.__code__, function.__kwdefaults__ or {}
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    defaults = *(function.__defaults__ or ()), *keywords.values()
    if len(keywords) < function.__code__.co_kwonlyargcount:
        defaults = ()  # They would go to the wrong parameters.
    copy = FunctionType(code, names, None, defaults or None, tuple(cells))
    done[function] = _jit(boundscheck=True, error_model="numpy")(copy)
    for cell, own in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = translated(own.cell_contents)
    names |= {n: translated(names[n]) for n in global_names(function.__code__) if n in names}
    return done[function]

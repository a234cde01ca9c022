"""A `@compiled` objective as a C function. numba freezes the arrays and numbers that it uses."""

import functools
import warnings
from types import CellType, FunctionType
from typing import Any

import numba
import numpy as np
from numba.np.numpy_support import carray

from ....instances import InputError
from ....instances.model.function import Function, place_of, trial_bits, values_of
from ...search.compiler.building import compiler_ready
from ..decorator import marked
from .idioms import global_names
from .program import is_users
from .refusals import SourceLine, refusal_of

_FLAGS = numba.types.Array(numba.boolean, 1, "C", readonly=True)
_UNWRAPPED: Any = {"no_cfunc_wrapper": True}
_jit: Any = functools.partial(numba.njit, **_UNWRAPPED)


def machine_code_of(function: Function, size: int) -> Any:
    """The callback for an `Evaluator`. It leaves the values as they are if the function fails."""
    mark, count, words = marked(function.evaluate), len(function.names), -(-size // 8)
    assert mark
    if mark.keywords:
        cause = "a compiled function takes only the bits; define it where the other values are"
        raise InputError(f"{place_of(function.evaluate)}: {cause}")
    try:
        with compiler_ready(), warnings.catch_warnings(action="ignore"):
            users = _with_helpers(mark.function, {})
            users.compile((_FLAGS, *map(numba.types.Omitted, mark.function.__defaults__ or ())))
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

            machine_code: Any = numba.cfunc("float64(voidptr)")(call)
    except Exception as error:
        # A mistake that Python finds too is told better by Python.
        values_of(function.evaluate, trial_bits(size), count)
        code = mark.function.__code__
        start = SourceLine(code.co_filename, code.co_firstlineno, code.co_name, [])
        raise refusal_of(error, start, {code.co_filename: mark.lines}) from None
    callback = machine_code.ctypes
    callback.owner = machine_code
    return callback


@_jit
def _is_exact(value: Any) -> bool:
    """Whether a float holds this number. One too large for an int64 is a float already."""
    return abs(float(value)) >= 2.0**63 or int(float(value)) == int(value)


def _with_helpers(function: FunctionType, done: dict[FunctionType, Any]) -> Any:
    """A copy of the function for numba, which calls such copies of the user's other functions."""

    def translated(value: Any) -> Any:
        return (done.get(value) or _with_helpers(value, done)) if is_users(value) else value

    names, cells = dict(function.__globals__), [CellType() for _ in function.__closure__ or ()]
    copy = FunctionType(function.__code__, names, None, function.__defaults__, tuple(cells))
    done[function] = _jit(boundscheck=True, error_model="numpy")(copy)
    for cell, own in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = translated(own.cell_contents)
    names |= {n: translated(names[n]) for n in global_names(function.__code__) if n in names}
    return done[function]

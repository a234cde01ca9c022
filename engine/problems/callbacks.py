"""A user's constraint or objective as a C function, which kernels call by its address."""

import ctypes
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ..search.core.arrays import Flags

Values = Callable[[Flags], list[float]]
"""Gives a function's values for some bits, or none if it fails."""
Callback = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64)
"""Makes such a C function of a Python function, which must not raise."""
_CHECK_SECONDS = 0.3


def from_numba(call: Callable[[Any], float]) -> Any:
    """The machine code of a function that gets the address of the bits."""
    import numba

    machine_code: Any = numba.cfunc("float64(voidptr)")(call)
    callback = machine_code.ctypes
    callback.owner = machine_code
    return callback


def address_of(callback: Any) -> int:
    return ctypes.cast(callback, ctypes.c_void_p).value or 0


def first_difference(
    one: Values, other: Values, size: int, strings: int = 1000
) -> tuple[Flags, list[float], list[float]] | None:
    """Random bits for which `one` gives values that `other` does not, and what each gives.

    The last digits do not count, since numba and numpy add up in different orders.
    """
    rng, deadline = np.random.default_rng(0), time.monotonic() + _CHECK_SECONDS
    largest = [0.0, 0.0]
    with np.errstate(all="ignore"):
        for _ in range(strings):
            if ones := one(chosen := rng.random(size) < rng.uniform(-0.1, 1.1)):
                others, largest = other(chosen), [*map(max, largest, map(abs, ones))]
                if not (others and all(map(_is_close, ones, others, largest))):
                    return chosen, ones, others
            if time.monotonic() > deadline:
                break
    return None


def _is_close(one: float, other: float, largest: float) -> bool:
    """A sum of `float32` has fewer digits. A whole number is not taken for one."""
    is_short = one % 1 + other % 1 > 0 and all(float(np.float32(v)) == v for v in (one, other))
    share, of_largest = (1e-5, 1e-5) if is_short else (1e-9, 1e-12)
    return math.isclose(one, other, rel_tol=share, abs_tol=of_largest * largest)

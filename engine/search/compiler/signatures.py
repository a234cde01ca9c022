"""What sets one specialisation of a kernel apart: all that numba's types hold of its arguments."""

from collections.abc import Hashable
from typing import Any

import numpy as np


def signature_of(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return "array", value.dtype, value.ndim, layout, flags.writeable, flags.aligned
    if isinstance(value, tuple):
        return type(value), *map(signature_of, value)
    if isinstance(value, np.generic):
        return "scalar", value.dtype
    if type(value) is int:
        return "int" if value.bit_length() < 64 else "unsigned"
    if value is None or type(value) in (bool, float):
        return type(value).__name__
    raise TypeError(
        f"a kernel takes arrays, records, numbers, None and tuples of them, not {type(value)}"
    )

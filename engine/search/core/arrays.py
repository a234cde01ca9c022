"""Plain data for kernels: records with named fields, and solutions as packed bits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiler.kernels import inlined

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bits = NDArray[np.int64]
"""A solution: element `i` is bit `i % 64` of word `i // 64`."""
Record = Any
"""One row of a structured array. Kernels change its fields in place."""
Records = Any
Indices = Any
"""An array of uint32: numba checks a signed index for wrapping round, but not an unsigned one."""


def records(count: int, **fields: Any) -> Records:
    """Zeroed records whose fields read as attributes, in Python and in kernels alike."""
    layout = np.dtype(list(fields.items()), align=True)
    return np.zeros(count, np.dtype((np.record, layout)))


def record(**fields: Any) -> Record:
    return records(1, **fields)[0]


def words_for(elements: int) -> int:
    return (elements + 63) // 64


def pack(chosen: Flags) -> Bits:
    padded = np.zeros(words_for(len(chosen)) * 64, np.bool_)
    padded[: len(chosen)] = chosen
    return np.packbits(padded, bitorder="little").view("<i8")


def unpack(bits: Bits, elements: int) -> Flags:
    return np.unpackbits(bits.view(np.uint8), count=elements, bitorder="little").view(np.bool_)


@inlined
def unsigned(index: Any) -> int:
    """An index known not to be negative, which spares numba's check for wrapping round."""
    return np.uint64(index)  # pyright: ignore[reportReturnType]


@inlined
def has(bits: Bits, element: int) -> int:
    return (bits[unsigned(element >> 6)] >> (element & 63)) & 1


@inlined
def flip(bits: Bits, element: int) -> None:
    bits[unsigned(element >> 6)] ^= 1 << (element & 63)

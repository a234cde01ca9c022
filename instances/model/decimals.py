"""Floats as the decimals that the user typed."""

from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray


def as_decimals(values: NDArray[Any]) -> tuple[NDArray[np.int64], int] | None:
    """Whole numbers and a count of decimal places that spell the values, if 15 digits do."""
    if values.dtype.kind == "i":
        return values.astype(np.int64, copy=False), 0
    largest = float(np.abs(values).max(initial=0))
    for places in range(23):
        if largest * 10.0**places >= 1e15:
            return None
        whole = np.rint(values * 10.0**places)
        if (whole / 10.0**places == values).all():
            return whole.astype(np.int64), places
    return None


def squared_shares(values: NDArray[Any], share: float) -> NDArray[Any]:
    """(share · value)², rounded once where the digits allow, so that 0.3 · 7 gives just 4.41."""
    _, digits, exponent = Decimal(repr(share)).as_tuple()
    if (decimals := as_decimals(values)) and isinstance(exponent, int):
        scaled = decimals[0] * float("".join(map(str, digits)))
        places = 2 * (decimals[1] - exponent)
        if np.abs(scaled).max(initial=0) < 2**26 and 0 <= places <= 22:
            return scaled**2 / 10.0**places
    with np.errstate(over="ignore"):
        return (share * values.astype(np.float64)) ** 2

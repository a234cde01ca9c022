"""Points fitted onto a canvas as on a map: true to their shape, and turned if that shows more."""

import math
from typing import NamedTuple

import numpy as np

from .canvas import Floats

_CELL_ASPECT = 2
_WORTH_TURNING = 1.2
_NORTHS = "↑↖←↙↓↘→↗"


class Map(NamedTuple):
    places: Floats
    """A row of x and a row of y, from 0 to 1."""
    north: str
    """An arrow along what was up."""


def elongation(points: Floats) -> float:
    """How many times as long as wide their map is."""
    length, width = np.diff(
        np.nanquantile(fitted_map(points, 2000, 3).places, [0, 1], axis=1), axis=0
    )[0]
    return float(2000 * length / max(_CELL_ASPECT * 3 * width, 1e-9))


def fitted_map(points: Floats, width: int, height: int) -> Map:
    """For a canvas of so many cells. Points that are NaN stay so."""
    spots = points / (np.nanmax(np.abs(points)) or 1) @ [1, 1j]
    known = spots[np.isfinite(spots)]
    centre = known.mean()
    known, room = known - centre, complex(width - 1, _CELL_ASPECT * (height - 1))

    def scale(turn: float) -> float:
        turned = known * np.exp(1j * turn)
        return 1 / max(np.ptp(turned.real) / room.real, np.ptp(turned.imag) / room.imag, 1e-300)

    # The long axis lies level or stands upright, since a slanted grid of streets is a blur.
    level = -float(np.angle((known**2).sum())) / 2
    turn = max(level, level - math.copysign(math.pi / 2, level), key=scale)
    turn = turn if scale(turn) > _WORTH_TURNING * scale(0) else 0.0
    spots = (spots - centre) * np.exp(1j * turn) * scale(turn)
    places = np.array([spots.real / width, spots.imag / (_CELL_ASPECT * height)])
    middle = (np.nanmin(places, axis=1) + np.nanmax(places, axis=1)) / 2
    return Map(places - middle[:, None] + 0.5, _NORTHS[round(turn / (math.pi / 4)) % 8])

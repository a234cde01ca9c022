"""Axes: where a value lies, short labels that tell neighbours apart, and a plot's limits."""

import functools
import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .canvas import Floats

LABEL_WIDTH = 7
LARGEST = 1e290
"""No axis reaches beyond this value, since its length would overflow."""
_SUFFIXES = {0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
_MARGIN = 0.08
_LEAST_FILL = 0.7
# Below this share of its values, a range has too few floats in it to be drawn.
_FINEST = 1e-14
_NARROWEST, _WIDEST = 1e-300, 1e300


class Ticks(NamedTuple):
    labels: dict[float, str]
    base: str = ""
    """What the labels are to be added to, where they would be too long with it."""


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    log: bool = False
    whole: bool = False
    """Whether only whole numbers get a tick."""
    signed: bool = False
    """Whether negative numbers get ticks."""

    def place(self, values: ArrayLike) -> Floats:
        """Where the values lie, with 0 at the low end and 1 at the high end."""
        values = np.asarray(values, np.float64)
        with np.errstate(all="ignore"):
            if self.log:
                return np.log(values / self.low) / math.log(self.high / self.low)
            return (values - self.low) / (self.high - self.low)

    def value(self, place: float) -> float:
        if self.log:
            return self.low * (self.high / self.low) ** place
        return self.low + place * (self.high - self.low)

    def ticks(self, most: int) -> Ticks:
        most = max(most, 2)
        if self.log and self.high >= 5 * self.low:
            return Ticks({value: short_number(value) for value in self._log_values(most)})
        step = _round_step((self.high - self.low) / most)
        step = max(step, Decimal(1)) if self.whole else step
        first, last = math.ceil(Decimal(self.low) / step), math.floor(Decimal(self.high) / step)
        first = first if self.signed else max(first, 0)
        values = [index * step for index in range(first, last + 1)]
        labels = _labels(values, step)
        if max(map(len, labels), default=0) <= LABEL_WIDTH:
            return Ticks(dict(zip(map(float, values), labels, strict=True)))
        unit = Decimal(1).scaleb(step.adjusted() + 2)
        base = math.floor(values[0] / unit) * unit
        labels = [f"+{label}" for label in _labels([value - base for value in values], step)]
        spelt = f"{base:,f}" if -9 < base.adjusted() < 18 else f"{base.normalize():e}"
        return Ticks(dict(zip(map(float, values), labels, strict=True)), spelt)

    def _log_values(self, most: int) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        values: list[float] = []
        for leads in ((1, 2, 5), (1, 3), (1,)):
            rounds = (float(f"{lead}e{power}") for power in powers for lead in leads)
            values = [value for value in rounds if self.low <= value <= self.high]
            if len(values) <= most:
                break
        return values[:: max(-(-len(values) // most), 1)]


class Viewport:
    """The limits of a plot. They follow the data without jitter, until the viewer takes over."""

    def __init__(self) -> None:
        self._axes: tuple[Axis, Axis] | None = None
        self._era = 0
        self.is_manual = False

    def follow(self, x: Floats, y: Floats, era: int = 0) -> tuple[Axis, Axis]:
        """The limits for these points. Within an era they move only if points leave or shrink."""
        if self._axes is None or not self.is_manual:
            earlier = self._axes if self._axes and era == self._era else (None, None)
            self._era = era
            self._axes = _following(earlier[0], x), _following(earlier[1], y)
        return self._axes

    def whole(self) -> tuple[Axis, Axis]:
        """The limits for a picture that fills the unit square."""
        self._axes = self._axes or (Axis(0, 1), Axis(0, 1))
        return self._axes

    def reset(self) -> None:
        self._axes, self.is_manual = None, False

    def zoom(self, factor: float, at: tuple[float, float]) -> None:
        """Magnify, keeping the place `at` where it is."""
        self._move(*((place - place / factor, place + (1 - place) / factor) for place in at))

    def pan(self, right: float, up: float) -> None:
        """Move by shares of the width and the height."""
        self._move((right, 1 + right), (up, 1 + up))

    def _move(self, *ends: tuple[float, float]) -> None:
        if self._axes is None:
            return
        x, y = (
            replace(axis, low=axis.value(low), high=axis.value(high))
            for axis, (low, high) in zip(self._axes, ends, strict=True)
        )
        if all(_FINEST * abs(a.high) + _NARROWEST < a.high - a.low < _WIDEST for a in (x, y)):
            self._axes, self.is_manual = (x, y), True


@functools.lru_cache(maxsize=256)
def short_number(value: float) -> str:
    """A number in three digits at most: `950`, `1.2k`, `10M`, `1e-8`."""
    rounded = Decimal(f"{value:.3g}").normalize()
    return _labels([rounded], Decimal(1).scaleb(int(rounded.as_tuple().exponent)))[0]


def _round_step(least: float) -> Decimal:
    power = Decimal(least).adjusted()
    steps = (Decimal(lead).scaleb(power) for lead in (1, 2, 5, 10))
    return next(step for step in steps if step >= least).normalize()


def _labels(values: list[Decimal], step: Decimal) -> list[str]:
    """Labels in one unit, with as many decimals as the step needs."""
    size = max(map(abs, values)).adjusted() if any(values) else 0
    power = 0 if -3 <= size < 3 else size // 3 * 3 if 0 < size < 15 else size
    suffix, decimals = _SUFFIXES.get(power, f"e{power}"), max(power - step.adjusted(), 0)
    if power == 3 and decimals >= (1 if size == 3 else 3):
        power, suffix, decimals = 0, "", max(decimals - 3, 0)
    return [f"{value.scaleb(-power):,.{decimals}f}{suffix}" if value else "0" for value in values]


def _following(axis: Axis | None, values: Floats) -> Axis:
    low, high = np.clip([values.min(), values.max()], -LARGEST, LARGEST).tolist()
    wanted = _around(low, high)
    if axis is None or low < axis.low or high > axis.high or wanted.signed != axis.signed:
        return wanted
    return axis if wanted.high - wanted.low >= _LEAST_FILL * (axis.high - axis.low) else wanted


def _around(low: float, high: float) -> Axis:
    """Limits with a margin. Where no value is negative, it ends just below 0."""
    size = max(-low, high)
    reach = high - low if high - low > _FINEST * size + _NARROWEST else (size / 10 or 1.0)
    start = low - _MARGIN * reach
    start = start if low < 0 else max(start, -0.02 * reach)
    return Axis(start, high + _MARGIN * reach, signed=low < 0)

"""Axes: where a value lies, and short tick labels that still tell neighbours apart."""

import functools
import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .canvas import Floats

LABEL_WIDTH = 7
_SUFFIXES = {0: "", 3: "k", 6: "M", 9: "G", 12: "T"}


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
        """0 at the low end and 1 at the high end."""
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
        values = [
            index * step for index in range(first if self.signed else max(first, 0), last + 1)
        ]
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


@functools.lru_cache(maxsize=256)
def short_number(value: float) -> str:
    """Three digits at most: `950`, `1.2k`, `10M`, `1e-8`."""
    rounded = Decimal(f"{value:.3g}").normalize()
    return _labels([rounded], Decimal(1).scaleb(int(rounded.as_tuple().exponent)))[0]


def _round_step(least: float) -> Decimal:
    power = Decimal(least).adjusted()
    steps = (Decimal(lead).scaleb(power) for lead in (1, 2, 5, 10))
    return next(step for step in steps if step >= least).normalize()


def _labels(values: list[Decimal], step: Decimal) -> list[str]:
    """All in one unit, with as many decimals as the step needs."""
    size = max(map(abs, values)).adjusted() if any(values) else 0
    power = 0 if -3 <= size < 3 else size // 3 * 3 if 0 < size < 15 else size
    suffix, decimals = _SUFFIXES.get(power, f"e{power}"), max(power - step.adjusted(), 0)
    if power == 3 and decimals >= (1 if size == 3 else 3):
        power, suffix, decimals = 0, "", max(decimals - 3, 0)
    return [f"{value.scaleb(-power):,.{decimals}f}{suffix}" if value else "0" for value in values]

"""The limits of a plot: they follow the data without jitter, until the viewer takes over."""

from dataclasses import replace

from .axes import Axis
from .canvas import Floats

_MARGIN = 0.12
_LEAST_FILL = 0.6
# Below this share of its values, a range has too few floats in it to be drawn.
_FINEST = 1e-14
_NARROWEST, _WIDEST = 1e-300, 1e300


def around(low: float, high: float) -> Axis:
    """Limits with a margin. Where no value is negative, it ends just below 0."""
    size = max(-low, high)
    reach = high - low if high - low > _FINEST * size + _NARROWEST else (size / 10 or 1.0)
    start = low - _MARGIN * reach
    start = start if low < 0 else max(start, -0.02 * reach)
    return Axis(start, high + _MARGIN * reach, signed=low < 0)


class Viewport:
    def __init__(self) -> None:
        self._axes: tuple[Axis, Axis] | None = None
        self._era = 0
        self.is_manual = False

    def follow(self, x: Floats, y: Floats, era: int = 0) -> tuple[Axis, Axis]:
        """The limits for these points. Within an era they move only when points leave or huddle."""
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


def _following(axis: Axis | None, values: Floats) -> Axis:
    low, high = float(values.min()), float(values.max())
    wanted = around(low, high)
    if axis is None or low < axis.low or high > axis.high or wanted.signed != axis.signed:
        return wanted
    return axis if wanted.high - wanted.low >= _LEAST_FILL * (axis.high - axis.low) else wanted

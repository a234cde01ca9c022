"""How fast a watched run goes. Most happens early, so the pace starts slow and grows."""

import math
import time

FULL_SPEED = "full speed"
_FIRST_RATE = 6.0
_GROWTH_PER_SECOND = 0.25
_SLOWEST_RATE = 1.0
_FASTEST_LEVEL = 4
_LONGEST_CATCH_UP_SECONDS = 0.22
_REPLAY_STRIDE = 2**24


class Pace:
    def __init__(self, first_members: int = 1, level: int = 0) -> None:
        """A run that starts with many members needs more evaluations for anything to move."""
        self._first_rate = max(_FIRST_RATE, first_members / 2)
        self._level = level
        self._is_full = False

    def rate(self, position: int) -> float:
        """Evaluations a second at this point of the run; infinite at full speed."""
        if self._is_full:
            return math.inf
        usual = max(self._first_rate, _GROWTH_PER_SECOND * position)
        return max(usual * 2.0**self._level, _SLOWEST_RATE)

    def faster(self) -> None:
        if self._level == _FASTEST_LEVEL:
            self._is_full = True
        elif not self._is_full:
            self._level += 1

    def slower(self, position: int) -> None:
        if self._is_full:
            self._is_full = False
        elif self.rate(position) > _SLOWEST_RATE:
            self._level -= 1

    def toggle_full(self) -> None:
        self._is_full = not self._is_full

    def __str__(self) -> str:
        if self._is_full:
            return FULL_SPEED
        return f"speed ×{'1/' * (self._level < 0)}{2 ** abs(self._level):,}"


class Metronome:
    """Turns a rate into strides. A run that cannot keep up is not made to catch up later."""

    def __init__(self) -> None:
        self._last_stride = 1
        self.restart()

    def restart(self) -> None:
        self._asked_at, self._evaluations_due = time.monotonic(), 0.0

    def next_stride(self, rate: float, position: int, furthest: int) -> int:
        now = time.monotonic()
        elapsed, self._asked_at = min(now - self._asked_at, _LONGEST_CATCH_UP_SECONDS), now
        self._evaluations_due += rate if rate == math.inf else rate * elapsed
        # Checkpoints make the past almost free, so an unlimited stride would jump over all of it.
        longest = max(_REPLAY_STRIDE, position // 64) if position < furthest else math.inf
        return int(min(self._evaluations_due, 2 * self._last_stride + 1024, longest))

    def is_behind_after(self, made: int, stride: int) -> bool:
        """`made` evaluations of that stride were made in time."""
        is_behind = made < stride or self._evaluations_due >= stride + 1
        self._evaluations_due = 0.0 if is_behind else self._evaluations_due - stride
        self._last_stride = made
        return is_behind

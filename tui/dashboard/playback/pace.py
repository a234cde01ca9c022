"""How fast a watched run goes. Most happens early, so the pace starts slow and grows."""

import math

_FIRST_RATE = 6.0
_GROWTH_PER_SECOND = 0.25
_SLOWEST_RATE = 1.0
_FASTEST_LEVEL = 4


class Pace:
    def __init__(self, first_members: int = 1) -> None:
        """A run that starts with many members needs more evaluations for anything to move."""
        self._first_rate = max(_FIRST_RATE, first_members / 2)
        self._level = 0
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
            return "full speed"
        return f"speed ×{'1/' * (self._level < 0)}{2 ** abs(self._level):,}"

"""How much may be sent now, so that nothing waits long in a buffer on its way to the terminal.

A terminal that answers where its cursor is thereby tells what it has read, across SSH too. Of
one that does not, the speed is measured while writing to it blocks.
"""

import math
from typing import NamedTuple

# A question is told by the column that it is asked in; an answer from row 1 would read as F3.
_SERIALS, _ROW = 32, 2
_FIRST_WINDOW, _LEAST_WINDOW, _MOST_WINDOW = 3000, 500, 16_000
_PARTS = 3
_SHORT_DELAY, _LONG_DELAY = 0.05, 0.09
_LOST_SECONDS = 3.0

_MEASURING_SECONDS = 0.4
_MEASURE_LASTS_SECONDS = 60.0
_USED_SHARE = 0.75
_BURST_SECONDS = 0.04
_BUFFER_BYTES = 16_000
_LEAST_RATE = 2000


class Question(NamedTuple):
    serial: int
    asked_at: float
    size: int


class Receipts:
    """A window of bytes that are sent and not yet read. It shrinks when answers come late."""

    def __init__(self) -> None:
        self.is_answered = False
        self._open: list[Question] = []
        self._asked = 0
        self._window, self._is_window_full = float(_FIRST_WINDOW), False
        self._quickest = math.inf

    def is_awaited(self, now: float) -> bool:
        self._open = [each for each in self._open if now - each.asked_at < _LOST_SECONDS]
        return bool(self._open)

    def room(self, now: float) -> float:
        """A part of the window, so that the link is not idle while an answer is on its way."""
        part, used = self._window / _PARTS, sum(each.size for each in self._open)
        has_room = used <= self._window - part + 1 and len(self._open) < _SERIALS
        return part if has_room or not self.is_awaited(now) else 0

    def question(self, size: int, now: float, *, has_more: bool) -> bytes:
        """What to send after so many bytes. A terminal that keeps silent is asked only once."""
        if self._asked and not self.is_answered:
            return b""
        self._asked += 1
        self._is_window_full = has_more
        self._open.append(Question(self._asked % _SERIALS, now, size))
        return b"\x1b[%d;%dH\x1b[6n" % (_ROW, self._asked % _SERIALS + 1)

    def answer(self, serial: int, now: float) -> None:
        serials = [each.serial for each in self._open]
        # In a tiny terminal the cursor is not where it was sent.
        index = serials.index(serial) if serial in serials else 0
        self.is_answered = True
        if self._open:
            seconds, self._open = now - self._open[index].asked_at, self._open[index + 1 :]
            self._quickest = min(self._quickest, seconds)
            if seconds - self._quickest > _LONG_DELAY:
                self._window = max(self._window * 0.85, _LEAST_WINDOW)
            elif seconds - self._quickest < _SHORT_DELAY and self._is_window_full:
                self._window = min(self._window * 1.1, _MOST_WINDOW)


class Throttle:
    """Keeps below the speed at which a full buffer was seen to drain."""

    def __init__(self) -> None:
        self._rate, self._known_until, self._free_at = math.inf, 0.0, 0.0
        self._full_at: float | None = None
        self._bytes, self._waits, self._waited = 0, 0, 0.0

    def room(self, now: float) -> float:
        if now > self._known_until:
            self._rate = math.inf
        return 0 if now < self._free_at else self._rate * _BURST_SECONDS

    def wrote(self, size: int, waited: float, now: float) -> None:
        """After so many bytes, and a wait until there was room for more."""
        self._free_at = max(self._free_at, now - _BURST_SECONDS) + size / self._rate
        self._bytes, self._waited = self._bytes + size, self._waited + waited
        self._waits += waited > 0
        if not waited:
            return
        seconds = math.inf if self._full_at is None else now - self._full_at
        is_congested = self._waited > 0.7 * seconds
        if is_congested and (seconds < _MEASURING_SECONDS or self._waits < 2):
            return
        if is_congested:
            drained = max(self._bytes / seconds, _LEAST_RATE)
            self._rate, self._known_until = _USED_SHARE * drained, now + _MEASURE_LASTS_SECONDS
            self._free_at = now + _BUFFER_BYTES / drained
        self._full_at, self._bytes, self._waits, self._waited = now, 0, 0, 0.0

"""Flow control: how much may be sent now, so that no frame waits long in a buffer.

A terminal replies to a cursor-position request once it has read all that came before, across SSH
too. Such replies serve as acknowledgements, as in TCP. For a terminal that never replies, the
speed is measured while writing to it blocks.
"""

import math
from typing import NamedTuple

# Each cursor-position request uses its own column, so that replies can be matched to requests.
# They use row 2, because a reply from row 1 is spelt like the key F3.
_REQUEST_COLUMNS, _REQUEST_ROW = 32, 2
_FIRST_WINDOW_BYTES, _LEAST_WINDOW_BYTES, _MOST_WINDOW_BYTES = 3000, 500, 16_000
_SENDS_PER_WINDOW = 3
# A reply's delay is how much longer it took than the quickest reply so far.
_DELAY_TO_GROW, _DELAY_TO_SHRINK = 0.05, 0.09
_REPLY_TIMEOUT_SECONDS = 3.0

_MEASURING_SECONDS = 0.4
_MEASUREMENT_LIFETIME_SECONDS = 60.0
_CONGESTED_SHARE_OF_TIME = 0.7
_USED_SHARE_OF_RATE = 0.75
_BURST_SECONDS = 0.04
_SYSTEM_BUFFER_BYTES = 16_000
_LEAST_BYTES_PER_SECOND = 2000


class CursorRequest(NamedTuple):
    column: int
    sent_at: float
    bytes_before: int


class SendWindow:
    """Limits the bytes that are sent and not yet acknowledged. Late replies lower the limit."""

    def __init__(self) -> None:
        self.has_replies = False
        """Whether the terminal has ever replied."""
        self._pending: list[CursorRequest] = []
        self._requests_sent = 0
        self._window, self._is_window_full = float(_FIRST_WINDOW_BYTES), False
        self._least_round_trip = math.inf

    def awaits_reply(self, now: float) -> bool:
        self._pending = [r for r in self._pending if now - r.sent_at < _REPLY_TIMEOUT_SECONDS]
        return bool(self._pending)

    def bytes_allowed(self, now: float) -> float:
        """A part of the window, so that the connection is not idle while a reply is on its way."""
        part = self._window / _SENDS_PER_WINDOW
        in_flight = sum(request.bytes_before for request in self._pending)
        has_room = in_flight <= self._window - part + 1 and len(self._pending) < _REQUEST_COLUMNS
        return part if has_room or not self.awaits_reply(now) else 0

    def request(self, size: int, now: float, *, has_more: bool) -> bytes:
        """The request to send after `size` bytes. A terminal that never replies gets only one."""
        if self._requests_sent and not self.has_replies:
            return b""
        self._requests_sent += 1
        self._is_window_full = has_more
        column = self._requests_sent % _REQUEST_COLUMNS
        self._pending.append(CursorRequest(column, now, size))
        return b"\x1b[%d;%dH\x1b[6n" % (_REQUEST_ROW, column + 1)

    def acknowledge(self, column: int, now: float) -> None:
        """A reply settles its own request and all earlier ones."""
        self.has_replies = True
        if not self._pending:
            return
        columns = [request.column for request in self._pending]
        # A terminal too narrow for the request's column reports another: take the oldest request.
        index = columns.index(column) if column in columns else 0
        round_trip = now - self._pending[index].sent_at
        self._pending = self._pending[index + 1 :]
        self._least_round_trip = min(self._least_round_trip, round_trip)
        delay = round_trip - self._least_round_trip
        if delay > _DELAY_TO_SHRINK:
            self._window = max(self._window * 0.85, _LEAST_WINDOW_BYTES)
        elif delay < _DELAY_TO_GROW and self._is_window_full:
            self._window = min(self._window * 1.1, _MOST_WINDOW_BYTES)


class RateLimiter:
    """Keeps below the speed at which the system's full output buffer was seen to drain."""

    def __init__(self) -> None:
        self._rate, self._rate_expires_at, self._next_send_at = math.inf, 0.0, 0.0
        self._measuring_since: float | None = None
        self._bytes, self._waits, self._seconds_waited = 0, 0, 0.0

    def bytes_allowed(self, now: float) -> float:
        if now > self._rate_expires_at:
            self._rate = math.inf
        return 0 if now < self._next_send_at else self._rate * _BURST_SECONDS

    def wrote(self, size: int, waited: float, now: float) -> None:
        """`size` bytes were written, and it took `waited` seconds until the buffer had room."""
        self._next_send_at = max(self._next_send_at, now - _BURST_SECONDS) + size / self._rate
        self._bytes += size
        if not waited:
            return
        self._waits, self._seconds_waited = self._waits + 1, self._seconds_waited + waited
        seconds = math.inf if self._measuring_since is None else now - self._measuring_since
        if self._seconds_waited > _CONGESTED_SHARE_OF_TIME * seconds:
            if seconds < _MEASURING_SECONDS or self._waits < 2:
                return
            drain_rate = max(self._bytes / seconds, _LEAST_BYTES_PER_SECOND)
            self._rate = _USED_SHARE_OF_RATE * drain_rate
            self._rate_expires_at = now + _MEASUREMENT_LIFETIME_SECONDS
            # Let the full buffer empty before anything more is sent.
            self._next_send_at = now + _SYSTEM_BUFFER_BYTES / drain_rate
        self._measuring_since, self._bytes, self._waits, self._seconds_waited = now, 0, 0, 0.0

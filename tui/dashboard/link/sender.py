"""The file that Textual writes to in place of the terminal, and the thread that empties it."""

import contextlib
import io
import os
import select
import threading
import time

from .changes import Changes
from .flow import Receipts, Throttle

_BEGIN_UPDATE, _END_UPDATE = "\x1b[?2026h", "\x1b[?2026l"
_PIECE_BYTES = 1024
_RETRY_SECONDS = 0.01
_KEY_SECONDS = 0.15
_PARTING_SECONDS = 1.0


class Link(io.TextIOBase):
    """Frames never queue. Anything else is passed on at once. A closed terminal is no error."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._changes, self._receipts, self._throttle = Changes(), Receipts(), Throttle()
        self._state, self._wire = threading.Condition(), threading.Lock()
        self._is_synchronised = self._is_held = self._is_ended = False
        self._key_at = 0.0
        threading.Thread(target=self._run, name="fractile-link", daemon=True).start()

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def write(self, text: str, /) -> int:
        if text in (_BEGIN_UPDATE, _END_UPDATE):
            self._is_synchronised = True
        elif Changes.is_frame(text):
            with self._state:
                self._add(text)
                self._state.notify_all()
        else:
            with self._wire:
                self._send(text.encode(errors="replace"))
        return len(text)

    def close(self) -> None:
        with self._state:
            self._is_ended = True
            self._state.notify_all()

    def answered(self, column: int) -> None:
        """The terminal has said where its cursor is, counting from 0."""
        with self._state:
            self._receipts.answer(column, time.monotonic())
            self._state.notify_all()

    def key_pressed(self) -> None:
        self._key_at = time.monotonic()

    def forget_screen(self) -> None:
        with self._state:
            self._changes = Changes()

    def hold(self) -> None:
        """Send no more frames, and wait for the answers, which the shell would otherwise get."""
        with self._state:
            was_held, self._is_held = self._is_held, True
            if self._receipts.is_answered and not was_held:
                self._state.wait_for(
                    lambda: not self._receipts.is_awaited(time.monotonic()), _PARTING_SECONDS
                )

    def _add(self, frame: str) -> None:
        self._changes.add(frame)
        if time.monotonic() - self._key_at < _KEY_SECONDS:
            self._changes.start_from_top()

    def _room(self) -> float:
        now = time.monotonic()
        if self._is_held or not self._changes:
            return 0
        return (self._receipts if self._receipts.is_answered else self._throttle).room(now)

    def _run(self) -> None:
        while not self._is_ended:
            with self._state:
                if not self._room() and not self._is_ended:
                    self._state.wait(
                        _RETRY_SECONDS if self._changes and not self._is_held else None
                    )
                    continue
            with self._wire:
                self._send(self._next_part())

    def _next_part(self) -> bytes:
        with self._state:
            room, changes = self._room(), self._changes
            part = changes.take(room) if room else b""
            if not part:
                return b""
            if self._is_synchronised:
                part = _BEGIN_UPDATE.encode() + part + _END_UPDATE.encode()
            question = self._receipts.question(len(part), time.monotonic(), has_more=bool(changes))
            return part + question + changes.cursor.encode()

    def _send(self, data: bytes) -> None:
        with contextlib.suppress(OSError):
            while data:
                size = os.write(self._descriptor, data[:_PIECE_BYTES])
                data, started = data[size:], time.monotonic()
                is_full = not select.select([], [self._descriptor], [], 0)[1]
                if is_full:
                    select.select([], [self._descriptor], [])
                now = time.monotonic()
                self._throttle.wrote(size, (now - started) * is_full, now)

"""Textual's driver for Unix terminals, and the `Link` that it writes to in their place."""

import codecs
import contextlib
import functools
import io
import os
import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from textual import events
from textual.app import App
from textual.drivers import linux_driver
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from .changes import Changes
from .flow import RateLimiter, SendWindow

_OVERRIDDEN = (
    *("start_application_mode", "suspend_application_mode"),
    *("process_message", "disable_input", "close"),
)
# A terminal that knows these shows what comes between them all at once.
_BEGIN_UPDATE, _END_UPDATE = "\x1b[?2026h", "\x1b[?2026l"
_BYTES_PER_WRITE = 1024
_RETRY_SECONDS = 0.01
_KEY_RESPONSE_SECONDS = 0.15
_LAST_REPLIES_SECONDS = 1.0


def driver_if_it_fits() -> "type[LinkDriver] | None":
    """`LinkDriver`, or None if the installed Textual lacks something that it builds on."""
    linux_driver.__dict__["getincrementaldecoder"] = _lenient_decoder
    has_methods = all(callable(getattr(LinuxDriver, name, None)) for name in _OVERRIDDEN)
    return LinkDriver if has_methods and hasattr(events, "CursorPosition") else None


def _lenient_decoder(encoding: str) -> Callable[[], codecs.IncrementalDecoder]:
    """Replaces Textual's decoder of keys, which ends the program at a byte that is no UTF-8."""
    return functools.partial(codecs.getincrementaldecoder(encoding), errors="ignore")


class LinkDriver(LinuxDriver):
    def __init__(self, app: App[Any], **options: Any) -> None:
        super().__init__(app, **options)
        self._textuals_output = getattr(self, "_file", None)
        self._redraw = lambda: app.call_later(app.refresh, layout=True)
        self._link: Link | None = None

    def start_application_mode(self) -> None:
        """Textual writes to its private `_file`. If it has none, it is left to its own way."""
        if isinstance(self._textuals_output, io.TextIOBase):
            with contextlib.suppress(OSError, RuntimeError):  # no descriptor, or no thread
                self._link = Link(self._textuals_output, on_failure=self._redraw)
                self._file: Any = self._link
        super().start_application_mode()

    def process_message(self, message: Message) -> None:
        """Runs on the thread that reads the terminal."""
        if self._link and isinstance(message, events.CursorPosition):
            self._link.cursor_reported(message.x)
            return
        if self._link and isinstance(message, events.Key):
            self._link.key_pressed()
        super().process_message(message)

    def forget_screen(self) -> None:
        """Send the next frame whole, since something else may have written to the terminal."""
        if self._link:
            self._link.forget_screen()

    def disable_input(self) -> None:
        if self._link:
            self._link.stop_frames()
        super().disable_input()

    def suspend_application_mode(self) -> None:
        """On Ctrl-Z, also stop a script that started the dashboard, or the shell would not return.

        The terminal would stop the whole process group, but in raw mode it sends no signals.
        """
        super().suspend_application_mode()
        with contextlib.suppress(OSError):
            if os.tcgetpgrp(2) == os.getpgrp() != os.getpid():
                handler = signal.signal(signal.SIGTSTP, signal.SIG_IGN)
                os.killpg(0, signal.SIGTSTP)
                signal.signal(signal.SIGTSTP, handler)

    def close(self) -> None:
        super().close()
        if self._link:
            self._link.close()


class Link(io.TextIOBase):
    """A new frame replaces the unsent rows of older ones. Any other output is sent at once.

    After any failure, all output goes straight to `terminal`, and `on_failure` is called so that
    the screen can be drawn afresh. A closed terminal raises no error.
    """

    def __init__(self, terminal: io.TextIOBase, on_failure: Callable[[], object]) -> None:
        self._terminal, self._descriptor, self._on_failure = terminal, terminal.fileno(), on_failure
        self._changes, self._window, self._limiter = Changes(), SendWindow(), RateLimiter()
        self._state, self._writing = threading.Condition(), threading.RLock()
        self._is_synchronised = self._are_frames_stopped = False
        self._is_closed = self._has_failed = False
        self._key_pressed_at = 0.0
        threading.Thread(target=self._send_frames, name="fractile-link", daemon=True).start()

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def write(self, text: str, /) -> int:
        if not self._has_failed:
            with self._falling_back():
                self._accept(text)
                return len(text)
        with self._writing, contextlib.suppress(OSError):
            self._terminal.write(text)
            self._terminal.flush()
        return len(text)

    def close(self) -> None:
        with self._state:
            self._is_closed = True
            self._state.notify_all()

    def cursor_reported(self, column: int) -> None:
        """The terminal has replied to a cursor-position request. Columns count from 0 here."""
        with self._state:
            self._window.acknowledge(column, time.monotonic())
            self._state.notify_all()

    def key_pressed(self) -> None:
        self._key_pressed_at = time.monotonic()

    def forget_screen(self) -> None:
        with self._state:
            self._changes = Changes()

    def stop_frames(self) -> None:
        """Send no more frames, and await the replies, which would else be typed at the shell."""
        with self._state:
            were_stopped, self._are_frames_stopped = self._are_frames_stopped, True
            if self._window.has_replies and not were_stopped:
                self._state.wait_for(
                    lambda: not self._window.awaits_reply(time.monotonic()), _LAST_REPLIES_SECONDS
                )

    @contextlib.contextmanager
    def _falling_back(self) -> Iterator[None]:
        try:
            yield
        except Exception:  # Whatever the cause, Textual's own way of writing is still open.
            self._has_failed = True
            self.close()
            self._on_failure()

    def _accept(self, text: str) -> None:
        if text in (_BEGIN_UPDATE, _END_UPDATE):
            self._is_synchronised = True
        elif Changes.is_frame(text):
            with self._state:
                self._changes.add(text)
                if time.monotonic() - self._key_pressed_at < _KEY_RESPONSE_SECONDS:
                    self._changes.start_from_top()
                self._state.notify_all()
        else:
            with self._writing:
                self._send(text.encode(errors="replace"))

    def _bytes_allowed(self) -> float:
        if self._are_frames_stopped or self._has_failed or not self._changes:
            return 0
        flow_control = self._window if self._window.has_replies else self._limiter
        return flow_control.bytes_allowed(time.monotonic())

    def _send_frames(self) -> None:
        with self._falling_back():
            while not self._is_closed:
                with self._state:
                    if not self._bytes_allowed() and not self._is_closed:
                        has_work = self._changes and not self._are_frames_stopped
                        self._state.wait(_RETRY_SECONDS if has_work else None)
                        continue
                with self._writing:
                    self._send(self._next_rows())

    def _next_rows(self) -> bytes:
        with self._state:
            allowed, changes = self._bytes_allowed(), self._changes
            rows = changes.take(allowed) if allowed else b""
            if not rows:
                return b""
            if self._is_synchronised:
                rows = _BEGIN_UPDATE.encode() + rows + _END_UPDATE.encode()
            request = self._window.request(len(rows), time.monotonic(), has_more=bool(changes))
            return rows + request + changes.cursor.encode()

    def _send(self, data: bytes) -> None:
        """Write in small pieces, so that the wait for a full buffer can be measured."""
        while data:
            size = os.write(self._descriptor, data[:_BYTES_PER_WRITE])
            data, started = data[size:], time.monotonic()
            is_full = not select.select([], [self._descriptor], [], 0)[1]
            if is_full:
                select.select([], [self._descriptor], [])
            now = time.monotonic()
            self._limiter.wrote(size, (now - started) * is_full, now)

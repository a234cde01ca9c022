"""Signals that ask a command to stop at its next safe point."""

import signal
from collections.abc import Callable
from types import FrameType
from typing import Any, Self

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class Interruption:
    """While entered, notes the first signal and lets the work go on. A second Ctrl-C ends it."""

    def __init__(self, on_signal: Callable[[], None] = lambda: None) -> None:
        self._on_signal = on_signal
        self.signal: int | None = None
        self._earlier: dict[int, Any] = {}

    def __enter__(self) -> Self:
        for number in STOP_SIGNALS:
            # Under nohup a hang-up is ignored, and must stay so.
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                self._earlier[number] = signal.signal(number, self._note)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._earlier.items():
            signal.signal(number, handler)

    def happened(self) -> bool:
        return self.signal is not None

    def exit_if_happened(self) -> None:
        if self.signal is not None:
            raise SystemExit(128 + self.signal)

    def _note(self, number: int, _frame: FrameType | None) -> None:
        if self.signal == number == signal.SIGINT:
            raise KeyboardInterrupt
        self.signal = self.signal or number
        self._on_signal()

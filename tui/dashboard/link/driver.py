"""Textual's driver for Unix terminals, writing through a link."""

import contextlib
import os
import signal
from typing import Any

from textual import events
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from .sender import Link


class LinkDriver(LinuxDriver):
    def start_application_mode(self) -> None:
        self._link = Link(2)
        self._file: Any = self._link
        super().start_application_mode()

    def process_message(self, message: Message) -> None:
        """Runs on the thread that reads the terminal."""
        if isinstance(message, events.CursorPosition):
            self._link.answered(message.x)
            return
        if isinstance(message, events.Key):
            self._link.key_pressed()
        super().process_message(message)

    def forget_screen(self) -> None:
        """The terminal may show anything now, and a whole frame is to follow."""
        self._link.forget_screen()

    def disable_input(self) -> None:
        self._link.hold()
        super().disable_input()

    def suspend_application_mode(self) -> None:
        """A script that started the dashboard stops with it, as the terminal would have it."""
        super().suspend_application_mode()
        with contextlib.suppress(OSError):
            if os.tcgetpgrp(2) == os.getpgrp() != os.getpid():
                handler = signal.signal(signal.SIGTSTP, signal.SIG_IGN)
                os.killpg(0, signal.SIGTSTP)
                signal.signal(signal.SIGTSTP, handler)

    def close(self) -> None:
        super().close()
        self._link.close()

"""Going on in the background, beyond the end of the terminal, with a log whose lines have times."""

import contextlib
import os
import re
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from ....instances import InputError
from ....instances.base.spelling import setting


class Background:
    """A fork of this process. Only the child returns from creating one.

    The child has the terminal until `detach`, so that the user sees what goes wrong before. The
    parent then exits with 0; if the child ends first, with the child's code.
    """

    def __init__(self) -> None:
        if not hasattr(os, "fork"):
            raise InputError(f"{setting('detach', True)} is not available on this system")
        _flush()
        read_end, self._write_end = os.pipe()
        if child := os.fork():
            os.close(self._write_end)
            if os.read(read_end, 1):
                raise SystemExit(0)
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            raise SystemExit(code if code >= 0 else 128 - code)
        os.close(read_end)

    def detach(self, log: BinaryIO) -> None:
        """Give up the terminal, and send all that this process prints to the log."""
        _flush()
        os.setsid()
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
        sys.stdout, sys.stderr = Stamped(sys.stdout), Stamped(sys.stderr)
        os.write(self._write_end, b".")
        os.close(self._write_end)


class Stamped:
    """A text stream that begins each line with the time and a title, and writes it whole."""

    is_stamped = True

    def __init__(self, stream: TextIO, title: str = "") -> None:
        self.plain, self._title, self.unfinished = stream, title, ""

    def write(self, text: str) -> int:
        *lines, self.unfinished = re.split("\r\n?|\n", self.unfinished + text)
        if lines:
            start = f"{time.strftime('%Y-%m-%d %H:%M:%S')} {self._title}"
            self.plain.write("".join(f"{start}{line}\n" for line in lines))
            self.plain.flush()
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.plain, name)


@contextlib.contextmanager
def prints_named(title: str) -> Iterator[None]:
    """What is printed meanwhile goes to standard error, each line with the time and this title."""
    # A title is the user's text, and a terminal must not obey it.
    stream: Any = Stamped(sys.stderr, f"{title if title.isprintable() else ascii(title)}: ")
    with contextlib.redirect_stdout(stream), contextlib.redirect_stderr(stream):
        try:
            yield
        finally:
            stream.write("\n" * bool(stream.unfinished))


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()

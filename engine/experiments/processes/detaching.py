"""Going on in the background, beyond the end of the terminal or the SSH connection."""

import os
import sys
from pathlib import Path
from typing import BinaryIO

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
        os.write(self._write_end, b".")
        os.close(self._write_end)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()

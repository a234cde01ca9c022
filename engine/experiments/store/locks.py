"""Keeps two processes on one folder from doing the same run.

Each run's lock is on one byte of one file, so it ends with its process, however that ends. Where
the file system has no locks a run may be done twice, which costs time and changes no result.
"""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from .cell import Cell, Job

_FILE = ".claims"


class Locks:
    """POSIX drops all of a process's locks when it closes the file, so open one at a time."""

    def __init__(self, folder: Path, *, watching: bool = False) -> None:
        self._file: int | None = None
        if sys.platform != "win32":
            mode = os.O_RDONLY if watching else os.O_RDWR | os.O_CREAT
            with contextlib.suppress(OSError):
                self._file = os.open(folder / _FILE, mode, 0o666)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            os.close(self._file)

    def take(self, job: Job) -> bool:
        """Lock the run. Returns False if another process has it."""
        return self._file is None or self._lock(os.F_TLOCK, _place(job), 1)

    def release(self, job: Job) -> None:
        if self._file is not None:
            self._lock(os.F_ULOCK, _place(job), 1)

    def any_held(self) -> bool:
        """Whether another process is at work on the folder."""
        return self._file is not None and not self._lock(os.F_TEST, 0, 0)

    def held(self, cell: Cell, repetitions: range) -> Iterator[Job]:
        """The cell's runs that another process has. Their bytes are neighbours, so it bisects."""
        first = Job(cell, repetitions.start)
        if self._file is None or self._lock(os.F_TEST, _place(first), len(repetitions)):
            return
        if half := len(repetitions) // 2:
            yield from self.held(cell, repetitions[:half])
            yield from self.held(cell, repetitions[half:])
        elif repetitions:
            yield first

    def _lock(self, command: int, start: int, length: int) -> bool:
        assert self._file is not None
        try:
            os.lseek(self._file, start, os.SEEK_SET)
            os.lockf(self._file, command, length)
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)
        return True


def _place(job: Job) -> int:
    # Below 2^40, which every file system can seek to.
    return (int(job.cell.key[-10:], 16) + job.repetition) % 2**40

"""Which processes are at work on a folder, and asking them to stop.

The request is a file that the batch looks for. No signal is sent, so a process id that has been
given to another process does no harm, and a batch on another host hears it too.
"""

import contextlib
import errno
import os
import platform
import secrets
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Self

from .records import Damaged, encoded, read_record, reading

if sys.platform != "win32":
    import fcntl

BATCH_LOG = "batch.log"
_FOLDER = ".running"
_REQUEST = ".stop"
_STATUS = ".status"
_LOOK_SECONDS = 0.2
_HEARTBEAT_SECONDS = 10.0
_SILENCE_SECONDS = 300.0


class Presence:
    """While entered, this process has a file in the folder, locked and touched now and then."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / _FOLDER / f"{secrets.token_hex(8)}.json"
        self._looked_at = self._touched_at = 0.0
        self._is_asked = False

    def __enter__(self) -> Self:
        draft = self._path.with_suffix(".part")
        try:
            draft.parent.mkdir(exist_ok=True)
            self._file = draft.open("xb", buffering=0)
            self._file.write(encoded({"format": 1, "host": platform.node(), "pid": os.getpid()}))
            _try_lock(self._file, shared=False)
            draft.replace(self._path)
        except OSError as error:
            raise OSError(f"cannot write {self._path}: {error.strerror}") from error
        return self

    def __exit__(self, *_: object) -> None:
        _remove(self._path)
        self._file.close()

    def publish(self, status: dict[str, Any]) -> None:
        """For watchers. It is soon out of date, so it is not synced and may fail in silence."""
        draft = self._path.with_suffix(".part")
        with contextlib.suppress(OSError):
            draft.write_bytes(encoded({"format": 1, **status}))
            draft.replace(self._path.with_suffix(_STATUS))

    def is_asked_to_stop(self) -> bool:
        now = time.monotonic()
        with contextlib.suppress(OSError):
            if not self._is_asked and now >= self._looked_at + _LOOK_SECONDS:
                self._looked_at = now
                self._is_asked = self._path.with_suffix(_REQUEST).exists()
            if now >= self._touched_at + _HEARTBEAT_SECONDS:
                self._touched_at = now
                os.utime(self._path)
        return self._is_asked


class Process(NamedTuple):
    """A batch that has left its file in the folder."""

    path: Path
    host: str
    pid: int

    @property
    def is_at_work(self) -> bool:
        """By its lock. Another host's lock may not show here, so there its heartbeat counts too."""
        try:
            with self.path.open("rb") as file:
                is_free = _try_lock(file, shared=True)
                age = time.time() - os.fstat(file.fileno()).st_mtime
        except FileNotFoundError:
            return False
        if is_free and self.host == platform.node():
            return False
        return is_free is False or age < _SILENCE_SECONDS

    @property
    def status_file(self) -> Path:
        return self.path.with_suffix(_STATUS)

    @property
    def is_asked_to_stop(self) -> bool:
        return self.path.with_suffix(_REQUEST).exists()

    def ask_to_stop(self) -> None:
        request = self.path.with_suffix(_REQUEST)
        try:
            request.touch()
        except OSError as error:
            raise OSError(f"cannot write {request}: {error.strerror}") from error


def processes_at_work(folder: Path, *, tidying: bool = True) -> Iterator[Process]:
    """With `tidying`, it removes the files that killed processes have left behind."""
    for path in sorted((folder / _FOLDER).glob("*.json")):
        with contextlib.suppress(FileNotFoundError, PermissionError, Damaged), reading(path):
            record = read_record(path)
            process = Process(path, str(record["host"]), int(record["pid"]))
            if process.is_at_work:
                yield process
            elif tidying:
                _remove(path)


def _try_lock(file: BinaryIO, *, shared: bool) -> bool | None:
    """Whether the lock was free; None where there are no locks."""
    if sys.platform == "win32":
        return None
    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EACCES, errno.EAGAIN) else None
    return True


def _remove(path: Path) -> None:
    for each in (path, *map(path.with_suffix, (_REQUEST, _STATUS, ".part"))):
        with contextlib.suppress(OSError):
            each.unlink()

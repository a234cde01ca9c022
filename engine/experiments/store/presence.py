"""Which processes are at work on a folder, how far their runs have come, and asking them to stop.

The request is a file that the batch looks for. No signal is sent, so a process id that has been
given to another process does no harm, and a batch on another host gets the request too.
"""

import contextlib
import errno
import math
import os
import platform
import secrets
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Self

from ....instances import InputError
from .cell import Cell, Job
from .records import Damaged, encoded, read_record, reading

if sys.platform != "win32":
    import fcntl

BATCH_LOG = "batch.log"
_FOLDER = ".running"
_REQUEST = ".stop"
_STATUS = ".status"
_DIED = ".died"
_LOOK_SECONDS = 0.2
_HEARTBEAT_SECONDS = 10.0
_SILENCE_SECONDS = 300.0


class Presence:
    """While entered, this process has a file in the folder, locked and touched now and then.

    A kill or an error leaves the file there, which is how a batch is known to have died.
    """

    def __init__(self, folder: Path, shard: tuple[int, int] = (1, 1)) -> None:
        self._folder, self._shard = folder, shard
        self._path = folder / _FOLDER / f"{secrets.token_hex(8)}.json"
        self._looked_at = self._touched_at = 0.0
        self._is_asked = False

    def __enter__(self) -> Self:
        draft = self._path.with_suffix(".part")
        who = {"host": platform.node(), "pid": os.getpid(), "shard": self._shard}
        try:
            draft.parent.mkdir(exist_ok=True)
            self._file = draft.open("xb", buffering=0)
            self._file.write(encoded({"format": 1, **who}))
            _try_lock(self._file, shared=False)
            draft.replace(self._path)
        except OSError as error:
            raise OSError(f"cannot write {self._path}: {error.strerror}") from error
        self._forget_the_dead()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._forget_the_dead()
        if isinstance(error, Exception):
            _bury(self._path)
        _remove(self._path)
        self._file.close()

    def _forget_the_dead(self) -> None:
        """This process does the runs of those that died on its shard."""
        for process in dead_processes(self._folder):
            if self._shard in ((1, 1), process.shard):
                _remove(process.path)

    def publish(self, status: dict[str, Any]) -> None:
        """Write the status for watchers. It is soon stale, so it is not synced, and may fail."""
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
    shard: tuple[int, ...]
    heard_at: float
    """The time of its latest heartbeat, in seconds since the epoch."""

    @property
    def is_here(self) -> bool:
        return self.host == platform.node()

    @property
    def is_at_work(self) -> bool:
        """Whether it holds its lock. Another host's may not show, so its heartbeat counts too."""
        try:
            with self.path.open("rb") as file:
                is_free = _try_lock(file, shared=True)
                age = time.time() - os.fstat(file.fileno()).st_mtime
        except FileNotFoundError:
            return False
        if self.path.suffix == _DIED or (is_free and self.is_here):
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


class Progress(NamedTuple):
    """How far one run has come."""

    evaluations: int
    seconds: float
    share: float
    """The share of the run's budget that is used."""
    rate: float
    """The recent number of evaluations a second."""
    costs: tuple[float | None, ...]
    """The best cost for each β; None while nothing is feasible."""


class ProcessStatus(NamedTuple):
    """What one batch process publishes for those who watch its folder."""

    progress: Mapping[Job, Progress]
    runs_left: int
    seconds_left: float | None

    def as_record(self) -> dict[str, Any]:
        runs = [[job.cell.key, job.repetition, *one] for job, one in self.progress.items()]
        return {"runs": runs, "runs_left": self.runs_left, "seconds_left": self.seconds_left}


class Activity(NamedTuple):
    """The joint status of all the processes that are at work on a folder."""

    processes: tuple[Process, ...] = ()
    progress: Mapping[Job, Progress] = {}
    runs_left: int = 0
    """The sum over the processes. It lacks the runs of shards that have not started."""
    seconds_left: float | None = None
    """The time until the last of the processes ends."""
    is_stopping: bool = False
    dead: tuple[Process, ...] = ()
    """The processes that ended without a clean stop; looked for only while none is at work."""


def activity_in(folder: Path, cells: Iterable[Cell], missing: int) -> Activity:
    """`missing` is the number of runs that the folder lacks."""
    processes = tuple(processes_at_work(folder, tidying=False))
    if not processes:
        return Activity(dead=tuple(dead_processes(folder)))
    by_key = {cell.key: cell for cell in cells}
    found = [status for one in processes if (status := _read(one.status_file, by_key))]
    runs_left = sum(status.runs_left for status in found)
    times = [status.seconds_left for status in found if status.seconds_left is not None]
    seconds_left = max(times) if len(times) == len(processes) else None
    if seconds_left and len(processes) > 1 and runs_left > missing:
        # Processes that were given the same runs share them out, but each counts them all.
        seconds_left *= missing / runs_left
    progress = {job: one for status in found for job, one in status.progress.items()}
    is_stopping = all(process.is_asked_to_stop for process in processes)
    return Activity(processes, progress, runs_left, seconds_left, is_stopping)


def processes_at_work(folder: Path, *, tidying: bool = True) -> Iterator[Process]:
    """The processes at work. With `tidying`, the files of killed processes are marked as such."""
    for process in _processes(folder, "*.json"):
        if process.is_at_work:
            yield process
        elif tidying:
            _bury(process.path)


def dead_processes(folder: Path) -> list[Process]:
    """The processes that have gone but left their file. One that ends cleanly takes it along."""
    found = (*_processes(folder, "*.json"), *_processes(folder, f"*{_DIED}"))
    return [one for one in found if not one.is_at_work and one.path.exists()]


def _processes(folder: Path, pattern: str) -> Iterator[Process]:
    for path in sorted((folder / _FOLDER).glob(pattern)):
        with contextlib.suppress(FileNotFoundError, PermissionError, Damaged), reading(path):
            record, heard_at = read_record(path), path.stat().st_mtime
            shard = tuple(record.get("shard", (1, 1)))
            yield Process(path, str(record["host"]), int(record["pid"]), shard, heard_at)


def _bury(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.rename(path.with_suffix(_DIED))
    _remove(path)


def progress_from(values: Iterable[Any]) -> Progress:
    """A run's progress, from the plain values that a file or a message holds."""
    evaluations, seconds, share, rate, costs = values
    finite = (float(cost) if cost is not None and math.isfinite(cost) else None for cost in costs)
    return Progress(int(evaluations), float(seconds), float(share), float(rate), tuple(finite))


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


def _read(path: Path, cells: Mapping[str, Cell]) -> ProcessStatus | None:
    """A process's status; None if it has only just started, or is of another release."""
    with contextlib.suppress(OSError, InputError), reading(path):
        record = read_record(path)
        progress = {
            Job(cells[key], int(repetition)): progress_from(values)
            for key, repetition, *values in record["runs"]
            if key in cells
        }
        seconds = record["seconds_left"]
        return ProcessStatus(progress, int(record["runs_left"]), seconds and float(seconds))
    return None

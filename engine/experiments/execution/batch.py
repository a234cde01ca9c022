"""Doing the runs that a folder lacks, on any Executor. Only this process writes to the folder."""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import TYPE_CHECKING, Any, Protocol

from ....instances import InputError
from ....instances.base.reporter import Reporter
from ..processes.pool import WorkerDied
from ..statistics.overview import Overview
from ..store.cell import Cell, Job, code_for
from ..store.folder import CHECKPOINT, FAILURE, RESULT, Folder
from ..store.locks import Locks
from ..store.presence import progress_from
from ..store.records import Damaged, write_file, write_record
from ..store.results import read_result
from .forecast import Forecast, Tally
from .segments import Mistake, Outcome, Segment, run_segment

if TYPE_CHECKING:
    from ...user_code.code import Code

SEGMENT_SECONDS = 15.0
_SOLVE_SECONDS = 60.0
_TICK_SECONDS = 0.25
_LAST_CHECKPOINT_SECONDS = 10.0


class Workers(Protocol):
    """An Executor that also knows its size, and collects what its calls announce."""

    news: deque[Any]

    def submit(self, fn: Callable[..., Any], /, *args: Any) -> Future[Any]: ...
    def room(self) -> int: ...
    def hurry(self) -> bool: ...


def ended(under_way: Collection[Future[Any]]) -> set[Future[Any]]:
    """The calls that end within a moment. With none under way, that moment passes too."""
    if not under_way:
        time.sleep(_TICK_SECONDS)
    return wait(under_way, _TICK_SECONDS, FIRST_COMPLETED).done


class Batch:
    def __init__(
        self,
        folder: Folder,
        jobs: Sequence[Job],
        reporter: Reporter,
        *,
        segment_seconds: float = SEGMENT_SECONDS,
        solve_seconds: Mapping[Cell, float] | None = None,
        codes: "Collection[Code]" = (),
    ) -> None:
        self._solve_seconds, self._codes = solve_seconds or {}, list(codes)
        self._folder, self._reporter, self._segment_seconds = folder, reporter, segment_seconds
        found = {series.cell: series for series in Overview(folder.path).refresh().series}
        missing = [job for job in jobs if job.repetition not in found[job.cell].results]
        for job in missing:
            if damage := found[job.cell].damaged.get(job.repetition):
                reporter.warn(f"{damage}; the run is done again")
        # By repetition, so that an early table has every cell; short runs last, to end together.
        self._waiting = deque(sorted(missing, key=lambda job: (job.repetition, -job.cell.effort)))
        self._elsewhere: list[Job] = []
        self._under_way: dict[Future[Outcome | Mistake], Job] = {}
        self._resumed: set[Job] = set()
        self._retried: set[Job] = set()
        self._sources: dict[str, bytes] = {}
        earlier = ((cell, r.seconds) for cell, one in found.items() for r in one.results.values())
        self._forecast = Forecast(missing, earlier)
        self.tally = Tally(len(jobs), len(jobs) - len(missing), self._forecast)

    def work(self, workers: Workers, should_stop: Callable[[], bool]) -> Iterator[Tally]:
        """Yields a few times a second. A write that fails raises OSError, and loses no result."""
        with Locks(self._folder.path) as locks:
            while self.tally.left and not should_stop():
                self._hand_out(workers, locks)
                done = ended(self._under_way) if self.tally.left else ()
                # First, so that no worker waits for the disk.
                self._hand_out(workers, locks, spare=sum(map(_has_result, done)))
                self._note_progress(workers.news)
                for future in done:
                    self._collect(future, locks)
                yield self.tally
            deadline = time.monotonic() + _LAST_CHECKPOINT_SECONDS
            if self._under_way and workers.hurry():
                while self._awaits_checkpoint() and time.monotonic() < deadline:
                    for future in ended(self._under_way):
                        self._collect(future, locks)

    @property
    def under_way(self) -> list[Job]:
        return list(self._under_way.values())

    def _awaits_checkpoint(self) -> bool:
        """A generator has no checkpoint to give, and may never return."""
        return any(job.cell.has_checkpoints for job in self._under_way.values())

    def _note_progress(self, news: deque[Any]) -> None:
        jobs = {(job.cell.key, job.repetition): job for job in self._under_way.values() if news}
        while news:
            key, repetition, *values = news.popleft()
            if job := jobs.get((key, repetition)):
                self._forecast.advance(job, progress_from(values), is_resumed=job in self._resumed)

    def _hand_out(self, workers: Workers, locks: Locks, spare: int = 0) -> None:
        if not self._waiting:
            # Another process had these. It may have finished them since, or have died.
            self._waiting, self._elsewhere = deque(self._elsewhere), []
        room = workers.room() + spare
        while self._waiting and len(self._under_way) < room:
            job = self._waiting.popleft()
            if not locks.take(job):
                self._elsewhere.append(job)
            elif self._is_done(job):
                self._finish(job, locks)
            else:
                self._under_way[workers.submit(run_segment, self._segment(job))] = job

    def _is_done(self, job: Job) -> bool:
        with contextlib.suppress(FileNotFoundError, Damaged):
            return read_result(self._folder.file(job, RESULT)).seed == job.seed
        return False

    def _segment(self, job: Job) -> Segment:
        if job.cell.source not in self._sources:
            self._sources[job.cell.source] = self._folder.source_file(job.cell).read_bytes()
        checkpoint = None
        if job.cell.has_checkpoints:
            with contextlib.suppress(FileNotFoundError):
                checkpoint = self._folder.file(job, CHECKPOINT).read_bytes()
                self._resumed.add(job)
        code = code_for(job.cell, self._codes)
        made_by = tuple(each for each in self._codes if job.cell.code and each.made(*job.cell.code))
        limits = self._segment_seconds, self._solve_seconds.get(job.cell, _SOLVE_SECONDS)
        return Segment(job, self._sources[job.cell.source], checkpoint, *limits, code, made_by)

    def _collect(self, future: Future[Outcome | Mistake], locks: Locks) -> None:
        job = self._under_way.pop(future)
        if future.cancelled() or isinstance(future.exception(), CancelledError):
            self._waiting.appendleft(job)
            return
        if error := future.exception():
            self._fail(job, error, locks)
            return
        outcome = future.result()
        if isinstance(outcome, Mistake):
            self.tally.tracebacks[job] = outcome.traceback
            self._give_up(job, outcome.message, locks)
            return
        for warning in outcome.warnings:
            self._reporter.warn(warning)
        if outcome.progress:
            self._forecast.advance(job, outcome.progress, is_resumed=job in self._resumed)
        if outcome.result:
            write_file(self._folder.file(job, RESULT), outcome.result)
            self._finish(job, locks)
            return
        if outcome.checkpoint:
            write_file(self._folder.file(job, CHECKPOINT), outcome.checkpoint)
            self._retried.discard(job)
        self._waiting.appendleft(job)

    def _finish(self, job: Job, locks: Locks) -> None:
        for kind in (CHECKPOINT, FAILURE):
            self._folder.file(job, kind).unlink(missing_ok=True)
        self.tally.done += 1
        self._release(job, locks)

    def _fail(self, job: Job, error: BaseException, locks: Locks) -> None:
        if isinstance(error, WorkerDied) and job not in self._retried:
            self._reporter.warn(f"{job.title}: {error}; trying once more")
            self._retried.add(job)
            self._waiting.appendleft(job)
            return
        is_plain = isinstance(error, InputError | RuntimeError)
        self._give_up(job, str(error) if is_plain else f"{type(error).__name__}: {error}", locks)

    def _give_up(self, job: Job, message: str, locks: Locks) -> None:
        self.tally.failures[job] = message
        write_record(self._folder.file(job, FAILURE), self.tally.failure_record(job))
        self._reporter.warn(f"{job.title} failed: {message}")
        self._release(job, locks)

    def _release(self, job: Job, locks: Locks) -> None:
        self._forecast.end(job, is_measured=job not in self.tally.failures)
        self._resumed.discard(job)
        locks.release(job)


def _has_result(future: Future[Outcome | Mistake]) -> bool:
    outcome = None if future.cancelled() or future.exception() else future.result()
    return isinstance(outcome, Outcome) and outcome.result is not None

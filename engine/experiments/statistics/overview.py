"""A batch folder as it stands, for a report or for a screen that polls it.

overview = Overview(Path("out"))
view = overview.refresh()      # frozen; the same object while nothing has changed
view.done, view.total, view.failures, view.tables, view.entries
run = overview.open(view.entries[0].job)
"""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ....instances import InputError
from ....instances.base.spelling import setting
from ...search.algorithms import is_own
from ..store.cell import Job, check_named, code_for
from ..store.consistency import check_agreement, check_instances
from ..store.folder import CHECKPOINT, RESULT, Folder, check_fingerprint
from ..store.labels import Labels, labels_of
from ..store.locks import Locks
from ..store.presence import Activity, Progress, activity_in
from ..store.records import Damaged
from ..store.results import Result, read_result
from ..store.series import Series, SeriesReader, State
from .comparison import Table, compare, warnings_of_runs

if TYPE_CHECKING:
    from ...runs.run import Run
    from ...user_code.code import Code


class Entry(NamedTuple):
    """One run. A paused one has a checkpoint, and no process is at work on it."""

    job: Job
    labels: Labels
    state: State
    result: Result | None
    error: str | None


@dataclass(frozen=True, eq=False)
class View:
    series: tuple[Series, ...]
    """A series for each cell, in the plan's order."""
    running: frozenset[Job] = frozenset()
    """The runs that some process has claimed; empty while no batch is at work."""

    @cached_property
    def total(self) -> int:
        return sum(series.repetitions for series in self.series)

    @cached_property
    def done(self) -> int:
        return sum(len(series.results) for series in self.series)

    @cached_property
    def warnings(self) -> list[str]:
        return warnings_of_runs(self.series)

    def share(self, progress: Mapping[Job, Progress]) -> float:
        """The share of the work that is done, with long runs counting for more."""
        whole = sum(series.cell.effort * series.repetitions for series in self.series)
        done = sum(series.cell.effort * len(series.results) for series in self.series)
        done += sum(job.cell.effort * progress[job].share for job in self.running & set(progress))
        return done / whole if whole else 0.0

    @cached_property
    def labels(self) -> tuple[Labels, ...]:
        """The labels of each series."""
        return tuple(labels_of([series.cell for series in self.series]))

    @cached_property
    def entries(self) -> tuple[Entry, ...]:
        """Every run, by cell and repetition."""
        return tuple(
            self.entry(series, labels, job)
            for series, labels in zip(self.series, self.labels, strict=True)
            for job in series.jobs
        )

    @cached_property
    def failures(self) -> tuple[Entry, ...]:
        """The runs that failed or whose result is damaged, and that nobody is doing again."""
        entries = (
            self.entry(series, labels, Job(series.cell, repetition))
            for series, labels in zip(self.series, self.labels, strict=True)
            for repetition in sorted({*series.failures, *series.damaged})
        )
        return tuple(entry for entry in entries if entry.state == "failed")

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        """The statistics so far: a table for each instance and weights."""
        return compare(self.series)

    def entry(self, series: Series, labels: Labels, job: Job) -> Entry:
        if job in self.running:
            return Entry(job, labels, "running", None, None)
        number = job.repetition
        error = series.damaged.get(number) or series.failures.get(number)
        return Entry(job, labels, series.state(number), series.results.get(number), error)


class Overview:
    """Reads a batch folder and never writes to it. Raises `InputError` if it is none."""

    def __init__(self, path: Path, *, codes: "Sequence[Code]" = ()) -> None:
        """`codes` are the own algorithms that the user has named. Only they can be replayed."""
        self.folder, self._codes = Folder(path), codes
        self.folder.order()
        self._readers: dict[str, SeriesReader] = {}
        self._view = View(())
        self.activity = Activity()
        """The activity at the last `refresh`. It changes all the time, so no view holds it."""

    def refresh(self) -> View:
        """Read the results that are new, and return the view."""
        places = {key: place for place, key in enumerate(self.folder.order())}
        keys = sorted(self.folder.cell_keys(), key=lambda key: places.get(key, len(places)))
        self._readers = {
            key: self._readers.get(key) or SeriesReader(self.folder, key) for key in keys
        }
        series = tuple(filter(None, (reader.read() for reader in self._readers.values())))
        with Locks(self.folder.path, watching=True) as locks:
            claimed = {
                job
                for one in (series if locks.any_held() else ())
                for job in locks.held(one.cell, range(1, one.repetitions + 1))
            }
        results = {one.cell: one.results for one in series}
        missing = sum(one.repetitions - len(one.results) for one in series)
        self.activity = activity_in(self.folder.path, results, missing)
        # The locks of another host may not show here.
        claimed.update(self.activity.progress)
        running = {job for job in claimed if job.repetition not in results[job.cell]}
        if series != self._view.series or running != self._view.running:
            check_agreement(self.folder.path, [one.cell for one in series])
            check_instances(self.folder.path, series)
            self._view = View(series, frozenset(running))
        return self._view

    def open(self, job: Job) -> "Run":
        """The run: at its checkpoint if it has one, else at evaluation 0, to be replayed.

        A finished run ends where it ended in the batch, even if a limit in seconds decided that.
        """
        code = code_for(job.cell, self._codes)
        if code is None and is_own(name := job.cell.algorithm):
            check_named([each for each in self._codes if each.name == name], [job.cell])
            advice = f"name it with {setting('algorithm', name)}"
            raise InputError(f"a batch folder holds no code, so to replay this run, {advice}")
        with contextlib.suppress(FileNotFoundError, Damaged):
            result = read_result(self.folder.file(job, RESULT))
            instance = self.folder.instance(job, result.fingerprint)
            return job.start(instance, result.evaluations, code)
        instance = self.folder.instance(job)
        from ...runs.saved import open_run

        try:
            run = open_run(self.folder.file(job, CHECKPOINT))
        except InputError:
            return job.start(instance, code=code)
        check_fingerprint(job, instance, run.instance.fingerprint)
        return run

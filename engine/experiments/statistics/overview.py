"""A batch folder as it stands, for a report or for a screen that polls it.

overview = Overview(Path("out"))
view = overview.refresh()      # frozen; the same object while nothing has changed
view.done, view.total, view.failures, view.tables, view.entries
run = overview.open(view.entries[0].job)
"""

import contextlib
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from ....instances import InputError
from ....instances.base.errors import one_of, quoted
from ....instances.base.spelling import setting
from ...search.algorithms import is_own
from ..store.cell import Cell, Job, check_named, code_for
from ..store.consistency import check_agreement, check_instances
from ..store.folder import CHECKPOINT, RESULT, Folder, check_fingerprint
from ..store.labels import Labels, algorithm_name, labels_of
from ..store.locks import Locks
from ..store.presence import Activity, Process, Progress, activity_in, processes_at_work
from ..store.records import Damaged
from ..store.results import Result, read_result
from ..store.series import Series, SeriesReader, State, joined
from .comparison import Table, compare, warnings_of_runs

if TYPE_CHECKING:
    from ...runs.run import Run
    from ...user_code.code import Code


BatchState = Literal["running", "finished", "failed", "stopped", "died"]
_WAIT_SECONDS = 0.25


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
    given_labels: tuple[Labels, ...] = ()
    """The labels that the series had before others were left out."""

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
        return self.given_labels or tuple(labels_of([series.cell for series in self.series]))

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
        return compare(self.series, labels=self.labels)

    def only(self, names: Sequence[str]) -> "View":
        """The view of these algorithms alone. A name is a label, a plan's name or an algorithm."""
        known = [
            {labels.algorithm, algorithm_name(one.cell), one.cell.algorithm}
            for one, labels in zip(self.series, self.labels, strict=True)
        ]
        for name in set(names).difference(*known):
            choices = one_of(list(dict.fromkeys(labels.algorithm for labels in self.labels)))
            raise InputError(f"the batch has no algorithm {quoted(name)}; try {choices}")
        kept = [index for index, its in enumerate(known) if not names or its & set(names)]
        labels = tuple(self.labels[index] for index in kept)
        return View(tuple(self.series[index] for index in kept), self.running, labels)

    def entry(self, series: Series, labels: Labels, job: Job) -> Entry:
        if job in self.running:
            return Entry(job, labels, "running", None, None)
        number = job.repetition
        error = series.damaged.get(number) or series.failures.get(number)
        return Entry(job, labels, series.state(number), series.results.get(number), error)


class BatchStatus(NamedTuple):
    """How a batch stands. It has `failed` if it came to its end, and some runs failed."""

    state: BatchState
    processes: tuple[Process, ...] = ()
    """The processes that are at work, or else those that died."""


def status_of(view: View, activity: Activity) -> BatchStatus:
    if view.done == view.total > 0:
        return BatchStatus("finished")
    if view.running or activity.processes:
        return BatchStatus("running", activity.processes)
    if activity.dead:
        return BatchStatus("died", activity.dead)
    has_ended = view.done + len(view.failures) == view.total > 0
    return BatchStatus("failed" if has_ended else "stopped")


class Overview:
    """Reads a batch folder and never writes to it. Raises `InputError` if it is none."""

    def __init__(
        self, path: Path, *, codes: "Sequence[Code]" = (), only_counts: bool = False
    ) -> None:
        """`codes` are the algorithms and instances that the user has named. No other code runs.

        With `only_counts`, the results are empty, which is enough for the status.
        """
        self.folder = Folder(path)
        self._reader = partial(SeriesReader, self.folder, only_counts=only_counts)
        self.folder.order()
        self.codes = list(map(self.folder.recognised, codes))
        self._readers: dict[str, SeriesReader] = {}
        self._view = View(())
        self.activity = Activity()
        """The activity at the last `refresh`. It changes all the time, so no view holds it."""

    def refresh(self) -> View:
        """Read the results that are new, and return the view."""
        was_at_work = self._is_at_work()
        view = self._read()
        # A batch that ended meanwhile may have written its last results after they were read.
        return self._read() if was_at_work and not self._is_at_work() else view

    @property
    def status(self) -> BatchStatus:
        """The status at the last `refresh`."""
        return status_of(self._view, self.activity)

    def wait(self) -> None:
        """Return once no process is at work on the folder."""
        while self._is_at_work():
            time.sleep(_WAIT_SECONDS)

    def _is_at_work(self) -> bool:
        with Locks(self.folder.path, watching=True) as locks:
            return locks.any_held() or any(processes_at_work(self.folder.path, tidying=False))

    def _read(self) -> View:
        places = {key: place for place, key in enumerate(self.folder.order())}
        keys = sorted(self.folder.cell_keys(), key=lambda key: places.get(key, len(places)))
        self._readers = {key: self._readers.get(key) or self._reader(key) for key in keys}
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
            check_agreement((self.folder.path, one.cell) for one in series)
            check_instances(self.folder.path, series)
            self._view = View(series, frozenset(running))
        return self._view

    def missing_code(self, job: Job) -> tuple[str, str] | None:
        """What the user has yet to name for this run: `algorithm` or `instance`, and its name."""
        cell = job.cell
        if is_own(cell.algorithm) and code_for(cell, self.codes) is None:
            return "algorithm", cell.algorithm
        if cell.code and not any(code.made(*cell.code) for code in self.codes):
            return "instance", cell.code[0]
        return None

    def name_code(self, job: Job, reference: str) -> None:
        """Take the file that the user names for this run. It is only read, and must be the same."""
        from ...user_code.code import read_code

        role, name = self.missing_code(job) or ("algorithm", job.cell.algorithm)
        whole = f"{reference}:{name.rpartition(':')[2]}" if reference.endswith(".py") else reference
        check_named([code := self.folder.recognised(read_code(whole, role))], [job.cell])
        self.codes.append(code)

    def open(self, job: Job) -> "Run":
        """The run: at its checkpoint if it has one, else at evaluation 0, to be replayed.

        A finished run ends where it ended in the batch, even if a limit in seconds decided that.
        """
        code = code_for(job.cell, self.codes)
        if missing := self.missing_code(job):
            role, name = missing
            check_named([each for each in self.codes if each.name == name], [job.cell])
            advice = f"name it with {setting(role, name)}"
            raise InputError(f"a batch folder holds no code, so to replay this run, {advice}")
        with contextlib.suppress(FileNotFoundError, Damaged):
            result = read_result(self.folder.file(job, RESULT))
            instance = self.folder.instance(job, result.fingerprint, self.codes)
            return job.start(instance, result.evaluations, code)
        instance = self.folder.instance(job, codes=self.codes)
        from ...runs.saved import open_run

        try:
            run = open_run(
                self.folder.file(job, CHECKPOINT), instance=instance if instance.has_code else None
            )
        except InputError:
            return job.start(instance, code=code)
        check_fingerprint(job, instance, run.instance.fingerprint)
        return run


def read_together(overviews: Sequence[Overview]) -> tuple[Folder, View]:
    """Several batch folders as one. A run that several of them have counts once."""
    views = [overview.refresh() for overview in overviews]
    folder = Folder(*(overview.folder.path for overview in overviews))
    placed = [
        (path, one) for path, view in zip(folder.paths, views, strict=True) for one in view.series
    ]
    check_agreement((path, one.cell) for path, one in placed)
    found: dict[Cell, Series] = {}
    for _, one in placed:
        found[one.cell] = joined(found[one.cell], one) if one.cell in found else one
    check_instances(folder.path, found.values())
    return folder, View(tuple(found.values()), frozenset().union(*(v.running for v in views)))

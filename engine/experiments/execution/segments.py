"""What a worker does: one segment of a run, some seconds long.

It gets the source and a checkpoint as bytes, and returns a result or the next checkpoint as bytes,
so it needs no shared disk.
"""

import contextlib
import functools
import io
import tempfile
import time
import traceback
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ....instances import InputError, Instance
from ....instances.base.spelling import as_plan_key, spelt
from ...search.settings import MOST_EVALUATIONS, WARNING_MODULE
from ..processes.detaching import prints_named
from ..processes.worker import announce, hurry
from ..store.cell import Job
from ..store.improvements import Improvements, noted_improvements
from ..store.presence import Progress, progress_from
from ..store.results import packed_result, result_of
from ..store.sources import Source, instance_of, unpacked_source

if TYPE_CHECKING:
    from ...model.optimum import Optimum
    from ...runs.debugging.finding import Until
    from ...runs.run import Run
    from ...runs.snapshot import Snapshot
    from ...user_code.code import Code


# A segment lasts at least this many times as long as it took to take up the run.
_WORK_TO_OVERHEAD = 40
_FIRST_NEWS_SECONDS, _NEWS_SECONDS = 0.1, 0.5
# The search goes on this many times as long as it took to look at its population.
_WORK_TO_NEWS = 500
# A condition on the whole past replays it in each segment, so segments grow with the run.
_WORK_TO_REPLAY = 4
_IMPROVEMENTS = "improvements/"
_MOST_OPTIMA = 64
_optima: "dict[tuple[Any, ...], Optimum]" = {}
"""The latest that this worker solved, since each algorithm of a repetition needs the same."""


class Segment(NamedTuple):
    job: Job
    source: bytes
    checkpoint: bytes | None
    seconds: float
    solve_seconds: float
    code: "Code | None"
    instance_codes: "tuple[Code, ...]" = ()


class Outcome(NamedTuple):
    """A result, or else the checkpoint to go on from, if one could be made."""

    result: bytes | None
    checkpoint: bytes | None
    progress: Progress | None
    warnings: Sequence[str]


class Mistake(NamedTuple):
    """An error in a user's own algorithm."""

    message: str
    """One line."""
    traceback: str


def run_segment(segment: Segment) -> Outcome | Mistake:
    from ...user_code.mistakes import WARNING, users_traceback

    # The result has them, and the batch tells of each once.
    warnings.filterwarnings("ignore", module=WARNING_MODULE)
    try:
        with spelt(as_plan_key), prints_named(segment.job.title):
            return _outcome(segment)
    except Exception as error:
        if (text := users_traceback(error)) is None:
            raise
        file = segment.code.path if segment.code else ""
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
        place = f" ({Path(file).name}, line {lines[-1]})" if lines else ""
        place += "".join(f"; {each}" for each in text.split(f"\n{WARNING}")[1:])
        return Mistake(f"{type(error).__name__}: {error}".removesuffix(": ") + place, text)


def _outcome(segment: Segment) -> Outcome:
    job = segment.job
    content = source_content(segment.source)
    if isinstance(content, Instance):
        instance = _made(Job(job.cell, 1), content, segment.instance_codes)
    else:
        instance = instance_of(job, content)
    run, notes = job.start(instance, code=segment.code), []
    started = time.monotonic()
    earlier: list[Improvements] = []
    if segment.checkpoint is not None:
        try:
            run = _checked(_opened(segment.checkpoint, instance), run, instance)
            earlier = _improvements_in(segment.checkpoint)
        except (InputError, OSError) as error:
            cause = str(error).partition("checkpoint: ")[2] or error
            notes = [f"{job.title}: its checkpoint is of no use ({cause}), so it starts anew"]
    # Rounded points do not give exact values, and an earlier release's checkpoint lacks the past.
    is_noted = run.objective.points_are_exact and bool(earlier or not run.evaluations)
    if is_noted:
        run.journals()
    until = None
    if job.cell.has_goal and not (until := _until(run, segment)):
        return Outcome(None, None, None, notes)
    seconds, taken_up_at = segment.seconds, run.evaluations
    if segment.checkpoint is not None:
        seconds = max(seconds, _WORK_TO_OVERHEAD * (time.monotonic() - started))
    if until and until.condition.needs_whole_past:
        seconds = max(seconds, _WORK_TO_REPLAY * run.seconds)
    deadline = run.seconds + seconds
    meter = _Meter(job, run)
    for _ in until or _strides(run, min(0.1, seconds)):
        meter.announce_if_due()
        if (
            job.cell.has_checkpoints
            and not (run.finished or (until and until.found_at is not None))
            and (hurry.is_set() or run.seconds >= deadline)
        ):
            unknown = [None] * len(run.objective.scores)
            noted = noted_improvements(run, earlier, unknown) if is_noted else []
            checkpoint = _saved(run, noted) if run.evaluations > taken_up_at else None
            if checkpoint or hurry.is_set():
                return Outcome(None, checkpoint, meter.progress(run.snapshot), notes)
            deadline += seconds
    snapshot = run.snapshot
    result, details = result_of(snapshot)
    if until:
        result = result._replace(**{job.cell.goal_field: until.found_at})
    if is_noted:
        details = replace(details, improvements=noted_improvements(run, earlier, result.costs))
    notes += snapshot.warnings
    return Outcome(packed_result(result, details), None, meter.progress(snapshot), notes)


class _Meter:
    """Measures a run's progress, and tells the batch of it."""

    def __init__(self, job: Job, run: "Run") -> None:
        self._job, self._run = job, run
        self._last = run.evaluations, run.seconds
        self._due = time.monotonic() + _FIRST_NEWS_SECONDS

    def progress(self, snapshot: "Snapshot") -> Progress:
        (evaluations, seconds), now = self._last, (snapshot.evaluations, snapshot.seconds)
        rate = (now[0] - evaluations) / (now[1] - seconds) if now[1] > seconds else 0
        self._last = now
        return progress_from(
            (*now, min(snapshot.settings.share_used(*now), 1), rate, snapshot.costs)
        )

    def announce_if_due(self) -> None:
        if (now := time.monotonic()) >= self._due and not self._run.finished:
            started = time.thread_time()
            announce((self._job.cell.key, self._job.repetition, *self.progress(self._run.snapshot)))
            self._due = now + max(_NEWS_SECONDS, _WORK_TO_NEWS * (time.thread_time() - started))


def _strides(run: "Run", seconds: float) -> Iterator[None]:
    while not run.finished:
        run.advance(MOST_EVALUATIONS, seconds)
        yield


def _until(run: "Run", segment: Segment) -> "Until | None":
    """The run up to its goal; None if the batch is stopped while the solver is at work."""
    from ...runs.debugging.finding import Until, until_optimal

    cell = segment.job.cell
    until = None if cell.until is None else Until(run, cell.until)
    if until and not until.condition.needs_optimum:
        return until
    question = run.instance.fingerprint, cell.risk, cell.betas, cell.hull, segment.solve_seconds
    if (optimum := _optima.get(question)) is None:
        from ...solvers.solver import solving

        options: Any = {"hull": cell.hull, "seconds": segment.solve_seconds, "risk": cell.risk}
        *_, optimum = solving(run.instance, cell.betas, cancelled=hurry.is_set, **options)
        if hurry.is_set():
            return None
        if len(_optima) >= _MOST_OPTIMA:
            _optima.clear()
        _optima[question] = optimum
    if until:
        until.optimum = optimum
    return until or until_optimal(run, optimum, hull=cell.hull)


@functools.lru_cache(maxsize=8)
def source_content(source: bytes) -> Source:
    return unpacked_source(source, "the batch's source")


_made = functools.lru_cache(maxsize=64)(instance_of)
"""A worker keeps what code has made, since a function may have been compiled for it."""


def _opened(checkpoint: bytes, instance: Instance) -> "Run":
    from ...runs.saved import open_run

    with tempfile.TemporaryDirectory(prefix="fractile-") as scratch:
        path = Path(scratch, "checkpoint")
        path.write_bytes(checkpoint)
        return open_run(path, instance=instance if instance.has_code else None)


def _checked(resumed: "Run", fresh: "Run", instance: Instance) -> "Run":
    if resumed.settings != fresh.settings or resumed.instance.fingerprint != instance.fingerprint:
        raise InputError("it is that of another run")
    return resumed


def _improvements_in(checkpoint: bytes) -> list[Improvements]:
    with np.load(io.BytesIO(checkpoint)) as arrays:
        return [arrays[name] for name in arrays if name.startswith(_IMPROVEMENTS)]


def _saved(run: "Run", improvements: list[Improvements]) -> bytes | None:
    """A saved run, with its improvements as further arrays, which other readers pass over."""
    from ...runs.saved import save_run

    with contextlib.suppress(OSError), tempfile.TemporaryDirectory(prefix="fractile-") as scratch:
        path = Path(scratch, "checkpoint")
        save_run(run, path)
        with zipfile.ZipFile(path, "a") as archive:
            for level, records in enumerate(improvements):
                with archive.open(f"{_IMPROVEMENTS}{level}.npy", "w") as member:
                    np.save(member, records, allow_pickle=False)
        return path.read_bytes()
    return None

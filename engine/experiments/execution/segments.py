"""What a worker does: one segment of a run, some seconds long.

It gets the source and a checkpoint as bytes, and returns a result or the next checkpoint as bytes,
so it needs no shared disk.
"""

import contextlib
import functools
import tempfile
import time
import traceback
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ....instances import InputError, Instance
from ....instances.base.spelling import as_plan_key, spelt
from ....instances.model.content import Content
from ...search.settings import MOST_EVALUATIONS, WARNING_MODULE
from ..processes.worker import announce, hurry
from ..store.cell import Job
from ..store.presence import Progress, progress_from
from ..store.results import packed_result, result_of
from ..store.sources import instance_of, unpacked_source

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
        with spelt(as_plan_key):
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
    instance = instance_of(job, source_content(segment.source))
    run, notes = job.start(instance, code=segment.code), []
    started = time.monotonic()
    if segment.checkpoint is not None:
        try:
            run = _checked(_opened(segment.checkpoint), run, instance)
        except (InputError, OSError) as error:
            cause = str(error).partition("checkpoint: ")[2] or error
            notes = [f"{job.title}: its checkpoint is of no use ({cause}), so it starts anew"]
    until = None
    if job.cell.until_optimal and not (until := _until_optimal(run, segment)):
        return Outcome(None, None, None, notes)
    seconds = segment.seconds
    if segment.checkpoint is not None:
        seconds = max(seconds, _WORK_TO_OVERHEAD * (time.monotonic() - started))
    deadline = run.seconds + seconds
    meter = _Meter(job, run)
    for _ in until or _strides(run, min(0.1, seconds)):
        meter.announce_if_due()
        if (
            job.cell.has_checkpoints
            and not run.finished
            and (hurry.is_set() or run.seconds >= deadline)
        ):
            checkpoint = _saved(run) if run.evaluations else None
            if checkpoint or hurry.is_set():
                return Outcome(None, checkpoint, meter.progress(run.snapshot), notes)
            deadline += seconds
    snapshot = run.snapshot
    result = packed_result(*result_of(snapshot, until.found_at if until else None))
    return Outcome(result, None, meter.progress(snapshot), [*notes, *snapshot.warnings])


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


def _until_optimal(run: "Run", segment: Segment) -> "Until | None":
    """None if the batch is stopped while the solver is at work."""
    cell = segment.job.cell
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
    from ...runs.debugging.finding import until_optimal

    return until_optimal(run, optimum, hull=cell.hull)


@functools.lru_cache(maxsize=8)
def source_content(source: bytes) -> Content:
    return unpacked_source(source, "the batch's source")


def _opened(checkpoint: bytes) -> "Run":
    from ...runs.saved import open_run

    with tempfile.TemporaryDirectory(prefix="fractile-") as scratch:
        path = Path(scratch, "checkpoint")
        path.write_bytes(checkpoint)
        return open_run(path)


def _checked(resumed: "Run", fresh: "Run", instance: Instance) -> "Run":
    if resumed.settings != fresh.settings or resumed.instance.fingerprint != instance.fingerprint:
        raise InputError("it is that of another run")
    return resumed


def _saved(run: "Run") -> bytes | None:
    from ...runs.saved import save_run

    with contextlib.suppress(OSError), tempfile.TemporaryDirectory(prefix="fractile-") as scratch:
        path = Path(scratch, "checkpoint")
        save_run(run, path)
        return path.read_bytes()
    return None

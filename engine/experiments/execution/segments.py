"""What a worker does: one segment of a run, some seconds long.

It gets the source and a checkpoint as bytes, and returns a result or the next checkpoint as bytes,
so it needs no shared disk.
"""

import contextlib
import functools
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ....instances import InputError, Instance
from ....instances.model.content import Content
from ...processes.worker import hurry
from ...search.settings import MOST_EVALUATIONS
from ..store.cell import Job
from ..store.results import packed_result, result_of
from ..store.sources import instance_of, unpacked_source

if TYPE_CHECKING:
    from ...runs.run import Run

# A segment lasts at least this many times as long as it took to take up the run.
_WORK_TO_OVERHEAD = 40


class Segment(NamedTuple):
    job: Job
    source: bytes
    checkpoint: bytes | None
    seconds: float


class Outcome(NamedTuple):
    """A result, or else the checkpoint to go on from, if one could be made."""

    result: bytes | None
    checkpoint: bytes | None
    share: float
    warning: str | None


def run_segment(segment: Segment) -> Outcome:
    from ...runs.saved import open_run

    job = segment.job
    instance = instance_of(job, source_content(segment.source))
    run, warning, seconds = job.start(instance), None, segment.seconds
    if segment.checkpoint is not None:
        started = time.monotonic()
        try:
            with tempfile.TemporaryDirectory(prefix="fractile-") as scratch:
                path = Path(scratch, "checkpoint")
                path.write_bytes(segment.checkpoint)
                run = _checked(open_run(path), run, instance)
        except (InputError, OSError) as error:
            cause = str(error).partition("checkpoint: ")[2] or error
            warning = f"{job.title}: its checkpoint is of no use ({cause}), so it starts anew"
        seconds = max(seconds, _WORK_TO_OVERHEAD * (time.monotonic() - started))
    while True:
        deadline = run.search.seconds + seconds
        while not (run.finished or hurry.is_set()) and run.search.seconds < deadline:
            run.advance(MOST_EVALUATIONS, min(0.1, seconds))
        if run.finished:
            return Outcome(packed_result(*result_of(run.snapshot)), None, 1.0, warning)
        checkpoint = _saved(run) if run.search.evaluations else None
        if checkpoint or hurry.is_set():
            share = run.settings.share_used(run.search.evaluations, run.search.seconds)
            return Outcome(None, checkpoint, share, warning)


@functools.lru_cache(maxsize=8)
def source_content(source: bytes) -> Content:
    return unpacked_source(source, "the batch's source")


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

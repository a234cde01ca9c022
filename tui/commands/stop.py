"""`fractile stop`: end the batch that is at work on a folder."""

import contextlib
import time
from pathlib import Path
from typing import Annotated

import typer

from ...engine import experiments
from ...instances import InputError
from .. import reports
from ..output.console import say, say_json
from .flags.run import Json

_PATIENCE_SECONDS = 30.0
_LOOK_SECONDS = 0.05


def stop(
    path: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a batch.")],
    *,
    json: Json = False,
) -> None:
    """Stop a running batch cleanly. The same batch command resumes it."""
    overview = experiments.Overview(path)
    processes = list(experiments.processes_at_work(path))
    running = ()
    # A damaged file must not keep the batch from being stopped.
    with contextlib.suppress(InputError):
        running = overview.refresh().running
    progress = overview.activity.progress
    for process in processes:
        process.ask_to_stop()
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while silent := next((process for process in processes if process.is_at_work), None):
        if time.monotonic() > deadline:
            raise OSError(
                f"process {silent.pid} on {silent.host} has not answered in "
                f"{_PATIENCE_SECONDS:.0f} s; if it still runs, it stops when it sees the request"
            )
        time.sleep(_LOOK_SECONDS)
    with experiments.Locks(path, watching=True) as locks:
        if not processes and locks.any_held():
            raise OSError(f"the batch in {path} takes no requests; end it where it was started")
    view = overview.refresh()
    if json:
        counts = {"stopped": len(processes), "runs": view.total, "done": view.done}
        say_json({"format": 1, "folder": str(path), **counts})
        return
    outcome = "Stopped." if processes else f"No batch is at work in {path}."
    advice = " The same batch command goes on from here." * (view.done < view.total)
    say(f"{outcome} {view.done:,} of {view.total:,} runs are done.{advice}")
    done = {series.cell: series.results for series in view.series}
    cut_off = [job for job in running if job.repetition not in done.get(job.cell, ())]
    if processes and (loss := reports.loss_text(cut_off, progress)):
        say(loss)

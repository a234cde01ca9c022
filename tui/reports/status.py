"""How a batch stands and what a stop costs, in the same words for commands and the dashboard."""

import time
from collections.abc import Iterable, Mapping

from ...engine.experiments import BatchStatus, Job, Progress, algorithm_name
from ...instances.base.errors import counted
from ..output.numbers import duration_text

_MOST_NAMED = 3
_ADVICE = {
    "failed": "The batch has ended, and some runs failed. The same batch command retries them.",
    "stopped": "The batch is stopped, and no process is at work on the missing runs. "
    "The same batch command does them.",
    "finished": "",
}


def status_text(status: BatchStatus) -> str:
    """Sentences on a batch that has not finished."""
    named = [
        f"process {one.pid} on {one.host}"
        + f", last heard from {duration_text(time.time() - one.heard_at)} ago"
        * (status.state == "died" or not one.is_here)
        for one in sorted(status.processes, key=lambda one: one.heard_at)[:_MOST_NAMED]
    ]
    others = len(status.processes) - len(named)
    who = f" ({'; '.join(named + [f'{others:,} more'] * bool(others))})" * bool(named)
    if status.state == "died":
        return f"The batch has died{who}. The same batch command goes on from here."
    return _ADVICE.get(status.state, f"The batch is running{who}.")


def loss_text(under_way: Iterable[Job], progress: Mapping[Job, Progress]) -> str:
    """What these runs lose by a stop; empty if each can go on from a checkpoint."""
    lost = [job for job in under_way if not job.cell.has_checkpoints]
    if not lost:
        return ""
    names = ", ".join(sorted({algorithm_name(job.cell) for job in lost}))
    seconds = sum(progress[job].seconds for job in lost if job in progress)
    work = f", which loses {duration_text(seconds)} of work" if seconds else ""
    runs = counted(len(lost), "unfinished run")
    return (
        f"Algorithms written in Python have no checkpoints, so {runs} of {names} "
        f"will start again from evaluation 0{work}."
    )

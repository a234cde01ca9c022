"""What stopping a batch costs, in the same words for the commands and the dashboard."""

from collections.abc import Iterable, Mapping

from ...engine.experiments import Job, Progress, algorithm_name
from ...instances.base.errors import counted
from ..output.numbers import duration_text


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

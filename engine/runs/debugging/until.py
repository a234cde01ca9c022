"""Runs until a condition holds at all of a run's confidence levels."""

import time
from collections.abc import Iterator

from ....instances import InputError
from ...model.optimum import Optimum
from ..run import Run
from ..snapshot import Snapshot
from ..timelines import timeline_of
from .conditions import parse_condition
from .finding import first_evaluation

_SNAPSHOT_SECONDS = 0.1


class Until:
    """A run's snapshots from where it stands, ending at `found_at` if the condition ever holds."""

    def __init__(self, run: Run, condition: str, optimum: Optimum | None = None) -> None:
        self._run, self.optimum = run, optimum
        self.condition = parse_condition(condition, run.instance)
        self.found_at: int | None = None

    def __iter__(self) -> Iterator[Snapshot]:
        run, due = self._run, time.monotonic() + _SNAPSHOT_SECONDS
        if self.condition.needs_optimum and self.optimum is None:
            raise InputError(f"the condition {self.condition} needs the optimum")
        timeline, levels = timeline_of(run), range(len(run.settings.betas))
        work = first_evaluation(timeline, self.condition, levels, self.optimum, timeline.position)
        try:
            while True:
                next(work)
                if time.monotonic() >= due:
                    yield run.snapshot
                    due = time.monotonic() + _SNAPSHOT_SECONDS
        except StopIteration as end:
            self.found_at = end.value
        yield run.snapshot

"""Several runs that always stand at the same evaluation."""

import time
from collections.abc import Sequence

from ....engine import Run
from ....engine.runs.timeline import Timeline

# The slowest run sets the pace. One that has become slower than it gets this much longer.
_FOLLOWER_PATIENCE = 4


class Lockstep:
    """A run whose budget ends before the others' stays at its end."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.timelines = [Timeline(run) for run in runs]
        self._seconds_each = dict.fromkeys(self.timelines, 0.0)

    @property
    def position(self) -> int:
        return max(timeline.position for timeline in self.timelines)

    @property
    def furthest(self) -> int:
        return max(timeline.furthest for timeline in self.timelines)

    @property
    def end(self) -> int | None:
        ends = [timeline.end for timeline in self.timelines if timeline.end is not None]
        return max(ends) if len(ends) == len(self.timelines) else None

    @property
    def finished(self) -> bool:
        return all(timeline.run.finished for timeline in self.timelines)

    @property
    def is_explained(self) -> bool:
        return all(timeline.is_explained for timeline in self.timelines)

    def approach(self, target: int, seconds: float, *, explains: bool = True) -> bool:
        """Go to `target`, or together as far as about `seconds` allow. True on arrival."""
        reached, allowed = target, seconds / len(self.timelines)
        go = Timeline.seek if explains else Timeline.skim
        slowest_first = sorted(self.timelines, key=lambda timeline: -self._seconds_each[timeline])
        for index, timeline in enumerate(slowest_first):
            before, started = timeline.position, time.perf_counter()
            go(timeline, reached, allowed * (_FOLLOWER_PATIENCE if index else 1))
            if timeline.position > before:
                taken = time.perf_counter() - started
                self._seconds_each[timeline] = taken / (timeline.position - before)
            if not timeline.run.finished:
                reached = timeline.position
        for timeline in self.timelines:
            go(timeline, reached)
        return reached == target

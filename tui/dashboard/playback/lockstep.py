"""Several runs that always stand at the same evaluation."""

import contextlib
import math
import time
from collections.abc import Sequence

from ....engine import Run
from ....engine.runs import BaseRun, timeline_of
from ....instances.model.function import FunctionError

# The run that was slowest goes first, and the others catch up with it. They get this many times
# as long, in case one of them has become slower still.
_CATCH_UP_FACTOR = 4
_FIRST_STRIDE, _STRIDE_GROWTH = 64, 4


class Lockstep:
    """Moves runs together. One whose budget ends before the others' stays at its end."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs, self.timelines = runs, [timeline_of(run) for run in runs]
        self._seconds_per_evaluation = dict.fromkeys(self.timelines, 0.0)
        self._stride = _FIRST_STRIDE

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

    @property
    def python_runs(self) -> list[BaseRun]:
        return [each.run for each in self.timelines if not each.has_checkpoints]

    def realign(self) -> None:
        """After a user's code has failed, bring the compiled runs to where its run stands."""
        position = min(run.evaluations for run in self.python_runs or self.runs)
        for timeline in self.timelines:
            # A function that does not repeat its values fails again here, and its run stays put.
            with contextlib.suppress(FunctionError):
                if timeline.has_checkpoints:
                    timeline.skim(position)

    def approach(self, target: int, seconds: float, *, explains: bool = True) -> bool:
        """Go to `target`, or together as far as about `seconds` allow. True on arrival."""
        reached, allowed = target, seconds / len(self.timelines)
        start, catch_up = self.position, allowed * _CATCH_UP_FACTOR
        if len(self.timelines) > 1 and self.python_runs:
            # Going back to a straggler would cost a generator a replay from its start. So all
            # must catch up, and strides grow by degrees to keep that short.
            reached, catch_up = min(target, start + self._stride), math.inf
        slowest_first = sorted(
            self.timelines, key=lambda timeline: -self._seconds_per_evaluation[timeline]
        )
        for index, timeline in enumerate(slowest_first):
            before, started = timeline.position, time.perf_counter()
            go = timeline.seek if explains else timeline.skim
            go(reached, catch_up if index else allowed)
            if timeline.position > before:
                taken = time.perf_counter() - started
                self._seconds_per_evaluation[timeline] = taken / (timeline.position - before)
            if not timeline.run.finished:
                # A Python algorithm cannot stand before its first yield, so it may overshoot.
                reached, target = timeline.position, max(target, timeline.position)
        for timeline in self.timelines:
            (timeline.seek if explains else timeline.skim)(reached)
        self._stride = max(_FIRST_STRIDE, _STRIDE_GROWTH * (reached - start))
        return reached == target

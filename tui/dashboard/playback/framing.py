"""From runs that move to what a frame shows of them. What is slow to make is renewed less often."""

import math
import time
from typing import NamedTuple

import numpy as np

from ....engine import Snapshot
from ....engine.answers import Findings
from ....engine.runs import Step, improvements
from ....instances import Instance
from .frame import SHOWN_LAYERS, Contender, Status, titles_of
from .lockstep import Lockstep

# At speed, how often the rate is measured and one evaluation is explained.
_SAMPLE_SECONDS = 0.5


class Selection(NamedTuple):
    """What the viewer has selected, so far as it changes what a frame must contain."""

    contender: int = 0
    level: int = 0
    """An index into the run's β."""
    all_layers: bool = False


class Framing:
    def __init__(self, lockstep: Lockstep) -> None:
        self._lockstep = lockstep
        self._steps: list[Step | None] = [None] * len(lockstep.timelines)
        self._explained_at = -math.inf
        self.improvements = np.zeros(0, np.int64)
        self.restart_rate()

    @property
    def wants_sample(self) -> bool:
        return time.monotonic() - self._explained_at >= _SAMPLE_SECONDS

    def explain(self, selection: Selection) -> None:
        """Take the latest evaluations as the steps to show, and renew the timeline's marks."""
        timelines = self._lockstep.timelines
        self.improvements = improvements(timelines[selection.contender].run, selection.level)
        self._steps = [timeline.moment.step(selection.level) for timeline in timelines]
        self._explained_at = time.monotonic()

    def restart_rate(self) -> None:
        self._rate, self._measured = 0.0, (time.monotonic(), self._lockstep.position)

    def rate(self) -> float:
        """Evaluations a second."""
        (then, earlier), now, position = self._measured, time.monotonic(), self._lockstep.position
        if now - then >= _SAMPLE_SECONDS:
            self._rate, self._measured = (position - earlier) / (now - then), (now, position)
        return self._rate

    def contenders(self, *, has_layers: bool) -> tuple[Contender, ...]:
        runs = [timeline.run for timeline in self._lockstep.timelines]
        snapshots = [timeline.moment.snapshot for timeline in self._lockstep.timelines]
        return tuple(
            Contender(
                title=title,
                snapshot=snapshot,
                step=step,
                depth=SHOWN_LAYERS if has_layers else 0,
                window=getattr(run.search, "window", None),
                lacks_code=bool(run.code and not run.code.is_present),
            )
            for run, title, snapshot, step in zip(
                runs, titles_of(snapshots), snapshots, self._steps, strict=True
            )
        )


_LEAST_PAUSE_SECONDS = 0.5
_MOST_SHARE_OF_TIME = 0.01


class Review:
    def __init__(self, instance: Instance) -> None:
        self._findings = Findings(instance, ())
        self._reviewed: object = None
        self._next_review = 0.0

    def of(self, snapshot: Snapshot, status: Status) -> Findings:
        """Those of this snapshot if the run is at rest; else those of a recent one."""
        started = time.monotonic()
        is_due = status.is_at_rest or started >= self._next_review
        if is_due and snapshot.population_size and snapshot.costs != self._reviewed:
            self._findings = Findings(snapshot.instance, snapshot.solutions)
            self._reviewed = snapshot.costs
            # They are worked out on first use, which must not be while drawing.
            _ = self._findings.caveats
            pause = (time.monotonic() - started) / _MOST_SHARE_OF_TIME
            self._next_review = started + max(pause, _LEAST_PAUSE_SECONDS)
        return self._findings

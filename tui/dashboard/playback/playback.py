"""Play, pause, step and seek, as a machine that works in short slices."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....engine import Run
from ....engine.runs.explanation import Step
from ....engine.search.ranking import peeled
from .frame import SHOWN_LAYERS, Contender, Frame, Status, titles_of
from .lockstep import Lockstep
from .pace import Pace

FRAME_SECONDS = 0.03
_READABLE_RATE = 18
_LONGEST_CATCH_UP_SECONDS = 0.22
_SLICE_SECONDS = 0.015
_READING_SECONDS = 0.5
_REPLAY_STRIDE = 2**24


class Attention(NamedTuple):
    """What the viewer looks at, so far as it changes what has to be worked out."""

    contender: int = 0
    level: int = 0
    """An index into the run's β."""
    all_layers: bool = False


class Playback:
    """Belongs to one thread."""

    def __init__(self, runs: Sequence[Run], *, paused: bool) -> None:
        self.lockstep = Lockstep(runs)
        self.pace = Pace(max(each.first_members for each in self.lockstep.timelines))
        self.attention = Attention()
        self._is_compiled = False
        self._trouble = ""
        self._is_playing = not paused
        self._goal: int | None = self.lockstep.position
        self._is_jumping, self._jumps = False, 0
        self._changes_wanted = 0
        self._owed = 0.0
        self._stride = 1
        self._played_at = time.monotonic()
        self._rate, self._measured = 0.0, (time.monotonic(), self.lockstep.position)
        self._steps: list[Step | None] = [None] * len(runs)
        self._explained_at = -math.inf
        self._lacks_code = [bool(run.code and not run.code.is_present) for run in runs]

    @property
    def status(self) -> Status:
        if self._trouble:
            return Status.FAILED
        if not self._is_compiled:
            return Status.COMPILING
        if self._goal is not None or self._changes_wanted:
            return Status.SEEKING
        if self.lockstep.finished:
            return Status.FINISHED
        return Status.RUNNING if self._is_playing else Status.PAUSED

    def compile(self) -> None:
        # Layers have a kernel of their own, which a first population of one would not load.
        peeled(np.zeros(1, np.int64), np.zeros(1, np.int64), 1)
        for timeline in self.lockstep.timelines:
            timeline.compile()
        self._is_compiled = True

    def halt(self, trouble: str) -> None:
        """Stop after a Python algorithm's failure. The next move tries again."""
        self._trouble, self._is_playing, self._is_compiled = trouble, False, True
        self._goal, self._changes_wanted = None, 0
        self.lockstep.realign()

    def attend(self, attention: Attention) -> None:
        self.attention = attention

    def toggle(self) -> None:
        """Pause or play. During a long seek, stop where it has got to."""
        self._is_playing = not self._is_playing and self.status is not Status.SEEKING
        self._goal, self._changes_wanted, self._trouble = None, 0, ""
        if not self.lockstep.is_explained:
            # One more evaluation is far cheaper than replaying up to the latest.
            self._goal = self.lockstep.position + 1
        self._start_clock()

    def seek(self, evaluation: int) -> None:
        self._is_playing, self._changes_wanted, self._trouble = False, 0, ""
        end = self.lockstep.end
        self._goal = max(0, evaluation if end is None else min(evaluation, end))
        self._is_jumping = True

    def step(self, steps: int) -> None:
        self.seek(self.lockstep.timelines[self.attention.contender].neighbour(self._heading, steps))
        self._is_jumping = False

    def leap(self, factor: float) -> None:
        """Move along the log axis of the timeline, to a round number."""
        rounded = int(float(f"{self._heading * factor:.2g}"))
        self.seek(max(rounded, self._heading + 1) if factor > 1 else rounded)

    def seek_end(self) -> None:
        end = self.lockstep.end
        self.seek(self.lockstep.furthest if end is None else end)

    def restart(self) -> None:
        plays = self._is_playing or self.lockstep.finished
        self.seek(0)
        self._is_playing = plays

    def next_change(self) -> None:
        self._is_playing, self._trouble = False, ""
        self._changes_wanted += 1

    def slower(self) -> None:
        self.pace.slower(self.lockstep.position)

    def work(self) -> float:
        """Do one slice of what is asked. Returns the seconds until there is more to do."""
        if self._goal is not None:
            if self.lockstep.approach(self._goal, _SLICE_SECONDS):
                self._jumps += self._is_jumping
                self._goal, self._is_jumping = None, False
                self._start_clock()
        elif self._changes_wanted:
            self._look_for_change()
        elif self.status is Status.RUNNING:
            return self._play()
        return 0.0

    def frame(self) -> Frame:
        status, lockstep, now = self.status, self.lockstep, time.monotonic()
        if status.is_at_rest or self._is_readable:
            self._explain()
        if now - self._measured[0] >= _READING_SECONDS:
            self._rate = (lockstep.position - self._measured[1]) / (now - self._measured[0])
            self._measured = now, lockstep.position
        snapshots = [timeline.moment.snapshot for timeline in lockstep.timelines]
        depth = SHOWN_LAYERS if self._is_compiled else 0
        contenders = tuple(
            Contender(title=title, snapshot=snapshot, step=step, depth=depth, lacks_code=lacks)
            for title, snapshot, step, lacks in zip(
                titles_of(snapshots), snapshots, self._steps, self._lacks_code, strict=True
            )
        )
        if status.is_at_rest and self._is_compiled:
            ranked = self.attention.contender if self.attention.all_layers else None
            contenders = tuple(
                each.in_detail(all_layers=index == ranked) for index, each in enumerate(contenders)
            )
        return Frame(
            contenders=contenders,
            status=status,
            position=lockstep.position,
            furthest=lockstep.furthest,
            end=lockstep.end,
            jumps=self._jumps,
            pace=str(self.pace),
            rate=self._rate if status is Status.RUNNING else 0.0,
            counts_skipped=any(each.run.search.skips for each in lockstep.timelines),
            trouble=self._trouble,
            is_readable=status.is_at_rest or self._is_readable,
        )

    @property
    def _heading(self) -> int:
        return self.lockstep.position if self._goal is None else self._goal

    @property
    def _is_readable(self) -> bool:
        is_slow = self.pace.rate(self.lockstep.position) <= _READABLE_RATE
        return is_slow and self.status is Status.RUNNING

    def _explain(self) -> None:
        level = self.attention.level
        self._steps = [timeline.moment.step(level) for timeline in self.lockstep.timelines]
        self._explained_at = time.monotonic()

    def _start_clock(self) -> None:
        self._played_at, self._owed = time.monotonic(), 0.0
        self._rate, self._measured = 0.0, (self._played_at, self.lockstep.position)

    def _play(self) -> float:
        position, now = self.lockstep.position, time.monotonic()
        rate = self.pace.rate(position)
        elapsed, self._played_at = min(now - self._played_at, _LONGEST_CATCH_UP_SECONDS), now
        self._owed = math.inf if rate == math.inf else self._owed + rate * elapsed
        # The past is reached by jumps, so a stride without a limit would skip all of it.
        longest = math.inf
        if position < self.lockstep.furthest:
            longest = max(_REPLAY_STRIDE, position // 64)
        stride = int(min(self._owed, 2 * self._stride + 1024, longest))
        samples = stride > 0 and now - self._explained_at >= _READING_SECONDS
        explains = samples or self._is_readable
        arrived = self.lockstep.approach(position + stride, _SLICE_SECONDS, explains=explains)
        if samples:
            self._explain()
        if self.lockstep.finished:
            self._goal = self.lockstep.position
        self._stride = self.lockstep.position - position
        is_behind = not arrived or self._owed >= stride + 1
        self._owed = 0.0 if is_behind else self._owed - stride
        return 0.0 if is_behind else max(now + FRAME_SECONDS - time.monotonic(), 0.0)

    def _look_for_change(self) -> None:
        timeline = self.lockstep.timelines[self.attention.contender]
        if timeline.run.finished:
            self._changes_wanted, self._goal = 0, self.lockstep.position
            return
        if timeline.next_change(_SLICE_SECONDS):
            step = timeline.moment.step(self.attention.level)
            # Of the (1+1) EA's searches, only the one on show counts.
            if not timeline.moment.snapshot.search_per_beta or (step and _moved(step)):
                self._changes_wanted -= 1
        self._goal = timeline.position


def _moved(step: Step) -> bool:
    before, lane = step.before, step.member
    return lane is not None and (
        step.violation != before.violations[lane]
        or any(
            column[list(step.added)].sum() != column[list(step.removed)].sum()
            for column in (before.instance.means, before.instance.variances)
        )
    )

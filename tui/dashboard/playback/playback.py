"""Play, pause, step and seek, carried out in short slices of work."""

import collections
import time
from collections.abc import Generator, Sequence

import numpy as np

from ....engine import Run
from ....engine.runs import SLICE_SECONDS, Timeline, last_improvement
from ....engine.search import peeled
from .frame import Contender, Frame, Framing, Selection, Status
from .lockstep import Lockstep
from .lookups import Lookup
from .pace import Metronome, Pace
from .why import Inquiry, Subject

FRAME_SECONDS = 0.03
# Evaluations a second, up to which each one is explained.
_READABLE_RATE = 18


class Playback:
    """The state of the transport controls. Only the player's thread may use it."""

    def __init__(
        self, runs: Sequence[Run], *, paused: bool, at: int | None = None, speed: int = 0
    ) -> None:
        self.lockstep = Lockstep(runs)
        self.pace = Pace(max(each.first_members for each in self.lockstep.timelines), speed)
        self.selection = Selection()
        self._is_compiled = False
        self._error = ""
        self._is_playing = not paused
        self._goal: int | None = self.lockstep.position if at is None else at
        self._is_jumping, self._jumps = False, 0
        self._lookups: collections.deque[Lookup] = collections.deque()
        self._looking: Generator[None, None, str] | None = None
        """The work of the first of those lookups, once it has begun."""
        self._outcome = ""
        self._origin: int | None = None
        """Where the present seek or lookup began, which is where cancelling it leads."""
        self._inquiry: Inquiry | None = None
        self._contenders: tuple[Contender, ...] = ()
        self._metronome, self._framing = Metronome(), Framing(self.lockstep)

    @property
    def status(self) -> Status:
        if self._error:
            return Status.FAILED
        if not self._is_compiled:
            return Status.COMPILING
        if self._goal is not None or self._lookups:
            return Status.SEEKING
        if self.lockstep.finished:
            return Status.FINISHED
        return Status.RUNNING if self._is_playing else Status.PAUSED

    @property
    def is_replaying(self) -> bool:
        """Whether whatever the user's code does now, it has done before."""
        runs = self.lockstep.python_runs or self.lockstep.runs
        return all(run.evaluations < run.furthest for run in runs) or self.is_inquiring

    @property
    def is_inquiring(self) -> bool:
        """Whether there is work to do though the run is at rest."""
        return self._inquiry is not None and bool(self._inquiry.why.unfinished)

    def compile(self) -> None:
        # Layers have a kernel of their own, which a first population of one would not load.
        peeled(np.zeros(1, np.int64), np.zeros(1, np.int64), 1)
        for timeline in self.lockstep.timelines:
            timeline.compile()
        self._is_compiled = True
        # A race's frames keep these while a lookup lasts, and a generator had no members before.
        self._contenders = self._framing.contenders(has_layers=True)

    def halt(self, error: str) -> None:
        """Stop after a failure of the user's code. The next move tries again."""
        self._drop_work()
        self._error, self._is_playing, self._is_compiled = error, False, True
        self.lockstep.realign()

    def select(self, selection: Selection) -> None:
        """A lookup is about the contender on show, so selecting another gives it up."""
        if self._looking is not None and selection.contender != self.selection.contender:
            self.cancel()
        self.selection = selection

    def toggle(self) -> None:
        """Pause or play. During a long seek, stop where it has got to."""
        self._is_playing = not self._is_playing and self.status is not Status.SEEKING
        was_looking = self._looking is not None
        self._drop_work()
        if was_looking or not self.lockstep.is_explained:
            # One more evaluation is far cheaper than replaying up to the latest.
            self._goal = (self._timeline if was_looking else self.lockstep).position + 1
        self._start_clock()

    def pause(self) -> None:
        if self.status is Status.RUNNING:
            self.toggle()

    def seek(self, evaluation: int) -> None:
        origin, end = self._start_of_move, self.lockstep.end
        self._drop_work()
        self._goal = max(0, evaluation if end is None else min(evaluation, end))
        self._origin, self._is_playing, self._is_jumping = origin, False, True

    def cancel(self) -> None:
        """Give up a seek or a lookup, and go back to where it began. That too can be given up."""
        if self.status is not Status.SEEKING:
            return
        if self._origin is None:
            self.toggle()
        else:
            self.seek(self._origin)
            self._origin = None

    def look_up(self, lookup: Lookup) -> None:
        """Queue a lookup, to begin where earlier seeks and lookups end."""
        self._origin, self._inquiry = self._start_of_move, None
        self._is_playing, self._error, self._outcome = False, "", ""
        self._lookups.append(lookup)

    def ask_why(self, subject: Subject | None) -> None:
        """A question about a moment that the run has left since is dropped."""
        self._inquiry = None
        is_still = self.status in (Status.PAUSED, Status.FINISHED)
        if subject and is_still and subject.position == self.lockstep.position:
            self._inquiry = Inquiry(self.lockstep.timelines[subject.contender], subject)

    def trace_further(self) -> None:
        if self._inquiry:
            self._inquiry.trace_further()

    def step(self, steps: int) -> None:
        self.seek(self._timeline.neighbour(self._destination, steps))
        self._is_jumping = False

    def leap(self, factor: float) -> None:
        """Move along the log axis of the timeline, to a round number."""
        rounded = int(float(f"{self._destination * factor:.2g}"))
        self.seek(max(rounded, self._destination + 1) if factor > 1 else rounded)

    def seek_end(self) -> None:
        end = self.lockstep.end
        self.seek(self.lockstep.furthest if end is None else end)

    def restart(self) -> None:
        plays = self._is_playing or self.lockstep.finished
        self.seek(0)
        self._is_playing = plays

    def slower(self) -> None:
        self.pace.slower(self.lockstep.position)

    def work(self) -> float:
        """Do one slice of what is asked. Returns the seconds until there is more to do."""
        if self._goal is not None:
            if self.lockstep.approach(self._goal, SLICE_SECONDS):
                self._jumps += self._is_jumping
                self._goal, self._is_jumping = None, False
                self._start_clock()
        elif self._lookups:
            self._go_on_looking()
        elif self._inquiry and self.is_inquiring:
            deadline = time.monotonic() + SLICE_SECONDS
            while self.is_inquiring and time.monotonic() < deadline:
                self._inquiry.work()
        elif self.status is Status.RUNNING:
            return self._play()
        return 0.0

    def frame(self) -> Frame:
        status, lockstep = self.status, self.lockstep
        if self._is_compiled and not self._error and (status.is_at_rest or self._is_readable):
            self._framing.explain(self.selection)
        # A lookup moves one contender alone, and a race must not be judged at unequal places.
        if self._looking is None or len(lockstep.timelines) == 1:
            self._contenders = self._framing.contenders(has_layers=self._is_compiled)
        contenders, run, level = self._contenders, self._timeline.run, self.selection.level
        is_known = self._is_compiled and self._looking is None
        if status.is_at_rest and self._is_compiled:
            ranked = self.selection.contender if self.selection.all_layers else None
            contenders = tuple(
                each.in_detail(all_layers=index == ranked) for index, each in enumerate(contenders)
            )
        return Frame(
            findings=self._framing.findings(contenders[self.selection.contender].snapshot, status),
            contenders=contenders,
            status=status,
            position=lockstep.position if self._looking is None else self._timeline.position,
            improvements=self._framing.improvements,
            last_improvement=last_improvement(run, level) if is_known else None,
            progress=self._progress,
            outcome=self._outcome,
            why=self._inquiry and self._inquiry.why,
            furthest=lockstep.furthest,
            end=lockstep.end,
            jumps=self._jumps,
            pace=str(self.pace),
            rate=self._framing.rate() if status is Status.RUNNING else 0.0,
            counts_skipped=any(each.counts_skipped for each in lockstep.timelines),
            error=self._error,
            is_readable=status.is_at_rest or self._is_readable,
        )

    @property
    def _timeline(self) -> Timeline:
        return self.lockstep.timelines[self.selection.contender]

    @property
    def _start_of_move(self) -> int:
        if self.status is Status.SEEKING and self._origin is not None:
            return self._origin
        return self.lockstep.position

    @property
    def _progress(self) -> tuple[str, float | None] | None:
        if self._goal is not None and self._is_compiled:
            position = self.lockstep.position
            start = self._origin if self._origin and self._origin <= position < self._goal else 0
            share = (position - start) / max(self._goal - start, 1)
            return f"Going to {self._goal:,}", min(share, 1)
        if not (self._lookups and self._is_compiled):
            return None
        end, lookup = self._timeline.end, self._lookups[0]
        share = self._timeline.position / end if end and not lookup.is_waiting else None
        return lookup.words, share

    @property
    def _destination(self) -> int:
        """Where the runs will stand once the present seek has ended."""
        return self.lockstep.position if self._goal is None else self._goal

    @property
    def _is_readable(self) -> bool:
        is_slow = self.pace.rate(self.lockstep.position) <= _READABLE_RATE
        return is_slow and self.status is Status.RUNNING

    def _drop_work(self) -> None:
        if self._looking is not None:
            self._looking.close()
        self._lookups.clear()
        self._goal = self._looking = self._inquiry = self._origin = None
        self._error = self._outcome = ""

    def _go_on_looking(self) -> None:
        if self._looking is None:
            self._looking = self._lookups[0].work(self._timeline, self.selection.level)
        try:
            next(self._looking)
        except StopIteration as end:
            self._looking, self._outcome = None, end.value
            self._goal, self._is_jumping = self._timeline.position, self._lookups.popleft().is_jump

    def _start_clock(self) -> None:
        self._metronome.restart()
        self._framing.restart_rate()

    def _play(self) -> float:
        lockstep, position, started = self.lockstep, self.lockstep.position, time.monotonic()
        stride = self._metronome.next_stride(self.pace.rate(position), position, lockstep.furthest)
        samples = stride > 0 and self._framing.wants_sample
        lockstep.approach(position + stride, SLICE_SECONDS, explains=samples or self._is_readable)
        if samples:
            self._framing.explain(self.selection)
        if lockstep.finished:
            self._goal = lockstep.position
        is_behind = self._metronome.is_behind_after(lockstep.position - position, stride)
        return 0.0 if is_behind else max(started + FRAME_SECONDS - time.monotonic(), 0.0)

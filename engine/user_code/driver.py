"""Drives a Python generator as `Search` drives a kernel.

A generator cannot be copied, so a checkpoint only shows a population. To go on from one that the
recording has left behind, the code is run again from its seed.
"""

import functools
import math
import time
import warnings
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...instances import InputError, Instance
from ...instances.model.function import FunctionError
from ..model.costs.model import cost_model_of
from ..search.algorithms import is_own
from ..search.checkpoint import Checkpoint, Members
from ..search.core.constraint import Constraint
from ..search.journal import Journal
from ..search.protocol import Birth
from ..search.settings import WARNING_MODULE, Settings
from .code import SearchFunction
from .decorator import Marked, marked
from .interpreted import InterpretedRecording
from .member import Member, fits_machine_numbers
from .mistakes import Abandoned, Escape, add_warning
from .recording import Corners, Recording, Yield, members_of
from .task import Window

if TYPE_CHECKING:
    from .compiling.checking import Comparison

_SLICE_SECONDS = 0.05
_RECORDED_AFTER_A_REWIND = 2048
"""More steps back are likely to follow, and within so many evaluations they need no replay."""


class PythonSearch:
    """A `Search` by a generator. Between two yields, the population is that of the earlier one."""

    skips = False
    first_members = 1

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        problem: Constraint,
        load: Callable[[], SearchFunction],
        *,
        has_code: bool,
    ) -> None:
        self._instance, self._settings, self.problem = instance, settings, problem
        self._load, self.has_code = load, has_code
        self._loaded = load() if has_code else None
        self._signatures = array("H")
        self._recording: Recording | None = None
        self._escape = Escape()
        self._journal: Journal | None = None
        self.window: Window | None = None
        """What the algorithm last gave to `task.show_window`, at the evaluation on show."""
        self.recorded: Mapping[str, float] = {}
        self.warnings: tuple[str, ...] = ()
        self._wanted = range(0)
        self._comparison: Comparison | None = None
        self._hung_at = math.inf
        self._corners: Corners | None = None
        self.is_compiling = self._at_ties = self.has_stopped = self.was_abandoned = False
        self._shown: tuple[Member, ...] | None = ()
        self._members = self._members_of(())
        self.evaluations = self.peak = self._signature = self._furthest = 0
        self.seconds = 0.0
        self.end: int | None = None
        """Where the code ended by itself, once the run has got there."""
        self.origin = self.checkpoint()

    def compile(self) -> None:
        """Compile, and replay and check a stored run's past before any of it is shown."""
        if self.has_code:
            self.advance(0)

    def abandon(self) -> None:
        """End the call under way though the code never yields. Any thread or signal may ask."""
        self._escape.abandon()

    def note_in(self, journal: "Journal | None") -> None:
        self._journal = journal

    def stop_at(self, corners: Sequence[tuple[int, int]] | None, *, at_ties: bool = False) -> None:
        """Stop at each yield whose points, or with `at_ties` whose members, have changed."""
        self._corners, self._at_ties = corners, at_ties

    def advance(self, evaluations: int, seconds: float = math.inf) -> None:
        self.has_stopped = self.was_abandoned = False
        try:
            self._advance(self.evaluations + evaluations, time.perf_counter() + seconds)
        except Abandoned:
            self._escape.leave()
            self._recording, self.was_abandoned = None, True
        except BaseException as error:
            self._recording = None
            for text in self.warnings:
                add_warning(error, text)
            raise

    @property
    def is_compiled(self) -> bool:
        """Whether the algorithm runs as machine code."""
        self._loaded = self._loaded or self._load()
        return bool(marked(self._loaded)) and fits_machine_numbers(cost_model_of(self._instance))

    def verify(self, may_go_on: Callable[[int], bool]) -> bool | None:
        """Whether Python repeats the compiled run so far; None if that was not found out."""
        if (comparison := self._comparison) is None:
            return None
        last = int(min(self.evaluations, self._hung_at - 1))
        if difference := comparison.compare(last, may_go_on):
            self._warn_of_difference(difference)
            return False
        return comparison.agreed_until == last or None

    def members(self) -> Members:
        return self._members

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(
            evaluations=self.evaluations,
            seconds=self.seconds,
            peak=self.peak,
            members=self._members,
            generators=np.zeros((0, 4), np.uint64),
            memory={"signature": np.array([self._signature], np.int64)},
            warnings=self.warnings,
            recorded=self.recorded,
        )

    def restore(self, checkpoint: Checkpoint) -> None:
        self.recorded = checkpoint.recorded
        self.evaluations, self.seconds, self.peak = (
            checkpoint.evaluations,
            checkpoint.seconds,
            checkpoint.peak,
        )
        self._members, self._shown, self.window = checkpoint.members, None, None
        self._signature = int(checkpoint.memory["signature"][0])
        self._furthest = max(self._furthest, self.evaluations)

    def rewind(self, evaluation: int) -> None:
        """Go back to this evaluation if it is still recorded, and else to the start."""
        recording = self._recording
        if recording and recording.place_of(evaluation) >= (recording.yields[0].evaluations > 0):
            self._show(recording, min(evaluation, max(recording.known_until, 0)))
        else:
            self.restore(self.origin)
            self._wanted = range(evaluation - _RECORDED_AFTER_A_REWIND, evaluation)

    def around(self) -> tuple[Yield | None, Yield | None, Yield | None]:
        """The yield before the one on show, that one, and the next, as far as they are recorded."""
        if self._recording is None or (place := self._recording.place_of(self.evaluations)) < 0:
            return None, None, None
        yields = self._recording.yields
        before, after = (
            yields[at] if 0 <= at < len(yields) else None for at in (place - 1, place + 1)
        )
        return before if yields[place].evaluated else None, yields[place], after

    def recall(self, evaluations: int) -> Iterator[None]:
        """Replay if need be, so that `recent_yields` reach so far back. It yields meanwhile."""
        yields, first = self.recent_yields(), max(self.evaluations - evaluations, 0)
        is_all_kept = isinstance(self._recording, InterpretedRecording)
        if self.has_code and (not yields or (yields[0].evaluations > first and not is_all_kept)):
            replay = self._new_recording()
            replay.journal, replay.wanted = self._journal, range(first - 1, self.evaluations)
            yield from self._replayed(replay)
            self._recording, self._shown = replay, None

    def recent_yields(self) -> Sequence[Yield]:
        """The yields that are still recorded, up to the one on show."""
        if self._recording is None:
            return []
        return list(self._recording.yields)[: self._recording.place_of(self.evaluations) + 1]

    def ancestry(self, member: int) -> Iterator[Birth | None]:
        """The births of this member and its ancestors, newest first. None while it replays."""
        replay, evaluations = self._new_recording(), self.evaluations
        replay.task.traces_ancestry = True
        yield from self._replayed(replay)
        yield from replay.births(replay.yields[replay.place_of(evaluations)].population[member])

    def _replayed(self, replay: Recording) -> Iterator[None]:
        """Bring a new recording to the evaluation on show, a slice of time for each yield."""
        evaluations, signature = self.evaluations, self._signature
        while replay.known_until < evaluations and replay.end is None:
            replay.record(evaluations, time.perf_counter() + _SLICE_SECONDS, None)
            yield None
        if replay.yields[replay.place_of(evaluations)].signature != signature:
            raise replay.error or replay.differs(evaluations)

    def _advance(self, goal: int, deadline: float) -> None:
        recording = self._caught_up()
        while True:
            self._move_towards(recording, min(goal, recording.known_until))
            if self.evaluations >= goal or self.has_stopped or recording.end is not None:
                break
            self._record(recording, goal, deadline, self._corners)
            if time.perf_counter() >= deadline:
                self._move_towards(recording, min(goal, recording.known_until))
                break
        if recording.end is not None and self.evaluations == recording.end and not self.has_stopped:
            if isinstance(recording.error, FunctionError):
                recording.error.at(recording.end + 1)
            if recording.error and self.evaluations < goal:
                raise recording.error
            if not len(self._members) and not recording.error:
                name = self._settings.algorithm
                cause = f"{name} yielded no population in its {recording.end:,} evaluations"
                raise InputError("; ".join([cause, *self.warnings]))
            self.end = None if recording.error else recording.end

    def _record(
        self, recording: Recording, until: int, deadline: float, corners: Corners | None
    ) -> None:
        """Record, and end code that hangs once the run's time is up or the run is abandoned."""
        try:
            with self._escape.watched(recording.is_overdue):
                recording.record(until, deadline, corners)
        except Abandoned as abandoned:
            self._escape.leave()
            if not recording.hangs:
                raise
            (file, line), self._hung_at = recording.line_of(abandoned), recording.evaluations
            self._warn(
                f"hung after evaluation {recording.evaluations:,}: it was stopped in "
                f"{Path(file).name}, line {line}, where it neither evaluated nor yielded"
            )
            is_overdue = recording.is_overdue()
            recording.end_hanging()
            if not is_overdue:
                self._move_towards(recording, min(until, recording.known_until))
                raise

    def _warn(self, words: str) -> None:
        """Add a warning, in the place of any that begins with the same word."""
        name = self._settings.algorithm
        text, start = f"{name} {words}", f"{name} {words.partition(' ')[0]} "
        if text not in self.warnings:
            self.warnings = *(each for each in self.warnings if not each.startswith(start)), text
            warnings.warn_explicit(text, UserWarning, name, 0, module=WARNING_MODULE)

    def _warn_of_difference(self, difference: str | None) -> None:
        if difference:
            self._warn(f"differs from Python {difference}; remove @compiled for Python's run")

    def _caught_up(self) -> Recording:
        """A recording that has reached the present evaluation, and agrees with what is shown."""
        recording = self._recording
        if (
            recording is None
            or recording.place_of(self.evaluations) < 0
            or (recording.journal is not self._journal and recording.known_until >= 0)
        ):
            recording = self._recording = self._new_recording()
        recording.journal, recording.wanted = self._journal, self._wanted
        if self.evaluations and recording.known_until < self.evaluations:
            self._record(recording, self.evaluations, math.inf, None)
            if recording.known_until < self.evaluations:
                raise recording.error or recording.differs(self.evaluations)
        if (
            self.evaluations
            and recording.yields[recording.place_of(self.evaluations)].signature != self._signature
        ):
            raise recording.differs(self.evaluations)
        return recording

    def _new_recording(self) -> Recording:
        search, self._loaded = self._loaded or self._load(), None
        if is_own(self._settings.algorithm) and self._settings.options:
            search = functools.partial(search, **self._settings.options)
        run = self._instance, self._settings, self.problem, self._furthest
        if (function := marked(search)) and not fits_machine_numbers(cost_model_of(self._instance)):
            _warn_of_python(self._settings.algorithm)
        elif function:
            from .compiling.recording import CompiledRecording

            self.is_compiling = True
            try:
                recording = CompiledRecording(function, *run)
                self._check(function, recording.key)
                return recording
            finally:
                self.is_compiling = False
        return InterpretedRecording(search, *run, self._signatures)

    def _check(self, function: Marked, key: str) -> None:
        """Warn if the machine code differs from Python. The tests hold the built-in ones to it."""
        from .compiling.checking import Comparison

        self._comparison = Comparison(function, key, self._instance, self._settings, self.problem)
        if is_own(self._settings.algorithm):
            self._warn_of_difference(self._comparison.verdict())

    def _move_towards(self, recording: Recording, target: int) -> None:
        if self._corners is not None:
            yields, first = recording.yields, max(recording.place_of(self.evaluations) + 1, 0)
            shown = self._shown
            for place in range(first, recording.place_of(target) + 1):
                if (population := yields[place].population) is not shown:
                    shown = population
                    points = _points(self._members_of(population))
                    if self._at_ties or points != _points(self._members):
                        target, self.has_stopped = yields[place].evaluations, True
                        break
        if target > self.evaluations:
            self._show(recording, target)

    def _show(self, recording: Recording, evaluation: int) -> None:
        latest = recording.yields[recording.place_of(evaluation)]
        if latest.population is not self._shown:
            self._members, self._shown = self._members_of(latest.population), latest.population
        self.evaluations, self.peak, self._signature = evaluation, latest.peak, latest.signature
        self.seconds, self._furthest = latest.seconds, max(self._furthest, evaluation)
        self.window, self.recorded = latest.window, latest.recorded

    def _members_of(self, population: Sequence[Member]) -> Members:
        return members_of(population, self._instance.size)


@functools.cache
def _warn_of_python(name: str) -> None:
    """Warn once in a process, though each replay and each run of a batch comes here."""
    words = "this runs as Python, and so more slowly: the instance's sums have too many digits"
    warnings.warn_explicit(f"{words} for compiled code", UserWarning, name, 0)


def _points(members: Members) -> list[tuple[int, int, float]]:
    columns = members.means, members.variances, members.violations
    return sorted(zip(*(column.tolist() for column in columns), strict=True))

"""A run that can be taken to any evaluation, by exact replay, whatever kind of search it has."""

import copy
import math
import time
from abc import ABC, abstractmethod

from ..search.checkpoint import Checkpoint
from ..search.core.arrays import Flags
from ..search.driver import CompiledSearch
from ..search.settings import MOST_EVALUATIONS
from ..user_code.driver import PythonSearch
from ..user_code.task import Window
from .base_run import BaseRun, Stop
from .explanation import Evidence, Moment, explain_yield
from .history import History

# A checkpoint is not worth taking until a replay would cost one of these.
_LEAST_SPACING = 131_072
_LEAST_SPACING_PER_BYTE = 2
_LEAST_SPACING_SECONDS = 0.075
_STEPS_BACK = 1024


class Timeline(ABC):
    """A timeline takes over a run. One thread drives it; its moments may go to any."""

    def __init__(self, run: BaseRun) -> None:
        self.run = run
        self._frontier = run.search.checkpoint()
        """Where the run stood when it last turned back."""
        self._moment = Moment(run.snapshot)

    @property
    def position(self) -> int:
        return self.run.evaluations

    @property
    def furthest(self) -> int:
        return self.run.furthest

    @property
    def end(self) -> int | None:
        """The last evaluation; None while a limit in seconds has yet to decide it."""
        return self.run.end

    @property
    def has_checkpoints(self) -> bool:
        """False for a generator, which may also fail, or never yield."""
        return isinstance(self.run.search, CompiledSearch)

    @property
    def is_compiling(self) -> bool:
        return self.run.search.is_compiling

    @property
    def counts_skipped(self) -> bool:
        """Whether the evaluations may include offspring that were counted but never made."""
        return self.run.search.skips

    @property
    def window(self) -> Window | None:
        """What the algorithm last gave to `task.show_window`."""
        return self.run.search.window

    @property
    def first_members(self) -> int:
        return 1

    @property
    def is_explained(self) -> bool:
        """Whether `moment` has its step, as after a `seek` it always does."""
        return True

    @property
    @abstractmethod
    def moment(self) -> Moment:
        """Where the run stands; after `skim`, perhaps without the step that led there."""

    def neighbour(self, evaluation: int, steps: int) -> int:
        """Where so many steps from this evaluation lead."""
        return evaluation + steps

    def violation(self, chosen: Flags) -> float:
        """How far any solution is from feasible, under the run's constraint."""
        return self.run.search.problem.violation(chosen)

    def checkpoint_at_furthest(self) -> Checkpoint:
        """The state to save, wherever in its past the run is being watched."""
        return self.run.search.checkpoint() if self.position == self.furthest else self._frontier

    @abstractmethod
    def compile(self) -> None:
        """Do now what the first step would otherwise wait for."""

    @abstractmethod
    def seek(self, evaluation: int, seconds: float = math.inf) -> Moment:
        """Go to this evaluation, or as far towards it as `seconds` allow; call again to go on."""

    @abstractmethod
    def skim(self, evaluation: int, seconds: float = math.inf) -> None:
        """`seek` without the work of explaining the last step."""

    @abstractmethod
    def go_on(self, evaluation: int, seconds: float, stop: Stop | None = None) -> bool:
        """Go forward to this evaluation, or until the time is used. True if `stop` came first."""

    @abstractmethod
    def next_change(self, seconds: float = math.inf) -> bool:
        """Go on until the population's points change; False if the time or the run ends first."""


def timeline_of(run: BaseRun) -> Timeline:
    return (CompiledTimeline if isinstance(run.search, CompiledSearch) else PythonTimeline)(run)


class CompiledTimeline(Timeline):
    """A timeline that copies the search's arrays now and then, and replays from the copies."""

    def __init__(self, run: BaseRun, history: History | None = None) -> None:
        assert isinstance(run.search, CompiledSearch)
        super().__init__(run)
        self.search = run.search
        self._history = history or History(self.search.origin)
        self._history.add(self._frontier)
        self._taken_up_at = self.position
        self._near: Checkpoint | None = None
        """Just behind the latest seek, which makes repeated steps back cheap."""

    @property
    def moment(self) -> Moment:
        if self._moment.snapshot.evaluations != self.position:
            self._moment = Moment(self.run.snapshot)
        return self._moment

    @property
    def is_explained(self) -> bool:
        is_current = self._moment.snapshot.evaluations == self.position
        return self._has_no_past(self.position) or (
            is_current and self._moment.evidence is not None
        )

    @property
    def first_members(self) -> int:
        return self.search.algorithm.first_members

    def compile(self) -> None:
        self.search.compile()
        self.run.journals()

    def seek(self, evaluation: int, seconds: float = math.inf) -> Moment:
        target = self._within_run(evaluation)
        self.run.journals()
        if target != self.position and self._has_no_past(target):
            self._restore(self._history.latest_at(target))
        if target == self.position and self.is_explained:
            return self.moment
        deadline = time.perf_counter() + seconds
        if self._jump_before(target) and target - self.position > _STEPS_BACK:
            self._run_to(target - _STEPS_BACK, deadline)
            self._near = self.search.checkpoint()
        self._run_to(target - 1, deadline)
        if self.run.finished:
            return self._revisit()
        return self.explained_step()

    def skim(self, evaluation: int, seconds: float = math.inf) -> None:
        """`seek` without the two copies of the population that explaining a step takes."""
        target = self._within_run(evaluation)
        if target != self.position:
            self._jump_before(target + 1)
            self._run_to(target, time.perf_counter() + seconds)

    def go_on(self, evaluation: int, seconds: float, stop: Stop | None = None) -> bool:
        return self._run_to(evaluation, time.perf_counter() + seconds, stop)

    def twin(self) -> "CompiledTimeline":
        """A second timeline at this evaluation, to replay the past without moving the first."""
        return CompiledTimeline(copy.copy(self.run), self._history)

    def forget_checkpoints(self) -> None:
        """Go back to evaluation 0, so that all of the run is made anew."""
        self._history, self._near = History(self.search.origin), None
        self._restore(self.search.origin)

    def next_change(self, seconds: float = math.inf) -> bool:
        if self.run.finished:
            return False
        self._near = self.search.checkpoint()
        changed = self.go_on(MOST_EVALUATIONS, seconds, Stop())
        self._revisit()
        return changed

    def _has_no_past(self, evaluation: int) -> bool:
        """True at 0, and where a saved run was opened: one step is not worth replaying all."""
        return evaluation == 0 or (
            evaluation == self._taken_up_at and self.run.journals()[0].known_until < evaluation - 1
        )

    def _within_run(self, evaluation: int) -> int:
        return max(0, min(evaluation, MOST_EVALUATIONS if self.end is None else self.end))

    def _revisit(self) -> Moment:
        """Take the latest evaluation again, this time keeping its evidence."""
        target = self.position
        if self.is_explained:
            return self.moment
        self._jump_before(target)
        self._run_to(target - 1, math.inf)
        return self.explained_step()

    def _jump_before(self, target: int) -> bool:
        """Restore the latest checkpoint before `target`, unless the run is nearer already."""
        start = self._history.latest_at(target - 1)
        if self._near and start.evaluations < self._near.evaluations < target:
            start = self._near
        if start.evaluations <= self.position < target:
            return False
        self._restore(start)
        return True

    def _restore(self, checkpoint: Checkpoint) -> None:
        self._frontier = self.checkpoint_at_furthest()
        self.search.restore(checkpoint)

    def _run_to(self, target: int, deadline: float, stop: Stop | None = None) -> bool:
        while self.position < target and not self.run.finished:
            spacing = self._history.spacing(self.furthest)
            latest = self._history.latest_at(self.position)
            distance = self.position - latest.evaluations
            least = max(_LEAST_SPACING, int(_LEAST_SPACING_PER_BYTE * latest.nbytes))
            is_slow = self.search.seconds - latest.seconds >= _LEAST_SPACING_SECONDS
            if distance >= spacing and (distance >= least or is_slow):
                self._history.add(self.search.checkpoint())
                distance = 0
            stride = min(target - self.position, max(spacing, least) - distance)
            seconds = min(_LEAST_SPACING_SECONDS, deadline - time.perf_counter())
            if self.run.advance(stride, seconds, stop):
                return True
            if time.perf_counter() >= deadline:
                break
        return False

    def explained_step(self) -> Moment:
        """Make one more evaluation, and keep its evidence."""
        search, working = self.search, self.search.algorithm.working_solution
        before, accepted = self.run.snapshot, search.attempts["accepted"].copy()
        start = working() if working else None
        after = self.run.send(1)
        evidence = Evidence(
            problem=search.problem,
            before=before,
            attempts=search.attempts.copy(),
            flips=[search.latest_flips(subrun) for subrun in range(len(accepted))],
            accepted=search.attempts["accepted"] > accepted,
            working=(start, working()) if working and start is not None else None,
        )
        self._moment = Moment(after, evidence)
        return self._moment


class PythonTimeline(Timeline):
    """A timeline of a generator: a step is a yield, and the past is replayed from the seed.

    A stored run without its code stays where it is. A seek may raise `ReplayDiffers`.
    """

    def __init__(self, run: BaseRun) -> None:
        assert isinstance(run.search, PythonSearch)
        super().__init__(run)
        self._search, self._first_yield = run.search, 0
        if not self._search.has_code:
            run.end_at(self.position)

    @property
    def moment(self) -> Moment:
        if self._moment.snapshot.evaluations != self.position or self._moment.evidence is None:
            snapshot, (earlier, latest, _) = self.run.snapshot, self._search.around()
            step = explain_yield(earlier, latest, snapshot) if earlier and latest else None
            self._moment = Moment(snapshot, step)
        return self._moment

    def neighbour(self, evaluation: int, steps: int) -> int:
        """The next yield or the one before, from the one on show; else so many evaluations on."""
        earlier, latest, later = self._search.around()
        if evaluation == self.position and steps == 1 and later:
            return later.evaluations
        if evaluation == self.position and steps == -1 and earlier and latest:
            return (latest if latest.evaluations < evaluation else earlier).evaluations
        return evaluation + steps

    def compile(self) -> None:
        """Run to the first yield; `run.abandon` cuts that short. A stored past can wait."""
        self.run.journals()
        if not self.position:
            self._search.compile()
        self._reach_a_population()

    def seek(self, evaluation: int, seconds: float = math.inf) -> Moment:
        self.skim(evaluation, seconds)
        return self.moment

    def skim(self, evaluation: int, seconds: float = math.inf) -> None:
        target = max(self._first_yield, min(evaluation, self.end or MOST_EVALUATIONS))
        if not self._search.has_code or target == self.position:
            return
        self._frontier = self.checkpoint_at_furthest()
        try:
            if target < self.position:
                self._search.rewind(target)
                self._reach_a_population()
            self.run.advance(target - self.position, seconds)
        except Exception:
            # What was seen of a replay that failed is not the past.
            if self._frontier.evaluations == self.furthest:
                self._search.restore(self._frontier)
            raise

    def go_on(self, evaluation: int, seconds: float, stop: Stop | None = None) -> bool:
        return self.run.advance(evaluation - self.position, seconds, stop)

    def next_change(self, seconds: float = math.inf) -> bool:
        return self.run.advance(MOST_EVALUATIONS, seconds, Stop())

    def _reach_a_population(self) -> None:
        if not len(self._search.members()):
            self.next_change()
            self._first_yield = self.position

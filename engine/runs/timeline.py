"""A run that can be taken to any evaluation, by exact replay from checkpoints."""

import bisect
import copy
import math
import time

import numpy as np

from ..search.checkpoint import Checkpoint
from ..search.driver import CompiledSearch
from ..search.settings import MOST_EVALUATIONS
from .explanation import Evidence, Moment
from .run import Run

MOST_CHECKPOINTS = 4096
MOST_BYTES = 192 * 2**20
_FEWEST_CHECKPOINTS = 4
_USUAL_CHECKPOINTS = 512
# A slow search gets more: enough to be 50 ms apart in a run of 100M evaluations.
_CHECKPOINTS_PER_PACE = 100_000_000 / 0.05


class History:
    def __init__(self, origin: Checkpoint) -> None:
        self._checkpoints = [origin]
        self._places = [origin.evaluations]
        self._bytes = origin.nbytes

    def __len__(self) -> int:
        return len(self._checkpoints)

    @property
    def nbytes(self) -> int:
        return self._bytes

    @property
    def _capacity(self) -> int:
        latest = self._checkpoints[-1]
        wanted = _CHECKPOINTS_PER_PACE * latest.seconds / max(latest.evaluations, 1)
        return min(MOST_CHECKPOINTS, max(_USUAL_CHECKPOINTS, int(wanted)))

    def spacing(self, length: int) -> int:
        """How far apart checkpoints can be kept in a run of this many evaluations."""
        room = min(self._capacity, MOST_BYTES * len(self) // self._bytes)
        return length // max(room, _FEWEST_CHECKPOINTS)

    def latest_at(self, evaluation: int) -> Checkpoint:
        return self._checkpoints[bisect.bisect_right(self._places, evaluation) - 1]

    def add(self, checkpoint: Checkpoint) -> None:
        """Keep this one; when full, let go of the one whose loss leaves the shortest gap."""
        index = bisect.bisect_right(self._places, checkpoint.evaluations)
        if self._places[index - 1] == checkpoint.evaluations:
            return
        self._checkpoints.insert(index, checkpoint)
        self._places.insert(index, checkpoint.evaluations)
        self._bytes += checkpoint.nbytes
        while len(self) > _FEWEST_CHECKPOINTS and (
            len(self) > self._capacity or self._bytes > MOST_BYTES
        ):
            places = np.array(self._places)
            index = 1 + int((places[2:] - places[:-2]).argmin())
            self._bytes -= self._checkpoints.pop(index).nbytes
            del self._places[index]


# A checkpoint is not worth taking until a replay would cost one of these.
_LEAST_SPACING = 131_072
_LEAST_SPACING_PER_BYTE = 2
_LEAST_SPACING_SECONDS = 0.075
_STEPS_BACK = 1024


class CompiledTimeline:
    """A `Timeline` that copies the search's arrays now and then, and replays from the copies."""

    is_generator = False

    def __init__(self, run: Run, history: History | None = None) -> None:
        assert isinstance(run.search, CompiledSearch)
        self.run, self.search = run, run.search
        self._history = history or History(self.search.origin)
        self._history.add(self.search.checkpoint())
        self._taken_up_at = self.position
        self._near: Checkpoint | None = None
        """Just behind the latest seek, which makes repeated steps back cheap."""
        self._frontier = self.search.checkpoint()
        """Where the run stood when it last turned back."""
        self._moment = Moment(run.snapshot)

    @property
    def moment(self) -> Moment:
        """Where the run stands; after `skim`, without the evaluation that led there."""
        if self._moment.snapshot.evaluations != self.position:
            self._moment = Moment(self.run.snapshot)
        return self._moment

    @property
    def is_explained(self) -> bool:
        """Whether `moment` has its step, as after a `seek` it always does."""
        is_current = self._moment.snapshot.evaluations == self.position
        return self._has_no_past(self.position) or (
            is_current and self._moment.evidence is not None
        )

    @property
    def position(self) -> int:
        return self.search.evaluations

    @property
    def furthest(self) -> int:
        return self.run.furthest

    @property
    def end(self) -> int | None:
        """The last evaluation; None while a limit in seconds has yet to decide it."""
        return self.run.end

    @property
    def first_members(self) -> int:
        return self.search.algorithm.first_members

    def neighbour(self, evaluation: int, steps: int) -> int:
        """Where so many steps from this evaluation lead."""
        return evaluation + steps

    def compile(self) -> None:
        """Compile, or load from the cache, what the first step would otherwise wait for."""
        self.search.compile()
        self.run.journals()

    def seek(self, evaluation: int, seconds: float = math.inf) -> Moment:
        """Go to this evaluation, or as far towards it as `seconds` allow; call again to go on."""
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

    def go_on(self, evaluation: int, seconds: float) -> None:
        self._run_to(evaluation, time.perf_counter() + seconds, may_stop=True)

    def twin(self) -> "CompiledTimeline":
        """A second timeline at this evaluation, to replay the past without moving the first."""
        return CompiledTimeline(copy.copy(self.run), self._history)

    def forget_checkpoints(self) -> None:
        """Go back to evaluation 0, so that all of the run is made anew."""
        self._history, self._near = History(self.search.origin), None
        self._restore(self.search.origin)

    def next_change(self, seconds: float = math.inf) -> bool:
        """Go on until the population's points change; False if the time or the run ends first."""
        if self.run.finished:
            return False
        self._near = self.search.checkpoint()
        self.search.stop_at([])
        try:
            self._run_to(MOST_EVALUATIONS, time.perf_counter() + seconds, may_stop=True)
            changed = self.search.has_stopped
        finally:
            self.search.stop_at(None)
        self._revisit()
        return changed

    def checkpoint_at_furthest(self) -> Checkpoint:
        """The state to save, wherever in its past the run is being watched."""
        return self.search.checkpoint() if self.position == self.furthest else self._frontier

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

    def _run_to(self, target: int, deadline: float, *, may_stop: bool = False) -> None:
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
            self.run.advance(stride, seconds)
            if time.perf_counter() >= deadline or (may_stop and self.search.has_stopped):
                break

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

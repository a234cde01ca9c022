"""A `Timeline` for a Python algorithm: a step is a yield, and the past is replayed."""

import math

from ..search.checkpoint import Checkpoint
from ..search.settings import MOST_EVALUATIONS
from ..user_code.driver import PythonSearch
from .explanation import Moment, explain_yield
from .run import Run


class PythonTimeline:
    """A stored run without its code stays where it is. A seek may raise `ReplayDiffers`."""

    is_generator = is_explained = True
    first_members = 1

    def __init__(self, run: Run) -> None:
        assert isinstance(run.search, PythonSearch)
        self.run, self._search = run, run.search
        self._frontier = self._search.checkpoint()
        self._first_yield = 0
        self._moment = Moment(run.snapshot)
        if not self._search.has_code:
            run.end = self.position

    @property
    def moment(self) -> Moment:
        if self._moment.snapshot.evaluations != self.position or self._moment.evidence is None:
            snapshot, (earlier, latest, _) = self.run.snapshot, self._search.around()
            step = explain_yield(earlier, latest, snapshot) if earlier and latest else None
            self._moment = Moment(snapshot, step)
        return self._moment

    @property
    def position(self) -> int:
        return self._search.evaluations

    @property
    def furthest(self) -> int:
        return self.run.furthest

    @property
    def end(self) -> int | None:
        return self.run.end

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

    def go_on(self, evaluation: int, seconds: float) -> None:
        self.run.advance(evaluation - self.position, seconds)

    def next_change(self, seconds: float = math.inf) -> bool:
        self._search.stop_at([])
        try:
            self.run.advance(MOST_EVALUATIONS, seconds)
        finally:
            self._search.stop_at(None)
        return self._search.has_stopped

    def checkpoint_at_furthest(self) -> Checkpoint:
        return self._search.checkpoint() if self.position == self.furthest else self._frontier

    def _reach_a_population(self) -> None:
        if not len(self._search.members()):
            self.next_change()
            self._first_yield = self.position

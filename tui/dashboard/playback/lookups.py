"""Looking for a moment of the run: a change, an improvement, or where a condition first holds."""

import math
import time
from collections.abc import Generator

from ....engine import runs
from ....engine.model import Optimum
from ....engine.user_code import users_traceback
from ....instances import InputError
from .solver import BackgroundSolver


class Lookup:
    """A search along one contender's timeline, a slice at a time. The others follow at its end."""

    words = ""
    """What it is doing, for the progress line."""
    is_jump = True
    """Whether the plots choose their limits afresh where it ends."""
    is_waiting = False
    """Whether the timeline has yet to move, so that its position says nothing of the progress."""

    def work(self, timeline: runs.Timeline, level: int) -> Generator[None, None, str]:
        """Yields after each slice, and returns what to tell the viewer."""
        raise NotImplementedError


class NextChange(Lookup):
    """The next change of the population's points. For the (1+1) EA, only the selected α counts."""

    words, is_jump = "Looking for the next change", False

    def work(self, timeline: runs.Timeline, level: int) -> Generator[None, None, str]:
        while not timeline.run.finished:
            if timeline.next_change(runs.SLICE_SECONDS):
                moment = timeline.moment
                step = moment.step(level)
                if not moment.snapshot.search_per_beta or (step and _moved(step)):
                    break
            yield
        return ""


class Improvement(Lookup):
    def __init__(self, *, is_next: bool) -> None:
        self._is_next = is_next
        self.words = f"Looking for the {'next' if is_next else 'previous'} improvement"

    def work(self, timeline: runs.Timeline, level: int) -> Generator[None, None, str]:
        start, find = (
            timeline.position,
            runs.next_improvement if self._is_next else runs.previous_improvement,
        )
        if (yield from find(timeline, level)) is not None:
            return ""
        yield from runs.go_to(timeline, start)
        where = "to the end of the run" if self._is_next else "back to the start"
        return f"No improvement{_at_level(timeline, level)} from here {where}."


class FirstHolding(Lookup):
    def __init__(
        self, condition: runs.Condition, solver: BackgroundSolver, patience: float = math.inf
    ) -> None:
        """After `patience` seconds without a proof, a gap is measured to the solver's bound."""
        self._condition, self._solver, self._patience = condition, solver, patience
        self.words = f"Looking for {condition}"

    def work(self, timeline: runs.Timeline, level: int) -> Generator[None, None, str]:
        condition, optimum, basis = self._condition, None, ""
        if condition.needs_optimum:
            yield from self._wait_for_solver(level)
            if not (proof := self._solver.proof).answers:
                return f"{condition} needs the exact solver: {proof.remark or 'it is turned off'}."
            answers = tuple(each.unpacked(timeline.run.instance) for each in proof.answers)
            optimum = Optimum(solutions=answers, hull=(), hull_proven=False, seconds=0)
            basis = "" if proof.proven[level] else ", by the bound proved so far"
        try:
            found = yield from runs.first_evaluation(timeline, condition, [level], optimum)
        except InputError as error:
            # `optimal` is refused without a proof. A user's mistake has a panel of its own.
            if not basis or users_traceback(error):
                raise
            return f"{condition}: {error}."
        function = timeline.run.instance.function
        # A function's `optimal` means the whole front, and a limit names its own objective.
        is_named = function and condition.text.startswith(("optimal", *function.names))
        at_level = _at_level(timeline, level) * (condition.is_about_best and not is_named)
        if found is None:
            return f"{condition} never holds{at_level} in this run{basis}."
        return f"{condition} first holds{at_level} at evaluation {found:,}{basis}."

    def _wait_for_solver(self, level: int) -> Generator[None, None, None]:
        solver, words, deadline = self._solver, self.words, time.monotonic() + self._patience
        self.words, self.is_waiting = f"{self._condition} waits for the exact solver", True
        while not solver.is_done:
            if solver.proof.answers and (solver.proof.proven[level] or time.monotonic() > deadline):
                break
            time.sleep(runs.SLICE_SECONDS)
            yield
        self.words, self.is_waiting = words, False


def _moved(step: runs.Step) -> bool:
    """Whether an accepted offspring differs from its parent in mean, variance or violation."""
    before, search = step.before, step.member
    if search is None:
        return False
    assert step.offspring is not None
    has_moved = step.offspring.point(0) != before.point(search)
    return has_moved or step.violation != before.violations[search]


def _at_level(timeline: runs.Timeline, level: int) -> str:
    objective = timeline.run.objective
    return f" {'at' if objective.has_sums else 'in'} {objective.scores[level].name}"

"""Finding a moment of a run: where a condition first holds, or where a score improved.

The journal rules out nearly all of the run. From the earliest evaluation that it leaves open, the
run is replayed, and the condition is tested on the real population wherever that changes.
"""

import functools
import itertools
import time
from collections.abc import Callable, Generator, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ....instances import InputError
from ....instances.base.spelling import setting
from ...model.optimum import Optimum
from ...search.journal import Journal
from ...search.settings import MOST_EVALUATIONS
from ..base_run import BaseRun, Stop
from ..snapshot import Snapshot
from ..timelines import Timeline, timeline_of
from . import SLICE_SECONDS
from .conditions import Condition, HoldsHull, Question, parse_condition, stop_at_new_best

Finding = Generator[None, None, int | None]
"""A search that yields after each slice of work. It returns an evaluation, at which the timeline
then stands, or None if the run has no such evaluation."""
_SNAPSHOT_SECONDS = 0.05


def watched(
    run: BaseRun, stop_for: Callable[[Snapshot], Stop], go_on: Callable[..., object] | None = None
) -> Iterator[Snapshot]:
    """The run where it stands, then at each stop and after each slice of time, to its end."""
    go_on = go_on or functools.partial(run.advance, MOST_EVALUATIONS, _SNAPSHOT_SECONDS)
    yield (snapshot := run.snapshot)
    while not run.finished:
        go_on(stop=stop_for(snapshot))
        yield (snapshot := run.snapshot)


def first_evaluation(
    timeline: Timeline,
    condition: Condition,
    levels: Sequence[int],
    optimum: Optimum | None = None,
    since: int = 0,
) -> Finding:
    """Look in the past from `since` on, and then let the run go on until the condition holds."""
    run = timeline.run
    question = Question(run, levels, optimum)
    condition.check(question)
    journal = _journal_for(run, condition, question, since)
    while True:
        earliest = condition.earliest(question, journal, since)
        if earliest is not None and earliest <= journal.known_until:
            break
        if not (yield from extend(timeline, journal, earliest or MOST_EVALUATIONS)):
            return None
    yield from go_to(timeline, earliest)
    go_on = functools.partial(timeline.go_on, MOST_EVALUATIONS, SLICE_SECONDS)
    for snapshot in watched(run, functools.partial(condition.stop, question), go_on):
        if snapshot.population_size and condition.holds(question, snapshot):
            return timeline.position
        yield
    return None


class Until:
    """A run's snapshots from where it stands, ending at `found_at` if the condition ever holds."""

    def __init__(
        self, run: BaseRun, condition: str | Condition, optimum: Optimum | None = None
    ) -> None:
        self._run, self.optimum = run, optimum
        is_parsed = isinstance(condition, Condition)
        self.condition = condition if is_parsed else parse_condition(condition, run.instance)
        self.found_at: int | None = None

    def __iter__(self) -> Iterator[Snapshot]:
        run, condition = self._run, self.condition
        question = Question(run, range(len(run.objective.scores)), self.optimum)
        condition.check(question)
        if not condition.stops_in_time:
            yield from self._by_journal(question)
            return
        for snapshot in watched(run, functools.partial(condition.stop, question)):
            if snapshot.population_size and condition.holds(question, snapshot):
                self.found_at = snapshot.evaluations
                yield snapshot
                return
            yield snapshot

    def _by_journal(self, question: Question) -> Iterator[Snapshot]:
        run, due = self._run, time.monotonic() + _SNAPSHOT_SECONDS
        timeline = timeline_of(run)
        work = first_evaluation(
            timeline, self.condition, question.levels, self.optimum, timeline.position
        )
        try:
            while True:
                next(work)
                if time.monotonic() >= due:
                    yield run.snapshot
                    due = time.monotonic() + _SNAPSHOT_SECONDS
        except StopIteration as end:
            self.found_at = end.value
        yield run.snapshot


def until_optimal(run: BaseRun, optimum: Optimum, *, hull: bool) -> Until:
    """Until the population first holds the optimum, which is what the paper's theorems bound."""
    if hull:
        run.instance.require_sums("the exact hull", "without it, the run waits for the whole front")
    if not (optimum.hull_proven if hull else optimum.proven):
        raise InputError(
            f"{setting('until_optimal', True)} needs a proven {'hull' if hull else 'optimum'}, "
            f"and the solver had none after {optimum.seconds:.0f} s; "
            f"{setting('solve_seconds')} gives it longer"
        )
    return Until(run, HoldsHull("the whole hull") if hull else "optimal", optimum)


def changes_of_best(run: BaseRun) -> list[list[tuple[int, float]]]:
    """Run to the end. For each score: the evaluation and the best value, now and at each change."""
    question = Question(run, range(len(run.objective.scores)))
    changes = [[(run.evaluations, value)] for value in run.snapshot.costs]
    for snapshot in watched(run, functools.partial(stop_at_new_best, question)):
        for rows, value in zip(changes, snapshot.costs, strict=True):
            if value != rows[-1][1]:
                rows.append((snapshot.evaluations, value))
    return changes


def go_to(timeline: Timeline, evaluation: int) -> Generator[None, None, None]:
    timeline.skim(evaluation, SLICE_SECONDS)
    while timeline.position < evaluation and not timeline.run.finished:
        yield
        timeline.skim(evaluation, SLICE_SECONDS)


def extend(timeline: Timeline, journal: Journal, until: int) -> Generator[None, None, bool]:
    """Make the journal one slice longer; False if it covers the whole run already."""
    if timeline.end is not None and journal.known_until >= timeline.end:
        return False
    yield from go_to(timeline, journal.known_until)
    # Not after the slice, which may pass what is looked for: a caller may save the run at a yield.
    yield
    timeline.go_on(until, SLICE_SECONDS)
    return True


def _journal_for(run: BaseRun, condition: Condition, question: Question, since: int) -> Journal:
    """The past of a saved run is replayed only if the answer may lie there."""
    whole, latest = run.journals()[0], run.journals()[-1]
    if condition.needs_whole_past or whole.known_until >= latest.known_until:
        return whole
    is_new = condition.is_lasting and run.settings.keeps_best
    is_new &= condition.earliest(question, latest, latest.start) != latest.start
    return latest if is_new or since >= latest.start else whole


def improvements(run: BaseRun, level: int) -> NDArray[np.int64]:
    """The known improvements, in order. A saved run's past is unknown until it is replayed."""
    first, *others = (_found(journal, level) for journal in run.journals())
    later = (each[each > run.journals()[0].known_until] for each in others)
    return np.concatenate([first, *later])


def last_improvement(run: BaseRun, level: int) -> tuple[int, bool] | None:
    """The latest improvement up to where the run stands, and whether that is exact, with no replay.

    In a saved run whose past was not replayed, it is known only to be no later than that.
    """
    now = run.evaluations
    journal = _journal_at(run, now)
    if journal.covers(now) and (before := _found(journal, level).searchsorted(now, "right")):
        return int(_found(journal, level)[before - 1]), True
    if journal.covers(now) and journal.start == 0:
        return None
    trace = run.snapshot.trace
    changes = (
        new for old, new in itertools.pairwise(trace) if new.costs[level] != old.costs[level]
    )
    latest = max((sample.evaluations for sample in changes), default=0)
    return (latest, False) if trace and np.isfinite(trace[-1].costs[level]) else None


def next_improvement(timeline: Timeline, level: int) -> Finding:
    """Go to the next improvement: in the past, or else by letting the run go on."""
    now, run = timeline.position, timeline.run
    journal = _journal_at(run, now) if run.settings.keeps_best else run.journals()[0]
    while not len(later := (found := _found(journal, level))[found > now]):
        if not (yield from extend(timeline, journal, MOST_EVALUATIONS)):
            return None
    yield from go_to(timeline, int(later[0]))
    return timeline.position


def previous_improvement(timeline: Timeline, level: int) -> Finding:
    now, run = timeline.position, timeline.run
    journal = _journal_at(run, now)
    if not (run.settings.keeps_best and (_found(journal, level) < now).any()):
        journal = run.journals()[0]
    while journal.known_until < now and (yield from extend(timeline, journal, now)):
        pass
    earlier = (found := _found(journal, level))[found < now]
    yield from go_to(timeline, int(earlier[-1]) if len(earlier) else now)
    return timeline.position if len(earlier) else None


def _journal_at(run: BaseRun, evaluation: int) -> Journal:
    return next((each for each in run.journals() if each.covers(evaluation)), run.journals()[0])


def _found(journal: Journal, level: int) -> NDArray[np.int64]:
    """The population with which a saved run was opened is no improvement."""
    evaluations = journal.improved_at(level)
    first = evaluations.searchsorted(journal.start, "right") if journal.start else 0
    return evaluations[first : evaluations.searchsorted(journal.known_until, "right")]

"""The evaluations at which a run found a better value of one score than any before."""

import itertools

import numpy as np
from numpy.typing import NDArray

from ...search.journal import Journal
from ...search.settings import MOST_EVALUATIONS
from ..base_run import BaseRun
from ..timelines import Timeline
from .finding import Finding, extend, go_to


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

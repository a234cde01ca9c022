"""What became of a run's recent offspring, by kind of flip and by verdict."""

import itertools
import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...user_code.driver import PythonSearch
from ..timeline import CompiledTimeline
from ..timelines import Timeline
from . import SLICE_SECONDS
from .finding import go_to

KINDS = ("add", "remove", "swap", "more", "none")
"""One element in; one out; one in and one out; any other flips; no flip."""
_KIND_OF = {(1, 0): "add", (0, 1): "remove", (1, 1): "swap", (0, 0): "none"}
Fates = Counter[tuple[str, str]]
"""By kind and verdict. The kind is empty for an offspring that was skipped or has no parent."""


def recent_offspring(timeline: Timeline, level: int, count: int = 5000) -> Iterator[Fates]:
    """The fates of the last `count` offspring, as they are counted. The timeline does not move."""
    fates: Fates = Counter()
    due = time.monotonic() + SLICE_SECONDS
    is_compiled = isinstance(timeline, CompiledTimeline)
    for fate in _replayed(timeline, level, count) if is_compiled else _recorded(timeline, count):
        if fate:
            fates[fate] += 1
        if time.monotonic() >= due:
            yield fates.copy()
            due = time.monotonic() + SLICE_SECONDS
    yield fates


def _replayed(
    timeline: CompiledTimeline, level: int, count: int
) -> Iterator[tuple[str, str] | None]:
    now, twin = timeline.position, timeline.twin()
    yield from go_to(twin, max(now - count, 0))
    while twin.position < now:
        step = twin.explained_step().step(level)
        assert step is not None
        kind = _KIND_OF.get((len(step.added), len(step.removed)), "more")
        yield "" if step.verdict == "skipped" else kind, step.verdict


def _recorded(timeline: Timeline, count: int) -> Iterator[tuple[str, str] | None]:
    """A generator says only whom it keeps, so the other verdicts are told from the sums."""
    search = timeline.run.search
    assert isinstance(search, PythonSearch)
    yield from search.recall(count)
    population, known = None, {}
    means = variances = violations = np.zeros(0)
    for earlier, latest in itertools.pairwise(search.recent_yields()):
        if latest.evaluations <= timeline.position - count or not earlier.population:
            continue
        if earlier.population is not population:
            population = earlier.population
            known = {member.sums[3]: member for member in population}
            sums = [(member.mean, member.variance, member.violation) for member in population]
            means, variances, violations = np.array(sums, np.float64).T
        kept = () if latest.population is population else {id(each) for each in latest.population}
        for child in latest.evaluated:
            kind, verdict = "", timeline.run.settings.declared.rejection.name
            if (parent := known.get(child.parent_key)) is not None:
                added, removed = (child.chosen > parent.chosen), (child.chosen < parent.chosen)
                kind = _KIND_OF.get((int(added.sum()), int(removed.sum())), "more")
            as_good = (means <= child.mean) & (variances <= child.variance)
            if id(child) in kept:
                verdict = "accepted"
            elif child.violation > violations.max():
                verdict = "infeasible"
            elif (as_good & (violations <= child.violation)).any():
                verdict = "unchanged" if kind == "none" else "dominated"
            yield kind, verdict

"""Parents and children: where a member came from, and what became of the recent offspring."""

import itertools
import time
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...search.core.state import UNKNOWN_BIRTH
from ...user_code.driver import PythonSearch
from ..timelines import CompiledTimeline, Timeline
from . import SLICE_SECONDS
from .finding import go_to

KINDS = ("add", "remove", "swap", "more", "none")
"""One element in; one out; one in and one out; any other flips; no flip."""
_KIND_OF = {(1, 0): "add", (0, 1): "remove", (1, 1): "swap", (0, 0): "none"}
Fates = Counter[tuple[str, str]]
"""Counts by kind and verdict. The kind is empty for a skipped offspring, or one with no parent."""


class Ancestor(NamedTuple):
    evaluation: int
    """The evaluation that made it."""
    origin: str
    """`mutation`, or for the last in the line `first population`, `local search` or `evaluated`."""
    added: tuple[int, ...]
    removed: tuple[int, ...]
    mean: float
    variance: float
    violation: float


def ancestry(timeline: Timeline, member: int) -> Iterator[Ancestor | None]:
    """The member and its ancestors, newest first; None while at work. The timeline stays."""
    if isinstance(timeline, CompiledTimeline):
        return _replayed_ancestors(timeline, member)
    return _recorded_ancestors(timeline, member)


def _replayed_ancestors(timeline: CompiledTimeline, member: int) -> Iterator[Ancestor | None]:
    """The search keeps when each member was made. Replaying that evaluation tells the parent."""
    twin = timeline.twin()
    while birth := int(twin.search.births()[member]):
        if birth == UNKNOWN_BIRTH:
            now = twin.position
            twin.forget_checkpoints()
            yield from go_to(twin, now)
            continue
        yield from go_to(twin, birth - 1)
        step = twin.explained_step().step(member)
        assert step is not None and step.verdict == "accepted"
        origin = "local search" if step.parent is None else "mutation"
        sums = step.mean, step.variance, step.violation
        yield Ancestor(birth, origin, step.added, step.removed, *sums)
        if step.parent is None:
            return
        member = step.parent
        yield from go_to(twin, birth - 1)
    snapshot = twin.run.snapshot
    sums = *snapshot.sums[member], float(snapshot.violations[member])
    yield Ancestor(0, "first population", (), (), *sums)


def _recorded_ancestors(timeline: Timeline, member: int) -> Iterator[Ancestor | None]:
    run = timeline.run
    assert isinstance(run.search, PythonSearch)
    chosen, held = run.snapshot.chosen(member).copy(), None
    for birth in run.search.ancestry(member):
        if birth is None:
            yield None
            continue
        if held:
            yield held
        sums = *run.objective.coordinates_of(chosen), birth.violation
        held = Ancestor(birth.evaluation, "mutation", birth.added, birth.removed, *sums)
        chosen[[*birth.added, *birth.removed]] ^= True
    if held:
        yield held._replace(origin="evaluated")


def recent_offspring(timeline: Timeline, level: int, count: int = 5000) -> Iterator[Fates]:
    """The fates of the last `count` offspring, as they are counted. The timeline does not move."""
    fates: Fates = Counter()
    due = time.monotonic() + SLICE_SECONDS
    is_compiled = isinstance(timeline, CompiledTimeline)
    for fate in (
        _replayed_fates(timeline, level, count) if is_compiled else _recorded_fates(timeline, count)
    ):
        if fate:
            fates[fate] += 1
        if time.monotonic() >= due:
            yield fates.copy()
            due = time.monotonic() + SLICE_SECONDS
    yield fates


def _replayed_fates(
    timeline: CompiledTimeline, level: int, count: int
) -> Iterator[tuple[str, str] | None]:
    now, twin = timeline.position, timeline.twin()
    yield from go_to(twin, max(now - count, 0))
    while twin.position < now:
        step = twin.explained_step().step(level)
        assert step is not None
        kind = _KIND_OF.get((len(step.added), len(step.removed)), "more")
        yield "" if step.verdict == "skipped" else kind, step.verdict


def _recorded_fates(timeline: Timeline, count: int) -> Iterator[tuple[str, str] | None]:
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

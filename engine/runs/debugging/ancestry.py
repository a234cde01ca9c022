"""Where a member came from: its parent, that one's parent, and so on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.costs.model import cost_model_of
from ...search.core.state import UNKNOWN_BIRTH
from ...user_code.driver import PythonSearch
from ..timeline import CompiledTimeline
from ..timelines import Timeline
from .finding import go_to


class Ancestor(NamedTuple):
    evaluation: int
    """The one that made it."""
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
        return _replayed(timeline, member)
    return _recorded(timeline, member)


def _replayed(timeline: CompiledTimeline, member: int) -> Iterator[Ancestor | None]:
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


def _recorded(timeline: Timeline, member: int) -> Iterator[Ancestor | None]:
    run = timeline.run
    assert isinstance(run.search, PythonSearch)
    chosen, costs, held = run.snapshot.chosen(member).copy(), cost_model_of(run.instance), None
    for birth in run.search.ancestry(member):
        if birth is None:
            yield None
            continue
        if held:
            yield held
        sums = *costs.totals(np.flatnonzero(chosen)), birth.violation
        held = Ancestor(birth.evaluation, "mutation", birth.added, birth.removed, *sums)
        chosen[[*birth.added, *birth.removed]] ^= True
    if held:
        yield held._replace(origin="evaluated")

"""Why a paused run stands where it does. The parts of the answer are worked out in turns."""

import collections
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....engine.runs import (
    Ancestor,
    Fates,
    Neighbours,
    Timeline,
    ancestry,
    neighbours,
    recent_offspring,
)

Flags = NDArray[np.bool_]
_SAMPLES = 40
RECENT_OFFSPRING = 2000
_ANCESTORS_AT_A_TIME = 60
# Beyond this many pairs of flips, trying them all would keep a core busy for minutes.
_MOST_PAIRS = 2 * 10**8


class Waypoint(NamedTuple):
    flips: int
    cost: float
    violation: float


class Way(NamedTuple):
    removed: tuple[int, ...]
    added: tuple[int, ...]
    stops: tuple[Waypoint, ...]
    """A sample of the solutions on the way, in order from its start to its goal."""
    first_better: int | None
    """The flips after which it is first found to be better than its start."""


class Subject(NamedTuple):
    """What the viewer asks about."""

    position: int
    contender: int
    level: int
    member: int
    goal: bytes | None
    """The packed bits of the solution to compare the member with."""


@dataclass(frozen=True, kw_only=True)
class Why:
    """As much of the answer as there is so far."""

    subject: Subject
    fates: Fates | None = None
    ancestors: tuple[Ancestor, ...] = ()
    neighbours: tuple[Neighbours, ...] = ()
    way: Way | None = None
    unfinished: frozenset[str] = frozenset()
    """The names of the fields above that are still being worked out."""

    @property
    def has_older_ancestors(self) -> bool:
        return bool(self.ancestors) and self.ancestors[-1].origin == "mutation"


class Inquiry:
    """Works out a `Why` in slices. Meanwhile the timeline must stay at the subject's position."""

    def __init__(self, timeline: Timeline, subject: Subject) -> None:
        self._timeline, self._ancestry = timeline, ancestry(timeline, subject.member)
        self.why = Why(subject=subject)
        self._turns: collections.deque[tuple[str, Iterator[None]]] = collections.deque()
        self._begin("way", self._find_way())
        self._begin("fates", self._count_fates())
        self.trace_further()
        self._begin("neighbours", self._try_neighbours())

    def trace_further(self) -> None:
        """A long run has thousands of ancestors, so they are traced as the viewer scrolls."""
        if "ancestors" not in self.why.unfinished:
            self._begin("ancestors", self._trace_ancestors())

    def work(self) -> None:
        """One slice of one part."""
        name, part = self._turns.popleft()
        try:
            next(part)
            self._turns.append((name, part))
        except StopIteration:
            self.why = replace(self.why, unfinished=self.why.unfinished - {name})

    def _begin(self, name: str, part: Iterator[None]) -> None:
        self._turns.append((name, part))
        self.why = replace(self.why, unfinished=self.why.unfinished | {name})

    def _count_fates(self) -> Iterator[None]:
        for fates in recent_offspring(self._timeline, self.why.subject.level, RECENT_OFFSPRING):
            self.why = replace(self.why, fates=fates)
            yield

    def _trace_ancestors(self) -> Iterator[None]:
        wanted = len(self.why.ancestors) + _ANCESTORS_AT_A_TIME
        for ancestor in self._ancestry:
            if ancestor is not None:
                self.why = replace(self.why, ancestors=(*self.why.ancestors, ancestor))
            if len(self.why.ancestors) == wanted:
                return
            yield

    def _try_neighbours(self) -> Iterator[None]:
        subject = self.why.subject
        for counts in neighbours(self._timeline, subject.member, subject.level):
            self.why = replace(self.why, neighbours=counts)
            if counts[-1].tried >= _MOST_PAIRS:
                return
            yield

    def _find_way(self) -> Iterator[None]:
        run, subject = self._timeline.run, self.why.subject
        if subject.goal is not None:
            bits = np.unpackbits(np.frombuffer(subject.goal, np.uint8), count=run.instance.size)
            start = run.snapshot.chosen(subject.member)
            way = yield from way_between(self._timeline, start, bits.astype(bool), subject.level)
            self.why = replace(self.why, way=way)


def way_between(
    timeline: Timeline, start: Flags, goal: Flags, level: int
) -> Generator[None, None, Way]:
    """A path from one solution to another. It swaps elements in pairs, the most gainful first."""
    objective = timeline.run.objective
    score = objective.scores[level]
    slopes = objective.slopes(start, score)
    removed, added = np.flatnonzero(start & ~goal), np.flatnonzero(goal & ~start)
    removed = removed[np.argsort(-slopes[removed], kind="stable")]
    added = added[np.argsort(slopes[added], kind="stable")]
    length = max(len(removed), len(added))
    stops: dict[int, Waypoint] = {}

    def is_better_after(steps: int) -> bool:
        # The two kinds of flip keep pace with each other, so that the size changes evenly.
        leaving = removed[: steps * len(removed) // max(length, 1)]
        entering = added[: -(-steps * len(added) // max(length, 1))]
        chosen = start.copy()
        chosen[leaving], chosen[entering] = False, True
        cost = objective.value(objective.coordinates_of(chosen), score)
        stop = Waypoint(len(leaving) + len(entering), cost, timeline.violation(chosen))
        first = stops.setdefault(0, stop)
        stops[steps] = stop
        is_cheaper = stop.violation == 0 and score.sense.advantage(cost, first.cost) > 0
        return is_cheaper or stop.violation < first.violation

    worse, better = 0, None
    for steps in np.unique(np.linspace(0, length, _SAMPLES).round().astype(int)).tolist():
        if is_better_after(steps):
            better = better or steps
        elif better is None:
            worse = steps
        yield
    while better is not None and better - worse > 1:
        middle = (worse + better) // 2
        worse, better = (worse, middle) if is_better_after(middle) else (middle, better)
        yield
    return Way(
        tuple(sorted(removed.tolist())),
        tuple(sorted(added.tolist())),
        tuple(stops[steps] for steps in sorted(stops)),
        None if better is None else stops[better].flips,
    )

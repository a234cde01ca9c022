"""What a user may wait for in a run, such as `gap<1%`."""

import bisect
import contextlib
import math
import operator
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....instances import InputError, Instance
from ....instances.base.errors import one_of, quoted
from ....instances.base.options import parse_count, parse_share
from ....instances.model.naming import Names
from ...model.costs.sense import senses_of
from ...model.geometry import Point
from ...model.optimum import Answer, Optimum
from ...search.journal import Journal
from ..base_run import BaseRun, Stop
from ..snapshot import Snapshot
from . import CONDITION_HELP

_COMPARISON = re.compile(r"(.+?)\s*(<=|>=|<|>|≤|≥)\s*(.+)")
_RELATIONS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_RELATIONS |= {"≤": operator.le, "≥": operator.ge}


@dataclass(frozen=True)
class Question:
    """What a condition is asked about."""

    run: BaseRun
    levels: Sequence[int]
    """Indices into the objective's scores. The condition must hold for all of them at once."""
    optimum: Optimum | None = None

    def answer(self, level: int) -> Answer:
        assert self.optimum is not None
        return self.run.objective.answer(self.optimum, self.run.objective.scores[level])

    @cached_property
    def optimal_points(self) -> list[Point]:
        return [self.run.objective.costs.point_of(self.answer(n).elements) for n in self.levels]

    @cached_property
    def corners(self) -> list[Point]:
        """The points of the optimum's hull."""
        assert self.optimum is not None
        return [self.run.objective.costs.point_of(each.elements) for each in self.optimum.hull]


@dataclass(frozen=True)
class Condition(ABC):
    text: str

    needs_optimum = False
    is_lasting = False
    """Whether the condition goes on holding once it holds, in a run that never loses its best."""
    needs_whole_past = False
    is_about_best = True
    """Whether only the best members decide it."""
    stops_in_time = False
    """Whether `stop` is so rare that a run can be watched for it, and need never turn back."""

    def __str__(self) -> str:
        return self.text

    def check(self, question: Question) -> None:
        """Refuse a question that cannot be answered."""
        if self.needs_optimum and question.optimum is None:
            raise InputError(f"the condition {self} needs the optimum")

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        """The first evaluation from `since` on that the journal leaves open; None if none yet."""
        return since

    def stop(self, question: Question, snapshot: Snapshot) -> Stop:
        """Where the search must stop, from this snapshot on, if it may have come to hold."""
        stop = stop_at_new_best(question, snapshot) if self.is_about_best else Stop()
        return stop._replace(at_ties=True)

    @abstractmethod
    def holds(self, question: Question, snapshot: Snapshot) -> bool: ...


def stop_at_new_best(question: Question, snapshot: Snapshot) -> Stop:
    """Stop outside a hull that no new best member can lie inside, or else at every change."""
    best = [snapshot.best_members[level] for level in question.levels]
    # One search's best may lie inside the others' hull, and some algorithms drop their best.
    are_apart = snapshot.search_per_beta and len(best) > 1
    is_ranked = snapshot.settings.keeps_best and snapshot.objective.points_are_exact
    if None in best or are_apart or not is_ranked:
        return Stop()
    return Stop.outside(snapshot.point(member) for member in best if member is not None)


@dataclass(frozen=True)
class _GoodEnough(Condition):
    """The best value has reached some mark."""

    is_lasting = True

    @abstractmethod
    def accepts(self, question: Question, level: int, point: Point, value: float) -> bool:
        """Whether this value is good enough. If it is, so is every better one."""

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        found = [self._first_at(question, journal, level) for level in self._levels(question)]
        return None if None in found else max(since, *(each or 0 for each in found))

    def holds(self, question: Question, snapshot: Snapshot) -> bool:
        return all(
            (best := snapshot.best_members[level]) is not None
            and self.accepts(question, level, snapshot.point(best), snapshot.costs[level])
            for level in self._levels(question)
        )

    def _levels(self, question: Question) -> Sequence[int]:
        return question.levels

    def _first_at(self, question: Question, journal: Journal, level: int) -> int | None:
        objective, entries = question.run.objective, journal.improvements(level)

        def is_accepted(index: int) -> bool:
            point = int(entries["mean"][index]), int(entries["variance"][index])
            value = objective.value_at_best(point, objective.scores[level])
            return self.accepts(question, level, point, value)

        first = bisect.bisect_left(range(len(entries)), True, key=is_accepted)
        return int(entries["evaluation"][first]) if first < len(entries) else None


@dataclass(frozen=True)
class CostLimit(_GoodEnough):
    relation: Callable[[float, float], bool]
    limit: float
    only: int | None = None
    """The one objective of a function that the condition names."""

    def _levels(self, question: Question) -> Sequence[int]:
        return question.levels if self.only is None else [self.only]

    def accepts(self, question: Question, level: int, point: Point, value: float) -> bool:
        return self.relation(value, self.limit)


@dataclass(frozen=True)
class GapLimit(CostLimit):
    needs_optimum = True

    def accepts(self, question: Question, level: int, point: Point, value: float) -> bool:
        sense = question.run.objective.scores[level].sense
        return self.relation(sense.gap(value, question.answer(level).bound), self.limit)


@dataclass(frozen=True)
class Optimal(_GoodEnough):
    needs_optimum = stops_in_time = True

    def check(self, question: Question) -> None:
        super().check(question)
        if not all(question.answer(level).proven for level in question.levels):
            raise InputError("the optimum is not proven, so try a gap to its bound, as in gap<1%")

    def stop(self, question: Question, snapshot: Snapshot) -> Stop:
        # A point that is as good as an optimum is not inside the hull of the optima.
        if snapshot.objective.points_are_exact:
            return Stop.outside(question.optimal_points)
        return Stop(at_ties=True)

    def accepts(self, question: Question, level: int, point: Point, value: float) -> bool:
        return question.run.objective.matches(point, value, question.answer(level))


@dataclass(frozen=True)
class HoldsFront(Optimal):
    """Feasible members match each point of the optimum that is stated for a function."""

    def stop(self, question: Question, snapshot: Snapshot) -> Stop:
        return Stop()

    def holds(self, question: Question, snapshot: Snapshot) -> bool:
        assert snapshot.instance.function
        return snapshot.front_held == len(snapshot.instance.function.optimum)


@dataclass(frozen=True)
class HoldsHull(Condition):
    """Each corner of the optimum's hull is the point of a feasible member."""

    needs_optimum = stops_in_time = True

    def stop(self, question: Question, snapshot: Snapshot) -> Stop:
        return Stop.outside(question.corners)

    def holds(self, question: Question, snapshot: Snapshot) -> bool:
        members, feasible = snapshot.members, snapshot.violations == 0
        means, variances = members.means[feasible].tolist(), members.variances[feasible].tolist()
        return set(zip(means, variances, strict=True)) >= set(question.corners)


@dataclass(frozen=True)
class PopulationSize(Condition):
    least: int
    is_about_best = False

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        first = journal.first_of_size(self.least)
        return None if first is None else max(first, since)

    def holds(self, question: Question, snapshot: Snapshot) -> bool:
        return snapshot.population_size >= self.least


@dataclass(frozen=True)
class HasElement(Condition):
    elements: tuple[int, ...]
    """The elements of which any one will do: parallel edges share a name."""

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        if not (question.run.settings.keeps_best and question.run.objective.points_are_exact):
            return since
        found = [journal.first_with(level, self.elements) for level in question.levels]
        return None if None in found else max(since, *(each or 0 for each in found))

    def holds(self, question: Question, snapshot: Snapshot) -> bool:
        return all(
            (best := snapshot.best_members[level]) is not None
            and snapshot.chosen(best)[list(self.elements)].any()
            for level in question.levels
        )


@dataclass(frozen=True)
class Stalled(Condition):
    """The count starts at the first feasible solution, since there is no cost before it."""

    length: int
    needs_whole_past = True

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        each_level = [journal.improved_at(level) for level in question.levels]
        if not all(map(len, each_level)):
            return None
        starts = np.unique(np.concatenate(each_level)) if len(each_level) > 1 else each_level[0]
        starts = starts[starts >= max(each[0] for each in each_level)]
        stalls = np.maximum(starts + self.length, since)
        return int(stalls[np.append(stalls[:-1] < starts[1:], True).argmax()])

    def holds(self, question: Question, snapshot: Snapshot) -> bool:
        whole, now = question.run.journals()[0], snapshot.evaluations
        return self.earliest(question, whole, now) == now


def parse_condition(text: str, instance: Instance) -> Condition:
    text = str(text).strip()
    word, _, rest = text.replace("\t", " ").partition(" ")
    if text.lower() == "feasible":
        return CostLimit(text, _is_finite, math.inf)
    if text.lower() == "optimal":
        return (HoldsFront if instance.function else Optimal)(text)
    names = instance.function.names if instance.function else ()
    if (found := _COMPARISON.fullmatch(text)) and found[1] in names:
        return _value_limit(found, instance, names.index(found[1]))
    if word.lower() == "has" and rest:
        return HasElement(text, tuple(Names(instance).every(rest.strip())))
    if word.lower() == "stalled" and rest:
        return Stalled(text, parse_count(rest, "the length of a stall"))
    if found:
        word, relation, number = found[1].lower(), _RELATIONS[found[2]], found[3]
        is_below = relation(0, 1)
        if word == "members" and not is_below:
            return PopulationSize(text, parse_count(number, "members") + (relation is operator.gt))
        if word == "gap" and is_below:
            return GapLimit(text, relation, _gap(number))
        if word in ("cost", "gain"):
            return _value_limit(found, instance, None)
    own = "".join(f", or a limit on {name}" for name in names)
    raise InputError(f"{quoted(text)} is not a condition; try {CONDITION_HELP}{own}")


def _value_limit(found: re.Match[str], instance: Instance, only: int | None) -> Condition:
    """A limit on all scores, as in `cost<3000`, or on the `only` one that it names."""
    relation, number, senses = _RELATIONS[found[2]], found[3], senses_of(instance)
    asked = senses if only is None else [senses[only]]
    is_named = only is not None or found[1].lower() == senses[0].noun
    if is_named and all(relation(0, 1) != sense.maximise for sense in asked):
        return CostLimit(found[0], relation, _number(number), only)
    function = instance.function
    names = function.names if function else [senses[0].noun]
    examples = (f"{n}{s.either('<', '>')}{number}" for n, s in zip(names, senses, strict=True))
    has = f"is to {function.title}" if function else f"has {names[0]}s"
    raise InputError(f"{instance.name} {has}, so write {one_of(examples)}")


def _is_finite(value: float, _limit: float) -> bool:
    return math.isfinite(value)


def _number(text: str) -> float:
    plain = text.replace("−", "-")
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", plain):
        plain = plain.replace(",", "")
    power = {"k": "e3", "M": "e6"}.get(plain[-1:], "")
    try:
        if math.isfinite(number := float(plain[:-1] + power if power else plain)):
            return number
    except ValueError:
        pass
    raise InputError(f"{quoted(text)} is not a number such as 3000 or 0.25")


def _gap(text: str) -> float:
    with contextlib.suppress(ValueError):
        if (share := float(parse_share(text))) >= 0 and (share < 1 or text.endswith("%")):
            return share
    raise InputError(f"a gap is a share such as 1% or 0.01, not {quoted(text)}")

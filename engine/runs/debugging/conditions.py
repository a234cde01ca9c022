"""What a user may wait for in a run, such as `gap<1%`."""

import bisect
import math
import operator
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....instances import InputError, Instance
from ....instances.base.errors import quoted
from ....instances.base.options import parse_count
from ....instances.model.naming import Names
from ...model.costs.model import cost_model_of
from ...model.costs.sense import sense_of
from ...model.geometry import excess
from ...model.optimum import Optimum
from ...search.journal import Journal
from ...search.settings import Settings
from ..snapshot import Snapshot
from . import CONDITION_HELP

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Question:
    """What a condition is asked about."""

    instance: Instance
    settings: Settings
    levels: Sequence[int]
    """Indices into the run's β. The condition must hold at all of them at once."""
    optimum: Optimum | None = None


@dataclass(frozen=True)
class Condition(ABC):
    text: str

    needs_optimum = False
    is_lasting = False
    """Whether it goes on holding once it holds, in a run that never loses its best."""
    needs_whole_past = False
    is_about_best = True
    """Whether only the best members decide it."""

    def __str__(self) -> str:
        return self.text

    @abstractmethod
    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        """By the journal, it cannot hold between `since` and this evaluation; None: not so far."""

    @abstractmethod
    def holds(self, question: Question, journal: Journal, snapshot: Snapshot) -> bool: ...


@dataclass(frozen=True)
class _GoodEnough(Condition):
    """The best cost has reached some mark."""

    is_lasting = True

    @abstractmethod
    def accepts(self, question: Question, level: int, point: tuple[int, int], cost: float) -> bool:
        """If it accepts a cost, it accepts every better one."""

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        found = [self._first_at(question, journal, level) for level in question.levels]
        return None if None in found else max(since, *(each or 0 for each in found))

    def holds(self, question: Question, journal: Journal, snapshot: Snapshot) -> bool:
        return all(
            (best := snapshot.best_members[level]) is not None
            and self.accepts(question, level, snapshot.point(best), snapshot.costs[level])
            for level in question.levels
        )

    def _first_at(self, question: Question, journal: Journal, level: int) -> int | None:
        costs, k = cost_model_of(question.instance), question.settings.levels[level].k
        entries = journal.improvements(level)

        def is_accepted(index: int) -> bool:
            point = int(entries["mean"][index]), int(entries["variance"][index])
            # Units are rounded down, so a point's cost errs on the early side.
            cost = costs.cost(point, k)
            cost -= _ROUNDING * abs(cost) * costs.is_rounded
            return self.accepts(question, level, point, costs.sense.signed(cost))

        first = bisect.bisect_left(range(len(entries)), True, key=is_accepted)
        return int(entries["evaluation"][first]) if first < len(entries) else None


@dataclass(frozen=True)
class CostLimit(_GoodEnough):
    relation: Callable[[float, float], bool]
    limit: float

    def accepts(self, question: Question, level: int, point: tuple[int, int], cost: float) -> bool:
        return self.relation(cost, self.limit)


@dataclass(frozen=True)
class GapLimit(CostLimit):
    needs_optimum = True

    def accepts(self, question: Question, level: int, point: tuple[int, int], cost: float) -> bool:
        assert question.optimum is not None
        bound = question.optimum.best(beta=question.settings.betas[level]).bound
        return self.relation(sense_of(question.instance).gap(cost, bound), self.limit)


@dataclass(frozen=True)
class Optimal(_GoodEnough):
    needs_optimum = True

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        assert question.optimum is not None
        betas = (question.settings.betas[level] for level in question.levels)
        if not all(question.optimum.best(beta=beta).proven for beta in betas):
            raise InputError("the optimum is not proven, so try a gap to its bound, as in gap<1%")
        return super().earliest(question, journal, since)

    def accepts(self, question: Question, level: int, point: tuple[int, int], cost: float) -> bool:
        assert question.optimum is not None
        costs = cost_model_of(question.instance)
        answer = question.optimum.best(beta=question.settings.betas[level])
        if costs.is_rounded:
            return costs.sense.gap(cost, answer.cost) == 0
        return excess(costs, point, costs.point_of(answer.elements), answer.k_alpha) <= 0


@dataclass(frozen=True)
class PopulationSize(Condition):
    least: int
    is_about_best = False

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        first = journal.first_of_size(self.least)
        return None if first is None else max(first, since)

    def holds(self, question: Question, journal: Journal, snapshot: Snapshot) -> bool:
        return snapshot.population_size >= self.least


@dataclass(frozen=True)
class HasElement(Condition):
    elements: tuple[int, ...]
    """Any of them will do: parallel edges share a name."""

    def earliest(self, question: Question, journal: Journal, since: int) -> int | None:
        if not question.settings.keeps_best or cost_model_of(question.instance).is_rounded:
            return since
        found = [journal.first_with(level, self.elements) for level in question.levels]
        return None if None in found else max(since, *(each or 0 for each in found))

    def holds(self, question: Question, journal: Journal, snapshot: Snapshot) -> bool:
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

    def holds(self, question: Question, journal: Journal, snapshot: Snapshot) -> bool:
        return self.earliest(question, journal, snapshot.evaluations) == snapshot.evaluations


_COMPARISON = re.compile(r"(\w+)\s*(<=|>=|<|>|≤|≥)\s*(.+)")
_RELATIONS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_RELATIONS |= {"≤": operator.le, "≥": operator.ge}


def parse_condition(text: str, instance: Instance) -> Condition:
    text, sense = str(text).strip(), sense_of(instance)
    word, _, rest = text.replace("\t", " ").partition(" ")
    if text.lower() == "feasible":
        return CostLimit(text, operator.ne, sense.worst)
    if text.lower() == "optimal":
        return Optimal(text)
    if word.lower() == "has" and rest:
        return HasElement(text, tuple(Names(instance).every(rest.strip())))
    if word.lower() == "stalled" and rest:
        return Stalled(text, parse_count(rest, "the length of a stall"))
    if found := _COMPARISON.fullmatch(text):
        word, relation, number = found[1].lower(), _RELATIONS[found[2]], found[3]
        is_below = relation(0, 1)
        if word == "members" and not is_below:
            return PopulationSize(text, parse_count(number, "members") + (relation is operator.gt))
        if word == "gap" and is_below:
            return GapLimit(text, relation, _share(number))
        if word == sense.noun and is_below != sense.maximise:
            return CostLimit(text, relation, _number(number))
        if word in ("cost", "gain"):
            example = f"{sense.noun}{sense.either('<', '>')}{number}"
            raise InputError(f"{instance.name} has {sense.noun}s, so write {example}")
    raise InputError(f"{quoted(text)} is not a condition; try {CONDITION_HELP}")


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


def _share(text: str) -> float:
    share = _number(text[:-1].strip()) / 100 if text.endswith("%") else _number(text)
    if share < 0 or (share >= 1 and not text.endswith("%")):
        raise InputError(f"a gap is a share such as 1% or 0.01, not {quoted(text)}")
    return share

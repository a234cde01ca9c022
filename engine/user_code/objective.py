"""The objective of an instance from `from_function`. Each axis is a score by itself."""

import bisect
import copy
import re
from collections.abc import Sequence

import numpy as np

from ...instances import Instance
from ..model.confidence import Level
from ..model.costs.model import CostModel, cost_model_of
from ..model.costs.sense import senses_of
from ..model.geometry import Point
from ..model.optimum import Answer
from ..model.solution import FunctionSolution, Solution
from ..search.checkpoint import Members
from ..search.core.arrays import Flags, Floats, Integers, unpack
from ..search.objective import Objective, Quantity, Score, peeled
from ..search.settings import Settings
from .function import FunctionCosts


class FunctionObjective(Objective):
    has_sums = False

    def __init__(self, instance: Instance, settings: Settings) -> None:
        assert instance.function
        settings.check_fits(instance)
        self._instance, self.size = instance, instance.size
        # The function is called through buffers, so each run needs a cost model of its own.
        self.searched = copy.copy(instance)
        self._ranks_by_hull = settings.declared.ranks_by_hull
        self.axes = tuple(map(Quantity, instance.function.names, senses_of(instance)))
        self.scores = tuple(
            Score(name, name, sense, Level(beta, 0.0))
            for (name, sense), beta in zip(self.axes, settings.betas, strict=True)
        )

    @property
    def costs(self) -> CostModel:
        return cost_model_of(self.searched, lambda: FunctionCosts(self._instance))

    @property
    def layer_noun(self) -> str:
        return "layer" if self._ranks_by_hull else "front"

    def score_at(self, alpha: float | None, beta: float | None, name: str | None) -> Score:
        names = [score.name for score in self.scores]
        if alpha is None and beta is None and (name in names or (not name and len(names) == 1)):
            return self.scores[names.index(name) if name else 0]
        calls = " or ".join(f"best(objective={each!r})" for each in names)
        raise self._instance.error(f"its objective is a function, so ask for {calls}")

    def column(self, members: Members, axis: int) -> Floats:
        sign = self.axes[axis].sense.sign if axis < len(self.axes) else 1
        return self.costs.means.amounts(sign * (members.means, members.variances)[axis])

    def value(self, coordinates: tuple[float, float], score: Score) -> float:
        return coordinates[self.scores.index(score)]

    def value_of(self, members: Members, member: int | None, score: Score) -> float:
        if member is None:
            return score.sense.worst
        return self.value_at_best(members.point(member), score)

    def value_at_best(self, point: Point, score: Score) -> float:
        return self.value(self.costs.sums(point), score)

    def best_members(self, members: Members, scores: Sequence[Score]) -> tuple[int | None, ...]:
        """The best feasible member for each objective. The other objective breaks ties."""
        if not len(feasible := np.flatnonzero(members.violations == 0)):
            return (None,) * len(scores)
        columns, axes = (members.means, members.variances), map(self.scores.index, scores)
        orders = (np.lexsort((columns[1 - at][feasible], columns[at][feasible])) for at in axes)
        return tuple(int(feasible[order[0]]) for order in orders)

    def slopes(self, chosen: Flags, score: Score) -> Floats:
        return np.zeros(self.size)

    def solution(self, members: Members, member: int, score: Score) -> Solution:
        first, second = self.costs.sums(members.point(member))
        return FunctionSolution(
            objective=score.name,
            objectives=(first, second)[: len(self.axes)],
            cost=self.value((first, second), score),
            beta=score.level.beta,
            mean=first,
            variance=second,
            elements=tuple(np.flatnonzero(unpack(members.bits[member], self.size)).tolist()),
            _instance=self._instance,
        )

    def matches(self, point: Point, value: float, answer: Answer) -> bool:
        return answer.sense.gap(value, answer.cost) == 0

    def ranking(self) -> tuple[Floats, float, float]:
        return np.zeros(len(self.scores)), 0.0, 0.0

    def worded(self, text: str, score: Score) -> str:
        first, last = self.axes[0].name, self.axes[-1].name
        words = {
            "both mean and variance": f"both {first} and {last}" if first != last else first,
            "mean, variance": ", ".join(axis.name for axis in self.axes),
            "g(x)": score.name,
            "no α": "no weighted sum of the objectives",
            "the highest variance": f"the worst {last}",
            "variance is the highest": f"{last} is the worst",
            "cost<3000, gain>3000": f"{score.name}{score.sense.either('<', '>')}10",
            "any α": "any weighted sum of the objectives",
            "every α": "every trade-off",
            "α": "objective",
            "variance": last,
            "riskiest": "worst",
            "Exact hull": "Stated front",
        }
        return re.sub("|".join(map(re.escape, words)), lambda found: words[found[0]], text)

    def _layers(self, means: Integers, variances: Integers, most: int) -> Integers:
        if self._ranks_by_hull:
            return peeled(means, variances, most, are_floats=True)
        lasts: list[tuple[int, int]] = []
        fronts = np.zeros(len(means), np.int64)
        for place, point in enumerate(zip(variances.tolist(), means.tolist(), strict=True)):
            # The points come by their first value, so a front's last is the one to dominate.
            front = bisect.bisect_left(lasts, point)
            lasts[front : front + 1], fronts[place] = [point], front + 1
        return fronts * (fronts <= most)

"""What a run optimises: each solution's point, and the named scores that are followed over time.

The journal, the trace, conditions, results and panels ask the `Objective` for scores and their
names, so they need not know what a score is. Here the point is a solution's mean and variance, and
the scores are g at each confidence level.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...instances import Instance
from ..model.confidence import Level, level_of
from ..model.costs.model import cost_model_of
from ..model.costs.sense import COST, Sense
from ..model.geometry import Point, excess
from ..model.numbers import alpha_text
from ..model.optimum import Answer, Optimum
from ..model.solution import Solution, solution_of
from .checkpoint import Members
from .core.arrays import Flags, Floats, Integers, unpack
from .core.hull import peel_kernel
from .settings import Settings

_ROUNDING = 1e-9
_true_sums: WeakKeyDictionary[Members, list[tuple[float, float]]] = WeakKeyDictionary()
"""The coordinates of populations whose points are not exact, since they are slow to work out."""


class Quantity(NamedTuple):
    """What one axis of the objective space measures."""

    name: str
    sense: Sense


class Score(NamedTuple):
    """One number by which solutions are ranked."""

    name: str
    """The name for a title, such as `α 0.99`."""
    label: str
    """The short form for a table's row, such as `0.99`."""
    sense: Sense
    level: Level


class Objective:
    """Points are pairs of integers, both minimised. Coordinates and values are the user's."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self._instance, self._risk, self.size = instance, settings.risk, instance.size
        self.costs = cost_model_of(instance)
        """The cost model, which gives a solution's point and updates it on a flip."""
        sense = self.costs.sense
        self.axes = Quantity("mean", sense), Quantity("variance", COST)
        self.scores = tuple(map(self.score_at, settings.betas))

    def score_at(self, beta: float) -> Score:
        """g at any confidence level, be it one of the run's or not."""
        return _score(beta, self._risk, self.costs.sense)

    @property
    def points_are_exact(self) -> bool:
        """Whether points alone rank solutions. If not, a value is worked out from the elements."""
        return not self.costs.is_rounded

    def coordinates(self, members: Members) -> list[tuple[float, float]]:
        """Each member's place on the axes, as whole numbers where the user's are."""
        if self.points_are_exact:
            points = zip(members.means.tolist(), members.variances.tolist(), strict=True)
            return list(map(self.costs.sums, points))
        if members not in _true_sums:
            solutions = (unpack(bits, self.size) for bits in members.bits)
            _true_sums[members] = list(map(self.coordinates_of, solutions))
        return _true_sums[members]

    def coordinates_of(self, chosen: Flags) -> tuple[float, float]:
        """One solution's place on the axes, from the user's own numbers."""
        return self.costs.totals(np.flatnonzero(chosen))

    def column(self, members: Members, axis: int) -> Floats:
        """All members' coordinates on one axis."""
        if not self.points_are_exact:
            return np.array([place[axis] for place in self.coordinates(members)], np.float64)
        if axis:
            return self.costs.variances.amounts(members.variances)
        return self.costs.sense.signed(self.costs.means.amounts(members.means))

    def value(self, coordinates: tuple[float, float], score: Score) -> float:
        """A score's value at these coordinates."""
        return score.sense.g(*coordinates, score.level.k)

    def value_of(self, members: Members, member: int | None, score: Score) -> float:
        """A member's value; for None, the infinity that stands for no feasible solution."""
        if member is None:
            return score.sense.worst
        if not self.points_are_exact:
            return self.value(self.coordinates(members)[member], score)
        return score.sense.signed(self.costs.cost(members.point(member), score.level.k))

    def value_at_best(self, point: Point, score: Score) -> float:
        """No solution with this point has a better value."""
        # Units are rounded down, so a point's cost errs on the good side.
        cost = self.costs.cost(point, score.level.k)
        return score.sense.signed(cost - _ROUNDING * abs(cost) * self.costs.is_rounded)

    def best_members(self, members: Members, scores: Sequence[Score]) -> tuple[int | None, ...]:
        """For each score, the best feasible member, and of equals the first; None if none is."""
        feasible = np.flatnonzero(members.violations == 0)
        if len(feasible) == 0:
            return (None,) * len(scores)
        k_alphas = _factors(scores)
        if not self.points_are_exact:
            means = self.costs.sense.signed(self.column(members, 0)[feasible])
            deviations = np.sqrt(self.column(members, 1)[feasible])
            return tuple(int(feasible[(means + k * deviations).argmin()]) for k in k_alphas)
        points = members.means[feasible], members.variances[feasible]
        return tuple(feasible[self.costs.cheapest(*points, k_alphas)].tolist())

    def slopes(self, chosen: Flags, score: Score) -> Floats:
        """Roughly how much worse each element makes the value of a solution near this one."""
        instance, deviation = self._instance, math.sqrt(self.coordinates_of(chosen)[1]) or 1.0
        per_variance = score.level.k / (2 * deviation)
        return score.sense.signed(instance.means) + per_variance * instance.variances

    def solution(self, chosen: Flags, score: Score) -> Solution:
        return solution_of(self._instance, chosen, score.level)

    def answer(self, optimum: Optimum, score: Score) -> Answer:
        """What the exact solver knows of this score."""
        return optimum.best(beta=score.level.beta)

    def matches(self, point: Point, value: float, answer: Answer) -> bool:
        """Whether a solution of this point and this value is as good as the answer."""
        if not self.points_are_exact:
            return self.costs.sense.gap(value, answer.cost) == 0
        return excess(self.costs, point, self.costs.point_of(answer.elements), answer.k_alpha) <= 0

    def ranking(self) -> tuple[Floats, float, float]:
        """How kernels rank points by each score: its K_α, and the units of mean and variance."""
        return _factors(self.scores), self.costs.means.float_unit, self.costs.variances.float_unit


@functools.lru_cache(maxsize=256)
def _score(beta: float, risk: str, sense: Sense) -> Score:
    label = alpha_text(beta)
    return Score(f"α {label}", label, sense, level_of(beta, risk))


def _factors(scores: Sequence[Score]) -> Floats:
    return np.array([score.level.k for score in scores])


def hull_layers(members: Members, sums_break_ties: bool, most: int) -> Integers:
    """Layers from 1, by violation first, as under the paper's penalties; 0 beyond `most`."""
    layers = np.zeros(len(members), np.int64)
    done = 0
    for violation in np.unique(members.violations):
        if done >= most:
            break
        group = np.flatnonzero(members.violations == violation)
        if len(group) > 1 and (violation == 0 or sums_break_ties):
            # A front comes sorted, and may have tens of thousands of members.
            if (np.diff(members.means[group]) <= 0).any():
                group = group[np.lexsort((members.variances[group], members.means[group]))]
            found = peeled(members.means[group], members.variances[group], most - done)
        else:
            group = group[: most - done]
            found = np.arange(1, len(group) + 1)
        layers[group] = np.where(found > 0, found + done, 0)
        done += int(found.max())
    return layers


def peeled(means: Integers, variances: Integers, most: int) -> Integers:
    """The layers of points that are sorted by mean, then variance."""
    layers, waiting, corners = (np.zeros(len(means), np.int64) for _ in range(3))
    peel_kernel(means, variances, layers, waiting, corners, most)
    return layers

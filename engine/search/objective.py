"""What a run optimises: each solution's point, and the named scores that are followed over time.

The journal, the trace, conditions, results and panels ask the `Objective` for scores and their
names, so they need not know what a score is. `SumObjective` is the paper's. A user's function has
its own, in `user_code/objective.py`.
"""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...instances import Instance
from ..model.confidence import Level, level_of, one_beta
from ..model.costs.model import CostModel, cost_model_of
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


class Objective(ABC):
    """Points are pairs of integers, both minimised. Coordinates and values are the user's."""

    has_sums: bool
    """Whether points are sums over the elements. Only then are the scores confidence levels."""
    axes: tuple[Quantity, ...]
    """One or two. With one, each point and each pair of coordinates ends in 0."""
    scores: tuple[Score, ...]
    size: int
    searched: Instance
    """The instance that the run's search is given. Its cost model is `costs`."""

    @property
    def costs(self) -> CostModel:
        """The cost model, which gives a solution's point and updates it on a flip."""
        return cost_model_of(self.searched)

    @property
    def layer_noun(self) -> str:
        """What `layers` counts: a hull's `layer`, or a `front` of undominated members."""
        return "layer"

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

    def answer(self, optimum: Optimum, score: Score) -> Answer:
        """What the exact solver knows of this score."""
        return optimum.best(beta=score.level.beta)

    def worded(self, text: str, score: Score) -> str:
        """One of our own texts on sums, such as a reason for a rejection, in these axes' words."""
        return text

    def layers(self, members: Members, sums_break_ties: bool, most: int) -> Integers:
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
                found = self._layers(members.means[group], members.variances[group], most - done)
            else:
                group = group[: most - done]
                found = np.arange(1, len(group) + 1)
            layers[group] = np.where(found > 0, found + done, 0)
            done += int(found.max())
        return layers

    def _layers(self, means: Integers, variances: Integers, most: int) -> Integers:
        return peeled(means, variances, most)

    @abstractmethod
    def score_at(self, alpha: float | None, beta: float | None, name: str | None) -> Score:
        """The score that a user asks for: g at any level, or the objective of this name."""

    @abstractmethod
    def solution(self, members: Members, member: int, score: Score) -> Solution: ...

    @abstractmethod
    def column(self, members: Members, axis: int) -> Floats:
        """All members' coordinates on one axis."""

    @abstractmethod
    def value(self, coordinates: tuple[float, float], score: Score) -> float:
        """A score's value at these coordinates."""

    @abstractmethod
    def value_of(self, members: Members, member: int | None, score: Score) -> float:
        """A member's value; for None, the infinity that stands for no feasible solution."""

    @abstractmethod
    def value_at_best(self, point: Point, score: Score) -> float:
        """No solution with this point has a better value."""

    @abstractmethod
    def best_members(self, members: Members, scores: Sequence[Score]) -> tuple[int | None, ...]:
        """For each score, the best feasible member, and of equals the first; None if none is."""

    @abstractmethod
    def slopes(self, chosen: Flags, score: Score) -> Floats:
        """Roughly how much worse each element makes the value of a solution near this one."""

    @abstractmethod
    def matches(self, point: Point, value: float, answer: Answer) -> bool:
        """Whether a solution of this point and this value is as good as the answer."""

    @abstractmethod
    def ranking(self) -> tuple[Floats, float, float]:
        """How kernels rank points by each score: its K_α, and the units of mean and variance."""


class SumObjective(Objective):
    """The point is a solution's mean and variance, and the scores are g at each level."""

    has_sums = True

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.searched, self._risk, self.size = instance, settings.risk, instance.size
        self.axes = Quantity("mean", self.costs.sense), Quantity("variance", COST)
        self.scores = tuple(_score(beta, self._risk, self.costs.sense) for beta in settings.betas)

    def score_at(self, alpha: float | None, beta: float | None, name: str | None) -> Score:
        if name is not None:
            raise self.searched.error("its objective is g, so give either alpha or beta")
        return _score(one_beta(alpha, beta), self._risk, self.costs.sense)

    def solution(self, members: Members, member: int, score: Score) -> Solution:
        return solution_of(self.searched, unpack(members.bits[member], self.size), score.level)

    def column(self, members: Members, axis: int) -> Floats:
        if not self.points_are_exact:
            return np.array([place[axis] for place in self.coordinates(members)], np.float64)
        if axis:
            return self.costs.variances.amounts(members.variances)
        return self.costs.sense.signed(self.costs.means.amounts(members.means))

    def value(self, coordinates: tuple[float, float], score: Score) -> float:
        return score.sense.g(*coordinates, score.level.k)

    def value_of(self, members: Members, member: int | None, score: Score) -> float:
        if member is None:
            return score.sense.worst
        if not self.points_are_exact:
            return self.value(self.coordinates(members)[member], score)
        return score.sense.signed(self.costs.cost(members.point(member), score.level.k))

    def value_at_best(self, point: Point, score: Score) -> float:
        # Units are rounded down, so a point's cost errs on the good side.
        cost = self.costs.cost(point, score.level.k)
        return score.sense.signed(cost - _ROUNDING * abs(cost) * self.costs.is_rounded)

    def best_members(self, members: Members, scores: Sequence[Score]) -> tuple[int | None, ...]:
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
        instance, deviation = self.searched, math.sqrt(self.coordinates_of(chosen)[1]) or 1.0
        per_variance = score.level.k / (2 * deviation)
        return score.sense.signed(instance.means) + per_variance * instance.variances

    def matches(self, point: Point, value: float, answer: Answer) -> bool:
        if not self.points_are_exact:
            return self.costs.sense.gap(value, answer.cost) == 0
        return excess(self.costs, point, self.costs.point_of(answer.elements), answer.k_alpha) <= 0

    def ranking(self) -> tuple[Floats, float, float]:
        return _factors(self.scores), self.costs.means.float_unit, self.costs.variances.float_unit


@functools.lru_cache(maxsize=256)
def _score(beta: float, risk: str, sense: Sense) -> Score:
    label = alpha_text(beta)
    return Score(f"α {label}", label, sense, level_of(beta, risk))


def _factors(scores: Sequence[Score]) -> Floats:
    return np.array([score.level.k for score in scores])


def peeled(means: Integers, variances: Integers, most: int, are_floats: bool = False) -> Integers:
    """The layers of points that are sorted by mean, then variance."""
    layers, waiting, corners = (np.zeros(len(means), np.int64) for _ in range(3))
    peel_kernel(means, variances, layers, waiting, corners, most, are_floats or None)
    return layers

"""The best solutions and bounds that a solve has so far. Any thread may add to them or read."""

import copy
import math
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from .confidence import RISKS, Level
from .costs.model import UNKNOWN_LEAST, CostModel, cost_model_of
from .geometry import Direction, Line, Point, add_corner, excess, k_ranges, outline
from .optimum import Answer, Corner, Optimum
from .solution import solution_of

Chosen = NDArray[np.bool_]
Minimise = Callable[[Direction], Point]
"""Finds a proven optimum of a linear cost, and adds it to the bounds."""

# Where costs were rounded to integer units, an answer is proven if its true cost exceeds the bound
# by at most this share.
_PROOF_TOLERANCE = 1e-9
_BOUND_MARGIN = 1e-12
_SOLUTIONS = "_corners", "_packed", "_others"
TOO_WIDE = "the costs span too wide a range for 64 bits"


class Others(NamedTuple):
    """A model's variables that are not elements: their values, and their cost or gain."""

    values: dict[str, float]
    cost: float


NO_OTHERS = Others({}, 0)


class Bounds:
    """Solutions bound the optimum from above. Lines in the objective space bound it from below."""

    def __init__(self, instance: Instance, levels: Sequence[Level], risk: str) -> None:
        self.instance, self.betas = instance, tuple(level.beta for level in levels)
        self.cost_model, self.risk = cost_model_of(instance), risk
        self.weights = self.cost_model
        """The name by which plugins know the cost model."""
        self.k_alphas = [level.k for level in levels]
        self.best: list[Point] = []
        """For each β, the point of least g."""
        self.settled: set[int] = set()
        """The indices of the β whose best solution is known to be optimal."""
        self.hull_settled = False
        self.obstacle = ""
        """Why the proof ended early, if it was not for lack of time."""
        self.revision = 0
        self.spares: Sequence[tuple[Chosen, Others]] = ()
        """Feasible choices that count only in an unproven result, so that they break no tie."""
        self._corners: list[Point] = []
        self._packed: dict[Point, bytes] = {}
        self._others: dict[Point, Others] = {}
        self._lines: list[Line] = []
        self._level_bounds = [-math.inf] * len(levels)
        self._lock = threading.RLock()

    def add_solution(self, chosen: Chosen, others: Others = NO_OTHERS) -> Point:
        """Take note of a feasible solution, and return its point."""
        mean, variance = self.cost_model.point(chosen)
        point = (
            mean
            + Fraction(self.cost_model.sense.signed(others.cost)) // self.cost_model.means.unit,
            variance,
        )
        with self._lock:
            leaving = add_corner(self._corners, point)
            if leaving is not None:
                self._packed[point] = np.packbits(chosen).tobytes()
                self._others[point] = others
                for gone in leaving:
                    del self._packed[gone], self._others[gone]
                self.best = [
                    best
                    if best in self._packed and excess(self.cost_model, best, point, k) <= 0
                    else self._least(k)
                    for best, k in zip(
                        self.best or [None] * len(self.betas), self.k_alphas, strict=True
                    )
                ]
                self.revision += 1
        return point

    def add_line(self, line: Line) -> None:
        with self._lock:
            self._lines.append(line)
            self.revision += 1

    def add_level_bound(self, index: int, bound: float) -> None:
        """Note that no solution has a lower g at this β, in the user's scale with gains negated."""
        with self._lock:
            if bound > self._level_bounds[index]:
                self._level_bounds[index] = bound
                self.revision += 1

    def cheapest_point(self, direction: Direction) -> Point:
        with self._lock:
            return min(self._corners, key=direction.value)

    def cheapest_in(self, direction: Direction) -> tuple[Point, Chosen]:
        with self._lock:
            point = self.cheapest_point(direction)
            return point, self._chosen(point)

    def others_at(self, corner: Point) -> Others:
        return self._others[corner]

    def weakest_vertices(self) -> list[Point]:
        """For each β, the point of least g that no line has ruled out."""
        with self._lock:
            vertices = outline(self._lines, self.cost_model.least_mean)
        return [min(vertices, key=lambda v, k=k: self.cost_model.cost(v, k)) for k in self.k_alphas]

    def optimum(self, seconds: float) -> Optimum:
        with self._lock:
            is_open = len(self.settled) < len(self.betas)
            if is_open and self.spares:
                return self._with_spares().optimum(seconds)
            vertices = self.weakest_vertices() if is_open else self.best
            answers = tuple(map(self._answer, range(len(self.betas)), vertices))
            is_whole = self.hull_settled and self._rounding_spares_hull()
            is_rounded = self.hull_settled != is_whole or any(
                index in self.settled and not answer.proven for index, answer in enumerate(answers)
            )
            return Optimum(
                solutions=answers,
                hull=self._hull(),
                hull_proven=is_whole,
                obstacle=self.obstacle or (TOO_WIDE if is_rounded else ""),
                seconds=seconds,
            )

    def _with_spares(self) -> "Bounds":
        twin = copy.copy(self)
        vars(twin).update({name: copy.copy(vars(self)[name]) for name in _SOLUTIONS}, spares=())
        for chosen, others in self.spares:
            twin.add_solution(chosen, others)
        return twin

    def _rounding_spares_hull(self) -> bool:
        """Whether the hull in integer units is also the hull of the user's own numbers.

        A cap only lowers a cost, so it matters only if a corner contains the capped element.
        """
        means, variances = self.cost_model.means, self.cost_model.variances
        if means.is_coarse or variances.is_coarse:
            return False
        capped = means.capped | variances.capped
        if not capped.any() or not any(
            self._chosen(point)[capped].any() for point in self._corners
        ):
            return True
        return means.has_far_cap(variances) or variances.has_far_cap(means)

    def _sums(self, point: Point) -> tuple[float, float]:
        """A corner's mean and variance, from the user's own numbers."""
        if self.cost_model.is_exact:
            return self.cost_model.sums(point)
        return self.cost_model.totals(np.flatnonzero(self._chosen(point)), self._others[point].cost)

    def _least(self, k: float) -> Point:
        first = self._corners[0]
        return min(self._corners, key=lambda corner: excess(self.cost_model, corner, first, k))

    def _chosen(self, point: Point) -> Chosen:
        packed = np.frombuffer(self._packed[point], np.uint8)
        return np.unpackbits(packed, count=self.instance.size).view(np.bool_)

    def _answer(self, index: int, vertex: Point) -> Answer:
        best, settled = self.best[index], index in self.settled
        others = self._others[best]
        level = Level(self.betas[index], self.k_alphas[index])
        solution = solution_of(self.instance, self._chosen(best), level, others.cost)
        bound = self.cost_model.cost(best if settled else vertex, solution.k_alpha)
        bound = -math.inf if not settled and vertex[0] <= UNKNOWN_LEAST else bound
        bound = bound if settled else max(bound, float(self._level_bounds[index]))
        cost = self.cost_model.sense.signed(solution.cost)
        # Relative to the larger term, since a gain's mean and its margin may cancel.
        scale = max(abs(bound), solution.k_alpha * solution.deviation)
        proven = settled and cost <= bound + scale * _PROOF_TOLERANCE
        bound = cost if proven else min(bound - scale * _BOUND_MARGIN, cost)
        lower, upper = sorted(map(self.cost_model.sense.signed, (bound, cost)))
        return Answer(
            **vars(solution),
            lower_bound=lower,
            upper_bound=upper,
            proven=proven,
            values=others.values,
        )

    def _hull(self) -> tuple[Corner, ...]:
        points, cost_model, beta_at = self._corners, self.cost_model, RISKS[self.risk].beta
        sums = list(map(self._sums, points))
        if cost_model.means.capped.any() or cost_model.variances.capped.any():
            points = [cost_model.uncapped(self._chosen(point), point) for point in points]
        return tuple(
            Corner(
                mean=mean,
                variance=variance,
                k_range=k_range,
                beta_range=k_range and (beta_at(k_range[0]), beta_at(k_range[1])),
                _instance=self.instance,
                _packed=self._packed[point],
            )
            for point, (mean, variance), k_range in zip(
                self._corners, sums, _k_ranges(cost_model, points), strict=True
            )
        )


def _k_ranges(cost_model: CostModel, points: list[Point]) -> list[tuple[float, float] | None]:
    """`k_ranges` for capped corners, whose true costs may reorder them or put them inside."""
    corners: list[Point] = []
    for point in points:
        add_corner(corners, point)
    ranges = dict(zip(corners, k_ranges(cost_model, corners), strict=True))
    return [ranges.get(point) for point in points]

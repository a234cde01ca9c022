"""What a solve has found so far. Several threads add to it, and it can answer at any moment."""

import threading
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from .confidence import RISKS, Level
from .geometry import Direction, Line, Point, add_corner, excess, k_ranges, outline
from .optimum import Answer, Corner, Optimum
from .solution import solution_of
from .weights import weights_of

Chosen = NDArray[np.bool_]
Minimise = Callable[[Direction], Point]
"""Finds a proven optimum of a linear cost, and adds it to the bounds."""

# Weights that had to be rounded may cost this much more than their units say, and still be proven.
_PROOF_TOLERANCE = 1e-9
_BOUND_MARGIN = 1e-12


class Bounds:
    """Solutions bound the optimum from above, and lines from below."""

    def __init__(self, instance: Instance, betas: Sequence[float], risk: str) -> None:
        self.instance, self.betas = instance, tuple(betas)
        self.weights, self.risk = weights_of(instance), RISKS[risk]
        self.k_alphas = [self.risk.k(beta) for beta in betas]
        self.best: list[Point] = []
        """For each β, the point of least g."""
        self.settled: set[int] = set()
        """The indices of the β for which nothing better can exist."""
        self.hull_settled = False
        self.revision = 0
        self._corners: list[Point] = []
        self._packed: dict[Point, bytes] = {}
        self._lines: list[Line] = []
        self._lock = threading.RLock()

    def add_solution(self, chosen: Chosen) -> Point:
        """Take note of a feasible solution, and return its point."""
        point = self.weights.point(chosen)
        with self._lock:
            leaving = add_corner(self._corners, point)
            if leaving is not None:
                self._packed[point] = np.packbits(chosen).tobytes()
                for gone in leaving:
                    del self._packed[gone]
                self.best = [
                    best
                    if best in self._packed and excess(self.weights, best, point, k) <= 0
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

    def cheapest_in(self, direction: Direction) -> tuple[Point, Chosen]:
        with self._lock:
            point = min(self._corners, key=direction.value)
            return point, self._chosen(point)

    def weakest_vertices(self) -> list[Point]:
        """For each β, the point of least g that no line has ruled out."""
        with self._lock:
            vertices = outline(self._lines)
        return [min(vertices, key=lambda v, k=k: self.weights.cost(v, k)) for k in self.k_alphas]

    def optimum(self, seconds: float) -> Optimum:
        with self._lock:
            is_open = len(self.settled) < len(self.betas)
            vertices = self.weakest_vertices() if is_open else self.best
            answers = tuple(map(self._answer, range(len(self.betas)), vertices))
            coarse = self.weights.means.is_coarse or self.weights.variances.is_coarse
            return Optimum(
                solutions=answers,
                hull=self._hull(),
                hull_proven=self.hull_settled and not coarse,
                seconds=seconds,
            )

    def _least(self, k: float) -> Point:
        first = self._corners[0]
        return min(self._corners, key=lambda corner: excess(self.weights, corner, first, k))

    def _chosen(self, point: Point) -> Chosen:
        packed = np.frombuffer(self._packed[point], np.uint8)
        return np.unpackbits(packed, count=self.instance.size).view(np.bool_)

    def _answer(self, index: int, vertex: Point) -> Answer:
        best, settled = self.best[index], index in self.settled
        level = Level(self.betas[index], self.k_alphas[index])
        solution = solution_of(self.instance, self._chosen(best), level)
        bound = self.weights.cost(best if settled else vertex, solution.k_alpha)
        proven = settled and solution.cost <= bound * (1 + _PROOF_TOLERANCE)
        bound = solution.cost if proven else min(bound * (1 - _BOUND_MARGIN), solution.cost)
        return Answer(**vars(solution), lower_bound=bound, proven=proven)

    def _hull(self) -> tuple[Corner, ...]:
        points, weights, beta_at = self._corners, self.weights, self.risk.beta
        return tuple(
            Corner(
                mean=weights.means.amount(point[0]),
                variance=weights.variances.amount(point[1]),
                k_range=k_range,
                beta_range=k_range and (beta_at(k_range[0]), beta_at(k_range[1])),
                _instance=self.instance,
                _packed=self._packed[point],
            )
            for point, k_range in zip(points, k_ranges(weights, points), strict=True)
        )

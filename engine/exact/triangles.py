"""The search over directions.

Between the optima of two directions, the hull lies in the triangle that their supporting lines
form. g is concave, so a triangle whose apex is no better than the best solution holds nothing
better, and is never opened unless the whole hull is wanted.
"""

from collections import deque
from typing import NamedTuple

from ..model.bounds import Bounds, Minimise
from ..model.geometry import (
    MEAN_ONLY,
    VARIANCE_ONLY,
    Direction,
    Line,
    Point,
    crossing,
    excess,
    normal,
    tangent,
)


class Support(NamedTuple):
    line: Line
    point: Point


class Triangle(NamedTuple):
    left: Support
    right: Support
    apex: Point
    stalled: bool
    """Whether the direction that made this triangle found no new point."""


class TriangleSearch:
    def __init__(self, bounds: Bounds, minimise: Minimise) -> None:
        self._bounds, self._minimise = bounds, minimise
        self._promising: list[Triangle] = []
        self._shelved: deque[Triangle] = deque()

    def settle_betas(self) -> None:
        bounds = self._bounds
        self._promising = _between(self._support(MEAN_ONLY), self._support(VARIANCE_ONLY), False)
        while (choice := self._most_promising()) is not None:
            triangle, index = choice
            direction = tangent(bounds.weights, triangle.apex, bounds.k_alphas[index])
            # g's own tangent closes in far faster than the chord does, but only a chord can end it.
            if triangle.stalled or not _is_inside(triangle.left, direction, triangle.right):
                direction = normal(triangle.left.point, triangle.right.point)
            self._promising.remove(triangle)
            self._promising += self._split(triangle, direction)

    def settle_hull(self) -> None:
        while self._shelved:
            triangle = self._shelved.popleft()
            self._shelved += self._split(
                triangle, normal(triangle.left.point, triangle.right.point)
            )
        self._bounds.hull_settled = True

    def _most_promising(self) -> tuple[Triangle, int] | None:
        """The triangle and the β with the most to gain. Settles each β that has nothing."""
        bounds = self._bounds
        choice, most = None, 0.0
        promising, open_betas = [], set()
        for triangle in self._promising:
            gains = {
                index: gain
                for index, (best, k) in enumerate(zip(bounds.best, bounds.k_alphas, strict=True))
                if (gain := excess(bounds.weights, best, triangle.apex, k)) > 0
            }
            (promising if gains else self._shelved).append(triangle)
            open_betas.update(gains)
            for index, gain in gains.items():
                if gain > most:
                    choice, most = (triangle, index), gain
        self._promising = promising
        bounds.settled = bounds.settled | set(range(len(bounds.betas))) - open_betas
        return choice

    def _support(self, direction: Direction) -> Support:
        point = self._minimise(direction)
        line = Line(direction, direction.value(point))
        self._bounds.add_line(line)
        return Support(line, point)

    def _split(self, triangle: Triangle, direction: Direction) -> list[Triangle]:
        left, middle, right = triangle.left, self._support(direction), triangle.right
        stalled = middle.point in (left.point, right.point)
        return _between(left, middle, stalled) + _between(middle, right, stalled)


def _is_inside(left: Support, direction: Direction, right: Support) -> bool:
    return left.line.direction.precedes(direction) and direction.precedes(right.line.direction)


def _between(left: Support, right: Support, stalled: bool) -> list[Triangle]:
    """The triangle between two supports, unless it is flat."""
    chord = normal(left.point, right.point)
    if min(chord) <= 0 or not _is_inside(left, chord, right):
        return []
    return [Triangle(left, right, crossing(left.line, right.line), stalled)]

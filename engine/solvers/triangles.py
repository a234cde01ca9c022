"""The search over directions.

Between the optima of two directions, the hull lies in the triangle that their supporting lines
form. g is concave, so a triangle whose apex is no better than the best solution holds nothing
better, and is never opened unless the whole hull is wanted.
"""

import math
from collections import deque
from typing import NamedTuple

from ..model import geometry
from ..model.bounds import Bounds, Minimise

Gains = dict[int, float]
"""How much better than the best so far a triangle's apex is, by the index of a β."""

_FALSE_POSITIONS = 3
_STEPS = 4096
# An apex is measured in this many parts of a unit. Rounded down to whole units, it would keep many
# empty triangles open.
_PARTS = 2**32


class Support(NamedTuple):
    """An optimum of one direction, and the supporting line through it."""

    line: geometry.Line
    point: geometry.Point


class Triangle(NamedTuple):
    left: Support
    right: Support
    apex: geometry.Point
    """Where the two lines cross, in parts of a unit."""
    stalled: bool
    """Whether the direction that made this triangle found no new point."""


class TriangleSearch:
    def __init__(self, bounds: Bounds, minimise: Minimise) -> None:
        self._bounds, self._minimise = bounds, minimise
        self._least_mean: Support | None = None
        self._promising: list[Triangle] = []
        self._postponed: deque[Triangle] = deque()

    def settle_betas(self) -> None:
        bounds = self._bounds
        self._least_mean = self._support(geometry.MEAN_ONLY)
        is_certain = self._least_mean.point[1] == 0
        bounds.settled = bounds.settled | {
            index for index, k in enumerate(bounds.k_alphas) if k == 0 or is_certain
        }
        if len(bounds.settled) == len(bounds.betas):
            return
        self._promising = self._first_triangle()
        while (choice := self._most_promising()) is not None:
            triangle, gains = choice
            direction = self._closing_direction(triangle, gains)
            # Rounding can spoil that direction, and a chord always ends the search.
            if triangle.stalled or not _is_inside(triangle.left, direction, triangle.right):
                direction = geometry.normal(triangle.left.point, triangle.right.point)
            self._promising.remove(triangle)
            self._promising += self._split(triangle, direction)

    def settle_hull(self) -> None:
        """Open every triangle that is left. Call `settle_betas` first."""
        self._postponed += self._first_triangle()
        while self._postponed:
            triangle = self._postponed.popleft()
            chord = geometry.normal(triangle.left.point, triangle.right.point)
            self._postponed += self._split(triangle, chord)
        self._bounds.hull_settled = True

    def _first_triangle(self) -> list[Triangle]:
        """The triangle between the least mean and the least variance; empty on a second call."""
        left, self._least_mean = self._least_mean, None
        if left is None or left.point[1] == 0:
            return []
        return _between(left, self._support(geometry.VARIANCE_ONLY), False)

    def _most_promising(self) -> tuple[Triangle, Gains] | None:
        """The triangle that may hold the largest gain. Settles each β that no triangle helps."""
        bounds = self._bounds
        choice, most = None, 0.0
        promising, open_betas = [], set()
        levels = list(enumerate(zip(map(_in_parts, bounds.best), bounds.k_alphas, strict=True)))
        for triangle in self._promising:
            gains = {
                index: gain
                for index, (best, k) in levels
                if index not in bounds.settled
                and (gain := geometry.excess(bounds.cost_model, best, triangle.apex, k, _PARTS)) > 0
            }
            (promising if gains else self._postponed).append(triangle)
            open_betas.update(gains)
            if (gain := max(gains.values(), default=0)) > most:
                choice, most = (triangle, gains), gain
        self._promising = promising
        bounds.settled = bounds.settled | set(range(len(bounds.betas))) - open_betas
        return choice

    def _closing_direction(self, triangle: Triangle, gains: Gains) -> geometry.Direction:
        """The direction of a line that cuts off the tip in which g is below the best at some level.

        If that direction finds nothing in the tip, the triangle is closed for all levels at once.
        """
        ends = []
        for end in map(_in_parts, (triangle.left.point, triangle.right.point)):
            part = max(self._part_below(triangle.apex, end, *level) for level in gains.items())
            steps = min(math.ceil(part * _STEPS) + 1, _STEPS)
            ends.append(
                [a * (_STEPS - steps) + b * steps for a, b in zip(triangle.apex, end, strict=True)]
            )
        # The next direction is computed from this one, so the integers would grow without limit.
        per_mean, per_variance = geometry.normal(*ends)
        spare = max(0, min(per_mean.bit_length(), per_variance.bit_length()) - 64)
        return geometry.Direction(per_mean >> spare, per_variance >> spare)

    def _part_below(
        self, apex: geometry.Point, end: geometry.Point, index: int, gain: float
    ) -> float:
        """On at most this part of the way from the apex to the end, g is below the best.

        g is concave, so each step of the false position stays on the safe side.
        """
        cost_model, k, part = self._bounds.cost_model, self._bounds.k_alphas[index], 1.0
        to_mean, to_variance = end[0] - apex[0], end[1] - apex[1]
        for _ in range(_FALSE_POSITIONS):
            # In floats the step can overshoot the end, whose variance may be 0.
            point = apex[0] + int(part * to_mean), max(0, apex[1] + int(part * to_variance))
            if (rise := geometry.excess(cost_model, point, apex, k, _PARTS)) <= gain:
                break
            part *= gain / rise
        return part

    def _support(self, direction: geometry.Direction) -> Support:
        point = self._minimise(direction)
        line = geometry.Line(direction, direction.value(point))
        self._bounds.add_line(line)
        return Support(line, point)

    def _split(self, triangle: Triangle, direction: geometry.Direction) -> list[Triangle]:
        left, middle, right = triangle.left, self._support(direction), triangle.right
        stalled = middle.point in (left.point, right.point)
        return _between(left, middle, stalled) + _between(middle, right, stalled)


def _is_inside(left: Support, direction: geometry.Direction, right: Support) -> bool:
    return left.line.direction.precedes(direction) and direction.precedes(right.line.direction)


def _between(left: Support, right: Support, stalled: bool) -> list[Triangle]:
    """The triangle between two supports, unless it is flat."""
    chord = geometry.normal(left.point, right.point)
    if min(chord) <= 0 or not _is_inside(left, chord, right):
        return []
    lines = (geometry.Line(line.direction, line.least * _PARTS) for line in (left.line, right.line))
    return [Triangle(left, right, geometry.crossing(*lines), stalled)]


def _in_parts(point: geometry.Point) -> geometry.Point:
    return point[0] * _PARTS, point[1] * _PARTS

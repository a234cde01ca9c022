"""The few directions whose bounds, taken together, bound every level closely."""

from ...model.bounds import Bounds
from ...model.geometry import MEAN_ONLY, VARIANCE_ONLY, Direction, Line, outline, tangent

_MOST_DIRECTIONS = 12


def steepest_direction(bounds: Bounds, least_variance: int) -> Direction:
    """At no solution, and for no level, does g weigh the variance more than this does."""
    return tangent(bounds.weights, (0, least_variance), max(bounds.k_alphas))


def covering_directions(bounds: Bounds, least_variance: int, tolerance: float) -> list[Direction]:
    """If the best known solutions were optimal, these would show it to within the tolerance.

    They lie between the mean alone and the steepest direction.
    """
    weights, floor = bounds.weights, Line(VARIANCE_ONLY, least_variance)
    levels = list(zip(bounds.best, bounds.k_alphas, strict=True))

    def line_of(direction: Direction) -> Line:
        return Line(direction, direction.value(bounds.cheapest_in(direction)[0]))

    def worst(lines: list[Line]) -> tuple[float, Direction]:
        """The widest gap that these lines leave, and the direction that would narrow it."""
        vertices = outline([floor, *lines], 0)
        gaps = []
        for best, k in levels:
            vertex = min(vertices, key=lambda vertex, k=k: weights.cost(vertex, k))
            gap = 1 - weights.cost(vertex, k) / cost if (cost := weights.cost(best, k)) else 0
            gaps.append((gap, tangent(weights, (0, max(vertex[1], least_variance)), k)))
        return max(gaps)

    ends = dict.fromkeys([MEAN_ONLY, steepest_direction(bounds, least_variance)])
    lines = list(map(line_of, ends))
    while len(lines) < _MOST_DIRECTIONS:
        gap, direction = worst(lines)
        if gap <= tolerance or line_of(direction) in lines:
            break
        lines.append(line_of(direction))
    for line in list(lines):
        others = [other for other in lines if other != line]
        if others and worst(others)[0] <= tolerance:
            lines = others
    return [line.direction for line in lines]

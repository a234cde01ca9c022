"""The shortest route under a linear cost. It loads no kernel, and HiGHS only if it must."""

import numpy as np

from ...model.bounds import Bounds, Minimise
from ...model.clock import Clock
from ...model.geometry import MEAN_ONLY, VARIANCE_ONLY, Direction, Line, Point
from .first_route import first_route
from .walks import Layers, Walks

# However short the time limit, an answer needs one route.
_FIRST_ROUTE_SECONDS = 2.0


def minimiser(bounds: Bounds, clock: Clock) -> Minimise:
    instance, layers = bounds.instance, Layers(bounds.instance)
    chosen = np.zeros(instance.size, np.bool_)
    chosen[first_route(instance, layers, max(clock.left, _FIRST_ROUTE_SECONDS))] = True
    bounds.add_solution(chosen)

    def relax(direction: Direction) -> tuple[Walks, Point | None]:
        """The shortest walk is the optimum if it is a route, and a bound in any case."""
        walks = Walks(layers.layered, bounds.weights, direction)
        walk = walks.shortest()
        assert walk is not None, "the first route is a walk"
        if layers.is_route(walk):
            return walks, bounds.add_solution(layers.chosen(walk))
        bounds.add_line(Line(direction, sum(walks.exact_costs(walk))))
        return walks, None

    def minimise(direction: Direction) -> Point:
        clock.check()
        walks, optimum = relax(direction)
        if optimum is not None:
            return optimum
        from .program import better_routes

        if direction == MEAN_ONLY:
            # The program may use all the time, and one line alone is a weak bound.
            relax(VARIANCE_ONLY)
        best, _ = bounds.cheapest_in(direction)
        for route in better_routes(layers, walks, direction.value(best), clock):
            best = bounds.add_solution(layers.chosen(route))
        return best

    return minimise

"""The shortest route under a linear cost. It loads no kernel, and HiGHS only if it must."""

import math
from dataclasses import replace

import numpy as np

from ....instances import InputError
from ....instances.model.problems.route import travelled
from ...model.bounds import Bounds, Chosen
from ...model.clock import Clock
from ...model.costs.independent import independent_twin
from ...model.geometry import VARIANCE_ONLY, Direction, Line, Point, tangent
from ..relaxation import Cheapest, Fixed, Floats, Relaxation
from .negotiation import first_route, negotiated_route
from .network import Layers, Network, Walks

# However short the time limit, an answer needs one route.
_FIRST_ROUTE_SECONDS = 2.0
_MOST_ROUNDS = 30
_ROUNDING = 1e-15


class RouteSolver:
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self._bounds, self._clock, self._layers = bounds, clock, Layers(bounds.instance)
        self._are_levels_bounded = False
        self._add(first_route(bounds.instance, self._layers, max(clock.left, _FIRST_ROUTE_SECONDS)))

    def __call__(self, direction: Direction) -> Point:
        walks, optimum = self._bound_by_walk(direction)
        if optimum is not None:
            return optimum
        self._bound_levels()
        best, _ = self._bounds.cheapest_in(direction)
        from .program import better_routes

        for route in better_routes(self._layers, walks, direction.value(best), self._clock):
            best = self._add(self._layers.edges_of(route))
        return best

    def _bound_by_walk(self, direction: Direction) -> tuple[Walks, Point | None]:
        """Add the shortest walk as a bound. Returns the optimum too, if that walk is a route."""
        self._clock.check()
        bounds, layers = self._bounds, self._layers
        walks = Walks(layers.layered, bounds.cost_model, direction)
        walk = walks.shortest()
        assert walk is not None, "the first route is a walk"
        bounds.add_line(Line(direction, sum(walks.exact_costs(walk))))
        if layers.is_route(walk):
            return walks, self._add(layers.edges_of(walk))
        costs = direction.costs(bounds.cost_model)[layers.network.edges]
        if edges := negotiated_route(layers.network, layers.chains, costs, self._clock):
            self._add(edges)
        return walks, None

    def _bound_levels(self) -> None:
        """One integer program may use up the time, so each level first gets a route and a bound."""
        if not self._are_levels_bounded:
            self._are_levels_bounded, bounds = True, self._bounds
            for index, k_alpha in enumerate(bounds.k_alphas):
                self._bound_by_walk(tangent(bounds.cost_model, bounds.best[index], k_alpha))
            self._bound_by_walk(VARIANCE_ONLY)

    def _add(self, edges: list[int]) -> Point:
        chosen = np.zeros(self._bounds.instance.size, np.bool_)
        chosen[edges] = True
        return self._bounds.add_solution(chosen)


class ShortestWalk(Relaxation):
    """The shortest walk under costs of either sign, as a bound on routes.

    Dijkstra's algorithm needs costs of at least 0. Node potentials, as in Johnson's algorithm, make
    most negative costs vanish. Any that remain are raised to 0 and added to the bound, as if a
    route could collect them all.
    """

    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        super().__init__(bounds, clock)
        self._instance = independent_twin(bounds.instance)
        self._whole = Layers(self._instance)
        self._latest: tuple[bytes, Layers | None] = b"", None

    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        if (layers := self._layers(fixed)) is None:
            return Cheapest(math.inf)
        network, edge_costs = layers.layered, np.where(fixed.free, costs, 0.0)
        constant = float(costs @ fixed.included)
        if not self._instance.data["directed"]:
            # Potentials cannot help here: a negative edge is a negative cycle of two arcs.
            constant, edge_costs = constant + edge_costs.clip(max=0).sum(), edge_costs.clip(min=0)
        edge_costs[fixed.excluded] = math.inf
        arc_costs = edge_costs[network.edges]
        if arc_costs.min(initial=0) < 0:
            potentials, shift = _potentials(layers.network, edge_costs)
            potentials = np.tile(potentials, network.nodes // len(potentials))
            arc_costs = arc_costs + potentials[network.tails] - potentials[network.heads]
            arc_costs, constant = arc_costs.clip(min=0), constant + shift
        if (walk := network.path(network.start, network.end, arc_costs)) is None:
            return Cheapest(math.inf)
        length = float(arc_costs[walk].sum())

        def reduced_costs() -> Floats:
            through = network.distances_from(network.start, arc_costs)[network.tails] + arc_costs
            through += network.distances_to(network.end, arc_costs)[network.heads]
            least = np.full(len(costs), math.inf)
            np.minimum.at(least, network.edges, through)
            return (least * (1 - _ROUNDING * network.nodes) - length).clip(min=0)

        amounts = np.bincount(network.edges[walk], minlength=len(costs)).astype(np.float64)
        return Cheapest(constant + length, amounts, reduced_costs=reduced_costs)

    def offer(self, chosen: Chosen) -> None:
        if travelled(self._instance, np.flatnonzero(chosen).tolist()) is not None:
            self.bounds.add_solution(chosen)

    def _layers(self, fixed: Fixed) -> Layers | None:
        """The network whose walks pass the included legs; None if plainly no route does."""
        if fixed.included.sum() == len(self._instance.included):
            return self._whole
        if (key := np.packbits(fixed).tobytes()) != self._latest[0]:
            included, excluded = (np.flatnonzero(flags).tolist() for flags in fixed)
            try:
                layers = Layers(replace(self._instance, included=included, excluded=excluded))
            except InputError:
                layers = None
            self._latest = key, layers
        return self._latest[1]


def _potentials(network: Network, edge_costs: Floats) -> tuple[Floats, float]:
    """Potentials from a few rounds of Bellman-Ford, and what a route costs at least besides its
    reduced costs once those are raised to 0."""
    costs, potentials = edge_costs[network.edges], np.zeros(network.nodes)
    best, least_loss = potentials, math.inf
    for _ in range(_MOST_ROUNDS):
        reached = potentials[network.tails] + costs
        arcs = np.flatnonzero(reached < potentials[network.heads])
        # Around a negative cycle the potentials fall for ever, so the best round is kept.
        loss = float((potentials[network.heads[arcs]] - reached[arcs]).sum())
        if loss < least_loss:
            best, least_loss = potentials, loss
        if len(arcs) == 0:
            break
        potentials = potentials.copy()
        np.minimum.at(potentials, network.heads[arcs], reached[arcs])
    return best, float(best[network.end] - best[network.start]) - least_loss

"""Linear optima and relaxations of cardinality and the spanning tree, by the greedy algorithm.

The optima, by selection and by Kruskal's algorithm, are exact in every comparison.
"""

import bisect
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.model.graphs import component_sizes
from ..model.bounds import Bounds, Chosen, Minimise
from ..model.clock import Clock
from ..model.costs.model import CostModel
from ..model.geometry import MEAN_ONLY, Direction, Point
from .relaxation import Cheapest, Fixed, Floats, QuadraticSearch, Relaxation

_RELATIVE_ERROR = 1e-14
_MOST_COUNTED_ITEMS = 3000


def selection(bounds: Bounds, clock: Clock) -> Minimise:
    instance = bounds.instance
    means, variances = bounds.cost_model.means, bounds.cost_model.variances
    fewest = max(instance.k or 0, len(instance.included))
    most = instance.size - len(instance.excluded)

    def choose(direction: Direction) -> Chosen:
        def cost(item: int) -> int:
            return direction.value((int(means.counts[item]), int(variances.counts[item])))

        order, chosen = _sorted_with_forced(bounds, direction), np.zeros(instance.size, np.bool_)
        # Beyond k, each item of negative cost is taken too.
        chosen[order[: bisect.bisect_left(order, 0, fewest, most, key=cost)]] = True
        return chosen

    return _minimiser(bounds, clock, choose)


def kruskal(bounds: Bounds, clock: Clock) -> Minimise:
    forest_of = spanning_forests(bounds.instance)

    def choose(direction: Direction) -> Chosen:
        chosen = forest_of(_sorted_with_forced(bounds, direction))
        chosen[list(bounds.instance.included)] = True
        return chosen

    return _minimiser(bounds, clock, choose)


class CountRelaxation(Relaxation):
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        super().__init__(bounds, clock)
        self._fewest = bounds.instance.k or 0
        self.quadratic_search = count_search(bounds.instance, self._fewest, bounds.instance.size)

    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        return cheapest_items(costs, fixed, self._fewest, len(costs))

    def offer(self, chosen: Chosen) -> None:
        if chosen.sum() >= self._fewest:
            self.bounds.add_solution(chosen)


class Kruskal(Relaxation):
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        super().__init__(bounds, clock)
        self._forest_of = spanning_forests(bounds.instance)

    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        keys = np.where(fixed.free, costs, np.where(fixed.included, -math.inf, math.inf))
        tree = self._forest_of(np.argsort(keys))
        if (tree & fixed.excluded).any():
            return Cheapest(math.inf)
        chosen = tree | (keys < 0)
        # An edge that is added saves at most the cost of the tree's dearest edge.
        dearest = keys[tree].max(initial=0)
        cost = float(costs @ chosen)
        return Cheapest(cost, chosen * 1.0, reduced_costs=lambda: costs - costs.clip(0, dearest))

    def offer(self, chosen: Chosen) -> None:
        instance = self.bounds.instance
        if len(component_sizes(len(instance.labels), instance.edges[chosen])) == 1:
            self.bounds.add_solution(chosen)


def cheapest_items(costs: Floats, fixed: Fixed, fewest: int, most: int) -> Cheapest:
    free, chosen = np.flatnonzero(fixed.free), fixed.included.copy()
    taken, gainful = int(chosen.sum()), int((costs[free] < 0).sum())
    count = min(max(gainful, fewest - taken), most - taken)
    if not 0 <= count <= len(free):
        return Cheapest(math.inf)
    # The dual value of the count: the cost of the last item taken, or of the first left out.
    order, dual = free, 0.0
    if len(free):
        order = free[np.argpartition(costs[free], [max(count - 1, 0), min(count, len(free) - 1)])]
    if count != gainful:
        dual = costs[order[count - 1 if count > gainful else count]]
    chosen[order[:count]] = True
    return Cheapest(float(costs @ chosen), chosen * 1.0, reduced_costs=lambda: costs - dual)


def count_search(
    instance: Instance, fewest: int, most: int
) -> Callable[[Floats], QuadraticSearch] | None:
    """A count's `quadratic_search`, or None if there are too many items for a dense matrix."""

    def build(factors: Floats) -> QuadraticSearch:
        from .counting import CountSearch

        return CountSearch(fewest, most, factors)

    return build if instance.size <= _MOST_COUNTED_ITEMS else None


def spanning_forests(instance: Instance) -> Callable[[NDArray[np.int64]], Chosen]:
    """Kruskal's algorithm, as a function of the order in which it tries the edges."""
    # Each edge becomes a node, with two halves that lead to its ends. So parallel edges stay apart,
    # and scipy gets its weights already sorted, which spares it most of its work.
    edges, size = instance.size, instance.size + len(instance.labels)
    ends = (instance.edges + edges).astype(np.int32)
    starts = (2 * np.arange(size + 1).clip(max=edges)).astype(np.int32)

    def forest_of(order: NDArray[np.int64]) -> Chosen:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import minimum_spanning_tree

        halves = np.arange(1.0, 2 * edges + 1), ends.take(order, axis=0).ravel(), starts
        tree = minimum_spanning_tree(csr_array(halves, (size, size)))
        chosen = np.zeros(edges, np.bool_)
        chosen[order] = np.diff(tree.indptr[: edges + 1]) == 2
        return chosen

    return forest_of


def sorted_by_cost(cost_model: CostModel, direction: Direction) -> NDArray[np.int64]:
    """The elements by rising cost. Floats sort them, and exact integers sort near ties."""
    costs = direction.costs(cost_model)
    order = np.argsort(costs)
    costs, means, variances = costs[order], cost_model.means.counts, cost_model.variances.counts
    # A negative mean may cancel a variance, so the error bound comes from the terms, not their sum.
    gains = direction.per_mean / direction.scale * means[order].clip(max=0)
    error_bound = _RELATIVE_ERROR * (costs - 2 * gains)
    highest = np.maximum.accumulate(costs + error_bound)
    lowest = np.minimum.accumulate((costs - error_bound)[::-1])[::-1]
    close = np.flatnonzero(highest[:-1] >= lowest[1:])
    run_of = np.cumsum(np.diff(close, prepend=-2) > 1)
    one, other = order[close], order[close + 1]
    differs = (means[one] != means[other]) & bool(direction.per_mean)
    differs |= (variances[one] != variances[other]) & bool(direction.per_variance)
    uncertain = close[np.isin(run_of, run_of[differs])]
    places = np.union1d(uncertain, uncertain + 1)
    elements = order[places]
    points = zip(means[elements].tolist(), variances[elements].tolist(), strict=True)
    values = list(map(direction.value, points))
    order[places] = elements[sorted(range(len(values)), key=values.__getitem__)]
    return order


def _sorted_with_forced(bounds: Bounds, direction: Direction) -> NDArray[np.int64]:
    """The included elements, then the free ones by rising cost, then the excluded."""
    order, instance = sorted_by_cost(bounds.cost_model, direction), bounds.instance
    included, excluded = (np.array(own, np.int64) for own in (instance.included, instance.excluded))
    return np.r_[included, order[~np.isin(order, np.r_[included, excluded])], excluded]


def _minimiser(bounds: Bounds, clock: Clock, choose: Callable[[Direction], Chosen]) -> Minimise:
    def minimise(direction: Direction) -> Point:
        clock.check()
        return bounds.add_solution(choose(direction))

    bounds.add_solution(choose(MEAN_ONLY))
    return minimise

"""One direction's costs, and what the bounds know in that direction."""

import math
from fractions import Fraction

import numpy as np

from .....instances.model.problems.linear_data import as_fraction, constant_values
from ....model.bounds import NO_OTHERS, Bounds, Others
from ....model.geometry import Direction, Line, Point
from ...highs import Flags, Floats
from .checked import Checked, Found

_PROOF_TOLERANCE = 1e-9


class Solutions:
    """The solutions in the bounds, each with its other variables as an array."""

    def __init__(self, bounds: Bounds, model: Checked) -> None:
        self.bounds, self.model = bounds, model
        self._others: dict[bytes, Floats] = {}
        self._constants = NO_OTHERS
        if (fixed := constant_values(model.instance.data, model.instance.size)) is not None:
            values = zip(model.instance.data["other_labels"].tolist(), fixed.tolist(), strict=True)
            # Their cost is part of the instance's fixed cost.
            self._constants = Others(dict(values), 0)

    def add(self, found: Found | None) -> None:
        if found is None:
            return
        others = self._constants
        if (declared := self.model.others) is not None:
            values = dict(zip(declared.other_labels.tolist(), found.others.tolist(), strict=True))
            others = Others(values, found.other_cost)
            self._others[np.packbits(found.chosen).tobytes()] = found.others
        self.bounds.add_solution(found.chosen, others)

    def keep_spare(self, choices: list[Flags]) -> None:
        self.bounds.spares = [(chosen, self._constants) for chosen in choices]

    def cheapest_in(self, direction: Direction) -> tuple[Point, Found]:
        point, chosen = self.bounds.cheapest_in(direction)
        return point, Found(chosen, self._others.get(np.packbits(chosen).tobytes(), np.zeros(0)))


class LinearObjective:
    """One direction's costs as floats. All amounts are in the scale of `costs`."""

    def __init__(self, solutions: Solutions, direction: Direction) -> None:
        self.direction, self._solutions = direction, solutions
        cost_model, others = solutions.bounds.cost_model, solutions.model.others
        per_mean, per_variance = (part / direction.scale for part in direction)
        self.costs = direction.costs(cost_model)
        """The costs of the elements, and then those of the other variables."""
        if others is not None:
            per_unit = cost_model.sense.sign * per_mean / cost_model.means.float_unit
            self.costs = np.append(self.costs, per_unit * others.other_costs)
        self.least_saving = 0.0 if others else math.gcd(*direction) / direction.scale
        """Two solutions cost the same, or differ by this much."""
        means, variances = cost_model.means.counts, cost_model.variances.counts
        sizes = per_mean * np.abs(means) + per_variance * variances
        sizes = np.append(sizes, np.abs(self.costs[len(sizes) :]))
        self._smallest = float(sizes[sizes > 0].min(initial=sizes.max()))

    def exact_costs(self) -> list[Fraction]:
        """The costs of the elements and the other variables, as `Direction.value` counts them."""
        cost_model, others = self._solutions.bounds.cost_model, self._solutions.model.others
        means, variances = cost_model.means.counts.tolist(), cost_model.variances.counts.tolist()
        per_unit = cost_model.sense.sign * self.direction.per_mean / cost_model.means.unit
        rest = [] if others is None else others.other_costs.tolist()
        own = [Fraction(self.direction.value(each)) for each in zip(means, variances, strict=True)]
        return own + [per_unit * as_fraction(cost) for cost in rest]

    @property
    def best(self) -> tuple[Point, Found]:
        return self._solutions.cheapest_in(self.direction)

    def tolerance(self, point: Point) -> float:
        """The most that the optimum may save on this point, for the point to count as proven."""
        (per_mean, per_variance), scale = self.direction, self.direction.scale
        size = max(abs(per_mean * point[0]), per_variance * point[1]) / scale
        return max(_PROOF_TOLERANCE * size or 1e-6 * self._smallest, 0.9 * self.least_saving)

    def negligible(self, point: Point, error_bound: float) -> float:
        """The search ends once the most that could be saved is no more than this."""
        return min(self.tolerance(point), max(3 * error_bound, 0.9 * self.least_saving))

    def difference(self, point: Point, other: Point) -> float:
        return (self.direction.value(point) - self.direction.value(other)) / self.direction.scale

    def add_bound(self, point: Point, saving: float) -> None:
        """No solution is cheaper than this point by more than `saving`."""
        if saving < math.inf:
            below = math.ceil(Fraction(max(saving, 0)) * self.direction.scale)
            line = Line(self.direction, self.direction.value(point) - below)
            self._solutions.bounds.add_line(line)

"""A model's linear relaxation under any costs, with its solutions checked exactly."""

import math

import numpy as np

from ....model.bounds import Bounds, Chosen
from ....model.clock import Clock
from ....model.rules.uncertain import uncertain_rules, under_risk
from ...greedy.linear_optimum import cheapest_items
from ...highs.linear_program import LinearRelaxation
from ...relaxation import Cheapest, Fixed, Floats
from .checked import Checked
from .objective import Solutions


class RuleRelaxation(LinearRelaxation):
    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        model = self._model = Checked(under_risk(bounds.instance, bounds.risk))
        self._solutions = Solutions(bounds, model)
        other_costs = np.zeros(0) if model.others is None else model.others.other_costs
        super().__init__(bounds, clock, model.program, bounds.cost_model.sense.signed(other_costs))
        self.count = _count_of(model)
        self.is_integral = self.count is not None

    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        if self.count is None:
            return super().cheapest(costs, per_mean, fixed)
        return cheapest_items(costs, fixed, *self.count)

    def offer(self, chosen: Chosen) -> None:
        self._solutions.add(self._model.found(chosen.astype(np.float64), self.clock))


def _count_of(model: Checked) -> tuple[int, int] | None:
    """The fewest and the most elements, if each rule gives all of them one coefficient."""
    rules, size = model.rules, model.instance.size
    is_plain = model.others is None and not uncertain_rules(model.instance)
    if not is_plain or (np.diff(rules.given.starts) != size).any():
        return None
    fewest, most = 0, size
    rows = rules.coefficients.reshape(-1, size)
    for row, lower, upper in zip(rows, rules.lower, rules.upper, strict=True):
        # In a rule's own largest unit, equal coefficients are 1 or −1.
        if abs(row[0]) != 1 or (row != row[0]).any():
            return None
        lower, upper = sorted((row[0] * lower, row[0] * upper))
        fewest, most = max(fewest, lower), min(most, upper)
    return math.ceil(fewest), math.floor(most)

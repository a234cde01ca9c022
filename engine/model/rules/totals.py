"""What a choice makes of each rule: the total, its deviation, and the chance of holding."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances import Instance
from ....instances.model.content import Floats
from ....instances.model.problems import linear_data
from ..confidence import DEFAULT_RISK, RISKS
from .uncertain import uncertain_rules
from .whole import per_rule, whole_rules

_TOLERANCE = 1e-9
"""A rule with variables that are not 0/1 holds to this share of its terms."""


class RuleTotal(NamedTuple):
    """One rule, for one choice."""

    rule: str
    total: float
    """The mean of the total, where that is uncertain."""
    deviation: float
    lower: float
    upper: float
    """Infinite where the rule has no such bound."""
    required: float | None
    """The probability with which the rule must hold; None for a plain rule."""
    k: float
    """The factor of the deviation at that probability; 0 for a plain rule."""
    chance: float
    """The chance that the rule holds. Under `cantelli`, the least of any distribution."""
    holds: bool
    """Whether the choice keeps the rule as it was asked."""

    @property
    def limit(self) -> float:
        return self.upper if self.upper < math.inf else self.lower

    @property
    def load(self) -> float:
        """What is compared with the limit: the total, with K deviations to be safe."""
        return self.total + (1 if self.upper < math.inf else -1) * self.k * self.deviation

    def as_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("rule", "total", "deviation", "chance")}


def rule_totals(
    instance: Instance,
    elements: Iterable[int],
    risk: str = DEFAULT_RISK,
    values: Mapping[str, float] | None = None,
) -> tuple[RuleTotal, ...]:
    """Nothing for a problem without rules. `values` are a model's other variables, by name."""
    if (rules := linear_data.Rules.within(instance.data)) is None:
        return ()
    chosen = np.zeros(instance.size, np.bool_)
    chosen[np.fromiter(elements, np.int64)] = True
    totals, holds = _totals(instance, rules, chosen, values or {})
    deviations = np.sqrt(_variances(instance, rules, chosen))
    required: list[float | None] = [None] * len(totals)
    for rule in uncertain_rules(instance, risk):
        holds[rule.row] = rule.holds(chosen)
        required[rule.row] = float(1 - Decimal(str(instance.data["rule_betas"][rule.row])))
    chances = holds.astype(np.float64)
    for index in np.flatnonzero(deviations).tolist():
        lower, upper = (
            float(bounds[index] - totals[index]) for bounds in (rules.lower, rules.upper)
        )
        chance = _chance(lower / deviations[index], upper / deviations[index], risk)
        # At a tie, rounding must not put the chance below the probability that was just proven.
        chance = max(chance, (required[index] or 0) * holds[index])
        chances[index] = min(chance, math.nextafter(1, 0))
    before = rules.rule_labels, totals, deviations, rules.lower, rules.upper
    after = _factors(instance, risk), chances, holds
    return tuple(
        map(RuleTotal, *(a.tolist() for a in before), required, *(a.tolist() for a in after))
    )


def main_rule(instance: Instance) -> int | None:
    """The index of the rule to show: the first uncertain one, else the first. None without any."""
    if (uncertainty := linear_data.Uncertainty.within(instance.data)) is not None:
        return int((uncertainty.rule_betas > 0).argmax())
    return 0 if len(instance.data.get("rule_labels", ())) else None


def rule_loads(instance: Instance, chosen: NDArray[np.bool_], rule: int, risk: str) -> Floats:
    """One rule's `RuleTotal.load` for each row of `chosen`, in floats, for a plot."""
    data = instance.data
    entries = np.arange(*data["starts"][rule : rule + 2])
    entries = entries[data["variables"][entries] < instance.size]
    present = chosen[:, data["variables"][entries]].astype(np.float64)
    loads = present @ data["coefficients"][entries]
    if (uncertainty := linear_data.Uncertainty.within(data)) is None:
        return loads
    k = _factors(instance, risk)[rule] * (1 if data["upper"][rule] < math.inf else -1)
    return loads + k * np.sqrt(present @ uncertainty.entry_variances[entries])


def _factors(instance: Instance, risk: str) -> Floats:
    factors = np.zeros(len(instance.data["lower"]))
    if uncertainty := linear_data.Uncertainty.within(instance.data):
        betas = uncertainty.rule_betas
        for beta in set(betas[betas > 0].tolist()):
            factors[betas == beta] = RISKS[risk].k(beta)
    return factors


def _totals(
    instance: Instance,
    rules: linear_data.Rules,
    chosen: NDArray[np.bool_],
    values: Mapping[str, float],
) -> tuple[Floats, NDArray[np.bool_]]:
    """Each rule's total, and whether that lies within its bounds."""
    whole, others = whole_rules(instance), linear_data.OtherVariables.within(instance.data)
    if others is None:
        return whole.amounts(whole.totals(chosen)), ~whole.broken(chosen)
    rest = constants = linear_data.constant_values(instance.data, instance.size)
    if rest is None:
        rest = np.array([values.get(label, 0) for label in others.other_labels.tolist()], float)
    flags = np.append(chosen, np.zeros(len(rest), np.bool_))
    terms = rules.coefficients * np.append(np.zeros(len(chosen)), rest)[rules.variables]
    own = whole.amounts(whole.totals(flags))
    totals = own + per_rule(np.add, rules.starts, terms)
    sizes = np.abs(terms) + np.abs(rules.coefficients) * (rules.variables >= len(chosen))
    room = per_rule(np.add, rules.starts, sizes)
    is_mixed, room = (room > 0) & (constants is None), _TOLERANCE * (room + np.abs(own))
    is_near = (rules.lower - room <= totals) & (totals <= rules.upper + room)
    return totals, np.where(is_mixed, is_near, ~whole.broken(flags))


def _variances(instance: Instance, rules: linear_data.Rules, chosen: NDArray[np.bool_]) -> Floats:
    """The variance of each rule's total. A plain rule has one if the table gives deviations."""
    variances = np.zeros(len(rules.lower))
    for rule in uncertain_rules(instance):
        variances[rule.row] = rule.variance(chosen)
    if not (given := instance.reading.rule_variances):
        return variances
    for rule, rows in linear_data.typed_rules(instance.data).items():
        if rule.at is None and rule.column in given:
            sums: dict[str, float] = {}
            groups = instance.data.get(f"group/{rule.per}", np.full(instance.size, ""))[chosen]
            for group, part in zip(groups, given[rule.column][chosen].tolist(), strict=True):
                sums[group] = sums.get(group, 0) + part
            names = instance.data[linear_data.GROUPS][rows] if rule.per else [""] * len(rows)
            variances[rows] = [sums.get(name, 0) for name in names]
    return variances


def _chance(lower: float, upper: float, risk: str) -> float:
    """The chance that a total lies between these bounds, which are in deviations from its mean."""
    if risk == "cantelli":
        misses = (RISKS[risk].beta(max(room, 0)) for room in (-lower, upper))
        return max(0.0, 1 - sum(misses))
    above = RISKS[DEFAULT_RISK].beta
    return above(-upper) - above(-lower) if lower == -math.inf else above(lower) - above(upper)

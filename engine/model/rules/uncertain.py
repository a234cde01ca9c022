"""Rules that must hold with a probability: mean + K · deviation of the total keeps the limit."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ....instances import Instance
from ....instances.model.content import Floats
from ....instances.model.problems.linear_data import Uncertainty, as_fraction
from ..confidence import DEFAULT_RISK, RISKS
from .whole import Wholes, whole_rules

_RISK = "rule_risk"
# A choice that meets the limit exactly must not fail because K and a square root are rounded.
_BENEFIT_OF_TIES = 1 - 2**-45


class UncertainRule(NamedTuple):
    """`loads · x + k · √(variances · x) ≤ limit`. A rule with `>=` is negated to this form."""

    row: int
    """The rule's index among all the rules."""
    sign: int
    """−1 if it was negated, else 1."""
    elements: NDArray[np.int32]
    loads: Floats
    variances: Floats
    k: float
    limit: Fraction
    whole_loads: Wholes
    unit: Fraction
    """The loads are exactly `whole_loads` times this."""

    def variance(self, chosen: NDArray[np.bool_]) -> float:
        return math.fsum(self.variances[chosen[self.elements]].tolist())

    def holds(self, chosen: NDArray[np.bool_]) -> bool:
        total = int(self.whole_loads[chosen[self.elements]].sum()) * self.unit
        return self.limit - total >= self.k * math.sqrt(self.variance(chosen))


_twins: WeakKeyDictionary[Instance, dict[str, Instance]] = WeakKeyDictionary()


def under_risk(instance: Instance, risk: str) -> Instance:
    """The instance to build a constraint or a local search from: its rules' K come from `risk`."""
    if Uncertainty.within(instance.data) is None or risk == _risk_of(instance):
        return instance
    twins = _twins.setdefault(instance, {})
    if risk not in twins:
        twins[risk] = replace(instance, data={**instance.data, _RISK: np.array([risk])})
    return twins[risk]


def _risk_of(instance: Instance) -> str:
    return str(instance.data[_RISK][0]) if _RISK in instance.data else DEFAULT_RISK


def uncertain_rules(instance: Instance, risk: str | None = None) -> list[UncertainRule]:
    """The rules that have a chance, under this risk or else the one that `under_risk` gave."""
    if (uncertainty := Uncertainty.within(instance.data)) is None:
        return []
    rules, k_of, found = whole_rules(instance), RISKS[risk or _risk_of(instance)].k, []
    given = rules.given
    for index in np.flatnonzero(uncertainty.rule_betas).tolist():
        entries, sign = rules.entries(index), 1 if given.upper[index] < math.inf else -1
        stored = slice(*instance.data["starts"][index : index + 2])
        rule = UncertainRule(
            row=index,
            sign=sign,
            elements=given.variables[entries],
            loads=sign * given.coefficients[entries],
            variances=uncertainty.entry_variances[stored],
            k=k_of(float(uncertainty.rule_betas[index])) * _BENEFIT_OF_TIES,
            limit=sign * as_fraction((given.upper if sign > 0 else given.lower)[index]),
            whole_loads=sign * rules.compact[entries],
            unit=rules.unit(index),
        )
        found.append(rule)
    return found

"""An answer for one confidence level.

A solution against the observations that its costs came from, or that were kept out of them.

Where the observations belong to occasions, such as the hours of a day, each occasion is one real
outcome of the whole choice, and so tests the model.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.model.instance import Label
from .confidence import DEFAULT_RISK, RISKS, Level
from .costs.model import cost_model_of
from .costs.sense import Sense, sense_of
from .records import solution_record
from .rules.totals import RuleTotal, rule_totals

_SIGNIFICANCE = 0.005
_ROUNDING = 1e-12


class Observed(NamedTuple):
    held: float
    """The share of the observations in which the choice kept its budget, or reached its gain."""
    deviation: float
    """Of its observed totals."""
    cost: float
    """The budget that the mean and the deviation of these totals would need."""
    contradicts_model: bool
    """Whether the budget failed, or the deviation differs, by more than chance explains."""


def observed(
    totals: NDArray[np.float64],
    fitted_mean: float,
    mean: float,
    variance: float,
    level: Level,
    sense: Sense,
) -> Observed:
    """`totals` has the chosen elements' sum on each occasion, and `fitted_mean` its expectation.

    The solution's own `mean` may have more in it, such as a model's constant.
    """
    from scipy.special import bdtrc, chdtr

    count, slack = len(totals), _ROUNDING * float(np.abs(totals).max())
    margin = level.k * math.sqrt(variance) if variance else 0
    misses = int((sense.signed(totals - fitted_mean) > margin + slack).sum())
    deviation = float(totals.std(ddof=1)) if count > 1 else 0.0
    is_testable = variance and count > 1
    below = chdtr(count - 1, (count - 1) * deviation**2 / variance) if is_testable else 0.5
    chance_of_misses = bdtrc(misses - 1, count, level.beta) if misses else 1.0
    mean += float(totals.mean()) - fitted_mean
    return Observed(
        held=(count - misses) / count,
        deviation=deviation,
        cost=mean + sense.sign * level.k * deviation if variance else mean,
        contradicts_model=bool(min(below, 1 - below, chance_of_misses) < _SIGNIFICANCE),
    )


@dataclass(frozen=True, kw_only=True)
class Solution:
    """Chosen elements, and the budget `cost` that they keep with probability 1 − `beta`.

    Where the instance has gains, `cost` is the gain that they reach with that probability.

    >>> from fractile.engine import solve
    >>> from fractile.instances import from_arrays
    >>> best = solve(from_arrays([10, 12], [25, 1], k=1, labels="ab")).best(alpha=0.9)
    >>> best.labels, best.mean, best.deviation, round(best.cost, 2)
    (('b',), 12, 1.0, 13.28)
    """

    beta: float
    k_alpha: float
    cost: float
    mean: float
    variance: float
    elements: tuple[int, ...] = field(repr=False)
    """Indices into the instance's elements, in rising order."""
    _instance: Instance = field(repr=False, compare=False)
    risk: str = field(default=DEFAULT_RISK, repr=False, compare=False)
    other_values: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    """A model's variables that are not 0/1, where the solver has set them."""

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def deviation(self) -> float:
        return math.sqrt(self.variance)

    @property
    def observed(self) -> Observed | None:
        """How it fared on the occasions that the instance's costs were fitted to, if any."""
        return self._tested_on(self._instance.samples)

    @property
    def held_out(self) -> Observed | None:
        """How it fared on the occasions that were kept out of that fit, if any."""
        return self._tested_on(self._instance.held_out)

    @property
    def labels(self) -> tuple[Label, ...]:
        """The user's names of the chosen elements; an edge is a pair. A route is in its order."""
        return self._instance.kind.solution_labels(self._instance, self.elements)

    @property
    def rules(self) -> tuple[RuleTotal, ...]:
        """For each linear rule: the `total` of this choice, its `deviation` and its `chance`."""
        return rule_totals(self._instance, self.elements, self.risk, self.other_values)

    def record(self) -> dict[str, Any]:
        """Its entry of `best` in JSON."""
        return solution_record(self)

    def _tested_on(self, occasions: NDArray[np.float64] | None) -> Observed | None:
        if occasions is None or (fitted := self._instance.samples) is None:
            return None
        rows, level = list(self.elements), Level(self.beta, self.k_alpha)
        totals, fitted_mean = occasions[rows].sum(axis=0), float(fitted[rows].sum(axis=0).mean())
        sense = sense_of(self._instance)
        return observed(totals, fitted_mean, self.mean, self.variance, level, sense)


def solution_of(
    instance: Instance, chosen: np.ndarray, level: Level, other_cost: float = 0
) -> Solution:
    """Price the elements flagged in `chosen` from the user's own numbers."""
    costs, elements, (beta, k) = cost_model_of(instance), np.flatnonzero(chosen), level
    mean, variance = costs.totals(elements, other_cost)
    return Solution(
        beta=beta,
        k_alpha=k,
        cost=costs.sense.g(mean, variance, k),
        mean=mean,
        variance=variance,
        elements=tuple(elements.tolist()),
        _instance=instance,
        risk=_risk_of(level),
    )


def _risk_of(level: Level) -> str:
    """The risk measure that made K from β, or β from K. No two measures agree on a level."""
    for name, risk in RISKS.items():
        if (0 < level.beta < 1 and risk.k(level.beta) == level.k) or (
            risk.beta(level.k) == level.beta
        ):
            return name
    return DEFAULT_RISK

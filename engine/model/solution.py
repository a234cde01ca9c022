"""An answer for one confidence level, and how it fares against the observations of its costs."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.model.graphs import pair_keys
from ...instances.model.instance import Label
from .confidence import DEFAULT_RISK, RISKS, Level
from .costs.model import cost_model_of
from .costs.sense import Sense, sense_at, sense_of
from .rules.totals import RuleTotal, rule_totals

_SIGNIFICANCE = 0.005
_ROUNDING = 1e-12
_parallel_ranks: WeakKeyDictionary[Instance, NDArray[np.intp]] = WeakKeyDictionary()


class Observed(NamedTuple):
    """A choice on real occasions, such as the hours of a day, each of which tests the model."""

    held: float
    """The share of the observations in which the choice kept its budget, or reached its gain."""
    deviation: float
    """The standard deviation of its observed totals."""
    cost: float
    """The budget that the mean and the deviation of these totals would need."""
    contradicts_model: bool
    """Whether the budget failed, or the deviation differs, by more than chance explains."""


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
    def sense(self) -> Sense:
        return sense_at(self._instance, self.beta)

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
        """The solution's entry of `best` in JSON. A released field never changes."""
        fields = ("beta", "k_alpha", "cost", "mean", "variance")
        record = {name: getattr(self, name) for name in fields} | {"solution": list(self.labels)}
        if seen := self.observed:
            record |= {"held": seen.held, "observed_cost": seen.cost}
        return record | further_fields(self)

    def _tested_on(self, occasions: NDArray[np.float64] | None) -> Observed | None:
        if occasions is None or (fitted := self._instance.samples) is None:
            return None
        rows, level = list(self.elements), Level(self.beta, self.k_alpha)
        totals, fitted_mean = occasions[rows].sum(axis=0), float(fitted[rows].sum(axis=0).mean())
        sense = sense_of(self._instance)
        return _observed(totals, fitted_mean, self.mean, self.variance, level, sense)


@dataclass(frozen=True, kw_only=True, repr=False)
class FunctionSolution(Solution):
    """The best solution for one `objective` of a user's function. Its `cost` is that value."""

    objective: str
    objectives: tuple[float, ...]
    """The values of all objectives, in the user's own senses."""
    k_alpha: float = 0.0

    def __repr__(self) -> str:
        return f"Solution(objective={self.objective!r}, objectives={self.objectives})"

    def record(self) -> dict[str, Any]:
        values = {"cost": self.cost, "objectives": list(self.objectives)}
        return {"objective": self.objective, **values, "solution": list(self.labels)}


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


def further_fields(solution: Solution) -> dict[str, Any]:
    """The fields that only some instances give a solution."""
    instance, fields = solution.instance, {}
    if unseen := solution.held_out:
        fields["held_out"] = unseen.held
    if instance.kind.chooses_edges:
        ranks = parallel_ranks(instance, instance.kind.in_order(instance, solution.elements))
        fields |= {"parallel": [rank or None for rank in ranks]} if any(ranks) else {}
    if rules := solution.rules:
        fields["rules"] = [rule.as_json() for rule in rules]
    return fields


def parallel_ranks(instance: Instance, elements: list[int]) -> list[int]:
    """For each element, its place among the edges with its ends, from 1; 0 if it is alone."""
    if not instance.kind.chooses_edges:
        return [0] * len(elements)
    if instance not in _parallel_ranks:
        _parallel_ranks[instance] = _ranks(instance)
    return _parallel_ranks[instance][elements].tolist()


def _ranks(instance: Instance) -> NDArray[np.intp]:
    edges = instance.edges.astype(np.int64)
    keys = edges[:, 0] << 32 | edges[:, 1] if instance.data.get("directed") else pair_keys(edges)
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    places = np.arange(1, len(keys) + 1) - np.repeat(starts, counts)
    ranks = np.empty(len(keys), np.intp)
    ranks[order] = places * np.repeat(counts > 1, counts)
    return ranks


def _observed(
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


def _risk_of(level: Level) -> str:
    """The risk measure that made K from β, or β from K. No two measures agree on a level."""
    for name, risk in RISKS.items():
        if (0 < level.beta < 1 and risk.k(level.beta) == level.k) or (
            risk.beta(level.k) == level.beta
        ):
            return name
    return DEFAULT_RISK

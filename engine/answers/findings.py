"""An answer as a whole: its numbers, what was read, and its caveats.

The text, the JSON object, the sheet and the dashboard all render this one object.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...instances import InputError, Instance
from ...instances.model.instance import INDEPENDENT
from ..model.clock import Clock
from ..model.confidence import DEFAULT_RISK, RISKS
from ..model.costs.independent import independent_twin
from ..model.costs.model import cost_model_of
from ..model.costs.sense import Sense, sense_of
from ..model.optimum import Answer, Chance, Optimum
from ..model.solution import Solution
from ..solvers.solver import solving
from . import sentences
from .caveats import Caveat, assumptions_of, caveats_of

if TYPE_CHECKING:
    from ..runs.snapshot import Snapshot
    from .assessment import Assessment
Cancelled = Callable[[], bool]
_LEAST_SECONDS = 0.01
_SMALL_K = 1e-3


class IfIndependent(NamedTuple):
    """The best choice at one level if correlations are ignored."""

    claimed: Answer
    real_cost: float
    """What that choice needs with the correlations."""


@dataclass(frozen=True, eq=False)
class Findings:
    instance: Instance
    solutions: Sequence[Solution] = ()
    """A solution for each level that has a feasible one."""
    optimum: Optimum | None = None
    """What the solver knows at these levels, if it ran."""
    present: "Assessment | None" = None
    """The user's own choice, at the same levels."""
    by_mean: tuple[float, float] | None = None
    """The mean and the variance of the safest among the choices with the best mean."""
    if_independent: Sequence[IfIndependent] = ()
    """What ignoring the correlations gives at each solution's level, if costs are correlated."""
    remarks: Sequence[str] = ()
    """How the search went, such as its seed or why it ended without a proof."""
    warnings: Sequence[str] = ()
    """The warnings of the run that found the solutions."""

    @property
    def sense(self) -> Sense:
        return sense_of(self.instance)

    @property
    def risk(self) -> str:
        return self.solutions[0].risk if self.solutions else DEFAULT_RISK

    @property
    def reading(self) -> str:
        return self.instance.read_as

    @cached_property
    def assumptions(self) -> tuple[str, ...]:
        return assumptions_of(self.instance, self.told if self.solutions else None)

    @cached_property
    def caveats(self) -> tuple[Caveat, ...]:
        of_run = (Caveat("algorithm", text.partition(": ")[0], text) for text in self.warnings)
        return *of_run, *caveats_of(self.instance, self.solutions)

    @cached_property
    def is_certain(self) -> bool:
        """Whether the objective has no variance, so that the level makes no difference."""
        return not self.instance.variances.any()

    @property
    def is_correlated(self) -> bool:
        return self.instance.cost_model != INDEPENDENT

    @cached_property
    def distinct(self) -> Sequence[Solution]:
        """The solutions to print. With a certain objective, one stands for all its equals."""
        is_one = self.is_certain and len({each.cost for each in self.solutions}) == 1
        return [self.told] if is_one else self.solutions

    @cached_property
    def told(self) -> Solution:
        """The solution to put into words."""
        return sentences.told_level(self.solutions)

    @property
    def chance(self) -> Chance | None:
        return self.optimum and self.optimum.budget

    def bound_at(self, solution: Solution) -> Answer | None:
        """The solver's answer at this solution's level."""
        if isinstance(solution, Answer):
            return solution
        return self.optimum and self.optimum.best(beta=solution.beta)

    def is_proven(self, solution: Solution) -> bool:
        answer = self.bound_at(solution)
        return bool(answer and answer.proven and not self.sense.gap(solution.cost, answer.bound))

    @property
    def savings(self) -> list[float]:
        """How much better the solution is than the user's own choice, at each level."""
        pairs = zip(self.solutions, self.present.solutions if self.present else (), strict=False)
        return [self.sense.advantage(best.cost, own.cost) for best, own in pairs]

    @property
    def meaning(self) -> str:
        """What the answer promises, and what it saves against going by the mean."""
        told = self.told
        words = sentences.meaning(told, self._subject)
        if self.by_mean and not self.is_certain:
            other = self.sense.g(*self.by_mean, told.k_alpha)
            saving = sentences.saving(self.sense, told.cost, other, "choosing by the mean alone")
            words += f" {saving}"
        return words

    @property
    def correlation_effect(self) -> str:
        if not self.if_independent:
            return ""
        claimed, real_cost = self.if_independent[self.solutions.index(self.told)]
        return sentences.correlation_effect(self.told, claimed, real_cost)

    @property
    def comparison(self) -> str:
        """How the user's own choice stands against the best."""
        if not (present := self.present):
            return ""
        verdict = "feasible" if present.feasible else f"not feasible: {present.fault}"
        words = [f"Your choice is {verdict}."]
        if present.solutions:
            own = sentences.told_level(present.solutions)
            words.append(sentences.meaning(own, "it"))
            if present.feasible:
                words.append(sentences.saving(self.sense, own.cost, self.told.cost, self._subject))
        return " ".join(words)

    @property
    def _subject(self) -> str:
        return "the best choice" if self.is_proven(self.told) else "the best choice found"


def findings_of(snapshot: "Snapshot", **more: Any) -> Findings:
    return Findings(snapshot.instance, snapshot.solutions, warnings=snapshot.warnings, **more)


def with_independence(findings: Findings, seconds: float, cancelled: Cancelled) -> Findings:
    """The findings, plus the best choices that a solve which ignores correlations finds in time."""
    instance, solutions = findings.instance, findings.solutions
    if not solutions or not findings.is_correlated or cancelled():
        return findings
    twin = independent_twin(instance)
    betas = [each.beta for each in solutions]
    answers = _solved(twin, betas, findings.risk, seconds, cancelled)

    def with_real_cost(claimed: Answer) -> IfIndependent:
        _, variance = cost_model_of(instance).totals(np.array(claimed.elements, np.int64))
        return IfIndependent(claimed, findings.sense.g(claimed.mean, variance, claimed.k_alpha))

    return replace(findings, if_independent=tuple(map(with_real_cost, answers)))


def with_best_mean(findings: Findings, seconds: float, cancelled: Cancelled) -> Findings:
    optimum = findings.optimum
    if not optimum or not optimum.proven or findings.is_certain or seconds <= 0 or cancelled():
        return findings
    return replace(findings, by_mean=_by_mean(findings, optimum, Clock(seconds), cancelled))


def _by_mean(
    findings: Findings, optimum: Optimum, clock: Clock, cancelled: Cancelled
) -> tuple[float, float] | None:
    """The sums of the safest choice with the best mean, so that no saving is overstated.

    A choice with the best mean that is optimal at some K above 0 is the safest of them. So K is
    lowered until the optimum has the best mean.
    """
    if optimum.hull_proven:
        return optimum.hull[0].mean, optimum.hull[0].variance
    risk, k = findings.risk, _SMALL_K
    while not clock.is_over:
        betas = [RISKS[risk].beta(0.0), RISKS[risk].beta(k)]
        found = _solved(findings.instance, betas, risk, clock.left + _LEAST_SECONDS, cancelled)
        if not found or not all(answer.proven for answer in found):
            break
        cheapest, safer = found
        premium = findings.sense.advantage(cheapest.mean, safer.mean)
        if premium <= 0:
            return safer.mean, safer.variance
        if cheapest.deviation <= safer.deviation:
            break
        k = min(k, premium / (cheapest.deviation - safer.deviation)) / 2
    return None


def _solved(
    instance: Instance, betas: list[float], risk: str, seconds: float, cancelled: Cancelled
) -> tuple[Answer, ...]:
    """The answers; none if the solver finds no solution in time, or does not take the problem."""
    try:
        *_, optimum = solving(instance, betas, seconds=seconds, risk=risk, cancelled=cancelled)
    except InputError:
        return ()
    return optimum.solutions

"""What simpler ways of choosing would have given: by the mean alone, or ignoring correlations."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...instances import InputError, Instance
from ..model.clock import Clock
from ..model.confidence import RISKS
from ..model.costs.independent import independent_twin
from ..model.costs.model import cost_model_of
from ..model.optimum import Answer, Optimum
from ..solvers.solver import solving
from .findings import Findings, IfIndependent

Cancelled = Callable[[], bool]
_LEAST_SECONDS = 0.01
_SMALL_K = 1e-3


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

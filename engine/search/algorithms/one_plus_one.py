"""Algorithm 1, the (1+1) EA: the offspring wins unless its g is worse.

It serves one α, so a run has an independent subrun for each α, with the whole budget. On a
user's function it has one for each objective.
"""

from typing import Any, NamedTuple

from ..compiler.kernels import implements, inlined
from ..core.arrays import Floats, unsigned
from ..core.function import rise_in_score
from ..core.hull import Point
from ..core.mutation import Offspring, mutate
from ..core.population import admit, announce, member_point
from ..core.state import State
from .interface import Setup, Stepper, is_hopeless, select, step, violation_of


class OnePlusOne(NamedTuple):
    k_alphas: Floats
    mean_unit: float
    variance_unit: float


def build(setup: Setup) -> Stepper:
    means, variances = setup.weights.means, setup.weights.variances
    data = OnePlusOne(setup.k_alphas, means.float_unit, variances.float_unit)
    return Stepper(data=data, selects=True)


@inlined
def _is_no_worse(
    algorithm: OnePlusOne, state: State, subrun: int, child: Point, parent: Point
) -> bool:
    scales = algorithm.k_alphas[unsigned(subrun)], algorithm.mean_unit, algorithm.variance_unit
    return rise_in_score(state.evaluator, subrun, child, parent, scales) <= 0


@implements(step, OnePlusOne)
def _step(algorithm: OnePlusOne, problem: Any, state: State, subrun: int) -> None:
    select(algorithm, problem, state, subrun, mutate(state, subrun, subrun))


@implements(select, OnePlusOne)
def _select(
    algorithm: OnePlusOne, problem: Any, state: State, subrun: int, child: Offspring
) -> None:
    before = child.parent_violation
    # At K = 0 the variance is free, so more of it alone is no loss.
    if is_hopeless(problem, child) and algorithm.k_alphas[unsigned(subrun)] > 0:
        return
    point, parent = (child.mean, child.variance), member_point(state.population, subrun)
    ties = before > 0 and not state.sums_break_ties
    wins_a_tie = ties or _is_no_worse(algorithm, state, subrun, point, parent)
    if len(child.flips) == 0 or (before == 0 and not wins_a_tie):
        return
    violation = violation_of(problem, state, child, before)
    if violation < before or (violation == before and wins_a_tie):
        admit(state, child, violation, subrun, subrun + 1)
        announce(state, subrun, point, violation, point != parent or violation != before)

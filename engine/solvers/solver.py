"""`solve`: the optimum for each confidence level, or the best found and a bound."""

import math
import numbers
from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import fields, replace
from typing import Any

from ...instances import InputError, Instance
from ...instances.base.options import check_choice, check_seconds
from ...instances.base.spelling import setting
from ..model.bounds import Bounds
from ..model.clock import Clock
from ..model.confidence import DEFAULT_RISK, RISKS, Level, Levels, chosen_betas, level_of
from ..model.costs.model import cost_model_of
from ..model.costs.sense import sense_of
from ..model.optimum import Answer, Chance, Optimum, stated_optimum
from ..model.solution import Solution
from .proving import proving

_LEAST_SECONDS = 0.01
_NO_GAIN = 1e-12
_FLOAT_NOISE = 4e-15


def solve(
    instance: Instance,
    *,
    betas: Levels = None,
    alphas: Levels = None,
    hull: bool = False,
    seconds: float | None = 60,
    risk: str = DEFAULT_RISK,
    budget: float | None = None,
) -> Optimum:
    """The least budget for each confidence level, and with `hull` every corner of the hull.

    A hard instance may not be proven within `seconds` (None: no limit); then the answers are the
    best found, with bounds. `risk` is `normal`, `cantelli` or `cvar`. With a `budget`, the result's
    `budget` is the choice most likely to keep it.

    >>> from fractile.instances import from_arrays
    >>> items = from_arrays([10, 11, 12], [25, 16, 1], k=1, labels=["a", "b", "c"])
    >>> answer = solve(items, alphas=[0.99]).best(alpha=0.99)
    >>> answer.labels, round(answer.cost, 2), answer.proven
    (('c',), 14.33, True)
    """
    levels = chosen_betas(instance, betas, alphas)
    instance.require_sums("solve", "run an algorithm on it")
    results = solving(instance, levels, hull=hull, seconds=seconds, risk=risk, budget=budget)
    return deque(results, maxlen=1)[0]


def solving(
    instance: Instance,
    betas: Sequence[float],
    *,
    hull: bool = False,
    seconds: float | None = 60,
    risk: str = DEFAULT_RISK,
    budget: float | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Generator[Optimum, None, None]:
    """Ever better results, at least one. The β are proven first, and then the hull.

    A function cannot be solved, so its one result is the optimum that the user has stated.
    """
    if instance.function:
        yield stated_optimum(instance)
        return
    check_seconds(seconds)
    check_choice("risk", risk, RISKS)
    clock, chance, spent = Clock(seconds), None, 0
    if budget is not None:
        is_number = isinstance(budget, numbers.Real) and not isinstance(budget, bool)
        if not is_number or not math.isfinite(budget):
            raise InputError(f"{setting('budget')} must be a finite number, not {budget!r}")
        chance = _best_chance(instance, float(budget), risk, seconds and seconds / 2, cancelled)
        spent, seconds = clock.elapsed, seconds and max(clock.left, seconds / 100)
    bounds = Bounds(instance, [level_of(beta, risk) for beta in betas], risk)
    for optimum in proving(bounds, hull=hull, seconds=seconds, cancelled=cancelled):
        yield replace(optimum, budget=chance, seconds=optimum.seconds + spent)


def _best_chance(
    instance: Instance,
    budget: float,
    risk: str,
    seconds: float | None,
    cancelled: Callable[[], bool],
) -> Chance:
    """The choice that is most likely to stay within a given budget.

    That choice has the most standard deviations between its mean and the budget. If the best choice
    so far has z of them, only a choice whose g at K = z is below the budget has more. So each round
    solves at the latest z, as Dinkelbach's method does, and a few rounds end at the optimum.
    """
    clock, sense = Clock(seconds), sense_of(instance)

    def solved(*factors: float) -> tuple[Answer, ...]:
        bounds = Bounds(instance, [Level(RISKS[risk].beta(k), k) for k in factors], risk)
        left = None if seconds is None else max(clock.left, _LEAST_SECONDS)
        *_, optimum = proving(bounds, hull=False, seconds=left, cancelled=cancelled)
        return optimum.solutions

    def margin(answer: Answer) -> float:
        room = sense.advantage(answer.mean, budget)
        if _is_perfect_hedge_at(instance, answer, room):
            return math.inf
        return room / answer.deviation if answer.variance else math.copysign(math.inf, room + 0.0)

    (best,) = solved(0.0)
    if margin(best) < 0:
        is_sure = best.proven or sense.advantage(budget, best.bound) > 0
        return Chance(budget=budget, best_mean=best.mean, proven=is_sure)
    best_mean, proven = best.mean, True
    while (z := margin(best)) < math.inf:
        # The second level finds a certain choice that costs just the budget, which ties at z.
        answers = solved(z, 2 * z + 1)
        found, proven = max(answers, key=margin), all(answer.proven for answer in answers)
        if margin(found) <= z * (1 + _NO_GAIN):
            break
        best, proven = found, margin(found) == math.inf
        if clock.is_over or cancelled():
            break
    beta = RISKS[risk].beta(margin(best))
    level: dict[str, Any] = {"beta": beta, "k_alpha": margin(best), "cost": budget}
    solution = Solution(**{f.name: getattr(best, f.name) for f in fields(Solution)} | level)
    return Chance(
        budget=budget, best_mean=best_mean, proven=proven, solution=solution, values=best.values
    )


def _is_perfect_hedge_at(instance: Instance, answer: Answer, room: float) -> bool:
    """Whether only the rounding of sample means and covariances parts it from a certain budget."""
    costs, elements = cost_model_of(instance), list(answer.elements)
    noise = 0 if costs.means.exact else _FLOAT_NOISE * abs(instance.means[elements]).sum()
    is_certain = answer.variance <= _FLOAT_NOISE * instance.variances[elements].sum()
    return not costs.variances_add and is_certain and room >= -noise

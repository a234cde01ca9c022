"""`solve`: the optimum for each confidence level, or the best found and a bound."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

from ...instances import Instance
from ...instances.base.options import check_choice, check_seconds
from ..model.bounds import Bounds
from ..model.clock import Clock
from ..model.confidence import DEFAULT_RISK, RISKS, Levels, chosen_betas, level_of
from ..model.optimum import Optimum
from .budget import best_chance, checked_budget
from .proving import proving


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
    """Ever better results, at least one. The β are proven first, and then the hull."""
    check_seconds(seconds)
    check_choice("risk", risk, RISKS)
    clock, chance = Clock(seconds), None
    if budget is not None:
        chance = best_chance(
            instance, checked_budget(budget), risk, seconds and seconds / 2, cancelled
        )
    spent, left = clock.elapsed if chance else 0, seconds and max(clock.left, seconds / 100)
    bounds = Bounds(instance, [level_of(beta, risk) for beta in betas], risk)
    for optimum in proving(
        bounds, hull=hull, seconds=left if chance else seconds, cancelled=cancelled
    ):
        yield replace(optimum, budget=chance, seconds=optimum.seconds + spent)

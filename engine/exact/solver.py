"""`solve`: the optimum for each confidence level, or the best found and a bound."""

from collections.abc import Callable, Generator, Sequence

from ...instances import Instance
from ...instances.base.options import check_choice, check_seconds
from ..model.bounds import Bounds
from ..model.confidence import DEFAULT_RISK, RISKS, Levels, chosen_betas, level_of
from ..model.optimum import Optimum
from .proving import proving


def solve(
    instance: Instance,
    *,
    betas: Levels = None,
    alphas: Levels = None,
    hull: bool = False,
    seconds: float | None = 60,
    risk: str = DEFAULT_RISK,
) -> Optimum:
    """The least budget for each confidence level, and with `hull` every corner of the hull.

    Cardinality and the spanning tree take polynomial time. A dominating set may not be proven
    within `seconds` (None: no limit); then the answers are the best found, with lower bounds.

    >>> from fractile.instances import from_arrays
    >>> items = from_arrays([10, 11, 12], [25, 16, 1], k=1, labels=["a", "b", "c"])
    >>> answer = solve(items, alphas=[0.99]).best(alpha=0.99)
    >>> answer.labels, round(answer.cost, 2), answer.proven
    (('c',), 14.33, True)
    """
    levels = chosen_betas(instance, betas, alphas)
    for optimum in solving(instance, levels, hull=hull, seconds=seconds, risk=risk):
        latest = optimum
    return latest  # pyright: ignore[reportPossiblyUnboundVariable]


def solving(
    instance: Instance,
    betas: Sequence[float],
    *,
    hull: bool = False,
    seconds: float | None = 60,
    risk: str = DEFAULT_RISK,
    cancelled: Callable[[], bool] = lambda: False,
) -> Generator[Optimum, None, None]:
    """Ever better results, at least one. The β are proven first, and then the hull."""
    check_seconds(seconds)
    check_choice("risk", risk, RISKS)
    bounds = Bounds(instance, [level_of(beta, risk) for beta in betas], risk)
    yield from proving(bounds, hull=hull, seconds=seconds, cancelled=cancelled)

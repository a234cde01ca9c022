"""Confidence levels. They are held as β = 1 − α, since a float cannot tell 1 − 1e-17 from 1."""

import math
import sys
from collections.abc import Callable, Iterable
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

from ... import instances
from ...instances import InputError
from ...instances.base.options import parse_share

if TYPE_CHECKING:
    from ...instances import Instance

Levels = float | str | Iterable[float | str] | None
"""One confidence level, or several."""

PAPER_BETAS = (0.2, 0.1, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14, 1e-16)


class Risk(NamedTuple):
    """A risk measure: the one source of the factor K in g = mean + K · deviation."""

    k: Callable[[float], float]
    """The function that gives K for a β."""
    beta: Callable[[float], float]
    """The function that gives β for a K."""


def _mean_of_tail(beta: float) -> float:
    """φ(z) / β, in logarithms, since both are tiny far out."""
    z = NormalDist().inv_cdf(beta)
    return math.exp(-z * z / 2 - math.log(beta * math.sqrt(2 * math.pi)))


def _tail_of_mean(k: float) -> float:
    """The β of this K, by bisection on log β. It is above 1/2 for a K that no allowed level has."""
    low, high = math.log(sys.float_info.min), math.log1p(-sys.float_info.epsilon)
    if k >= _mean_of_tail(math.exp(low)):
        return 0.0
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if _mean_of_tail(math.exp(middle)) > k else (low, middle)
    return math.exp(high)


DEFAULT_RISK = "normal"
RISKS = {
    DEFAULT_RISK: Risk(
        lambda beta: abs(NormalDist().inv_cdf(beta)), lambda k: math.erfc(k / math.sqrt(2)) / 2
    ),
    "cantelli": Risk(lambda beta: math.sqrt(1 - beta) / math.sqrt(beta), lambda k: 1 / (1 + k * k)),
    "cvar": Risk(_mean_of_tail, _tail_of_mean),
}


class Level(NamedTuple):
    """A confidence level with its factor."""

    beta: float
    k: float


def level_of(beta: float, risk: str) -> Level:
    return Level(beta, RISKS[risk].k(beta))


def checked_beta(beta: float | str) -> float:
    try:
        value = float(parse_share(str(beta)) if isinstance(beta, str) else beta)
    except (TypeError, ValueError):
        raise InputError(f"beta must be a number, not {beta!r}") from None
    if not 0 < value <= 0.5:
        raise InputError(f"beta must be above 0 and at most 0.5, not {beta}")
    return value


def beta_from_alpha(alpha: float | str) -> float:
    """1 − α in decimal, so that 0.99 gives 0.01 to the last bit. Text may be `1-1e-16` or `95%`."""
    text = str(alpha).strip().replace("−", "-")
    try:
        beta = float(parse_share(text[2:]) if text.startswith("1-") else 1 - parse_share(text))
    except (ArithmeticError, ValueError):
        raise InputError(f"alpha must be a number, not {alpha!r}") from None
    if not 0 < beta <= 0.5:
        raise InputError(f"alpha must be at least 0.5 and below 1, not {alpha}")
    return beta


def one_beta(alpha: float | None, beta: float | None) -> float:
    if beta is not None and alpha is None:
        return checked_beta(beta)
    if alpha is not None and beta is None:
        return beta_from_alpha(alpha)
    raise InputError("give either alpha or beta")


def chosen_betas(
    instance: "Instance", betas: Levels = None, alphas: Levels = None
) -> tuple[float, ...]:
    """The levels asked for, each once, in order; else the instance's own, else the paper's ten."""
    if not isinstance(instance, instances.Instance):
        kind = type(instance).__name__
        raise InputError(f"need an Instance, from load, from_arrays or from_networkx; got a {kind}")
    asked = [*map(checked_beta, _each(betas)), *map(beta_from_alpha, _each(alphas))]
    if asked and tuple(asked) != instance.betas:
        instance.require_sums("a confidence level", "leave it out")
    return tuple(dict.fromkeys(asked)) or instance.betas or PAPER_BETAS


def _each(levels: Levels) -> Iterable[float | str]:
    if levels is None:
        return ()
    return [levels] if isinstance(levels, str) or not isinstance(levels, Iterable) else levels

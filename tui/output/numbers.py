"""Every way in which a number is shown. The engine has those that spreadsheets use too."""

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_DOWN, Context

from ...engine.model import (
    alpha_text as alpha_text,
    amount_text as amount_text,
    full_text as full_text,
    gap_text as gap_text,
    number_text as number_text,
    percent_text as percent_text,
)

SIGNIFICANCE = 0.05
NOTHING = "–"
_MOST_DIGITS = 17
# Beyond the paper's last level, a confidence is not worth spelling out.
_LEAST_TOLD_BETA = 1e-17


def alpha_range_text(low_beta: float, high_beta: float) -> str:
    """The confidences from 1 − `low_beta` up to 1 − `high_beta`, in words that follow "best"."""
    if low_beta < _LEAST_TOLD_BETA:
        return "only at near certainty"
    if high_beta > 0.5:
        return "for no α"
    if high_beta < _LEAST_TOLD_BETA:
        if low_beta >= 0.5 and high_beta == 0:
            return "for every α"
        top = "up" if high_beta == 0 else "to near certainty"
        return f"from α = {_rough_alpha(low_beta)} {top}"
    return f"from α = {_rough_alpha(low_beta)} to {_rough_alpha(high_beta)}"


def _rough_alpha(beta: float) -> str:
    return alpha_text(float(f"{min(beta, 0.5):.{3 if beta >= 1e-3 else 2}g}"))


def narrow_text(value: float) -> str:
    """A number for a column with little room."""
    if abs(value) < 1000:
        return number_text(value)
    return f"{value:,.0f}" if abs(value) < 1e7 else f"{value:.4g}".replace("e+", "e")


def chance_text(chance: float) -> str:
    if chance >= 1e-6:
        return percent_text(chance)
    rounded_down = Context(prec=2, rounding=ROUND_DOWN).create_decimal(repr(chance)).normalize()
    return f"{rounded_down:e}" if chance >= 1e-300 else "next to nothing"


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60:,} h {minutes % 60} min"


def speller(rows: Sequence[Sequence[float]], deviations: Sequence[float]) -> Callable[[float], str]:
    """One spelling for a table, in which two means of a row that differ never look the same."""
    means = [abs(mean) for row in rows for mean in row if mean]
    if not means:
        return "{:g}".format
    least, most = _power(min(means)), _power(max(means))
    if least < -4 or most >= 15:
        patterns = [f"{{:.{digits}e}}" for digits in range(4, _MOST_DIGITS)]
    else:
        finest = min((_power(deviation) for deviation in deviations if deviation), default=least)
        last = max(0, _MOST_DIGITS - 1 - most)
        first = min(max(0, 3 - least, 1 - finest), last)
        patterns = [f"{{:,.{decimals}f}}" for decimals in range(first, last + 1)]
    for pattern in patterns:
        if all(len(set(map(pattern.format, row))) == len(set(row)) for row in rows):
            return pattern.format
    return patterns[-1].format


def spread_text(mean: float | None, deviation: float | None, spell: Callable[[float], str]) -> str:
    if mean is None:
        return NOTHING
    return spell(mean) if deviation is None else f"{spell(mean)} ± {spell(deviation)}"


def with_infeasible(text: str, infeasible: int | None) -> str:
    return f"{text} ({infeasible:,} infeasible)" if infeasible else text


def p_text(p_value: float | None) -> str:
    """Rounding never carries a p-value across the level of significance."""
    if p_value is None:
        return NOTHING
    if p_value < 0.001:
        return "<0.001"
    digits = 3
    while p_value != SIGNIFICANCE and round(p_value, digits) == SIGNIFICANCE:
        digits += 1
    return f"{p_value:.{digits}f}"


def mean_gap_text(gap: float | None, proven: bool | None) -> str:
    if gap is None:
        return NOTHING
    if gap == math.inf:
        return "infinite" if proven else "unknown"
    return gap_text(gap) if proven else f"at most {gap_text(gap)}"


def beta_text(beta: float) -> str:
    return repr(beta).replace("e-0", "e-")


def _power(value: float) -> int:
    return math.floor(math.log10(value))

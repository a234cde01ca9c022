"""Statistics as text, with digits enough that two figures which differ never look the same."""

import math
from collections.abc import Callable, Sequence

from ...engine.search.algorithms import ALGORITHMS
from .text import gap_text

SIGNIFICANCE = 0.05
NOTHING = "–"
_MOST_DIGITS = 17


def speller(rows: Sequence[Sequence[float]], deviations: Sequence[float]) -> Callable[[float], str]:
    """One spelling for a whole table, given the means of each of its rows."""
    means = [mean for row in rows for mean in row if mean > 0]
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


def algorithm_title(label: str) -> str:
    """`Convex (μ+1) EA (mu=10)` for `convex-mu-plus-one (mu=10)`."""
    name, space, settings = label.partition(" ")
    return ALGORITHMS[name].title + space + settings if name in ALGORITHMS else label


def _power(value: float) -> int:
    return math.floor(math.log10(value))

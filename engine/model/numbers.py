"""The numbers of an answer as text. A probability is never rounded up."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

_EXACT = Context(prec=400)
_FLOAT_DIGITS = 15


def alpha_of(beta: float) -> float:
    """1 − β, which is 1 only for a certainty."""
    return min(float(_complement(beta)), math.nextafter(1, 0)) if beta else 1.0


def alpha_text(beta: float) -> str:
    """The confidence 1 − β, in a spelling that tells 1−1e-14 from 1−1e-16."""
    if beta >= 1e-4 or not beta:
        return f"{_rounded(_complement(beta), 6, ROUND_FLOOR):f}"
    return f"1−{_rounded(_decimal(beta), 4, ROUND_CEILING):e}"


def percent_text(share: float) -> str:
    """A probability, rounded down. Near 100 % it has two digits of the chance of failure.

    >>> percent_text(0.9986), percent_text(2 / 3), percent_text(1 - 0.07)
    ('99.86 %', '66.6 %', '93 %')
    """
    exact = _decimal(share)
    if exact == 1 and share < 1:
        exact = Decimal(repr(float(share)))
    digits = max(3, 1 - (1 - exact).adjusted()) if exact < 1 else 3
    percent = _rounded(exact * 100, digits, ROUND_FLOOR)
    return f"{percent:e} %" if 0 < share < 1e-6 else f"{percent:f} %"


def odds_text(beta: float) -> str:
    """The number of cases among which one fails, to two digits and rounded down."""
    return f"{_rounded(_EXACT.divide(1, _decimal(beta)), 2, ROUND_FLOOR):,f}"


def number_text(value: float) -> str:
    """A whole sum as it is; else two decimals, or six significant digits where it is small."""
    if isinstance(value, int) and abs(value) < 10**15:
        return f"{value:,}"
    if value == 0 or 1000 <= abs(value) < 1e15:
        return f"{value:,.2f}"
    return f"{value:.6g}"


def amount_text(value: float) -> str:
    return number_text(value).removesuffix(".00")


def full_text(value: float) -> str:
    """A number with all the digits that a user is likely to have typed."""
    return f"{value:,}" if isinstance(value, int) else f"{value:,.12g}"


def gap_text(gap: float) -> str:
    """A relative gap in percent. Only a gap of zero reads as zero."""
    if gap == 0:
        return "0 %"
    return f"{gap * 100:,.2f} %" if abs(gap) >= 1e-4 else f"{gap * 100:.1e} %"


def finite(value: float | None) -> float | None:
    """Neither JSON nor a spreadsheet has infinity."""
    return value if value is not None and math.isfinite(value) else None


def _decimal(value: float) -> Decimal:
    """A float without the noise in its last digits, which makes 1 − 0.07 less than 0.93."""
    return Decimal(f"{value:.{_FLOAT_DIGITS}g}")


def _complement(beta: float) -> Decimal:
    return _EXACT.subtract(1, _decimal(beta))


def _rounded(value: Decimal, digits: int, rounding: str) -> Decimal:
    return value.normalize(Context(prec=digits, rounding=rounding))

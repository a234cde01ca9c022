"""A rule such as `load <= 995 at 95%`. It is parsed, and never evaluated as code."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from ..base.errors import InputError, quoted
from ..base.options import parse_share
from ..base.spelling import setting

COUNT = "count"
"""The column that is 1 for every item."""
_RELATIONS = {
    "<=": "<=",
    "≤": "<=",
    "=<": "<=",
    ">=": ">=",
    "≥": ">=",
    "=>": ">=",
    "==": "=",
    "=": "=",
}
_RULE = re.compile(rf"([^<>=≤≥!]+)({'|'.join(_RELATIONS)})([^<>=≤≥]+)")
_NUMBER = re.compile(
    r"[-+]?([0-9]{1,3}(,[0-9]{3}){2,}|[0-9]+(_[0-9]+)*)?(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?"
)
_PER = re.compile(r"\sper(?:\s|$)", re.IGNORECASE)
_AT = re.compile(r"\sat(?:\s|$)", re.IGNORECASE)
# After `per`, "at" may be a word of the column's title, so there a number must follow.
_AT_A_NUMBER = re.compile(r"\sat\s(?=\s*[0-9.]+\s*%?$)", re.IGNORECASE)
_PROBABILITY = re.compile(r"([0-9]+(?:\.[0-9]+)?|\.[0-9]+)\s*(%?)")
_QUOTES = "'\"`"


class Rule(NamedTuple):
    column: str
    relation: str
    """`<=`, `>=` or `=`."""
    bound: float
    """The `repr` of this float, like that of `at`, is exactly the user's number."""
    at: float | None = None
    """The probability with which the rule must hold, where the column's numbers are uncertain."""
    per: str | None = None
    """A column. The rule holds within each group of items that have the same value there."""
    in_percent: bool = False
    """Whether the bound has a % sign, which only a column in percent allows."""

    @property
    def beta(self) -> float:
        """1 − `at`, taken in decimals; 0 for a plain rule."""
        return 0.0 if self.at is None else float(1 - Decimal(repr(self.at)))

    def __str__(self) -> str:
        text = f"{self.column} {self.relation} {self.bound!r}".removesuffix(".0")
        text += "%" * self.in_percent
        if self.at is not None:
            text += f" at {Decimal(repr(self.at)).scaleb(2):f}%"
        return text if self.per is None else f"{text} per {self.per}"


def parsed_rule(text: Any) -> Rule:
    """The rule that the text spells.

    >>> parsed_rule("load<=9.5e2")
    Rule(column='load', relation='<=', bound=950.0, at=None, per=None, in_percent=False)
    >>> print(parsed_rule("spend ≤ 800 per team at 0.95"))
    spend <= 800 at 95% per team
    """
    try:
        return _parsed(text)
    except _Malformed as cause:
        raise InputError(f"{setting('require')} {quoted(str(text))}: {cause}") from None


class _Malformed(Exception):
    """Says what is wrong with a rule's text."""


def _parsed(text: Any) -> Rule:
    found = _RULE.fullmatch(text.strip()) if isinstance(text, str) else None
    if not found or not (column := found[1].strip().strip(_QUOTES)):
        raise _Malformed("a rule is a column, then <=, >= or =, then a number, as in 'load <= 995'")
    rest, per = _split(_PER, found[3])
    digits, at = _split(_AT, rest)
    if per is not None and at is None:
        per, at = _split(_AT_A_NUMBER, per)
    if per is not None and not (per := per.strip().strip(_QUOTES)):
        raise _Malformed("a column must follow 'per', as in 'count = 1 per category'")
    bound, in_percent = _number(digits.strip().removesuffix("%")), digits.strip().endswith("%")
    rule = Rule(column, _RELATIONS[found[2]], bound, per=per, in_percent=in_percent)
    if at is None:
        return rule
    if rule.relation == "=":
        raise _Malformed("an uncertain total never equals a number; with 'at', use <= or >=")
    return rule._replace(at=_probability(at))


def _split(word: re.Pattern[str], text: str) -> tuple[str, str | None]:
    """What stands before and after the word; None after, if the text lacks it."""
    before, *after = word.split(text, maxsplit=1)
    return before, after[0] if after else None


def _number(text: str) -> float:
    digits = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(digits) or not re.match(r"[-+.]*[0-9]", digits):
        raise _Malformed(
            "it must end in a plain number, such as 1200 or 0.5, "
            "which only 'at 95%' and 'per COLUMN' may follow"
        )
    return _held_exactly(Decimal(digits.replace(",", "")))


def _probability(text: str) -> float:
    if not (found := _PROBABILITY.fullmatch(text.strip())):
        raise _Malformed("a probability must follow 'at', such as 95% or 0.95")
    probability = parse_share(text)
    if probability == 1:
        raise _Malformed("no uncertain total keeps a limit for sure; ask for less, such as 99.9%")
    if not 0.5 <= probability < 1:
        hint = f"; did you mean {found[1]}%?" if 50 <= probability < 100 and not found[2] else ""
        raise _Malformed(f"the probability must be at least 50% and below 100%{hint}")
    return _held_exactly(probability)


def _held_exactly(number: Decimal) -> float:
    if Decimal(repr(float(number))) != number:
        raise _Malformed("the number has more digits than can be held exactly")
    return float(number) + 0.0

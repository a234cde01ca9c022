"""A rule such as `load <= 995`. It is parsed, and never evaluated as code."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from ..base.errors import InputError, quoted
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


class Rule(NamedTuple):
    column: str
    relation: str
    """`<=`, `>=` or `=`."""
    bound: float
    """Its `repr` is exactly the user's number."""

    def __str__(self) -> str:
        return f"{self.column} {self.relation} {self.bound!r}".removesuffix(".0")


def parsed_rule(text: Any) -> Rule:
    """
    >>> parsed_rule("load<=9.5e2")
    Rule(column='load', relation='<=', bound=950.0)
    """

    def refusal(cause: str) -> InputError:
        return InputError(f"{setting('require')} {quoted(str(text))}: {cause}")

    found = _RULE.fullmatch(text.strip()) if isinstance(text, str) else None
    if not found or not (column := found[1].strip().strip("'\"`")):
        raise refusal("a rule is a column, then <=, >= or =, then a number, as in 'load <= 995'")
    digits = found[3].strip().replace("−", "-")
    if not _NUMBER.fullmatch(digits) or not re.match(r"[-+.]*[0-9]", digits):
        raise refusal("it must end in a plain number, such as 1200 or 0.5")
    exact = Decimal(digits.replace(",", ""))
    if Decimal(repr(float(exact))) != exact:
        raise refusal("the number has more digits than can be held exactly")
    return Rule(column, _RELATIONS[found[2]], float(exact) + 0.0)

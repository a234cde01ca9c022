"""An option is declared once. Its flag, its key in a plan and its check all derive from that."""

import contextlib
import difflib
import math
import operator
import os
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from .errors import InputError, one_of, quoted
from .spelling import dashed, setting

MOST_COUNT = 10**18


@dataclass(frozen=True)
class Option:
    name: str
    kind: type
    """`str`, `int`, `float` or `bool`. A bool whose default is None also has a negative flag."""
    help: str
    default: Any = None
    metavar: str = "N"
    choices: Collection[str] = ()
    least: int = 0
    most: int = MOST_COUNT
    repeatable: bool = False
    """A repeatable option's value is a tuple, for which a single value may stand."""
    aliases: tuple[str, ...] = ()
    read: Callable[[Any], Any] | None = None
    """Checks a value in a way of its own, and returns it in its one spelling."""

    def checked(self, value: Any) -> Any:
        if value is None and not self.default:
            return self.default
        if self.repeatable:
            several = isinstance(value, Collection) and not isinstance(value, str)
            values: Any = value if several else [value]
            return tuple(map(self._one, values))
        return self._one(value)

    def parsed(self, text: str) -> Any:
        """What was typed into a field, as a value for `checked`."""
        with contextlib.suppress(KeyError, ValueError):
            if self.kind is bool:
                return {"true": True, "false": False}[text.lower()]
            if self.kind is float:
                return float(text)
        return text

    def _one(self, value: Any) -> Any:
        if self.read:
            return self.read(value)
        if self.kind is int:
            whole = parse_count(value, self.name, self.most) if isinstance(value, str) else value
            return checked_whole(self.name, whole, self.least, self.most)
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        value = float(value) if self.kind is float and type(value) is int else value
        if not isinstance(value, self.kind) or (self.choices and value not in self.choices):
            words = {str: "text", bool: "true or false", float: "a number"}[self.kind]
            expected = one_of(self.choices) if self.choices else words
            raise InputError(f"{setting(self.name)} must be {expected}, not {quoted(str(value))}")
        return value


def checked_whole(name: str, value: Any, least: int, most: int) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        whole = None
    if whole is None or isinstance(value, bool) or not least <= whole <= most:
        span = f"of at least {least}" if most >= MOST_COUNT else f"from {least} to {most:,}"
        span = f"from {least} to {most:,}" if whole is not None and whole > most else span
        raise InputError(f"{setting(name)} must be a whole number {span}, not {value!r}")
    return whole


def number_between(name: str, least: float, most: float) -> Callable[[Any], float]:
    """An option's `read` for a real number."""

    def read(value: Any) -> float:
        with contextlib.suppress(TypeError, ValueError):
            if not isinstance(value, bool) and least <= float(value) <= most:
                return float(value)
        span = f"from {least:g} to {most:,.0f}"
        raise InputError(f"{setting(name)} must be a number {span}, not {quoted(str(value))}")

    return read


def check_choice(what: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        close = difflib.get_close_matches(str(value).lower(), choices, n=1)
        advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
        raise InputError(f"there is no {what} {value!r}; {advice}")


def check_seconds(seconds: Any) -> None:
    is_number = isinstance(seconds, int | float) and not isinstance(seconds, bool)
    if seconds is not None and not (is_number and 0 < seconds < math.inf):
        raise InputError(f"seconds must be a number above 0, not {seconds!r}")


def parse_count(value: str | float, what: str = "evaluations", most: int = MOST_COUNT) -> int:
    """Read `1e7`, `10M`, `10_000_000` or `10,000,000`."""
    text = str(value).strip()
    if text.isdecimal() and len(text) < 1000 and int(text) <= max(most, MOST_COUNT):
        return int(text)
    if re.fullmatch(r"\d{1,3}(,\d{3})+[kMGB]?", text, re.IGNORECASE):
        text = text.replace(",", "")
    power = {"k": 3, "m": 6, "g": 9, "b": 9}.get(text[-1:].lower(), 0)
    try:
        number = Decimal(text[:-1] if power else text).scaleb(power)
        if 0 <= number <= MOST_COUNT and number == number.to_integral_value():
            return int(number)
    except ArithmeticError:
        pass
    example = "such as 5000, 1e7 or 10M"
    raise InputError(f"{dashed(what)} must be a whole number {example}, not {value!r}")


def parse_share(text: str) -> Decimal:
    """Read `30%` or `0.3`, exactly. Raises `ValueError` for what is no finite number."""
    text = text.strip()
    with contextlib.suppress(ArithmeticError):
        sign, digits, exponent = Decimal(text.removesuffix("%")).as_tuple()
        if isinstance(exponent, int):
            return Decimal((sign, digits, exponent - 2 * text.endswith("%")))
    raise ValueError(f"{text!r} is no number")

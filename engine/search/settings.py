"""What decides a run, checked once."""

import difflib
import math
import operator
import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

from ...instances import InputError
from .algorithms import ALGORITHMS

DEFAULT_ALGORITHM = "convex-gsemo"
DEFAULT_EVALUATIONS = 10_000_000
DEFAULT_MU = 50
MUTATIONS = ("standard", "nonempty")
MOST_EVALUATIONS = 10**18
MOST_MU = 100_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """With the instance, these decide every bit of a run; the budgets only say where it ends."""

    algorithm: str
    seed: int
    betas: tuple[float, ...]
    evaluations: int | None
    """None where only `seconds` limits the run."""
    seconds: float | None = None
    mutation: str = "standard"
    mu: int = DEFAULT_MU
    max_population: int | None = None

    def __post_init__(self) -> None:
        check_choice("algorithm", self.algorithm, ALGORITHMS)
        check_choice("mutation", self.mutation, MUTATIONS)
        check_seconds(self.seconds)
        self._check_whole("seed", 0, 2**64 - 1)
        self._check_whole("mu", 1, MOST_MU)
        if self.evaluations is not None:
            self._check_whole("evaluations", 0, MOST_EVALUATIONS)
        if self.max_population is not None:
            self._check_whole("max_population", 1, MOST_EVALUATIONS)

    def share_used(self, evaluations: int, seconds: float) -> float:
        """How much of the budget that is, by the limit that is nearer."""
        return max(
            evaluations / (self.evaluations or math.inf), seconds / (self.seconds or math.inf)
        )

    def _check_whole(self, name: str, least: int, most: int) -> None:
        object.__setattr__(self, name, checked_whole(name, getattr(self, name), least, most))


def checked_whole(name: str, value: Any, least: int, most: int) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        whole = None
    if whole is None or isinstance(value, bool) or not least <= whole <= most:
        name = name.replace("_", "-")
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return whole


def check_choice(what: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        close = difflib.get_close_matches(str(value).lower(), choices, n=1)
        advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
        raise InputError(f"there is no {what} {value!r}; {advice}")


def check_seconds(seconds: Any) -> None:
    is_number = isinstance(seconds, int | float) and not isinstance(seconds, bool)
    if seconds is not None and not (is_number and 0 < seconds < math.inf):
        raise InputError(f"seconds must be a number above 0, not {seconds!r}")


def parse_count(value: str | float, what: str = "evaluations") -> int:
    """Read `1e7`, `10M`, `10_000_000` or `10,000,000`."""
    text = str(value).strip()
    if re.fullmatch(r"\d{1,3}(,\d{3})+[kMGB]?", text, re.IGNORECASE):
        text = text.replace(",", "")
    power = {"k": 3, "m": 6, "g": 9, "b": 9}.get(text[-1:].lower(), 0)
    try:
        number = Decimal(text[:-1] if power else text).scaleb(power)
        if 0 <= number <= MOST_EVALUATIONS and number == number.to_integral_value():
            return int(number)
    except (InvalidOperation, ArithmeticError):
        pass
    raise InputError(f"{what} must be a whole number such as 5000, 1e7 or 10M, not {value!r}")

"""The units that titles may name, and the factors between them."""

import re
from fractions import Fraction
from typing import NamedTuple

PERCENT = "percent"
_SIZES: dict[str, dict[str, int | str]] = {
    "time": {
        "ms millis millisecond milliseconds": "0.001",
        "s sec secs second seconds": 1,
        "min mins minute minutes minuten": 60,
        "h hr hrs hour hours stunden": 3600,
        "d day days tage": 86400,
        "wk wks week weeks wochen": 604800,
    },
    "months": {"month months": 1, "yr yrs years": 12},
    "length": {
        "mm": "0.001",
        "cm": "0.01",
        "m meter meters metre metres": 1,
        "km kilometers kilometres": 1000,
        "ft feet": "0.3048",
        "mi mile miles": "1609.344",
    },
    "mass": {"g grams": 1, "kg": 1000, "t tonnes": 10**6, "lb lbs": "453.59237"},
    "energy": {"wh": 1, "kwh": 1000, "mwh": 10**6, "gwh": 10**9},
    PERCENT: {"% pct perc percent percentage prozent": 1, "‰ permille": "0.1", "bp bps": "0.01"},
    "eur": {"€ eur euro euros": 1, "keur teur": 1000, "meur": 10**6},
    "usd": {"$ usd dollar dollars": 1, "kusd": 1000, "musd": 10**6},
    "gbp": {"£ gbp": 1, "kgbp": 1000, "pence": "0.01"},
    "cents": {"cent cents ct": 1},
    **{code: {code: 1} for code in "chf jpy cny inr cad aud sek nok dkk pln czk brl ¥ ₹".split()},  # noqa: SIM905
}
_FACTORS = {"k": 3, "thousand": 3, "thousands": 3, "tsd": 3, "000": 3, "000s": 3, "bn": 9}
_FACTORS |= dict.fromkeys(("m", "mn", "mio", "million", "millions"), 6)


class Unit(NamedTuple):
    measure: str
    """Units of one measure differ by their size. Empty for a bare factor such as `thousands`."""
    size: Fraction


_UNITS = {
    word: Unit(measure, Fraction(size))
    for measure, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
IN_PERCENT = _UNITS["%"]
_MILLION = Unit("", Fraction(10**6))


def is_unit(word: str) -> bool:
    return word in _UNITS or word in _FACTORS


def unit_of(words: list[str]) -> Unit | None:
    """The unit that these words spell, the same for a quantity and its square."""
    words = [re.sub(r"(?<=\D)2$", "", word) for word in words]
    words = [word for word in words if word not in ("2", "sq", "square", "squared", "in")]
    if not words:
        return None
    if "m" in words and len(words) == 1:
        return _UNITS["m"]
    size = Fraction(10) ** sum(_FACTORS.get(word, 0) for word in words)
    rest = list(dict.fromkeys(_UNITS.get(word, word) for word in words if word not in _FACTORS))
    if len(rest) == 1 and isinstance(rest[0], Unit):
        return Unit(rest[0].measure, rest[0].size * size)
    return Unit(" ".join(map(str, rest)), size)


def conversion(unit: Unit | None, into: Unit | None) -> Fraction | None:
    """The factor between them, if there is one. A column without a unit has the other's."""
    if unit is None or into is None:
        return Fraction(1)
    if "" in (unit.measure, into.measure):  # Beside a bare `k`, an `m` is a million.
        unit, into = (_MILLION if each == _UNITS["m"] else each for each in (unit, into))
    is_alike = unit.measure == into.measure or "" in (unit.measure, into.measure)
    return unit.size / into.size if is_alike else None


def is_known(unit: Unit | None) -> bool:
    return unit is not None and unit.measure in _SIZES

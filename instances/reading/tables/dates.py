"""The order of occasions in time, from their dates, the parts of their dates, or their numbers.

A column is read in every way that fits all of its cells. Where two ways give different orders, as
day-first and month-first may, the one in which the rows already run forwards or backwards counts.
"""

import calendar
import contextlib
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..costs.titles import words_of

_YEAR, _GAP = r"(?P<year>(?:1[89]|2[01])[0-9]{2}|[0-9]{2})", r"[-./_ 年月년월] ?"
_MONTH, _DAY, _PART = (f"(?P<{name}>[0-9]{{1,2}})" for name in ("month", "day", "part"))
_TIME = r"[日일.]?(?P<time>[ T,].*)?"
_MONTHS: str = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NAME = rf"(?P<month>{_MONTHS})(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?\.?"
_SPELLINGS = (
    f"X?{_YEAR}{_GAP}{_MONTH}{_GAP}{_DAY}{_TIME}",
    f"{_MONTH}{_GAP}{_DAY}{_GAP}{_YEAR}{_TIME}",
    f"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}{_TIME}",
    f"(?=[0-9]{{8}}[ T][0-9]+:){_YEAR}(?P<month>..)(?P<day>..){_TIME}",
    f"(?=[0-9]{{7,8}}$){_MONTH}(?P<day>..)(?=....$){_YEAR}",
    f"(?=[0-9]{{7,8}}$){_DAY}(?P<month>..)(?=....$){_YEAR}",
    rf"{_NAME}\W*{_YEAR}",
    rf"{_YEAR}\W*{_NAME}",
    rf"(?:FY)?{_YEAR}(?:\W*(?:[QHMW]|KW|week) ?|[-./:年]){_PART}月?",
    rf"(?:[QHMW]|KW|week)? ?{_PART}(?:[-./ ']+|Q|(?<=Q.)(?=....$))(?:FY)?{_YEAR}",
)
# Plain numbers fit these by chance.
_SHORT_SPELLINGS = (
    f"(?=[0-9]{{5,6}}$){_MONTH}(?P<day>..)(?=..$){_YEAR}",
    f"(?=[0-9]{{5,6}}$){_DAY}(?P<month>..)(?=..$){_YEAR}",
    f"(?=[0-9]{{5,6}}$){_MONTH}(?=....$){_YEAR}",
)
_WEEKDAY = re.compile(r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +| ?\(\w+\)$| Uhr$")
_YEAR_SECONDS = 365.25 * 86400
_has_month = re.compile(rf"(?<![a-z])(?:{_MONTHS})", re.IGNORECASE).search
_has_year = re.compile(r"(?<![0-9])(?:1[89]|2[01])[0-9]{2}|[0-9](\W)\w+\1[0-9]").search
_is_time = re.compile("[0-9]{1,2}:").match
_has_digit = re.compile("[0-9]").search
_NUMBERED = re.compile(r"(|\D*?[^\d-]-?)(-?[0-9]+(?:\.[0-9]+)?)(\D*)").fullmatch
# The columns of one occasion count in this order. A group is a number that recurs, such as a run's.
_RANKS = ("date", "year", "group", "quarter", "month", "week", "day", "hour", "counter")
_CYCLES = {"quarter": 4, "month": 12, "week": 53, "day": 31, "hour": 24}
_DATES = {"date", "datum", "fecha", "timestamp", "datetime"}
_SYNONYMS = {"jahr": "year", "monat": "month", "woche": "week", "tag": "day", "jour": "day"}

Keys = NDArray[np.float64]


class TimeOrder(NamedTuple):
    places: list[int]
    """The indices of the occasions from the earliest on, or as they stand if that is unknown."""
    is_doubtful: bool
    """Whether the occasions seem to have an order that cannot be told."""


def time_order(titles: Sequence[str], columns: Sequence[Sequence[str]]) -> TimeOrder:
    """The order of occasions that these columns name together.

    >>> time_order(["Month", "Year"], [["1", "12", "11"], ["2024", "2023", "2023"]])
    TimeOrder(places=[2, 1, 0], is_doubtful=False)
    """
    as_they_stand = list(range(len(columns[0])))
    found = list(map(_keys, titles, columns))
    read = sorted(filter(None, found), key=lambda each: _RANKS.index(each[0]))
    is_unread = any(not f and any(map(_has_digit, c)) for f, c in zip(found, columns, strict=True))
    if not read or (is_unread and read[0][0] != "date"):
        return TimeOrder(as_they_stand, is_unread)
    (rank, first), *others = read
    if rank in _CYCLES and first.max() <= _CYCLES[rank]:  # Without a year, 1 may follow 12.
        unwrapped = np.unwrap(first, period=_CYCLES[rank])
        first = unwrapped if _runs_one_way(unwrapped) and not _runs_one_way(first) else first
    keys = np.array([first, *(each for _, each in others)])
    is_tied = np.unique(keys, axis=1).shape[1] < len(first)
    if is_tied and _runs_one_way(first):
        return TimeOrder(as_they_stand[:: -1 if first[0] > first[-1] else 1], False)
    if is_tied and rank != "date":
        return TimeOrder(as_they_stand, all(found))
    return TimeOrder(np.lexsort(keys[::-1]).tolist(), False)


def is_date(cell: str) -> bool:
    """Whether the text is a date with a year, such as `Feb 2024` or `2024Q1`."""
    is_like = len(cell) < 50 and _has_year(cell) and not cell.replace(".", "", 1).isdecimal()
    return bool(is_like) and any(True for _ in _readings([cell]))


def _keys(title: str, cells: Sequence[str]) -> tuple[str, Keys] | None:
    """The column's rank, and a number for each cell that sorts it."""
    words = [_SYNONYMS.get(word, word) for word in words_of(title)]
    part = next((word for word in ("year", *_CYCLES) if word in words), None)
    numbers, dates = _numbers(cells), list(_readings(cells))
    if numbers is not None and {"ago", "lag"} & {*words, *words_of(cells[0])}:
        numbers = -numbers
    elif numbers is not None and cells[0].lower().startswith("t-"):  # Time minus 1, or trial 1.
        return None
    if not any(map(_runs_one_way, dates if numbers is None else [*dates, numbers])):
        for keys in filter(_runs_one_way, _less_likely(cells, dates, numbers)):
            return "year" if part == "year" else "date", keys
    if not dates and numbers is not None:
        is_dated = not _DATES.isdisjoint(words) or (part and (numbers > 1e5).all())  # As 202402.
        kind = "counter" if len(set(cells)) == len(cells) else "group"
        return "date" if is_dated else part or kind, numbers
    dates += [] if numbers is None else [numbers]
    likely = [keys for keys in dates if _runs_one_way(keys)] or dates
    if len({tuple(np.argsort(keys, kind="stable")) for keys in likely}) != 1:
        return None
    if not _has_digit(cells[0]):
        return "month", np.array([datetime.fromtimestamp(at, UTC).month for at in likely[0]], float)
    if _is_time(cells[0]):
        return "hour", likely[0] % 86400 / 3600
    # Dates without a year may cross New Year, so they cannot be sorted.
    return ("date", likely[0]) if _has_year(cells[0]) or _runs_one_way(likely[0]) else None


def _less_likely(cells: Sequence[str], dates: list[Keys], numbers: Keys | None) -> Iterator[Keys]:
    """Readings that count only if the rows run in their order: `123199`, or `00` after `99`."""
    if not re.search("[0-9]{4}", cells[0]):
        yield from (np.unwrap(keys, period=100 * _YEAR_SECONDS) for keys in dates)
    if numbers is not None and all(re.search(r"(?<!\d)\d\d$", cell) for cell in cells):
        yield np.unwrap(numbers, period=100)
    if len(set(cells)) > 4:
        yield from _readings(cells, _SHORT_SPELLINGS)


def _runs_one_way(keys: Keys) -> bool:
    steps = np.diff(keys)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _numbers(cells: Sequence[str]) -> Keys | None:
    """The numbers of cells such as `7` or `T7`, if they differ in nothing else."""
    found = [match for cell in cells if (match := _NUMBERED(cell))]
    if len(found) < len(cells) or len({(match[1], match[3]) for match in found}) > 1:
        return None
    return np.array([float(match[2]) for match in found])


def _readings(cells: Sequence[str], spellings: Sequence[str] = _SPELLINGS) -> Iterator[Keys]:
    for read in (*(partial(_spelt, spelling) for spelling in spellings), _in_words):
        with contextlib.suppress(ValueError, OverflowError):
            keys = {cell: read(_WEEKDAY.sub("", cell)) for cell in dict.fromkeys(cells)}
            yield np.array([keys[cell] for cell in cells], np.float64)


def _spelt(spelling: str, cell: str) -> float:
    """dateutil decides cell by cell which number is the month, so it is told."""
    if not (found := re.fullmatch(spelling, cell, re.IGNORECASE)):
        raise ValueError(cell)
    parts, year = found.groupdict(""), int(found["year"])
    year += 0 if year > 99 else 2000 if year < 60 else 1900
    if "part" in parts:
        return (year + int(parts["part"]) / 100) * _YEAR_SECONDS
    month = parts["month"]
    month = int(month) if month.isdecimal() else _MONTHS.split("|").index(month.lower()) + 1
    day = datetime(year, month, int(parts.get("day", 1)))
    return _seconds(_parsed(parts["time"][1:], day) if parts.get("time") else day)


def _in_words(cell: str) -> float:
    """A date with the name of its month, or a time of day."""
    if not _has_month(cell) and not _is_time(cell):
        raise ValueError(cell)
    return _seconds(_parsed(cell, datetime(2000, 1, 1)))


def _parsed(text: str, default: datetime) -> datetime:
    from dateutil.parser import parse

    return parse(text.lstrip(" ,"), default=default, tzinfos=lambda _, offset: offset or 0)


def _seconds(moment: datetime) -> float:
    return calendar.timegm(moment.utctimetuple()) + moment.microsecond / 1e6

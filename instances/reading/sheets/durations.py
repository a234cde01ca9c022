"""Columns of times such as `26:00:00`, as numbers of hours."""

import datetime
import re
from typing import Any

from ..costs.titles import COST_ROLES, key_of, title_of

_TIMES = (datetime.time, datetime.timedelta)
_HOUR = 3600


def convert_durations(rows: list[list[Any]], options: dict[str, Any]) -> None:
    """The title gets the unit. A time of day that names a row or an occasion stays as it is."""
    first_rows = rows[:200]
    has_numbers = any(type(value) in (float, int) for row in first_rows for value in row[1:])
    timed = {at for row in first_rows for at, value in enumerate(row) if isinstance(value, _TIMES)}
    for at in sorted(timed):
        cells = [row[at] for row in rows]
        first = next(row for row, value in enumerate(cells) if isinstance(value, _TIMES))
        titled = [row for row in range(first) if isinstance(cells[row], str) and cells[row].strip()]
        kinds = {type(value) for value in cells[first:] if value != 0}
        if not titled or kinds & {float, int}:
            continue
        title = cells[titled[-1]]
        is_elapsed = datetime.timedelta in kinds and at > 0
        if is_elapsed or _names_a_duration(title, at, options, has_numbers=has_numbers):
            rows[titled[-1]][at], seconds_per_unit = _with_unit(title)
            for row in rows[first:]:
                if isinstance(row[at], _TIMES):
                    row[at] = _seconds(row[at]) / seconds_per_unit


def _names_a_duration(title: str, at: int, options: dict[str, Any], *, has_numbers: bool) -> bool:
    role = title_of(title).role
    if role in COST_ROLES:
        return role != "variance"
    as_cost = re.sub(r"\b(item|node|u|v|occasion)\s*=[^,]*", "", options.get("columns", ""))
    asked = " ".join([as_cost, *(rule.split(" per ")[0] for rule in options.get("require", ()))])
    if re.search(rf"(?<!\w){re.escape(title.strip())}(?!\w)", asked, re.IGNORECASE):
        return True
    # Beside a column of numbers, a bare `time` more likely says when than how long.
    is_amount = role is not None and (key_of(title) != "time" or not has_numbers)
    return at > 0 and (is_amount or (options.get("samples", "rows") != "rows" and not has_numbers))


def _with_unit(title: str) -> tuple[str, float]:
    """A title that names a unit of time keeps it. One such as `mean (h:mm)` loses the pattern."""
    if (unit := title_of(title).unit) and unit.measure == "time" and ":" not in title:
        return title, float(unit.size)
    bare = re.sub(r"[(\[]?\[?\b[hms]+\]?(:[hms]+)+\b[)\]]?", "", title, flags=re.IGNORECASE)
    return f"{bare.strip()} (hours)", _HOUR


def _seconds(value: datetime.time | datetime.timedelta) -> float:
    """The seconds to the millisecond, which is as fine as a spreadsheet's times are."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    return round(value.total_seconds(), 3)

"""The cells of one sheet. Rows and columns count from 0, from the cell A1."""

import csv
import datetime
import io
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from itertools import product
from typing import Any

from ..costs.titles import COST_ROLES, key_of, title_of

Scale = Callable[[float], int | None]
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*\]")
# Excel's formats that have a number and need not be spelt out in the file.
BUILT_IN_PERCENT_FORMATS = {9: "0%", 10: "0.00%", 67: "0%", 68: "0.00%"}
# Quoted text, an escaped character, padding, fill, a colour or a condition, or any one character.
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|.', re.DOTALL)
UNCALCULATED = "a formula that was never calculated"
_BAD_CELLS_PER_COLUMN = 200
_TIMES = (datetime.time, datetime.timedelta)
_HOUR = 3600


class RefusedError(Exception):
    """The workbook cannot be read. The argument is the answer for the parent process."""


class NumberText(str):
    """A number that is shown with a sign, such as `40%`."""


class Worksheet:
    def __init__(self, values: Any, most_bytes: int) -> None:
        self.name: str = values.name
        self._most_bytes = most_bytes
        self.first_column: int = values.start[1] if values.height else 0
        self._check_size(values.end[0] + 1 if values.height else 0, values.width)
        self.rows: list[list[Any]] = list(values.iter_rows()) if values.height else []
        """The rows from row 1 on, but without the empty columns on the left."""
        self.width: int = values.width
        self.merged: list[tuple[range, range]] = []
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.remarks: list[str] = []
        self._bad_cells: dict[int, list[tuple[int, str]]] = {}

    @property
    def columns(self) -> range:
        return range(self.first_column, self.first_column + self.width)

    def is_filled(self, row: int) -> bool:
        return row < len(self.rows) and any(value != "" for value in self.rows[row])

    def value(self, row: int, column: int) -> Any:
        at = column - self.first_column
        return self.rows[row][at] if row < len(self.rows) and 0 <= at < self.width else ""

    def put(self, row: int, column: int, value: Any) -> None:
        """The sheet grows if need be: calamine leaves out formulas that have no value."""
        if row >= len(self.rows) or not 0 <= column - self.first_column < self.width:
            left, right = max(self.first_column - column, 0), max(column + 1 - self.columns.stop, 0)
            self.first_column, self.width = self.first_column - left, self.width + left + right
            self._check_size(max(row + 1, len(self.rows)), self.width)
            if left or right:
                self.rows = [[""] * left + cells + [""] * right for cells in self.rows]
            self.rows += [[""] * self.width for _ in range(len(self.rows), row + 1)]
        self.rows[row][column - self.first_column] = value

    def show_percent(self, row: int, column: int, scale: Scale = lambda _: 2) -> None:
        """`scale` is what `percent_scale` says of the cell's format."""
        value = self.value(row, column)
        if type(value) in (float, int) and (power := scale(value)) is not None:
            self.rows[row][column - self.first_column] = _percentage(value, power)

    def mark_bad(self, row: int, column: int, what: str) -> None:
        """The text is no number, and no comment either, as `#REF!` at a line's start would be."""
        self.put(row, column, what)
        self._bad_cells.setdefault(column, []).append((row, what))

    def first_bad_cells(self) -> list[tuple[int, int, str]]:
        """Each column's first bad cells, enough to reach below any title and header."""
        return sorted(
            (row, column, what)
            for column, cells in self._bad_cells.items()
            for row, what in sorted(cells)[:_BAD_CELLS_PER_COLUMN]
        )

    def lacks_looks(self) -> None:
        self.remarks.append(
            "only the values of this kind of workbook can be read, so 40% counts as 0.4 and an "
            "error as an empty cell; save it as .xlsx to have it read as it looks"
        )

    def fill_merged_cells(self) -> None:
        """A merged cell counts for each row of data that it spans, and a number for each column.

        Titles, and cells that are merged only to be wider or taller, stay single.
        """
        if not self.merged:
            return
        top = next((at for at, cells in enumerate(self.rows) if any(map(is_number, cells))), 0)
        values = [self.value(rows[0], columns[0]) for rows, columns in self.merged]
        spans = [
            (_overlap(r, range(len(self.rows))), _overlap(c, self.columns)) for r, c in self.merged
        ]
        for (rows, columns), value in zip(spans, values, strict=True):
            for place, cell in enumerate(product(rows, columns)):
                self.put(*cell, "" if place else value)
        has_row = list(map(self.is_filled, range(len(self.rows))))
        has_column = [any(cells[at] != "" for cells in self.rows) for at in range(self.width)]
        for (rows, columns), value in zip(spans, values, strict=True):
            if value != "" and rows[0] >= top:
                for row, column in product(rows, columns if is_number(value) else columns[:1]):
                    if has_row[row] and has_column[column - self.first_column]:
                        self.put(row, column, value)

    def text(self, decimal: str | None) -> str:
        """The sheet as CSV. Empty rows stay, so that a line's number is the row's."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in self.rows:
            cells = [_cell_text(value, decimal) for value in row]
            writer.writerow(cells if any(cells) else [])
            if text.tell() > self._most_bytes:
                raise RefusedError({"fault": "large"})
        return text.getvalue()

    def _check_size(self, height: int, width: int) -> None:
        if height * width > self._most_bytes:
            raise RefusedError({"fault": "large"})


def percent_scale(code: str) -> Scale | None:
    """For each number, the power of ten by which a format shows it before `%`.

    That is 0 where the sign is mere text, and None where no sign is shown. Without any, None.
    """
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    # Unless they have conditions, sections are for positive numbers, negative ones and the rest.
    usual = {1: [], 2: ["[>=0]"]}.get(len(sections), ["[>0]", "[<0]"])
    cases = [
        (
            next(filter(None, map(_CONDITION.fullmatch, [*tokens, *usual[at : at + 1]])), None),
            _scale(tokens),
        )
        for at, tokens in enumerate(sections[:3])
    ]

    def scale(value: float) -> int | None:
        for condition, power in cases:
            limit = float(condition[2]) if condition else 0
            if not condition or "=><"[(value > limit) - (value < limit)] in condition[1]:
                return power
        return None

    return scale if any(power is not None for _, power in cases) else None


def _scale(tokens: list[str]) -> int | None:
    if "%" in tokens:
        return 2
    return 0 if any(token.strip('"\\ ') == "%" for token in tokens) else None


def is_number(value: Any) -> bool:
    return type(value) in (float, int, NumberText, datetime.timedelta)


@lru_cache(maxsize=2**14)
def _percentage(value: float, power_of_ten: int) -> NumberText:
    return NumberText(f"{Decimal(f'{value:.15g}').scaleb(power_of_ten):f}%")


def _overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _cell_text(value: Any, decimal: str | None) -> str:
    if type(value) is float or type(value) is NumberText:
        number = str(value).removesuffix(".0")
        return number.replace(".", ",") if decimal == "comma" else number
    if isinstance(value, datetime.time):
        return value.isoformat().removesuffix(":00")
    return " ".join(str(value).splitlines())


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

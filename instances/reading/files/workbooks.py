"""A sheet of an `.xlsx`, `.xls` or `.ods` workbook, as CSV text."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...base.errors import InputError, located, one_of, quoted
from ...base.reporter import Reporter
from ...base.spelling import setting
from ...model.load_options import LoadOptions
from .archives import unpacked_limit

_READER = "fractile.instances.reading.sheets"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_TOO_LARGE = re.compile(rb"memory|limit exceeded", re.IGNORECASE)
_OPTIONS_OF_TABLES = ("k", "require", "cv", "samples", "columns", "decimal", "header")


class BadCell(NamedTuple):
    """An error, or a formula without a value. Rows and columns count from 0, from the cell A1."""

    row: int
    column: int
    what: str

    def __str__(self) -> str:
        return f"the cell {column_letters(self.column)}{self.row + 1} holds {self.what}"


@dataclass(frozen=True)
class Looks:
    """What matters about a sheet only once it is known which of its columns are used."""

    first_column: int = 0
    """The sheet's column with which each line of the text starts."""
    bad_cells: tuple[BadCell, ...] = ()
    hidden_columns: tuple[int, ...] = ()


def is_workbook(data: bytes) -> bool:
    """Whether the bytes that are left once archives are unpacked are a workbook."""
    return data.startswith((_OLD_OFFICE, b"PK\x03\x04"))


def read_sheet(
    data: bytes, name: str, options: LoadOptions, reporter: Reporter, titled: str | None
) -> tuple[str, Looks]:
    """A line for each row of the sheet that `options.member` names, or that `titled` matches.

    Another process reads it: calamine aborts where a few bytes ask for more memory than there is.
    """
    given = {key: value for key, value in options.given().items() if key in _OPTIONS_OF_TABLES}
    most = unpacked_limit(len(data))
    request = {"sheet": options.member, "titled": titled, "options": given, "most": most}
    command = [sys.executable, "-P", "-m", _READER, json.dumps(request)]
    path = os.pathsep.join(entry for entry in sys.path if entry not in ("", os.getcwd()))  # noqa: PTH109
    environment = os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, input=data, capture_output=True, check=False, env=environment)
    first_line, _, text = done.stdout.decode(errors="replace").partition("\n")
    has_crashed = done.returncode != 0 or not first_line
    crash = {"fault": "large" if _TOO_LARGE.search(done.stderr) else "damaged"}
    answer: dict[str, Any] = crash if has_crashed else json.loads(first_line)
    if "fault" in answer or not text.strip():
        raise _refusal(name, answer, request)
    for remark in answer["remarks"]:
        reporter.warn(f"{name}: {remark}")
    if rows := answer["hidden_rows"]:
        advice = "to leave one out, delete it, or exclude its element"
        reporter.warn(f"{name}: hidden rows are read like the others: {_runs(rows)}; {advice}")
    bad_cells = tuple(BadCell(*cell) for cell in answer["bad_cells"])
    return text, Looks(answer["first_column"], bad_cells, tuple(answer["hidden_columns"]))


def _refusal(name: str, answer: dict[str, Any], request: dict[str, Any]) -> InputError:
    sheets = [quoted(each) for each in answer.get("sheets", [])]
    choices = one_of([*sheets[:12], *["another"] * (len(sheets) > 12)] or [""])
    wanted, member = quoted(request["sheet"] or ""), setting("member")
    causes = {
        "large": f"the sheet unpacks to more than the limit of {request['most']:,} bytes; "
        "delete stray cells far from the table",
        "locked": "the workbook needs a password; save a copy without one",
        "damaged": "this is no workbook, or it is cut short or damaged",
        "empty": f"the sheet {wanted} is empty"
        if request["sheet"]
        else "the workbook has no sheet with anything in it",
        "several": f"put 'correlation' or 'covariance' in the name of just one sheet: {choices}"
        if request["titled"]
        else f"choose a sheet with {member}: {choices}",
        "unknown": f"there is no sheet {wanted}; {member} takes {choices}",
    }
    return located(name, causes[answer.get("fault", "empty")])


def _runs(rows: list[int]) -> str:
    """`row 4`, or `rows 4, 7–9`."""
    listed = set(rows)
    firsts, lasts = ([row for row in rows if row + step not in listed] for step in (-1, 1))
    runs = [f"{a}–{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]
    more = f" and more, {len(rows):,} in all" * (len(runs) > 12)
    return f"row{'s' * (len(rows) > 1)} {', '.join(runs[:12])}{more}"


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)

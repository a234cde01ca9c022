"""Writing an answer as a sheet to hand on: a CSV file or a workbook."""

import contextlib
import io
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.base.csv_writing import csv_bytes, csv_text
from ...instances.base.files import replacing
from ..model.solution import Solution
from .findings import Findings
from .tables import single_table, workbook_tables

_STANDARD_INPUT = 0
MOST_ROWS, MOST_COLUMNS = 2**20, 2**14
MOST_IN_A_CELL = 32_767
_WIDEST_COLUMN_PIXELS = 900


def write_sheet(
    path: str | os.PathLike[str], instance: Instance, solutions: Iterable[Solution]
) -> None:
    """Write a row for each chosen element of each solution, as `.csv` or `.xlsx`.

    The user's own columns stand beside each element. A workbook has further sheets: a summary,
    the rules' totals, and notes with any warnings. A CSV file has these as further columns.

    >>> import pathlib, tempfile
    >>> from fractile.engine import solve
    >>> from fractile.instances import from_arrays
    >>> items = from_arrays([10, 12], [25, 4], k=1, labels="ab")
    >>> answers = solve(items, alphas=0.5).solutions
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_sheet(file := pathlib.Path(folder, "a.csv"), items, answers)
    ...     print(file.read_text(), end="")
    item,mean,variance,std,alpha,beta,budget
    a,10,25,5.0,0.5,0.5,10.0
    """
    write_findings(path, Findings(instance, list(solutions)))


def write_findings(path: str | os.PathLike[str], findings: Findings) -> None:
    path = Path(path)
    check_sheet_path(path)
    if path.suffix.lower() == ".csv":
        content = csv_bytes(csv_text(single_table(findings)))
    else:
        tables = workbook_tables(findings)
        for rows in tables.values():
            if len(rows) > MOST_ROWS or len(rows[0]) > MOST_COLUMNS:
                size = f"{len(rows):,} rows and {len(rows[0]):,} columns"
                raise InputError(f"{path}: {size} are too many for a workbook; name a .csv")
        content = workbook_bytes(tables)
    with replacing(path) as file:
        file.write(content)


def check_sheet_path(path: Path, *inputs: object) -> None:
    """Refuse a sheet that cannot be written, or that would replace one of the `inputs`.

    An input is a path, or `-` for standard input. Any other value is passed over.
    """
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a sheet's name ends in .csv or .xlsx")
    if os.path.isdir(path):  # noqa: PTH112 (Path's may raise)
        raise InputError(f"{path}: that is a folder")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise InputError(f"{path}: there is no folder {path.parent}")
    if any(_is_same(path, each) for each in inputs if isinstance(each, str | Path)):
        raise InputError(f"{path}: that is an input; choose another name for the sheet")


def _is_same(path: Path, other: str | Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        found = os.fstat(_STANDARD_INPUT) if str(other) == "-" else Path(other).stat()
        return os.path.samestat(path.stat(), found)
    with contextlib.suppress(OSError, ValueError):
        return os.path.realpath(path) == os.path.realpath(other)
    return False


def workbook_bytes(tables: dict[str, list[list[Any]]]) -> bytes:
    """An .xlsx file, built in memory so that a failed write is one plain error from the file."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in tables.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    _write_cell(sheet, number, column, value, None if number else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows) - 1, max(len(rows[0]) - 1, 0))
            sheet.autofit(_WIDEST_COLUMN_PIXELS)
    return content.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif value is not None:
        # Users' text stays text, though it looks like a formula or an address.
        sheet.write_string(row, column, _fitted(str(value)), style)


def _fitted(text: str) -> str:
    """Text that is too long for a cell is cut, and ends in an ellipsis."""
    text = text.encode(errors="backslashreplace").decode()
    # Excel counts in UTF-16, where an emoji takes two places.
    units = text.encode("utf-16-le")
    if len(units) <= 2 * MOST_IN_A_CELL:
        return text
    return units[: 2 * (MOST_IN_A_CELL - 1)].decode("utf-16-le", "ignore") + "…"

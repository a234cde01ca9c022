"""Chooses a sheet and prints it.

The argument is a request in JSON, and the workbook comes on standard input. The output is a line
of JSON and then CSV text.
"""

import contextlib
import gc
import importlib
import io
import json
import re
import sys
import zipfile
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ...base.errors import InputError, quoted
from .ods import add_ods_looks
from .sheet import RefusedError, Worksheet, convert_durations, is_number
from .xlsx import add_xlsx_looks

_ROWS_LOOKED_AT = 100
_BASE_MEMORY = 2**30


def main() -> None:
    request, data = json.loads(sys.argv[1]), sys.stdin.buffer.read()
    _limit_memory(_BASE_MEMORY + 4 * request["most"])
    gc.disable()  # It would look through all rows again and again, and there are no cycles.
    try:
        answer, text = _read(data, request)
    except RefusedError as refusal:
        answer, text = refusal.args[0], ""
    except PasswordError:
        answer, text = {"fault": "locked"}, ""
    sys.stdout.buffer.write(f"{json.dumps(answer)}\n{text}".encode(errors="replace"))


def _limit_memory(most_bytes: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this limit
        resource = importlib.import_module("resource")
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


def _read(data: bytes, request: dict[str, Any]) -> tuple[dict[str, Any], str]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    values, remarks = _chosen_sheet(book, request)
    sheet = Worksheet(values, request["most"])
    sheet.remarks += remarks
    _add_looks(data, sheet)
    sheet.fill_merged_cells()
    convert_durations(sheet.rows, request["options"])
    answer = {
        "remarks": sheet.remarks,
        "first_column": sheet.first_column,
        "bad_cells": sheet.first_bad_cells(),
        "hidden_rows": [row + 1 for row in sorted(sheet.hidden_rows) if sheet.is_filled(row)],
        "hidden_columns": sorted(sheet.hidden_columns),
    }
    return answer, sheet.text(request["options"].get("decimal"))


def _add_looks(data: bytes, sheet: Worksheet) -> None:
    if not data.startswith(b"PK"):
        from .xls import add_xls_looks

        return add_xls_looks(data, sheet)
    package = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" in package.namelist():
        return add_xlsx_looks(package, sheet)
    if "content.xml" in package.namelist():
        return add_ods_looks(package, sheet)
    return sheet.lacks_looks()


def _chosen_sheet(book: Any, request: dict[str, Any]) -> tuple[Any, list[str]]:
    """The sheet that is asked for, or else the only visible one with a table; and remarks."""
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if request["sheet"] is not None:
        return book.get_sheet_by_name(_named(request["sheet"], [s.name for s in sheets])), []
    visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    filled = [sheet for sheet in map(book.get_sheet_by_name, visible) if sheet.height]
    if not filled:
        raise RefusedError({"fault": "empty"})
    if len(filled) == 1:
        return filled[0], []
    pattern = request["titled"]
    titled = [each for each in filled if pattern and re.search(pattern, each.name, re.IGNORECASE)]
    if len(titled) == 1:
        return titled[0], [f"read the sheet {quoted(titled[0].name)}, going by its name"]
    tables = [sheet for sheet in filled if _holds_table(sheet, request["options"])]
    if len(tables) != 1:
        raise RefusedError({"fault": "several", "sheets": [s.name for s in tables or filled]})
    return tables[0], [f"read the sheet {quoted(tables[0].name)}, as no other holds a table"]


def _named(wanted: str, names: list[str]) -> str:
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if wanted not in names and len(alike) != 1:
        raise RefusedError({"fault": "unknown", "sheets": names})
    return wanted if wanted in names else alike[0]


def _holds_table(sheet: Any, options: dict[str, Any]) -> bool:
    """Whether rows have several numbers, or a header that names costs or the ends of edges."""
    rows = (row for row in sheet.iter_rows() if any(value != "" for value in row))
    first = list(islice(rows, _ROWS_LOOKED_AT))
    if sum(sum(map(is_number, row)) > 1 for row in first) > 1:
        return True
    if sum(sum(value != "" for value in row) > 1 for row in first) < 2:
        return False
    text = "".join(",".join(re.sub(r'[,"\s]+', " ", str(v)) for v in row) + "\n" for row in first)
    # Options such as `k` make a header of any words above a number, as in `Version | 3`.
    has_numbers = sum(any(map(is_number, row)) for row in first) > 1
    kept = {key: v for key, v in options.items() if has_numbers or key in ("columns", "samples")}
    # Most workbooks never get here, and are spared the import of numpy.
    from ...base.reporter import Reporter
    from ...model.load_options import LoadOptions
    from ..files.document import Document
    from ..tables.header import find_header

    asked = LoadOptions(**kept, delimiter="comma")
    try:
        return find_header(Document("", "", text, asked, Reporter(), True)) is not None
    except InputError:
        return False


if __name__ == "__main__":
    main()

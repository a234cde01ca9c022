"""A request as the argument and a workbook on standard input; a line of JSON and CSV text out."""

import contextlib
import gc
import importlib
import io
import json
import sys
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError

from .choice import chosen_sheet
from .durations import convert_durations
from .ods import add_ods_looks
from .sheet import RefusedError, Sheet
from .xlsx import add_xlsx_looks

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
    values, remarks = chosen_sheet(book, request)
    sheet = Sheet(values, request["most"])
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


def _add_looks(data: bytes, sheet: Sheet) -> None:
    if not data.startswith(b"PK"):
        from .xls import add_xls_looks

        return add_xls_looks(data, sheet)
    package = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" in package.namelist():
        return add_xlsx_looks(package, sheet)
    if "content.xml" in package.namelist():
        return add_ods_looks(package, sheet)
    return sheet.lacks_looks()


if __name__ == "__main__":
    main()

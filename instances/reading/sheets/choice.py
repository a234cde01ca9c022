"""Which sheet of a workbook is read."""

import re
from itertools import islice
from typing import Any

from python_calamine import SheetTypeEnum, SheetVisibleEnum

from ...base.errors import InputError, quoted
from .sheet import RefusedError, is_number

_ROWS_LOOKED_AT = 100


def chosen_sheet(book: Any, request: dict[str, Any]) -> tuple[Any, list[str]]:
    """The one that is asked for, or else the only visible one with a table; and what to say."""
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
    """Rows of several numbers, or rows under a header that names costs or the ends of edges."""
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
    from ...model.load_options import LoadOptions

    asked = LoadOptions(**kept, delimiter="comma")
    from ...base.reporter import Reporter
    from ..files.document import Document
    from ..tables.header import find_header

    try:
        return find_header(Document("", "", text, asked, Reporter(), True)) is not None
    except InputError:
        return False

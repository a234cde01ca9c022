"""The one writer of CSV. Users' text stays text: no spreadsheet takes it for a formula."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

# A label that already starts with apostrophes gets one more, so that reading undoes writing.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_text(rows: Iterable[Iterable[Any]], *, line_end: str = "\n") -> str:
    """Numbers in full, None as an empty cell, and truth values as `true` and `false`."""
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def csv_bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # The writer quotes only its own line end, and a bare return would end the row.
        return text_cell(value).replace("\r", "\\r")
    return ("true" if value else "false") if type(value) is bool else value


def text_cell(text: str) -> str:
    """The text as a cell to write: with an apostrophe in front where it starts like a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def cell_text(cell: str) -> str:
    """The text that `text_cell` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell

"""How the cells of an `.xls` sheet look, as xlrd tells it."""

import io
from typing import Any

import xlrd

from .sheet import UNCALCULATED, Worksheet, percent_scale

# xlwt stores empty text for each formula, and this is its record of the file's author.
_SIGNATURE_OF_XLWT = b"\x5c\x00\x70\x00None "


def add_xls_looks(data: bytes, sheet: Worksheet) -> None:
    try:
        book: Any = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        cells = book.sheet_by_name(sheet.name)
    except Exception:  # xlrd raises many kinds on files that calamine can still read
        return sheet.lacks_looks()
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    scales = [percent_scale(codes.get(style.format_key, "")) for style in book.xf_list]
    is_uncalculated = _SIGNATURE_OF_XLWT in data
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_NUMBER:
                if scale := scales[cells.cell_xf_index(row, column)]:
                    sheet.show_percent(row, column, scale)
            elif kind == xlrd.XL_CELL_ERROR:
                error = xlrd.error_text_from_code.get(cells.cell_value(row, column), "#N/A")
                sheet.mark_bad(row, column, f"the error {error}")
            elif (
                kind == xlrd.XL_CELL_TEXT and is_uncalculated and not cells.cell_value(row, column)
            ):
                sheet.mark_bad(row, column, UNCALCULATED)
    sheet.merged += [(range(*span[:2]), range(*span[2:])) for span in cells.merged_cells]
    sheet.hidden_rows.update(row for row, each in cells.rowinfo_map.items() if each.hidden)
    sheet.hidden_columns.update(column for column, each in cells.colinfo_map.items() if each.hidden)
    return None

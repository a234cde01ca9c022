"""Labels in CSV cells, kept from being run as formulas by the spreadsheet that opens them."""

import re

# A label that already starts with apostrophes gets one more, so that reading undoes writing.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def text_cell(text: str) -> str:
    """The text as a cell to write: with an apostrophe in front where it starts like a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def cell_text(cell: str) -> str:
    """The text that `text_cell` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell

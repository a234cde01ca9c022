"""Cells to numbers: exact where they are whole, and never with a guessed decimal mark."""

import re
from collections.abc import Callable
from decimal import Context, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...base.spelling import setting
from ..files.document import Document

Refusal = Callable[[int, str], InputError]
"""Makes the error for a row, given by its index, and a cause."""

_EXPONENT = "(?:[eE][+-]?[0-9]{1,3})?"
is_number = re.compile(rf"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}").fullmatch
_may_be_grouped = re.compile(r"\+?[1-9][0-9]{0,2}\.[0-9]{3}").fullmatch
_SPACERS = " \xa0\u202f\u2009'’"
_CURRENCY = re.compile(r"^([$€£¥₹])\s*|\s*([$€£¥₹])$")
_EXACT = Context(prec=80)


def _spelling(decimal: str, thousands: str) -> Callable[[str], Any]:
    grouped = rf"[1-9][0-9]{{0,2}}([{thousands}{_SPACERS}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    whole = f"(?:{grouped}|[0-9]+)"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}"
    ).fullmatch


_FITS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_TO_PLAIN = {
    "point": str.maketrans("", "", "," + _SPACERS),
    "comma": str.maketrans(",", ".", "." + _SPACERS),
}


def readings(cell: str) -> dict[str, str]:
    """The cell as a plain number, under each decimal mark with which it is one."""
    cell = _CURRENCY.sub("", cell, count=1).replace("−", "-")
    return {mark: cell.translate(_TO_PLAIN[mark]) for mark, fits in _FITS.items() if fits(cell)}


def plain_numbers(
    document: Document, delimiter: str, columns: list[list[str]], refuse: Refusal
) -> list[list[str]]:
    """The columns with decimal points and no grouping. Cells that are no numbers stay as they are.

    One decimal mark holds for the whole table: the one given, or the one that some cell proves.
    """
    decimal = document.options.decimal
    is_plain = decimal != "comma" and all(all(map(is_number, column)) for column in columns)
    if is_plain and (decimal or _points_are_decimal(document, delimiter, columns)):
        return columns
    _check_one_currency(columns, refuse)
    read = [[readings(cell) for cell in column] for column in columns]
    cells = [
        (row, cell, found)
        for column, column_read in zip(columns, read, strict=True)
        for row, (cell, found) in enumerate(zip(column, column_read, strict=True))
    ]
    mark = decimal or _proven_mark(cells, refuse)
    for row, cell, found in cells:
        if found and mark not in found:
            reason = f"{setting('decimal', mark)} says" if decimal else "other cells have"
            raise refuse(row, f"{quoted(cell)} does not fit the decimal {mark} that {reason}")
    return [
        [found.get(mark, cell) for cell, found in zip(column, column_read, strict=True)]
        for column, column_read in zip(columns, read, strict=True)
    ]


def _points_are_decimal(document: Document, delimiter: str, columns: list[list[str]]) -> bool:
    """Whether 1.234 needs no proof: spreadsheets that group with points write `;` or tabs."""
    if delimiter not in ";\t":
        return True
    dotted = [column for column in columns if any("." in cell for cell in column)]
    if any("." in cell and not _may_be_grouped(cell) for column in dotted for cell in column):
        return True
    if delimiter == "\t" and dotted and all("." in cell for column in dotted for cell in column):
        advice = f"if its point marks thousands, give {setting('decimal', 'comma')}"
        document.warn(None, f"read {quoted(dotted[0][0])} as a number with decimals; {advice}")
        return True
    return not dotted


def _proven_mark(cells: list[tuple[int, str, dict[str, str]]], refuse: Refusal) -> str:
    for _, _, found in cells:
        if len(found) == 1:
            return next(iter(found))
    for row, cell, found in cells:
        if found and found["point"] != found["comma"]:
            raise refuse(
                row,
                f"{quoted(cell)} is {found['point']} with {setting('decimal', 'point')} and "
                f"{found['comma']} "
                f"with {setting('decimal', 'comma')}; say which",
            )
    return "point"


def _check_one_currency(columns: list[list[str]], refuse: Refusal) -> None:
    first = None
    for column in columns:
        for row, cell in enumerate(column):
            if found := _CURRENCY.search(cell):
                first = first or found[0].strip()
                if found[0].strip() != first:
                    raise refuse(row, f"{quoted(cell)} is not in {first}, as other cells are")


def cost_column(cells: list[str], role: str, refuse: Refusal) -> NDArray[Any]:
    """Means or variances from plain numbers. The role `std` gives their squares."""
    if not all(map(is_number, cells)):
        row = next(row for row, cell in enumerate(cells) if not is_number(cell))
        if not cells[row]:
            raise refuse(row, f"the {role} cell is empty")
        raise refuse(row, f"the {role} {quoted(cells[row])} is not a finite number")
    values = np.fromiter(map(float, cells), np.float64, len(cells))
    largest = 1e154 if role == "std" else np.finfo(np.float64).max
    if len(bad := np.flatnonzero((values < 0) | (values > largest))):
        fault = "negative" if values[bad[0]] < 0 else "too large to be a finite number"
        raise refuse(int(bad[0]), f"the {role} {quoted(cells[bad[0]])} is {fault}")
    if role != "std" and values.max(initial=0) < 2**53:
        return values
    # Floats would make 0.010000000000000002 of 0.1², and round whole numbers above 2^53.
    exact = [Decimal(cell) for cell in cells]
    if role == "std":
        exact = [_EXACT.multiply(value, value) for value in exact]
    if all(value < 2**63 and value == int(value) for value in exact):
        return np.array([int(value) for value in exact], np.int64)
    return np.array([float(value) for value in exact])

"""Columns of cells, and their numbers: exact if whole, and never with a guessed decimal mark."""

import contextlib
import csv
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...base.spelling import setting
from ...model.decimals import as_decimals
from ..files.document import Document

Refusal = Callable[[int, str], InputError]
"""Makes the error for a row, given by its index, and a cause."""

is_number = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?").fullmatch
_EXPONENT = "(?:[eE][+-]?[0-9]{1,3})?"
_SPACERS = " \xa0\u202f\u2009'’"
_CURRENCY = re.compile(r"^([-−+]?)([$€£¥₹])[^\S\n]*|[^\S\n]*([$€£¥₹])$", re.MULTILINE)
_PERCENT_SIGN = re.compile(r"(?<=[0-9.,])[^\S\n]?%$", re.MULTILINE)
_CANNOT_BE_GROUPED = re.compile(r"(?m)^(?![-+]?[1-9][0-9]{0,2}\.[0-9]{3}$).*\.")
_ONLY_A_DECIMAL_COMMA = re.compile(r"(?m)^-?[0-9]+,(?:[0-9]{1,2}|[0-9]{4,})$")
_TWO_COMMAS = re.compile(r",[0-9]*,")
_EXACT = Context(prec=80)
_TO_PLAIN = {
    "point": str.maketrans("", "", "," + _SPACERS),
    "comma": str.maketrans(",", ".", "." + _SPACERS),
}


@dataclass(frozen=True)
class Cells:
    """A column of text in one string, which takes a tenth of the memory of one for each cell."""

    text: str
    """The cells between newlines. A line break inside a cell is a carriage return."""
    count: int

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Cells":
        text = "\n".join(cells)
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.replace("\n", "\r") for cell in cells)
        return cls(text, len(cells))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        text = "\n".join(part.text for part in parts if part.count)
        return cls(text, sum(part.count for part in parts))

    def split(self) -> list[str]:
        return self.text.split("\n") if self.count else []

    def __getitem__(self, row: int) -> str:
        """One cell. This is too slow for a loop."""
        return self.text.split("\n", row + 1)[row]

    def at(self, rows: Iterable[int]) -> "Cells":
        return Cells.of(list(map(self.split().__getitem__, rows)))

    def mapped(self, change: Callable[[str], str]) -> "Cells":
        cells = self.split()
        changed = {cell: change(cell) for cell in set(cells)}
        return Cells.of(list(map(changed.__getitem__, cells)))

    def has_only(self, characters: bytes) -> bool:
        return self.text.isascii() and not self.text.encode().translate(None, characters + b"\n")

    @property
    def is_plain(self) -> bool:
        """Whether it has only the characters of plain numbers."""
        return self.has_only(b"0123456789.eE+-")

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """The cells' values, with NaN for a cell that is no plain number."""
        if not re.search(r"(?m)^[-+.0-9]", self.text):
            return np.full(self.count, np.nan)
        cells = self.split()
        if self.is_plain:
            with contextlib.suppress(ValueError):
                return np.fromiter(map(float, cells), np.float64, self.count)
        return np.array([float(cell) if is_number(cell) else np.nan for cell in cells])


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line; none where it is malformed."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _spelling(decimal: str, thousands: str) -> Callable[[str], Any]:
    grouped = rf"[1-9][0-9]{{0,2}}([{thousands}{_SPACERS}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    whole = f"(?:{grouped}|[0-9]+)"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}"
    ).fullmatch


_FITS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}


def readings(cell: str) -> dict[str, str]:
    """The cell as a plain number, under each decimal mark with which it is one."""
    cell = _CURRENCY.sub(r"\1", _PERCENT_SIGN.sub("", cell), count=1).replace("−", "-")
    return {mark: cell.translate(_TO_PLAIN[mark]) for mark, fits in _FITS.items() if fits(cell)}


def without_percent_signs(cells: Cells, refuse: Refusal) -> tuple[Cells, bool]:
    """The numbers as they are shown, and whether they had the sign."""
    if "%" not in cells.text or not _PERCENT_SIGN.search(cells.text):
        return cells, False
    for row, cell in enumerate(cells.split()):
        if not cell.endswith("%") and cell.strip("0.,") and readings(cell):
            raise refuse(row, f"{quoted(cell)} has no % sign, as others in its column have")
    return Cells(_PERCENT_SIGN.sub("", cells.text), cells.count), True


def plain_numbers(
    document: Document, delimiter: str, columns: list[Cells], refuse: Refusal
) -> list[Cells]:
    """The columns with decimal points and no grouping. Cells that are no numbers stay as they are.

    One decimal mark holds for the whole table: the one given, or the one that some cell proves.
    """
    decimal = document.options.decimal
    is_plain = decimal != "comma" and all(column.is_plain for column in columns)
    if is_plain and (decimal or _points_are_decimal(document, delimiter, columns)):
        return columns
    if decimal != "point" and _has_just_decimal_commas(columns):
        return [Cells(column.text.replace(",", "."), column.count) for column in columns]
    _check_one_currency(columns, refuse)
    mark = decimal or _proven_mark(columns, refuse)

    def plain(column: Cells) -> Cells:
        def converted(cell: str) -> str:
            if (found := readings(cell)) and mark not in found:
                misfits.add(cell)
            return found.get(mark, cell)

        misfits: set[str] = set()
        result = column.mapped(converted)
        if misfits:
            row, cell = next(each for each in enumerate(column.split()) if each[1] in misfits)
            reason = f"{setting('decimal', mark)} says" if decimal else "other cells have"
            raise refuse(row, f"{quoted(cell)} does not fit the decimal {mark} that {reason}")
        return result

    return list(map(plain, columns))


def _has_just_decimal_commas(columns: list[Cells]) -> bool:
    return all(
        column.has_only(b"0123456789,eE+-") and not _TWO_COMMAS.search(column.text)
        for column in columns
    ) and any(_ONLY_A_DECIMAL_COMMA.search(column.text) for column in columns)


def _points_are_decimal(document: Document, delimiter: str, columns: list[Cells]) -> bool:
    """Whether 1.234 needs no proof: spreadsheets that group with points write `;` or tabs."""
    dotted = [column for column in columns if "." in column.text]
    if any(re.search(r"\.[0-9]*\.", column.text) for column in dotted):
        return False
    if delimiter not in ";\t" or any(_CANNOT_BE_GROUPED.search(each.text) for each in dotted):
        return True
    if delimiter == "\t" and dotted and all(each.text.count(".") == each.count for each in dotted):
        advice = f"if its point marks thousands, give {setting('decimal', 'comma')}"
        document.warn(None, f"read {quoted(dotted[0][0])} as a number with decimals; {advice}")
        return True
    return not dotted


def _proven_mark(columns: list[Cells], refuse: Refusal) -> str:
    doubt = None
    for column in columns:
        for row, cell in enumerate(column.split()):
            if len(found := readings(cell)) == 1:
                return next(iter(found))
            if not doubt and found and found["point"] != found["comma"]:
                doubt = refuse(
                    row,
                    f"{quoted(cell)} is {found['point']} with {setting('decimal', 'point')} and "
                    f"{found['comma']} with {setting('decimal', 'comma')}; say which",
                )
    if doubt:
        raise doubt
    return "point"


def _check_one_currency(columns: list[Cells], refuse: Refusal) -> None:
    first = None
    for column in columns:
        for found in _CURRENCY.finditer(column.text):
            first = first or found[2] or found[3]
            if (found[2] or found[3]) != first:
                row = column.text.count("\n", 0, found.start())
                raise refuse(row, f"{quoted(column[row])} is not in {first}, as other cells are")


def finite(cells: Cells, role: str, refuse: Refusal, *, signed: bool) -> NDArray[np.float64]:
    """The values of plain numbers. `role` is what a message calls the column."""
    values = cells.numbers
    if len(bad := np.flatnonzero(np.isnan(values))):
        if not (cell := cells[int(bad[0])]):
            raise refuse(int(bad[0]), f"the {role} cell is empty")
        raise refuse(int(bad[0]), f"the {role} {quoted(cell)} is not a finite number")
    too_large = np.abs(values) > (1e154 if role == "std" else np.finfo(np.float64).max)
    if len(bad := np.flatnonzero(too_large | ((values < 0) & (not signed)))):
        fault = "too large to be a finite number" if too_large[bad[0]] else "negative"
        raise refuse(int(bad[0]), f"the {role} {quoted(cells[int(bad[0])])} is {fault}")
    return values


def observed(
    cells: Cells, role: str, refuse: Refusal, gaps: Collection[str], *, signed: bool = True
) -> NDArray[np.float64]:
    """As `finite`, with NaN for the `gaps`, which stand for observations that were not made."""
    if not np.isnan(cells.numbers).any():
        return finite(cells, role, refuse, signed=signed)
    filled = cells.mapped(lambda cell: "0" if cell.lower() in gaps else cell)
    return np.where(np.isnan(cells.numbers), np.nan, finite(filled, role, refuse, signed=signed))


def cost_column(cells: Cells, role: str, refuse: Refusal, *, signed: bool = False) -> NDArray[Any]:
    """Means or variances from plain numbers. The role `std` gives their squares."""
    values = finite(cells, role, refuse, signed=signed)
    if role != "std" and np.abs(values).max(initial=0) < 2**53:
        return values
    # Floats would make 0.010000000000000002 of 0.1², and round whole numbers above 2^53.
    decimals = as_decimals(values)
    if role == "std" and decimals and not re.search("^.{16}", cells.text, re.MULTILINE):
        digits, places = decimals
        if digits.max(initial=0) < 2**26 and places <= 11:
            return digits**2 / 10.0 ** (2 * places)

    def exact(text: str) -> Decimal:
        return _EXACT.multiply(value := Decimal(text), value if role == "std" else 1)

    texts = cells.split()
    if all(abs(value) < 2**63 and value == int(value) for value in map(exact, texts)):
        return np.array([int(exact(text)) for text in texts], np.int64)
    return np.fromiter(map(float, map(exact, texts)), np.float64) if role == "std" else values

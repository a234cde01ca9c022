"""The rows under a header, split into cells that are known to line up with it."""

import csv
import re
from array import array
from collections.abc import Iterator
from itertools import chain, islice, repeat

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ..costs.cells import Cells
from ..costs.titles import REMARKS, key_of
from ..files.document import Document
from .header import Header

_BLOCK_CHARACTERS = 2**17
_has_split_number = re.compile(r"(?:^|,)[-$€£]?[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?,").search


def read_columns(
    document: Document, header: Header, wanted: set[int], *, spare: int | None = None
) -> tuple[NDArray[np.int64], dict[int, Cells]]:
    """The line of each row that is not empty, and the stripped cells of the wanted columns.

    `spare` is one more column to return, which is only looked at.
    """
    if frame := document.frame:
        filled = np.array([line for line, _ in frame.records()], np.int64)
        rows = (filled - 2).tolist()
        return filled, {at: Cells.of([frame.columns[at][row] for row in rows]) for at in wanted}
    width, needed = len(header.names), max(wanted) + 1
    wanted = wanted if spare is None else {*wanted, spare}
    lines, widths = array("q"), dict[int, int]()
    parts: dict[int, list[Cells]] = {at: [] for at in wanted}
    blocks, line = _blocks(document, header), header.line
    for block in blocks:
        if (columns := _regular_columns(block, header, wanted)) is None:
            blocks = chain([block], blocks)
            break
        for at, column in columns.items():
            parts[at].append(Cells.of(column))
        lines.frombytes(np.arange(line + 1, line + 1 + len(block), dtype=np.int64).tobytes())
        widths.setdefault(width, line + 1)
        line += len(block)
    records = _records(document, header, chain.from_iterable(blocks), line)
    while batch := list(islice(records, 2**12)):
        rows = []
        for line, record in batch:
            if len(record) != width:
                if "".join(record[width:]).strip():
                    raise _too_wide(document, line, len(record), width)
                record = record + [""] * (needed - len(record))
            widths.setdefault(len(record), line)
            lines.append(line)
            rows.append(record)
        for at, part in parts.items():
            part.append(Cells.of([row[at].strip() if at < len(row) else "" for row in rows]))
    _check_aligned(document, header, widths, needed)
    return np.array(lines, np.int64), {at: Cells.joined(part) for at, part in parts.items()}


def _blocks(document: Document, header: Header) -> Iterator[list[str]]:
    for block in document.blocks(header.line, _BLOCK_CHARACTERS):
        lines = block.split("\n")
        is_spaced = header.delimiter == " "
        yield [line.replace("\t", " ").strip() for line in lines] if is_spaced else lines


def _regular_columns(
    lines: list[str], header: Header, wanted: set[int]
) -> dict[int, list[str]] | None:
    """The columns, with no Python loop over the rows, if each line is one full row."""
    width, delimiter = len(header.names), header.delimiter
    text = delimiter.join(lines)
    if width < 2 or (delimiter == " " and ("#" in text or "%" in text)):
        return None
    if '"' in text or delimiter == " ":
        try:
            rows = list(csv.reader([*lines, ""], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return None
        if len(rows) != len(lines) + 1 or set(map(len, rows[:-1])) != {width}:
            return None
        cells = list(chain.from_iterable(rows))
    elif set(map(str.count, lines, repeat(delimiter))) == {width - 1}:
        cells = text.split(delimiter)
    else:
        return None
    columns = {at: list(map(str.strip, cells[at::width])) for at in wanted}
    return columns if any(map(all, columns.values())) else None  # else some row may be empty


def _records(
    document: Document, header: Header, lines: Iterator[str], before: int
) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold data, each with the line on which it starts."""
    has_ended = False

    def feed() -> Iterator[str]:
        nonlocal has_ended
        yield from (line + "\n" for line in lines)
        # One more line shows a quote that is never closed: its cell swallows that line.
        has_ended = True
        yield "\n"

    reader = csv.reader(feed(), delimiter=header.delimiter, skipinitialspace=True)
    start = before + 1
    try:
        for record in reader:
            if record and has_ended:
                raise document.error(start, "a quote is never closed; the file may be cut short")
            if reader.line_num + before > start and _swallows_rows(record, header):
                raise document.error(start, "a quote opens here and takes in the rows below it")
            if "".join(record).strip() and not _is_comment(record, header):
                yield start, record
            start = before + reader.line_num + 1
    except csv.Error as error:
        raise document.error(start, f"this row cannot be read: {error}") from None


def check_split_numbers(
    document: Document, header: Header, lines: NDArray[np.int64], after: Cells, place: int
) -> None:
    """An unquoted `1,200` pushes a number into the column of text `after` the last of numbers."""
    is_number = ~np.isnan(after.numbers)
    is_of_remarks = key_of(header.names[place]) in REMARKS
    if not is_number.any() or (is_number.all() and not is_of_remarks):
        return
    texts = document.text.split("\n")
    for line in lines[is_number].tolist():
        text = texts[line - 1]
        if _has_split_number(text) or (is_of_remarks and re.search(r"[0-9],[0-9]+,[0-9]", text)):
            document.warn(
                line,
                f"{quoted(text)} has a number under {quoted(header.names[place])}; if a comma "
                "belongs inside a number, the row is misread, so put quotes around that number",
            )
            return


def _swallows_rows(record: list[str], header: Header) -> bool:
    """Whether a cell of several lines has whole rows in it, as after a stray quote."""
    least = max(2, len(header.names) - 1)
    return any(
        line.count(header.delimiter) >= least and line.rpartition(header.delimiter)[2][:1].isdigit()
        for cell in record
        if "\n" in cell
        for line in cell.split("\n")[:-1]
    )


def _is_comment(record: list[str], header: Header) -> bool:
    if not record[0].startswith(("#", "%")):
        return False
    return len(record) == 1 or (header.delimiter == " " and record[0] in ("#", "%"))


def _check_aligned(document: Document, header: Header, widths: dict[int, int], needed: int) -> None:
    """An unquoted `1,200` or an empty cell between spaces shifts cells into unused columns."""
    width = len(header.names)
    if len(widths) > 1 and max(widths) > width and needed < width:
        raise _too_wide(document, widths[max(widths)], max(widths), width)
    if header.delimiter == " " and min(widths, default=width) < width:
        cause = f"this row has fewer cells than the {width} of the header"
        raise document.error(widths[min(widths)], cause)


def _too_wide(document: Document, line: int, cells: int, width: int) -> InputError:
    cause = f"this row has {cells} cells, and the header {width}"
    return document.error(line, f"{cause}; put quotes around a cell that contains the delimiter")

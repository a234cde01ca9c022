"""The rows under a header, split into cells that are known to line up with it."""

import csv
from collections.abc import Iterator
from itertools import chain

from ...base.errors import InputError
from ..files.document import Document
from .header import Header


def read_columns(
    document: Document, header: Header, wanted: set[int]
) -> tuple[list[int], dict[int, list[str]]]:
    """The line of each row that is not empty, and the stripped cells of the wanted columns."""
    width, needed = len(header.names), max(wanted) + 1
    lines: list[int] = []
    cells: dict[int, list[str]] = {at: [] for at in wanted}
    widths: dict[int, int] = {}
    for line, record in _records(document, header):
        if not "".join(record).strip() or _is_comment(record, header):
            continue
        if len(record) != width:
            if "".join(record[width:]).strip():
                raise _too_wide(document, line, len(record), width)
            record = record + [""] * (needed - len(record))
        widths.setdefault(len(record), line)
        lines.append(line)
        for at, column in cells.items():
            column.append(record[at].strip())
    _check_aligned(document, header, widths, needed)
    return lines, cells


def _records(document: Document, header: Header) -> Iterator[tuple[int, list[str]]]:
    lines = document.text.split("\n")[header.line :]
    if header.delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    # One more line shows a quote that is never closed: its cell swallows that line.
    feed = (line + "\n" for line in chain(lines, [""]))
    reader = csv.reader(feed, delimiter=header.delimiter, skipinitialspace=True)
    start = header.line + 1
    try:
        for record in reader:
            if record and reader.line_num > len(lines):
                raise document.error(start, "a quote is never closed; the file may be cut short")
            if reader.line_num + header.line > start and _swallows_rows(record, header):
                raise document.error(start, "a quote opens here and takes in the rows below it")
            yield start, record
            start = header.line + reader.line_num + 1
    except csv.Error as error:
        raise document.error(start, f"this row cannot be read: {error}") from None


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

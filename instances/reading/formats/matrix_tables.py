"""The numbers and labels of a correlation or covariance matrix, from a table in either form."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...model.load_options import DELIMITERS
from ..costs.cells import Cells, plain_numbers, readings
from ..files.document import Document

# A row of two labels and a value; an edge's label may take a cell for each of its ends.
_PAIR_WIDTHS = (3, 5)
SPECIFIC = "specific"
_is_loading_title = re.compile(rf"factor[ _]?[0-9]+|{SPECIFIC}", re.IGNORECASE).fullmatch
Record = tuple[int, list[str]]


class LabelledMatrix(NamedTuple):
    """Numbers under labelled columns, in labelled rows. An empty cell is NaN."""

    rows: list[str]
    columns: list[str]
    values: NDArray[np.float64]

    @property
    def has_loadings(self) -> bool:
        """Whether the columns are factors, and not the elements again."""
        return are_loadings(self.columns) and set(self.columns) != set(self.rows)


class Pairs(NamedTuple):
    firsts: list[str]
    seconds: list[str]
    values: NDArray[np.float64]
    lines: list[int]


def are_loadings(titles: list[str]) -> bool:
    return bool(titles) and all(map(_is_loading_title, titles))


def first_row(document: Document) -> list[str]:
    return next(_rows(document, _delimiter(document)), (0, []))[1]


def read_matrix(document: Document) -> LabelledMatrix | Pairs:
    delimiter = _delimiter(document)
    rows = _rows(document, delimiter)
    if not (start := list(islice(rows, max(_PAIR_WIDTHS) + 1))):
        cause = "expected a square table with labels, or rows of two labels and a value"
        raise document.error(None, cause)
    if _lists_pairs([cells for _, cells in start]):
        return _pairs(document, delimiter, [*start, *rows])
    return _grid(document, delimiter, start, rows)


def _delimiter(document: Document) -> str:
    if document.options.delimiter:
        return DELIMITERS[document.options.delimiter]
    lines = [re.sub(r'"[^"]*"', "", line) for line in document.text[: 2**18].split("\n")[:9]]
    found = (mark for mark in "\t;|," if 2 * sum(mark in x for x in lines) > sum(map(bool, lines)))
    return next(found, " ")


def _rows(document: Document, delimiter: str) -> Iterator[Record]:
    """The rows, without empty ones, comments, and a title above the table."""
    if frame := document.frame:
        yield from [(1, frame.titles), *frame.records()]
        return
    lines = (line[0] for line in re.finditer(r".*\n|.+", document.text))
    lines = (" ".join(line.split()) for line in lines) if delimiter == " " else lines
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    width = 0
    try:
        for record in reader:
            cells = list(map(str.strip, record))
            is_comment = (len(cells) == 1 or delimiter == " ") and "".join(cells).startswith("#")
            if not is_comment and any(cells if width else cells[1:]):
                while len(cells) > width and not cells[-1]:  # Some end each row in a separator.
                    cells.pop()
                width = width or len(cells)
                yield reader.line_num, cells
    except csv.Error as error:
        raise document.error(reader.line_num, f"this row cannot be read: {error}") from None


def _lists_pairs(start: list[list[str]]) -> bool:
    """Rows of pairs are as wide as the square table of two or of four elements."""
    (corner, *titles), *body = start
    names = [cells[0] for cells in body]
    if len(start[0]) not in _PAIR_WIDTHS or are_loadings(titles) or _lacks_row_labels(start):
        return False
    is_square = sorted(names) == sorted(titles) and corner not in titles
    is_square_from_r = sorted(names) == sorted(start[0]) and len(body[-1]) > len(start[0])
    return not (is_square or is_square_from_r or (not corner and titles[0]))


def _lacks_row_labels(start: list[list[str]]) -> bool:
    """Whether rows are unlabelled and in the columns' order, as with pandas' `index=False`."""
    header, *body = start
    has_names = all(title and not readings(title) for title in header)
    is_square = len(body) == min(len(header), max(_PAIR_WIDTHS))
    has_numbers = all(len(cells) == len(header) and readings(cells[0]) for cells in body)
    is_of_pairs = all(cell.isdecimal() for cells in body for cell in cells[:2])
    return has_names and is_square and has_numbers and not is_of_pairs


def _pairs(document: Document, delimiter: str, rows: list[Record]) -> Pairs:
    *titles, last = rows[0][1]
    # pandas calls the values of a stacked matrix `0`.
    is_stacked = last == "0" and not {*titles} & {cell for _, row in rows[1:] for cell in row[:-1]}
    is_header = (is_stacked and len(rows) > 1) or (bool(last) and not readings(last))
    body, half = rows[is_header:], len(titles) // 2
    for line, cells in body:
        if len(cells) <= len(titles) or any(cells[len(titles) + 1 :]):
            raise document.error(line, "expected two labels and a value")
    values = [cells[len(titles)] for _, cells in body]
    lines = [line for line, _ in body]
    (numbers,) = _numbers(document, delimiter, [Cells.of(values)], [lines])
    firsts, seconds = ([",".join(row[at : at + half]) for _, row in body] for at in (0, half))
    return Pairs(firsts, seconds, numbers, lines)


def _grid(
    document: Document, delimiter: str, start: list[Record], rest: Iterator[Record]
) -> LabelledMatrix:
    (header_line, header), *body = start
    has_row_labels = not _lacks_row_labels([cells for _, cells in start])
    # R leaves out the cell in the corner.
    has_corner = has_row_labels and not (body and header[0] and len(body[-1][1]) > len(header))
    columns = header[has_corner:]
    if has_corner and all(map(readings, header)):
        cause = "the matrix has no labels; name the elements in its first row and first column"
        raise document.error(header_line, cause)
    labels, texts, lines = [], [], []
    for line, cells in chain(body, rest):
        values = cells[has_row_labels:]
        if any(values[len(columns) :]):
            raise document.error(line, f"this row has more cells than the {len(columns):,} labels")
        labels.append(cells[0])
        texts.append(Cells.of((values + [""] * len(columns))[: len(columns)]))
        lines.append([line])
    numbers = np.array(_numbers(document, delimiter, texts, lines)).reshape(-1, len(columns))
    if not has_row_labels and len(labels) != len(columns):
        raise document.error(None, f"{len(columns):,} columns need as many rows, with labels")
    labels = labels if has_row_labels else columns
    if len(labels) == len(columns) and not are_loadings(columns):
        labels, columns = _named(labels, columns), _named(columns, labels)
    return LabelledMatrix(labels, columns, numbers)


def _named(side: list[str], other: list[str]) -> list[str]:
    """A side that pandas or R merely numbered has the labels of the other side."""
    numbers = range(len(side) + 1)
    countings = [
        [f"{v}{n}" for n in each] for v in ("", "V") for each in (numbers[:-1], numbers[1:])
    ]
    return (
        other if side in countings and other not in countings and not {*side} & {*other} else side
    )


def _numbers(
    document: Document, delimiter: str, texts: list[Cells], lines: list[list[int]]
) -> list[NDArray[np.float64]]:
    """`lines` has the line of each cell of a text, or one line for all of them."""
    bare = [Cells(text.text.replace("%", ""), text.count) for text in texts]
    plain = plain_numbers(document, delimiter, bare, lambda _, cause: document.error(None, cause))
    found = []
    for text, cells, places in zip(texts, plain, lines, strict=True):
        numbers = cells.numbers
        if "%" in text.text or not np.isfinite(numbers).all():
            written = text.split()
            numbers = numbers / [100 if cell.endswith("%") else 1 for cell in written]
            for at in np.flatnonzero(~np.isfinite(numbers)):
                if written[at].lower() not in ("", "nan", "na"):
                    cause = f"{quoted(written[at])} is not a finite number"
                    raise document.error(places[at % len(places)], cause)
        found.append(numbers)
    return found

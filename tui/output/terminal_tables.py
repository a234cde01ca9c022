"""Sheets on a terminal, or as plain text. A number is never folded: a wide table is split.

Laid out here, since Rich's tables are too slow for the thousands of rows of a large batch.
"""

import math
import shutil
import sys
import textwrap
from collections.abc import Iterator

from .console import is_ascii, shown
from .tables import Column, Document, Sheet, aligned, text_width

_GAP = "  "


def terminal_lines(document: Document, room: int | None) -> Iterator[str]:
    for sheet in document.sheets:
        yield shown(sheet.title)
        yield from table_lines(sheet, room)
        yield ""
    for note in map(shown, document.notes):
        yield from textwrap.wrap(note, room, break_on_hyphens=False) if room else [note]


def table_lines(sheet: Sheet, room: int | None) -> Iterator[str]:
    """Each part that fits into `room` columns, after an empty line."""
    for columns in sheet.parts((room or math.inf) + len(_GAP), _width):
        yield ""
        for row in zip(*map(_laid_out, columns), strict=True):
            yield _GAP.join(row).rstrip()


def terminal_room() -> int | None:
    """None for a file or a pipe, where a table stays whole."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def _width(column: Column) -> int:
    return len(_laid_out(column)[1]) + len(_GAP)


def _laid_out(column: Column) -> list[str]:
    """The header, a rule and the cells, all of one width."""
    cells = [shown(cell) for cell in column.cells]
    if column.best:
        cells = [cell + ("*" if row in column.best else " ") for row, cell in enumerate(cells)]
    texts = [shown(column.header) + " " * bool(column.best), *cells]
    width = max(map(text_width, texts))
    header, *cells = aligned(texts, width, is_text=column.is_text)
    return [header, ("-" if is_ascii() else "─") * width, *cells]

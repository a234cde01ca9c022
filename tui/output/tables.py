"""Tables as plain text before any format's markup, and their layout on a terminal.

A number is never folded: a wide table is split. Rich's tables are too slow for the thousands of
rows of a large batch.
"""

import math
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .console import is_ascii, shown

_GAP = "  "
_PLOT_WIDTH = 78


class TextColumn(NamedTuple):
    header: str
    cells: Sequence[str]
    best: frozenset[int] = frozenset()
    """The rows to mark."""
    is_text: bool = False


@dataclass(frozen=True)
class TextSheet:
    title: str
    keys: Sequence[TextColumn]
    """The columns that name the rows, repeated in each part of a table that has to be split."""
    groups: Sequence[Sequence[TextColumn]]
    """The other columns, in runs that stay together where they can."""
    plot: Callable[[int], Iterable[str]] | None = None
    """Gives the lines of a plot of some width, which only a terminal shows below the table."""

    def parts(self, room: float, width: Callable[[TextColumn], float]) -> list[list[TextColumn]]:
        """The columns, as tables that each fit into `room`."""
        room -= sum(map(width, self.keys))
        parts: list[list[TextColumn]] = [[]]
        used = 0.0
        for group in self.groups:
            widths = [width(column) for column in group]
            for index, column in enumerate(group):
                needed = widths[index] if index else sum(widths)
                if parts[-1] and used + needed > room:
                    parts.append([])
                    used = 0.0
                parts[-1].append(column)
                used += widths[index]
        return [[*self.keys, *part] for part in parts]


@dataclass(frozen=True)
class TextDocument:
    sheets: Sequence[TextSheet]
    notes: Sequence[str]


def text_width(text: str) -> int:
    """The text's width in a terminal's cells."""
    from rich.cells import cell_len

    return len(text) if text.isascii() else cell_len(text)


def aligned(texts: Iterable[str], width: int, *, is_text: bool) -> list[str]:
    """A column's cells, padded to one width. Text stands to the left, numbers to the right."""
    padded = ((text, " " * (width - text_width(text))) for text in texts)
    return [text + padding if is_text else padding + text for text, padding in padded]


def terminal_lines(document: TextDocument, room: int | None) -> Iterator[str]:
    for sheet in document.sheets:
        yield shown(sheet.title)
        yield from table_lines(sheet, room)
        yield ""
        yield from sheet.plot(min(room or _PLOT_WIDTH, _PLOT_WIDTH)) if sheet.plot else ()
    for note in map(shown, document.notes):
        yield from textwrap.wrap(note, room, break_on_hyphens=False) if room else [note]


def table_lines(sheet: TextSheet, room: int | None) -> Iterator[str]:
    """Each part that fits into `room` columns, after an empty line."""
    for columns in sheet.parts((room or math.inf) + len(_GAP), _width):
        yield ""
        for row in zip(*map(_laid_out, columns), strict=True):
            yield _GAP.join(row).rstrip()


def terminal_room() -> int | None:
    """The terminal's width; None for a file or a pipe, where a table stays whole."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def _width(column: TextColumn) -> int:
    return len(_laid_out(column)[1]) + len(_GAP)


def _laid_out(column: TextColumn) -> list[str]:
    """The header, a rule and the cells, all of one width."""
    cells = [shown(cell) for cell in column.cells]
    if column.best:
        cells = [cell + ("*" if row in column.best else " ") for row, cell in enumerate(cells)]
    texts = [shown(column.header) + " " * bool(column.best), *cells]
    width = max(map(text_width, texts))
    header, *cells = aligned(texts, width, is_text=column.is_text)
    return [header, ("-" if is_ascii() else "─") * width, *cells]

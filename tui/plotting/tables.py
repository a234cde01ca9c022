"""Tables as lines, with as many columns as fit."""

from collections.abc import Iterable
from typing import NamedTuple

from rich.cells import cell_len

from .lines import Line, Span

_LEAST_GAP = 2
_WIDEST_GAP = 10


class Column(NamedTuple):
    cells: list[Span]
    """The heading, and then a cell for each row."""
    is_text: bool = False
    """Text stands to the left, numbers to the right."""
    least_width: int = 0
    """Keeps the table still while its numbers grow and shrink."""

    @property
    def width(self) -> int:
        return max(self.least_width, *(cell_len(text) for text, _ in self.cells))


def first_that_fits(options: Iterable[list[Column]], width: int) -> list[Line]:
    """The first choice of columns that fits, spread over the width; failing that, the last."""
    columns: list[Column] = []
    spare = 0
    for columns in options:
        spare = width - sum(column.width for column in columns)
        if spare >= _LEAST_GAP * (len(columns) - 1):
            break
    gap, odd = divmod(max(spare, len(columns) - 1), max(len(columns) - 1, 1))
    gaps = [0, *(min(gap + (index < odd), _WIDEST_GAP) for index in range(len(columns) - 1))]
    placed = [_padded(column, lead) for column, lead in zip(columns, gaps, strict=True)]
    return [list(row) for row in zip(*placed, strict=True)]


def _padded(column: Column, lead: int) -> list[Span]:
    width, cells = column.width, []
    for text, ink in column.cells:
        padding = " " * (width - cell_len(text))
        cells.append((" " * lead + (text + padding if column.is_text else padding + text), ink))
    return cells

"""Tables as lines, with as many columns as fit."""

from collections.abc import Iterable
from typing import NamedTuple

from ..output.tables import aligned, text_width
from .lines import Line, Span

_LEAST_GAP = 2
_WIDEST_GAP = 10


class Column(NamedTuple):
    cells: list[Span]
    """The heading, and then a cell for each row."""
    is_text: bool = False
    least_width: int = 0
    """Keeps the table still while its numbers grow and shrink."""

    @property
    def width(self) -> int:
        return max(self.least_width, *(text_width(text) for text, _ in self.cells))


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
    texts = aligned((text for text, _ in column.cells), column.width, is_text=column.is_text)
    return [(" " * lead + text, ink) for text, (_, ink) in zip(texts, column.cells, strict=True)]

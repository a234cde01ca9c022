"""A table as plain text in columns, before any format's markup, and how to fit it to a page."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Column(NamedTuple):
    header: str
    cells: Sequence[str]
    best: frozenset[int] = frozenset()
    """The rows to mark."""
    is_text: bool = False


@dataclass(frozen=True)
class Sheet:
    title: str
    keys: Sequence[Column]
    """The columns that name the rows, repeated in each part of a table that has to be split."""
    groups: Sequence[Sequence[Column]]
    """The other columns, in runs that stay together where they can."""

    def parts(self, room: float, width: Callable[[Column], float]) -> list[list[Column]]:
        """The columns, as tables that each fit into `room`."""
        room -= sum(map(width, self.keys))
        parts: list[list[Column]] = [[]]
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
class Document:
    sheets: Sequence[Sheet]
    notes: Sequence[str]


def text_width(text: str) -> int:
    """In a terminal's cells."""
    from rich.cells import cell_len

    return len(text) if text.isascii() else cell_len(text)


def aligned(texts: Iterable[str], width: int, *, is_text: bool) -> list[str]:
    """A column's cells, padded to one width. Text stands to the left, numbers to the right."""
    padded = ((text, " " * (width - text_width(text))) for text in texts)
    return [text + padding if is_text else padding + text for text, padding in padded]

"""Sheets as GitHub's Markdown."""

import re
from collections.abc import Iterable, Iterator

from ..output.console import shown
from ..output.tables import Column, Document

# With `:`, `@` and `www.`, which would begin an emoji, a link or a mention.
_MARKUP = re.compile(r"[\\`*_\[\]<>|~&$#@]|:(?=\S)|(?<=www)\.", re.IGNORECASE)
_LIST_START = re.compile(r"^(\s*\d*)([-+.)])(?=\s)")


def markdown_lines(document: Document) -> Iterator[str]:
    for sheet in document.sheets:
        columns = [*sheet.keys, *(column for group in sheet.groups for column in group)]
        yield f"### {escaped(sheet.title)}"
        yield ""
        yield _row(escaped(column.header) for column in columns)
        yield _row(":--" if column.is_text else "--:" for column in columns)
        yield from map(_row, zip(*map(_cells, columns), strict=True))
        yield ""
    for note in document.notes:
        yield "- " + _LIST_START.sub(r"\1\\\2", escaped(note))


def escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", shown(text))


def _cells(column: Column) -> list[str]:
    cells = map(escaped, column.cells)
    return [f"**{cell}**" if row in column.best else cell for row, cell in enumerate(cells)]


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"

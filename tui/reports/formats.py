"""The formats of a report, writing one to standard output, and Markdown."""

import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ...instances import InputError
from ...instances.base.csv_writing import csv_bytes, csv_text
from ...instances.base.options import check_choice
from ..output.console import shown
from ..output.tables import TextColumn, TextDocument, terminal_lines, terminal_room
from ..output.text import printable
from .latex import latex_lines

# With `:`, `@` and `www.`, which would begin an emoji, a link or a mention.
_MARKUP = re.compile(r"[\\`*_\[\]<>|~&$#@]|:(?=\S)|(?<=www)\.", re.IGNORECASE)
_LIST_START = re.compile(r"^(\s*\d*)([-+.)])(?=\s)")
FORMATS = ("terminal", "markdown", "csv", "latex", "json")
_BETWEEN_TABS_AND_LINE_ENDS = re.compile("[^\t\n]+")


def chosen_format(name: str | None, json: bool) -> str:
    name = {"md": "markdown", "tex": "latex"}.get(name or "", name)
    if name is not None:
        check_choice("format", name, FORMATS)
    if json and name not in (None, "json"):
        raise InputError(f"--json and --format {name} ask for different things; keep one")
    return "json" if json else name or "terminal"


def say_document(document: TextDocument, name: str) -> None:
    if name == "terminal":
        lines = terminal_lines(document, terminal_room())
    else:
        lines = markdown_lines(document) if name == "markdown" else latex_lines(document)
    sys.stdout.writelines(line + "\n" for line in lines)


def say_csv(pieces: Iterable[str]) -> None:
    """Print CSV, in UTF-8 whatever the locale, unless it goes to a terminal.

    Only a file gets control characters as they are, since a pipe often ends in a terminal.
    """
    if not _is_output_a_file():
        pieces = (
            _BETWEEN_TABS_AND_LINE_ENDS.sub(lambda text: printable(text[0]), one) for one in pieces
        )
    if sys.stdout.isatty():
        sys.stdout.writelines(pieces)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(map(csv_bytes, pieces))


def records_csv(records: Sequence[Mapping[str, Any]]) -> list[str]:
    """CSV with a column for each key that any record has."""
    titles = list(dict.fromkeys(title for record in records for title in record))
    return [csv_text([titles, *(map(each.get, titles) for each in records)] if records else [])]


def _is_output_a_file() -> bool:
    try:
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    except OSError:
        return False


def markdown_lines(document: TextDocument) -> Iterator[str]:
    for sheet in document.sheets:
        columns = [*sheet.keys, *(column for group in sheet.groups for column in group)]
        yield f"### {markdown_escaped(sheet.title)}"
        yield ""
        yield _row(markdown_escaped(column.header) for column in columns)
        yield _row(":--" if column.is_text else "--:" for column in columns)
        yield from map(_row, zip(*map(_cells, columns), strict=True))
        yield ""
    for note in document.notes:
        yield "- " + _LIST_START.sub(r"\1\\\2", markdown_escaped(note))


def markdown_escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", shown(text))


def _cells(column: TextColumn) -> list[str]:
    cells = map(markdown_escaped, column.cells)
    return [f"**{cell}**" if row in column.best else cell for row, cell in enumerate(cells)]


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"

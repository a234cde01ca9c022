"""Finding a table's header and delimiter."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...base.errors import quoted
from ...base.spelling import setting
from ...model.load_options import DELIMITERS
from ..files.document import Document
from .columns import COST_ROLES, asked_columns, column_roles
from .numbers import readings
from .synonyms import end_columns, key_of, role_of

_LINES_SEARCHED = 100
_NAMES_ENDS, _NAMES_COSTS = 2, 3
_has_letter = re.compile(r"[^\W\d]").search


@dataclass(frozen=True)
class Header:
    """Where a table starts, and which column holds what."""

    line: int
    """The rows follow this line."""
    delimiter: str
    names: list[str]
    columns: dict[str, int]
    """By role: `label` or `u` and `v`; `mean`; `variance` or `std` or both."""


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line; none where it is malformed."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_header(document: Document) -> Header | None:
    """The first row that names costs or the ends of edges, if one does."""
    asked = asked_columns(document.options.columns)
    if asked and all(column.isdecimal() for column in asked.values()):
        return _header_by_numbers(document, asked)
    if document.options.header is False:
        return None
    best, best_score = None, 0
    lines = _first_lines(document)
    for number, line, delimiter, names in _candidates(document, lines):
        is_below_best = best is not None and number > best[0]
        if best and is_below_best and (document.options.header or _is_data(line, best[1])):
            break
        score = _score(names, asked) if _has_letter(line) else 0
        # A title may mention mean and variance too, so the last such row above the data wins.
        is_better = score > best_score or (score >= _NAMES_COSTS and is_below_best)
        if is_better and _fits_its_place(document, lines, number, delimiter, score):
            best, best_score = (number, delimiter, names), score
    if best is None:
        if asked:
            wanted = ", ".join(map(quoted, asked.values()))
            raise document.error(
                None, f"no row has the columns {wanted} that {setting('columns')} names"
            )
        return None
    return Header(*best, column_roles(document, best[0], best[2], asked))


def _first_lines(document: Document) -> list[str]:
    return document.text[: 2**17].split("\n")[:_LINES_SEARCHED]


def _candidates(document: Document, lines: list[str]) -> Iterator[tuple[int, str, str, list[str]]]:
    chosen = document.options.delimiter
    delimiters = [DELIMITERS[chosen]] if chosen else DELIMITERS.values()
    for number, line in enumerate(lines, 1):
        for delimiter in delimiters if line.strip() else ():
            yield number, line.lstrip(), delimiter, split_line(line.lstrip("#%"), delimiter)


def _is_data(line: str, delimiter: str) -> bool:
    return sum(bool(readings(cell)) for cell in split_line(line, delimiter)) >= 2


def _score(names: list[str], asked: dict[str, str]) -> int:
    """How much of a header the row is: 0 for one that names nothing."""
    keys = {key_of(name) for name in names}
    if len(names) < 2 or any(key_of(c) not in keys for c in asked.values() if not c.isdecimal()):
        return 0
    roles = {role_of(name) for name in names} | set(asked)
    has_ends = end_columns(names) is not None or {"u", "v"} <= roles
    has_mean, has_spread = "mean" in roles, bool(roles & {"variance", "std"})
    if has_spread and (has_mean or "cost" in roles):
        return _NAMES_COSTS + has_ends
    if any(readings(name) for name in names):
        return 0
    return _NAMES_ENDS if has_ends else int(has_mean or has_spread or {"label", "cost"} <= roles)


def _fits_its_place(
    document: Document, lines: list[str], number: int, delimiter: str, score: int
) -> bool:
    """Prose in a comment, or an edge between nodes called u and v, may read like a header."""
    line = lines[number - 1].lstrip()
    names = split_line(line.lstrip("#%"), delimiter)
    above, below = (
        [text for text in part if text.strip() and not text.lstrip().startswith(("#", "%"))]
        for part in (lines[: number - 1], lines[number:])
    )
    following = split_line(below[0], delimiter) if below else []
    if line.startswith(("#", "%")):
        is_aligned = len(following) == len(names) and not any(map(readings, names))
        return score >= _NAMES_COSTS and is_aligned
    if any(_is_data(text, delimiter) for text in above[-1:]) and score < _NAMES_COSTS:
        return False
    if score >= _NAMES_COSTS or document.options.header or any(map(readings, following)):
        return True
    is_set_apart = not above or not lines[number - 2].strip(f" {delimiter}")
    if not is_set_apart and any(len(split_line(text, delimiter)) > 1 for text in above):
        return False
    if delimiter != " " and score == _NAMES_ENDS:
        return not following or _shape(following) != _shape(names) or names[:2] == ["u", "v"]
    recurs = any(name in text.split() for text in below for name in names)
    return not recurs and _shape(following) != _shape(names)


def _shape(cells: list[str]) -> list[str]:
    """The same for `node1 node2` and `node7 node30`, and for `i j` and `x y`."""
    return [re.sub(r"[0-9]+|(?<![^\W\d])[^\W\d]$", "*", cell) for cell in cells]


def _header_by_numbers(document: Document, asked: dict[str, str]) -> Header:
    widest = max(map(int, asked.values()))
    lines = _first_lines(document)
    for number, line, delimiter, cells in _candidates(document, lines):
        if len(cells) < widest or line.startswith(("#", "%")):
            continue
        costs = [cells[int(asked[role]) - 1] for role in COST_ROLES if role in asked]
        is_header = document.options.header
        if is_header is None and not costs:
            raise document.error(
                number,
                f"say what this row is, with {setting('header', True)} or "
                f"{setting('header', False)}",
            )
        if is_header or (is_header is None and not any(map(readings, costs))):
            return Header(number, delimiter, cells, column_roles(document, number, cells, asked))
        unnamed = [""] * len(cells)
        if not {"label", "u", "v"} & set(asked) and min(map(int, asked.values())) > 2:
            cause = (
                "say which columns are the names too: item=1, node=1 or u=1,v=2 in "
                f"{setting('columns')}"
            )
            raise document.error(number, cause)
        return Header(
            number - 1, delimiter, unnamed, column_roles(document, number, unnamed, asked)
        )
    raise document.error(
        None, f"no row has the {widest} columns that {setting('columns')} asks for"
    )

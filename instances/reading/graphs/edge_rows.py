"""The rows of an edge list as pairs of nodes: in numpy for plain numbers, else line by line."""

import re
from array import array
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...base.spelling import setting
from ...model.graphs.folding import distinct_sorted
from ...model.graphs.labels import PLAIN_NUMBER, NumberLabels, in_order, tidy, without_points
from ...model.load_options import DELIMITERS
from ..tables.header import split_line
from .rows import GAP, Rows

SAMPLE_ROWS = 50
# A remark after the data, or the dictionary of attributes that networkx writes.
_TAIL = re.compile(r"[ \t]+[#%](?:[ \t].*)?$|[ \t,;]+\{.*\}[ \t]*$")
_NUMBERS_THEN_SPACE = re.compile(r"[0-9]+[ \t]+[0-9]+(?:[ \t]|$)")
_THREE_TABBED_CELLS = re.compile(r"\S+\t\S+\t\S")
_DECIMAL_COMMA_LAST = re.compile(r"[^ ,]+ +[^ ,]+ +[0-9]+,[0-9]+")

Graph = tuple[Sequence[str], NDArray[Any]]
"""Labels in canonical order, and pairs of indices into them."""


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of a row, without a remark or empty cells at its end."""
    if "#" in line or "%" in line or "{" in line:
        line = _TAIL.sub("", line)
    if '"' in line:
        cells = split_line(line, delimiter)
    else:
        cells = line.split() if delimiter == " " and line.isascii() else _split(line, delimiter)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _split(line: str, delimiter: str) -> list[str]:
    return re.split(GAP, line.strip(" \t")) if delimiter == " " else line.split(delimiter)


def delimiter_of(rows: Rows) -> str:
    """What separates the cells of most of the first rows."""
    if chosen := rows.document.options.delimiter:
        return DELIMITERS[chosen]
    numbered = list(islice(rows.lines(), SAMPLE_ROWS))
    sample = [re.sub(r'"[^"]*"', "x", _TAIL.sub("", line)).strip() for _, line in numbered]
    if all(map(_NUMBERS_THEN_SPACE.match, sample)):
        # Among three or more cells between tabs, an empty one must not let the next move up.
        is_tabbed = sample and _THREE_TABBED_CELLS.match(numbered[0][1])
        return "\t" if is_tabbed and not any(" " in line for line in sample) else " "
    if all(map(_DECIMAL_COMMA_LAST.fullmatch, sample)):
        cause = (
            "either spaces or commas could separate these cells; say which with "
            f"{setting('delimiter')}"
        )
        raise rows.document.error(numbered[0][0], cause)
    shares = {mark: sum(mark in line for line in sample) for mark in "\t;,|"}
    likeliest = max(shares, key=shares.__getitem__)
    return likeliest if 2 * shares[likeliest] > len(sample) else " "


def plain_number_graph(rows: Rows, delimiter: str, width: int) -> Graph | None:
    """The graph, if each row is two plain whole numbers and `width` cells in all."""
    between = GAP if delimiter == " " else f" *{re.escape(delimiter)} *"
    extra = rf'(?:{between}[^\s{re.escape(delimiter)}"#%{{]+){{{width - 2}}}'
    tail = r"(?:[ \t]+\{.*\})?"
    indent = " " if delimiter == "\t" else " \t"  # between tabs, a leading one is an empty cell
    if rows.first_unlike(f"{PLAIN_NUMBER}{between}{PLAIN_NUMBER}{extra}{tail}", indent=indent):
        return None
    return _ranked(rows.pairs(delimiter=delimiter))


def _ranked(pairs: NDArray[np.int64]) -> Graph:
    highest = int(pairs.max(initial=0))
    if highest > 4 * pairs.size:
        numbers = distinct_sorted(pairs)
        return NumberLabels(numbers), np.searchsorted(numbers, pairs).astype(np.int32)
    is_used = np.zeros(highest + 1, np.bool_)
    is_used[pairs] = True
    ranks = np.cumsum(is_used, dtype=np.int32) - 1
    return NumberLabels(np.flatnonzero(is_used)), ranks[pairs]


def any_label_graph(rows: Rows, delimiter: str, width: int | None) -> Graph:
    """The graph, whatever its labels. With a `width`, a row of another width is refused."""
    seen: dict[str, int] = {}
    ends = array("i")
    for number, line in rows.lines():
        cells = cells_of(line, delimiter)
        if len(cells) != width:
            if not cells and not line.replace(delimiter, "").strip(' "'):
                continue
            _check_width(rows, number, line, len(cells), width)
        ends.append(seen.setdefault(cells[0], len(seen)))
        ends.append(seen.setdefault(cells[1], len(seen)))
    labels, places = in_order(without_points([tidy(label) for label in seen]))
    pairs = places[np.frombuffer(ends, np.intc)].reshape(-1, 2)
    if labels and re.fullmatch(PLAIN_NUMBER, labels[-1]):  # text would sort last
        return NumberLabels(np.array(list(map(int, labels)), np.int64)), pairs
    return labels, pairs


def _check_width(rows: Rows, number: int, line: str, cells: int, width: int | None) -> None:
    if cells < 2:
        cause = f"expected two nodes, found {quoted(line.strip())}"
        raise rows.document.error(
            number, f"{cause}; is the file cut short, or {setting('format', 'metis')}?"
        )
    if width is not None:
        raise rows.document.error(
            number,
            f"this row has {cells} cells and the first has {width}; "
            f"{setting('format', 'edge-list')} reads the "
            f"first two of every row, {setting('format', 'metis')} reads lists of neighbours, "
            "and names with "
            f"spaces need quotes or a {setting('delimiter')}",
        )

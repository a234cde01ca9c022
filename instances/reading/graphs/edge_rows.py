"""The rows of an edge list as pairs of nodes: in numpy for plain numbers, else line by line."""

import re
from array import array
from itertools import islice

import numpy as np

from ...base.errors import quoted
from ...base.spelling import setting
from ...model.labels import PLAIN_NUMBER, NumberLabels, in_order, tidy, without_points
from ...model.load_options import DELIMITERS
from ..costs.cells import is_number, readings, split_line
from .rows import GAP, DataLines, Graph, ranked

SAMPLE_ROWS = 50
# A remark after the data, or the dictionary of attributes that networkx writes.
_TAIL = re.compile(r"[ \t]+[#%](?:[ \t].*)?$|[ \t,;|]+\{.*\}[ \t]*$")
# networkx names the nodes of a grid `(0, 1)`, and those of a product `((0, 1), 2)`.
_INNER = r"[^()]|\((?:[^()]|\([^()]*\))*+\)"
_TUPLE = re.compile(rf"(?<![^\s,;|])\((?=[^\t)]*,)(?:{_INNER})*+\)(?![^\s,;|])")
_NUMBERS_THEN_SPACE = re.compile(r"[0-9]+[ \t]+[0-9]+(?:[ \t]|$)")
_THREE_TABBED_CELLS = re.compile(r"\S+\t\S+\t\S")
_DECIMAL_COMMA_LAST = re.compile(r"[^ ,]+ +[^ ,]+ +[0-9]+,[0-9]+")


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of a row, without a remark or empty cells at its end."""
    if "#" in line or "%" in line or "{" in line:
        line = _TAIL.sub("", line)
    if "(" in line and '"' not in line and _TUPLE.search(line):
        masked = _TUPLE.sub(lambda found: found[0].replace(delimiter, "\n"), line)
        cells = [cell.replace("\n", delimiter) for cell in _split(masked, delimiter)]
    elif '"' in line:
        cells = split_line(line, delimiter)
    else:
        cells = line.split() if delimiter == " " and line.isascii() else _split(line, delimiter)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _split(line: str, delimiter: str) -> list[str]:
    return re.split(GAP, line.strip(" \t")) if delimiter == " " else line.split(delimiter)


def delimiter_of(rows: DataLines) -> str:
    """What separates the cells of most of the first rows."""
    if chosen := rows.document.options.delimiter:
        return DELIMITERS[chosen]
    numbered = list(islice(rows.lines(), SAMPLE_ROWS))
    bare = (_TUPLE.sub("x", _TAIL.sub("", line)) for _, line in numbered)
    sample = [re.sub(r'"[^"]*"', "x", line).strip() for line in bare]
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


def plain_number_graph(rows: DataLines, delimiter: str, width: int) -> Graph | None:
    """The graph, if each row is two plain whole numbers and `width` cells in all."""
    between = GAP if delimiter == " " else f" *{re.escape(delimiter)} *"
    extra = rf'(?:{between}[^\s{re.escape(delimiter)}"#%{{]+){{{width - 2}}}'
    tail = r"(?:[ \t]+\{.*\})?"
    indent = " " if delimiter == "\t" else " \t"  # between tabs, a leading one is an empty cell
    if rows.first_unlike(f"{PLAIN_NUMBER}{between}{PLAIN_NUMBER}{extra}{tail}", indent=indent):
        return None
    return ranked(rows.pairs(delimiter=delimiter))


def any_label_graph(rows: DataLines, delimiter: str, width: int | None) -> Graph:
    """The graph, whatever its labels. With a `width`, a row of another width is refused."""
    seen: dict[str, int] = {}
    ends = array("i")
    for number, line in rows.lines():
        cells = cells_of(line, delimiter)
        if len(cells) != width:
            if not cells and not line.replace(delimiter, "").strip(' "'):
                continue
            _check_width(rows, number, line, cells, width)
        ends.append(seen.setdefault(cells[0], len(seen)))
        ends.append(seen.setdefault(cells[1], len(seen)))
    labels, places = in_order(without_points([tidy(label) for label in seen]))
    pairs = places[np.frombuffer(ends, np.intc)].reshape(-1, 2)
    if labels and re.fullmatch(PLAIN_NUMBER, labels[-1]):  # text would sort last
        return NumberLabels(np.array(list(map(int, labels)), np.int64)), pairs
    return labels, pairs


def _check_width(
    rows: DataLines, number: int, line: str, cells: list[str], width: int | None
) -> None:
    if len(cells) < 2:
        cause = f"expected two nodes, found {quoted(line.strip())}"
        advice = (
            f"the file is cut short, or in a format that must be named with {setting('format')}"
        )
        raise rows.document.error(number, f"{cause}; {advice}")
    if width is None:
        return
    cause = (
        f"this row has {len(cells)} cells and the first has {width}, so these are no plain edges"
    )
    advice = f"names with spaces need quotes or a {setting('delimiter')}"
    sample = [text.split() for _, text in islice(rows.lines(), 1000)]
    further = {cell for words in sample for cell in words[2:]}
    nodes = {cell for words in sample for cell in words[:2]}
    sizes = [float(cell) for cell in nodes | further if is_number(cell)]
    has_size = width == 2 and is_number(sample[0][0]) and float(sample[0][0]) == max(sizes)
    if has_size or max(len(cells), width) > 4 or (further and further <= nodes):
        advice = (
            "lists of neighbours are read from a file that ends in .adjlist, or under a line of "
            f"the size with {setting('format', 'metis')}; or the file is cut short"
        )
    elif all(map(readings, further)) and further:
        advice = f"{setting('format', 'edge-list')} reads just the first two of every row"
    raise rows.document.error(number, f"{cause}; {advice}")

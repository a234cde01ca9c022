"""What rows must look like to pass for edges. Nearly any text has two cells to a row."""

import functools
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, counted, quoted
from ...base.spelling import setting
from ...model.graphs import arc_keys
from ...model.labels import NumberLabels
from ..costs.cells import is_number, readings
from ..costs.columns import columns_advice
from ..files.document import Document
from ..label_checks import SPREADSHEET_ERROR, placeholder_among, stranger_among
from .attributes import DICTIONARY
from .edge_rows import cells_of
from .rows import DataLines

Sample = list[tuple[int, list[str]]]
"""The first rows, each with the number of its line."""

_is_syntax = re.compile(r"<?[-=]+>|--+|[-=:→]|[(\[{][^)\]}]*|[^(\[{]*[)\]}][,;]?|.*:").fullmatch
_EDGES = "a graph is listed as one edge to a row, best under the header u,v"
_TIGHT_COMMENT = re.compile(r"\n[ \t]*([#%][^\s#%].*)")


def unknown_header(document: Document, sample: Sample) -> InputError:
    (line, titles), *rows = sample
    if error := matrix_error(document, line, [cells for _, cells in rows], len(rows)):
        return error
    cause = f"{quoted(' '.join(titles))} names no columns that we know"
    advice = f"For a table of costs, {columns_advice()}"
    if not _are_items(rows):
        ends = " and ".join(map(quoted, titles[:2]))
        advice += f". If {ends} are the ends of edges, give {setting('header', True)}"
    return document.error(line, f"{cause}. {advice}")


def check_shape(rows: DataLines, delimiter: str, sample: Sample) -> None:
    """Refuse rows that are more like a matrix, or like items with their costs."""
    document, (line, first) = rows.document, sample[0]
    count = sum(1 for _ in islice(rows.lines(), len(first) + 2))
    body = [cells for _, cells in sample]
    if error := matrix_error(document, line, body, count) or matrix_error(
        document, line, body[1:], count - 1
    ):
        raise error
    if len(first) > 2 and _lists_neighbours(body):
        advice = "they are read from a file whose name ends in .adjlist"
        raise document.error(line, f"these rows look like lists of neighbours; {advice}")
    for number, text in islice(rows.lines(), len(sample)):
        if DICTIONARY.search(text) and len(cells_of(text, delimiter)) > 2:
            cause = "more than two words come before the attributes, so the nodes cannot be told"
            raise document.error(number, f"{cause}; write the list with tabs between the cells")
    if _are_items(sample) and not (len(first) == 2 and document.options.header is False):
        roles = "item=1,mean=2" if len(first) == 2 else "item=1,mean=NUMBER,std=NUMBER"
        raise document.error(
            line,
            f"{quoted(' '.join(first))} and the rows below look like items without a header; add "
            f"one such as item,mean,std, or give {setting('columns', roles)}. If they are "
            "edges, put the header u,v above their two ends",
        )


def _lists_neighbours(rows: list[list[str]]) -> bool:
    """Whether each row starts with another node, and is named in return by all that it names."""
    lists = {row[0]: set(row[1:]) - {row[0]} for row in rows}
    return (
        len(lists) == len(rows)
        and all(len(lists[row[0]]) == len(row) - 1 for row in rows)
        and all(node in lists.get(other, ()) for node in lists for other in lists[node])
    )


def _are_items(sample: Sample) -> bool:
    """Whether each row is a name and then amounts, which no other row has for a name."""
    if not all(len(cells) > 1 and readings(cells[1]) for _, cells in sample):
        return False
    names, amounts = ([cells[at] for _, cells in sample] for at in (0, 1))
    if not any(map(readings, names)):
        if all(len(cells) > 2 and readings(cells[2]) for _, cells in sample):
            return True
        return len(sample) > 1 and len(sample) in (len(set(names)), len(set(amounts)))
    is_numbering = any(names == [str(n + start) for n in range(len(names))] for start in (0, 1))
    if len(names) < 3 or not is_numbering or len(set(amounts)) < 3 or len(names) >= 50:
        return False
    return all(is_number(amount) and float(amount) > 4 * len(names) for amount in amounts)


def matrix_error(
    document: Document, line: int, rows: list[list[str]], count: int
) -> InputError | None:
    """The error for a square of numbers, perhaps beside names, or for a block of 0 and 1."""
    for skipped in (0, 1):
        cells = [row[skipped:] for row in rows]
        if len(set(map(len, cells))) != 1 or not all(is_number(c) for row in cells for c in row):
            continue
        values = np.array(cells, np.float64)
        width, corner = values.shape[1], values[: values.shape[1], : len(values)]
        is_binary = np.isin(values, (0, 1)).all()
        is_symmetric = np.array_equal(corner, corner.T)
        is_square = count == width and (is_binary or is_symmetric or not corner.diagonal().any())
        # The rows of a short edge list with several numbers each may be square by chance.
        if skipped and is_number(rows[0][0]) and not is_symmetric:
            continue
        if width > 2 and (is_square or (is_binary and not skipped)):
            shape = "a square matrix" if is_square else "a matrix"
            return document.error(line, f"this looks like {shape}, which is not read; {_EDGES}")
    return None


def check_first_row(
    document: Document, first: tuple[int, list[str]], labels: Sequence[str], pairs: NDArray[Any]
) -> None:
    """Refuse a first row that may be a header, or the numbers of nodes and edges."""
    line, cells = first
    row, below = quoted(" ".join(cells)), len(pairs) - 1
    either = f"{setting('header', True)} or {setting('header', False)}"
    if not isinstance(labels, NumberLabels):
        if not np.isin(pairs[1:], pairs[0]).any() and not any(map(is_number, cells[:2])):
            if below == 0 and DICTIONARY.search(document.text):
                return
            cause = f"no other row has the nodes of {row}. If the rows are edges, say whether"
            advice = f"for a table of costs, {columns_advice()}"
            raise document.error(line, f"{cause} this one is a header with {either}; {advice}")
    elif len(cells) == 2 and below:
        one, other = labels.numbers[pairs[0]].tolist()
        highest = int(labels.numbers[pairs[1:].max()])
        # The number of nodes covers all ids, or counts them. Each edge may be listed both ways.
        is_counted = other == below or (2 * other == below and _lists_both_ways(pairs[1:]))
        if is_counted and (one >= highest or one == len(np.unique(pairs[1:])) < other):
            cause = f"{row} is an edge, or else the numbers of nodes and edges"
            raise document.error(line, f"{cause}; say whether it is a header with {either}")
        if one == below and not np.isin(pairs[0], pairs[1:]).all() and below > 3:
            remark = f"read {row} as an edge, though {one:,} is also the number of rows below it"
            document.warn(line, f"{remark}; if it is a count, remove the line")


def _lists_both_ways(pairs: NDArray[Any]) -> bool:
    return np.array_equal(np.sort(arc_keys(pairs)), np.sort(arc_keys(pairs[:, ::-1])))


def check_comments(document: Document, delimiter: str, width: int, labels: Sequence[str]) -> None:
    """`#red ann` is a comment, unless the nodes are hashtags."""
    text, suspects = document.text, []
    if "#" not in text and "%" not in text:
        return
    known = functools.cache(lambda: set(labels))
    for found in islice(_TIGHT_COMMENT.finditer("\n" + text), 100):
        cells = cells_of(found[1], delimiter)
        if len(cells) == width and (
            cells[1].startswith(found[1][0]) or cells[1].strip() in known()
        ):
            suspects.append(found)
    if suspects:
        count = counted(len(suspects), "comment") + " or more" * (len(suspects) == 100)
        document.warn(
            text.count("\n", 0, suspects[0].start()) + 1,
            f"left out {count} that look{'s' * (len(suspects) == 1)} like "
            f"{'an edge' if len(suspects) == 1 else 'edges'}, such as {quoted(suspects[0][1])}; "
            f"to read such rows, put the header {quoted(delimiter.join('uv'))} above all rows",
        )


def check_labels(
    rows: DataLines, delimiter: str, labels: Sequence[str], pairs: NDArray[Any]
) -> None:
    """Refuse a label that is more likely a gap, a cost or stray text than a node."""
    document = rows.document
    if error := re.search(f"{SPREADSHEET_ERROR}{re.escape(delimiter)}", document.text):
        line = document.text.count("\n", 0, error.start()) + 1
        raise document.error(line, f"a cell holds the spreadsheet error {error[0][:-1]}")
    if isinstance(labels, NumberLabels):
        return
    override = f"if it is one, give {setting('format', 'edge-list')}"
    if "" in labels:
        label, cause = "", "a node's cell is empty"
    elif document.options.format is not None:
        return
    elif (label := _syntax_among(labels, pairs)) is not None:
        cause = f"{quoted(label)} looks like a piece of some other format; {_EDGES}"
    elif (label := placeholder_among(labels) or stranger_among(labels)) is not None:
        cause = f"{quoted(label)} does not look like the other nodes; {override}"
    elif label := next((label for label in labels if "." in label and is_number(label)), None):
        cause = f"{quoted(label)} looks like a cost, and not like a node; for a table of costs, "
        cause += f"add a header such as item,mean,std, or {columns_advice()}"
    elif (label := next((label for label in labels if label[0] in "#%"), None)) is not None:
        cause = f"rows that start with a node like {quoted(label)} would be taken for comments; "
        cause += f"put the header {quoted(delimiter.join('uv'))} above all rows"
    else:
        return
    row = int(np.flatnonzero(pairs == labels.index(label))[0]) // 2
    filled = (number for number, line in rows.lines() if cells_of(line, delimiter))
    raise document.error(next(islice(filled, row, None)), cause)


def _syntax_among(labels: Sequence[str], pairs: NDArray[Any]) -> str | None:
    """An arrow, half a bracket or a key with its colon, if most of the first rows have one."""
    first: list[list[int]] = pairs[:50].tolist()
    found = [next((labels[n] for n in pair if _is_syntax(labels[n])), None) for pair in first]
    odd = list(filter(None, found))
    return odd[0] if 2 * len(odd) > len(first) else None

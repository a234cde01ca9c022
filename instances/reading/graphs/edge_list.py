"""Edge lists: two nodes to a row, under comments and perhaps a header."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content
from ...model.graphs.folding import folded
from ...model.graphs.labels import NumberLabels
from ..files.document import Document
from ..label_checks import SPREADSHEET_ERROR, lookalike_remark, placeholder_among, stranger_among
from ..tables.columns import columns_advice
from ..tables.numbers import is_number
from .declared import Declared, declared_size, is_bipartite, two_sides, with_isolated_nodes
from .edge_rows import SAMPLE_ROWS, any_label_graph, cells_of, delimiter_of, plain_number_graph
from .rows import Rows, check_not_cut

_is_count = re.compile("[0-9]{1,30}").fullmatch


def read_edge_list(document: Document) -> Content:
    """The graph of the first two columns. A further column may be anything, so it is not used."""
    rows, declared = Rows(document, 0, "#%"), declared_size(document)
    delimiter = delimiter_of(rows)
    sample = _sample(rows, delimiter)
    has_header = bool(sample) and _starts_with_header(document, sample)
    if has_header:
        (line, header), *sample = sample
        rows = replace(rows, after_line=line)
        declared = declared or _size_in_header(document, line, header)
    width = max(2, len(sample[0][1])) if sample else 2
    is_sure = declared is not None or document.options.format is not None
    labels, pairs = plain_number_graph(rows, delimiter, width) or any_label_graph(
        rows, delimiter, None if is_sure else width
    )
    _check_labels(rows, delimiter, labels, pairs)
    if sample and not is_sure:
        _check_not_a_matrix(document, sample, len(pairs))
        _check_not_items(document, sample)
    if sample and not has_header and declared is None and document.options.header is None:
        _check_first_row_is_an_edge(document, sample[0], labels, pairs)
    if not isinstance(labels, NumberLabels) and (remark := lookalike_remark(labels)):
        document.warn(None, remark)
    if width > 2 or re.search(r"\{['\"]", document.text[:4096]):
        advice = (
            f"if they are costs, name them with {setting('columns')}, such as "
            "u=1,v=2,mean=3,variance=4"
        )
        document.warn(None, f"only the first two columns are read; for the others, {advice}")
    if declared and declared.edges is not None:
        check_not_cut(document, declared.line, declared.edges, len(pairs))
    if is_bipartite(document):
        labels, pairs = two_sides(document, labels, pairs)
    if declared:
        labels, pairs = with_isolated_nodes(document, declared, labels, pairs)
    return folded(document.name, "edge-list", labels, pairs)


def _sample(rows: Rows, delimiter: str) -> list[tuple[int, list[str]]]:
    lines = islice(rows.lines(), SAMPLE_ROWS)
    sample = [
        (number, [cell.strip() for cell in cells_of(line, delimiter)]) for number, line in lines
    ]
    return [(number, cells) for number, cells in sample if cells]


def _starts_with_header(document: Document, sample: list[tuple[int, list[str]]]) -> bool:
    if document.options.header is not None:
        return document.options.header
    (line, first), *others = sample
    if not others or not all(is_number(cell) for _, cells in others for cell in cells[:2]):
        return False
    row = quoted(" ".join(first))
    if all(map(_is_count, first)):
        widths = {len(cells) for _, cells in others}
        if len(first) < min(widths) and len(first) <= 2 and len(widths) == 1:
            cause = f"{row} may be the graph's size, as nodes and then edges"
            advice = (
                f"if so, give {setting('header', True)}, and if it is an edge, "
                f"{setting('header', False)} {setting('format', 'edge-list')}"
            )
            raise document.error(line, f"{cause}; {advice}")
        return False
    if any(map(is_number, first[:2])):
        return False
    if len(first) == len(others[0][1]) == 2:
        document.warn(
            line, f"read {row} as a header; if it is an edge, give {setting('header', False)}"
        )
        return True
    cause = f"{row} names no columns that we know. For a list of edges, {_header_advice()}"
    raise document.error(line, f"{cause}; for a table of costs, {columns_advice()}")


def _size_in_header(document: Document, line: int, header: list[str]) -> Declared | None:
    if len(header) > 2 or not all(map(_is_count, header)):
        return None
    size = Declared(line, int(header[0]), int(header[1]) if header[1:] else None)
    check_size(document.name, line, nodes=size.nodes, edges=size.edges or 0)
    return size


def _check_first_row_is_an_edge(
    document: Document, first: tuple[int, list[str]], labels: Sequence[str], pairs: NDArray[Any]
) -> None:
    line, cells = first
    row = quoted(" ".join(cells))
    if isinstance(labels, NumberLabels):
        nodes, edges = labels.numbers[pairs[0]].tolist()
        if len(cells) == 2 and 0 < edges == len(pairs) - 1 and nodes == labels.numbers[-1]:
            cause = f"{row} is an edge, or else the numbers of nodes and edges"
            raise document.error(line, f"{cause}; {_header_advice()}")
    elif not np.isin(pairs[1:], pairs[0]).any() and not any(map(is_number, cells[:2])):
        cause = f"no other row has the nodes of {row}, so {_header_advice()}"
        raise document.error(line, f"{cause}; for a table of costs, {columns_advice()}")


def _check_not_a_matrix(document: Document, sample: list[tuple[int, list[str]]], rows: int) -> None:
    line, first = sample[0]
    if rows == len(first) > 2 and all(
        cells[row : row + 1] in (["0"], ["0.0"]) or set(cells) <= {"0", "1"}
        for row, (_, cells) in enumerate(sample)
    ):
        cause = "this looks like a square matrix, which is not read"
        raise document.error(
            line, f"{cause}; if each row is an edge, give {setting('format', 'edge-list')}"
        )


def _check_not_items(document: Document, sample: list[tuple[int, list[str]]]) -> None:
    if all(
        list(map(bool, map(is_number, cells[:3]))) == [False, True, True] for _, cells in sample
    ):
        cause = "a name and numbers look like items without a header, and not like edges"
        advice = (
            f"give {setting('columns', 'item=1,mean=2,variance=3')}, or "
            f"{setting('format', 'edge-list')}"
        )
        raise document.error(sample[0][0], f"{cause}; {advice}")


def _check_labels(rows: Rows, delimiter: str, labels: Sequence[str], pairs: NDArray[Any]) -> None:
    """Refuse a label that is more likely a gap, a cost or stray text than a node."""
    document = rows.document
    if error := re.search(f"{SPREADSHEET_ERROR}{re.escape(delimiter)}", document.text):
        line = document.text.count("\n", 0, error.start()) + 1
        raise document.error(line, f"a cell holds the spreadsheet error {error[0][:-1]}")
    if isinstance(labels, NumberLabels):
        return
    if "" in labels:
        label, cause = "", "a node's cell is empty"
    elif document.options.format is not None:
        return
    elif (label := _unlikely_label(labels)) is not None:
        cause = f"{quoted(label)} does not look like the other nodes; if it is one, give "
        cause += f"{setting('format', 'edge-list')}; for a table of costs, {columns_advice()}"
    elif (label := next((label for label in labels if label[0] in "#%"), None)) is not None:
        cause = f"rows that start with a node like {quoted(label)} would be taken for comments; "
        cause += (
            "put the header u,v above comma-separated rows, or give "
            f"{setting('format', 'edge-list')}"
        )
    else:
        return
    row = int(np.flatnonzero(pairs == labels.index(label))[0]) // 2
    filled = (number for number, line in rows.lines() if cells_of(line, delimiter))
    raise document.error(next(islice(filled, row, None)), cause)


def _unlikely_label(labels: Sequence[str]) -> str | None:
    """A number with a point in the second column suggests a table of costs without its header."""
    fractions = (label for label in labels if "." in label and is_number(label))
    return placeholder_among(labels) or stranger_among(labels) or next(fractions, None)


def _header_advice() -> str:
    return (
        f"say whether it is a header with {setting('header', True)} or {setting('header', False)}"
    )

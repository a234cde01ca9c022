"""Edge lists: two nodes to a row, under comments and perhaps a header."""

import re
from dataclasses import replace
from itertools import islice

from ...base.errors import quoted
from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content, Costs
from ...model.labels import NumberLabels
from ..costs.cells import is_number, readings
from ..files.document import Document
from ..label_checks import lookalike_remark
from . import edge_checks
from .attributes import attribute_costs, attributes_in
from .declared import (
    DeclaredSize,
    declared_direction,
    declared_size,
    is_bipartite,
    two_sides,
    with_isolated_nodes,
)
from .edge_rows import SAMPLE_ROWS, any_label_graph, cells_of, delimiter_of, plain_number_graph
from .rows import DataLines, check_not_cut, graph_content, single_costs

_is_count = re.compile("[0-9]{1,30}").fullmatch
_has_attributes = re.compile(r"\{ *['\"]").search


def read_edge_list(document: Document) -> Content:
    """The graph of the first two columns. A further one is a cost only on request."""
    rows, declared = DataLines(document), declared_size(document)
    delimiter = delimiter_of(rows)
    sample, titles = _sample(rows, delimiter), []
    is_sure = declared is not None or document.options.format is not None
    has_header = bool(sample) and _starts_with_header(document, sample)
    if has_header:
        (line, titles), *sample = sample
        rows = replace(rows, after_line=line)
        declared = declared or _size_in_header(document, line, titles)
    width = max(2, len(sample[0][1])) if sample else 2
    if sample and not is_sure:
        edge_checks.check_shape(rows, delimiter, sample)
    is_sure = is_sure or declared is not None
    labels, pairs = plain_number_graph(rows, delimiter, width) or any_label_graph(
        rows, delimiter, None if is_sure else width
    )
    edge_checks.check_labels(rows, delimiter, labels, pairs)
    if sample and declared is None and document.options.header is None and not has_header:
        edge_checks.check_first_row(document, sample[0], labels, pairs)
    edge_checks.check_comments(document, delimiter, width, labels)
    if not isinstance(labels, NumberLabels) and (remark := lookalike_remark(labels)):
        document.warn(None, remark)
    if declared and declared.edges is not None:
        check_not_cut(document, declared.line, declared.edges, len(pairs))
    costs, unused = _costs(rows, delimiter, sample, titles)
    if is_bipartite(document):
        labels, pairs = two_sides(document, labels, pairs)
    if declared:
        labels, pairs = with_isolated_nodes(document, declared, labels, pairs)
    directed = declared_direction(document)
    return graph_content(
        document, "edge-list", labels, pairs, directed=directed, costs=costs, unused=unused
    )


def _sample(rows: DataLines, delimiter: str) -> edge_checks.Sample:
    lines = islice(rows.lines(), SAMPLE_ROWS)
    sample = [
        (number, [cell.strip() for cell in cells_of(line, delimiter)]) for number, line in lines
    ]
    return [(number, cells) for number, cells in sample if cells]


def _costs(
    rows: DataLines, delimiter: str, sample: edge_checks.Sample, titles: list[str]
) -> tuple[Costs | None, list[str]]:
    """The costs, or else the titles of the numbers that are left unread."""
    document = rows.document
    filled = ((number, line) for number, line in rows.lines() if cells_of(line, delimiter))
    if _has_attributes(document.text):
        numbered = list(filled)
        data = [attributes_in(line) for _, line in numbered]
        return attribute_costs(document, data, lambda at: f"line {numbered[at][0]}", any_name=True)
    further = [(at, cell) for _, cells in sample for at, cell in enumerate(cells) if at > 1]
    numeric = sorted({at for at, cell in further if readings(cell)})
    if further and not numeric:
        document.warn(None, "only the first two columns are read")
    if document.options.samples or (document.options.wants_one_cost and len(numeric) > 1):
        roles = "u=1,v=2" + ",mean=NUMBER" * document.options.wants_one_cost
        raise document.error(None, f"say which columns to read, with {setting('columns', roles)}")
    if numeric and document.options.wants_one_cost:
        (at,) = numeric
        cells = [(n, "".join(cells_of(line, delimiter)[at : at + 1])) for n, line in filled]
        return single_costs(document, delimiter, cells), []
    return None, [titles[at] if at < len(titles) else str(at + 1) for at in numeric]


def _starts_with_header(document: Document, sample: edge_checks.Sample) -> bool:
    if document.options.header is not None:
        return document.options.header
    (line, first), *others = sample
    if not others:
        return False
    row, widths = quoted(" ".join(first)), {len(cells) for _, cells in others}
    are_numbered = all(is_number(cell) for _, cells in others for cell in cells[:2])
    if all(map(_is_count, first)):
        is_apart = len(first) < min(widths) or not any(is_number(c[0]) for _, c in others)
        if is_apart and len(first) <= 2 and len(widths) == 1 and (are_numbered or len(others) > 1):
            cause = f"{row} looks like the graph's size, as nodes and then edges"
            advice = f"if so, give {setting('header', True)}, and else make it like the other rows"
            matrix = edge_checks.matrix_error(
                document, line, [cells for _, cells in others], len(others)
            )
            raise matrix or document.error(line, f"{cause}; {advice}")
        return False
    if any(map(is_number, first[:2])):
        return False
    if are_numbered and len(first) == len(others[0][1]) == 2:
        advice = f"if it is an edge, give {setting('header', False)}"
        document.warn(line, f"read {row} as a header; {advice}")
        return True
    titles_numbers = not any(map(readings, first)) and any(
        all(readings("".join(cells[at : at + 1])) for _, cells in others)
        for at in range(len(first))
    )
    if titles_numbers and (are_numbered or document.options.format is None):
        raise edge_checks.unknown_header(document, sample)
    return False


def _size_in_header(document: Document, line: int, header: list[str]) -> DeclaredSize | None:
    if len(header) > 2 or not all(map(_is_count, header)):
        return None
    size = DeclaredSize(line, int(header[0]), int(header[1]) if header[1:] else None)
    check_size(document.name, nodes=size.nodes, edges=size.edges or 0, line=line)
    return size

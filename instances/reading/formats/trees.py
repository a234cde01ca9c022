"""Bi-objective spanning tree files: the number of nodes, then `u v mean variance` from node 0."""

import re
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content, Costs
from ...model.graphs import folded
from ...model.labels import numbered
from ..costs.cells import Cells, cost_column
from ..files.document import Document
from ..graphs.rows import GAP, INDEX, DataLines, check_not_cut

_is_count = re.compile(r"\s*[0-9]{1,30}\s*").fullmatch
# Fewer rows may follow the order of a complete graph by chance.
_TELLING_ROWS = 10


def looks_like_tree(document: Document) -> bool:
    """Whether a lone number is followed by a row of four cells."""
    lines = [line for _, line in islice(DataLines(document).lines(), 6)]
    rows = [tuple(line.split()) for line in lines[1:]]
    is_matrix = list(zip(*rows, strict=False)) == rows
    return not is_matrix and bool(_is_count(lines[0])) and len(rows[0]) == 4


def read_tree(document: Document) -> Content:
    """The graph, with the first cost as the mean and the second as the variance."""
    line, first = next(DataLines(document).lines(), (1, ""))
    if not _is_count(first):
        raise document.error(line, "expected the number of nodes, alone on its line")
    nodes = int(first.strip())
    check_size(document.name, nodes=nodes, line=line)
    rows = DataLines(document, line)
    rows.require(f"{INDEX}{GAP}{INDEX}{GAP}[!-~]+{GAP}[!-~]+", "`u v mean variance`")
    pairs = rows.pairs()
    first_node = int(pairs.size > 0 and pairs.min() > 0 and pairs.max() == nodes)
    rows.check_range(pairs, first_node, nodes)
    pairs -= first_node
    if document.options.format is None and _begins_complete_graph(pairs, nodes):
        _check_complete(document, line, nodes, len(pairs))

    def refuse(row: int, cause: str) -> InputError:
        return document.error(rows.line_of(row), cause)

    cells = [cell for _, block in rows.blocks() for cell in block.split()]
    costs = Costs(
        cost_column(Cells.of(cells[2::4]), "mean", refuse),
        cost_column(Cells.of(cells[3::4]), "variance", refuse),
    )
    labels = numbered(nodes, first=first_node)
    return folded(document.name, "tree", labels, pairs, edge_costs=costs)


def _begins_complete_graph(pairs: NDArray[np.int64], nodes: int) -> bool:
    u, v = pairs.T
    places = u * nodes - u * (u + 1) // 2 + v - u - 1
    return len(pairs) >= _TELLING_ROWS and np.array_equal(places, np.arange(len(pairs)))


def _check_complete(document: Document, line: int, nodes: int, edges: int) -> None:
    """These files declare no number of edges, but the published ones list every pair in order."""
    complete = nodes * (nodes - 1) // 2
    if edges < complete:
        raise document.error(
            line,
            f"the rows list every pair of {nodes:,} nodes in order, but stop after {edges:,} of "
            f"{complete:,}; the file is cut short, or else give {setting('format', 'tree')}",
        )
    check_not_cut(document, line, complete, edges)

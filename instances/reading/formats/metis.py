"""METIS files: a line `nodes edges [fmt [ncon]]`, then each node's neighbours on a line."""

import re
from array import array
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content
from ...model.graphs import arc_keys, folded
from ...model.labels import numbered
from ..files.document import Document
from ..graphs.rows import GAP, INDEX, DataLines, single_costs

_HEADER = re.compile(r"([0-9]{1,30})\s+([0-9]{1,30})(?:\s+([01]{1,3})(?:\s+([0-9]{1,3}))?)?")
_WEIGHT = r"[0-9][0-9.eE+-]*"


def as_metis(document: Document) -> Content | None:
    """The graph, if the text is valid METIS. Few other files are: each edge must appear twice."""
    rows = DataLines(document, 0, "%").lines()
    _, first = next(rows, (0, ""))
    header = _HEADER.fullmatch(first.strip())
    if not header or not 1 < int(header[1]) <= document.text.count("\n"):
        return None
    if next(islice(rows, int(header[1]), None), None):
        return None
    try:
        return read_metis(document)
    except InputError:
        return None


def read_metis(document: Document) -> Content:
    """An empty line is an isolated node. Weights are costs only on request."""
    line, first = next(DataLines(document, 0, "%").lines(), (1, ""))
    if not (header := _HEADER.fullmatch(first.strip())):
        cause = (
            f"expected the METIS header `nodes edges`; name another format with {setting('format')}"
        )
        raise document.error(line, cause)
    nodes, edges = int(header[1]), int(header[2])
    check_size(document.name, nodes=nodes, edges=edges, line=line)
    has_size, has_weights, has_edge_weights = (digit == "1" for digit in (header[3] or "").zfill(3))
    skipped = has_size + has_weights * max(1, int(header[4] or 1))
    neighbour = f"{INDEX}{GAP}{_WEIGHT}" if has_edge_weights else INDEX
    DataLines(document, line, "%").require(
        f"(?:{_WEIGHT}(?:{GAP}|(?=\n))){{{skipped}}}(?:{neighbour}(?:{GAP}{neighbour})*)?",
        "a node's neighbours" + ", each with a weight" * has_edge_weights,
    )
    lines, pairs = _arcs(document, line, nodes, slice(skipped, None, 1 + has_edge_weights))
    if len(outside := np.flatnonzero((pairs[:, 1] < 0) | (pairs[:, 1] >= nodes))):
        node, other = pairs[outside[0]].tolist()
        cause = f"node {other + 1} is outside the declared nodes, 1 to {nodes}"
        raise document.error(lines[node], cause)
    # Editors trim the empty lines of isolated nodes from the end; the edges tell that from a cut.
    graph = folded(document.name, "metis", numbered(nodes), pairs, directed=False)
    proper = len(pairs) - graph.self_loops
    if len(lines) < nodes and proper < 2 * edges:
        cause = f"{nodes:,} nodes are declared, but only {len(lines):,} follow"
        raise document.error(line, f"{cause}; the file is cut short")
    _check_symmetric(document, lines, pairs)
    if 2 * edges not in (proper, len(pairs), len(pairs) + graph.self_loops):
        raise document.error(line, f"{edges:,} edges are declared, but {proper // 2:,} follow")
    graph = replace(graph, repeats=graph.repeats - proper // 2)
    if not (has_weights or has_edge_weights):
        return graph
    if not document.options.wants_one_cost:
        unused = ["node weight"] * has_weights + ["edge weight"] * has_edge_weights
        return replace(graph, unused_columns=(" and ".join(unused),))
    texts = document.text.split("\n")
    rows = [(number, texts[number - 1].split()) for number in lines]
    if has_weights:
        if len(rows) < nodes:
            raise document.error(line, "to be its cost, each node must have a weight")
        if skipped > has_size + 1:
            advice = f"for another, give a table of them with {setting('weights')}"
            document.warn(line, f"the first of each node's weights is its cost; {advice}")
        cells = [(number, "".join(words[has_size : has_size + 1])) for number, words in rows]
        graph = replace(graph, node_costs=single_costs(document, " ", cells))
    if has_edge_weights:
        cells = [(number, word) for number, words in rows for word in words[skipped + 1 :: 2]]
        once = pairs[:, 0] < pairs[:, 1]
        costs = single_costs(document, " ", cells).take(once)
        graph = replace(graph, edges=pairs[once].astype(np.int32), edge_costs=costs)
    return graph


def _arcs(
    document: Document, header_line: int, nodes: int, neighbours: slice
) -> tuple["array[int]", NDArray[np.int64]]:
    lines, degrees, heads = array("q"), array("q"), array("q")
    texts = document.text.removesuffix("\n").split("\n")
    for number, text in enumerate(islice(texts, header_line, None), header_line + 1):
        cells = text.split()
        if (cells and cells[0].startswith("%")) or (not cells and len(lines) == nodes):
            continue
        if len(lines) == nodes:
            cause = f"more lines follow than the {nodes:,} declared nodes"
            raise document.error(
                number, f"{cause}; for a list of edges give {setting('format', 'edge-list')}"
            )
        lines.append(number)
        degrees.append(len(cells[neighbours]))
        heads.extend(map(int, cells[neighbours]))
    tails = np.repeat(np.arange(len(lines)), np.array(degrees, np.int64))
    return lines, np.column_stack([tails, np.array(heads, np.int64) - 1])


def _check_symmetric(document: Document, lines: "array[int]", pairs: NDArray[np.int64]) -> None:
    forward, backward = np.sort(arc_keys(pairs)), np.sort(arc_keys(pairs[:, ::-1]))
    if len(unmatched := np.flatnonzero(forward != backward)):
        at = unmatched[0]
        node, other = divmod(int(min(forward[at], backward[at])), 2**32)
        if backward[at] < forward[at]:
            node, other = other, node
        raise document.error(
            lines[node],
            f"node {node + 1} lists node {other + 1}, which does not list it in return; "
            f"the file is cut short or not METIS (see {setting('format')})",
        )

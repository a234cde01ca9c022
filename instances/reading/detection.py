"""Which reader a document goes to, told from its content and then from its name."""

import re
from collections.abc import Callable
from itertools import islice

from ..base.spelling import setting
from ..model.content import Content
from ..model.graphs.folding import folded
from .files.document import Document
from .formats.covers import as_or_library, read_or_library
from .formats.dimacs import problem_line, read_dimacs
from .formats.markup import GML_START, read_gml, read_graphml
from .formats.matrix_market import read_matrix_market
from .formats.metis import as_metis, read_metis
from .formats.model_checks import looks_like_lp, looks_like_mps
from .formats.models import read_lp, read_mps
from .formats.pajek import read_pajek
from .formats.trees import looks_like_tree, read_tree
from .graphs.declared import BANNER, declared_size, is_bipartite, size_lines
from .graphs.edge_list import read_edge_list
from .graphs.edge_rows import plain_number_graph
from .graphs.rows import Rows
from .tables.header import find_header
from .tables.table import read_table_content

Reader = Callable[[Document], Content]

_READERS: dict[str, Reader] = {
    "matrix-market": read_matrix_market,
    "edge-list": read_edge_list,
    "dimacs": read_dimacs,
    "pace": read_dimacs,
    "metis": read_metis,
    "gml": read_gml,
    "graphml": read_graphml,
    "pajek": read_pajek,
    "tree": read_tree,
    "table": read_table_content,
    "or-library": read_or_library,
    "mps": read_mps,
    "lp": read_lp,
}
_BY_SUFFIX: dict[str, Reader] = {
    **dict.fromkeys((".mtx", ".mm"), read_matrix_market),
    **dict.fromkeys((".clq", ".col", ".dimacs", ".gr"), read_dimacs),
    **dict.fromkeys((".graph", ".metis"), read_metis),
    ".gml": read_gml,
    ".graphml": read_graphml,
}
_PAJEK_START = re.compile(r"\*(vertices|network)\b", re.IGNORECASE)
_GML_WORD = re.compile(r"(graph|creator|version)\b", re.IGNORECASE)
_DIMACS_EDGE = re.compile(r"e\s+[0-9]+\s+[0-9]+")


def read_document(document: Document) -> Content:
    """The graph or the items that the document holds."""
    if document.options.format:
        return _READERS[document.options.format](document)
    if reader := _self_describing(document):
        return reader(document)
    if find_header(document):
        return _read_headed(document)
    if declared_size(document) and document.suffix not in (".graph", ".metis"):
        sizes = size_lines(document)
        # `% n n n` reads both ways, and a real size line may follow a comment like KONECT's.
        is_matrix = document.suffix == ".mtx" and sizes and len(set(sizes[-1].counts[:2])) == 1
        return (read_matrix_market if is_matrix else read_edge_list)(document)
    if reader := _BY_SUFFIX.get(document.suffix):
        return reader(document)
    return _read_bare_numbers(document)


def _self_describing(document: Document) -> Reader | None:
    _, first = next(document.lines(), (1, ""))
    rows = [line.strip() for _, line in islice(Rows(document, 0, "#%").lines(), 3)] or [""]
    start = document.text[: 2**16]
    if BANNER.match(first):
        return read_matrix_market
    if first.startswith("<") and re.search(r"<(\w+:)?graphml\b", start):
        return read_graphml
    if first.startswith(("<?xml", "{", "[{", "[[")) or first == "[":
        cause = "of XML and JSON only GraphML is read; save the graph as GraphML or an edge list"
        raise document.error(None, cause)
    if looks_like_mps(document) or document.suffix == ".mps":
        return read_mps
    if looks_like_lp(document) or document.suffix == ".lp":
        return read_lp
    if _PAJEK_START.match(rows[0]):
        return read_pajek
    if _GML_WORD.match(rows[0]) and GML_START.search(start):
        return read_gml
    if problem_line(document) or all(map(_DIMACS_EDGE.fullmatch, rows)):
        return read_dimacs
    return read_tree if looks_like_tree(document) else None


def _read_headed(document: Document) -> Content:
    """A table; but a long list of numbered edges under `source,target` deserves numpy's speed."""
    header = find_header(document)
    if header and header.columns == {"u": 0, "v": 1}:
        rows = Rows(document, header.line, "#%")
        if (graph := plain_number_graph(rows, header.delimiter, len(header.names))) and graph[0]:
            if declared_size(document):
                return read_edge_list(document)
            return folded(document.name, "table", *graph)
    return read_table_content(document)


def _read_bare_numbers(document: Document) -> Content:
    """METIS, Matrix Market without its banner, and edge lists can all be just rows of numbers."""
    rows = Rows(document, 0, "#%")
    if document.options.header is not None or is_bipartite(document):
        return read_edge_list(document)
    if document.suffix not in (".edges", ".edgelist", ".el") and (graph := as_metis(document)):
        if len({len(line.split()) for _, line in rows.lines()}) == 1 and graph.edges is not None:
            cause = "this reads both as METIS and as an edge list"
            raise document.error(
                None,
                f"{cause}; give {setting('format', 'metis')} or {setting('format', 'edge-list')}",
            )
        return graph
    if cover := as_or_library(document):
        return cover
    widths = [len(line.split()) for _, line in islice(rows.lines(), 1, 10)]
    for size in size_lines(document):
        nodes, columns, entries = size.counts
        if nodes == columns > 1 and (
            size.in_comment or set(widths) == {2} or sum(1 for _ in rows.lines()) == entries + 1
        ):
            return read_matrix_market(document)
    return read_edge_list(document)

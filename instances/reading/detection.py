"""Which reader a document goes to, told from its content and then from its name."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from ..base.errors import quoted
from ..base.spelling import setting
from ..model.content import Content
from ..model.load_options import HISTORY
from .files.document import Document
from .files.in_memory import FrameCells
from .formats import adjacency, counted_graphs
from .formats.covers import as_or_library, read_or_library
from .formats.lp import looks_like_lp, read_lp
from .formats.markup import GML_START, read_gml, read_graphml
from .formats.metis import as_metis, read_metis
from .formats.mps import looks_like_mps, read_mps
from .formats.pajek import read_pajek
from .graphs.attributes import DICTIONARY
from .graphs.declared import BANNER, declared_size, is_bipartite, size_lines
from .graphs.edge_list import read_edge_list
from .graphs.edge_rows import plain_number_graph
from .graphs.rows import DataLines, graph_content
from .tables.account import reading_of
from .tables.contents import table_content
from .tables.header import (
    Header,
    find_header,
    has_a_row_as_titles,
    warn_of_titles,
    with_true_titles,
)
from .tables.history import read_history
from .tables.layout import layout_of
from .tables.table import read_table

Reader = Callable[[Document], Content]

_READERS: dict[str, Reader] = {
    "matrix-market": counted_graphs.read_matrix_market,
    "edge-list": read_edge_list,
    "dimacs": counted_graphs.read_dimacs,
    "pace": counted_graphs.read_dimacs,
    "metis": read_metis,
    "gml": read_gml,
    "graphml": read_graphml,
    "pajek": read_pajek,
    "tree": counted_graphs.read_tree,
    "table": lambda document: _read_table(document),
    "or-library": read_or_library,
    "mps": read_mps,
    "lp": read_lp,
    "tntp": counted_graphs.read_tntp,
    "lgl": adjacency.read_lgl,
}
_BY_SUFFIX: dict[str, Reader] = {
    **dict.fromkeys((".mtx", ".mm"), counted_graphs.read_matrix_market),
    **dict.fromkeys((".clq", ".col", ".dimacs", ".gr"), counted_graphs.read_dimacs),
    **dict.fromkeys((".graph", ".metis"), read_metis),
    ".gml": read_gml,
    ".graphml": read_graphml,
}
_PAJEK_START = re.compile(r"\*(vertices|network)\b", re.IGNORECASE)
_GML_WORD = re.compile(r"(graph|creator|version)\b", re.IGNORECASE)
_DIMACS_EDGE = re.compile(r"e\s+[0-9]+\s+[0-9]+")


def read_document(document: Document) -> Content:
    """The graph or the items that the document holds."""
    document = with_true_titles(document)
    options = document.options
    if options.samples == HISTORY and options.format in (None, "table"):
        return table_content(read_history(document))
    if document.frame:
        return _read_frame(document, document.frame)
    if options.format:
        return _READERS[options.format](document)
    if not document.is_sheet and (reader := _self_describing(document)):
        return reader(document)
    if header := find_header(document):
        return _read_headed(document, header)
    if options.says_items and document.suffix not in _BY_SUFFIX and not declared_size(document):
        return as_or_library(document) or _read_table(document)
    document.check_cells()
    if declared_size(document) and document.suffix not in (".graph", ".metis"):
        sizes = size_lines(document)
        # `% n n n` reads both ways, and a real size line may follow a comment like KONECT's.
        is_matrix = document.suffix == ".mtx" and sizes and len(set(sizes[-1].counts[:2])) == 1
        return (counted_graphs.read_matrix_market if is_matrix else read_edge_list)(document)
    if reader := _BY_SUFFIX.get(document.suffix):
        return reader(document)
    return adjacency.as_trivial_graph(document) or _read_bare_numbers(document)


def _read_frame(document: Document, frame: FrameCells) -> Content:
    """Where no title tells more, two like columns are the ends of edges, and a third a cost."""
    options, width = document.options, len(frame.titles)
    if options.format not in (None, "table", "edge-list"):
        raise document.error(None, f"a DataFrame is a table; leave out {setting('format')}")
    if options.format == "edge-list" or not (options.format or find_header(document)):
        if has_a_row_as_titles(document):
            warn_of_titles(document)
            return read_document(document.as_text())
        if options.header:
            text = document.as_text()
            options = replace(options, header=frame.has_text_titles)
            return read_edge_list(replace(text, options=options))
        is_matrix = width == len(frame.columns[0]) and not any(frame.titles)
        are_ends = width == 2 + (not any(frame.titles) and width > 2) and not is_matrix
        if not options.format and (not are_ends or len(frame.numeric & {0, 1}) == 1):
            roles = setting("columns", "u=1,v=2,mean=NUMBER,std=NUMBER")
            advice = f"number them as in {roles}, or with item=1 for the names of items"
            raise document.error(None, f"no title says what the columns hold; {advice}")
        roles = options.columns or "u=1,v=2" + ",mean=3" * (options.wants_one_cost and width > 2)
        document = replace(document, options=replace(options, columns=roles))
    return _read_table(document)


def _self_describing(document: Document) -> Reader | None:
    _, first = next(document.lines(), (1, ""))
    rows = [line.strip() for _, line in islice(DataLines(document).lines(), 3)] or [""]
    start = document.text[: 2**16]
    if counted_graphs.looks_like_tntp(document):
        return counted_graphs.read_tntp
    if adjacency.looks_like_lgl(document):
        return adjacency.read_lgl
    if BANNER.match(first):
        return counted_graphs.read_matrix_market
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
    if counted_graphs.problem_line(document) or all(map(_DIMACS_EDGE.fullmatch, rows)):
        return counted_graphs.read_dimacs
    if adjacency.looks_like_adjacency_list(document):
        return adjacency.read_adjacency_list
    if all(map(DICTIONARY.search, rows)) and not document.options.says_items:
        return read_edge_list
    if document.options.says_items:
        return None
    return counted_graphs.read_tree if counted_graphs.looks_like_tree(document) else None


def table_header(document: Document) -> Header:
    """The header of a document that must be a table."""
    if header := find_header(document, is_table=True):
        return header
    line, first = next(DataLines(document).lines(), (None, ""))
    names = "item" if document.options.wants_items else "node (or u,v)"
    roles = f"{names.split()[0]}=NUMBER,mean=NUMBER,std=NUMBER"
    raise document.error(
        line,
        f"expected a table under a header such as {names},mean,std, found {quoted(first.strip())}; "
        f"add a header, or number the columns with {setting('columns', roles)} (or variance, or "
        f"min, likely and max), or name observations with {setting('samples', 'FIRST:LAST')}",
    )


def _read_table(document: Document) -> Content:
    return table_content(read_table(document, layout_of(document, table_header(document))))


def _read_headed(document: Document, header: Header) -> Content:
    """The content under a header. Numbered edges with no costs take the quicker path of numpy."""
    layout = layout_of(document, header)
    if layout.labels == [0, 1] and not layout.numbers and layout.direction is None:
        rows = DataLines(document, header.line)
        if (graph := plain_number_graph(rows, header.delimiter, len(header.names))) and graph[0]:
            document.check_cells(layout.labels, header.line)
            if declared_size(document):
                return read_edge_list(document)
            content = graph_content(document, "table", *graph, unused=layout.unused)
            return replace(content, reading=reading_of(layout))
    return table_content(read_table(document, layout))


def _read_bare_numbers(document: Document) -> Content:
    """METIS, Matrix Market without its banner, and edge lists can all be just rows of numbers."""
    rows = DataLines(document)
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
            return counted_graphs.read_matrix_market(document)
    return read_edge_list(document)

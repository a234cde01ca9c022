"""Matrix Market coordinate files, also with the banner broken or the size in a comment."""

from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content
from ..files.document import Document
from ..graphs.declared import BANNER, SizeLine, size_lines
from ..graphs.rows import GAP, INDEX, DataLines, counted_graph


def read_matrix_market(document: Document) -> Content:
    """The graph with an edge for each stored entry, whatever its value."""
    number, first = next(document.lines())
    if BANNER.match(first) and "array" in first.lower().split():
        raise document.error(number, "this is a dense array; a graph needs the coordinate format")
    size = _size(document)
    nodes, columns, entries = size.counts
    check_size(document.name, nodes=max(nodes, columns), edges=entries, line=size.line)
    if nodes != columns:
        cause = f"a {nodes:,} by {columns:,} matrix is not square, so it is no graph's adjacency"
        raise document.error(size.line, cause)
    rows = DataLines(document, size.line)
    rows.require(rf"{INDEX}{GAP}{INDEX}(?:{GAP}[!-~]+){{0,2}}", "two node numbers")
    # A general matrix may be an undirected graph's triangle, so it says nothing.
    directed = False if BANNER.match(first) and "symmetric" in first.lower() else None
    return counted_graph(rows, "matrix-market", nodes, entries, column=0, directed=directed)


def _size(document: Document) -> SizeLine:
    sizes = size_lines(document)
    if not sizes:
        raise document.error(
            None,
            "no line declares the size (rows, columns, entries); "
            f"for a plain list of edges give {setting('format', 'edge-list')}",
        )
    last = sizes[-1]
    square_comments = [s for s in sizes if s.in_comment and s.counts[0] == s.counts[1]]
    if last.in_comment or not square_comments:
        return square_comments[-1] if square_comments else last
    # Under a size in a comment, a row of three numbers is the size again or an entry with a value.
    comment = square_comments[-1]
    following = sum(1 for _ in DataLines(document, last.line).lines())
    if last.counts[0] == last.counts[1]:
        return last if last.counts == comment.counts or following == last.counts[2] else comment
    _, entry = next(DataLines(document, last.line).lines(), (0, "1 1 1"))
    is_no_entry = len(entry.split()) != 3 or following == last.counts[2] != comment.counts[2] - 1
    return last if is_no_entry else comment

"""Graph files that give their counts first, and then list the edges.

- DIMACS and PACE: a line `p KIND nodes edges`.
- Matrix Market coordinates, also with the banner broken or the size in a comment.
- Road networks in the TNTP format of the Transportation Networks for Research collection.
- Bi-objective spanning trees: the number of nodes, then `u v mean variance` from node 0.
"""

import re
from dataclasses import replace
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
from ..costs.columns import asked_columns
from ..files.document import Document
from ..graphs.declared import BANNER, SizeLine, size_lines
from ..graphs.rows import GAP, INDEX, DataLines, check_not_cut, counted_graph
from ..tables.contents import table_content
from ..tables.header import Header
from ..tables.layout import layout_of
from ..tables.table import read_table
from .covers import read_hitting_set

_PROBLEM_LINE = re.compile(r"p\s+([A-Za-z][\w-]*)((?:\s+[0-9]{1,30}){2,4})")
_NOT_GRAPHS = {"cnf": "satisfiability", "wcnf": "satisfiability"}
_METADATA = re.compile(r"^[ \t]*<([^<>\n]+)>[ \t]*([0-9]{0,18})", re.MULTILINE)
_USUAL_TITLES = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
_USUAL_COLUMNS = {"u": "1", "v": "2", "mean": "5"}
_is_count = re.compile(r"\s*[0-9]{1,30}\s*").fullmatch
# Fewer rows may follow the order of a complete graph by chance.
_TELLING_ROWS = 10


def problem_line(document: Document) -> tuple[int, re.Match[str]] | None:
    """The `p` line and its number, if only comments come before it."""
    for number, line in document.lines():
        if not line.startswith(("c", "%", "#")):
            found = _PROBLEM_LINE.fullmatch(line)
            return (number, found) if found else None
    return None


def read_dimacs(document: Document) -> Content:
    """Edges are `e u v` or `a u v` in DIMACS, and `u v` in PACE. Node weights are not used."""
    if (header := problem_line(document)) is None:
        raise document.error(None, "no line `p edge NODES EDGES` comes before the edges")
    line, found = header
    kind, counts = found[1].lower(), [int(count) for count in found[2].split()]
    if kind == "hs":
        return read_hitting_set(document, line, *counts[:2])
    if kind in _NOT_GRAPHS:
        raise document.error(line, f"this is a {_NOT_GRAPHS[kind]} instance, not a graph")
    # PACE's bipartite `p ocr` counts its two sides apart.
    nodes, edges = (sum(counts[:2]), counts[2]) if kind == "ocr" and counts[2:] else counts[:2]
    check_size(document.name, nodes=nodes, edges=edges, line=line)
    rows = DataLines(document, line, "cnv%#")
    _, first = next(rows.lines(), (0, "e"))
    tagged = not first.lstrip()[0].isdigit()
    if tagged:
        rows.require(rf"[ea]{GAP}{INDEX}{GAP}{INDEX}(?:{GAP}[!-~]+)*", "`e` and two node numbers")
    else:
        rows.require(f"{INDEX}{GAP}{INDEX}", "two node numbers")
    format, directed = "dimacs" if tagged else "pace", first.lstrip().startswith("a")
    return counted_graph(rows, format, nodes, edges, column=int(tagged), directed=directed)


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


def looks_like_tntp(document: Document) -> bool:
    return bool(re.search(r"(?im)^\s*<NUMBER OF LINKS>", document.text[:4096]))


def read_tntp(document: Document) -> Content:
    """Links are one-way, and cost their free-flow time unless other columns are named.

    Nodes below the first through node are zones, where a trip may only start or end.
    """
    found = _METADATA.findall(document.text[: 2**16])
    metadata = {name.strip().upper(): int(value) for name, value in found if value}
    lines = [line.strip() for line in document.text.split("\n")]
    rows = [[] if line[:1] in "<~" else line.rstrip(";").split() for line in lines]
    links = [number for number, cells in enumerate(rows) if cells]
    if not links or not links[0] or len(links) != metadata.get("NUMBER OF LINKS"):
        cause = (
            f"{metadata.get('NUMBER OF LINKS', 0):,} links are declared, but {len(links):,} follow"
        )
        raise document.error(None, f"{cause}; the file may be cut short")
    header = Header(links[0], ",", _titles(lines[: links[0]], len(rows[links[0]])))
    rows[links[0] - 1] = header.names
    options, asked = document.options, asked_columns(document.options.columns)
    usual = {"u": "1", "v": "2"} if options.samples or "likely" in asked else _USUAL_COLUMNS
    columns = ",".join(f"{role}={column}" for role, column in (usual | asked).items())
    text = "".join(",".join(cells) + "\n" for cells in rows)
    table = replace(document, text=text, options=replace(options, columns=columns))
    content = table_content(read_table(table, layout_of(table, header)))
    first_through_node = np.array(metadata.get("FIRST THRU NODE", 1))
    data = {**content.data, "directed": np.array(True), "first_through_node": first_through_node}
    return replace(content, format="tntp", data=data)


def _titles(above: list[str], count: int) -> list[str]:
    """The titles in the comment above the links, where tabs or spaces set them apart."""
    comment = next((line for line in reversed(above) if line.startswith("~")), "").strip("~; \t")
    for titles in (re.split(r"\s*\t\s*", comment), comment.split()):
        if len(titles) == count:
            return [title.replace(",", " ") for title in titles]
    return [*_USUAL_TITLES, *[""] * count][:count]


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

"""DIMACS and PACE files: a line `p KIND nodes edges`, then the edges."""

import re

from ...base.limits import check_size
from ...model.content import Content
from ..files.document import Document
from ..graphs.rows import GAP, INDEX, DataLines, counted_graph
from .covers import read_hitting_set

_PROBLEM_LINE = re.compile(r"p\s+([A-Za-z][\w-]*)((?:\s+[0-9]{1,30}){2,4})")
_NOT_GRAPHS = {"cnf": "satisfiability", "wcnf": "satisfiability"}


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

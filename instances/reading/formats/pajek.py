"""Pajek networks. networkx's reader merges nodes of one name and misreads mixed sections."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

from ...base.errors import quoted
from ...base.limits import check_size
from ...model.content import Content
from ..costs.cells import is_number
from ..costs.titles import COST_ROLES, title_of
from ..files.document import Document
from ..graphs.attributes import attributed_content
from ..graphs.rows import INDEX, check_not_cut

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_is_index = re.compile(INDEX).fullmatch
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")

Record = tuple[int, list[str]]


def read_pajek(document: Document) -> Content:
    """The union of all edge sections, with `mean` and `variance` attributes as costs."""
    sections = [section for section in _sections(document) if section[0][1][0] != "*network"]
    if not sections or sections[0][0][1][0] != "*vertices":
        raise document.error(None, "a Pajek file starts with `*Vertices` and their number")
    ((line, heading), vertex_rows), *edge_sections = sections
    if len(heading) < 2 or not re.fullmatch("[0-9]{1,30}", heading[1]):
        raise document.error(line, "`*Vertices` must be followed by their number")
    nodes = int(heading[1])
    check_size(document.name, nodes=nodes, line=line)
    if not edge_sections:
        raise document.error(line, "no `*Edges` or `*Arcs` follow; the file is cut short")
    labels = [str(node + 1) for node in range(nodes)]
    node_data: list[dict[str, str]] = [{}] * nodes
    described = set()
    for number, words in vertex_rows:
        if (node := _node(document, number, words[0], nodes)) in described:
            raise document.error(number, f"vertex {node + 1} is repeated")
        described.add(node)
        labels[node] = words[1] if len(words) > 1 else labels[node]
        node_data[node] = _attributes(words, ("x", "y"))
    if len(set(labels)) < nodes or "" in labels:
        document.warn(None, "the vertices' names are not distinct, so their numbers are used")
        labels = [str(node + 1) for node in range(nodes)]
    listed = [
        (section[0][1][0].startswith("*edges"), edge)
        for section in edge_sections
        for edge in _edges(document, *section, nodes)
    ]
    edges = [edge for _, edge in listed]
    directed = not all(is_two_way for is_two_way, _ in listed)
    if directed and document.options.wants_direction and document.options.directed is not False:
        edges += [((v, u), data) for is_two_way, ((u, v), data) in listed if is_two_way]
    ends, edge_data = [edge[0] for edge in edges], [edge[1] for edge in edges]
    return attributed_content(
        document, "pajek", labels, node_data, ends, edge_data, directed=directed
    )


def _sections(document: Document) -> list[tuple[Record, list[Record]]]:
    sections: list[tuple[Record, list[Record]]] = []
    for number, line in document.lines():
        words = [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]
        if line.startswith("*"):
            sections.append(((number, [word.lower() for word in words]), []))
        elif sections and not line.startswith(("%", "#")):
            sections[-1][1].append((number, words))
    return sections


def _node(document: Document, line: int, word: str, nodes: int) -> int:
    if not _is_index(word) or not 1 <= int(word) <= nodes:
        raise document.error(line, f"{quoted(word)} is not a vertex from 1 to {nodes}")
    return int(word) - 1


def _attributes(words: list[str], leading: tuple[str, ...]) -> dict[str, str]:
    """The `leading` numbers have no names in the file; a name follows them, and then its value."""
    numbers = dict(zip(leading, takewhile(is_number, words[2:]), strict=False))
    named = {key.lower(): value for key, value in pairwise(words[2:]) if _may_be_a_cost(key)}
    return numbers | named


def _may_be_a_cost(word: str) -> bool:
    return len(word) > 1 and word[0].isalpha() and title_of(word).role in (*COST_ROLES, "cost")


def _edges(
    document: Document, heading: Record, rows: list[Record], nodes: int
) -> Iterator[tuple[tuple[int, int], dict[str, str]]]:
    line, (kind, *rest) = heading
    if kind not in _EDGE_SECTIONS:
        raise document.error(line, f"the section {quoted(kind)} is not read; keep one network only")
    if kind == "*matrix":
        yield from _matrix_entries(document, line, rows, nodes)
        return
    is_list = kind.endswith("list")
    if len(rest) == 1 and _is_index(rest[0]) and not is_list:
        check_not_cut(document, line, int(rest[0]), len(rows))
    for number, words in rows:
        if len(words) < 2 and not is_list:
            raise document.error(number, "expected two vertices; the file may be cut short")
        tail = _node(document, number, words[0], nodes)
        for word in words[1:] if is_list else words[1:2]:
            yield (
                (tail, _node(document, number, word, nodes)),
                {} if is_list else _attributes(words, ("weight",)),
            )


def _matrix_entries(
    document: Document, line: int, rows: list[Record], nodes: int
) -> Iterator[tuple[tuple[int, int], dict[str, str]]]:
    entries = [word for _, words in rows for word in words]
    if len(entries) != nodes**2 or not all(map(is_number, entries)):
        raise document.error(line, f"expected {nodes:,} rows of {nodes:,} numbers")
    is_weighted = any(float(entry) not in (0, 1) for entry in entries)
    for place, entry in enumerate(entries):
        if float(entry):
            yield divmod(place, nodes), {"weight": entry} if is_weighted else {}

"""Formats that list the nodes: networkx's adjacency lists, the Trivial Graph Format and LGL."""

import re
from itertools import islice

from ...base.errors import quoted
from ...model.content import Content
from ..costs.cells import is_number
from ..files.document import Document
from ..graphs.attributes import attributed_content, attributes_in
from ..graphs.edge_rows import cells_of
from ..graphs.rows import DataLines

_NETWORKX_STAMP = re.compile(r"#.*\n# GMT \w{3} \w{3} .*\n#")
_TGF_DIVIDER = re.compile(r"\n#[ \t]*\n")


def looks_like_adjacency_list(document: Document) -> bool:
    return document.suffix == ".adjlist" or bool(_NETWORKX_STAMP.match(document.text))


def read_adjacency_list(document: Document) -> Content:
    """A node and its neighbours on a line; or a node and their number, then a line for each."""
    lines = DataLines(document, 0, "#").lines()
    is_multiline = bool(re.search(r" \{.*\}$", document.text, re.MULTILINE))
    places: dict[str, int] = {}
    ends, edge_data = [], []
    for number, line in lines:
        node, *others = cells_of(line, " ") or [""]
        rows = [(other, "") for other in others]
        if is_multiline:
            degree = int(others[0]) if re.fullmatch("[0-9]{1,9}", " ".join(others)) else -1
            below = [(cells_of(text, " "), text) for _, text in islice(lines, max(degree, 0))]
            rows = [(cells[0], text) for cells, text in below if len(cells) == 1]
            if len(rows) != degree:
                cause = "expected a node and its number of neighbours, then a line for each of them"
                raise document.error(number, f"{cause}, at {quoted(line)}")
        tail = places.setdefault(node, len(places))
        for other, text in rows:
            ends.append((tail, places.setdefault(other, len(places))))
            edge_data.append(attributes_in(text))
    node_data = [{}] * len(places)
    return attributed_content(
        document, "adjacency-list", list(places), node_data, ends, edge_data, directed=None
    )


def as_trivial_graph(document: Document) -> Content | None:
    """The graph, if a lone `#` parts a list of nodes from edges between just those."""
    if not (divider := _TGF_DIVIDER.search(document.text)):
        return None
    line = document.text.count("\n", 0, divider.end())
    above = (text.split(maxsplit=1) for text in document.text[: divider.start()].split("\n"))
    nodes = [words for words in above if words and words[0][0] not in "#%"]
    places = {words[0]: place for place, words in enumerate(nodes)}
    names = [words[-1].strip() for words in nodes]
    is_named = document.suffix == ".tgf"
    # An edge list may have such a comment too, but then its second column names nodes.
    if not is_named and (
        not nodes or len(places) < len(nodes) or any(n in places for w in nodes for n in w[1:])
    ):
        return None
    edges = [
        (number, text.split(maxsplit=2)) for number, text in DataLines(document, line, "#").lines()
    ]
    for number, words in edges:
        if len(words) < 2 or not {*words[:2]} <= places.keys():
            if not is_named:
                return None
            raise document.error(number, "expected two of the nodes that are listed above the `#`")
    if len(places) < len(nodes):
        raise document.error(None, "two nodes have the same id")
    if not edges and not is_named:
        return None
    return attributed_content(
        document,
        "tgf",
        names if len(set(names)) == len(names) else list(places),
        [{}] * len(nodes),
        [(places[words[0]], places[words[1]]) for _, words in edges],
        [{"edge label": words[2]} if words[2:] else {} for _, words in edges],
        directed=None,
    )


def looks_like_lgl(document: Document) -> bool:
    """Whether the suffix says LGL, or the text does and cannot be an edge list with comments."""
    if document.suffix == ".lgl" or not document.text.startswith("#"):
        return document.suffix == ".lgl"
    rows = [line.split() for _, line in islice(document.lines(), 200)]
    neighbours = [words for words in rows if words[0] != "#"]
    return (
        0 < len(neighbours) < len(rows) - 1
        and all(len(words) == 2 for words in rows if words[0] == "#")
        and all(len(words) <= 2 and all(map(is_number, words[1:])) for words in neighbours)
        and not any(words[1:] and is_number(words[0]) for words in neighbours)
    )


def read_lgl(document: Document) -> Content:
    """The Large Graph Layout: `# node`, then a line for each neighbour and its weight, if any."""
    places: dict[str, int] = {}
    ends, edge_data, tail = [], [], None
    for number, line in document.lines():
        name, *weight = line.removeprefix("#").split() or [""]
        is_node = line.startswith("#")
        is_edge = tail is not None and len(weight) < 2 and all(map(is_number, weight))
        if not name or not (not weight if is_node else is_edge):
            cause = f"expected `# node`, or a neighbour and its weight, found {quoted(line)}"
            raise document.error(number, cause)
        place = places.setdefault(name, len(places))
        if is_node:
            tail = place
        else:
            ends.append((tail, place))
            edge_data.append({"weight": float(weight[0])} if weight else {})
    node_data = [{}] * len(places)
    return attributed_content(
        document, "lgl", list(places), node_data, ends, edge_data, directed=False
    )

"""GML and GraphML, which networkx parses."""

import itertools
import re
import warnings
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from ...base.errors import quoted
from ...model.content import Content
from ..files.document import Document
from ..graphs.attributes import parsed_content

GML_START = re.compile(r"(?<![\w\"])graph\s*\[")
_GML_STRING_OR_EXPONENT = re.compile(r'"[^"]*"|(?<![\w.])([0-9]+)(?=[eE][+-]?[0-9])')
_XML_ATTRIBUTE = re.compile(r"""\s+([^\s=<>]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_EDGE_TAG = re.compile(rf"(<(?:\w+:)?edge)((?:{_XML_ATTRIBUTE.pattern})+)")
_POSITION = re.compile(r"at \((\d+), \d+\)|line (\d+), column")


def read_gml(document: Document) -> Content:
    """Nodes go by their labels where those tell them apart, and else by their ids."""
    from networkx import parse_gml

    # networkx refuses a repeated edge outside a multigraph, and reads 1e+20 as 1 and a key `e`.
    text = GML_START.sub(r"\g<0> multigraph 1 ", document.text, count=1)
    text = _GML_STRING_OR_EXPONENT.sub(lambda found: found[0] + ".0" * bool(found[1]), text)
    directed = bool(re.search(r"\bdirected\s+1\b", _GML_STRING_OR_EXPONENT.sub("", text)))
    if document.options.wants_direction:  # else networkx may turn an edge round
        text = re.sub(r"\bdirected\s+0\b", "", text)
        text = text if directed else GML_START.sub(r"\g<0> directed 1 ", text, count=1)
    parse: Any = parse_gml
    graph = _parsed(document, "GML", lambda: parse(text.split("\n"), label=None))
    labels = [str(data.get("label", "")) for _, data in graph.nodes(data=True)]
    if "" not in labels and len(set(labels)) == len(labels):
        return parsed_content(document, "gml", graph, directed=directed, labels=labels)
    if any(labels):
        document.warn(None, "the nodes' labels are not distinct, so their ids are used")
    return parsed_content(document, "gml", graph, directed=directed)


def read_graphml(document: Document) -> Content:
    """Nodes go by their ids."""
    if "<!ENTITY" in document.text:
        raise document.error(None, "XML entities can expand without end, so they are not read")
    if len(re.findall(r"<(?:\w+:)?graph[\s>]", document.text)) > 1:
        raise document.error(None, "the file holds several or nested graphs; keep one")
    # Direction folds away, and networkx refuses a mixture of directed and undirected edges.
    text = re.sub(r"(<edge\s[^<>]*?)\bdirected=[\"']\w+[\"']", r"\1", document.text)
    text = _with_distinct_edge_ids(text)
    directed = _is_directed(document)
    if document.options.wants_direction:  # else networkx may turn an edge round
        text = re.sub(r"\sedgedefault=[\"']\w*[\"']", "", text)
        text = re.sub(r"<(?:\w+:)?graph(?=[\s>])", r'\g<0> edgedefault="directed"', text)
    from networkx import parse_graphml

    graph = _parsed(
        document, "GraphML", lambda: parse_graphml(text, _node_id, force_multigraph=True)
    )
    declared = len(re.findall(r"<(?:\w+:)?node[\s/>]", re.sub(r"(?s)<!--.*?-->", "", text)))
    if declared != len(graph):
        cause = f"{declared:,} nodes are declared, but there are {len(graph):,} different ids"
        raise document.error(None, f"{cause}: one is repeated, or an edge names an unknown node")
    if "default>" in text:
        _add_shared_defaults(document, graph)
    return parsed_content(document, "graphml", graph, directed=directed)


def _with_distinct_edge_ids(text: str) -> str:
    """The text with new edge ids, since networkx keeps only the last parallel edge of one id."""
    numbers = itertools.count(1)

    def renumbered(tag: re.Match[str]) -> str:
        kept = (each[0] for each in _XML_ATTRIBUTE.finditer(tag[2]) if each[1] != "id")
        return f'{tag[1]} id="{next(numbers)}"{"".join(kept)}'

    return _EDGE_TAG.sub(renumbered, text)


def _is_directed(document: Document) -> bool:
    by_default = bool(re.search(r"edgedefault=[\"']directed", document.text))
    own = re.findall(r"<(?:\w+:)?edge\s(?:[^<>]*?\bdirected=[\"'](\w+))?", document.text)
    kinds = {word in ("true", "1") if word else by_default for word in own}
    if (
        len(kinds) > 1
        and document.options.wants_direction
        and document.options.directed is not False
    ):
        cause = "one-way and two-way edges are mixed; list each two-way edge as two one-way ones"
        raise document.error(None, cause)
    return any(kinds)


def _add_shared_defaults(document: Document, graph: Any) -> None:
    """The defaults of keys for all, which networkx drops, go to where the costs are expected."""
    shared = {
        key.get("attr.name"): (default.text or "").strip()
        for key in ElementTree.fromstring(document.text).iterfind("{*}key")
        if key.get("for", "all") == "all" and (default := key.find("{*}default")) is not None
    }
    on_nodes = any(shared.keys() & data.keys() for _, data in graph.nodes(data=True))
    on_edges = any(shared.keys() & data.keys() for _, _, data in graph.edges(data=True))
    if document.options.problem or document.options.wants_edges:
        on_nodes = on_nodes or not document.options.wants_edges
        on_edges = on_edges or document.options.wants_edges
    for kind, applies in (("node", on_nodes or not on_edges), ("edge", on_edges)):
        if applies:
            graph.graph[f"{kind}_default"] = shared | graph.graph.get(f"{kind}_default", {})


def _graphml_id(value: str | None) -> str:
    if value is None:
        raise ValueError("a node has no id, or an edge lacks an end")
    return value


_node_id: Any = _graphml_id  # networkx is annotated to take a class here, but only calls it


def _parsed(document: Document, format: str, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except MemoryError:
        raise
    except Exception as error:  # networkx lets a dozen kinds through on a damaged file
        reason = str(error).partition("\n")[0]
        position = _POSITION.search(reason)
        line = int(position[1] or position[2]) if position else None
        is_cut = any(sign in reason for sign in ("EOF", "no element found", "unclosed token"))
        cause = f"not valid {format}: {quoted(reason)}" + "; the file is cut short" * is_cut
        last = document.text.rstrip().count("\n") + 1
        raise document.error(line and min(line, last), cause) from None

"""Graphs whose nodes and edges carry named attributes, some of which are costs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import quoted
from ...base.reporter import Reporter
from ...model.content import Content
from ...model.labels import in_order, tidy, without_points
from ...model.load_options import LoadOptions
from ..files.document import Document
from ..graphs.attributes import Attributes, attribute_costs, attribute_positions
from ..graphs.graph import graph_content


def networkx_content(
    graph: Any, name: str, format: str, *, options: LoadOptions | None = None
) -> Content:
    """The content of a graph that a program holds. Without `options`, fit for a route too."""
    document = Document(name, name, "", options or LoadOptions(), Reporter())
    return parsed_content(document, format, graph, directed=graph.is_directed())


def parsed_content(
    document: Document,
    format: str,
    graph: Any,
    *,
    directed: bool,
    labels: Sequence[str] | None = None,
) -> Content:
    """The content of a networkx graph; `labels` replaces the names of its nodes."""
    places = {node: place for place, node in enumerate(graph)}
    node_default, edge_default = (graph.graph.get(f"{kind}_default") for kind in ("node", "edge"))
    edges = list(graph.edges(data=True))
    return attributed_content(
        document,
        format,
        [str(node) for node in graph] if labels is None else labels,
        [_with_default(data, node_default) for _, data in graph.nodes(data=True)],
        [(places[u], places[v]) for u, v, _ in edges],
        [_with_default(data, edge_default) for _, _, data in edges],
        directed=directed,
    )


def _with_default(data: Attributes, default: Any) -> Attributes:
    return {**default, **data} if default and isinstance(default, dict) else data


def attributed_content(
    document: Document,
    format: str,
    labels: Sequence[str],
    node_data: Sequence[Attributes],
    ends: Sequence[tuple[int, int]],
    edge_data: Sequence[Attributes],
    *,
    directed: bool | None,
) -> Content:
    """The graph in canonical order, with the costs and positions that its attributes give."""
    labels = without_points([tidy(label) for label in labels])
    ordered, places = in_order(labels)
    if len(ordered) < len(labels):
        ((repeated, _),) = Counter(labels).most_common(1)
        raise document.error(None, f"two nodes are both called {quoted(repeated)}")
    if "" in ordered:
        raise document.error(None, "a node has an empty name")
    node_costs, unused_of_nodes = attribute_costs(
        document, node_data, lambda node: f"node {quoted(labels[node])}", any_name=False
    )
    edge_costs, unused_of_edges = attribute_costs(
        document,
        edge_data,
        lambda edge: "edge " + quoted(" - ".join(labels[node] for node in ends[edge])),
        any_name=node_costs is None,
    )
    graph = graph_content(
        document,
        format,
        ordered,
        places[np.array(ends, np.int64).reshape(-1, 2)],
        directed=directed,
        costs=edge_costs,
        unused=list(dict.fromkeys(unused_of_nodes + unused_of_edges)),
        keeps_arcs=bool(directed),
    )
    order, positions = np.argsort(places), attribute_positions(node_data)
    return replace(
        graph,
        node_costs=node_costs and node_costs.take(order),
        positions=None if positions is None else positions[order],
    )

"""Graphs whose nodes and edges carry named attributes, some of which are costs."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...base.errors import InputError, located, quoted
from ...model.content import Content, Costs
from ...model.graphs.folding import folded
from ...model.graphs.labels import in_order, tidy, without_points
from ..tables.numbers import cost_column
from ..tables.synonyms import role_of

Attributes = Mapping[Any, Any]


def networkx_content(
    graph: Any, name: str, format: str, labels: Sequence[str] | None = None
) -> Content:
    """The content of a networkx graph; `labels` replaces the names of its nodes."""
    places = {node: place for place, node in enumerate(graph)}
    node_default, edge_default = (graph.graph.get(f"{kind}_default") for kind in ("node", "edge"))
    edges = list(graph.edges(data=True))
    return attributed_content(
        name,
        format,
        [str(node) for node in graph] if labels is None else labels,
        [_with_default(data, node_default) for _, data in graph.nodes(data=True)],
        [(places[u], places[v]) for u, v, _ in edges],
        [_with_default(data, edge_default) for _, _, data in edges],
    )


def _with_default(data: Attributes, default: Any) -> Attributes:
    return {**default, **data} if default and isinstance(default, dict) else data


def attributed_content(
    name: str,
    format: str,
    labels: Sequence[str],
    node_data: Sequence[Attributes],
    ends: Sequence[tuple[int, int]],
    edge_data: Sequence[Attributes],
) -> Content:
    """The graph in canonical order, with the costs that its attributes give."""
    labels = without_points([tidy(label) for label in labels])
    ordered, places = in_order(labels)
    if len(ordered) < len(labels):
        ((repeated, _),) = Counter(labels).most_common(1)
        raise located(name, None, f"two nodes are both called {quoted(repeated)}")
    if "" in ordered:
        raise located(name, None, "a node has an empty name")
    node_costs = _costs(name, node_data, lambda node: f"node {quoted(labels[node])}")
    edge_costs = _costs(
        name, edge_data, lambda edge: "edge " + quoted(" - ".join(labels[n] for n in ends[edge]))
    )
    return folded(
        name,
        format,
        ordered,
        places[np.array(ends, np.int64).reshape(-1, 2)],
        node_costs=node_costs and node_costs.take(np.argsort(places)),
        edge_costs=edge_costs,
    )


def _costs(name: str, data: Sequence[Attributes], describe: Callable[[int], str]) -> Costs | None:
    keys: dict[str | None, list[Any]] = {}
    for key in dict.fromkeys(key for attributes in data for key in attributes):
        keys.setdefault(role_of(str(key)), []).append(key)
    spread = "variance" if "variance" in keys else "std"
    is_paired = spread in keys and ("mean" in keys or "cost" in keys)
    # Alone, an attribute such as `avg` or `sd` is some other figure.
    if not is_paired and not any(role in keys.get(role, ()) for role in ("mean", "variance")):
        return None

    def refuse(element: int, cause: str) -> InputError:
        return located(name, None, f"{describe(element)}: {cause}")

    def column(role: str) -> Any:
        found = keys.get(role) or (keys.get("cost") if role == "mean" else None)
        if not found:
            raise refuse(0, f"it has no {'mean' if role == 'mean' else 'variance'} attribute")
        if len(found) > 1 and role not in found:
            cause = f"the attributes {quoted(str(found[0]))} and {quoted(str(found[1]))}"
            raise located(name, None, f"{cause} could both be the {role}; rename one")
        key = role if role in found else found[0]
        cells = [str(attributes.get(key, "")).strip() for attributes in data]
        if "" in cells:
            raise refuse(cells.index(""), f"it has no {key}, though others have")
        return cost_column(cells, role, refuse)

    return Costs(column("mean"), column(spread))

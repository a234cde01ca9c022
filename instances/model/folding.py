"""From the pairs that a file lists to an undirected graph."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import located
from ..base.limits import check_size
from ..base.spelling import setting
from .components import component_roots
from .content import Content, Costs
from .labels import labels_at


def pair_keys(pairs: NDArray[Any]) -> NDArray[np.int64]:
    """One number for each pair of nodes, the same in both directions."""
    keys = np.minimum(pairs[:, 0], pairs[:, 1]).astype(np.int64)
    keys <<= 32
    keys |= np.maximum(pairs[:, 0], pairs[:, 1])
    return keys


def listed_both_ways(arcs: NDArray[Any]) -> list[int] | None:
    """The first pair of nodes that is also listed the other way round."""
    rising = arcs[arcs[:, 0] < arcs[:, 1]]
    both = np.isin(pair_keys(rising), pair_keys(arcs[arcs[:, 0] > arcs[:, 1]]))
    return rising[both.argmax()].tolist() if both.any() else None


def distinct_sorted(values: NDArray[np.int64]) -> NDArray[np.int64]:
    """As `np.unique`, which hashes and is many times slower on millions of values."""
    values = np.sort(values, axis=None)
    is_new = np.ones(len(values), np.bool_)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new]


def simple_edges(pairs: NDArray[Any]) -> NDArray[np.int32]:
    """The distinct pairs of different nodes, sorted, each with its lower node first."""
    keys = distinct_sorted(pair_keys(pairs)[pairs[:, 0] != pairs[:, 1]])
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return edges


def folded(
    name: str,
    format: str,
    labels: Sequence[str],
    pairs: NDArray[Any],
    *,
    node_costs: Costs | None = None,
    edge_costs: Costs | None = None,
    directed: bool | None = None,
    keeps_arcs: bool = False,
) -> Content:
    """The graph of these pairs. Parallel edges with costs are alternatives, so they stay.

    Edges without costs lose their direction, which `keeps_arcs` keeps beside them.
    """
    if not labels:
        raise located(name, None, "the graph has no nodes")
    check_size(name, None, nodes=len(labels), edges=len(pairs))
    proper = pairs[:, 0] != pairs[:, 1]
    edges = simple_edges(pairs) if edge_costs is None else pairs[proper].astype(np.int32)
    data: dict[str, NDArray[Any]] = {} if directed is None else {"directed": np.array(directed)}
    if keeps_arcs and edge_costs is None:
        data["arcs"] = pairs[proper].astype(np.int32)
    return Content(
        name=name,
        format=format,
        labels=labels,
        edges=edges,
        node_costs=node_costs,
        edge_costs=edge_costs and edge_costs.take(proper),
        repeats=int(proper.sum()) - len(edges),
        self_loops=len(pairs) - int(proper.sum()),
        data=data,
    )


def largest_component(graph: Content) -> Content:
    """The component with the most nodes; of equal ones, that with the first node."""
    if graph.edges is None:
        cause = f"{setting('largest_component', True)} needs a graph, and these are items"
        raise located(graph.name, None, cause)
    roots = component_roots(len(graph.labels), graph.edges)
    inside = roots == np.bincount(roots).argmax()
    kept_edges = inside[graph.edges[:, 0]]
    places, data = np.cumsum(inside, dtype=np.int32) - 1, dict(graph.data)
    if "arcs" in data:
        data["arcs"] = places[data["arcs"][inside[data["arcs"][:, 0]]]]
    return replace(
        graph,
        labels=labels_at(graph.labels, np.flatnonzero(inside)),
        edges=places[graph.edges[kept_edges]],
        node_costs=graph.node_costs and graph.node_costs.take(inside),
        edge_costs=graph.edge_costs and graph.edge_costs.take(kept_edges),
        positions=None if graph.positions is None else graph.positions[inside],
        data=data,
    )

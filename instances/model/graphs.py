"""Graphs as arrays of pairs: checking them, folding repeats away, and connected components."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, located
from ..base.limits import check_size
from ..base.spelling import setting
from .content import Content, Costs
from .labels import labels_at


def folded(
    name: str,
    format: str,
    labels: Sequence[str],
    pairs: NDArray[Any],
    *,
    edge_costs: Costs | None = None,
    directed: bool | None = None,
    keeps_arcs: bool = False,
) -> Content:
    """The graph of these pairs. Parallel edges with costs are alternatives, so they stay.

    Edges without costs lose their direction, which `keeps_arcs` keeps beside them.
    """
    if not labels:
        raise located(name, "the graph has no nodes")
    check_size(name, nodes=len(labels), edges=len(pairs))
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
        edge_costs=edge_costs and edge_costs.take(proper),
        repeats=int(proper.sum()) - len(edges),
        self_loops=len(pairs) - int(proper.sum()),
        data=data,
    )


def pair_keys(pairs: NDArray[Any]) -> NDArray[np.int64]:
    """One number for each pair of nodes, the same in both directions."""
    keys = np.minimum(pairs[:, 0], pairs[:, 1]).astype(np.int64)
    keys <<= 32
    keys |= np.maximum(pairs[:, 0], pairs[:, 1])
    return keys


def arc_keys(arcs: NDArray[Any]) -> NDArray[np.int64]:
    """One number for each ordered pair of nodes."""
    return arcs[:, 0].astype(np.int64) << 32 | arcs[:, 1]


def listed_both_ways(arcs: NDArray[Any]) -> list[int] | None:
    """The first pair of nodes that is also listed the other way round."""
    rising = arcs[arcs[:, 0] < arcs[:, 1]]
    both = np.isin(pair_keys(rising), pair_keys(arcs[arcs[:, 0] > arcs[:, 1]]))
    return rising[both.argmax()].tolist() if both.any() else None


def distinct_sorted(values: NDArray[np.int64]) -> NDArray[np.int64]:
    """The result of `np.unique`, which hashes and is many times slower on millions of values."""
    values = np.sort(values, axis=None)
    is_new = np.ones(len(values), np.bool_)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new]


def simple_edges(pairs: NDArray[Any], *, directed: bool = False) -> NDArray[np.int32]:
    """The distinct pairs of different nodes, sorted. Unless directed, the lower node is first."""
    keys = distinct_sorted((arc_keys if directed else pair_keys)(pairs)[pairs[:, 0] != pairs[:, 1]])
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return edges


def largest_component(graph: Content) -> Content:
    """The component with the most nodes; of equal ones, that with the first node."""
    if graph.edges is None:
        cause = f"{setting('largest_component', True)} needs a graph, and these are items"
        raise graph.error(cause)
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


def component_roots(nodes: int, edges: NDArray[Any]) -> NDArray[np.int32]:
    """The lowest node of each node's component. Plain numpy spares a start the import of scipy."""
    roots = np.arange(nodes, dtype=np.int32)
    left, right = edges[:, 0], edges[:, 1]
    while len(left):
        np.minimum.at(roots, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        left, right = roots[left], roots[right]
        apart = left != right
        left, right = left[apart], right[apart]
    return roots


def component_sizes(nodes: int, edges: NDArray[Any]) -> NDArray[np.int64]:
    """The number of nodes in each component."""
    sizes = np.bincount(component_roots(nodes, edges))
    return sizes[sizes > 0]


def checked_edges(name: str, edges: Any, nodes: int) -> NDArray[np.int32]:
    """A read-only copy of pairs of indices below `nodes`."""
    malformed = InputError(f"{name}: the edges must be pairs of whole numbers")
    try:
        pairs = np.asarray(edges)
    except ValueError:
        raise malformed from None
    if pairs.size == 0:
        pairs = np.empty((0, 2), np.int32)
    if pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,):
        raise malformed
    if len(outside := np.flatnonzero((pairs < 0) | (pairs >= nodes))):
        edge = tuple(pairs[outside[0] // 2].tolist())
        raise InputError(f"{name}: the edge {edge} is outside the nodes 0 to {nodes - 1}")
    pairs = np.array(pairs, np.int32, order="C")
    pairs.flags.writeable = False
    return pairs

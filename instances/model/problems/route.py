"""Choose the edges of a path from one node to another.

A reader may put into the content's data `directed`, the file's own word, and for a graph without
costs `arcs`, the pairs as the file lists them. Nodes whose numbers are below
`first_through_node` are zones. An instance has `ends` and `directed`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...base.spelling import setting
from ..graphs import listed_both_ways, simple_edges
from ..labels import place_of
from .declaration import Content, Fit, Highlights, Instance, Label, LoadOptions, ProblemKind

TWO_WAY = "two_way_labels"
"""The key of the ends of each two-way road that became two one-way legs."""


class RouteKind(ProblemKind):
    noun, example = "leg", "town-8"
    has_graph = chooses_edges = True
    options = ("from_", "to", "directed")

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.NONE if options.from_ is None and options.to is None else Fit.BY_OPTIONS

    def prepared(self, content: Content, options: LoadOptions) -> Content:
        directed, arcs = options.directed, content.data.get("arcs", content.pairs)
        if directed is None and "directed" in content.data:
            directed = bool(content.data["directed"])
        if directed is None and (pair := listed_both_ways(arcs)):
            one, other = (quoted(content.labels[node]) for node in pair)
            raise content.error(
                f"{one} to {other} is listed both ways; give {setting('directed', True)} if each "
                f"row is one-way, or {setting('directed', False)} if they are alternatives",
            )
        if directed and content.edge_costs is None:
            content = replace(content, edges=simple_edges(arcs, directed=True))
        kept = {n: a for n, a in content.data.items() if n in ("first_through_node", TWO_WAY)}
        return replace(content, data={"directed": np.array(bool(directed)), **kept})

    def lacks(self, content: Content, options: LoadOptions) -> tuple[str, Any] | None:
        return next(
            ((name, None) for name in ("from_", "to") if getattr(options, name) is None), None
        )

    def fields(self, content: Content, options: LoadOptions) -> dict[str, Any]:
        if options.from_ is None or options.to is None:
            cause = f"a route needs both {setting('from_')} and {setting('to')}"
            raise content.error(cause)
        ends = [
            place_of(label, content.labels, content.name, "node")
            for label in (options.from_, options.to)
        ]
        data = {"ends": np.array(ends, np.int32), "directed": content.data["directed"]}
        data |= {name: array for name, array in content.data.items() if name == TWO_WAY}
        return {"data": data, "excluded": _through_zones(content, ends)}

    def check(self, instance: Instance) -> None:
        ends, nodes = instance.data.get("ends", np.empty(0)), len(instance.labels)
        if (
            ends.shape != (2,)
            or "directed" not in instance.data
            or not all(0 <= e < nodes for e in ends)
        ):
            raise instance.error("the ends of the route are missing or malformed")
        start, end = map(quoted, _ends(instance))
        if ends[0] == ends[1]:
            raise instance.error(
                f"the route starts and ends at {start}, so there is nothing to choose"
            )
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order

        edges, directed = instance.edges[instance.allowed], bool(instance.data["directed"])
        graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(nodes, nodes)).tocsr()
        if ends[1] not in breadth_first_order(graph, ends[0], directed, False):
            how = " along the one-way edges" * directed
            how += " without the excluded legs" * bool(instance.excluded)
            raise instance.error(f"there is no path from {start} to {end}{how}")

    def in_order(self, instance: Instance, elements: Sequence[int]) -> list[int]:
        legs = travelled(instance, elements)
        return list(elements) if legs is None else [edge for edge, _, _ in legs]

    def as_columns(self, instance: Instance) -> tuple[dict[str, Any], dict[str, Any]]:
        start, end = _ends(instance)
        return {}, {"from_": start, "to": end, "directed": bool(instance.data["directed"])}

    def solution_labels(self, instance: Instance, elements: Sequence[int]) -> tuple[Label, ...]:
        """The legs in travelling order, each from where it is entered, if they are a path."""
        legs = travelled(instance, elements)
        if legs is None:
            return instance.labels_of(elements)
        return tuple((instance.labels[start], instance.labels[end]) for _, start, end in legs)

    def marks(self, instance: Instance, chosen: NDArray[np.bool_]) -> Highlights:
        """A node is faulty if the legs fork or break off there."""
        ends, nodes = instance.data["ends"].astype(np.intp), len(instance.labels)
        # With one more leg, from the end back to the start, a path is a ring.
        leaving, entering = np.vstack([instance.edges[chosen], ends[::-1]]).T
        out, into = np.bincount(leaving, minlength=nodes), np.bincount(entering, minlength=nodes)
        is_one_sided = (out != into) & instance.data["directed"]
        return Highlights(np.flatnonzero(~np.isin(out + into, (0, 2)) | is_one_sided), ends)

    def task(self, instance: Instance) -> str:
        start, end = _ends(instance)
        return f"a route from {start} to {end}"

    def title(self, instance: Instance) -> str:
        start, end = _ends(instance)
        directed = ", directed" * bool(instance.data["directed"])
        return f"{instance.problem} from {start} to {end}{directed}"


def travelled(instance: Instance, elements: Sequence[int]) -> list[tuple[int, int, int]] | None:
    """Each leg's edge, first node and second node; None unless the edges are just a path."""
    leaving: dict[int, list[tuple[int, int]]] = {}
    for edge, (one, other) in zip(elements, instance.edges[list(elements)].tolist(), strict=True):
        leaving.setdefault(one, []).append((edge, other))
        if not instance.data["directed"]:
            leaving.setdefault(other, []).append((edge, one))
    (node, end), legs = instance.data["ends"].tolist(), []
    while node != end:
        ways = [way for way in leaving.pop(node, []) if not legs or way[0] != legs[-1][0]]
        if len(ways) != 1:
            return None
        legs.append((ways[0][0], node, ways[0][1]))
        node = ways[0][1]
    return legs if len(legs) == len(elements) else None


def _ends(instance: Instance) -> list[str]:
    return [instance.labels[int(node)] for node in instance.data["ends"]]


def _through_zones(content: Content, ends: list[int]) -> tuple[int, ...]:
    """A trip may start or end in a zone of a road network, but not pass through one."""
    if (first := int(content.data.get("first_through_node", 1))) <= 1:
        return ()
    is_closed = np.array([label.isdecimal() and int(label) < first for label in content.labels])
    is_closed[ends] = False
    return tuple(np.flatnonzero(is_closed[content.pairs].any(axis=1)).tolist())


DECLARATION = RouteKind()

"""Graphs whose nodes and edges carry named attributes, among which are costs and positions."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...base.reporter import Reporter
from ...model.content import Content, Costs
from ...model.labels import in_order, tidy, without_points
from ...model.load_options import LoadOptions
from ...model.reading import Reading
from ..costs.cells import Cells, is_number
from ..costs.choice import cost_roles
from ..costs.columns import Columns, asked_columns
from ..costs.estimates import Estimates
from ..costs.titles import SPREADS, columns_called, key_of, title_of
from ..files.document import Document
from .rows import graph_content

DICTIONARY = re.compile(r"[ \t,;|](\{[ ]*(?:['\"0-9].*)?\})[ \t]*$")
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^'"()\[\]{},:]+|.""")
_WRAPPED_NUMBER = re.compile(r"(?:np\.\w+|Decimal)\('?([^()']*)'?\)")
Attributes = Mapping[Any, Any]
_NO_COSTS = {"id", "key", "label", "name"}
_AXES = (
    ({"lng", "lon", "long", "longitude"}, {"lat", "latitude"}),
    ({"x", "posx", "xpos", "xcoord", "easting"}, {"y", "posy", "ypos", "ycoord", "northing"}),
)


def networkx_content(graph: Any, name: str) -> Content:
    """The content of a graph that a program holds."""
    document = Document(name, name, "", LoadOptions(), Reporter())
    return parsed_content(document, "networkx", graph, directed=graph.is_directed())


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


def attributes_in(line: str) -> dict[str, str]:
    """The dictionary that networkx writes at the end of a line, with its values as text.

    >>> attributes_in("a b {'mean': np.float64(1.5), 'via': {'mean': 'x, y'}}")
    {'mean': '1.5', 'via': "{'mean': 'x, y'}"}
    """
    if line.endswith("{}") or not (found := DICTIONARY.search(line)):
        return {}
    attributes, key, text, depth = {}, "", "", 0
    for token in _TOKEN.findall(found[1][1:-1] + ","):
        depth += (token in "([{") - (token in ")]}")
        if depth == 0 and token == ":":
            key, text = text, ""
        elif depth == 0 and token == ",":
            attributes[_bare(key)], text = _bare(text), ""
        else:
            text += token
    return attributes


def _bare(text: str) -> str:
    text = text.strip()
    if wrapped := _WRAPPED_NUMBER.fullmatch(text):
        return wrapped[1]
    return text[1:-1] if text[:1] in ("'", '"') else text


def attribute_costs(
    document: Document,
    data: Sequence[Attributes],
    describe: Callable[[int], str],
    *,
    any_name: bool,
) -> tuple[Costs | None, list[str]]:
    """The costs, or else the attributes that might have been. `describe` names an element.

    Without `any_name`, an attribute counts only if its name suggests a cost.
    """
    options, examples = document.options, dict[Any, Any]()
    for attributes in data:
        examples |= attributes
    keys = _preferred(list(examples))
    names = list(map(str, keys))
    numeric = [
        at
        for at, key in enumerate(keys)
        if is_number(str(examples[key]).strip())
        and names[at].lower() not in _NO_COSTS
        and (any_name or title_of(names[at]).role)
    ]
    error, warn = partial(document.error, None), partial(document.warn, None)
    columns = Columns(names, numeric, options, error, warn, has_order=False)
    wanted = asked_columns(options.columns).values()
    asked = columns.asked() if any(columns_called(name, names) for name in wanted) else {}
    free = [at for at in range(len(keys)) if at not in asked.values()]
    roles = cost_roles(columns, asked, free, of_graph=True).value

    def refuse(element: int, cause: str) -> InputError:
        return error(f"{describe(element)}: {cause}")

    # Alone, an attribute such as `avg` or `sd` is some other figure.
    is_meant = asked or options.wants_one_cost or options.wants_direction or "mean" in names
    if not roles.keys() - set(SPREADS) or (len(roles) == 1 and not is_meant):
        if "variance" in names:
            raise refuse(0, "it has no mean attribute")
        return None, [names[at] for at in numeric]
    cells = {}
    for at in roles.values():
        column = [str(attributes.get(keys[at], "")).strip() for attributes in data]
        if "" in column:
            raise refuse(column.index(""), f"it has no {names[at]}, though others have")
        cells[at] = Cells.of(column)
    reading = Reading(
        columns={role: names[at] for role, at in roles.items()},
        unused_columns=tuple(names[at] for at in numeric if at not in roles.values()),
    )
    return Estimates(columns, roles, cells, refuse).costs()._replace(reading=reading), []


def _preferred(keys: list[Any]) -> list[Any]:
    """The keys without synonyms of one that has its role's name, or a `std` beside a variance."""
    titles = {key: title_of(str(key)) for key in keys}
    roles = {title.role for title in titles.values() if title.is_exact}
    return [
        key
        for key, title in titles.items()
        if not title.is_exact
        or not (
            (title.role == "std" and "variance" in roles)
            or (title.role in ("mean", *SPREADS) and title.role in titles and key != title.role)
        )
    ]


def attribute_positions(data: Sequence[Attributes]) -> NDArray[np.float64] | None:
    """The nodes' `pos`, x and y, or longitude and latitude, if most have them; NaN for others."""
    data = [d["graphics"] if isinstance(d.get("graphics"), dict) else d for d in data]
    keys = list(dict.fromkeys(key for attributes in data for key in attributes))
    axes = None if "pos" in keys else axes_among(list(map(str, keys)))
    if "pos" not in keys and axes is None:
        return None
    points = np.full((len(data), 2), np.nan)
    for node, attributes in enumerate(data):
        with contextlib.suppress(KeyError, IndexError, TypeError, ValueError, OverflowError):
            pair = [attributes[keys[at]] for at in axes[:2]] if axes else attributes["pos"]
            pair = pair.strip("()[]! ").replace(",", " ").split() if isinstance(pair, str) else pair
            points[node] = float(pair[0]), float(pair[1])
    is_placed = np.isfinite(points).all(axis=1)
    if 2 * is_placed.sum() <= len(data) or not np.ptp(points[is_placed], axis=0).any():
        return None
    points[~is_placed] = np.nan
    return on_a_plane(points, bool(axes and axes[2]))


def axes_among(names: list[str]) -> tuple[int, int, bool] | None:
    """The places of x and y, and whether they are degrees of longitude and latitude."""
    keys = list(map(key_of, names))
    for axes in _AXES:
        x, y = ([at for at, key in enumerate(keys) if key in axis] for axis in axes)
        if x and y:
            return x[0], y[0], axes is _AXES[0]
    return None


def on_a_plane(points: NDArray[np.float64], are_degrees: bool) -> NDArray[np.float64]:
    """A degree of longitude shrinks with the cosine of the latitude."""
    middle = (np.nanmin(points[:, 1]) + np.nanmax(points[:, 1])) / 2
    return points * [np.cos(np.radians(middle)), 1] if are_degrees else points

"""The last step of every reader of graphs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ...model.content import Content, Costs
from ...model.graphs.folding import folded
from ..files.document import Document
from ..intent import wants_direction


def graph_content(
    document: Document,
    format: str,
    labels: Sequence[str],
    pairs: NDArray[Any],
    *,
    directed: bool | None = None,
    costs: Costs | None = None,
    unused: Sequence[str] = (),
) -> Content:
    """`directed` is the file's own word; `unused` names the number columns that are no costs."""
    graph = folded(
        document.name,
        format,
        labels,
        pairs,
        edge_costs=costs,
        directed=directed,
        keeps_arcs=wants_direction(document.options),
    )
    return replace(graph, unused_columns=tuple(unused))

"""Choose edges that connect all nodes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.spelling import setting
from ..graphs import component_roots, component_sizes
from .declaration import Content, Fit, Highlights, Instance, LoadOptions, ProblemKind


class SpanningTreeKind(ProblemKind):
    noun, example = "edge", "random-6-9"
    has_graph = chooses_edges = True

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.USUAL if content.edges is not None and costs_on_edges else Fit.NONE

    def lacks(self, content: Content, options: LoadOptions) -> tuple[str, Any] | None:
        is_split = len(component_sizes(len(content.labels), content.pairs)) > 1
        return ("largest_component", True) if is_split and options.problem is None else None

    def check(self, instance: Instance) -> None:
        if (components := len(component_sizes(len(instance.labels), instance.edges))) > 1:
            raise instance.error(
                f"the graph is not connected ({components:,} components), so it has no spanning "
                f"tree; {setting('largest_component', True)} keeps the largest"
            )
        if instance.excluded:
            parts = len(component_sizes(len(instance.labels), instance.edges[instance.allowed]))
            if parts > 1:
                raise instance.error(f"without the excluded edges the graph is in {parts:,} parts")

    def marks(self, instance: Instance, chosen: NDArray[np.bool_]) -> Highlights:
        roots = component_roots(len(instance.labels), instance.edges[chosen])
        return Highlights(np.flatnonzero(roots != np.bincount(roots).argmax()))

    def task(self, instance: Instance) -> str:
        return "edges that join all nodes"


DECLARATION = SpanningTreeKind()

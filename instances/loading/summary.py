"""What was read, in figures. It can describe input that is not yet an instance."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.reporter import Reporter
from ..model.content import Content
from ..model.graphs.components import component_sizes
from ..model.instance import CARDINALITY, SPANNING_TREE
from ..model.load_options import LoadOptions
from .building import draft


def summarise(whole: Content, options: LoadOptions, reporter: Reporter) -> dict[str, Any]:
    """The fields of `info --json`. Items count as nodes without edges."""
    drafted = draft(whole, options, reporter)
    content = drafted.content
    nodes = len(content.labels)
    edges = np.empty((0, 2), np.int32) if content.edges is None else content.edges
    sizes = component_sizes(nodes, edges)
    needs = None
    if drafted.problem == CARDINALITY and drafted.k is None:
        needs = "--k"
    elif drafted.problem == SPANNING_TREE and options.problem is None and len(sizes) > 1:
        needs = "--largest-component"
    return {
        "format": 1,
        "name": content.name,
        "source_format": content.format,
        "is_graph": content.edges is not None,
        "nodes": nodes,
        "edges": len(edges),
        "isolated": int((sizes == 1).sum()),
        "components": len(sizes),
        "largest_component": int(sizes.max()),
        "dropped_nodes": len(whole.labels) - nodes,
        "repeats": content.repeats,
        "self_loops": content.self_loops,
        "problem": drafted.problem,
        "size": len(drafted.costs.means),
        "k": drafted.k,
        "weights": drafted.weights,
        "mean": _extent(drafted.costs.means),
        "variance": _extent(drafted.costs.variances),
        "needs": needs,
        "fingerprint": None if needs else drafted.instance().fingerprint,
    }


def _extent(column: NDArray[Any]) -> dict[str, float] | None:
    return {"min": column.min().item(), "max": column.max().item()} if len(column) else None

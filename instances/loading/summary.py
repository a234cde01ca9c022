"""What was read, in figures. It can describe input that is not yet an instance."""

from typing import Any

from numpy.typing import NDArray

from ..base.spelling import as_flag
from ..model.components import component_sizes
from ..model.content import INDEPENDENT, Content
from ..model.instance import Instance
from .building import Draft


def summarise(whole: Content, drafted: Draft, instance: Instance | None) -> dict[str, Any]:
    """The fields that `fractile info` prints as JSON. Items count as nodes without edges."""
    content = drafted.content
    nodes = len(content.labels)
    sizes = component_sizes(nodes, content.pairs)
    lacking = drafted.lacks
    return {
        "format": 1,
        "name": content.name,
        "source_format": content.format,
        "is_graph": content.edges is not None,
        "nodes": nodes,
        "edges": len(content.pairs),
        "isolated": int((sizes == 1).sum()),
        "components": len(sizes),
        "largest_component": int(sizes.max()),
        "dropped_nodes": len(whole.labels) - nodes,
        "repeats": content.repeats,
        "self_loops": content.self_loops,
        "problem": drafted.problem,
        "size": len(drafted.costs.means),
        "k": instance.k if instance else None,
        "weights": drafted.weights,
        "mean": _extent(drafted.costs.means),
        "variance": _extent(drafted.costs.variances),
        "needs": lacking and as_flag(*lacking),
        "fingerprint": instance and instance.fingerprint,
        **_said(drafted),
    }


def _said(drafted: Draft) -> dict[str, Any]:
    """Each field only where there is something to say."""
    reading, costs = drafted.reading, drafted.costs
    fields = {
        "columns": dict(reading.columns),
        "read_as": drafted.read_as,
        "reasons": dict(reading.reasons),
        "warnings": list(reading.warnings),
        "cost_model": costs.cost_model != INDEPENDENT and costs.cost_model,
        "occasions": costs.samples is not None and costs.samples.shape[1],
        "held_out_occasions": costs.held_out is not None and costs.held_out.shape[1],
    }
    unused = {"unused_columns": list(reading.unused_columns)} if reading.columns else {}
    return {name: value for name, value in fields.items() if value} | unused


def _extent(column: NDArray[Any] | None) -> dict[str, float] | None:
    return (
        {"min": column.min().item(), "max": column.max().item()}
        if column is not None and len(column)
        else None
    )

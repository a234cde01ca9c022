"""What a batch stores of an instance: a source and a few settings, all that a worker needs."""

from dataclasses import replace
from typing import Any

from ....instances.generators.weights import SETTINGS
from ....instances.loading.building import Draft
from ....instances.model.content import Content
from ....instances.model.graphs.folding import simple_edges
from ....instances.model.load_options import GROUP_OF, PROBLEM, LoadOptions
from ..store.cell import SETTING_FIELDS

_ASKED = [n for n, group in GROUP_OF.items() if group == PROBLEM and n not in SETTING_FIELDS]


def has_table(options: LoadOptions) -> bool:
    return options.weights not in (None, *SETTINGS)


def stored_source(content: Content, drafted: Draft) -> Content:
    """With the costs of a table or of `cv` as its own, and just the data that the problem reads."""
    on_edges = drafted.kind.chooses_edges
    if has_table(drafted.options) or drafted.options.cv is not None:
        return replace(
            drafted.content,
            node_costs=None if on_edges else drafted.costs,
            edge_costs=drafted.costs if on_edges else None,
            drawn_with=None,
        )
    content = drafted.kind.prepared(content, drafted.options)
    if not on_edges and content.edge_costs and content.edge_costs.variances is None:
        # A graph is the same source with or without a column of lengths that goes unused.
        content = replace(content, edges=simple_edges(content.pairs), edge_costs=None)
    return content


def question_extras(given: LoadOptions, drafted: Draft, *, is_redrawn: bool) -> dict[str, Any]:
    """The plan's settings, and the input's own defaults unless each repetition draws its own."""
    options = replace(given, maximise=drafted.options.maximise) if is_redrawn else drafted.options
    return {n: v for n, v in options.given().items() if n in (*_ASKED, "cv", "samples")}

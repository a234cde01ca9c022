"""Where the elements get their costs: from a table of weights, the input itself, or chance."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..base.errors import counted, located, quoted
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..generators import weights as settings
from ..model.content import Content, Costs
from ..model.decimals import squared_shares
from ..model.load_options import LoadOptions
from ..model.problems import KINDS
from ..reading.files.document import open_document
from ..reading.intent import needs_occasions
from ..reading.tables.coordinates import read_coordinates
from ..reading.tables.table import Table
from .weight_tables import costs_by_label


def element_costs(
    content: Content,
    whole: Content,
    problem: str,
    table: Table | None,
    options: LoadOptions,
    reporter: Reporter,
) -> tuple[Costs, str]:
    """The costs of a table of weights, or the input's own, or random ones; and which they are."""
    on_edges = KINDS[problem].chooses_edges
    if table is not None:
        costs = costs_by_label(table, content, whole, on_edges=on_edges)
        return _with_spread(costs, options, table.name), Path(table.name).name
    given = content.edge_costs if on_edges else content.node_costs
    if options.weights is None and given:
        return _with_spread(given, options, content.name), "given"
    if options.weights is None and (content.edge_costs or content.node_costs):
        has, needs = ("nodes", "edges") if on_edges else ("edges", "nodes")
        cause = f"its costs are on the {has}, and {problem} needs them on the {needs}"
        raise located(content.name, None, f"{cause}; give some with {setting('weights')}")
    _check_may_draw(content, options, reporter)
    weights = options.weights or "uniform"
    return _drawn(content, on_edges, weights, options), weights


def _with_spread(costs: Costs, options: LoadOptions, name: str) -> Costs:
    """The costs with the variances that the option `cv` gives them."""
    if options.samples and costs.samples is None and needs_occasions(options):
        raise located(name, None, f"{setting('samples')} needs a table of observations")
    if options.cv is None:
        return costs
    if costs.variances is not None:
        cause = f"the costs have their own spread, so {setting('cv')} does not apply"
        raise located(name, None, cause)
    variances = squared_shares(costs.means, options.cv)
    return costs._replace(variances=variances, note=f"cv {options.cv:g}")


def _check_may_draw(content: Content, options: LoadOptions, reporter: Reporter) -> None:
    for name in ("cv", "samples"):
        if getattr(options, name) is not None:
            lack = "these are random" if options.weights else "none were found"
            raise located(
                content.name, None, f"{setting(name)} needs the input's own costs, and {lack}"
            )
    if columns := content.unused_columns:
        named = f"the column{'s' * (len(columns) > 1)} {', '.join(map(quoted, columns))}"
        advice = (
            f"if it holds the costs, give {setting('cv', 0.3)} for a standard deviation of 30 %"
            if len(columns) == 1
            else f"if the costs are there, name them with {setting('columns')}"
        )
        reporter.warn(f"{content.name}: the costs are random, and {named} went unused; {advice}")


def _drawn(content: Content, on_edges: bool, name: str, options: LoadOptions) -> Costs:
    n = len(content.edges) if on_edges and content.edges is not None else len(content.labels)
    if name == "uniform":
        return settings.uniform(n, options.instance_seed)
    if name == "negative":
        return settings.negative(n, options.instance_seed)
    if on_edges or content.edges is None:
        cause = "degree weights are for the nodes of a graph; use uniform or negative"
        raise located(content.name, None, cause)
    return settings.degree(n, content.edges, options.instance_seed)


def read_positions(path: str, graph: Content, reporter: Reporter) -> NDArray[np.float64]:
    """An x and a y for each node, NaN where it has none. The table may have other nodes too."""
    if graph.edges is None:
        raise located(
            graph.name, None, f"{setting('positions')} needs a graph, and these are items"
        )
    labels, points = read_coordinates(open_document(path, LoadOptions(), reporter))
    row_of = {label: row for row, label in enumerate(labels)}
    rows = np.array([row_of.get(label, -1) for label in graph.labels])
    if len(missing := np.flatnonzero(rows < 0)):
        first = quoted(graph.labels[int(missing[0])])
        cause = f"no position for {counted(len(missing), 'node')} of {graph.name}, such as {first}"
        if len(missing) == len(rows):
            raise located(path, None, cause)
        reporter.warn(f"{path}: {cause}")
    return np.where(rows[:, None] < 0, np.nan, points[rows])

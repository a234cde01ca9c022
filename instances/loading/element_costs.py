"""Where the elements get their costs: from a table of weights, the input itself, or chance."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, counted, located, one_of, quoted
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..generators import weights as settings
from ..generators.weights import SETTINGS
from ..model.content import Content, Costs
from ..model.decimals import squared_shares
from ..model.kinds import KINDS
from ..model.load_options import HISTORY, LoadOptions
from ..model.problems.linear_data import OtherVariables, Rules
from ..model.reading import NO_ROW, Reading
from ..reading.detection import table_header
from ..reading.files.document import Document, open_document
from ..reading.files.in_memory import InMemory
from ..reading.tables.account import reading_of, rows_of
from ..reading.tables.header import with_true_titles
from ..reading.tables.history import read_history
from ..reading.tables.layout import layout_of
from ..reading.tables.roles.directions import direction_column
from ..reading.tables.table import InputTable, read_table
from .matrix_sources import LEFT_OUT, Elements


def element_costs(
    content: Content,
    whole: Content,
    problem: str,
    table: InputTable | None,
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
        raise content.error(f"{cause}; give some with {setting('weights')}")
    _check_may_draw(content, options, reporter)
    weights = options.weights or "uniform"
    return _drawn(content, on_edges, weights, options), weights


def _with_spread(costs: Costs, options: LoadOptions, name: str) -> Costs:
    """The costs with the variances that the option `cv` gives them."""
    if options.samples and costs.samples is None and options.needs_occasions:
        raise located(name, f"{setting('samples')} needs a table of observations")
    if options.cv is None:
        return costs
    if costs.variances is not None:
        cause = f"the costs have their own spread, so {setting('cv')} does not apply"
        raise located(name, cause)
    variances = squared_shares(costs.means, options.cv)
    return costs._replace(variances=variances, note=f"cv {options.cv:g}")


def _check_may_draw(content: Content, options: LoadOptions, reporter: Reporter) -> None:
    for name in ("cv", "samples"):
        if getattr(options, name) is not None:
            lack = "these are random" if options.weights else "none were found"
            raise content.error(f"{setting(name)} needs the input's own costs, and {lack}")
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
        raise content.error(cause)
    return settings.degree(n, content.edges, options.instance_seed)


def read_weights(path: str, options: LoadOptions, reporter: Reporter) -> InputTable:
    """The table that the option `weights` names."""
    if path != "-" and not isinstance(path, InMemory) and not os.path.lexists(path):
        choices = one_of([*SETTINGS, "a table"])
        raise located(path, f"no such file; {setting('weights')} takes {choices}")
    # These options describe the graph's file; the table's header shows its own layout.
    document = _opened(path, replace(options, header=None, delimiter=None), reporter)
    document = with_true_titles(document)
    if options.samples == HISTORY:
        return read_history(document, is_weights=True)
    layout = layout_of(document, table_header(document), is_weights=True)
    at = direction_column(layout.columns, list(range(len(layout.header.names))))
    if at is not None and options.wants_direction and options.directed is None:
        cause = (
            f"{quoted(layout.title(at))} is unused, since the graph says which edges are one-way"
        )
        layout.columns.warn(f"{cause}; to use it, load this table as the graph")
    return read_table(document, layout)


def _opened(path: str, options: LoadOptions, reporter: Reporter) -> Document:
    """The option `member` is for the instance's file, unless this one needs a choice too."""
    try:
        return open_document(path, replace(options, member=None), reporter)
    except InputError:
        if options.member is None or path == "-":
            raise
        return open_document(path, options, reporter)


def costs_by_label(table: InputTable, content: Content, whole: Content, *, on_edges: bool) -> Costs:
    """One row for each element of `content`. Rows for the rest of `whole` may be there or not.

    A table without means adds its spread to the content's own.
    """
    is_model = Rules.within(content.data) is not None
    noun = "variable" if is_model else "item" if content.edges is None else "node"
    noun = "edge" if on_edges else noun
    own = content.edge_costs if on_edges else content.node_costs
    reading = replace(reading_of(table.layout), rows=rows_of(table))
    if on_edges and table.costs and table.document.options.samples == HISTORY:
        rows = _rows_of_titles(table, Elements.of(content, whole, on_edges=True))
        return table.costs.take(rows)._replace(reading=reading)
    if (table.costs is None and own is None) or len(table.labels) != 1 + on_edges:
        needed = "u, v" if on_edges else noun
        cause = f"costs for {noun}s need the columns {needed}, mean and variance"
        raise located(table.name, cause)
    if not on_edges:
        table.check_distinct(noun)
    if is_model and own:
        return _of_model(table, content, own, reading)
    rows = np.array(_matched(table, content, whole, noun), np.int64)
    if table.costs is not None:
        costs = table.costs.take(rows)
    else:
        costs = table.rows(rows.tolist()).estimates().costs(own and own.means)
    return costs._replace(reading=reading.take(rows))


def _rows_of_titles(table: InputTable, edges: Elements) -> NDArray[np.int64]:
    """The row of each edge in a history, where a title such as `A-B` names an edge."""
    places = edges.places(table.labels[0], table.name)
    rows = np.full(len(edges), -1)
    rows[places[places != LEFT_OUT]] = np.flatnonzero(places != LEFT_OUT)
    if rows.min() < 0:
        cause = f"no column for the edge {edges.name(int(rows.argmin()))} of {edges.owner}"
        raise located(table.name, cause)
    return rows


def _of_model(table: InputTable, model: Content, own: Costs, reading: Reading) -> Costs:
    places = {label: place for place, label in enumerate(model.labels)}
    others = OtherVariables.within(model.data)
    for row, label in enumerate(table.labels[0]):
        if label in places:
            continue
        if others is not None and label in others.other_labels:
            cause = "is not a 0/1 variable, and only for those is the variance of a cost linear"
            raise table.refuse(row, f"{quoted(label)} {cause}; leave its row out")
        raise _unknown(table, row, f"variable {quoted(label)}", model)
    given = np.array([places[label] for label in table.labels[0]])
    costs = table.costs or table.estimates().costs(own.means[given])

    def among(rest: np.ndarray, values: np.ndarray) -> np.ndarray:
        merged = rest.astype(values.dtype if len(given) == len(rest) else np.float64)
        merged[given] = values
        return merged

    if left_out := len(places) - len(given):
        first = quoted(model.labels[int(np.setdiff1d(np.arange(len(places)), given)[0])])
        table.document.warn(
            None,
            f"no row for {counted(left_out, '0/1 variable')}, such as {first}; each keeps the "
            "objective's cost" + ", as a certain one" * (costs.variances is not None),
        )
    lines = among(np.full(len(places), NO_ROW), table.lines).astype(np.int64)
    constant = np.repeat(
        own.means[:, None], 0 if costs.samples is None else len(costs.samples.T), 1
    )
    return Costs(
        among(own.means, costs.means),
        None if costs.variances is None else among(np.zeros(len(places)), costs.variances),
        None if costs.samples is None else among(constant, costs.samples),
        costs.note,
        occasions=costs.occasions,
        reading=replace(reading, rows=tuple(replace(rows, lines=lines) for rows in reading.rows)),
    )


def _unknown(table: InputTable, row: int, element: str, content: Content) -> InputError:
    return table.refuse(
        row, f"a weight for the unknown {element}, which {content.name} does not have"
    )


def _matched(table: InputTable, content: Content, whole: Content, noun: str) -> list[int]:
    is_directed = bool(content.data.get("directed", False))

    def edge(u: str, v: str) -> tuple[str, str]:
        return (u, v) if is_directed or u <= v else (v, u)

    def keys(graph: Content) -> Iterable[Hashable]:
        if not table.has_edges:
            return graph.labels
        labels = list(graph.labels)
        return (edge(labels[u], labels[v]) for u, v in graph.pairs.tolist())

    def named(key: Hashable) -> str:
        text = (" -> " if is_directed else " - ").join(key) if isinstance(key, tuple) else str(key)
        return f"{noun} {quoted(text)}"

    rows: Sequence[Hashable] = (
        list(map(edge, *table.labels)) if table.has_edges else table.labels[0]
    )
    known = set(keys(whole))
    unused: dict[Hashable, list[int]] = {}
    for row, key in enumerate(rows):
        if key in known:
            unused.setdefault(key, []).append(row)
        elif not (isinstance(key, tuple) and key[0] == key[1]):  # self-loops fold away
            raise _unknown(table, row, named(key), content)
    matched = []
    for key in keys(content):
        # Parallel edges take their rows in order.
        if not unused.get(key):
            raise located(table.name, f"no weight for the {named(key)} of {content.name}")
        matched.append(unused[key].pop(0))
    for key in keys(content):
        if unused[key]:
            cause = f"the {named(key)} is repeated; for alternatives, load this table as the graph"
            raise table.refuse(unused[key][0], cause)
    return matched

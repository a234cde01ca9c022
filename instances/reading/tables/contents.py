"""The content of a table: its graph, or its items with what they cover and what rules read."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content, Floats
from ...model.decimals import squared_shares
from ...model.graphs import arc_keys, distinct_sorted, listed_both_ways
from ...model.labels import NumberLabels, numbered, tidy, without_points
from ...model.load_options import ROWS
from ...model.problems.route import TWO_WAY
from ...model.problems.set_cover import cover_data
from ...model.reading import Reading
from ...model.rules import parsed_rule
from ..costs.cells import finite
from ..costs.units import IN_PERCENT
from ..graphs.rows import graph_content
from ..label_checks import lookalike_remark, stranger_among
from .account import reading_of, rows_of
from .labels import graph_of
from .layout import Layout
from .roles.directions import NO, YES, one_way_rows
from .roles.occasions import is_occasion
from .table import InputTable

_BRACKETS = re.compile(r"\[(.*)\]|\{(.*)\}|\((.*,.*)\)|set\(\)", re.DOTALL)


def table_content(table: InputTable) -> Content:
    document, layout = table.document, table.layout
    if table.has_edges:
        return _graph(table)
    check_size(table.name, nodes=len(table.lines))
    if table.labels:
        table.check_distinct("item")
        if remark := lookalike_remark(table.labels[0]):
            document.warn(None, remark)
    data, ignored = _rule_data(table)
    return Content(
        name=table.name,
        format="table",
        labels=tuple(table.labels[0]) if table.labels else numbered(len(table.lines)),
        node_costs=table.costs,
        data=data if layout.covers is None else data | _cover_of(table, layout.covers),
        unused_columns=() if table.costs else tuple(layout.unused),
        reading=replace(reading_of(layout), rule_variances=ignored, rows=rows_of(table)),
    )


def _graph(table: InputTable) -> Content:
    document, layout = table.document, table.layout
    labels, pairs = graph_of(*(table.cells[at] for at in layout.labels))
    if not isinstance(labels, NumberLabels):
        titles = [layout.header.names[at] for at in layout.labels]
        title = next((title for title in titles if title in labels), None)
        if title and table.costs is None and document.options.header is None and not document.frame:
            cause = f"{quoted(title)} is also a node below, so this row may be an edge"
            either = f"{setting('header', True)} or {setting('header', False)}"
            raise document.error(layout.header.line, f"{cause}; say which with {either}")
        if remark := lookalike_remark(labels):
            document.warn(None, remark)
        elif stranger := stranger_among(labels):
            document.warn(None, f"{quoted(stranger)} is read as a node, though most are numbers")
    _warn_of_dated_repeats(layout, pairs)
    unused = [] if table.costs else layout.unused
    costs = table.costs and table.costs._replace(reading=Reading(rows=rows_of(table)))
    is_one_way, directed, data = _one_way(table, pairs), None, {}
    if is_one_way is None:
        layout = replace(layout, direction=None)
    elif directed := bool(is_one_way.any()):
        # A two-way edge becomes two one-way edges.
        data[TWO_WAY] = np.array(list(labels), np.str_)[pairs[~is_one_way]]
        rows = np.concatenate([np.arange(len(pairs)), np.flatnonzero(~is_one_way)])
        pairs, costs = np.vstack([pairs, pairs[~is_one_way, ::-1]]), costs and costs.take(rows)
    graph = graph_content(
        document, "table", labels, pairs, directed=directed, costs=costs, unused=unused
    )
    return replace(graph, data={**graph.data, **data}, reading=reading_of(layout))


def _warn_of_dated_repeats(layout: Layout, pairs: NDArray[Any]) -> None:
    """Read as parallel edges, each edge's observations would yield its luckiest day."""
    columns, used = layout.columns, {*layout.labels, *layout.numbers}
    dates = [at for at in range(len(columns.names)) if at not in used and is_occasion(columns, at)]
    if dates and layout.costs and not columns.options.samples:
        arcs = arc_keys(pairs)
        if len(distinct_sorted(arcs)) < len(arcs):
            columns.warn(
                f"{quoted(layout.title(dates[0]))} is unused, so an edge's several rows are read "
                f"as alternatives; if each is an observation, give {setting('samples', ROWS)}"
                + f" in place of {setting('cv')}"
                * (columns.options.cv is not None)
            )


def _one_way(table: InputTable, pairs: NDArray[Any]) -> NDArray[np.bool_] | None:
    """Whether each row's edge is one-way. None, with a warning, if such a column goes unused."""
    at, options = table.layout.direction, table.document.options
    if at is None:
        return None
    title, warn = quoted(table.layout.title(at)), table.layout.columns.warn
    is_one_way = one_way_rows(table.layout.title(at), table.cells[at])
    if options.directed is not None:
        if is_one_way is not None and (is_one_way != options.directed).any():
            warn(f"{setting('directed', options.directed)} overrides the column {title}")
        return None
    if is_one_way is None:
        cause = "some of its cells say neither yes nor no"
    elif is_one_way.any() and not is_one_way.all() and options.weights is not None:
        cause = f"{setting('weights')} cannot give costs to one-way and two-way edges together"
    elif listed_both_ways(pairs[~is_one_way]):
        cause = "two-way edges are listed both ways"
    else:
        return is_one_way
    advice = f"if each row is one-way, give {setting('directed', True)}"
    warn(f"{title} may say which edges are one-way, but is unused, since {cause}; {advice}")
    return None


def _cover_of(table: InputTable, at: int) -> dict[str, NDArray[Any]]:
    cells = [_unbracketed(cell) for cell in table.cells[at].split()]
    separator = _separator(cells)
    lists = [
        [tidy(name).strip("'\"") for name in separator.split(cell) if name.strip()]
        for cell in cells
    ]
    names = without_points([name for each in lists for name in each])
    distinct = dict.fromkeys(names)
    if remark := lookalike_remark(list(distinct)):
        table.document.warn(None, remark)
    elif odd := stranger_among(list(distinct)) or next(
        (n for n in distinct if " " in n and all(word in distinct for word in n.split())), None
    ):
        table.document.warn(None, f"{quoted(odd)} is read as the name of one row to cover")
    items = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    return cover_data(names, np.arange(len(names)), items)


def _unbracketed(cell: str) -> str:
    """pandas writes a list as `['a', 'b']`."""
    return "".join(found.groups("")) if (found := _BRACKETS.fullmatch(cell)) else cell


def _separator(cells: list[str]) -> re.Pattern[str]:
    """Names may have spaces between commas, and commas between semicolons. Numbers have neither."""
    text = "\n".join(cells)
    if not re.search(r"[;|,\r]", text) or not re.search(r"[^\d\s;|,]", text):
        return re.compile(r"[;|,\s]+")
    has_commas_in_names = any("," in cell and re.search(r"[;|\r]", cell) for cell in cells)
    return re.compile(r"[;|\r]" if has_commas_in_names else r"[;|,\r]")


def _rule_data(table: InputTable) -> tuple[dict[str, NDArray[Any]], dict[str, Floats]]:
    """The content's data, and by column the variances that plain rules take no notice of."""
    rules = table.layout.rules
    data: dict[str, NDArray[Any]] = {
        f"column/{name}": _values(table, name, at) for name, at in rules.totals.items()
    }
    for name, at in rules.totals.items():
        if table.layout.columns.unit(at) == IN_PERCENT:
            data[f"percent/{name}"] = np.array(True)
    for name, at in rules.groups.items():
        groups = without_points([tidy(cell) for cell in table.cells[at].split()])
        if remark := lookalike_remark(list(dict.fromkeys(groups))):
            table.document.warn(None, f"under {quoted(name)}, {remark}")
        data[f"group/{name}"] = np.array(groups, np.str_)
    for name, rule in rules.uncertain.items():
        if (variances := _variances(table, name)) is None:
            raise table.layout.columns.error(
                f"the rule {quoted(str(rule))} needs the deviation of {quoted(name)}; add a column "
                f"{quoted(f'{name}_sd')} or {quoted(f'{name} variance')}, or leave out the 'at'"
            )
        data[f"variance/{name}"] = variances
    return data, _ignored_variances(table)


def _values(table: InputTable, name: str, at: int) -> Floats:
    title, cells = quoted(table.layout.header.names[at]), table.cells[at]
    if not cells.is_plain and set(cells.text.lower().split("\n")) <= YES | NO:
        cells = cells.mapped(lambda cell: str(int(cell.lower() in YES)))
    values = finite(cells, title, table.refuse, signed=True)
    for row in np.flatnonzero(np.abs(values) >= 2**53)[:100].tolist():
        if (cell := cells[row].lstrip("+-")).isdigit() and int(cell) != abs(float(cell)):
            raise table.refuse(row, f"{quoted(cell)} has more digits than a rule can hold exactly")
    if at in table.layout.columns.with_percent_signs and name in table.layout.rules.bare_limits:
        table.layout.columns.warn(f"in a rule on {title}, 20 % counts as 20")
    return values


def _variances(table: InputTable, name: str) -> Floats | None:
    """A rule on the objective's own column has the objective's variances."""
    layout, costs, options = table.layout, table.costs, table.document.options
    total, variances = layout.rules.totals[name], None
    has_matrix = (options.correlation or options.covariance) and options.weights is None
    if total == layout.costs.get("mean") and has_matrix:
        if rule := layout.rules.uncertain.get(name):
            cause = f"the rule {quoted(str(rule))} takes the items to be independent"
            raise layout.columns.error(
                f"{cause}, and this column is correlated; leave out the 'at'"
            )
    elif name in layout.rules.spreads:
        role, at = layout.rules.spreads[name]
        is_objective = layout.costs.get(role) == at
        roles = {"mean": total, role: at}
        estimates = replace(table.estimates(), roles=roles, is_objective=is_objective)
        variances = estimates.costs().variances
    elif costs and total == layout.costs.get("mean") and not layout.has_certain_objective:
        variances = (
            costs.variances if options.cv is None else squared_shares(costs.means, options.cv)
        )
    return None if variances is None else variances.astype(np.float64)


def _ignored_variances(table: InputTable) -> dict[str, Floats]:
    layout, ignored = table.layout, {}
    for rule in map(parsed_rule, table.document.options.require):
        if rule.at is not None or rule.column not in layout.rules.totals:
            continue
        try:
            variances = _variances(table, rule.column)
        except InputError as error:  # The rule does not need these cells, so it goes on.
            cause = f"{quoted(str(rule))} limits only the mean, and how often it holds is unknown"
            table.document.reporter.warn(f"{error}. The rule {cause}")
            continue
        if variances is not None and variances.any():
            ignored[rule.column] = variances
    return ignored

"""The items or the graph in a table."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content
from ...model.graphs.labels import NumberLabels, numbered, tidy, without_points
from ...model.problems.set_cover import cover_data
from ..costs.numbers import finite
from ..files.document import Document
from ..graphs.graph import graph_content
from ..label_checks import lookalike_remark, stranger_among
from .labels import graph_of
from .layout import Layout
from .table import Table, read_table

_BRACKETS = re.compile(r"\[(.*)\]|\{(.*)\}|\((.*,.*)\)|set\(\)", re.DOTALL)


def table_content(document: Document, layout: Layout) -> Content:
    table = read_table(document, layout)
    if table.has_edges:
        return _graph(table)
    check_size(table.name, None, nodes=len(table.lines))
    if table.labels:
        table.check_distinct("item")
        if remark := lookalike_remark(table.labels[0]):
            document.warn(None, remark)
    data = {f"column/{name}": _ruled(table, at) for name, at in layout.ruled.items()}
    return Content(
        name=table.name,
        format="table",
        labels=tuple(table.labels[0]) if table.labels else numbered(len(table.lines)),
        node_costs=table.costs,
        data=data if layout.covers is None else data | _cover(table, layout.covers),
        unused_columns=() if table.costs else tuple(layout.unused),
    )


def _graph(table: Table) -> Content:
    document, layout = table.document, table.layout
    labels, pairs = graph_of(*(table.cells[at] for at in layout.labels))
    if not isinstance(labels, NumberLabels):
        titles = [layout.header.names[at] for at in layout.labels]
        title = next((title for title in titles if title in labels), None)
        if title and table.costs is None and document.options.header is None:
            cause = f"{quoted(title)} is also a node below, so this row may be an edge"
            either = f"{setting('header', True)} or {setting('header', False)}"
            raise document.error(layout.header.line, f"{cause}; say which with {either}")
        if remark := lookalike_remark(labels):
            document.warn(None, remark)
        elif stranger := stranger_among(labels):
            document.warn(None, f"{quoted(stranger)} is read as a node, though most are numbers")
    unused = [] if table.costs else layout.unused
    return graph_content(document, "table", labels, pairs, costs=table.costs, unused=unused)


def _ruled(table: Table, at: int) -> NDArray[np.float64]:
    title, cells = quoted(table.layout.header.names[at]), table.cells[at]
    values = finite(cells, title, table.refuse, signed=True)
    for row in np.flatnonzero(np.abs(values) >= 2**53)[:100].tolist():
        if (cell := cells[row].lstrip("+-")).isdigit() and int(cell) != abs(float(cell)):
            raise table.refuse(row, f"{quoted(cell)} has more digits than a rule can hold exactly")
    if at in table.had_percent_signs:
        table.layout.columns.warn(f"in a rule on {title}, 20 % counts as 20")
    return values


def _cover(table: Table, at: int) -> dict[str, NDArray[Any]]:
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

"""The rows under a header, as labels and costs."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from ...base.csv_writing import cell_text
from ...base.errors import InputError, located, quoted
from ...base.limits import check_size
from ...base.spelling import setting
from ...model.content import Content, Costs
from ...model.graphs.folding import folded
from ...model.graphs.labels import in_order, numbered, tidy, without_points
from ..files.document import Document
from ..label_checks import lookalike_remark, placeholder_among, stranger_among
from .columns import COST_ROLES, columns_advice, naming
from .header import Header, find_header
from .numbers import Refusal, cost_column, plain_numbers
from .records import read_columns
from .synonyms import key_of
from .totals import total_rows


@dataclass(frozen=True)
class Table:
    """Checked rows."""

    name: str
    lines: list[int]
    labels: list[list[str]]
    """Two columns for edges, one for nodes or items, none where the rows have no names."""
    costs: Costs | None

    @property
    def has_edges(self) -> bool:
        """Whether each row is an edge."""
        return len(self.labels) == 2

    def check_distinct(self, noun: str) -> None:
        """Refuse a node or an item that has two rows."""
        first_lines: dict[str, int] = {}
        for label, line in zip(self.labels[0], self.lines, strict=True):
            if (first := first_lines.setdefault(label, line)) != line:
                cause = f"the {noun} {quoted(label)} is repeated; it is also on line {first}"
                raise located(self.name, line, cause)


def read_table_content(document: Document) -> Content:
    """The items or the graph in a table."""
    table = read_table(document)
    if table.has_edges:
        labels, places = in_order([*table.labels[0], *table.labels[1]])
        if remark := lookalike_remark(labels):
            document.warn(None, remark)
        elif stranger := stranger_among(labels):
            document.warn(None, f"{quoted(stranger)} is read as a node, though most are numbers")
        return folded(table.name, "table", labels, places.reshape(2, -1).T, edge_costs=table.costs)
    check_size(table.name, None, nodes=len(table.lines))
    if table.labels:
        table.check_distinct("item")
        if remark := lookalike_remark(table.labels[0]):
            document.warn(None, remark)
    labels = tuple(table.labels[0]) if table.labels else numbered(len(table.lines))
    return Content(name=table.name, format="table", labels=labels, node_costs=table.costs)


def read_table(document: Document) -> Table:
    """Find the header, leave out what is not data, and check every cell that is used."""
    header = find_header(document)
    if header is None:
        cause = "no row names the columns, as `item,mean,variance` or `u,v,mean,variance` would"
        raise document.error(None, f"{cause}; add one, or {columns_advice()}")
    label_columns = _label_columns(document, header)
    roles = [role for role in COST_ROLES if role in header.columns]
    cost_columns = [header.columns[role] for role in roles]
    lines, cells = read_columns(document, header, {0, *label_columns, *cost_columns})

    def refuse(row: int, cause: str) -> InputError:
        return document.error(lines[row], cause)

    labels = [cells[at] for at in label_columns]
    costs = [cells[at] for at in cost_columns]
    if roles:
        costs = plain_numbers(document, header.delimiter, costs, refuse)
        names = [cells[at] for at in {0, *label_columns}]
        if totals := total_rows(document, lines, names, costs):
            kept = [row for row in range(len(lines)) if row not in totals]
            lines = [lines[row] for row in kept]
            labels, costs = ([[c[row] for row in kept] for c in part] for part in (labels, costs))
    if not lines:
        raise document.error(header.line or None, "the table has a header but no rows")
    checked = _costs(dict(zip(roles, costs, strict=True)), refuse) if roles else None
    titles = [header.names[at] or f"column {at + 1}" for at in label_columns]
    labels = _labels(labels, titles, refuse, is_sure=document.options.format is not None)
    if not roles and document.options.header is None:
        _check_header_is_no_edge(document, header, titles, labels)
    return Table(document.name, lines, labels, checked)


def _check_header_is_no_edge(
    document: Document, header: Header, titles: list[str], labels: list[list[str]]
) -> None:
    if title := next((title for title in titles for column in labels if title in column), None):
        cause = f"{quoted(title)} is also a node below, so this row may be an edge"
        raise document.error(
            header.line,
            f"{cause}; say which with {setting('header', True)} or {setting('header', False)}",
        )


def _label_columns(document: Document, header: Header) -> list[int]:
    columns, options = header.columns, document.options
    wants_items = options.problem == "cardinality" or (options.k and options.problem is None)
    could_be_items = {"label", "mean"} <= set(columns)
    if "u" in columns and not (wants_items and could_be_items):
        is_item = could_be_items and key_of(header.names[columns["label"]]).startswith("item")
        if is_item and options.problem is None:
            cause = (
                f"these rows could be items or edges; give {setting('k')}, or "
                f"{setting('problem', 'spanning-tree')}"
            )
            raise document.error(header.line, cause)
        return [columns["u"], columns["v"]]
    if "label" in columns:
        return [columns["label"]]
    # A name that we do not know, such as `Project`, or else the nameless index that pandas writes.
    others = [at for at in range(len(header.names)) if at not in columns.values()]
    named = [at for at in others if header.names[at]]
    if len(named) > 1:
        document.warn(
            header.line,
            f"took the names from {quoted(header.names[named[0]])}; choose with "
            f"{naming({'item': named[1]})}, or for edges {naming({'u': named[0], 'v': named[1]})}",
        )
    return named[:1] or [at for at in others if at == 0]


def _labels(
    columns: list[list[str]], titles: list[str], refuse: Refusal, *, is_sure: bool
) -> list[list[str]]:
    cells = list(dict.fromkeys(chain(*columns)))
    labels = without_points([cell_text(tidy(cell)) for cell in cells])
    missing = "" if "" in labels else None if is_sure else placeholder_among(labels)
    if missing is not None:
        cell = cells[labels.index(missing)]
        at = next(at for at, column in enumerate(columns) if cell in column)
        fault = f"holds {quoted(cell)}; if that is a name, give {setting('format', 'table')}"
        cause = f"the {quoted(titles[at])} cell {fault if missing else 'is empty'}"
        raise refuse(columns[at].index(cell), cause)
    if labels == cells:
        return columns
    label_of = dict(zip(cells, labels, strict=True))
    return [list(map(label_of.__getitem__, column)) for column in columns]


def _costs(cells: dict[str, list[str]], refuse: Refusal) -> Costs:
    means, *spreads = (cost_column(column, role, refuse) for role, column in cells.items())
    if len(spreads) == 2:
        exact, rounded = np.sqrt(spreads[0]), np.sqrt(spreads[1])
        if len(apart := np.flatnonzero(abs(exact - rounded) > 0.05 * exact)):
            cause = "the variance is not the square of the std; choose one with"
            raise refuse(
                int(apart[0]),
                f"{cause} {setting('columns', 'variance=NAME')} or "
                f"{setting('columns', 'std=NAME')}",
            )
    return Costs(means, spreads[0])

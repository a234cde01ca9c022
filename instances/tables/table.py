"""The rows under a header, as labels and costs."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..content import Content, Costs
from ..errors import InputError, located, quoted
from ..files.document import Document
from ..graphs.folding import folded
from ..graphs.labels import in_order, numbered, tidy, without_points
from ..instance import CARDINALITY
from ..limits import check_size
from .cells import cell_text
from .header import COLUMNS_ADVICE, Header, find_header
from .numbers import Refusal, cost_column, plain_numbers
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
        return folded(table.name, "table", labels, places.reshape(2, -1).T, edge_costs=table.costs)
    check_size(table.name, None, nodes=len(table.lines))
    if table.labels:
        table.check_distinct("item")
    labels = tuple(table.labels[0]) if table.labels else numbered(len(table.lines))
    return Content(name=table.name, format="table", labels=labels, node_costs=table.costs)


def read_table(document: Document) -> Table:
    """Find the header, leave out what is not data, and check every cell that is used."""
    header = find_header(document)
    if header is None:
        cause = "no row names the columns, as `item,mean,variance` or `u,v,mean,variance` would"
        raise document.error(None, f"{cause}; add one, or {COLUMNS_ADVICE}")
    label_columns = _label_columns(document, header)
    roles = [role for role in ("mean", "variance", "std") if role in header.columns]
    cost_columns = [header.columns[role] for role in roles]
    lines, cells = _columns(document, header, {0, *label_columns, *cost_columns})

    def refuse(row: int, cause: str) -> InputError:
        return document.error(lines[row], cause)

    labels = [cells[at] for at in label_columns]
    costs = [cells[at] for at in cost_columns]
    if roles:
        costs = plain_numbers(costs, document.options.decimal, header.delimiter, refuse)
        names = [cells[at] for at in {0, *label_columns}]
        if totals := total_rows(document, lines, names, costs):
            kept = [row for row in range(len(lines)) if row not in totals]
            lines = [lines[row] for row in kept]
            labels, costs = ([[c[row] for row in kept] for c in part] for part in (labels, costs))
    if not lines:
        raise document.error(header.line or None, "the table has a header but no rows")
    checked = _costs(dict(zip(roles, costs, strict=True)), refuse) if roles else None
    titles = [header.names[at] or f"column {at + 1}" for at in label_columns]
    return Table(document.name, lines, _labels(labels, titles, refuse), checked)


def _label_columns(document: Document, header: Header) -> list[int]:
    columns, options = header.columns, document.options
    wants_items = options.problem == CARDINALITY or (options.k and options.problem is None)
    if "u" in columns and not (wants_items and "label" in columns and "mean" in columns):
        return [columns["u"], columns["v"]]
    if "label" in columns:
        return [columns["label"]]
    # A name that we do not know, such as `Project`, or else the nameless index that pandas writes.
    others = [at for at in range(len(header.names)) if at not in columns.values()]
    return [at for at in others if header.names[at]][:1] or [at for at in others if at == 0]


def _records(document: Document, header: Header) -> Iterator[tuple[int, list[str]]]:
    lines = document.text.split("\n")[header.line :]
    if header.delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    # One more line shows a quote that is never closed: its cell swallows that line.
    feed = (line + "\n" for line in chain(lines, [""]))
    reader = csv.reader(feed, delimiter=header.delimiter, skipinitialspace=True)
    start = header.line + 1
    try:
        for record in reader:
            if record and reader.line_num > len(lines):
                raise document.error(start, "a quote is never closed; the file may be cut short")
            if reader.line_num + header.line > start and _swallows_rows(record, header):
                raise document.error(start, "a quote opens here and takes in the rows below it")
            yield start, record
            start = header.line + reader.line_num + 1
    except csv.Error as error:
        raise document.error(start, f"this row cannot be read: {error}") from None


def _swallows_rows(record: list[str], header: Header) -> bool:
    """Whether a cell of several lines has whole rows in it, as after a stray quote."""
    least = max(2, len(header.names) - 1)
    return any(
        line.count(header.delimiter) >= least and line.rpartition(header.delimiter)[2][:1].isdigit()
        for cell in record
        if "\n" in cell
        for line in cell.split("\n")[:-1]
    )


def _columns(
    document: Document, header: Header, wanted: set[int]
) -> tuple[list[int], dict[int, list[str]]]:
    width, needed = len(header.names), max(wanted) + 1
    lines: list[int] = []
    cells: dict[int, list[str]] = {at: [] for at in wanted}
    widths: dict[int, int] = {}
    for line, record in _records(document, header):
        if not "".join(record).strip() or _is_comment(record, header):
            continue
        if len(record) != width:
            if "".join(record[width:]).strip():
                raise _too_wide(document, line, len(record), width)
            record = record + [""] * (needed - len(record))
        widths.setdefault(len(record), line)
        lines.append(line)
        for at, column in cells.items():
            column.append(record[at].strip())
    _check_aligned(document, header, widths, needed)
    return lines, cells


def _is_comment(record: list[str], header: Header) -> bool:
    if not record[0].startswith(("#", "%")):
        return False
    return len(record) == 1 or (header.delimiter == " " and record[0] in ("#", "%"))


def _check_aligned(document: Document, header: Header, widths: dict[int, int], needed: int) -> None:
    """An unquoted `1,200` or an empty cell between spaces shifts cells into unused columns."""
    width = len(header.names)
    if len(widths) > 1 and max(widths) > width and needed < width:
        raise _too_wide(document, widths[max(widths)], max(widths), width)
    if header.delimiter == " " and min(widths, default=width) < width:
        cause = f"this row has fewer cells than the {width} of the header"
        raise document.error(widths[min(widths)], cause)


def _too_wide(document: Document, line: int, cells: int, width: int) -> InputError:
    cause = f"this row has {cells} cells, and the header {width}"
    return document.error(line, f"{cause}; put quotes around a cell that contains the delimiter")


def _labels(columns: list[list[str]], titles: list[str], refuse: Refusal) -> list[list[str]]:
    labels = [cell_text(tidy(cell)) for column in columns for cell in column]
    rows = len(columns[0]) if columns else 0
    if "" in labels:
        column, row = divmod(labels.index(""), rows)
        raise refuse(row, f"the {quoted(titles[column])} cell is empty")
    labels = without_points(labels)
    return [labels[at * rows : (at + 1) * rows] for at in range(len(columns))]


def _costs(cells: dict[str, list[str]], refuse: Refusal) -> Costs:
    means, *spreads = (cost_column(column, role, refuse) for role, column in cells.items())
    if len(spreads) == 2:
        exact, rounded = np.sqrt(spreads[0]), np.sqrt(spreads[1])
        if len(apart := np.flatnonzero(abs(exact - rounded) > 0.05 * exact)):
            cause = "the variance is not the square of the std; choose one with --columns"
            raise refuse(int(apart[0]), f"{cause} variance=NAME or --columns std=NAME")
    return Costs(means, spreads[0])

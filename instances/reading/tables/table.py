"""The rows under a header, as labels and costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...base.spelling import setting
from ...model.content import Costs
from ..costs.cells import Cells
from ..costs.estimates import Estimates
from ..costs.numbers import finite, plain_numbers, without_percent_signs
from ..costs.samples import ROWS, from_columns, from_rows
from ..costs.titles import SPREADS
from ..files.document import Document
from ..intent import wants_direction
from .labels import labels_in, tidied
from .layout import Layout
from .records import check_split_numbers, read_columns
from .totals import total_rows


@dataclass(frozen=True)
class Table:
    """Checked rows, one for each element."""

    document: Document
    layout: Layout
    lines: NDArray[np.int64]
    cells: dict[int, Cells]
    """The columns in use, with tidy labels and plain numbers."""
    had_percent_signs: frozenset[int] = frozenset()
    costs: Costs | None = None

    @property
    def name(self) -> str:
        return self.document.name

    @property
    def has_edges(self) -> bool:
        """Whether each row is an edge."""
        return len(self.layout.labels) == 2

    @cached_property
    def labels(self) -> list[list[str]]:
        """Two columns for edges, one for nodes or items, none where the rows have no names."""
        return [labels_in(self.cells[at]) for at in self.layout.labels]

    def refuse(self, row: int, cause: str) -> InputError:
        return self.document.error(int(self.lines[row]), cause)

    def rows(self, kept: list[int]) -> "Table":
        cells = {at: column.at(kept) for at, column in self.cells.items()}
        return replace(self, lines=self.lines[kept], cells=cells)

    def estimates(self) -> Estimates:
        layout = self.layout
        return Estimates(
            layout.columns,
            layout.costs,
            self.cells,
            self.refuse,
            not self.has_edges,
            self.had_percent_signs,
        )

    def check_distinct(self, noun: str) -> None:
        """Refuse a node or an item that has two rows."""
        # A set of the labels would take six times the memory.
        if np.diff(np.sort(np.fromiter(map(hash, self.labels[0]), np.int64))).all():
            return
        first_rows: dict[str, int] = {}
        for row, label in enumerate(self.labels[0]):
            if (first := first_rows.setdefault(label, row)) != row:
                line = self.lines[first]
                cause = f"the {noun} {quoted(label)} is repeated; it is also on line {line}"
                if self.layout.costs.keys() == {"mean"}:
                    cause += f". If each row is an observation, give {setting('samples', ROWS)}"
                raise self.refuse(row, cause)


def read_table(document: Document, layout: Layout) -> Table:
    """Leave out what is not data, and check every cell that is used."""
    table = _with_plain_numbers(_read(document, layout))
    if layout.costs or layout.samples:
        names = [table.cells[at] for at in {0, *layout.labels}]
        numbers = [table.cells[at] for at in layout.numbers]
        if totals := total_rows(document, table.lines, names, numbers):
            table = table.rows([row for row in range(len(table.lines)) if row not in totals])
    if not len(table.lines):
        raise document.error(layout.header.line or None, "the table has a header but no rows")
    titles = [layout.header.names[at] or f"column {at + 1}" for at in layout.labels]
    is_sure = document.options.format is not None
    labels = tidied(
        [table.cells[at] for at in layout.labels], titles, table.refuse, is_sure=is_sure
    )
    table = replace(table, cells=table.cells | dict(zip(layout.labels, labels, strict=True)))
    if layout.samples:
        cells = [table.cells[at] for at in layout.samples]
        if 0 < len(table.had_percent_signs & set(layout.samples)) < len(cells):
            raise layout.columns.error("only some of the observations are in percent")
        costs = from_columns(layout.columns, cells, table.refuse, signed=not table.has_edges)
        return replace(table, costs=costs)
    if document.options.samples == ROWS and layout.costs:
        return _grouped(table)
    has_means = bool(layout.costs.keys() - set(SPREADS))
    return replace(table, costs=table.estimates().costs()) if has_means else table


def _read(document: Document, layout: Layout) -> Table:
    header = layout.header
    wanted = {0, *layout.labels, *layout.numbers, *{layout.covers} - {None}}
    after = range(max(layout.numbers, default=len(header.names)) + 1, len(header.names))
    spares = [at for at in after if at not in wanted and header.delimiter == ","]
    texts = (at for at in spares if at not in layout.columns.numeric)
    spare = next(texts, spares[-1]) if spares and not document.is_sheet else None
    lines, cells = read_columns(document, header, wanted, spare=spare)
    if spare is not None:
        check_split_numbers(document, header, lines, cells[spare], spare)
    return Table(document, layout, lines, {at: cells[at] for at in wanted})


def _with_plain_numbers(table: Table) -> Table:
    places = table.layout.numbers
    bare = [without_percent_signs(table.cells[at], table.refuse) for at in places]
    delimiter = table.layout.header.delimiter
    plain = plain_numbers(table.document, delimiter, [cells for cells, _ in bare], table.refuse)
    return replace(
        table,
        cells=table.cells | dict(zip(places, plain, strict=True)),
        had_percent_signs=frozenset(at for at, (_, had) in zip(places, bare, strict=True) if had),
    )


def _grouped(table: Table) -> Table:
    """From a row for each observation to a row for each element, in the order of their first."""
    layout, options = table.layout, table.document.options
    if not layout.labels:
        raise layout.columns.error(f"{setting('samples', ROWS)} needs a column of names")
    # Until the user says which, a route keeps the two directions apart, so that it can ask.
    is_ordered = wants_direction(options) and options.directed is not False
    key: Callable[[Any], Any] = tuple if is_ordered else frozenset
    seen: dict[Any, int] = {}
    rows = zip(*table.labels, strict=True)
    elements = np.array([seen.setdefault(key(labels), len(seen)) for labels in rows])
    _, firsts, counts = np.unique(elements, return_index=True, return_counts=True)
    values = finite(
        table.cells[layout.costs["mean"]], "observation", table.refuse, signed=not table.has_edges
    )
    if len(lonely := firsts[counts < 2]):
        name = quoted(" - ".join(column[lonely[0]] for column in table.labels))
        raise table.refuse(int(lonely[0]), f"{name} has one observation, and a variance needs two")
    for at in {*layout.ruled.values(), *{layout.covers} - {None}}:
        cells = np.array(table.cells[at].split(), object)
        if len(odd := np.flatnonzero(cells != cells[firsts[elements]])):
            cause = f"{quoted(layout.header.names[at])} differs between the rows of one item"
            raise table.refuse(int(odd[0]), cause)
    return replace(table.rows(firsts.tolist()), costs=from_rows(values, elements))

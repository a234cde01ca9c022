"""The rows under a header, as labels and costs. A row is an element, or one observation of it."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, counted, quoted
from ...base.spelling import setting
from ...model.content import Costs
from ...model.load_options import ROWS
from ..costs.cells import Cells, finite, observed, plain_numbers, without_percent_signs
from ..costs.estimates import Estimates, from_rows
from ..costs.titles import SPREADS
from ..files.document import Document
from .labels import labels_in, tidied
from .layout import NAME_JOINT, Layout
from .plausibility import check_observations
from .records import check_split_numbers, read_columns
from .roles.occasions import in_time_order
from .totals import total_rows

# Where nothing is held out the order changes no cost, but it is part of released fingerprints.
_is_sortable = re.compile(r"\d+|\d{4}-\d\d(?:-\d\d)?(?:[ T]\d\d:[0-9:.]+)?").fullmatch
Indices = NDArray[np.int64]
CERTAIN = "certain"
"""The note on costs that have no spread, beside a rule that has."""


@dataclass(frozen=True)
class InputTable:
    """Checked rows, one for each element."""

    document: Document
    layout: Layout
    lines: NDArray[np.int64]
    cells: dict[int, Cells]
    """The columns in use, with tidy labels and plain numbers."""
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
        if parts := [labels_in(self.cells[at]) for at in self.layout.name_parts]:
            return [list(map(NAME_JOINT.join, zip(*parts, strict=True)))]
        return [labels_in(self.cells[at]) for at in self.layout.labels]

    def refuse(self, row: int, cause: str) -> InputError:
        return self.document.error(int(self.lines[row]), cause)

    def rows(self, kept: list[int]) -> "InputTable":
        cells = {at: column.at(kept) for at, column in self.cells.items()}
        return replace(self, lines=self.lines[kept], cells=cells)

    def estimates(self) -> Estimates:
        layout = self.layout
        return Estimates(layout.columns, layout.costs, self.cells, self.refuse, not self.has_edges)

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


def read_table(document: Document, layout: Layout) -> InputTable:
    """Leave out what is not data, and check every cell that is used."""
    table = _with_names(data_rows(document, layout))
    layout = table.layout
    if layout.samples:
        return _with_samples(table)
    if document.options.samples == ROWS and layout.costs:
        return _grouped(table)
    if not layout.costs.keys() - set(SPREADS):
        return table
    costs = table.estimates().costs()
    if layout.has_certain_objective:
        costs = costs._replace(variances=np.zeros(len(costs.means), np.int64), note=CERTAIN)
    return replace(table, costs=costs)


def data_rows(document: Document, layout: Layout) -> InputTable:
    """The columns in use, with plain numbers and without rows of totals."""
    used = {*layout.labels, *layout.numbers, *layout.of_each_element, *layout.occasions}
    table, left_out = _with_plain_numbers(_read(document, layout, {0, *used})), set()
    if layout.costs or layout.samples:
        names = [table.cells[at] for at in {0, *layout.labels}]
        numbers = [table.cells[at] for at in layout.numbers]
        if totals := total_rows(document, table.lines, names, numbers):
            left_out = {int(table.lines[row]) for row in totals}
            table = table.rows([row for row in range(len(table.lines)) if row not in totals])
    document.check_cells(used, layout.header.line, left_out)
    if not len(table.lines):
        raise document.error(layout.header.line or None, "the table has a header but no rows")
    if (
        0
        < len({*table.layout.columns.with_percent_signs} & {*layout.samples})
        < len(layout.samples)
    ):
        raise layout.columns.error("only some of the observations are in percent")
    return table


def _read(document: Document, layout: Layout, wanted: set[int]) -> InputTable:
    header = layout.header
    after = range(max(layout.numbers, default=len(header.names)) + 1, len(header.names))
    spares = [at for at in after if at not in wanted and header.delimiter == ","]
    texts = (at for at in spares if at not in layout.columns.numeric)
    spare = next(texts, spares[-1]) if spares and not document.is_sheet else None
    lines, cells = read_columns(document, header, wanted, spare=spare)
    if spare is not None:
        check_split_numbers(document, header, lines, cells[spare], spare)
    return InputTable(document, layout, lines, {at: cells[at] for at in wanted})


def _with_plain_numbers(table: InputTable) -> InputTable:
    places = table.layout.numbers
    bare = [without_percent_signs(table.cells[at], table.refuse) for at in places]
    delimiter = table.layout.header.delimiter
    plain = plain_numbers(table.document, delimiter, [cells for cells, _ in bare], table.refuse)
    signed = {at for at, (_, had) in zip(places, bare, strict=True) if had}
    layout = table.layout
    if signed:
        layout = replace(layout, columns=replace(layout.columns, with_percent_signs=signed))
    return replace(table, layout=layout, cells=table.cells | dict(zip(places, plain, strict=True)))


def _with_samples(table: InputTable) -> InputTable:
    """The table with the costs of its columns of observations."""
    layout, places = table.layout, table.layout.samples
    if table.document.options.hold_out is not None:
        order = in_time_order(layout.columns, [""], [list(map(layout.title, places))])
        places = [places[at] for at in order]
    read = partial(observed, role="observation", refuse=table.refuse, gaps={""})
    samples = np.column_stack([read(table.cells[at], signed=not table.has_edges) for at in places])
    is_made = ~np.isnan(samples)
    if len(scant := np.flatnonzero(is_made.sum(axis=1) < 2)):
        cause = "this row has fewer than the two observations of a variance"
        raise table.refuse(int(scant[0]), cause)
    costs = from_rows(samples[is_made], np.nonzero(is_made)[0])
    if is_made.all():
        costs = costs._replace(samples=samples)
    elif table.document.options.needs_occasions:
        row, at = np.argwhere(~is_made)[0].tolist()
        cause = f"observation {at + 1} of this row is missing, so the occasions are incomplete"
        raise table.refuse(row, f"{cause}; fill the empty cells, or remove their rows or columns")
    else:
        layout.columns.warn(
            f"left out {counted(int((~is_made).sum()), 'empty cell')} among the observations, so "
            "it cannot be counted how often a budget held"
        )
    check_observations(table.document, samples, lambda row: f"line {table.lines[row]}")
    return replace(table, costs=costs._replace(occasions=list(map(layout.title, places))))


def _grouped(table: InputTable) -> InputTable:
    """The table with one row for each element's observations, in the order of their first."""
    layout, options = table.layout, table.document.options
    if not table.labels:
        raise layout.columns.error(f"{setting('samples', ROWS)} needs a column of names")
    if "mean" not in layout.costs:
        advice = f"name it with {setting('columns', 'mean=NAME')}"
        raise layout.columns.error(
            f"{setting('samples', ROWS)} needs one column of costs; {advice}"
        )
    # Until the user says which, a route keeps the two directions apart, so that it can ask.
    is_ordered = options.wants_direction and options.directed is not False
    key: Callable[[Any], Hashable] = tuple if is_ordered else frozenset
    _, elements = _numbered(map(key, zip(*table.labels, strict=True)))
    _, firsts, counts = np.unique(elements, return_index=True, return_counts=True)
    values = finite(
        table.cells[layout.costs["mean"]], "observation", table.refuse, signed=not table.has_edges
    )
    if len(lonely := firsts[counts < 2]):
        name = _element(table, int(lonely[0]))
        raise table.refuse(int(lonely[0]), f"{name} has one observation, and a variance needs two")
    for at in layout.of_each_element:
        cells = np.array(table.cells[at].split(), object)
        if len(odd := np.flatnonzero(cells != cells[firsts[elements]])):
            cause = f"{quoted(layout.header.names[at])} differs between the rows of one item"
            raise table.refuse(int(odd[0]), cause)
    costs = from_rows(values, elements)
    if paired := _by_occasion(table, elements, firsts, values):
        costs = costs._replace(samples=paired[0], occasions=paired[1])
        check_observations(table.document, paired[0], lambda at: _element(table, firsts[at]))
    else:
        layout, title = replace(layout, occasions=[]), layout.title(layout.costs["mean"])
        check_observations(table.document, values[None], lambda _: quoted(title))
    return replace(table.rows(firsts.tolist()), layout=layout, costs=costs)


def _numbered(keys: Iterable[Hashable]) -> tuple[list[Any], Indices]:
    """The distinct keys in the order of their first rows, and each row's index among them."""
    seen: dict[Hashable, int] = {}
    numbers = np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64)
    return list(seen), numbers


def _element(table: InputTable, row: int) -> str:
    return quoted(" - ".join(column[row] for column in table.labels))


def _by_occasion(
    table: InputTable, elements: Indices, firsts: Indices, values: NDArray[np.float64]
) -> tuple[NDArray[np.float64], list[str]] | None:
    """A row for each element, and the label of each column, if each pair has one observation.

    A day and an hour name an occasion together; a timestamp beside a day may not, so each column
    is then tried alone.
    """
    layout, faults = table.layout, []
    tries = [layout.occasions, *([at] for at in layout.occasions if len(layout.occasions) > 1)]
    for places in filter(None, tries):
        names, occasions = _numbered(zip(*(table.cells[at].split() for at in places), strict=True))
        if fault := _unpaired(table, elements, firsts, names, occasions):
            faults.append(fault)
            continue
        samples = np.empty((len(firsts), len(names)))
        samples[elements, occasions] = values
        order, titles = list(range(len(names))), list(map(layout.title, places))
        if table.document.options.hold_out is not None:
            order = in_time_order(layout.columns, titles, list(zip(*names, strict=True)))
        elif all(_is_sortable(cell) for name in names for cell in name):
            order.sort(key=lambda at: [cell.zfill(40) for cell in names[at]])
        return samples[:, order], [" ".join(names[at]) for at in order]
    options = table.document.options
    if faults:
        titles = " and ".join(quoted(layout.header.names[at]) for at in layout.occasions)
        cause = f"{titles} cannot pair the observations, since {faults[0]}"
        if options.needs_occasions:
            raise layout.columns.error(f"{cause}; give each element one row for each occasion")
        layout.columns.warn(f"{cause}; so costs that move together will go unnoticed")
    elif options.needs_occasions:
        advice = f"name it with {setting('columns', 'occasion=NAME')}"
        raise layout.columns.error(f"no column, such as a date, pairs the observations; {advice}")
    return None


def _unpaired(
    table: InputTable, elements: Indices, firsts: Indices, names: list[Any], occasions: Indices
) -> str | None:
    pairs, counts = np.unique(elements * len(names) + occasions, return_counts=True)
    if counts.max() > 1:
        pair, count = int(pairs[counts.argmax()]), counted(int(counts.max()), "row")
    elif len(pairs) < len(firsts) * len(names):
        pair, count = int((pairs == np.arange(len(pairs))).sum()), "no row"
    else:
        return None
    element, occasion = divmod(pair, len(names))
    name = _element(table, int(firsts[element]))
    return f"{name} has {count} for {quoted(' '.join(names[occasion]))}"


def _with_names(table: InputTable) -> InputTable:
    """The table with tidy names. A name that recurs in several groups gets its group added."""
    layout, groups = table.layout, sorted(set(table.layout.rules.groups.values()))

    def distinct(places: list[int]) -> int:
        return len(set(zip(*(table.cells[at].split() for at in places), strict=True)))

    has_one_row_each = table.document.options.samples != ROWS
    if groups and distinct(parts := sorted({*layout.labels, *groups})) > distinct(layout.labels):
        if len(groups) > 1 and distinct(groups) == distinct(parts):
            parts, layout = groups, replace(layout, labels=[])
        if layout.labels or not has_one_row_each or distinct(parts) == len(table.lines):
            layout = replace(layout, name_parts=parts)
    places, is_sure = layout.name_parts or layout.labels, table.document.options.format is not None
    titles = list(map(layout.title, places))
    names = tidied([table.cells[at] for at in places], titles, table.refuse, is_sure=is_sure)
    return replace(table, layout=layout, cells=table.cells | dict(zip(places, names, strict=True)))

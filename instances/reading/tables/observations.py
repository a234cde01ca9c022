"""A table with one observation in each row."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import counted, quoted
from ...base.spelling import setting
from ...model.load_options import ROWS
from ..costs.numbers import finite
from ..costs.samples import from_columns, from_rows
from ..costs.titles import SPREADS
from ..files.document import Document
from ..intent import needs_occasions, wants_direction
from .labels import tidied
from .layout import Layout
from .roles.occasions import in_time_order
from .table import Table, data_rows

Indices = NDArray[np.int64]


def grouped(table: Table) -> Table:
    """From a row for each observation to a row for each element, in the order of their first."""
    layout, options = table.layout, table.document.options
    if not table.labels:
        raise layout.columns.error(f"{setting('samples', ROWS)} needs a column of names")
    if "mean" not in layout.costs:
        advice = f"name it with {setting('columns', 'mean=NAME')}"
        raise layout.columns.error(
            f"{setting('samples', ROWS)} needs one column of costs; {advice}"
        )
    # Until the user says which, a route keeps the two directions apart, so that it can ask.
    is_ordered = wants_direction(options) and options.directed is not False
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
    samples = _by_occasion(table, elements, firsts, values)
    if samples is None:
        layout = replace(layout, occasions=[])
    costs = from_rows(values, elements)._replace(samples=samples)
    return replace(table.rows(firsts.tolist()), layout=layout, costs=costs)


def _numbered(keys: Iterable[Hashable]) -> tuple[list[Any], Indices]:
    """The distinct keys in the order of their first rows, and each row's index among them."""
    seen: dict[Hashable, int] = {}
    numbers = np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64)
    return list(seen), numbers


def _element(table: Table, row: int) -> str:
    return quoted(" - ".join(column[row] for column in table.labels))


def _by_occasion(
    table: Table, elements: Indices, firsts: Indices, values: NDArray[np.float64]
) -> NDArray[np.float64] | None:
    """A row for each element and a column for each occasion, if each pair has one observation.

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
        return samples[:, in_time_order(names)]
    options = table.document.options
    if faults:
        titles = " and ".join(quoted(layout.header.names[at]) for at in layout.occasions)
        cause = f"{titles} cannot pair the observations, since {faults[0]}"
        if needs_occasions(options):
            raise layout.columns.error(f"{cause}; give each element one row for each occasion")
        layout.columns.warn(f"{cause}; so costs that move together will go unnoticed")
    elif needs_occasions(options):
        advice = f"name it with {setting('columns', 'occasion=NAME')}"
        raise layout.columns.error(f"no column, such as a date, pairs the observations; {advice}")
    return None


def _unpaired(
    table: Table, elements: Indices, firsts: Indices, names: list[Any], occasions: Indices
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


CERTAIN = "certain"
"""The note on costs that have no spread, beside a rule that has."""


def read_table(document: Document, layout: Layout) -> Table:
    """Leave out what is not data, and check every cell that is used."""
    table = _with_names(data_rows(document, layout))
    layout = table.layout
    if layout.samples:
        cells = [table.cells[at] for at in layout.samples]
        costs = from_columns(layout.columns, cells, table.refuse, signed=not table.has_edges)
        return replace(table, costs=costs)
    if document.options.samples == ROWS and layout.costs:
        return grouped(table)
    if not layout.costs.keys() - set(SPREADS):
        return table
    costs = table.estimates().costs()
    if layout.has_certain_objective:
        costs = costs._replace(variances=np.zeros(len(costs.means), np.int64), note=CERTAIN)
    return replace(table, costs=costs)


def _with_names(table: Table) -> Table:
    """With tidy names. Where a name recurs in several groups, the group becomes a part of it."""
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

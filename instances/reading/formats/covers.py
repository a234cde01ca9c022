"""Set covers: OR-Library's two layouts, and PACE's hitting sets."""

from array import array
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.limits import check_size
from ...model.content import Content, Costs
from ...model.labels import numbered
from ...model.problems.set_cover import cover_data
from ..files.document import Document
from ..graphs.rows import GAP, INDEX, DataLines, check_not_cut

_NUMBER = r"[0-9]{1,15}(?:\.[0-9]*)?"
# So many well-formed lists are no accident, even where the file then breaks off.
_TELLING_LISTS = 10


class _Lists(NamedTuple):
    """How far the numbers can be read as lists, each of which starts with its length."""

    by_columns: bool
    lengths_at: NDArray[np.int64]
    """The place of the length of each well-formed list."""
    fault: tuple[int, str] | None
    """The place of the first number that does not fit, and why."""


def as_or_library(document: Document) -> Content | None:
    """The cover, if the counts in the text account for every one of its numbers."""
    rows = DataLines(document)
    widths = [len(line.split()) for _, line in islice(rows.lines(), 200)]
    # Rows that all have two or three cells are edges under a line of their number.
    if widths[:1] != [2] or set(widths[1:]) in (set(), {2}, {3}):
        return None
    try:
        numbers = _numbers(rows)
    except InputError:
        return None
    layout = _best_layout(rows, numbers)
    if layout.fault and (len(layout.lengths_at) < _TELLING_LISTS or len(set(widths[1:])) == 1):
        return None
    return _cover(rows, numbers, layout)


def read_or_library(document: Document) -> Content:
    """`rows columns`, then the costs and each row's columns, or each column's cost and rows."""
    rows = DataLines(document)
    numbers = _numbers(rows)
    return _cover(rows, numbers, _best_layout(rows, numbers))


def _numbers(rows: DataLines) -> NDArray[np.float64]:
    rows.require(f"{_NUMBER}(?:{GAP}{_NUMBER})*+", "the numbers of a set cover")
    blocks = [np.array(block.split(), np.float64) for _, block in rows.blocks()]
    numbers = np.concatenate([np.empty(0), *blocks])
    if len(numbers) < 3 or (numbers[:2] % 1).any() or not numbers[:2].all():
        raise rows.document.error(None, "a set cover starts with its numbers of rows and columns")
    check_size(rows.document.name, nodes=int(numbers[:2].max()), line=rows.line_of(0))
    return numbers


def _best_layout(rows: DataLines, numbers: NDArray[np.float64]) -> _Lists:
    by_rows, by_columns = _layout(numbers, by_columns=False), _layout(numbers, by_columns=True)
    if not by_rows.fault and not by_columns.fault:
        widths = [len(line.split()) for _, line in rows.lines()]
        has_a_line_each = widths[1:] == (numbers[by_columns.lengths_at] + 2).tolist()
        return by_columns if has_a_line_each else by_rows
    return max(by_rows, by_columns, key=lambda each: (not each.fault, len(each.lengths_at)))


def _layout(numbers: NDArray[np.float64], *, by_columns: bool) -> _Lists:
    rows, columns = int(numbers[0]), int(numbers[1])
    lists, highest = (columns, rows) if by_columns else (rows, columns)
    noun, other = ("column", "row") if by_columns else ("row", "column")
    misfits = np.cumsum((numbers < 1) | (numbers > highest) | (numbers % 1 != 0))
    at, lengths_at, fault = 2 if by_columns else 2 + columns, array("q"), None
    for number in range(1, lists + 1):
        at += by_columns
        if at >= len(numbers) or (last := at + int(numbers[at])) >= len(numbers):
            fault = len(numbers) - 1, f"it ends in {noun} {number:,} of {lists:,}, cut short"
            break
        if numbers[at] % 1 or misfits[last] > misfits[at]:
            fault = at, f"{noun} {number:,} is not a count and then {other}s from 1 to {highest:,}"
            break
        lengths_at.append(at)
        at = last + 1
    if not fault and at < len(numbers):
        fault = at, f"more numbers follow than its {lists:,} {noun}s need"
    return _Lists(by_columns, np.array(lengths_at, np.int64), fault)


def _cover(rows: DataLines, numbers: NDArray[np.float64], layout: _Lists) -> Content:
    if layout.fault:
        place, cause = layout.fault
        ends = np.cumsum([len(line.split()) for _, line in rows.lines()])
        line = rows.line_of(int(np.searchsorted(ends, place, "right")))
        raise rows.document.error(line, f"this reads as a set cover of OR-Library, but {cause}")
    columns, lengths = int(numbers[1]), numbers[layout.lengths_at].astype(np.int64)
    owners = np.repeat(np.arange(len(lengths)), lengths)
    shifts = layout.lengths_at + 1 - (np.cumsum(lengths) - lengths)
    listed = numbers[np.arange(len(owners)) + shifts[owners]].astype(np.int64) - 1
    costs = numbers[layout.lengths_at - 1] if layout.by_columns else numbers[2 : 2 + columns].copy()
    entries: tuple[Any, Any] = (listed, owners) if layout.by_columns else (owners, listed)
    return Content(
        name=rows.document.name,
        format="or-library",
        labels=numbered(columns),
        node_costs=Costs(costs, None),
        data=cover_data(numbered(int(numbers[0])), *entries),
    )


def read_hitting_set(document: Document, line: int, items: int, sets: int) -> Content:
    """The sets under the line `p hs ITEMS SETS`, one to a line. They are the rows to cover."""
    check_size(document.name, nodes=max(items, sets), line=line)
    rows = DataLines(document, line, "c%#")
    rows.require(f"{INDEX}(?:{GAP}{INDEX})*+", "the numbers of a set's elements")
    lengths, elements = array("q"), array("q")
    for _, text in rows.lines():
        lengths.append(len(cells := text.split()))
        elements.extend(map(int, cells))
    check_not_cut(document, line, sets, len(lengths), "sets")
    if len(lengths) > sets:
        raise document.error(line, f"{sets:,} sets are declared, but {len(lengths):,} follow")
    owners, listed = np.repeat(np.arange(sets), lengths), np.array(elements, np.int64)
    if len(outside := np.flatnonzero((listed < 1) | (listed > items))):
        cause = f"element {listed[outside[0]]} is outside the declared ones, 1 to {items}"
        raise document.error(rows.line_of(int(owners[outside[0]])), cause)
    data = cover_data(numbered(sets), owners, listed - 1)
    return Content(name=document.name, format="pace", labels=numbered(items), data=data)

"""A history: each column is an element and each row an occasion, as in a table of returns."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...base.errors import counted, quoted
from ...base.spelling import setting
from ...model.content import Costs
from ...model.load_options import HISTORY
from ...model.rules import COUNT, parsed_rule
from ..costs.cells import Cells, observed, readings, split_line
from ..costs.columns import Columns, listed
from ..costs.estimates import from_rows, is_summary
from ..costs.titles import REMARKS, key_of, unit_after
from ..costs.units import PERCENT, conversion
from ..files.document import Document
from ..files.in_memory import FrameCells
from .dates import is_date
from .header import Header, candidate_rows, frame_header, titled_columns
from .labels import tidied
from .layout import Layout
from .plausibility import check_observations, check_repeats, counts_rows
from .roles.header_rules import check_is_not_long, check_is_not_turned, quote_fields
from .roles.occasions import in_time_order, is_occasion
from .table import InputTable, data_rows

_GAPS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "."}
_is_amount = re.compile(r"\(\W?[0-9.,]+%?\)|[-+]?[0-9.,]+ ?[^\W\d]{1,3}").fullmatch


def read_history(document: Document, *, is_weights: bool = False) -> InputTable:
    """The table turned round, so that it has a row for each element like any other."""
    layout = _layout(document, _header(document), is_weights)
    rows, names = data_rows(document, layout), layout.header.names
    if len(rows.lines) < 2:
        raise layout.columns.error("a history needs at least two rows, since a variance does")
    nouns = {at: f"observation of {quoted(names[at])}" for at in layout.samples}
    samples = np.array([observed(rows.cells[at], nouns[at], rows.refuse, _GAPS) for at in nouns])
    # The first row of returns that were worked out from prices is empty.
    is_empty = np.isnan(samples).all(axis=0)
    if len(empty := rows.lines[is_empty]):
        document.warn(int(empty[0]), f"left out {counted(len(empty), 'row')} with no numbers")
    kept = np.flatnonzero(~is_empty)
    cells = {at: rows.cells[at].at(kept).split() for at in layout.occasions}
    unused = [at for at in range(len(names)) if at not in rows.cells]
    check_is_not_long(layout.columns, layout.samples, unused, cells)
    if len(fields := quote_fields([names[at] for at in layout.samples])) > 1:
        advice = "keep one column for each element"
        layout.columns.warn(f"the columns for {listed(fields)} are all read as elements; {advice}")
    if cells and len(kept) and document.options.hold_out is not None:
        kept = kept[in_time_order(layout.columns, [names[at] for at in cells], [*cells.values()])]
    # A running number tells no occasion from a copy of it.
    named = [at for at in cells if is_occasion(layout.columns, at) or len({*cells[at]}) < len(kept)]
    parts = (rows.cells[at].at(kept).split() for at in named or cells)
    occasions = list(map(" ".join, zip(*parts, strict=True)))
    samples = _in_one_unit(rows.layout, samples.take(kept, axis=1))
    costs = _costs(replace(rows, lines=rows.lines[kept]), samples, occasions)
    lines = np.full(len(samples), layout.header.line, np.int64)
    turned = InputTable(document, replace(layout, labels=[0]), lines, {}, costs=costs)
    labels = Cells.of([names[at] for at in layout.samples])
    is_sure = document.options.format is not None
    return replace(
        turned, cells={0: tidied([labels], ["title"], turned.refuse, is_sure=is_sure)[0]}
    )


def _header(document: Document) -> Header:
    """The first full row that has numbers below it. Titles may be numbers too, as tickers are."""
    if document.frame:
        return frame_header(document.frame)
    upper: list[str] = []
    lines = document.text[: 2**22].split("\n", 200)[:200]
    for number, line, delimiter, names in candidate_rows(document, lines[:100]):
        filled = (split_line(text, delimiter) for text in lines[number:] if text.strip())
        below = list(islice(filled, 3))
        if len(names) < 2 or not all(names[1:-1]) or not below:
            continue
        # numpy writes the titles as a comment, and `#` is a title of row numbers.
        if line.startswith(("#", "%")) and (
            delimiter == " "
            or document.options.header is not None
            or any(map(readings, names))
            or not all(readings(cell) or is_date(cell) for cell in below[0])
        ):
            continue
        is_data = [len(cells) == len(names) and any(map(readings, cells)) for cells in below]
        if not any(names[1:]) or len(below[0]) != len(names) or not any(is_data):
            continue
        if document.options.header is False:
            first = int(not readings(names[0]))
            titles = [""] * first + [str(at + 1) for at in range(len(names) - first)]
            return Header(number - 1, delimiter, titles)
        if not document.options.header and any(readings(n) and not n.isdecimal() for n in names):
            advice = f"if they have none, give {setting('header', False)}"
            raise document.error(number, f"expected the names of a history's columns; {advice}")
        if not is_data[0] and below[0][0] and any(below[0][1:]) and len(set(names)) < len(names):
            upper = names[1:]  # The upper row of two, as pandas writes `Close` above the tickers.
            continue
        if len({*upper}) > 1 and len({*names[1:]}) < len(names[1:]):
            kinds = " by ".join(listed(list(dict.fromkeys(row))) for row in (upper, names[1:]))
            advice = "keep one column for each element, as frame['Close'] does in pandas"
            raise document.error(number, f"the columns are {kinds}; {advice}")
        return Header(number, delimiter, names, "it is the first full row above numbers")
    cause = "needs a row of names, and below it a row of numbers for each occasion"
    raise document.error(None, f"{setting('samples', HISTORY)} {cause}")


def _layout(document: Document, header: Header, is_weights: bool) -> Layout:
    columns, names = titled_columns(document, header), header.names
    check_is_not_turned(columns)
    asked = columns.asked()
    if asked.keys() - {"occasion"}:
        raise columns.error(f"in a history, {setting('columns')} can only name the occasion")
    for rule in map(parsed_rule, document.options.require):
        if not is_weights and (rule.column.lower() != COUNT or rule.per):
            raise columns.error(
                f"a history has no column for the rule {quoted(str(rule))}; list the items with "
                f"their columns in another table, and give the history as {setting('weights')}"
            )
    occasions = list(asked.values()) or _occasions(columns, document.frame)
    elements = [at for at in range(len(names)) if at not in occasions and _has_numbers(columns, at)]
    # Where the occasion is named, the other columns that number the rows are no elements either.
    elements = [at for at in elements if not asked or not _numbers_occasions(columns, at)]
    for at in elements:
        if not names[at]:
            raise columns.error(f"column {at + 1} has numbers but no name")
        is_total = is_summary(names[at]) and not _is_ticker(names[at])
        if is_total and document.options.totals is not False:
            advice = f"remove it, or if it is an element, give {setting('totals', False)}"
            raise columns.error(f"{quoted(names[at])} seems to sum up other columns; {advice}")
    for at in sorted({*range(len(names))} - {*elements, *occasions} - {*columns.numeric}):
        if _is_amount(cell := columns.first_cell(at)):
            cause = f"{quoted(names[at])} is left out, since {quoted(cell)} is no plain number"
            columns.warn(f"{cause}; if it is an element, write its cells as -1.5 is written")
    if not elements:
        raise columns.error("the history has no column of numbers")
    if all(is_date(names[at]) for at in elements):
        span = setting("samples", f"{elements[0] + 1}:{elements[-1] + 1}")
        advice = f"if each row is an element, give {span} {setting('correlated', True)}"
        columns.warn(f"the columns are dates, and are read as the elements to choose; {advice}")
    reasons = {"header": header.reason}
    return Layout(header, columns, [], {}, elements, occasions=occasions, reasons=reasons)


def _occasions(columns: Columns, frame: FrameCells | None) -> list[int]:
    """`DAY` and `RUN` are stocks too, so away from the left edge an occasion has whole numbers."""
    occasions = list(range(frame.levels if frame else 0))
    for at, name in list(enumerate(columns.names))[len(occasions) :]:
        is_text = not _has_numbers(columns, at)
        is_index = at == 0 and (is_text or not key_of(name) or counts_rows(columns, at))
        is_leading = at == len(occasions) and (not at or not _is_ticker(name))
        if is_index or ((is_leading or is_text) and is_occasion(columns, at)):
            occasions.append(at)
        elif _numbers_occasions(columns, at):
            occasions.append(at)
            columns.warn(f"took {quoted(name)} for an occasion; if it is an element, rename it")
    return occasions


def _numbers_occasions(columns: Columns, at: int) -> bool:
    """Whether the column numbers the occasions, as a `year` at the right edge does."""
    name, cells = columns.names[at], columns.sample(at)
    is_titled = is_occasion(columns, at) and not _is_ticker(name)
    return (is_titled and all(cell.isdecimal() for cell in cells)) or counts_rows(columns, at)


def _is_ticker(title: str) -> bool:
    return title.isupper() and len(title) <= 3


def _has_numbers(columns: Columns, at: int) -> bool:
    """A column that starts empty or with gaps may be a stock that was listed later."""
    first = next((cell for cell in map(str.lower, columns.sample(at)) if cell not in _GAPS), "")
    is_remark = key_of(columns.names[at]) in REMARKS or not columns.names[at]
    return at in columns.numeric or (not is_remark and (first in _GAPS or bool(readings(first))))


def _in_one_unit(layout: Layout, samples: NDArray[np.float64]) -> NDArray[np.float64]:
    """The observations in the unit of the first element, where each title names a unit."""
    names = [layout.header.names[at] for at in layout.samples]
    units = list(map(unit_after, names))
    other = next((at for at, unit in enumerate(units) if unit != units[0]), None)
    if other is None or layout.columns.with_percent_signs:
        return samples
    factors = [conversion(unit, units[0]) for unit in units]
    if all(units) and all(factors):
        layout.columns.warn(f"the units differ, so all are converted to that of {quoted(names[0])}")
        return samples * np.array(factors, np.float64)[:, None]
    if len({*units} - {None}) > 1 or any(unit and unit.measure == PERCENT for unit in units):
        cause = f"{quoted(names[0])} and {quoted(names[other])} seem to have different units"
        layout.columns.warn(f"{cause}, and are added as they stand; if so, convert one")
    return samples


def _costs(rows: InputTable, samples: NDArray[np.float64], occasions: list[str]) -> Costs:
    layout, options = rows.layout, rows.document.options
    names = [quoted(layout.header.names[at]) for at in layout.samples]
    is_made = ~np.isnan(samples)
    if len(scant := np.flatnonzero(is_made.sum(axis=1) < 2)):
        cause = f"{names[scant[0]]} has fewer than the two observations of a variance"
        raise layout.columns.error(cause)
    check_repeats(rows.document, rows.lines, occasions, samples)
    check_observations(rows.document, samples, names.__getitem__)
    costs = from_rows(samples[is_made], np.nonzero(is_made)[0])
    if is_made.all():
        return costs._replace(samples=samples, occasions=occasions)
    occasion, element = np.argwhere(~is_made.T)[0].tolist()
    line, gaps = int(rows.lines[occasion]), counted(int((~is_made).sum()), "gap")
    cause = f"{names[element]} has no number here, and the history has {gaps} in all"
    if options.needs_occasions:
        advice = "fill them, or remove their rows or columns"
        if options.hold_out is None:
            advice += f", or give {setting('correlated', False)} to do without correlations"
        raise rows.document.error(line, f"{cause}; {advice}")
    rows.document.warn(line, f"{cause}, so it cannot be counted how often a budget held")
    return costs

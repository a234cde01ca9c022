"""Rows that sum other rows, and would be a costly item if they were read as one."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...base.spelling import setting
from ..costs.cells import Cells
from ..files.document import Document

_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?totals?|totale|totaal|sum|summe|summa|somme|suma|soma|gesamt\w*"
    r"|insgesamt|zwischensumme|razem|итого|всего|合计|总计|合計|합계|∑|(?-i:Σ)|average|mean|median"
)
# The margins of a pivot table. Within a longer name these say nothing.
_MARGINS = r"(?-i:All|all)|overall|combined|avg|alle|tous|todos|ensemble|mittelwert|moyenne"
# `Max` may be a person, so these count only beside another summary.
_STATISTICS = r"min(imum)?|max(imum)?|std\.? ?(dev)?|sd|standard deviation|variance|count|all"
_STEMS = (
    *("tota", "sum", "som", "gesamt", "razem", "итого", "всего", "计", "計", "합계", "∑", "σ"),
    *("av", "mean", "median", "all", "combined", "tous", "todos", "ensemble", "mittel", "moyen"),
)
_SUMMARY = re.compile(rf"\W*(?:{_WORDS}|{_MARGINS})\W*", re.IGNORECASE).fullmatch
_STATISTIC = re.compile(rf"\W*(?:{_STATISTICS})\W*", re.IGNORECASE).fullmatch
_MENTION = re.compile(rf"\b(?:{_WORDS})\b|^\W*(?:{_MARGINS}|all)\W*$", re.IGNORECASE).search

LineNumbers = NDArray[np.int64]


def total_rows(
    document: Document, lines: LineNumbers, names: list[Cells], costs: list[Cells]
) -> set[int]:
    """The rows to leave out. `names` are columns that may say "Total"; `costs[0]` are the means.

    A row goes by itself only if it is both named as a total and equal to one.
    """
    if document.options.totals is False or len(lines) < 2:
        return set()
    named = {row: cell for column in names for row, cell in _mentions(column)}
    if any(map(_SUMMARY, named.values())):
        named |= {row: c for each in names for row, c in enumerate(each.split()) if _STATISTIC(c)}
    last = len(lines) - 1
    columns = [np.nan_to_num(column.numbers).clip(-1e290, 1e290) for column in costs]
    totals = _named_totals(document, lines, named, columns[0])
    if document.options.totals and not totals:
        totals = {last}
    if not totals and last >= 3 and _sums_all_above(columns):
        remark = f"this row is the sum of the rows above it; {_advice()}"
        if len(columns) > 1:
            raise document.error(int(lines[last]), remark)
        document.warn(int(lines[last]), remark)  # in one column, that may well be chance
    if document.options.totals is None:
        for row in sorted(totals):
            document.warn(int(lines[row]), f"left out the totals row {quoted(named[row])}")
    return totals


def _mentions(column: Cells) -> list[tuple[int, str]]:
    text = column.text.casefold()
    if not (stems := [stem for stem in _STEMS if stem in text]):
        return []
    has_stem = re.compile("|".join(stems)).search
    cells = enumerate(zip(column.split(), text.split("\n"), strict=True))
    return [(row, cell) for row, (cell, lower) in cells if has_stem(lower) and _MENTION(cell)]


def _named_totals(
    document: Document, lines: LineNumbers, named: dict[int, str], means: NDArray[np.float64]
) -> set[int]:
    data = means.copy()
    data[list(named)] = 0
    above = np.concatenate([[0], np.cumsum(data)])
    has_summary, rows = any(map(_SUMMARY, named.values())), len(means) - len(named)
    totals, start = set(), 0
    for row, name in sorted(named.items()):
        sums = [above[row] - above[start], above[row], above[-1]]
        is_summary = _SUMMARY(name) or (has_summary and _STATISTIC(name))
        if is_summary and rows >= 2 and row == len(means) - 1:
            sums.append(above[-1] / rows)
        is_sum = means[row] != 0 and any(_close(means[row], total) for total in sums)
        # "Total Energies" is a name, and may well cost the same as the one row above it.
        if (is_sum and (row - start >= 2 or is_summary)) or (
            document.options.totals and is_summary
        ):
            totals.add(row)
            start = row + 1
        elif is_summary:
            cause = f"{quoted(name)} looks like a summary of other rows"
            raise document.error(int(lines[row]), f"{cause}; {_advice()}")
    return totals


def _sums_all_above(columns: list[NDArray[np.float64]]) -> bool:
    """Whether the last row sums every column, or has the root of a sum of squared deviations."""
    return bool(columns[0][-1] > 0) and all(
        _close(column[-1], column[:-1].sum())
        or (at > 0 and _close(column[-1], math.hypot(*column[:-1].tolist())))
        for at, column in enumerate(columns)
    )


def _close(shown: float, total: float) -> bool:
    """A spreadsheet sums before it rounds for display."""
    return math.isclose(shown, total, rel_tol=1e-3)


def _advice() -> str:
    return (
        f"{setting('totals', True)} leaves it out, and {setting('totals', False)} reads it as data"
    )

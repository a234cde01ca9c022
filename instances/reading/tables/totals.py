"""Rows that sum other rows, and would be a costly item if they were read as one."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...base.spelling import setting
from ..files.document import Document
from .numbers import is_number

_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?totals?|totale|totaal|sum|summe|summa|somme|suma|soma|gesamt\w*"
    r"|insgesamt|zwischensumme|razem|итого|всего|合计|总计|合計|합계|∑|(?-i:Σ)|average|mean|median"
)
_SUMMARY = re.compile(rf"\W*(?:{_WORDS})\W*", re.IGNORECASE).fullmatch
_MENTION = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE).search


def total_rows(
    document: Document, lines: list[int], names: list[list[str]], costs: list[list[str]]
) -> set[int]:
    """The rows to leave out. `names` are columns that may say "Total"; `costs[0]` are the means.

    A row goes by itself only if it is both named as a total and equal to one.
    """
    if document.options.totals is False or len(lines) < 2:
        return set()
    named = {row: cell for column in names for row, cell in enumerate(column) if _MENTION(cell)}
    last = len(lines) - 1
    columns = [_lenient(column) for column in costs]
    totals = _named_totals(document, lines, named, columns[0])
    if document.options.totals and not totals:
        totals = {last}
    if not totals and last >= 3 and _sums_all_above(columns):
        raise document.error(lines[last], f"this row is the sum of the rows above it; {_advice()}")
    if document.options.totals is None:
        for row in sorted(totals):
            document.warn(lines[row], f"left out the totals row {quoted(named[row])}")
    return totals


def _lenient(cells: list[str]) -> NDArray[np.float64]:
    values = np.array([float(cell) if is_number(cell) else 0.0 for cell in cells])
    return values.clip(0, 1e290)


def _named_totals(
    document: Document, lines: list[int], named: dict[int, str], means: NDArray[np.float64]
) -> set[int]:
    data = means.copy()
    data[list(named)] = 0
    above = np.concatenate([[0], np.cumsum(data)])
    totals, start = set(), 0
    for row in sorted(named):
        sums = (above[row] - above[start], above[row], above[-1])
        is_sum = means[row] > 0 and any(_close(means[row], total) for total in sums)
        # "Total Energies" is a name, and may well cost the same as the one row above it.
        is_total = is_sum and (row - start >= 2 or _SUMMARY(named[row]))
        if is_total or (document.options.totals and _SUMMARY(named[row])):
            totals.add(row)
            start = row + 1
        elif _SUMMARY(named[row]):
            cause = f"{quoted(named[row])} looks like a summary of other rows"
            raise document.error(lines[row], f"{cause}; {_advice()}")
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

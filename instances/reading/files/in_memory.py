"""A program's DataFrame or matrix, standing where the name of a file would.

pandas is never imported here: whoever has a DataFrame has imported it already.
"""

import csv
import io
import os
import re
import sys
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...base.errors import located
from ...model.load_options import LoadOptions

_BREAK = re.compile("\r?\n")


class InMemory(str):
    """The name that messages use for `value`."""

    value: Any


def as_source(value: Any, name: str) -> Any:
    """A path as text, None as it is, and any other object as an `InMemory` of this name."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    source = InMemory(name)
    source.value = value
    return source


def is_frame(value: Any) -> bool:
    return (pandas := sys.modules.get("pandas")) is not None and isinstance(value, pandas.DataFrame)


def is_series(value: Any) -> bool:
    return (pandas := sys.modules.get("pandas")) is not None and isinstance(value, pandas.Series)


def is_row_numbers(index: Any) -> bool:
    """Whether a pandas index is the numbering that pandas gave, perhaps filtered or re-sorted."""
    return index.name is None and index.dtype.kind in "iu"


def is_default(index: Any) -> bool:
    """Whether a pandas index is just 0, 1, 2 and so on."""
    return is_row_numbers(index) and index.tolist() == list(range(len(index)))


def index_labels(index: Any) -> list[str]:
    """A pair, as in the index of a table of edges, is spelt `A,B`."""
    return [",".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in index]


def as_array(value: Any) -> Any:
    """A Series or a DataFrame as an array. Nullable numbers become plain, with NaN for a gap."""
    if not (is_series(value) or is_frame(value)):
        return value
    if (array := value.to_numpy()).dtype != object:
        return array
    cells = np.where(value.isna(), np.nan, array)
    return np.array(cells.tolist()) if all(isinstance(c, Real) for c in cells.flat) else array


def with_column_labels(matrix: Any) -> Any:
    """A square DataFrame that labels only its rows has its columns in the same order."""
    if not is_frame(matrix) or not is_default(matrix.columns) or len(matrix) != len(matrix.columns):
        return matrix
    is_numbered = set(matrix.index) == set(matrix.columns)
    return matrix if is_numbered else matrix.set_axis(matrix.index, axis=1)


class FrameCells(NamedTuple):
    """A DataFrame's titles and cells. Its first row counts as line 2, below the titles."""

    titles: list[str]
    columns: list[list[str]]
    levels: int
    """How many of the first columns are the index."""
    numeric: set[int]
    """The columns that have a type of numbers."""
    has_text_titles: bool
    """Whether the titles may be a file's first line, and are no numbering that pandas gave."""

    def records(self) -> list[tuple[int, list[str]]]:
        """The line and the cells of each row that is not empty."""
        rows = enumerate(zip(*self.columns, strict=True), 2)
        return [(line, list(row)) for line, row in rows if any(row)]

    def text(self, most_rows: int | None = None) -> str:
        """The titles, if they are text, and the cells as CSV, with each row on its line."""
        text, rows = io.StringIO(), islice(zip(*self.columns, strict=True), most_rows)
        writer = csv.writer(text, lineterminator="\r\n")  # So both kinds of line break are quoted.
        writer.writerows([self.titles if self.has_text_titles else [], *rows])
        return text.getvalue().replace("\r\n", "\n")


def frame_of(source: InMemory, options: LoadOptions) -> FrameCells:
    """A DataFrame or a Series, with its index unless that only numbers the rows."""
    frame = source.value
    if is_series(frame):
        frame = frame.to_frame("mean" if frame.name is None else frame.name)
    if not is_frame(frame):
        given = type(source.value).__name__
        raise located(source, f"expected a path or a pandas DataFrame, not {given}")
    if frame.empty:
        raise located(source, "it has no rows, or no columns")
    index, has_text_titles = frame.index, not is_row_numbers(frame.columns)
    is_untitled = not has_text_titles and not options.samples
    has_names = is_untitled or any(kind.kind == "O" for kind in frame.dtypes)
    levels = 0 if is_default(index) or (is_row_numbers(index) and has_names) else index.nlevels
    titles = ["" if name is None else str(name) for name in index.names[:levels]]
    for title in frame.columns:
        words = title if isinstance(title, tuple) else () if is_untitled else [title]
        titles.append(" ".join(" ".join(map(str, words)).split("\n")).strip())
    columns = [index.get_level_values(at).to_series() for at in range(levels)]
    columns += [column for _, column in frame.items()]
    for at, column in enumerate(columns):
        if column.dtype.kind == "m" and at >= levels:  # Durations become hours, as in a workbook.
            columns[at], titles[at] = column.dt.total_seconds() / 3600, f"{titles[at]} (hours)"
    numeric = {at for at, column in enumerate(columns) if column.dtype.kind in "iuf"}
    cells = [
        _cells(each, options.decimal if at in numeric else None) for at, each in enumerate(columns)
    ]
    with_numbers = {at for at in numeric if any(cells[at])}
    return FrameCells(titles, cells, levels, with_numbers, has_text_titles)


def _cells(column: Any, decimal: str | None) -> list[str]:
    """Each value in its shortest exact spelling, with a carriage return for a line break."""
    pairs = zip(column.astype(str).tolist(), column.isna().tolist(), strict=True)
    cells = ["" if is_gap else _BREAK.sub("\r", text.strip()) for text, is_gap in pairs]
    return [cell.replace(".", ",") for cell in cells] if decimal == "comma" else cells

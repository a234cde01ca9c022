"""A program's DataFrame or matrix, standing where the name of a file would.

pandas is never imported here: whoever has a DataFrame has imported it already.
"""

import os
import sys
from typing import Any

from ...base.errors import located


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


def frame_text(source: InMemory) -> str:
    """A DataFrame or a Series as CSV, with its index unless that only numbers the rows."""
    frame = source.value
    if is_series(frame):
        frame = frame.to_frame("mean" if frame.name is None else frame.name)
    if not is_frame(frame):
        given = type(source.value).__name__
        raise located(source, f"expected a path or a pandas DataFrame, not {given}")
    if frame.empty:
        raise located(source, "it has no rows, or no columns")
    titles = [
        " ".join(map(str, title)).strip() if isinstance(title, tuple) else str(title)
        for title in frame.columns
    ]
    has_names = any(kind.kind == "O" for kind in frame.dtypes)
    drops_index = is_default(frame.index) or (is_row_numbers(frame.index) and has_names)
    frame = frame.copy()
    for at, kind in enumerate(frame.dtypes):
        if kind.kind == "m":  # Durations become hours, as in a workbook.
            frame.isetitem(at, frame.iloc[:, at].dt.total_seconds() / 3600)
            titles[at] += " (hours)"
    frame.columns = titles
    return frame.to_csv(index=not drops_index, lineterminator="\n")

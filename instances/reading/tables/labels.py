"""A table's columns of names."""

import re
from itertools import chain

import numpy as np

from ...base.csv_writing import cell_text
from ...base.errors import quoted
from ...base.spelling import setting
from ...model.labels import in_order, tidy, without_points
from ..costs.cells import Cells, Refusal
from ..graphs.rows import Graph, ranked
from ..label_checks import placeholder_among

_GAP_WORD = re.compile(r"\n(?:#|[^0-9\n]{1,8}\n)")


def tidied(
    columns: list[Cells], titles: list[str], refuse: Refusal, *, is_sure: bool
) -> list[Cells]:
    """Each name in one spelling. A gap is refused, and so is a word for one unless `is_sure`."""
    if all(map(_is_tidy, columns)):
        return columns
    cells = list(dict.fromkeys(chain.from_iterable(column.split() for column in columns)))
    labels = without_points([cell_text(tidy(cell)) for cell in cells])
    missing = "" if "" in labels else None if is_sure else placeholder_among(labels)
    if missing is not None:
        cell = cells[labels.index(missing)]
        at = next(at for at, column in enumerate(columns) if cell in column.split())
        fault = f"holds {quoted(cell)}; if that is a name, give {setting('format', 'table')}"
        cause = f"the {quoted(titles[at])} cell {fault if missing else 'is empty'}"
        raise refuse(columns[at].split().index(cell), cause)
    if labels == cells:
        return columns
    label_of = dict(zip(cells, labels, strict=True))
    return [column.mapped(label_of.__getitem__) for column in columns]


def _is_tidy(column: Cells) -> bool:
    """Whether a glance at the whole column shows that no cell needs a look."""
    text = f"\n{column.text}\n"
    may_be_floats = ("." in text and column.is_plain) or "+" in text
    is_odd = "\n\n" in text or "\n'" in text or _GAP_WORD.search(text)
    return text.isascii() and not may_be_floats and not is_odd


def labels_in(column: Cells) -> list[str]:
    labels = column.split()
    return [label.replace("\r", "\n") for label in labels] if "\r" in column.text else labels


def graph_of(tails: Cells, heads: Cells) -> Graph:
    if all(map(_has_plain_numbers, (tails, heads))):
        return ranked(np.column_stack([tails.numbers, heads.numbers]).astype(np.int64))
    labels, places = in_order(labels_in(tails) + labels_in(heads))
    return labels, places.reshape(2, -1).T


def _has_plain_numbers(column: Cells) -> bool:
    is_whole = column.has_only(b"0123456789") and not re.search(r"\n0[0-9]", "\n" + column.text)
    return is_whole and bool(column.numbers.max() < 2**53)

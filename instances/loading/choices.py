"""A user's own choice of elements: labels from a program, a plain list, or a table."""

import csv
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from ..base.csv_writing import cell_text
from ..base.errors import InputError, located
from ..base.reporter import Reporter
from ..model.instance import Instance
from ..model.load_options import LoadOptions
from ..model.naming import Names
from ..reading.files.document import open_document

_TITLES = {"item", "node", "edge", "leg", "label", "name", "id", "choice", "variable"}
_TITLES |= {"u", "from", "source"}


def elements_of(instance: Instance, labels: Iterable[Any]) -> list[int]:
    names = Names(instance)
    return [names.one(label if isinstance(label, tuple | list) else str(label)) for label in labels]


def read_choice(instance: Instance, path: str) -> list[int]:
    """Labels on their own lines or between commas, or a table with a column of them."""
    document, names = open_document(path, LoadOptions(), Reporter()), Names(instance)
    lines = list(document.lines())
    delimiter = max(",;\t", key=lines[0][1].count)
    rows = [(number, line, _cells(line, delimiter)) for number, line in lines]
    titles = [cell.casefold() for cell in rows[0][2]]
    places = _label_columns(instance, names, rows[0][2], has_rows=len(rows) > 1)
    if places and "beta" in titles:
        levels = {_cell(cells, titles.index("beta")) for *_, cells in rows[1:]}
        if len(levels) > 1:
            raise document.error(None, "it has a choice for each of several levels; keep one")
    others = set(instance.data.get("other_labels", np.empty(0)).tolist())
    elements = []
    for number, line, cells in rows[bool(places) :]:
        try:
            if not places:
                elements += _listed(instance, names, line, list(filter(None, cells)))
                continue
            label = [_cell(cells, at) for at in places]
            rank = _cell(cells, titles.index("parallel")) if "parallel" in titles else ""
            if rank.isdecimal() and instance.kind.chooses_edges:
                elements.append(names.ranked(label if label[1:] else label[0], int(rank[:9])))
            elif any(label) and label[0] not in others:
                elements += _listed(instance, names, "", list(filter(None, label)))
        except InputError as error:
            cause = str(error).removeprefix(f"{instance.name}: ")
            raise located(document.name, cause, line=number) from None
    return elements


def _label_columns(
    instance: Instance, names: Names, first: list[str], *, has_rows: bool
) -> list[int]:
    """The columns of labels; none unless the first row has the instance's titles, or usual ones."""
    if names.is_label(first[0]):
        return []
    titles, columns = [cell.casefold() for cell in first], instance.reading.columns
    own = [columns[role].casefold() for role in ("item", "u", "v") if role in columns]
    if own and set(own) <= set(titles) and not any(map(names.is_label, first)):
        return list(map(titles.index, own))
    # pandas writes a Series of names under the titles `,0`, after a column of row numbers.
    start = int(has_rows and not titles[0] and len(titles) > 1)
    if titles[start] not in {*_TITLES, instance.kind.noun, *["0"] * start}:
        return []
    return [start, start + 1][: 1 + (instance.kind.chooses_edges and len(titles) > start + 1)]


def _listed(instance: Instance, names: Names, line: str, cells: list[str]) -> list[int]:
    if not instance.kind.chooses_edges:
        labels: list[Any] = [line] if line and names.is_label(line) else _words(cells, names)
    else:
        is_path = len(cells) > 1 and all(map(names.is_label, cells))
        is_ranked = len(cells) == 2 and names.is_label(cells[0]) and "#" in cells[1]
        labels = list(pairwise(cells)) if is_path else [",".join(cells)] if is_ranked else cells
    return list(map(names.one, labels))


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _cells(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell_text(cell.strip()) for cell in cells] or [""]


def _words(cells: list[str], names: Names) -> list[str]:
    """Labels may also stand between spaces."""
    is_spaced = (
        len(cells) == 1
        and not names.is_label(cells[0])
        and all(map(names.is_label, cells[0].split()))
    )
    return cells[0].split() if is_spaced else cells

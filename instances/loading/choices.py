"""A user's own choice of elements: labels from a program, a plain list, or a table."""

import csv
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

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
    """Labels on their own lines or between commas. Under a header, the first column counts."""
    document, names = open_document(path, LoadOptions(), Reporter()), Names(instance)
    lines = list(document.lines())
    delimiter = max(",;\t", key=lines[0][1].count)
    rows = [(number, line, _cells(line, delimiter)) for number, line in lines]
    titles = [cell.lower() for cell in rows[0][2]]
    if titles[0] in {*_TITLES, instance.kind.noun} and not names.is_label(rows[0][2][0]):
        if (
            "beta" in titles
            and len({tuple(row[titles.index("beta") :][:1]) for *_, row in rows[1:]}) > 1
        ):
            raise document.error(None, "it has a choice for each of several levels; keep one")
        width = 2 if instance.kind.chooses_edges and len(titles) > 1 else 1
        rows = [(number, "", cells[:width]) for number, _, cells in rows[1:]]
    elements = []
    for number, line, cells in rows:
        try:
            if not instance.kind.chooses_edges:
                labels: list[Any] = (
                    [line] if line and names.is_label(line) else _words(cells, names)
                )
            else:
                # A row of nodes is a path.
                labels = (
                    list(pairwise(cells))
                    if len(cells) > 1 and all(map(names.is_label, cells))
                    else cells
                )
            elements += map(names.one, labels)
        except InputError as error:
            cause = str(error).removeprefix(f"{instance.name}: ")
            raise located(document.name, number, cause) from None
    return elements


def _cells(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell_text(cell.strip()) for cell in cells if cell.strip()] or [""]


def _words(cells: list[str], names: Names) -> list[str]:
    """Labels may also stand between spaces."""
    is_spaced = (
        len(cells) == 1
        and not names.is_label(cells[0])
        and all(map(names.is_label, cells[0].split()))
    )
    return cells[0].split() if is_spaced else cells

"""A column that says which edges are one-way."""

import numpy as np
from numpy.typing import NDArray

from ...costs.cells import Cells
from ...costs.columns import Columns
from ...costs.titles import key_of

_ONE_WAY = {"directed", "oneway", "unidirectional", "einbahn", "einbahnstrasse"}
_TWO_WAY = {"undirected", "twoway", "bidirectional", "bothways", "bidirected"}
# Under these, only words tell: 0 and 1 mean something else in each program. Gephi writes `Type`.
_EITHER = {"direction", "dir", "directionality"}
YES = {"1", "1.0", "true", "t", "yes", "y", "wahr", "ja"}
NO = {"0", "0.0", "false", "f", "no", "n", "falsch", "nein"}


def direction_column(columns: Columns, free: list[int]) -> int | None:
    for at in free:
        says_so = key_of(columns.first_cell(at)) in _ONE_WAY | _TWO_WAY
        if says_so or _key(columns.names[at]) in _ONE_WAY | _TWO_WAY | _EITHER:
            return at
    return None


def one_way_rows(title: str, cells: Cells) -> NDArray[np.bool_] | None:
    """Whether each row is one-way, or None if some cell says neither yes nor no."""
    meanings = {cell: _is_one_way(_key(title), cell) for cell in set(cells.split())}
    if None in meanings.values():
        return None
    return np.fromiter(map(meanings.__getitem__, cells.split()), np.bool_, cells.count)


def _key(title: str) -> str:
    return key_of(title).removeprefix("is")


def _is_one_way(title: str, cell: str) -> bool | None:
    if (word := key_of(cell)) in _ONE_WAY | _TWO_WAY | {"both"}:
        return word in _ONE_WAY
    if title in _ONE_WAY | _TWO_WAY and cell.lower() in YES | NO:
        return (cell.lower() in YES) == (title in _ONE_WAY)
    return None

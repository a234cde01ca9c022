"""Matches the files that a user has named to the cells that they made. A cell loads nothing."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ....instances import InputError
from ....instances.base.errors import quoted
from .cell import Cell

if TYPE_CHECKING:
    from ...python_algorithms.code import Code


def code_for(cell: Cell, codes: Sequence["Code"]) -> "Code | None":
    """The one that made the cell, even if its file has been renamed."""
    function = cell.algorithm.rpartition(":")[2]
    made_it = (c for c in codes if (c.digest, c.name.rpartition(":")[2]) == (cell.digest, function))
    return next(made_it, None)


def check_named(codes: Sequence["Code"], cells: Sequence[Cell]) -> None:
    """Refuse a file that made none of the cells, or that has changed since."""
    for code in codes:
        if not any(code_for(cell, [code]) for cell in cells):
            is_known = any(cell.algorithm == code.name for cell in cells)
            cause = "has changed since these runs" if is_known else "made none of these runs"
            raise InputError(f"{quoted(code.reference)} {cause}, so it cannot replay them")

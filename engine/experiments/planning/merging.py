"""Merging a plan's grid into a folder, which may hold an earlier state of the same batch."""

import contextlib
import os
import shutil
import time

from ....instances import InputError
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import setting
from ..store.cell import Cell
from ..store.consistency import change
from ..store.folder import CELL_FILE, CHECKPOINT, RESULT, Folder, is_batch
from ..store.locks import Locks
from ..store.records import Damaged, write_file, write_record
from ..store.sources import packed_source
from .grid import Grid

_DRAFT_LIFE_SECONDS = 3600


def merge_grid(grid: Grid, folder: Folder, reporter: Reporter) -> int:
    """Write what the folder lacks of the grid, or nothing if the two disagree.

    Returns the number of runs that the folder has besides the grid's.
    """
    if os.path.lexists(folder.path) and not folder.path.is_dir():
        raise InputError(f"{folder.path}: that is a file; {setting('out')} takes a folder")
    order = _order(folder, reporter)
    planned = {cell.key: cell for cell in grid.cells}
    stored = _stored(folder, planned, reporter)
    left_out = [cell for cell in stored if cell not in grid.cells]
    changes = {cell: text for cell in left_out if (text := change(cell, list(grid.cells)))}
    with Locks(folder.path, watching=True) as locks:
        is_busy = locks.any_held()
    for cell, text in changes.items():
        if is_busy or _has_work(folder, cell):
            redo = f"remove {folder.runs / cell.key} to redo its runs, " * bool(cell.digest)
            raise InputError(
                f"{folder.path} holds another batch: {text}. Undo the change, {redo}or use a new "
                f"{setting('out')}"
            )
    for cell in changes:
        shutil.rmtree(folder.runs / cell.key)
        del stored[cell]
    keys = [*planned, *(key for key in order or () if key not in planned)]
    if keys != order:
        write_record(folder.index, {"cells": keys})
    labels = {cell: (cell.name, cell.spelt_out) for cell in stored}
    for cell, repetitions in grid.cells.items():
        _keep_source(folder, grid, cell, reporter)
        if repetitions > stored.get(cell, 0) or labels[cell] != (cell.name, cell.spelt_out):
            most = max(repetitions, stored.get(cell, 0))
            folder.write_cell(cell, most, grid.sources[cell.source])
    _sweep(folder)
    return sum(max(0, count - grid.cells.get(cell, 0)) for cell, count in stored.items())


def _order(folder: Folder, reporter: Reporter) -> list[str] | None:
    try:
        return folder.order() if is_batch(folder.path) else None
    except Damaged as error:
        if not folder.cell_keys():
            raise InputError(
                f"{folder.index} is not a batch's; use a new {setting('out')}"
            ) from None
        reporter.warn(f"{error}; it is written anew")
        return None


def _stored(folder: Folder, planned: dict[str, Cell], reporter: Reporter) -> dict[Cell, int]:
    stored = {}
    for key in folder.cell_keys():
        try:
            cell, repetitions = folder.read_cell(key)
            stored[cell] = repetitions
        except FileNotFoundError:
            continue
        except Damaged as error:
            if key not in planned:
                raise
            reporter.warn(f"{error}; it is written anew")
    return stored


def _has_work(folder: Folder, cell: Cell) -> bool:
    return any(path.suffix in (RESULT, CHECKPOINT) for path in (folder.runs / cell.key).iterdir())


def _keep_source(folder: Folder, grid: Grid, cell: Cell, reporter: Reporter) -> None:
    path = folder.source_file(cell)
    if path.exists():
        try:
            folder.content(cell)
        except Damaged as error:
            reporter.warn(f"{error}; it is written anew")
        else:
            return
    write_file(path, packed_source(grid.sources[cell.source]))


def _sweep(folder: Folder) -> None:
    """Remove the drafts of writes that a kill cut short. A young one may be another process's."""
    for described in folder.runs.glob(f"*/{CELL_FILE}"):
        for draft in described.parent.glob(".*.part"):
            with contextlib.suppress(OSError):
                if time.time() - draft.stat().st_mtime > _DRAFT_LIFE_SECONDS:
                    draft.unlink()

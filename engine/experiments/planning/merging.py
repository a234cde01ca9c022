"""Merging a plan's grid into a folder, which may hold an earlier state of the same batch."""

import contextlib
import json
import os
import shlex
import shutil
import time
from collections.abc import Iterator

from ....instances import InputError
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import setting
from ..store.cell import Cell
from ..store.consistency import Change, changes
from ..store.folder import CELL_FILE, CHECKPOINT, RESULT, Folder, is_batch
from ..store.locks import Locks
from ..store.records import Damaged, write_file, write_record
from ..store.sources import packed_source
from .grid import Grid
from .plan import RUN_AXES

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
    changed = {old: found for old in left_out if (found := changes(old, list(grid.cells), stored))}
    with Locks(folder.path, watching=True) as locks:
        is_busy = locks.any_held()
    if refused := {
        old: found for old, found in changed.items() if is_busy or _has_work(folder, old)
    }:
        texts = dict.fromkeys(change.text for found in refused.values() for change in found)
        sentences = ["; ".join(texts), *_ways_to_keep(folder, refused)]
        raise InputError(f"{folder.path} holds another batch: {'. '.join(sentences)}")
    for cell in changed:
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
    for code in grid.codes.values():
        folder.keep_syntax(code)
    _sweep(folder)
    return sum(max(0, count - grid.cells.get(cell, 0)) for cell, count in stored.items())


def _ways_to_keep(folder: Folder, refused: dict[Cell, list[Change]]) -> Iterator[str]:
    """Sentences on how to get what the plan asks for without losing the finished runs."""
    found, out = [change for each in refused.values() for change in each], setting("out")
    for name in RUN_AXES:
        pairs = ((change.stored, change.planned) for change in found if change.name == name)
        if (values := {value for pair in pairs for value in pair}) and None not in values:
            listed = json.dumps(sorted(values))
            yield f"To keep the finished runs and add the new ones, list both: {name} = {listed}"
    levels = [change for change in found if change.name == "betas"]
    if added := {beta for change in levels for beta in change.planned if beta not in change.stored}:
        yield (
            f"To keep the finished runs, run only the new levels, betas = {sorted(added)[::-1]}, "
            f"into a new {out}, and name both folders to fractile report"
        )
    edited = [old for old, each in refused.items() if "digest" in (change.name for change in each)]
    if not all(folder.syntax_file(old.digest).exists() for old in edited):
        yield (
            "The folder is from a release that cannot tell an edit of comments from one of code. "
            "To keep its runs, undo the edit, run this batch once, and then edit the comments again"
        )
    if paths := [shlex.quote(str(folder.runs / old.key)) for old in edited]:
        yield f"To redo just the runs of the edited code, remove {' '.join(paths)}"
    yield f"Else undo the change, or use a new {out}"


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

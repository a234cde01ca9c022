"""An instance as CSV tables that load as the same instance."""

import itertools
import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.csv_writing import csv_text
from ..base.errors import InputError, located
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..model.instance import Instance
from ..model.load_options import LoadOptions
from .building import build
from .sources import read_source

Columns = dict[str, Iterable[object]]


@dataclass(frozen=True)
class Written:
    """Files, and the options with which the first of them loads as the instance."""

    files: tuple[Path, ...]
    options: LoadOptions


class _Quiet(Reporter):
    def warn(self, message: str) -> None:
        """The fingerprint decides whether the files were read rightly."""


def write_tables(instance: Instance, folder: Path, *, overwrite: bool = False) -> Written:
    """Write the tables. They appear only once they have been read back to the same fingerprint."""
    tables = {f"{instance.name}-{kind}.csv": table for kind, table in _tables(instance).items()}
    files = tuple(folder / name for name in tables)
    for file in files:
        if os.path.lexists(file) and not overwrite:
            advice = f"give another {setting('out')}, or {setting('force', True)}"
            raise located(str(file), None, f"already exists; {advice}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise located(str(folder), None, "this is not a folder") from None
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        drafts = [Path(scratch, name) for name in tables]
        for path, table in zip(drafts, tables.values(), strict=True):
            rows = zip(*table.values(), strict=True)
            path.write_text(csv_text(itertools.chain([table], rows)), "utf-8", newline="")
        options = _options_that_read_back(instance, drafts)
        for path, file in zip(drafts, files, strict=True):
            path.replace(file)
    return Written(files, replace(options, weights=str(files[1]) if files[1:] else None))


def _tables(instance: Instance) -> dict[str, Columns]:
    cells = list(instance.labels)
    costs: Columns = {"mean": instance.means.tolist(), "variance": instance.variances.tolist()}
    if not instance.kind.has_graph:
        return {"items": {"item": cells, **costs}}
    # A list of edges can name an isolated node only in a self-loop.
    isolated = np.flatnonzero(np.bincount(instance.edges.ravel(), minlength=len(cells)) == 0)
    ends: Columns = {
        name: map(cells.__getitem__, np.concatenate([column, isolated]).tolist())
        for name, column in zip("uv", instance.edges.T, strict=True)
    }
    if not instance.kind.chooses_edges:
        return {"edges": ends, "nodes": {"node": cells, **costs}}
    return {"edges": ends | costs}


def _options_that_read_back(instance: Instance, files: list[Path]) -> LoadOptions:
    usual = LoadOptions(k=instance.k, weights=str(files[1]) if files[1:] else None)
    # For an item called Total, or a node called u.
    explicit = replace(usual, format="table", header=True, totals=False)
    for options in (usual, explicit):
        with suppress(InputError):
            read = build(read_source(files[0], options, _Quiet()), options, _Quiet())
            if read.fingerprint == instance.fingerprint:
                return options
    raise located(instance.name, None, "its labels would not read back from a table as they are")

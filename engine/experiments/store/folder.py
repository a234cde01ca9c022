"""Where a batch keeps what. Every file is whole or absent, and folders merge by copying.

batch.json                 the order of the cells in the plan
sources/DIGEST.zip         each graph or table, once
runs/CELL/cell.json        what the cell is, and how many repetitions it has
runs/CELL/7.jsonl          a result; 7.run is a checkpoint, 7.failed a failure
optima/FINGERPRINT.json    what the exact solver found; FINGERPRINT-RISK.json for another risk
syntax/DIGEST.json         the digest of the syntax tree of a user's file
.running/                  the processes at work, their progress, and requests to stop
"""

import contextlib
import dataclasses
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....instances import InputError, Instance
from .cell import Cell, Job
from .records import Damaged, read_record, reading, write_record
from .sources import Source, instance_of, source_digest, source_format, unpacked_source

if TYPE_CHECKING:
    from ...user_code.code import Code

RESULT, CHECKPOINT, FAILURE = ".jsonl", ".run", ".failed"
CELL_FILE = "cell.json"
_NEW_IN_3 = ("correlated", "correlation", "covariance", "hold_out")
_OPTIONAL_FIELDS = ("extras", "code", "objectives", "name", "spelt_out")


def is_batch(path: Path) -> bool:
    return os.path.isfile(path / "batch.json")  # noqa: PTH113 (Path.is_file raises on a long name)


class Folder:
    def __init__(self, path: Path, *others: Path) -> None:
        """A file that `path` lacks is looked for in the `others`, so that they read as one."""
        self.path, self.paths = path, (path, *others)
        self.index = path / "batch.json"
        self.runs = path / "runs"
        self._contents: dict[str, Source] = {}

    def file(self, job: Job, kind: str) -> Path:
        return self._found(f"runs/{job.cell.key}/{job.repetition}{kind}")

    def source_file(self, cell: Cell) -> Path:
        return self._found(f"sources/{cell.source}.zip")

    def optimum_file(self, key: str) -> Path:
        return self._found(f"optima/{key}.json")

    def syntax_file(self, digest: str | None) -> Path:
        return self.path / "syntax" / f"{digest}.json"

    def _found(self, name: str) -> Path:
        places = [path / name for path in self.paths]
        return next(filter(os.path.exists, places), places[0]) if places[1:] else places[0]

    def keep_syntax(self, code: "Code") -> None:
        if not (path := self.syntax_file(code.digest)).exists():
            write_record(path, {"syntax": code.syntax})

    def recognised(self, code: "Code") -> "Code":
        """The code under the digest that it has here, if only comments and layout have changed."""
        syntax, digests = code.syntax, []
        for path in sorted(file for each in self.paths for file in each.glob("syntax/*.json")):
            with contextlib.suppress(Damaged, OSError):
                if syntax and read_record(path).get("syntax") == syntax:
                    digests.append(path.stem)
        is_renamed = digests and code.digest not in digests
        return dataclasses.replace(code, digest=digests[0]) if is_renamed else code

    def order(self) -> list[str]:
        """The cells' keys as the plans listed them."""
        if not is_batch(self.path):
            exists = os.path.lexists(self.path)
            cause = "not a batch folder: it has no batch.json" if exists else "no such folder"
            raise InputError(f"{self.path}: {cause}")
        with reading(self.index):
            return [str(key) for key in read_record(self.index)["cells"]]

    def cell_keys(self) -> list[str]:
        """The cells that are there, which after a merge may be more than `order` knows."""
        with contextlib.suppress(FileNotFoundError):
            return sorted(path.name for path in self.runs.iterdir() if path.is_dir())
        return []

    def read_cell(self, key: str) -> tuple[Cell, int]:
        """A cell, and its number of repetitions."""
        path = self.runs / key / CELL_FILE
        with reading(path):
            record = read_record(path)
            cell = Cell(**{name: _tuples(value) for name, value in record["cell"].items()})
            if cell.key != key:
                raise Damaged(f"{path}: the file was edited, or its folder was renamed")
            return cell, int(record["repetitions"])

    def write_cell(self, cell: Cell, repetitions: int, source: Source) -> None:
        fields = {
            n: v for n, v in dataclasses.asdict(cell).items() if v or n not in _OPTIONAL_FIELDS
        }
        record = {"cell": fields, "repetitions": repetitions}
        write_record(self.runs / cell.key / CELL_FILE, record, format=_oldest_format(cell, source))

    def content(self, cell: Cell) -> Source:
        if cell.source not in self._contents:
            path = self.source_file(cell)
            if not path.is_file():
                raise Damaged(f"{path}: the file is missing; it holds {cell.instance}")
            content = unpacked_source(path.read_bytes(), path)
            if source_digest(content) != cell.source:
                raise Damaged(f"{path}: the file does not hold {cell.instance}")
            self._contents[cell.source] = content
        return self._contents[cell.source]

    def instance(
        self, job: Job, fingerprint: str | None = None, codes: "Sequence[Code]" = ()
    ) -> Instance:
        """The run's instance, built anew, and checked against the fingerprint of its result."""
        instance = instance_of(job, self.content(job.cell), codes)
        check_fingerprint(job, instance, fingerprint)
        return instance


def _oldest_format(cell: Cell, source: Source) -> int:
    """Every command reads the cells, so it is these that keep an older release from misreading."""
    if cell.until is not None or source_format(source) == 4:
        return 4
    is_new_question = source_format(source) == 3 or not cell.question.keys().isdisjoint(_NEW_IN_3)
    if cell.name or cell.spelt_out or cell.options or is_new_question:
        return 3
    return 2 if cell.extras else 1


def _tuples(value: Any) -> Any:
    """JSON gives lists, and a cell must be hashable."""
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def check_fingerprint(job: Job, instance: Instance, fingerprint: str | None) -> None:
    if fingerprint not in (None, instance.fingerprint):
        raise InputError(
            f"{job.title}: the run saw the instance {fingerprint}, "
            f"but this Fractile builds {instance.fingerprint} from its source and seed"
        )

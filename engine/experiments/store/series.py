"""What a folder holds for one cell, read again only where it has changed."""

import contextlib
import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from .cell import Cell, Job
from .folder import CELL_FILE, CHECKPOINT, FAILURE, RESULT, Folder
from .records import Damaged, read_record, reading
from .results import Result, counted_result, read_result

# A folder's time stamp is coarse: a file can arrive after a look and leave the stamp as it was.
_SETTLING_SECONDS = 2.5

State = Literal["done", "running", "failed", "paused", "waiting"]


@dataclass(frozen=True, eq=False)
class Series:
    """A cell's repetitions. The mappings are by repetition, in rising order."""

    cell: Cell
    repetitions: int
    results: Mapping[int, Result]
    failures: Mapping[int, str]
    damaged: Mapping[int, str]
    """Results that cannot be read, each with a message. The batch does them again."""
    checkpoints: frozenset[int]

    def state(self, repetition: int) -> State:
        """The run's state by the files alone, which do not show that it is running."""
        if repetition in self.results:
            return "done"
        if repetition in self.damaged or repetition in self.failures:
            return "failed"
        return "paused" if repetition in self.checkpoints else "waiting"

    @property
    def jobs(self) -> list[Job]:
        return [Job(self.cell, repetition) for repetition in range(1, self.repetitions + 1)]


def on_shared_repetitions(series: Sequence[Series]) -> list[Series]:
    """The series of one table, with just the repetitions that all of them have finished.

    Repetitions differ in their instances, so means over different ones cannot be compared.
    A series without any result takes no part.
    """
    finished = [set(one.results) for one in series if one.results]
    shared = sorted(set.intersection(*finished)) if finished else []
    return [
        replace(one, results={number: one.results[number] for number in shared})
        if len(one.results) > len(shared)
        else one
        for one in series
    ]


def joined(one: Series, other: Series) -> Series:
    """The same cell in two folders. Where both have a run, the first one's counts."""
    found = {**other.results, **one.results}
    results = {number: found[number] for number in sorted(found) if number not in one.damaged}

    def unfinished(errors: Mapping[int, str]) -> dict[int, str]:
        return {number: errors[number] for number in sorted(errors.keys() - results.keys())}

    return Series(
        cell=one.cell,
        repetitions=max(one.repetitions, other.repetitions),
        results=results,
        failures=unfinished({**other.failures, **one.failures}),
        damaged=unfinished({**other.damaged, **one.damaged}),
        checkpoints=frozenset((one.checkpoints | other.checkpoints) - results.keys()),
    )


class SeriesReader:
    def __init__(self, folder: Folder, key: str, *, only_counts: bool = False) -> None:
        self._folder, self._key, self._only_counts = folder, key, only_counts
        self._path = folder.runs / key
        self._series: Series | None = None
        self._stamp = 0
        self._settled_at = 0.0
        self._is_settled = False

    def read(self) -> Series | None:
        """The same object while nothing has changed; None for a cell that is only being made."""
        now = time.monotonic()
        with contextlib.suppress(FileNotFoundError):
            stamp = self._path.stat().st_mtime_ns
            if stamp != self._stamp:
                self._stamp, self._settled_at = stamp, now + _SETTLING_SECONDS
            elif self._is_settled and not (self._series and self._series.damaged):
                return self._series
            self._is_settled = False
            series = self._scan()
            if not (series and self._series and vars(series) == vars(self._series)):
                self._series = series
            self._is_settled = now >= self._settled_at
        return self._series

    def _scan(self) -> Series | None:
        found: dict[str, set[int]] = {RESULT: set(), CHECKPOINT: set(), FAILURE: set()}
        names = os.listdir(self._path)  # noqa: PTH208 (names are enough, and far cheaper)
        for name in names:
            number, dot, kind = name.partition(".")
            if dot + kind in found and number.isdecimal() and number == str(int(number) or 1):
                found[dot + kind].add(int(number))
        if CELL_FILE not in names:
            if found[RESULT]:
                raise Damaged(f"{self._path / CELL_FILE}: the file is missing")
            return None
        cell, repetitions = self._folder.read_cell(self._key)
        known = self._series.results if self._series else {}
        results, damaged = {}, {}
        for repetition in sorted(found[RESULT]):
            try:
                results[repetition] = known.get(repetition) or self._result(Job(cell, repetition))
            except Damaged as error:
                damaged[repetition] = str(error)
        failed = sorted(found[FAILURE] - results.keys())
        return Series(
            cell=cell,
            repetitions=max([repetitions, *found[RESULT], *failed]),
            results=results,
            failures={repetition: self._failure(Job(cell, repetition)) for repetition in failed},
            damaged=damaged,
            checkpoints=frozenset(found[CHECKPOINT] - results.keys()),
        )

    def _result(self, job: Job) -> Result:
        path = f"{self._path}{os.sep}{job.repetition}{RESULT}"
        if self._only_counts:
            return counted_result(path)
        result = read_result(path)
        if result.seed != job.seed or len(result.costs) != len(job.cell.betas):
            raise Damaged(f"{path}: the file holds another run's result")
        return result

    def _failure(self, job: Job) -> str:
        path = self._folder.file(job, FAILURE)
        try:
            with reading(path):
                return str(read_record(path)["error"])
        except (Damaged, FileNotFoundError):
            return "the cause was not kept"

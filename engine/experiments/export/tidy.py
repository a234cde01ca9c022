"""Raw results, one for each run, in an order that only the runs themselves decide."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....instances.base.csv_writing import csv_text
from ..store.cell import Cell, Job, search_fields
from ..store.folder import RESULT, Folder
from ..store.labels import Labels, labels_of
from ..store.results import Details, Result, read_details, result_of
from ..store.series import Series

COLUMNS = (
    *("instance", "weights", "algorithm", "repetition", "seed", "beta", "cost"),
    *("feasible", "mean", "variance", "size", "evaluations", "peak_population"),
    *("problem", "k", "instance_seed", "fingerprint", "mutation", "mu", "max_population"),
)


class RawRun(NamedTuple):
    cell: Cell
    labels: Labels
    repetition: int
    instance_seed: int | None
    result: Result
    details: Callable[[], Details]


def runs_of_batch(folder: Folder, series: Sequence[Series]) -> list[RawRun]:
    labelled = zip(series, labels_of([one.cell for one in series]), strict=True)
    runs = []
    for one, labels in sorted(labelled, key=lambda pair: (*map(_natural, pair[1]), pair[1])):
        for repetition, result in one.results.items():
            job = Job(one.cell, repetition)
            details = functools.partial(_details, folder, job)
            runs.append(RawRun(one.cell, labels, repetition, job.instance_seed, result, details))
    return runs


def run_of_file(path: Path) -> tuple[RawRun, bool]:
    """A saved run as a batch of one, and whether it has used its budget."""
    from ...runs.saved import open_run

    run = open_run(path)
    instance, settings = run.instance, run.settings
    cell = Cell(
        instance=instance.name,
        weights=instance.weights,
        problem=instance.problem,
        k=instance.k,
        largest_component=False,
        instance_seed=None,
        source=instance.fingerprint,
        draws_weights=False,
        betas=settings.betas,
        **search_fields(settings),
    )
    result, details = result_of(run.snapshot)
    return RawRun(cell, labels_of([cell])[0], 1, None, result, lambda: details), run.finished


def tidy_csv(runs: Iterable[RawRun]) -> Iterator[str]:
    """A row for each run and β, in pieces. Times are left out, so that the bytes repeat."""
    yield csv_text([COLUMNS])
    for cell, labels, repetition, instance_seed, result, _ in runs:
        start = (*labels, repetition, result.seed)
        end = (result.evaluations, result.peak_population, cell.problem, cell.k, instance_seed)
        end += (result.fingerprint, cell.mutation, cell.mu, cell.max_population)
        columns = (cell.betas, result.costs, result.means, result.variances, result.sizes)
        yield csv_text(
            (*start, beta, cost, cost is not None, *sums, *end)
            for beta, cost, *sums in zip(*columns, strict=True)
        )


def _details(folder: Folder, job: Job) -> Details:
    return read_details(folder.file(job, RESULT))


def _natural(text: str) -> list[Any]:
    """Sorts trap-200 before trap-1000."""
    parts = re.split("([0-9]{1,18})", text)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]

"""Raw results, one for each run, in an order that only the runs themselves decide."""

import functools
import math
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ....instances import InputError
from ....instances.base.csv_writing import csv_text
from ...runs.trace import Sample, next_mark
from ..statistics.comparison import caveats
from ..statistics.overview import Overview, read_together
from ..store.cell import (
    OPTION,
    Cell,
    Job,
    check_named,
    code_for,
    instance_fields,
    score_columns,
    search_fields,
)
from ..store.folder import RESULT, Folder
from ..store.labels import Labels, extra_value, labels_of
from ..store.results import Details, Result, read_details, result_of
from ..store.series import Series

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...runs.run import Run
    from ...user_code.code import Code


COLUMNS = (
    *("instance", "weights", "algorithm", "repetition", "seed", "beta", "cost"),
    *("feasible", "mean", "variance", "size", "evaluations", "peak_population"),
    *("problem", "k", "instance_seed", "fingerprint", "mutation", "mu", "max_population"),
)
_BEFORE_SCORE = COLUMNS.index("beta")


class RawRun(NamedTuple):
    cell: Cell
    labels: Labels
    repetition: int
    instance_seed: int | None
    result: Result
    details: Callable[[], Details]
    start: "Callable[[], Run]"
    """Gives the run at evaluation 0, to end where it ended. It can be sent to a worker."""


def runs_of_batch(
    folder: Folder, series: Sequence[Series], codes: "Sequence[Code]" = ()
) -> list[RawRun]:
    codes = list(map(folder.recognised, codes))
    check_named(codes, [one.cell for one in series])
    paths = tuple(path.absolute() for path in folder.paths)
    labelled = zip(series, labels_of([one.cell for one in series]), strict=True)
    runs = []
    for one, labels in sorted(labelled, key=lambda pair: (*map(_natural, pair[1]), pair[1])):
        for repetition, result in one.results.items():
            job = Job(one.cell, repetition)
            details = functools.partial(_details, folder, job)
            start = functools.partial(_started, paths, job, result, codes)
            seed = job.instance_seed
            runs.append(RawRun(one.cell, labels, repetition, seed, result, details, start))
    return runs


def run_of_file(path: Path, codes: "Sequence[Code]" = ()) -> tuple[RawRun, bool]:
    """A saved run as a batch of one, and whether it has used its budget."""
    from ...runs.saved import open_run

    run = open_run(path)
    instance, settings = run.instance, run.settings
    fields, extras = instance_fields(instance)
    fields |= {"source": instance.fingerprint, "betas": settings.betas}
    cell = Cell(**fields, **search_fields(settings, **extras))
    check_named(codes, [cell])
    result, details = result_of(run.snapshot)
    start = functools.partial(_restarted, path.absolute(), cell, result.evaluations, codes)
    raw = RawRun(cell, labels_of([cell])[0], 1, cell.instance_seed, result, lambda: details, start)
    return raw, run.finished


class Results:
    """The runs of one or more batch folders, as `read_results` gives them."""

    def __init__(self, runs: Sequence[RawRun]) -> None:
        self._runs = runs

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return f"<Results of {len(self):,} runs>"

    def to_frame(self, *, trace: bool = False) -> "DataFrame":
        """A row for each run and β, as `fractile export` has. With `trace`, for each sample too."""
        try:
            from pandas import DataFrame
        except ModuleNotFoundError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error
        pieces = (_trace_rows if trace else _result_rows)(self._runs)
        titles, *rows = ([math.nan if v is None else v for v in r] for p in pieces for r in p)
        return DataFrame(rows, columns=titles)


def read_results(*folders: str | os.PathLike[str]) -> Results:
    """The finished runs of these batch folders, as one. It warns if runs are missing.

    >>> runs = read_results("results").to_frame()
    >>> runs.groupby("algorithm")["cost"].count().to_dict()
    {'convex-gsemo': 2, 'gsemo': 2}
    """
    if not folders:
        raise InputError('read_results needs a batch folder, as in read_results("results")')
    folder, view = read_together([Overview(Path(each)) for each in folders])
    for note in caveats(view.series):
        warnings.warn(note, stacklevel=2)
    return Results(runs_of_batch(folder, view.series))


def tidy_csv(runs: Sequence[RawRun], *, trace: bool = False) -> Iterator[str]:
    """The text of `fractile export`, in pieces."""
    return map(csv_text, (_trace_rows if trace else _result_rows)(runs))


def _trace_rows(runs: Sequence[RawRun]) -> Iterator[Iterable[Sequence[Any]]]:
    """The titles, and then for each run a row for each β and sample."""
    scores = score_columns(run.cell for run in runs)
    titles = (*COLUMNS[:_BEFORE_SCORE], *scores, "evaluations", "population_size", "cost")
    recorded = _recorded_titles(runs, titles)
    yield [(*titles, *recorded.values())]
    for run in runs:
        start, samples = (*run.labels, run.repetition, run.result.seed), _unfolded(run.details())
        yield [
            (
                *start,
                *score,
                one.evaluations,
                one.population_size,
                _finite(one.costs[level]),
                *map(one.recorded.get, recorded),
            )
            for level, score in enumerate(_scores(run.cell, scores))
            for one in samples
        ]


def _recorded_titles(runs: Sequence[RawRun], others: Sequence[str]) -> dict[str, str]:
    """A column's title for each recorded name. It gets a prefix if another column has the name."""
    titles = {name: name for run in runs for name in run.result.recorded or ()}
    for name in [name for name in titles if name in others]:
        taken = {*others, *titles.values()}
        while titles[name] in taken:
            titles[name] = f"recorded_{titles[name]}"
    return titles


def _scores(cell: Cell, titles: Sequence[str]) -> list[list[Any]]:
    return [list(map(cell.score_fields(beta).get, titles)) for beta in cell.betas]


def _unfolded(details: Details) -> list[Sample]:
    """The trace with the repeated samples that a result leaves out, so that runs line up."""
    samples = list(details.trace[:1])
    for sample in details.trace[1:]:
        while (mark := next_mark(samples[-1].evaluations)) < sample.evaluations:
            last = samples[-1]
            samples.append(last._replace(evaluations=mark).with_recorded(last.recorded))
        samples.append(sample)
    return samples


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _result_rows(runs: Sequence[RawRun]) -> Iterator[Iterable[Sequence[Any]]]:
    """The titles, then a row for each run and β. Seconds are left out, so that the bytes repeat.

    After `COLUMNS` come those that only some batches need, each if one of the runs does.
    """
    names = {name for run in runs for name, _ in (*run.cell.extras, *run.cell.spelt_out)}
    extras = sorted(names - {"until_optimal", *COLUMNS})
    outcomes = ["constraint"] * any(run.result.constraint for run in runs)
    outcomes += sorted({run.cell.goal_field for run in runs if run.cell.has_goal})
    extras += ["algorithm"] * any(run.cell.name for run in runs)
    held_out = ["held_out"] * any(run.result.held_out for run in runs)
    other = ["other_objective"] * any(len(run.cell.objectives) > 1 for run in runs)
    scores = score_columns(run.cell for run in runs)
    usual = (*COLUMNS[:_BEFORE_SCORE], *scores, *COLUMNS[_BEFORE_SCORE + 1 :])
    taken = {*COLUMNS, *scores, *outcomes, *held_out, *other, *(n.rstrip("_") for n in extras)}
    titles = *usual, *(_title(name, taken) for name in extras), *outcomes, *held_out, *other
    recorded = _recorded_titles(runs, titles)
    yield [(*titles, *recorded.values())]
    for cell, labels, repetition, instance_seed, result, *_ in runs:
        start = (*labels, repetition, result.seed)
        end = (result.evaluations, result.peak_population, cell.problem, cell.k, instance_seed)
        end += (result.fingerprint, cell.mutation, cell.mu, cell.max_population)
        end += tuple(extra_value(cell, name) for name in extras)
        end += tuple(getattr(result, name) for name in outcomes)
        blank = [None] * len(cell.betas)
        # A function's result has its two values where sums have their mean and their variance.
        sums = (blank, blank) if cell.objectives else (result.means, result.variances)
        others = [result.variances[0], result.means[1]] if len(cell.objectives) > 1 else blank
        further = [result.held_out or blank] * len(held_out) + [others] * len(other)
        columns = _scores(cell, scores), result.costs, *sums, result.sizes, *further
        last = list(map((result.recorded or {}).get, recorded))
        yield [
            (*start, *score, cost, cost is not None, mean, variance, size, *end, *rest, *last)
            for score, cost, mean, variance, size, *rest in zip(*columns, strict=True)
        ]


def _title(extra: str, taken: set[str]) -> str:
    if extra == "algorithm":
        # The column of that name has the plan's name for it.
        return "base_algorithm"
    if not extra.startswith(OPTION):
        return extra.rstrip("_")
    option = extra.removeprefix(OPTION)
    return f"option_{option}" if option in taken else option


def _details(folder: Folder, job: Job) -> Details:
    return read_details(folder.file(job, RESULT), job.cell.senses)


_folder = functools.lru_cache(maxsize=1)(Folder)


def _started(paths: tuple[Path, ...], job: Job, result: Result, codes: "Sequence[Code]") -> "Run":
    instance = _folder(*paths).instance(job, result.fingerprint, codes)
    return job.start(instance, result.evaluations, code_for(job.cell, codes))


def _restarted(path: Path, cell: Cell, evaluations: int, codes: "Sequence[Code]") -> "Run":
    from ...runs.saved import open_run

    makers = (code.reference for code in codes if cell.code and code.made(*cell.code))
    run = open_run(path, code=code_for(cell, codes), instance=next(makers, None))
    run.require_code()
    run.end_at(evaluations)
    run.restart()
    return run


def _natural(text: str) -> list[Any]:
    """Sorts trap-200 before trap-1000."""
    parts = re.split("([0-9]{1,18})", text)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]

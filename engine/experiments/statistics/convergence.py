"""How a cell's runs converge: the quartiles of their costs at each sampled evaluation."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.costs.sense import Sense
from ..store.cell import Job
from ..store.folder import RESULT, Folder
from ..store.results import read_details
from ..store.series import Series, on_shared_repetitions
from .comparison import BoundMap, has_bounds

References = Mapping[int, float]
"""The value from which gaps are measured, by repetition."""


class Band(NamedTuple):
    """The quartiles of a cell's costs. A run that is not yet feasible counts as infinitely bad."""

    evaluations: NDArray[np.int64]
    low: NDArray[np.float64]
    median: NDArray[np.float64]
    high: NDArray[np.float64]


class Convergence:
    """Keeps the traces of the cells last asked for, so that only new results are read."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._traces: dict[Job, tuple[NDArray[np.int64], NDArray[np.float64]]] = {}

    def bands(
        self, series: Sequence[Series], beta: float, references: References | None = None
    ) -> list[Band]:
        """The bands of one table, on its shared repetitions; with `references`, of the gaps."""
        cells = {one.cell.key for one in series}
        known = list(self._traces.items())
        self._traces = {job: trace for job, trace in known if job.cell.key in cells}
        return [self._band(one, beta, references) for one in on_shared_repetitions(series)]

    def _band(self, series: Series, beta: float, references: References | None) -> Band:
        """The band from evaluation 1 to the first end of a run that did not reach its goal."""
        traces = [self._trace(Job(series.cell, repetition)) for repetition in series.results]
        if not traces:
            return Band(np.empty(0, np.int64), *np.empty((3, 0)))
        results, level = series.results.values(), series.cell.betas.index(beta)
        longest = max(result.evaluations for result in results)
        end = min((r.evaluations for r in results if r.goal_at is None), default=longest)
        marks = np.unique(np.concatenate([[1], *(sampled for sampled, _ in traces)]))
        marks = marks[(marks >= 1) & (marks <= max(end, 1))]
        curves = [costs[sampled.searchsorted(marks, "right"), level] for sampled, costs in traces]
        if references:
            sense, numbered = series.cell.senses[level], zip(series.results, curves, strict=True)
            curves = [_gaps(curve, references[number], sense) for number, curve in numbered]
        return Band(marks, *quartiles(np.sort(curves, 0)))

    def _trace(self, job: Job) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The sampled evaluations, and the costs: a row for before the first, and one for each."""
        if (found := self._traces.get(job)) is None:
            senses = job.cell.senses
            trace = read_details(self._folder.file(job, RESULT), senses).trace
            # A Python algorithm has no population until its first yield.
            costs = [[sense.worst for sense in senses], *(sample.costs for sample in trace)]
            sampled = np.array([sample.evaluations for sample in trace], np.int64)
            self._traces[job] = found = sampled, np.array(costs, np.float64)
        return found


def references_of(series: Sequence[Series], level: int, bounds: BoundMap | None) -> References:
    """The solver's bound for each repetition, or else the best result on its instance."""
    cell, sense = series[0].cell, series[0].cell.senses[level]
    runs = [pair for one in series for pair in one.results.items()]
    if bounds is not None and has_bounds(series, bounds):
        beta = cell.betas[level]
        return {n: bounds[cell.optimum_key(run.fingerprint), beta].cost for n, run in runs}
    found: dict[str, list[float]] = {run.fingerprint: [] for _, run in runs}
    for _, run in runs:
        found[run.fingerprint] += [cost] if (cost := run.costs[level]) is not None else []
    best = {fingerprint: sense.best(costs) for fingerprint, costs in found.items()}
    return {number: best[run.fingerprint] for number, run in runs}


def quartiles(ranked: NDArray[np.float64]) -> list[Any]:
    """The three quartiles of values that are sorted along their first axis; NaN without any."""
    return [_quantile(ranked, share) if len(ranked) else np.nan for share in (0.25, 0.5, 0.75)]


def _gaps(values: NDArray[np.float64], reference: float, sense: Sense) -> NDArray[np.float64]:
    return np.array([sense.gap(value, reference) for value in values.tolist()])


def _quantile(ranked: NDArray[np.float64], share: float) -> NDArray[np.float64]:
    """The quantile as numpy defines it. numpy's own gives NaN beside an infinity."""
    place = share * (len(ranked) - 1)
    below, part = int(place), place % 1
    return (1 - part) * ranked[below] + part * ranked[below + 1] if part else ranked[below]

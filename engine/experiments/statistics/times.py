"""Times to the optimum. A run that never got there has none, so it enters no mean."""

import math
import statistics
from typing import NamedTuple

from ..store.series import Series
from .comparison import Table, spread
from .ranking import pairwise_tests


class Times(NamedTuple):
    """Of one cell's runs, in evaluations."""

    runs: int
    unfinished: int
    """Runs whose budget ended first."""
    mean: float | None = None
    """None unless every run got there."""
    std: float | None = None
    mean_at_least: float | None = None
    """Where some did not: the mean if each had got there just as its budget ended."""
    median: float | None = None
    """None where the unfinished runs could still move it."""


def times_of(series: Series) -> Times:
    results = series.results.values()
    reached = [result.optimal_at for result in results if result.optimal_at is not None]
    ends = [result.evaluations for result in results if result.optimal_at is None]
    if not (least := spread(reached + ends)):
        return Times(0, 0)
    median = statistics.median(reached + ends)
    if not ends:
        return Times(len(results), 0, *least, median=median)
    is_settled = median == statistics.median(reached + [math.inf] * len(ends))
    return Times(len(results), len(ends), None, None, least.mean, median if is_settled else None)


def is_timed(table: Table) -> bool:
    return any(one.cell.until_optimal for one in table.series)


def time_tests(table: Table, *, corrected: bool) -> dict[tuple[int, int], float]:
    return pairwise_tests(time_samples(table), corrected=corrected)


def time_samples(table: Table) -> list[list[float]]:
    """Runs that never got there rank last, as do all that took longer than their budget."""
    timed = [one.results.values() if one.cell.until_optimal else () for one in table.series]
    ends = (
        result.evaluations for results in timed for result in results if result.optimal_at is None
    )
    horizon = min(ends, default=math.inf)
    return [
        [math.inf if (at := r.optimal_at) is None or at > horizon else at for r in results]
        for results in timed
    ]

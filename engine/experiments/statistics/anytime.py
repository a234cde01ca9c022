"""How soon runs come within a target gap: hitting times, their ERT, and their ECDF."""

import bisect
import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.costs.sense import Sense
from ..store.improvements import Improvements
from .comparison import BoundMap, Table
from .convergence import references_of

DEFAULT_TARGETS = (0.1, 0.05, 0.01, 0.001, 0.0)


class Hits(NamedTuple):
    """One algorithm's runs against one target."""

    target: float
    times: list[int | None]
    """For each run, the first evaluation with a gap of at most the target; None if it had none."""
    spent: int
    """All the evaluations that the runs made until the target, or until their end."""

    @property
    def reached(self) -> list[int]:
        return [time for time in self.times if time is not None]

    @property
    def ert(self) -> float | None:
        """The expected running time, if a run that misses is started again; None without a hit."""
        return self.spent / len(self.reached) if self.reached else None

    @property
    def median(self) -> float | None:
        """The median hitting time; None unless more than half of the runs hit."""
        times = [math.inf if time is None else time for time in self.times]
        return statistics.median(times) if 2 * len(self.reached) > len(times) else None


class Ecdf(NamedTuple):
    """The share of all pairs of a run and a target that are hit, from each of these evaluations."""

    evaluations: NDArray[np.int64]
    shares: NDArray[np.float64]
    area: float | None
    """The mean share over a logarithmic axis of evaluations, from 1 to the horizon, if any ran."""


class Anytime(NamedTuple):
    hits: dict[tuple[int, int], list[Hits]]
    """The hits on each target, by the index of a table's row and that of an algorithm."""
    horizon: int
    """The length of the table's longest run."""

    def ecdf(self, algorithm: int, rows: Iterable[int]) -> Ecdf:
        every = [hits for row in rows for hits in self.hits[row, algorithm]]
        pairs = sum(len(hits.times) for hits in every)
        times = np.array([max(time, 1) for hits in every for time in hits.reached], np.int64)
        marks = np.unique(np.append(times, [1, self.horizon]))
        shares = np.sort(times).searchsorted(marks, "right") / max(pairs, 1)
        widths = np.diff(np.log(marks))
        area = shares[:-1] @ widths / widths.sum() if len(widths) else shares[0]
        return Ecdf(marks, shares, float(area) if pairs else None)


def anytime_of(
    table: Table,
    bounds: BoundMap,
    targets: Sequence[float],
    improvements: Iterable[Sequence[Improvements]],
) -> Anytime:
    """`improvements` has those of each run, by algorithm and repetition. Just so many are taken."""
    levels = list(map(table.level, range(len(table.rows))))
    references = {level: references_of(table.series, level, bounds) for level in levels}
    hits, following = {}, iter(improvements)
    for algorithm, series in enumerate(table.series):
        runs = {number: next(following) for number in series.results}
        ends = [result.evaluations for result in series.results.values()]
        for row, level in enumerate(levels):
            sense, hits[row, algorithm] = table.cell.senses[level], []
            for target in targets:
                times = [
                    hitting_time(found[level], references[level][number], sense, target)
                    for number, found in runs.items()
                ]
                spent = (end if at is None else at for at, end in zip(times, ends, strict=True))
                hits[row, algorithm].append(Hits(target, times, sum(spent)))
    ends = (result.evaluations for one in table.series for result in one.results.values())
    return Anytime(hits, max([1, *ends]))


def hitting_time(found: Improvements, bound: float, sense: Sense, target: float) -> int | None:
    first = bisect.bisect_left(
        found["value"], True, key=lambda value: sense.gap(float(value), bound) <= target
    )
    return int(found["evaluation"][first]) if first < len(found) else None

"""Times to the optimum or to a condition, and how they grow with the size within each family.

A run that never got there has no time, so it enters no mean.
"""

import itertools
import math
import re
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..store.cell import QUESTION_EXTRAS, SETTING_FIELDS, Cell
from ..store.labels import algorithm_name, labelled
from ..store.series import Series
from .comparison import Table, spread
from .ranking import Duel, duels_of, pairwise_tests

CONFIDENCE = 0.95
_RESAMPLES = 2000
_NUMBER = re.compile("[0-9]+")
_OF_QUESTION = ("weights", "problem", "risk", "maximise", "hull", "until")
_NEVER_BY_SIZE = (*_OF_QUESTION, "algorithm", "mutation")
_NO_SETTINGS = ("instance", "source", "draws_weights", "until_optimal", *_NEVER_BY_SIZE)


class Times(NamedTuple):
    """The times of one cell's runs, in evaluations."""

    runs: int
    unfinished: int
    """Runs whose budget ended first."""
    mean: float | None = None
    """The mean time; None unless every run got there."""
    std: float | None = None
    mean_at_least: float | None = None
    """The mean if each unfinished run had got there as its budget ended; None if there is none."""
    median: float | None = None
    """The median time; None where the unfinished runs could still move it."""


class SizedSeries(NamedTuple):
    series: Series
    size: float
    """The number of elements; their mean, should the repetitions differ."""
    times: Times

    @property
    def is_fitted(self) -> bool:
        """Whether the series has a mean time, and that has a logarithm."""
        return bool(self.times.mean)


class Growth(NamedTuple):
    """One algorithm on one family."""

    family: str
    algorithm: str
    points: tuple[SizedSeries, ...]
    """The series, by rising size."""
    exponent: float | None
    """The least-squares slope of log mean time on log size. It needs two fitted sizes."""
    low: float | None
    """`low` and `high` are the exponent's bootstrap interval, which needs two runs at each size."""
    high: float | None

    @property
    def cell(self) -> Cell:
        return self.points[0].series.cell

    @property
    def question(self) -> tuple[Any, ...]:
        """What is asked. Growths that agree in this belong in one table and one plot."""
        return self.family, *(getattr(self.cell, name) for name in _OF_QUESTION)


def times_of(series: Series) -> Times:
    results = series.results.values()
    reached = [result.goal_at for result in results if result.goal_at is not None]
    ends = [result.evaluations for result in results if result.goal_at is None]
    if not (least := spread(reached + ends)):
        return Times(0, 0)
    median = statistics.median(reached + ends)
    if not ends:
        return Times(len(results), 0, *least, median=median)
    is_settled = median == statistics.median(reached + [math.inf] * len(ends))
    return Times(len(results), len(ends), None, None, least.mean, median if is_settled else None)


def is_timed(table: Table) -> bool:
    return any(one.cell.has_goal for one in table.series)


def time_tests(table: Table, *, corrected: bool) -> dict[tuple[int, int], float]:
    return pairwise_tests(time_samples(table), corrected=corrected, paired=table.is_paired)


def time_duels(table: Table) -> dict[tuple[int, int], Duel]:
    return duels_of(time_samples(table)) if table.is_paired else {}


def time_samples(table: Table) -> list[list[float]]:
    """Runs that never got there rank last, as do all that took longer than their budget."""
    timed = [one.results.values() if one.cell.has_goal else () for one in table.series]
    ends = (result.evaluations for results in timed for result in results if result.goal_at is None)
    horizon = min(ends, default=math.inf)
    return [
        [math.inf if (at := r.goal_at) is None or at > horizon else at for r in results]
        for results in timed
    ]


def scaling(series: Sequence[Series]) -> list[Growth]:
    """Each algorithm's growth on each family: instances whose names differ only in numbers."""
    families: dict[tuple[Any, ...], list[SizedSeries]] = {}
    for one in series:
        if one.cell.has_goal and one.results:
            key = _NUMBER.sub("N", one.cell.instance), *map(one.cell.values.get, _NEVER_BY_SIZE)
            key += (one.cell.name,)
            size = statistics.mean(result.dimension for result in one.results.values())
            families.setdefault(key, []).append(SizedSeries(one, size, times_of(one)))
    has_mutations = len({one.cell.mutation for one in series}) > 1
    growths = []
    for points in families.values():
        axes = _axes(points) + ["mutation"] * has_mutations
        curves: dict[tuple[Any, ...], list[SizedSeries]] = {}
        for point in sorted(points, key=lambda point: point.size):
            curves.setdefault(tuple(map(_facets(point).get, axes)), []).append(point)
        growths += [_growth(curve, axes) for curve in curves.values()]
    return growths


def slope(sizes: ArrayLike, times: ArrayLike) -> Any:
    """The least-squares slope of log time on log size; an array for rows of times."""
    centred = np.log(sizes) - np.log(sizes).mean()
    return centred @ np.log(times) / (centred @ centred)


def _facets(point: SizedSeries) -> dict[str | int, Any]:
    """The settings by name, and the numbers in the instance's name by their place."""
    cell = point.series.cell
    return {**cell.values, **dict(enumerate(_NUMBER.findall(cell.instance)))}


def _axes(points: list[SizedSeries]) -> list[str | int]:
    """What differs between cells of one size, which splits curves. The rest may follow the size."""
    axes: dict[str | int, None] = {}
    for one, other in itertools.combinations(points, 2):
        if one.size == other.size:
            ours, theirs = _facets(one), _facets(other)
            axes |= {name: None for name in ours | theirs if ours.get(name) != theirs.get(name)}
    return [name for name in axes if name not in _NO_SETTINGS]


def _growth(points: list[SizedSeries], axes: list[str | int]) -> Growth:
    cell = points[0].series.cell
    settings = [name for name in axes if isinstance(name, str)]
    of_instance = [name for name in settings if name in (*SETTING_FIELDS, *QUESTION_EXTRAS)]
    family = labelled(_family([point.series.cell.instance for point in points]), cell, of_instance)
    of_search = [name for name in settings if name not in of_instance]
    algorithm = labelled(algorithm_name(cell), cell, of_search)
    return Growth(family, algorithm, tuple(points), *_fit([p for p in points if p.is_fitted]))


def _family(names: list[str]) -> str:
    """`c-fatN-1` for `c-fat200-1` and `c-fat500-1`."""
    places = zip(*map(_NUMBER.findall, names), strict=False)
    letters = iter("NM")
    numbers = (found[0] if len(set(found)) == 1 else next(letters, "N") for found in places)
    return _NUMBER.sub(lambda _: next(numbers, "N"), names[0])


def _fit(points: list[SizedSeries]) -> tuple[float | None, float | None, float | None]:
    sizes = [point.size for point in points]
    if len(set(sizes)) < 2:
        return None, None, None
    exponent = float(slope(sizes, [point.times.mean or 0 for point in points]))
    if any(point.times.runs < 2 for point in points):
        return exponent, None, None
    chance = np.random.default_rng(0)
    means = []
    for point in points:
        times = np.array([result.goal_at for result in point.series.results.values()], float)
        drawn = chance.choice(times, (_RESAMPLES, len(times))).mean(axis=1)
        # A resample of runs that all began at the optimum would have no logarithm.
        means.append(np.maximum(drawn, 1 / len(times)))
    low, high = np.quantile(slope(sizes, means), [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return exponent, float(low), float(high)

"""A table's algorithms ranked by each measure: the cost at each β, the hypervolume and the time."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances import InputError
from ..store.cell import Job
from ..store.folder import RESULT, Folder
from ..store.results import Points, read_details, undominated
from ..store.series import Series
from .comparison import Spread, Table, samples_at, spread
from .ranking import Ranking, ranking
from .times import is_timed, time_samples

REFERENCE = 1.1
# So that rounding errors do not tell equal areas apart in a test of ranks.
_DECIMALS = 12


class Extras(NamedTuple):
    """What a report is asked for beyond its usual tables."""

    compact: bool = False
    effect_size: bool = False
    hypervolume: bool = False


class Hypervolumes(NamedTuple):
    shares: list[Spread | None]
    """The spread of each algorithm's shares."""
    ranking: Ranking


class Standings(NamedTuple):
    """A table's rankings. Each is there only if it was asked for."""

    costs: dict[float, Ranking]
    """The ranking by cost at each β."""
    times: Ranking | None
    hypervolumes: Hypervolumes | None


def standings_of(folder: Folder, table: Table, extras: Extras) -> Standings:
    costs, times, hypervolumes = {}, None, None
    rank = functools.partial(ranking, paired=table.is_paired)
    if extras.compact or extras.effect_size:
        levels = {row.beta: table.level(index) for index, row in enumerate(table.rows)}
        costs = {beta: rank(samples_at(table.series, level)) for beta, level in levels.items()}
        times = rank(time_samples(table)) if is_timed(table) else None
    if extras.hypervolume:
        shares = hypervolume_shares(folder, table.series)
        ranked = rank([[-share for share in sample] for sample in shares])
        hypervolumes = Hypervolumes(list(map(spread, shares)), ranked)
    return Standings(costs, times, hypervolumes)


def hypervolume_shares(folder: Folder, series: Sequence[Series]) -> list[list[float]]:
    """Each run's final hypervolume as a share of that of all runs' joint front, for each series.

    Only runs that saw the same instance have a joint front. Means and variances are scaled so that
    those runs' points span the unit square, and the reference point lies a tenth beyond its far
    corner. A run that found nothing feasible has 0.
    """
    by_instance: dict[str, dict[Job, Points]] = defaultdict(dict)
    for one in series:
        for repetition, result in one.results.items():
            job = Job(one.cell, repetition)
            by_instance[result.fingerprint][job] = _front(folder, job)
    shares: dict[Job, float] = {}
    for fronts in by_instance.values():
        shares |= zip(fronts, shares_of(list(fronts.values())), strict=True)
    return [[shares[Job(one.cell, repetition)] for repetition in one.results] for one in series]


def shares_of(fronts: Sequence[Points]) -> list[float]:
    """Each front's share of the joint hypervolume. Both coordinates are minimised."""
    joint = np.concatenate(fronts)
    if not len(joint):
        return [0.0] * len(fronts)
    least, span = joint.min(axis=0), np.ptp(joint, axis=0)
    whole, *parts = (_area((each - least) / np.where(span, span, 1)) for each in (joint, *fronts))
    return [round(part / whole, _DECIMALS) for part in parts]


def _area(points: NDArray[np.float64]) -> float:
    means, variances = undominated(points).T
    return float(np.sum(np.diff(means, append=REFERENCE) * (REFERENCE - variances)))


def _front(folder: Folder, job: Job) -> Points:
    path = folder.file(job, RESULT)
    if (front := read_details(path).front) is None:
        raise InputError(
            f"{path} is from a release that kept no final populations, so it has no hypervolume; "
            "run the plan again into a new folder"
        )
    signs = [sense.sign for sense in job.cell.senses[: len(job.cell.objectives) or 1]]
    return np.array(front, np.float64).reshape(-1, 2) * (*signs, 1)[:2]

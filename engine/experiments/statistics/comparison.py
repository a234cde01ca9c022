"""The statistics of a batch: for each instance and weights, the algorithms side by side."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ....instances.base.errors import counted
from ....instances.base.spelling import setting
from ....instances.model.kinds import CUSTOM
from ...model.costs.sense import Sense
from ..store.cell import Cell, Job
from ..store.labels import Labels, labels_of
from ..store.series import Series, on_shared_repetitions
from .ranking import Duel, duels_of, pairwise_tests

_MOST_LISTED = 5
_ROUNDING = 1e-9


class Bound(NamedTuple):
    """No solution is better than this. Where `proven`, it is the optimum itself."""

    cost: float
    proven: bool


BoundMap = Mapping[tuple[str, float], Bound]
"""The bound on each optimum, by `Cell.optimum_key` and β."""
Group = list[tuple[Series, Labels]]
"""The cells that answer one question, and so share a table."""


class Spread(NamedTuple):
    mean: float
    deviation: float | None
    """The sample standard deviation; None for a single value."""


class Summary(NamedTuple):
    """One algorithm at one β."""

    runs: int
    infeasible: int
    """Runs that found nothing feasible. They are in no mean, and rank last in the tests."""
    cost: Spread | None
    is_best: bool = False
    """Whether it has the least share of infeasible runs, and among those the best mean."""
    gap: float | None = None
    """The mean share by which a run is worse than its own instance's optimum."""
    gap_proven: bool = False
    """Whether the gap is to the optimum. If it is to a bound, the true gap is at most that."""
    held_out: float | None = None
    """The mean share of the occasions kept out of the fit in which a run's cost held."""


class Row(NamedTuple):
    beta: float
    scores: tuple[Summary, ...]
    p_values: dict[tuple[int, int], float]
    """The p-value for each pair of indices into the algorithms, once both have a run."""
    optimum: Bound | None = None
    """The mean optimum of the instances that were run."""
    duels: Mapping[tuple[int, int], Duel] = {}
    """The duel for each two algorithms that have runs, if the tests are paired."""


@dataclass(frozen=True)
class Table:
    """The algorithms on one question. Each tuple but `rows` has an entry for each algorithm."""

    instance: str
    weights: str
    algorithms: tuple[str, ...]
    series: tuple[Series, ...]
    """The series, with only the repetitions that all of them have finished."""
    peak_populations: tuple[Spread | None, ...]
    rows: tuple[Row, ...]
    left_out: int = 0
    """The number of finished runs whose repetition another algorithm has not finished."""
    is_paired: bool = False
    """Whether the tests compare the algorithms repetition by repetition."""

    @property
    def shared(self) -> int:
        """The number of repetitions that are compared."""
        return max(len(one.results) for one in self.series)

    @property
    def has_several_instances(self) -> bool:
        return any(len({r.fingerprint for r in one.results.values()}) > 1 for one in self.series)

    @property
    def cell(self) -> Cell:
        """One of the cells, which all ask the same question."""
        return self.series[0].cell

    @property
    def has_held_out(self) -> bool:
        return any(score.held_out is not None for row in self.rows for score in row.scores)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return list(itertools.combinations(range(len(self.algorithms)), 2))

    def level(self, row: int) -> int:
        """The place of a row's β in the lists of a result. A report may leave rows out."""
        return self.cell.betas.index(self.rows[row].beta)


def compare(
    series: Sequence[Series],
    *,
    labels: Sequence[Labels] = (),
    corrected: bool = False,
    paired: bool = False,
    bounds: BoundMap | None = None,
) -> tuple[Table, ...]:
    """A table for each question. With `corrected`, each row's tests get Holm's correction."""
    groups = grouped(series, labels or labels_of([one.cell for one in series]))
    return tuple(_table(group, corrected, paired, bounds) for group in groups)


def fairness_notes(tables: Sequence[Table]) -> list[str]:
    """How many repetitions are compared, for each table that had to leave runs out."""
    cut = [table for table in tables if table.left_out]
    places = [
        f"{table.shared:,} of {max(one.repetitions for one in table.series):,} on "
        + table.instance
        + f" ({table.weights} weights)" * (not table.cell.objectives)
        for table in cut[:_MOST_LISTED]
    ]
    places += [f"and so on in {len(cut) - len(places):,} more"] * (len(cut) > len(places))
    left_out = counted(sum(table.left_out for table in cut), "finished run")
    return [
        "Only the repetitions that all compared algorithms finished count: "
        f"{', '.join(places)}. That leaves out {left_out}; {setting('only')} chooses algorithms."
    ] * bool(cut)


def caveats(series: Sequence[Series], bounds: BoundMap | None = None) -> list[str]:
    """What a reader of a batch's figures must be told, since no table would show it."""
    notes = []
    total = sum(one.repetitions for one in series)
    done = sum(len(one.results) for one in series)
    if done < total:
        notes.append(f"The batch is not complete: {done:,} of {total:,} runs have a result.")
    lost = [
        f"{Job(one.cell, repetition).title} failed: {error}"
        for one in series
        for repetition, error in one.failures.items()
    ]
    lost += [f"{error}; the batch redoes it" for one in series for error in one.damaged.values()]
    notes += [f"{line}." for line in lost[:_MOST_LISTED]]
    if len(lost) > _MOST_LISTED:
        notes.append(f"Failed or damaged besides these: {len(lost) - _MOST_LISTED:,}.")
    notes += warnings_of_runs(series)
    versions = sorted({result.fractile for one in series for result in one.results.values()})
    if len(versions) > 1:
        notes.append(f"The runs come from several versions of Fractile: {', '.join(versions)}.")
    if bounds and (beyond := _beyond_bounds(series, bounds)):
        job, sense = beyond[0], beyond[0].cell.sense
        how = f"{sense.verb} {sense.either('less', 'more')} than its {sense.bound_side} bound"
        how = "beats the optimum that its code states" if job.cell.objectives else how
        notes.append(f"{job.title} {how}, so the gaps are wrong.")
    coded = [one for one in series if one.cell.problem == CUSTOM]
    unknown = (s.cell.instance for s in coded if bounds is not None and not has_bounds([s], bounds))
    if names := ", ".join(dict.fromkeys(unknown)):
        notes.append(
            f"No optimum is known for {names}. Targets and figures measure from the best result "
            "of any run there, and tables have no gap."
        )
    return notes


def warnings_of_runs(series: Sequence[Series]) -> list[str]:
    """For each algorithm, the first warning of each kind, with the number of runs that have one."""
    alike: dict[str, list[str]] = {}
    for result in (result for one in series for result in one.results.values()):
        for text in result.warnings or ():
            alike.setdefault(text.partition(" evaluation ")[0], []).append(text)
    return [f"{texts[0]} ({counted(len(texts), 'run')})." for texts in alike.values()]


def has_bounds(series: Sequence[Series], bounds: BoundMap) -> bool:
    """False for a user's code that states no optimum, since no solver takes it."""
    return all(
        (one.cell.optimum_key(result.fingerprint), one.cell.betas[0]) in bounds
        for one in series
        for result in itertools.islice(one.results.values(), 1)
    )


def grouped(series: Sequence[Series], labels: Sequence[Labels]) -> list[Group]:
    groups: dict[tuple[Any, ...], Group] = {}
    for one, its_labels in zip(series, labels, strict=True):
        groups.setdefault((one.cell.setting, one.cell.betas), []).append((one, its_labels))
    return list(groups.values())


def scores_at(series: Sequence[Series], level: int) -> list[Summary]:
    """The scores of one group's series, at the β of this index, on their shared repetitions."""
    scores = [_score(one, level) for one in on_shared_repetitions(series)]
    return _marked(scores, series[0].cell.senses[level])


def samples_at(series: Sequence[Series], level: int) -> list[list[float]]:
    """What the tests rank: less is better, and a run that found nothing feasible is last."""
    sense = series[0].cell.senses[level]
    costs = ([result.costs[level] for result in one.results.values()] for one in series)
    return [[math.inf if cost is None else sense.signed(cost) for cost in one] for one in costs]


def spread(values: Sequence[float]) -> Spread | None:
    if not values:
        return None
    # From the least value, so that equal values have exactly that mean and no deviation.
    least = min(values)
    excess = math.fsum([value - least for value in values]) / len(values)
    if len(values) == 1:
        return Spread(least, None)
    distance = math.hypot(*[value - least - excess for value in values])
    return Spread(least + excess, distance / math.sqrt(len(values) - 1))


def _table(group: Group, corrected: bool, paired: bool, bounds: BoundMap | None) -> Table:
    series = tuple(on_shared_repetitions([one for one, _ in group]))
    peaks = ([result.peak_population for result in one.results.values()] for one in series)
    levels = range(len(series[0].cell.betas))
    return Table(
        instance=group[0][1].instance,
        weights=group[0][1].weights,
        algorithms=tuple(labels.algorithm for _, labels in group),
        series=series,
        peak_populations=tuple(map(spread, peaks)),
        rows=tuple(_row(series, level, corrected, paired, bounds) for level in levels),
        left_out=sum(len(one.results) for one, _ in group) - sum(len(s.results) for s in series),
        is_paired=paired,
    )


def _row(
    series: Sequence[Series], level: int, corrected: bool, paired: bool, bounds: BoundMap | None
) -> Row:
    scores = scores_at(series, level)
    bounds = bounds if bounds is not None and has_bounds(series, bounds) else None
    if bounds is not None:
        scores = [_with_gap(*pair, level, bounds) for pair in zip(scores, series, strict=True)]
    samples = samples_at(series, level)
    tests = pairwise_tests(samples, corrected=corrected, paired=paired)
    duels = duels_of(samples) if paired else {}
    beta = series[0].cell.betas[level]
    optimum = _optimum(series, beta, bounds) if bounds else None
    return Row(beta, tuple(scores), tests, optimum, duels)


def _optimum(series: Sequence[Series], beta: float, bounds: BoundMap) -> Bound | None:
    seen = {number: r.fingerprint for one in series for number, r in one.results.items()}
    found = [bounds[series[0].cell.optimum_key(fingerprint), beta] for fingerprint in seen.values()]
    if endless := [bound for bound in found if not math.isfinite(bound.cost)]:
        return endless[0]
    costs = spread([bound.cost for bound in found])
    return costs and Bound(costs.mean, all(bound.proven for bound in found))


def _score(series: Series, level: int) -> Summary:
    results = series.results.values()
    feasible = [cost for result in results if (cost := result.costs[level]) is not None]
    shares = (result.held_out[level] for result in results if result.held_out)
    held = spread([share for share in shares if share is not None])
    infeasible = len(results) - len(feasible)
    return Summary(len(results), infeasible, spread(feasible), held_out=held and held.mean)


def _marked(scores: list[Summary], sense: Sense) -> list[Summary]:
    ranks = [
        one.cost and (one.infeasible / one.runs, sense.signed(one.cost.mean)) for one in scores
    ]
    best = min(filter(None, ranks), default=None)
    if best is None or sum(score.runs > 0 for score in scores) < 2:
        return scores
    return [
        score._replace(is_best=True) if rank == best else score
        for score, rank in zip(scores, ranks, strict=True)
    ]


def _with_gap(score: Summary, series: Series, level: int, bounds: BoundMap) -> Summary:
    cell = series.cell
    found = [
        (cost, bounds[cell.optimum_key(result.fingerprint), cell.betas[level]])
        for result in series.results.values()
        if (cost := result.costs[level]) is not None
    ]
    if not found:
        return score
    gaps = [cell.senses[level].gap(cost, bound.cost) for cost, bound in found]
    is_proven = all(bound.proven for _, bound in found)
    return score._replace(gap=math.fsum(gaps) / len(found), gap_proven=is_proven)


def _beyond_bounds(series: Sequence[Series], bounds: BoundMap) -> list[Job]:
    return [
        Job(one.cell, repetition)
        for one in series
        for repetition, result in one.results.items()
        for beta, cost in zip(one.cell.betas, result.costs, strict=True)
        if (bound := bounds.get((one.cell.optimum_key(result.fingerprint), beta)))
        and cost is not None
        and _is_beyond(one.cell.sense_at(beta), cost, bound.cost)
    ]


def _is_beyond(sense: Sense, cost: float, bound: float) -> bool:
    excess = sense.advantage(cost, bound)
    return excess == math.inf or excess > _ROUNDING * abs(bound)

"""Our figures beside the published ones, each with the z-score of their difference."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from ..planning.grid import Grid
from ..statistics.comparison import BoundMap, Spread, Table, compare
from ..store.results import Result
from ..store.series import Series
from .reproduction import COLUMNS, PAPER_RUNS, WEIGHTS_OF_TABLE, Part, published

# The published means are whole numbers, which adds this much variance to each.
_ROUNDING_VARIANCE = 1 / 12

Ending = Literal["optimum", "local optimum", "neither"]


class Finding(NamedTuple):
    table: int
    quantity: Literal["successes", "peak_population", "cost", "p"]
    instance: str
    weights: str
    beta: float | None
    algorithm: str
    """The algorithm's name. A p-value has two, with ` vs ` between them."""
    runs: int
    ours: float | None
    published: float
    z: float | None = None
    ours_std: float | None = None
    published_std: float | None = None
    infeasible: int | None = None
    undecided: int | None = None
    """Runs on the trap that ended on neither the optimum nor the local optimum."""
    gap: float | None = None
    gap_proven: bool | None = None


def series_of(grid: Grid, held: Sequence[Series]) -> list[Series]:
    """The grid's own runs, out of a folder that may hold more."""
    by_cell = {one.cell: one for one in held}
    return [_first(by_cell[cell], count) for cell, count in grid.cells.items()]


def is_trap(series: Series) -> bool:
    return series.cell.instance.startswith("trap-")


def findings(part: Part, series: Sequence[Series], bounds: BoundMap | None) -> list[Finding]:
    found = [_successes(one) for one in series if is_trap(one)]
    tables = compare([one for one in series if not is_trap(one)], bounds=bounds)
    if part.has(2):
        found += _populations(tables)
    for number, weights in WEIGHTS_OF_TABLE.items():
        for table in tables:
            if part.has(number) and table.weights == weights:
                found += _costs(number, table)
    return found


def ending(result: Result) -> Ending:
    """Where a run on the trap ended, by its item types: the two costs agree in ten digits."""
    size, variance, half = result.sizes[0], result.variances[0], result.dimension // 2
    if size is None or variance is None or size != (51 * result.dimension + 99) // 100:
        return "neither"
    # An item of the first half has variance 1, and one of the second has 2.
    of_second_half = variance - size
    if size - of_second_half == half:
        return "optimum"
    return "local optimum" if of_second_half == half else "neither"


def z_of_means(ours: Spread | None, runs: int, mean: float, deviation: float) -> float | None:
    """Welch's statistic. Fewer runs than the paper's are not trusted to show a smaller spread."""
    if ours is None:
        return None
    own = max(ours.deviation or 0, deviation if runs < PAPER_RUNS else 0)
    variance = own**2 / runs + deviation**2 / PAPER_RUNS + _ROUNDING_VARIANCE
    return (ours.mean - mean) / math.sqrt(variance)


def z_of_shares(successes: int, runs: int, theirs: int) -> float | None:
    if not runs:
        return None
    pooled = (successes + theirs) / (runs + PAPER_RUNS)
    variance = pooled * (1 - pooled) * (1 / runs + 1 / PAPER_RUNS)
    return (successes / runs - theirs / PAPER_RUNS) / math.sqrt(variance) if variance else 0.0


def _first(series: Series, count: int) -> Series:
    kept = {
        name: {number: value for number, value in getattr(series, name).items() if number <= count}
        for name in ("results", "failures", "damaged")
    }
    return replace(series, repetitions=count, **kept)


def _successes(series: Series) -> Finding:
    cell = series.cell
    (theirs,) = (int(r["successes"]) for r in published("trap") if r["instance"] == cell.instance)
    endings = [ending(result) for result in series.results.values()]
    ours, runs = endings.count("optimum"), len(endings)
    place = cell.instance, cell.weights, None, cell.algorithm
    z = z_of_shares(ours, runs, theirs)
    return Finding(
        1, "successes", *place, runs, ours, theirs, z, undecided=endings.count("neither")
    )


def _populations(tables: Sequence[Table]) -> Iterator[Finding]:
    by_setting = {(table.instance, table.weights): table for table in tables}
    for row in published("population"):
        if table := by_setting.get((row["instance"], row["weights"])):
            for series, peak in zip(table.series, table.peak_populations, strict=True):
                if not series.cell.search_per_beta:
                    place = table.instance, table.weights, None, series.cell.algorithm
                    finding = Finding(2, "peak_population", *place, len(series.results), None, 0)
                    yield _with_means(finding, peak, row)


def _costs(number: int, table: Table) -> Iterator[Finding]:
    setting = table.instance, table.weights
    theirs = {
        float(row["beta"]): row
        for row in published("costs")
        if (row["instance"], row["weights"]) == setting
    }
    for row in table.rows:
        for algorithm, score in zip(table.algorithms, row.scores, strict=True):
            finding = Finding(number, "cost", *setting, row.beta, algorithm, score.runs, None, 0)
            finding = finding._replace(infeasible=score.infeasible)
            if score.gap is not None:
                finding = finding._replace(gap=score.gap, gap_proven=score.gap_proven)
            yield _with_means(finding, score.cost, theirs[row.beta])
        for pair in table.pairs:
            names = [table.algorithms[index] for index in pair]
            p_value = float(theirs[row.beta][f"p_{COLUMNS[names[0]]}_{COLUMNS[names[1]]}"])
            runs = min(row.scores[index].runs for index in pair)
            place = *setting, row.beta, " vs ".join(names)
            yield Finding(number, "p", *place, runs, row.p_values.get(pair), p_value)


def _with_means(finding: Finding, ours: Spread | None, row: dict[str, str]) -> Finding:
    mean, deviation = (int(row[f"{COLUMNS[finding.algorithm]}_{end}"]) for end in ("mean", "std"))
    return finding._replace(
        ours=ours and ours.mean,
        ours_std=ours and ours.deviation,
        published=mean,
        published_std=deviation,
        z=z_of_means(ours, finding.runs - (finding.infeasible or 0), mean, deviation),
    )

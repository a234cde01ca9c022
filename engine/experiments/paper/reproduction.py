"""The paper's experiments as the blocks of an ordinary plan, and our figures beside its own.

Each pair of figures has the z-score of its difference.
"""

import csv
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Literal, NamedTuple

from ....instances import InputError
from ....instances.base.options import check_choice
from ..planning.grid import DEFAULT_SEED, Grid
from ..planning.plan import Block
from ..statistics.comparison import BoundMap, Spread, Table, compare
from ..store.results import Result
from ..store.series import Series

PAPER_SOURCE = "F. Neumann and C. Witt, arXiv 2109.05799"
PAPER_RUNS = 30
PAPER_EVALUATIONS = 10_000_000
COLUMNS = {"one-plus-one": "ea", "gsemo": "gsemo", "convex-gsemo": "convex"}
"""How the files of published figures spell each algorithm."""
PAPER_MUTATION = "nonempty"
TABLES = (1, 2, 3, 4, 5)
WEIGHTS_OF_TABLE = {3: "uniform", 4: "degree", 5: "negative"}
# The paper's budget on fewer instances, so that the figures can still be compared.
_QUICK_INSTANCES = ("trap-100", "c-fat200-1", "c-fat200-2")
_QUICK_REPETITIONS = 3
# The published means are whole numbers, which adds this much variance to each.
_ROUNDING_VARIANCE = 1 / 12

Ending = Literal["optimum", "local optimum", "neither"]


@dataclass(frozen=True, kw_only=True)
class Part:
    """The experiments to reproduce. A field that is empty or None is as in the paper."""

    tables: Sequence[int] = ()
    instances: Sequence[str] = ()
    quick: bool = False
    repetitions: int | None = None
    evaluations: int = PAPER_EVALUATIONS
    seed: int = DEFAULT_SEED
    graphs: str | None = None
    mutation: str = PAPER_MUTATION

    def __post_init__(self) -> None:
        for table in self.tables:
            if table not in TABLES:
                raise InputError(f"the paper has Tables 1 to 5, and no Table {table}")
        for instance in self.instances:
            check_choice("instance in the paper called", instance, _names("trap") + _names("costs"))

    def has(self, table: int) -> bool:
        return not self.tables or table in self.tables

    def blocks(self) -> list[Block]:
        blocks = [
            self._block(trap, PAPER_RUNS, algorithm=["one-plus-one"])
            for trap in (self._chosen("trap") if self.has(1) else ())
        ]
        repetitions = _QUICK_REPETITIONS if self.quick else PAPER_RUNS
        for table, weights in WEIGHTS_OF_TABLE.items():
            if self.has(table) or self.has(2):
                algorithms = list(COLUMNS) if self.has(table) else ["gsemo", "convex-gsemo"]
                blocks += [
                    self._block(graph, repetitions, weights=[weights], algorithm=algorithms)
                    for graph in self._chosen("costs")
                ]
        if not blocks:
            raise InputError("none of the chosen instances is in the chosen tables")
        return blocks

    def _chosen(self, file: str) -> list[str]:
        wanted = self.instances or (_QUICK_INSTANCES if self.quick else None)
        return [name for name in _names(file) if wanted is None or name in wanted]

    def _block(self, instance: str, repetitions: int, **axes: list[str]) -> Block:
        return {
            "instance": instance,
            "repetitions": repetitions if self.repetitions is None else self.repetitions,
            "evaluations": [self.evaluations],
            "mutation": [self.mutation],
            "seed": self.seed,
            "graphs": self.graphs,
            **axes,
        }


def published(name: str) -> list[dict[str, str]]:
    """The rows of `trap` (Table 1), `population` (Table 2) or `costs` (Tables 3 to 5)."""
    _credit, *lines = (files(__package__ or "") / f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(lines))


def _names(file: str) -> list[str]:
    return list(dict.fromkeys(row["instance"] for row in published(file)))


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

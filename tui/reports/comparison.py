"""A batch's statistics as sheets for people."""

from collections.abc import Sequence

from ...engine.experiments.statistics.comparison import Table
from ..output.numbers import (
    NOTHING,
    beta_text,
    mean_gap_text,
    p_text,
    speller,
    spread_text,
    with_infeasible,
)
from ..output.tables import Column, Document, Sheet
from ..output.text import algorithm_title

_FOOT = ("peak size", "runs")
_BLANK_FOOT = ("",) * len(_FOOT)


def comparison_document(tables: Sequence[Table], caveats: Sequence[str], holm: bool) -> Document:
    rows = [row for table in tables for row in table.rows]
    notes = [
        "Cost at confidence 1 − β, as mean ± sample standard deviation. "
        "Peak size is the largest population of a run."
    ]
    if any(table.pairs for table in tables):
        corrected = "Holm-corrected within each row" if holm else "not corrected"
        notes.append(f"The least mean is marked. p: two-sided Mann-Whitney test, {corrected}.")
    if any(score.infeasible for row in rows for score in row.scores):
        notes.append(
            "Infeasible runs found no solution: they are in no mean or gap, and rank last in the "
            "tests. The mark goes to the least share of them first."
        )
    if any(row.optimum for row in rows):
        notes.append("Gap: the mean share by which a run lies above the optimum of its instance.")
    if any(row.optimum and not row.optimum.proven for row in rows):
        notes.append("Where the optimum is not proven, the gap is to a lower bound.")
    return Document([comparison_sheet(table) for table in tables], [*notes, *caveats])


def comparison_sheet(table: Table) -> Sheet:
    spreads = [[score.cost for score in row.scores if score.cost] for row in table.rows]
    spell = speller(
        [[spread.mean for spread in row] for row in spreads],
        [spread.deviation for row in spreads for spread in row if spread.deviation],
    )
    costs = []
    for index, (series, peak) in enumerate(zip(table.series, table.peak_populations, strict=True)):
        scores = [row.scores[index] for row in table.rows]
        cells = [
            with_infeasible(spread_text(*(score.cost or (None, None)), spell), score.infeasible)
            for score in scores
        ]
        done, planned = len(series.results), series.repetitions
        cells.append(spread_text(*(peak or (None, None)), "{:,.1f}".format))
        cells.append(f"{done:,}" if done == planned else f"{done:,} of {planned:,}")
        title = algorithm_title(table.algorithms[index])
        best = frozenset(row for row, score in enumerate(scores) if score.is_best)
        costs.append(Column(f"{_letter(index)}: {title}" if table.pairs else title, cells, best))
    tests = [
        _column(
            f"p {_letter(one)}–{_letter(other)}",
            [p_text(row.p_values.get((one, other))) for row in table.rows],
        )
        for one, other in table.pairs
    ]
    gaps = []
    if any(row.optimum for row in table.rows):
        optima = [
            ("" if best.proven else "≥ ") + spell(best.cost) if (best := row.optimum) else NOTHING
            for row in table.rows
        ]
        gaps = [_column("optimum", optima), *(_gaps(table, index) for index in range(len(costs)))]
    betas = Column("β", [*(beta_text(row.beta) for row in table.rows), *_FOOT], is_text=True)
    return Sheet(table_title(table), [betas], [costs, tests, gaps])


def table_title(table: Table) -> str:
    return f"{table.instance}, {table.series[0].cell.problem}, {table.weights} weights"


def _gaps(table: Table, index: int) -> Column:
    scores = [row.scores[index] for row in table.rows]
    header = f"gap {_letter(index)}" if table.pairs else "gap"
    return _column(header, [mean_gap_text(score.gap, score.gap_proven) for score in scores])


def _column(header: str, cells: list[str]) -> Column:
    return Column(header, [*cells, *_BLANK_FOOT])


def _letter(index: int) -> str:
    """A to Z, then AA."""
    rest, last = divmod(index, 26)
    return (_letter(rest - 1) if rest else "") + chr(ord("A") + last)

"""Sheets with a row for each algorithm, so that any number of algorithms fits a page.

Each measure, such as the cost at one β, is a block of rows under a heading.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...engine.experiments import Extras, Ranking, Row, Standings, Table, times_of
from ..output.numbers import NOTHING, p_text, speller, spread_text
from ..output.tables import TextColumn, TextDocument, TextSheet
from ..output.text import algorithm_title
from . import comparison
from .scaling import mean_time_text, runs_text

_DIFFERENCES_TO_A_LINE = 6
_TESTS = (
    "p is that of a {} test of all the algorithms. Where it is below 0.05, 2(+) says "
    "that the row's algorithm is better than algorithm 2, and 2(−) that it is worse, by a "
    "two-sided {} test at 0.05 with Holm's correction over all the pairs."
)
_NAMES_OF_TESTS = {
    False: ("Kruskal-Wallis", "Mann-Whitney"),
    True: ("Friedman", "Wilcoxon signed-rank"),
}
_EFFECT_SIZE = (
    "Vargha-Delaney A12 is the chance that a run of the row's algorithm is better than a run of "
    "the column's, with a tie counting as a half. 0.5 means no difference."
)
_HYPERVOLUME = (
    "The hypervolume of a run's final feasible members, in {0}, is given as a share "
    "of that of the joint front of all runs on the same instance. The reference point lies beyond "
    "the worst {0} of those runs' fronts, by a tenth of their range. "
    "The greatest mean share is marked."
)
_SEARCH_PER_BETA = (
    "The (1+1) EA's hypervolume is that of its searches for all {1} together, each of which had "
    "the whole budget."
)
_TWO_PAIRED = "Friedman's test needs three algorithms, so for two, p is that of Wilcoxon's."
_FEW_RUNS = "There are too few runs for the corrected tests to tell even clear differences."


class _Block(NamedTuple):
    heading: str
    ranking: Ranking
    means: list[str]
    best: Sequence[bool]
    optimum: str = ""
    further: Mapping[str, Sequence[str]] = {}
    """Columns by their headers."""


def comparison_document(
    tables: Sequence[tuple[Table, Standings]], extras: Extras, caveats: Sequence[str], holm: bool
) -> TextDocument:
    """The usual sheets or the compact ones, with those that the other extras add."""
    sheets, rankings = [], []
    for table, standings in tables:
        usual, added = list(_usual_blocks(table, standings)), list(_hypervolume_blocks(standings))
        sheets += [] if extras.compact else comparison.usual_sheets(table, holm)
        if tested := usual + added if extras.compact else added:
            sheets.append(_tests_sheet(table, tested))
        if extras.effect_size and table.pairs:
            sheets.append(_effect_sheet(table, usual + added))
        rankings += [block.ranking for block in tested]
    plain = [table for table, _ in tables]
    notes = comparison.comparison_notes(plain, holm, is_compact=extras.compact)
    names = _NAMES_OF_TESTS[any(table.is_paired for table in plain)]
    notes += [_TESTS.format(*names)] * any(each.pairs for each in rankings)
    notes += [_TWO_PAIRED] * any(len(each.duels) == 2 for each in rankings)
    has_sums = any(not table.cell.objectives for table, _ in tables)
    axes = ("mean and variance", "β") if has_sums else ("objective values", "objectives")
    notes += [_EFFECT_SIZE] * extras.effect_size + [_HYPERVOLUME.format(*axes)] * extras.hypervolume
    if extras.hypervolume and any(s.cell.search_per_beta for t, _ in tables for s in t.series):
        notes.append(_SEARCH_PER_BETA.format(*axes))
    notes += [_FEW_RUNS] * any(each.has_too_few_runs for each in rankings)
    return TextDocument(sheets, [*notes, *caveats])


def differences(ranking: Ranking, algorithm: int) -> list[str]:
    """An algorithm's significant differences, as the field writes them: `2(+)`, `3(−)`."""
    found = ranking.differences(algorithm).items()
    return [f"{other + 1}({'+' if is_better else '−'})" for other, is_better in found]


def _usual_blocks(table: Table, standings: Standings) -> Iterator[_Block]:
    spell = comparison.cost_speller(table)
    for row in table.rows if standings.costs else ():
        yield _cost_block(table, row, standings.costs[row.beta], spell)
    if standings.times:
        means = [
            mean_time_text(times_of(one)) if one.cell.has_goal else NOTHING for one in table.series
        ]
        yield _Block("evaluations needed", standings.times, means, [False] * len(means))


def _cost_block(table: Table, row: Row, ranking: Ranking, spell: Callable[[float], str]) -> _Block:
    means = [comparison.score_text(score, spell) for score in row.scores]
    best = [score.is_best for score in row.scores]
    optimum, further = "", {}
    if row.optimum:
        optimum = comparison.optimum_text(row.optimum, table.cell.sense_at(row.beta), spell)
        further["gap"] = list(map(comparison.gap_text, row.scores))
    if table.has_held_out:
        further["held out"] = list(map(comparison.held_out_text, row.scores))
    return _Block(comparison.score_title(table, row.beta), ranking, means, best, optimum, further)


def _hypervolume_blocks(standings: Standings) -> Iterator[_Block]:
    if standings.hypervolumes:
        shares, ranking = standings.hypervolumes
        means = [share.mean for share in shares if share]
        spell = speller([means], [])
        texts = [spread_text(*(share or (None, None)), spell) for share in shares]
        best = [len(means) > 1 and bool(share and share.mean == max(means)) for share in shares]
        yield _Block("hypervolume", ranking, texts, best)


def _tests_sheet(table: Table, blocks: Sequence[_Block]) -> TextSheet:
    rows: list[dict[str, str]] = []
    best = set()
    for block in blocks:
        p_value = block.ranking.p_value
        rows.append({"algorithm": block.heading, "tests": _p_words(p_value)})
        for index, name in enumerate(_names(table)):
            found = differences(block.ranking, index)
            first, *further = list(_lines(found)) or [""]
            best |= {len(rows)} if block.best[index] else set()
            row = {"algorithm": name, "mean": block.means[index], "tests": first}
            row["runs"] = runs_text(table.series[index])
            rows.append(row | {header: cells[index] for header, cells in block.further.items()})
            rows += [{"tests": line} for line in further]
        rows += [{"algorithm": "   optimum", "mean": block.optimum}] * bool(block.optimum)
    counts = set(map(runs_text, table.series))
    cells = {key: [row.get(key, "") for row in rows] for row in rows for key in row}
    columns = [TextColumn("mean ± std dev", cells["mean"], frozenset(best))]
    columns += [TextColumn(header, cells[header]) for header in blocks[0].further]
    columns += [TextColumn("runs", cells["runs"])] * (len(counts) > 1)
    columns += [TextColumn("tests", cells["tests"], is_text=True)] * any(cells["tests"])
    title = comparison.table_title(table) + f"; runs: {min(counts)} each" * (len(counts) == 1)
    names = TextColumn("algorithm", cells["algorithm"], is_text=True)
    return TextSheet(title, [names], [[column] for column in columns])


def _effect_sheet(table: Table, blocks: Sequence[_Block]) -> TextSheet:
    names, columns = _names(table), []
    for other in range(len(names)):
        cells = []
        for block in blocks:
            pairs = (block.ranking.pairs.get((one, other)) for one in range(len(names)))
            cells += ["", *(f"{pair.a12:.2f}" if pair else NOTHING for pair in pairs)]
        columns.append(TextColumn(str(other + 1), cells))
    keys = [text for block in blocks for text in (block.heading, *names)]
    title = f"Vargha-Delaney A12: {comparison.table_title(table)}"
    return TextSheet(title, [TextColumn("algorithm", keys, is_text=True)], [columns])


def _names(table: Table) -> list[str]:
    return [f"{number}: {algorithm_title(name)}" for number, name in enumerate(table.algorithms, 1)]


def _lines(found: list[str]) -> Iterable[str]:
    starts = range(0, len(found), _DIFFERENCES_TO_A_LINE)
    return (" ".join(found[start : start + _DIFFERENCES_TO_A_LINE]) for start in starts)


def _p_words(p_value: float | None) -> str:
    if p_value is None:
        return ""
    return f"p < {text[1:]}" if (text := p_text(p_value))[0] == "<" else f"p = {text}"

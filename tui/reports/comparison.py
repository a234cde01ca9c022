"""A batch's statistics as sheets for people."""

import math
from collections.abc import Callable, Mapping, Sequence

from ...engine.experiments import (
    Bound,
    Duel,
    Summary,
    Table,
    costs_title,
    is_timed,
    setting_text,
    time_duels,
    time_tests,
    times_of,
)
from ...engine.model import COST, Sense
from ...instances.model.kinds import KINDS
from ..output import numbers
from ..output.tables import TextColumn, TextSheet
from ..output.text import algorithm_title
from .scaling import mean_time_text, runs_text, time_label, time_notes, time_text

Indices = tuple[int, int]
_FOOT = ("peak size", "runs")


def comparison_notes(tables: Sequence[Table], holm: bool, *, is_compact: bool = False) -> list[str]:
    rows = [row for table in tables for row in table.rows]
    is_paired = any(table.is_paired for table in tables)
    senses = {sense for table in tables for sense in table.cell.senses} or {COST}
    on_functions = {bool(table.cell.objectives) for table in tables}

    def either(for_costs: str, for_gains: str) -> str:
        both = f"{for_costs} (when maximising: {for_gains.lower()})"
        return both if len(senses) > 1 else next(iter(senses)).either(for_costs, for_gains)

    subjects = [f"{either('Cost', 'Gain')} at confidence 1 − β"] * (on_functions != {True})
    subjects += ["Each run's best value of each objective"] * any(on_functions)
    notes = [
        f"{'. '.join(subjects)}, as mean ± sample standard deviation."
        + " Peak size is the largest population of a run." * (not is_compact)
    ]
    if any(table.pairs for table in tables):
        corrected = "Holm-corrected within each row" if holm else "not corrected"
        test = "Wilcoxon signed-rank" if is_paired else "Mann-Whitney"
        notes.append(
            f"The {either('least', 'greatest')} mean is marked."
            + f" p: two-sided {test} test, {corrected}." * (not is_compact)
        )
        if is_paired and not is_compact:
            notes.append(
                "After each p: the first algorithm's wins, ties and losses, by repetition."
            )
        elif not is_paired and any(t.pairs and t.has_several_instances for t in tables):
            notes.append("The runs are paired by their instance; --paired tests them as pairs.")
    if any(score.infeasible for row in rows for score in row.scores):
        notes.append(
            "Infeasible runs found no solution: they are in no mean or gap, and rank last in the "
            "tests. The mark goes to the least share of them first."
        )
    if any(row.optimum for row in rows):
        side = either("above", "below")
        notes.append(f"Gap: the mean share by which a run lies {side} the optimum of its instance.")
    if any(row.optimum and not row.optimum.proven for row in rows):
        bound = either("a lower bound", "an upper bound")
        notes.append(f"Where the optimum is not proven, the gap is to {bound}.")
    if any(table.has_held_out for table in tables):
        notes.append("Held out: how often the result held on the occasions kept out of the fit.")
    timed = [one for table in tables for one in table.series if one.cell.has_goal]
    if any(one.cell.until for one in timed):
        notes.append(
            "A run ends once the plan's condition holds, so read its result with its time."
        )
    notes += time_notes((one.cell for one in timed), map(times_of, timed))
    return notes


def usual_sheets(table: Table, holm: bool) -> list[TextSheet]:
    return [comparison_sheet(table), *([_time_sheet(table, holm)] if is_timed(table) else [])]


def cost_speller(table: Table) -> Callable[[float], str]:
    spreads = [[score.cost for score in row.scores if score.cost] for row in table.rows]
    return numbers.speller(
        [[spread.mean for spread in row] for row in spreads],
        [spread.deviation for row in spreads for spread in row if spread.deviation],
    )


def score_text(score: Summary, spell: Callable[[float], str]) -> str:
    return numbers.with_infeasible(
        numbers.spread_text(*(score.cost or (None, None)), spell), score.infeasible
    )


def gap_text(score: Summary) -> str:
    return numbers.mean_gap_text(score.gap, score.gap_proven)


def held_out_text(score: Summary) -> str:
    return numbers.NOTHING if score.held_out is None else numbers.percent_text(score.held_out)


def comparison_sheet(table: Table) -> TextSheet:
    spell, costs = cost_speller(table), []
    for index, (series, peak) in enumerate(zip(table.series, table.peak_populations, strict=True)):
        scores = [row.scores[index] for row in table.rows]
        cells = [score_text(score, spell) for score in scores]
        cells.append(numbers.spread_text(*(peak or (None, None)), "{:,.1f}".format))
        cells.append(runs_text(series))
        best = frozenset(row for row, score in enumerate(scores) if score.is_best)
        costs.append(TextColumn(_heading(table, index), cells, best))
    tests = [
        _column(_pair_title(pair), [_test_text(pair, r.p_values, r.duels) for r in table.rows])
        for pair in table.pairs
    ]
    gaps = []
    if any(row.optimum for row in table.rows):
        optima = [
            optimum_text(row.optimum, table.cell.sense_at(row.beta), spell) for row in table.rows
        ]
        gaps = [_column("optimum", optima), *_columns(table, "gap", gap_text)]
    held_out = _columns(table, "held out", held_out_text) if table.has_held_out else []
    cell = table.cell
    names = [cell.objective_at(row.beta) or numbers.beta_text(row.beta) for row in table.rows]
    betas = TextColumn("objective" if cell.objectives else "β", [*names, *_FOOT], is_text=True)
    return TextSheet(table_title(table), [betas], [costs, tests, gaps, held_out])


def table_title(table: Table) -> str:
    """The whole question: the instance, the problem, its rules, the risk and the costs."""
    cell = table.cell
    asked = [
        setting_text(name, value).removesuffix("=true")
        for name, value in cell.question.items()
        if setting_text(name, value) not in table.instance
    ]
    problem = [] if cell.objectives else [_problem_text(table)]
    return ", ".join([table.instance, *problem, *asked, costs_title(cell)])


def score_title(table: Table, beta: float) -> str:
    """One row of a table, for a heading: `β = 0.01`, or the name of a function's objective."""
    return table.cell.objective_at(beta) or f"β = {numbers.beta_text(beta)}"


def _problem_text(table: Table) -> str:
    """The problem, with the input's own constraint where no setting of the cell spells it out."""
    cell = table.cell
    found = {
        n: r.constraint for one in table.series for n, r in one.results.items() if r.constraint
    }
    spelt_out = set(KINDS[cell.problem].options if cell.problem in KINDS else ()) - {"maximise"}
    if not found or spelt_out & cell.question.keys():
        return cell.problem
    varies = f" in repetition {min(found)} (each has its own)" * (len(set(found.values())) > 1)
    return found[min(found)] + varies


def _time_sheet(table: Table, holm: bool) -> TextSheet:
    columns = []
    for index, series in enumerate(table.series):
        if series.cell.has_goal:
            times = times_of(series)
            median = time_text(times.median)
            cells = [mean_time_text(times), median, f"{times.unfinished:,} of {times.runs:,}"]
            columns.append(TextColumn(_heading(table, index), cells))
    found = time_tests(table, corrected=holm), time_duels(table)
    tests = [_column(_pair_title(pair), [_test_text(pair, *found)]) for pair in found[0]]
    keys = TextColumn("", ["mean", "median", "never there"], is_text=True)
    goals = dict.fromkeys(time_label(one.cell) for one in table.series if one.cell.has_goal)
    return TextSheet(f"{table.instance}: {', or '.join(goals)}", [keys], [columns, tests])


def _pair_title(pair: Indices) -> str:
    return "p " + "–".join(map(_letter, pair))


def _test_text(
    pair: Indices, p_values: Mapping[Indices, float], duels: Mapping[Indices, Duel]
) -> str:
    counts = f" ({duel.wins}/{duel.ties}/{duel.losses})" if (duel := duels.get(pair)) else ""
    return numbers.p_text(p_values.get(pair)) + counts


def _heading(table: Table, index: int) -> str:
    title = algorithm_title(table.algorithms[index])
    return f"{_letter(index)}: {title}" if table.pairs else title


def optimum_text(best: Bound | None, sense: Sense, spell: Callable[[float], str]) -> str:
    if best is None or not math.isfinite(best.cost):
        return numbers.NOTHING
    return ("" if best.proven else f"{sense.bound_symbol} ") + spell(best.cost)


def _columns(table: Table, header: str, text_of: Callable[[Summary], str]) -> list[TextColumn]:
    """A column of one measure for each algorithm."""
    return [
        _column(header + f" {_letter(index)}" * bool(table.pairs), list(map(text_of, scores)))
        for index, scores in enumerate(zip(*(row.scores for row in table.rows), strict=True))
    ]


def _column(header: str, cells: list[str]) -> TextColumn:
    """A column that has nothing in the last two rows of its table."""
    return TextColumn(header, [*cells, "", ""])


def _letter(index: int) -> str:
    """A column's letter: A to Z, then AA."""
    rest, last = divmod(index, 26)
    return (_letter(rest - 1) if rest else "") + chr(ord("A") + last)

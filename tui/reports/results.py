"""A result as a person reads it: a heading, a table by α, and the warnings."""

import math
import textwrap
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from ...engine import answers
from ...engine.search import algorithm_text
from ...instances.base.errors import counted
from ..output.console import say, shown, warn_once
from ..output.numbers import alpha_text, amount_text, mean_gap_text, number_text, percent_text
from ..output.tables import TextColumn, TextSheet, table_lines, terminal_room

if TYPE_CHECKING:
    from ...engine import Snapshot, Solution
    from ...engine.answers import Findings
    from ...engine.model import RuleTotal


_FIRST_COLUMNS = 5
_MOST_RULES = 12
_NEARLY_SURE = 0.999999


def say_table(headers: Sequence[str], rows: Sequence[Sequence[str]], *, texts: int = 0) -> None:
    """The first column and the last `texts` are text. Columns that do not fit go below."""
    key, *others = (
        TextColumn(header, cells, is_text=index == 0 or index >= len(headers) - texts)
        for index, (header, cells) in enumerate(zip(headers, zip(*rows, strict=True), strict=True))
    )
    groups = others[: _FIRST_COLUMNS - 1], others[_FIRST_COLUMNS - 1 :]
    for line in table_lines(TextSheet("", [key], groups), terminal_room()):
        say(line)


def say_paragraph(text: str) -> None:
    say()
    for line in textwrap.wrap(
        shown(text).replace(" %", "\0%"), min(terminal_room() or 100, 100), break_on_hyphens=False
    ):
        say(line.replace("\0", " "))


def say_question(findings: "Findings", risk: str) -> None:
    say(answers.heading(findings.instance, risk))
    say_reading(findings.reading, findings.assumptions)


def say_reading(read_as: str, assumptions: Sequence[str]) -> None:
    """Print what was read and what is assumed. The two lines are wrapped only on a terminal."""
    lines = read_as, f"Assumed: {'; '.join(assumptions)}" if assumptions else ""
    for line in map(shown, filter(None, lines)):
        for part in textwrap.wrap(line, terminal_room() or len(line), subsequent_indent="  "):
            say(part)


def warn_of(findings: "Findings") -> None:
    """Warn of each caveat that was not given before, as when the input was read."""
    for caveat in findings.caveats:
        warn_once(f"fractile: warning: {caveat.text}")


def say_solutions(findings: "Findings", more: dict[str, list[str]]) -> None:
    """A row for each α. `more` has further columns."""
    solutions, noun = findings.distinct, findings.sense.noun
    columns = {
        "α": [alpha_text(each.beta) for each in solutions],
        noun: [number_text(each.cost) for each in solutions],
        "mean": [number_text(each.mean) for each in solutions],
        "std dev": [number_text(each.deviation) for each in solutions],
        "size": [f"{len(each.elements):,}" for each in solutions],
    }
    if findings.is_certain and len(solutions) == 1:
        columns = {noun: columns["mean"], "size": columns["size"]}
    if observations := [seen for each in solutions if (seen := each.observed)]:
        columns["held"] = [percent_text(seen.held) for seen in observations]
        if tests := [unseen for each in solutions if (unseen := each.held_out)]:
            columns["held out"] = [percent_text(unseen.held) for unseen in tests]
        # With the samples' own covariances, the observed cost is the cost.
        if not findings.is_correlated or not all(
            math.isclose(seen.cost, each.cost, rel_tol=1e-6)
            for seen, each in zip(observations, solutions, strict=True)
        ):
            columns[f"observed {noun}"] = [number_text(seen.cost) for seen in observations]
    columns |= more
    say_table(list(columns), list(zip(*columns.values(), strict=True)))


def bound_and_gap(findings: "Findings", solution: "Solution") -> tuple[str, str]:
    answer = findings.bound_at(solution)
    assert answer
    gap = mean_gap_text(solution.sense.gap(solution.cost, answer.bound), answer.proven)
    return number_text(answer.bound) if math.isfinite(answer.bound) else "unknown", gap


def _gap_columns(findings: "Findings") -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {"optimum": [], "gap": []}
    for solution in findings.distinct:
        (bound, gap), answer = bound_and_gap(findings, solution), findings.bound_at(solution)
        is_plain = bound == "unknown" or (answer and answer.proven)
        columns["optimum"].append(bound if is_plain else f"{findings.sense.bound_symbol} {bound}")
        columns["gap"].append(gap)
    return columns


def infeasible_notice(snapshot: "Snapshot") -> str | None:
    """What to say when some or all α have no feasible solution."""
    if not snapshot.population_size:
        return "The algorithm has not yielded a population yet."
    missing = snapshot.best_members.count(None)
    if not missing:
        return None
    if missing < len(snapshot.best_members):
        scores = "confidence levels" if snapshot.objective.has_sums else "objectives"
        return f"Nothing feasible was found for {missing} of the {scores}."
    return (
        f"Nothing feasible was found in {counted(snapshot.evaluations, 'evaluation')}; "
        f"the least violation is {snapshot.violations.min():,.10g}."
    )


def search_line(snapshot: "Snapshot") -> str:
    settings = snapshot.settings
    score = "α" if snapshot.objective.has_sums else "objective"
    each = f" for each {score}" if snapshot.search_per_beta and len(settings.betas) > 1 else ""
    skipped = ", counting skipped offspring" if settings.mutation == "skipping" else ""
    defaults = {option.name: option.default for option in settings.declared.options}
    options = {n: value for n, value in settings.options.items() if value != defaults.get(n)}
    title = algorithm_text(settings.declared.title, options)
    return (
        f"{title} · seed {settings.seed} · "
        f"{counted(snapshot.evaluations, 'evaluation')}{each} in {snapshot.seconds:.2f} s{skipped}"
    )


def say_run(
    snapshot: "Snapshot", findings: "Findings | None" = None, *, in_full: bool = False
) -> None:
    findings = findings or answers.findings_of(snapshot)
    say_question(findings, snapshot.settings.risk)
    say(search_line(snapshot))
    if not snapshot.search_per_beta:
        say(f"{counted(snapshot.population_size, 'member')} (peak {snapshot.max_population:,})")
    if recorded := snapshot.recorded:
        say("Recorded: " + " · ".join(f"{name} {v[-1]:.6g}" for name, v in recorded.items()))
    if findings.solutions and findings.instance.function:
        _say_objectives(snapshot, findings, in_full=in_full)
    elif findings.solutions:
        say_solutions(findings, _gap_columns(findings) if findings.optimum else {})
        say_rules(findings, in_full=in_full)
    if findings.correlation_effect:
        say_paragraph(findings.correlation_effect)


def _say_objectives(snapshot: "Snapshot", findings: "Findings", *, in_full: bool) -> None:
    """A row for each objective of a user's function, with its best solution."""
    function = findings.instance.function
    assert function
    names, records = function.names, [each.record() for each in findings.solutions]
    titles, rows = ["best in", *names, "size"], []
    for solution, record in zip(findings.solutions, records, strict=True):
        values = map(number_text, record["objectives"])
        rows.append([record["objective"], *values, f"{len(solution.elements):,}"])
        rows[-1] += bound_and_gap(findings, solution) if findings.optimum else ()
    say_table(titles + ["optimum", "gap"] * bool(findings.optimum), rows)
    if len(names) > 1 and function.optimum:
        points = counted(len(function.optimum), "point")
        say_paragraph(f"The population holds {snapshot.front_held:,} of the front's {points}.")
    for record in records if in_full else ():
        say_paragraph(f"Best in {record['objective']}: {', '.join(record['solution']) or 'none'}")


def say_rules(findings: "Findings", *, in_full: bool) -> None:
    """Print the rules' totals, once for levels that share them. Many are given at one level."""
    if not (told := findings.told.rules):
        return
    rising = sorted(findings.distinct, key=lambda solution: -solution.beta)
    if len(told) > _MOST_RULES and not in_full:
        rising = [findings.told]
    runs = [(rules, list(run)) for rules, run in groupby(rising, key=lambda each: each.rules)]
    if len(told) * len(runs) > 2 * _MOST_RULES and not in_full:
        runs = [(rules, run) for rules, run in runs if findings.told in run]
    is_for_all = len(runs[0][1]) == len(findings.distinct)
    _say_totals([("" if is_for_all else levels_text(run), rules) for rules, run in runs], in_full)


def levels_text(rising: Sequence["Solution"]) -> str:
    first, *rest = rising
    return alpha_text(first.beta) + (f" to {alpha_text(rest[-1].beta)}" if rest else "")


def say_rules_of(other: "Solution", findings: "Findings", *, in_full: bool) -> None:
    """Print the rules' totals for a further choice, unless they are the answer's own."""
    if (rules := other.rules) != findings.told.rules:
        _say_totals([("", rules)], in_full)


def _say_totals(totals: "list[tuple[str, Sequence[RuleTotal]]]", in_full: bool) -> None:
    """Each entry has the text of some levels, which may be empty, and the totals there."""
    listed: list[tuple[str, RuleTotal]] = []
    hidden = 0
    for levels, rules in totals:
        kept = rules
        if len(rules) > _MOST_RULES and not in_full:
            # Of many rules, those that may fail are worth a look.
            doubtful = [rule for rule in rules if rule.deviation or not rule.holds]
            kept = sorted(doubtful, key=lambda rule: rule.chance)[:_MOST_RULES]
            hidden = len(rules) - len(kept)
        listed += [(levels, rule) for rule in kept]
    columns = {"rule": [rule.rule for _, rule in listed]}
    if any(levels for levels, _ in listed):
        columns["at α"] = [levels for levels, _ in listed]
    columns["total"] = [amount_text(_whole(rule.total)) for _, rule in listed]
    if any(rule.deviation for _, rule in listed):
        columns["std dev"] = [amount_text(rule.deviation) for _, rule in listed]
    columns["chance"] = [_chance_text(rule) for _, rule in listed]
    if listed:
        say_table(list(columns), list(zip(*columns.values(), strict=True)))
    if hidden:
        rest = counted(hidden, "more rule" if listed else "rule")
        say()
        say(f"--elements, --json and a .xlsx sheet give the totals of {rest}.")


def _chance_text(rule: "RuleTotal") -> str:
    is_nearly_sure = rule.deviation and rule.chance > _NEARLY_SURE
    return f"> {percent_text(_NEARLY_SURE)}" if is_nearly_sure else percent_text(rule.chance)


def _whole(total: float) -> float:
    return int(total) if float(total).is_integer() else total

"""A result as a person reads it: a heading, a table by α, and the chosen elements."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...engine.model.confidence import DEFAULT_RISK
from ...instances.base.errors import counted
from ..output.console import say, shown
from ..output.numbers import alpha_text, mean_gap_text, number_text, percent_text
from ..output.tables import Column, Sheet
from ..output.terminal_tables import table_lines, terminal_room
from ..output.text import listed

if TYPE_CHECKING:
    from ...engine import Answer, Optimum, Snapshot, Solution
    from ...instances import Instance

_FIRST_COLUMNS = 5


def say_table(headers: Sequence[str], rows: Sequence[Sequence[str]], *, texts: int = 0) -> None:
    """The first column and the last `texts` are text. Columns that do not fit go below."""
    key, *others = (
        Column(header, cells, is_text=index == 0 or index >= len(headers) - texts)
        for index, (header, cells) in enumerate(zip(headers, zip(*rows, strict=True), strict=True))
    )
    groups = others[: _FIRST_COLUMNS - 1], others[_FIRST_COLUMNS - 1 :]
    for line in table_lines(Sheet("", [key], groups), terminal_room()):
        say(line)


def say_paragraph(text: str) -> None:
    say()
    for line in textwrap.wrap(
        shown(text).replace(" %", "\0%"), min(terminal_room() or 100, 100), break_on_hyphens=False
    ):
        say(line.replace("\0", " "))


def instance_heading(instance: "Instance", risk: str) -> str:
    parts = [instance.name, instance.kind.title(instance), *["maximised"] * instance.maximise]
    forced = (("included", instance.included), ("excluded", instance.excluded))
    parts += [f"{len(elements):,} {word}" for word, elements in forced if elements]
    return " · ".join([*parts, instance.costs_title, *[f"risk {risk}"] * (risk != DEFAULT_RISK)])


def cost_word(instance: "Instance") -> str:
    return "gain" if instance.maximise else "cost"


def say_solutions(
    instance: "Instance", solutions: Sequence["Solution"], more: dict[str, list[str]]
) -> None:
    """A row for each α. `more` has further columns."""
    columns = {
        "α": [alpha_text(each.beta) for each in solutions],
        cost_word(instance): [number_text(each.cost) for each in solutions],
        "mean": [number_text(each.mean) for each in solutions],
        "std dev": [number_text(each.deviation) for each in solutions],
        "size": [f"{len(each.elements):,}" for each in solutions],
    }
    if observations := [seen for each in solutions if (seen := each.observed)]:
        columns["held"] = [percent_text(seen.held) for seen in observations]
        columns[f"observed {cost_word(instance)}"] = [
            number_text(seen.cost) for seen in observations
        ]
    columns |= more
    say_table(list(columns), list(zip(*columns.values(), strict=True)))


def dependence_warning(instance: "Instance", solutions: Sequence["Solution"]) -> str | None:
    """What to say where the observations contradict the model."""
    doubted = [
        (each, seen) for each in solutions if (seen := each.observed) and seen.contradicts_model
    ]
    if not doubted or instance.samples is None:
        return None
    solution, seen = min(doubted, key=lambda pair: abs(math.log(pair[0].beta / 0.01)))
    ratio, count = seen.deviation / solution.deviation, instance.samples.shape[1]
    cause = (
        "not independent"
        if abs(math.log(ratio or 1e-9)) > 0.2
        else "not Normal, or not independent"
    )
    return (
        f"fractile: warning: the samples say that these {cost_word(instance)}s are {cause}. At α = "
        f"{alpha_text(solution.beta)}, {number_text(solution.cost)} held in "
        f"{round(seen.held * count)} of "
        f"{count}, and the totals vary {ratio:.2g} times as much as assumed, which would make it "
        f"{number_text(seen.cost)}."
    )


def gap_columns(
    instance: "Instance", solutions: Sequence["Solution"], optimum: "Optimum"
) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {"optimum": [], "gap": []}
    for solution in solutions:
        answer = optimum.best(beta=solution.beta)
        side = "" if answer.proven else "≤ " if instance.maximise else "≥ "
        columns["optimum"].append(
            side + number_text(answer.bound) if math.isfinite(answer.bound) else "unknown"
        )
        columns["gap"].append(gap_cell(instance, solution.cost, answer))
    return columns


def gap_cell(instance: "Instance", cost: float, answer: "Answer") -> str:
    from ...engine.model.optimum import gap

    return mean_gap_text(gap(cost, answer.bound, maximise=instance.maximise), answer.proven)


def say_elements(solutions: Sequence["Solution"]) -> None:
    for solution in solutions:
        say(f"α = {alpha_text(solution.beta)}: {listed(solution.labels) or 'nothing'}")


def infeasible_notice(snapshot: "Snapshot") -> str | None:
    """What to say when some or all α have no feasible solution."""
    if not snapshot.population_size:
        return "The algorithm has not yielded a population yet."
    missing = snapshot.best_members.count(None)
    if not missing:
        return None
    if missing < len(snapshot.best_members):
        return f"Nothing feasible was found for {missing} of the confidence levels."
    return (
        f"Nothing feasible was found in {counted(snapshot.evaluations, 'evaluation')}; "
        f"the least violation is {snapshot.violations.min():,.10g}."
    )


def say_run(snapshot: "Snapshot", optimum: "Optimum | None" = None) -> None:
    settings, instance, solutions = snapshot.settings, snapshot.instance, snapshot.solutions
    each = " for each α" if snapshot.search_per_beta and len(settings.betas) > 1 else ""
    skipped = ", counting skipped offspring" if settings.mutation == "skipping" else ""
    say(instance_heading(instance, settings.risk))
    say(
        f"{settings.declared.title} · seed {settings.seed} · "
        f"{counted(snapshot.evaluations, 'evaluation')}{each} in {snapshot.seconds:.2f} s{skipped}"
    )
    if not snapshot.search_per_beta:
        say(f"{counted(snapshot.population_size, 'member')} (peak {snapshot.max_population:,})")
    if solutions:
        say_solutions(
            instance, solutions, gap_columns(instance, solutions, optimum) if optimum else {}
        )

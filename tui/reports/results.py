"""A result as a person reads it: a heading, a table by α, and the chosen elements."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...instances.base.errors import counted
from ..output.console import say
from ..output.numbers import alpha_text, gap_text, number_text
from ..output.tables import Column, Sheet
from ..output.terminal_tables import table_lines, terminal_room
from ..output.text import listed

if TYPE_CHECKING:
    from ...engine import Optimum, Snapshot, Solution
    from ...instances import Instance

COLUMNS = ["α", "cost", "mean", "std dev", "size"]


def say_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """The first column names the rows. Where all do not fit, those beyond `COLUMNS` go below."""
    key, *others = map(Column, headers, zip(*rows, strict=True))
    groups = others[: len(COLUMNS) - 1], others[len(COLUMNS) - 1 :]
    for line in table_lines(Sheet("", [key._replace(is_text=True)], groups), terminal_room()):
        say(line)


def instance_heading(instance: "Instance") -> str:
    return f"{instance.name} · {instance.kind.title(instance)} · {instance.costs_title}"


def solution_row(solution: "Solution") -> list[str]:
    numbers = (solution.cost, solution.mean, solution.deviation)
    return [alpha_text(solution.beta), *map(number_text, numbers), f"{len(solution.elements):,}"]


def gap_cells(solution: "Solution", optimum: "Optimum") -> list[str]:
    from ...engine.model.optimum import gap

    answer = optimum.best(beta=solution.beta)
    bound, distance = (
        number_text(answer.lower_bound),
        gap_text(gap(solution.cost, answer.lower_bound)),
    )
    return [bound, distance] if answer.proven else [f"≥ {bound}", f"at most {distance}"]


def say_elements(solutions: Sequence["Solution"]) -> None:
    for solution in solutions:
        say(f"α = {alpha_text(solution.beta)}: {listed(solution.labels)}")


def infeasible_notice(snapshot: "Snapshot") -> str | None:
    """What to say when some or all α have no feasible solution."""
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

    settings = snapshot.settings
    each = " for each α" if snapshot.search_per_beta and len(settings.betas) > 1 else ""
    say(instance_heading(snapshot.instance))
    say(
        f"{settings.declared.title} · seed {settings.seed} · "
        f"{counted(snapshot.evaluations, 'evaluation')}{each} in {snapshot.seconds:.2f} s"
    )
    if not snapshot.search_per_beta:
        say(f"{counted(snapshot.population_size, 'member')} (peak {snapshot.max_population:,})")
    if snapshot.solutions:
        rows = [
            solution_row(solution) + (gap_cells(solution, optimum) if optimum else [])
            for solution in snapshot.solutions
        ]
        say_table(COLUMNS + (["optimum", "gap"] if optimum else []), rows)

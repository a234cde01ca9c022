"""The whole of `solve`'s answer: the table by α, what it means, and the user's own questions."""

import math
from typing import TYPE_CHECKING, Any

from ...output.console import say
from ...output.numbers import alpha_text, amount_text, full_text, number_text
from ...output.text import listed
from ..results import (
    cost_word,
    gap_cell,
    instance_heading,
    say_elements,
    say_paragraph,
    say_solutions,
    say_table,
)
from .choices import MOST_LISTED, change, named, say_choices
from .choices import say_hull as say_hull
from .sentences import chance_sentence as chance_sentence
from .sentences import meaning, saving, told_level

if TYPE_CHECKING:
    from ....engine import Assessment, Optimum
    from ....instances import Instance


def say_optimum(
    instance: "Instance",
    optimum: "Optimum",
    risk: str,
    by_mean: tuple[float, float] | None,
    present: "Assessment | None",
    *,
    all_elements: bool,
) -> None:
    """`by_mean` has the sums of the choice with the best mean."""
    answers, told = optimum.solutions, told_level(optimum.solutions)
    say(instance_heading(instance, risk))
    say(
        f"{sum(answer.proven for answer in answers)} of {len(answers)} proven optimal in "
        f"{optimum.seconds:.2f} s"
    )
    bounds = {
        "upper bound" if instance.maximise else "lower bound": [
            number_text(answer.bound) if math.isfinite(answer.bound) else "unknown"
            for answer in answers
        ],
        "gap": [
            "proven" if each.proven else gap_cell(instance, each.cost, each) for each in answers
        ],
    }
    say_solutions(instance, answers, {} if optimum.proven else bounds)
    words = meaning(
        instance, told, risk, "the best choice" if told.proven else "the best choice found"
    )
    if by_mean:
        margin = told.k_alpha * math.sqrt(by_mean[1])
        other = by_mean[0] - margin if instance.maximise else by_mean[0] + margin
        words += " " + saving(instance, told.cost, other, "choosing by the mean alone")
    say_paragraph(words)
    say()
    if all_elements:
        say_elements(answers)
    else:
        say_choices(instance, answers)
    for answer in answers if all_elements else [told]:
        _say_values(f"At α = {alpha_text(answer.beta)}", answer.values, all_elements)
    if chance := optimum.budget:
        say_paragraph(chance_sentence(instance, chance, risk))
        if solution := chance.solution:
            labels = listed(solution.labels) if all_elements else named(instance, solution)
            say(f"For {amount_text(chance.budget)}: {labels}")
            _say_values("With it", chance.values, all_elements)
    if present:
        _say_comparison(instance, optimum, present, risk)


def comparison_document(
    instance: "Instance", optimum: "Optimum", present: "Assessment"
) -> dict[str, Any]:
    from ....engine.runs.documents import solution_document

    savings = _savings(instance, optimum, present)
    return {
        "feasible": present.feasible,
        "fault": present.fault or None,
        "levels": [
            solution_document(solution) | {"saving": saved if present.feasible else None}
            for solution, saved in zip(present.solutions, savings, strict=True)
        ],
    }


def _savings(instance: "Instance", optimum: "Optimum", present: "Assessment") -> list[float]:
    pairs = zip(present.solutions, optimum.solutions, strict=False)
    return [
        best.cost - own.cost if instance.maximise else own.cost - best.cost for own, best in pairs
    ]


def _say_comparison(
    instance: "Instance", optimum: "Optimum", present: "Assessment", risk: str
) -> None:
    words = (
        "Your choice is feasible."
        if present.feasible
        else f"Your choice is not feasible: {present.fault}."
    )
    if not present.solutions:
        say_paragraph(words)
        return
    own, best = told_level(present.solutions), told_level(optimum.solutions)
    words += " " + meaning(instance, own, risk, "it")
    if present.feasible:
        words += " " + saving(
            instance, own.cost, best.cost, "the best choice" + " found" * (not best.proven)
        )
    say_paragraph(words)
    if own.elements != best.elements:
        say(f"To get from yours to the best: {change(instance, own, best, MOST_LISTED)}")
    if present.feasible and len(present.solutions) > 1:
        rows = [
            [alpha_text(own.beta), *map(number_text, (own.cost, best.cost, saved))]
            for own, best, saved in zip(
                present.solutions,
                optimum.solutions,
                _savings(instance, optimum, present),
                strict=True,
            )
        ]
        say_table(["α", f"your {cost_word(instance)}", "best", "better by"], rows)


def _say_values(when: str, values: dict[str, float], in_full: bool) -> None:
    if used := [f"{name} = {full_text(value)}" for name, value in values.items() if value]:
        shown = used if in_full else used[:MOST_LISTED]
        more = f" and {len(used) - len(shown):,} more" if len(shown) < len(used) else ""
        say(f"{when}, also set {listed(shown)}{more}. All other variables are 0.")

"""The whole of `solve`'s answer: the table by α, what it means, and the user's own questions."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING

from ...engine.answers import Findings, chance_sentence, told_level
from ...instances.base.errors import counted
from ..output.console import say
from ..output.numbers import alpha_range_text, alpha_text, amount_text, number_text
from .choices import MOST_LISTED, change, changes_text, named, say_choices, say_elements, say_values
from .results import (
    bound_and_gap,
    say_paragraph,
    say_question,
    say_rules,
    say_rules_of,
    say_solutions,
    say_table,
)

if TYPE_CHECKING:
    from ...engine import Corner, Optimum
    from ...instances import Instance


def say_optimum(findings: Findings, *, in_full: bool) -> None:
    optimum, answers = findings.optimum, findings.distinct
    assert optimum
    say_question(findings, findings.risk)
    proven = sum(map(findings.is_proven, answers))
    say(f"{proven} of {len(answers)} proven optimal in {optimum.seconds:.2f} s")
    say_solutions(findings, {} if proven == len(answers) else _bound_columns(findings))
    say_paragraph(findings.meaning)
    if findings.correlation_effect:
        say_paragraph(findings.correlation_effect)
    say()
    (say_elements if in_full else say_choices)(findings)
    for answer in answers if in_full else [findings.told]:
        when = "With it" if findings.is_certain else f"At α = {alpha_text(answer.beta)}"
        say_values(when, answer.other_values, in_full=in_full)
    say_rules(findings, in_full=in_full)
    _say_chance(findings, in_full)
    _say_comparison(findings, in_full)


def _bound_columns(findings: Findings) -> dict[str, list[str]]:
    cells = [(findings.is_proven(e), *bound_and_gap(findings, e)) for e in findings.distinct]
    return {
        f"{findings.sense.bound_side} bound": [bound for _, bound, _ in cells],
        "gap": ["proven" if proven else gap for proven, _, gap in cells],
    }


def _say_chance(findings: Findings, in_full: bool) -> None:
    if (chance := findings.chance) is None:
        return
    say_paragraph(chance_sentence(findings.sense, chance))
    if solution := chance.solution:
        labels = named(findings.instance, solution.elements, in_full=in_full)
        say(f"For {amount_text(chance.budget)}: {labels}")
        say_values("With it", chance.values, in_full=in_full)
        say_rules_of(solution, findings, in_full=in_full)


def _say_comparison(findings: Findings, in_full: bool) -> None:
    if (present := findings.present) is None:
        return
    say_paragraph(findings.comparison)
    if not present.solutions:
        return
    own, best = told_level(present.solutions), findings.told
    if own.elements != best.elements:
        steps = change(findings.instance, own.elements, best.elements, MOST_LISTED)
        say(f"To get from yours to the best: {steps}")
        say_rules_of(own, findings, in_full=in_full)
    if present.feasible and len(findings.distinct) > 1:
        levels = zip(present.solutions, findings.solutions, findings.savings, strict=True)
        rows = [
            [alpha_text(own.beta), *map(number_text, (own.cost, best.cost, saved))]
            for own, best, saved in levels
        ]
        say_table(["α", f"your {findings.sense.noun}", "best", "better by"], rows)


_MOST_IN_A_CELL = 4


def say_hull(instance: "Instance", optimum: "Optimum") -> None:
    hull, corners = optimum.hull, counted(len(optimum.hull), "corner")
    count = f"The hull has {corners}" if optimum.hull_proven else f"{corners} so far, not proven"
    say_paragraph(f"{count}. Each is safer than the one before, and has a worse mean.")
    changes = [counted(len(hull[0].elements), instance.kind.noun)]
    changes += [_change(instance, *pair) for pair in pairwise(hull)]
    rows = [
        [_range(corner), number_text(corner.mean), number_text(corner.variance), words]
        for corner, words in zip(hull, changes, strict=True)
    ]
    say_table(["best", "mean", "variance", "choice"], rows, texts=1)


def _change(instance: "Instance", before: "Corner", after: "Corner") -> str:
    changes = after.changes_from(before)
    return changes_text(
        instance, changes, _MOST_IN_A_CELL, lambda: (after.elements, before.elements)
    )


def _range(corner: "Corner") -> str:
    if corner.beta_range is None or corner.k_range is None:
        return "for no α"
    low, high = corner.beta_range
    # Far out, β is too small for a float, though K has an end.
    return alpha_range_text(low, high if corner.k_range[1] == math.inf else max(high, 1e-300))

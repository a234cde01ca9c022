"""The whole of `solve`'s answer: the table by α, what to choose, and the user's own questions."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...engine import Corner, Optimum, Solution
from ...engine.answers import Findings, chance_sentence, told_level
from ...engine.model import parallel_ranks
from ...instances import Instance
from ...instances.base.errors import counted
from ...instances.model.instance import Label
from ...instances.model.problems.declaration import ProblemKind
from ..output.console import say
from ..output.numbers import alpha_range_text, alpha_text, amount_text, full_text, number_text
from ..output.text import listed
from .results import (
    bound_and_gap,
    levels_text,
    say_paragraph,
    say_question,
    say_rules,
    say_rules_of,
    say_solutions,
    say_table,
)

_MOST_IN_A_CELL = 4
_MOST_LISTED = 200
_MOST_IN_A_CHANGE = 30


Changes = tuple[list[int], list[int]]
"""The added and the dropped elements."""


class _SameChoice(NamedTuple):
    """Neighbouring levels that have the same choice."""

    levels: str
    """The levels as text; empty where the level makes no difference."""
    solutions: list[Solution]

    @property
    def title(self) -> str:
        return f"α = {self.levels}" if self.levels else "Choose"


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
    (say_elements if in_full else _say_choices)(findings)
    for answer in answers if in_full else [findings.told]:
        when = "With it" if findings.is_certain else f"At α = {alpha_text(answer.beta)}"
        _say_values(when, answer.other_values, in_full=in_full)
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
        labels = _named(findings.instance, solution.elements, in_full=in_full)
        say(f"For {amount_text(chance.budget)}: {labels}")
        _say_values("With it", chance.values, in_full=in_full)
        say_rules_of(solution, findings, in_full=in_full)


def _say_comparison(findings: Findings, in_full: bool) -> None:
    if (present := findings.present) is None:
        return
    say_paragraph(findings.comparison)
    if not present.solutions:
        return
    own, best = told_level(present.solutions), findings.told
    if own.elements != best.elements:
        steps = _difference(findings.instance, own.elements, best.elements, _MOST_LISTED)
        say(f"To get from yours to the best: {steps}")
        say_rules_of(own, findings, in_full=in_full)
    if present.feasible and len(findings.distinct) > 1:
        levels = zip(present.solutions, findings.solutions, findings.savings, strict=True)
        rows = [
            [alpha_text(own.beta), *map(number_text, (own.cost, best.cost, saved))]
            for own, best, saved in levels
        ]
        say_table(["α", f"your {findings.sense.noun}", "best", "better by"], rows)


def say_hull(instance: Instance, optimum: Optimum) -> None:
    hull, corners = optimum.hull, counted(len(optimum.hull), "corner")
    count = f"The hull has {corners}" if optimum.hull_proven else f"{corners} so far, not proven"
    say_paragraph(f"{count}. Each is safer than the one before, and has a worse mean.")
    changes = [counted(len(hull[0].elements), instance.kind.noun)]
    changes += [_corner_change(instance, *pair) for pair in pairwise(hull)]
    rows = [
        [_range(corner), number_text(corner.mean), number_text(corner.variance), words]
        for corner, words in zip(hull, changes, strict=True)
    ]
    say_table(["best", "mean", "variance", "choice"], rows, texts=1)


def _range(corner: Corner) -> str:
    if corner.beta_range is None or corner.k_range is None:
        return "for no α"
    low, high = corner.beta_range
    # Far out, β is too small for a float, though K has an end.
    return alpha_range_text(low, high if corner.k_range[1] == math.inf else max(high, 1e-300))


def _by_choice(findings: Findings) -> list[_SameChoice]:
    if findings.is_certain and len(findings.distinct) == 1:
        return [_SameChoice("", [findings.told])]
    rising = sorted(findings.solutions, key=lambda solution: -solution.beta)
    runs = [list(group) for _, group in groupby(rising, key=lambda solution: solution.elements)]
    return [_SameChoice(levels_text(run), run) for run in runs]


def _say_choices(findings: Findings) -> None:
    """Print one list, and then only what differs from one level to the next."""
    instance, previous, is_cut = findings.instance, None, False
    for group in _by_choice(findings):
        elements = group.solutions[0].elements
        if previous is None:
            words, is_cut = _named(instance, elements), len(elements) > _MOST_LISTED
        else:
            differences = sum(map(len, _changes(previous, elements)))
            is_cut |= min(len(elements), differences) > _MOST_IN_A_CHANGE
            words = (
                f"instead {_named(instance, elements)}"
                if len(elements) <= min(_MOST_IN_A_CHANGE, differences)
                else _difference(instance, previous, elements, _MOST_IN_A_CHANGE)
            )
        say(f"{group.title}: {words}")
        previous = elements
    if is_cut:
        say("--elements lists them all, and --out writes them to a sheet.")


def say_elements(findings: Findings) -> None:
    """Each level's choice in full."""
    for solution in findings.distinct:
        is_only = findings.is_certain and len(findings.distinct) == 1
        title = _SameChoice("" if is_only else alpha_text(solution.beta), []).title
        say(f"{title}: {_named(findings.instance, solution.elements, in_full=True)}")


def _say_values(when: str, values: dict[str, float], *, in_full: bool) -> None:
    if used := [f"{name} = {full_text(value)}" for name, value in values.items() if value]:
        shown = used if in_full else used[:_MOST_LISTED]
        more = f" and {len(used) - len(shown):,} more" if len(shown) < len(used) else ""
        say(f"{when}, also set {listed(shown)}{more}. All other variables are 0.")


def _named(instance: Instance, elements: Sequence[int], *, in_full: bool = False) -> str:
    if len(elements) > _MOST_LISTED and not in_full:
        return counted(len(elements), instance.kind.noun)
    return listed(_labels_in(instance, elements).values()) or "nothing"


def _labels_in(instance: Instance, choice: Sequence[int]) -> dict[int, Label]:
    """Each element's label, in the order of the choice. A parallel edge has its rank, as `#2`."""
    elements = instance.kind.in_order(instance, choice)
    labels = instance.kind.solution_labels(instance, choice)
    return {
        element: (label[0], f"{label[1]} #{rank}") if rank else label
        for element, label, rank in zip(
            elements, labels, parallel_ranks(instance, elements), strict=True
        )
    }


def _difference(instance: Instance, before: Sequence[int], after: Sequence[int], most: int) -> str:
    return _changes_text(instance, _changes(before, after), most, lambda: (after, before))


def _changes_text(
    instance: Instance,
    changes: Changes,
    most: int,
    whole_choices: Callable[[], tuple[Sequence[int], Sequence[int]]],
) -> str:
    """The added and dropped elements by name, or if there are more than `most`, by number.

    A route's legs are named in the direction of travel, which takes the whole choices that they
    were added to and dropped from.
    """
    if sum(map(len, changes)) > most:
        noun = instance.kind.noun
        return _change(*(counted(len(part), noun) if part else "" for part in changes))
    choices = whole_choices() if _has_own_order(instance) else changes
    names = (
        listed(label for element, label in _labels_in(instance, choice).items() if element in part)
        for choice, part in zip(choices, map(set, changes), strict=True)
    )
    return _change(*names)


def _has_own_order(instance: Instance) -> bool:
    return type(instance.kind).in_order is not ProblemKind.in_order


def _changes(before: Sequence[int], after: Sequence[int]) -> Changes:
    old, new = np.array(before, np.intp), np.array(after, np.intp)
    return new[~np.isin(new, old)].tolist(), old[~np.isin(old, new)].tolist()


def _change(added: str, dropped: str) -> str:
    parts = [f"{verb} {words}" for verb, words in (("add", added), ("drop", dropped)) if words]
    return "; ".join(parts) or "the same, with other values"


def _corner_change(instance: Instance, before: Corner, after: Corner) -> str:
    changes, most = after.changes_from(before), _MOST_IN_A_CELL
    return _changes_text(instance, changes, most, lambda: (after.elements, before.elements))

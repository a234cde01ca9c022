"""What to choose: one list, and then only what differs from one level to the next."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...engine.model import parallel_ranks
from ...instances.base.errors import counted
from ...instances.model.problems.declaration import ProblemKind
from ..output.console import say
from ..output.numbers import alpha_text, full_text
from ..output.text import listed

if TYPE_CHECKING:
    from ...engine import Solution
    from ...engine.answers import Findings
    from ...instances import Instance
    from ...instances.model.instance import Label

MOST_LISTED = 200
_MOST_IN_A_CHANGE = 30

Changes = tuple[list[int], list[int]]
"""The added and the dropped elements."""


class Group(NamedTuple):
    """Neighbouring levels that have the same choice."""

    levels: str
    """Empty where the level makes no difference."""
    solutions: list["Solution"]

    @property
    def title(self) -> str:
        return f"α = {self.levels}" if self.levels else "Choose"


def by_choice(findings: "Findings") -> list[Group]:
    if findings.is_certain and len(findings.distinct) == 1:
        return [Group("", [findings.told])]
    rising = sorted(findings.solutions, key=lambda solution: -solution.beta)
    runs = [list(group) for _, group in groupby(rising, key=lambda solution: solution.elements)]
    return [Group(levels_text(run), run) for run in runs]


def levels_text(rising: Sequence["Solution"]) -> str:
    first, *rest = rising
    return alpha_text(first.beta) + (f" to {alpha_text(rest[-1].beta)}" if rest else "")


def say_choices(findings: "Findings") -> None:
    instance, previous, is_cut = findings.instance, None, False
    for group in by_choice(findings):
        elements = group.solutions[0].elements
        if previous is None:
            words, is_cut = named(instance, elements), len(elements) > MOST_LISTED
        else:
            differences = sum(map(len, _changes(previous, elements)))
            is_cut |= min(len(elements), differences) > _MOST_IN_A_CHANGE
            words = (
                f"instead {named(instance, elements)}"
                if len(elements) <= min(_MOST_IN_A_CHANGE, differences)
                else change(instance, previous, elements, _MOST_IN_A_CHANGE)
            )
        say(f"{group.title}: {words}")
        previous = elements
    if is_cut:
        say("--elements lists them all, and --out writes them to a sheet.")


def say_elements(findings: "Findings") -> None:
    """Each level's choice in full."""
    for solution in findings.distinct:
        is_only = findings.is_certain and len(findings.distinct) == 1
        title = Group("" if is_only else alpha_text(solution.beta), []).title
        say(f"{title}: {named(findings.instance, solution.elements, in_full=True)}")


def say_values(when: str, values: dict[str, float], *, in_full: bool) -> None:
    if used := [f"{name} = {full_text(value)}" for name, value in values.items() if value]:
        shown = used if in_full else used[:MOST_LISTED]
        more = f" and {len(used) - len(shown):,} more" if len(shown) < len(used) else ""
        say(f"{when}, also set {listed(shown)}{more}. All other variables are 0.")


def named(instance: "Instance", elements: Sequence[int], *, in_full: bool = False) -> str:
    if len(elements) > MOST_LISTED and not in_full:
        return counted(len(elements), instance.kind.noun)
    return listed(labels_in(instance, elements).values()) or "nothing"


def labels_in(instance: "Instance", choice: Sequence[int]) -> "dict[int, Label]":
    """Each element's label, in the order of the choice. A parallel edge has its rank, as `#2`."""
    elements = instance.kind.in_order(instance, choice)
    labels = instance.kind.solution_labels(instance, choice)
    return {
        element: (label[0], f"{label[1]} #{rank}") if rank else label
        for element, label, rank in zip(
            elements, labels, parallel_ranks(instance, elements), strict=True
        )
    }


def change(instance: "Instance", before: Sequence[int], after: Sequence[int], most: int) -> str:
    return changes_text(instance, _changes(before, after), most, lambda: (after, before))


def changes_text(
    instance: "Instance",
    changes: Changes,
    most: int,
    whole_choices: Callable[[], tuple[Sequence[int], Sequence[int]]],
) -> str:
    """By name, or if there are more than `most`, by number.

    A route's legs are named in the direction of travel, which takes the whole choices that they
    were added to and dropped from.
    """
    if sum(map(len, changes)) > most:
        noun = instance.kind.noun
        return _change(*(counted(len(part), noun) if part else "" for part in changes))
    choices = whole_choices() if _has_own_order(instance) else changes
    names = (
        listed(label for element, label in labels_in(instance, choice).items() if element in part)
        for choice, part in zip(choices, map(set, changes), strict=True)
    )
    return _change(*names)


def _has_own_order(instance: "Instance") -> bool:
    return type(instance.kind).in_order is not ProblemKind.in_order


def _changes(before: Sequence[int], after: Sequence[int]) -> Changes:
    old, new = np.array(before, np.intp), np.array(after, np.intp)
    return new[~np.isin(new, old)].tolist(), old[~np.isin(old, new)].tolist()


def _change(added: str, dropped: str) -> str:
    parts = [f"{verb} {words}" for verb, words in (("add", added), ("drop", dropped)) if words]
    return "; ".join(parts) or "the same, with other values"

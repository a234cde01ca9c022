"""What to choose: one list, and then only what differs from one level or corner to the next."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from ....instances.base.errors import counted
from ...output.console import say
from ...output.numbers import alpha_range_text, alpha_text, number_text
from ...output.text import listed
from ..results import say_paragraph, say_table

if TYPE_CHECKING:
    from ....engine import Corner, Optimum, Solution
    from ....instances import Instance

    Choice = Solution | Corner

MOST_LISTED = 200
_MOST_IN_A_CHANGE, _MOST_IN_A_CELL = 30, 4


def say_choices(instance: "Instance", solutions: Sequence["Solution"]) -> None:
    rising = sorted(solutions, key=lambda solution: -solution.beta)
    previous, is_cut = None, False
    for _, group in groupby(rising, key=lambda solution: solution.elements):
        first, *rest = group
        levels = alpha_text(first.beta) + (f" to {alpha_text(rest[-1].beta)}" if rest else "")
        if previous is None:
            words, is_cut = named(instance, first), len(first.elements) > MOST_LISTED
        elif len(first.elements) <= min(_MOST_IN_A_CHANGE, _differences(previous, first)):
            words = f"instead {named(instance, first)}"
        else:
            words = change(instance, previous, first, _MOST_IN_A_CHANGE)
            is_cut |= _differences(previous, first) > _MOST_IN_A_CHANGE
        say(f"α = {levels}: {words}")
        previous = first
    if is_cut:
        say("--elements lists them all, and --out writes them to a sheet.")


def named(instance: "Instance", choice: "Choice") -> str:
    labels = choice.labels
    if len(labels) > MOST_LISTED:
        return counted(len(labels), instance.kind.noun)
    return listed(labels) or "nothing"


def change(instance: "Instance", before: "Choice", after: "Choice", most: int) -> str:
    """By name, or if there are more than `most`, by number."""
    parts, are_named = [], _differences(before, after) <= most
    for word, own, other in (("add", after, before), ("drop", before, after)):
        elements, others = instance.kind.in_order(instance, own.elements), set(other.elements)
        if labels := [
            label for e, label in zip(elements, own.labels, strict=True) if e not in others
        ]:
            parts.append(
                f"{word} "
                f"{listed(labels) if are_named else counted(len(labels), instance.kind.noun)}"
            )
    return "; ".join(parts) or "the same, with other values"


def say_hull(instance: "Instance", optimum: "Optimum") -> None:
    hull, corners = optimum.hull, counted(len(optimum.hull), "corner")
    count = f"The hull has {corners}" if optimum.hull_proven else f"{corners} so far, not proven"
    say_paragraph(f"{count}. Each is safer than the one before, and has a worse mean.")
    changes = [change(instance, *pair, _MOST_IN_A_CELL) for pair in pairwise(hull)]
    rows = [
        [_range(corner), number_text(corner.mean), number_text(corner.variance), words]
        for corner, words in zip(
            hull, [counted(len(hull[0].elements), instance.kind.noun), *changes], strict=True
        )
    ]
    say_table(["best", "mean", "variance", "choice"], rows, texts=1)


def _range(corner: "Corner") -> str:
    if corner.beta_range is None or corner.k_range is None:
        return "for no α"
    low, high = corner.beta_range
    # Far out, β is too small for a float, though K has an end.
    return alpha_range_text(low, high if corner.k_range[1] == float("inf") else max(high, 1e-300))


def _differences(one: "Choice", other: "Choice") -> int:
    return len(set(one.elements) ^ set(other.elements))

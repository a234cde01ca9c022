"""One evaluation in words: the parent, the flips, the offspring, and the verdict."""

import math
from collections.abc import Sequence

from ....engine.runs.explanation import Step
from ....instances import Instance
from ....instances.model.instance import CARDINALITY, DOMINATING_SET, SPANNING_TREE
from ...output.text import counted, label_text, number_text
from ...plotting.lines import Line, span

_REASONS = {
    "inside-hull": "inside the hull, so best for no α",
    "over-cap": "a corner, but the population is full and its variance is the highest",
    "costlier": "its g(x) is worse than its parent's",
    "deepest": "on the deepest layer, with the highest variance there",
}


def element_noun(instance: Instance) -> str:
    return {SPANNING_TREE: "edge", DOMINATING_SET: "node"}.get(instance.problem, "item")


def amount_text(value: float) -> str:
    return number_text(value).removesuffix(".00")


def violation_text(instance: Instance, violation: float) -> str:
    """What is wrong with a solution, in the words of its problem."""
    if instance.problem == DOMINATING_SET:
        return f"{counted(int(violation), 'node')} not dominated"
    if instance.problem == SPANNING_TREE:
        return f"in {int(violation) + 1:,} separate parts"
    if instance.problem == CARDINALITY:
        return f"{counted(int(violation), 'item')} short of k"
    return f"violation {violation:,.6g}"


def labels_text(instance: Instance, elements: Sequence[int], most: int) -> str:
    labels = [label_text(label) for label in instance.labels_of(elements[:most])]
    named = ", ".join(f'"{label}"' if "," in label else label for label in labels)
    return named + (f" and {len(elements) - most:,} more" if len(elements) > most else "")


def narrate(step: Step, most_labels: int) -> list[Line]:
    deviation = amount_text(math.sqrt(step.variance))
    return [
        [span("parent ", "dim"), span(_parent(step))],
        [span("flips  ", "dim"), *_flips(step, most_labels)],
        [span("child  ", "dim"), span(f"μ {amount_text(step.mean)}  σ {deviation}")],
        _verdict(step),
    ]


def _parent(step: Step) -> str:
    if step.parent is None:
        return "the local search's solution"
    if step.before._lane_per_beta:
        return "this α's own solution"
    return f"member {step.parent + 1:,} of {step.before.population_size:,}"


def _flips(step: Step, most_labels: int) -> Line:
    instance, line = step.before.instance, []
    for sign, elements, ink in (("−", step.removed, "bad"), ("+", step.added, "good")):
        if elements:
            noun = element_noun(instance) + "s" * (len(elements) > 1)
            named = labels_text(instance, elements, most_labels)
            line.append(span(f"{'  ' * bool(line)}{sign}{noun} {named}", ink))
    return line or [span("none")]


def _verdict(step: Step) -> Line:
    if step.verdict == "accepted":
        return [span("accepted: ", "good-bold"), span(_welcome(step))]
    if step.verdict == "unchanged":
        reason = "nothing better was found" if step.parent is None else "no bit flipped"
        return [span("unchanged: ", "title"), span(reason)]
    if step.verdict == "infeasible":
        reason = f"infeasible, {violation_text(step.before.instance, step.violation)}"
        if step.before.violations.min() > 0:
            reason += ", which is worse than before"
    elif step.rival is not None:
        reason = f"dominated by member {step.rival + 1:,}, as good in both mean and variance"
    else:
        reason = _REASONS[step.verdict]
    return [span("rejected: ", "bad-bold"), span(reason)]


def _welcome(step: Step) -> str:
    assert step.member is not None
    if step.before._lane_per_beta:
        words = "it replaces its parent"
    else:
        numbers = [f"{member + 1:,}" for member in step.pushed_out]
        if len(numbers) > 4:
            gone = counted(len(numbers), "member")
        else:
            gone = f"old member{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
        words = f"now member {step.member + 1:,}; pushed out {gone if numbers else 'nobody'}"
    if step.violation > 0:
        words += f"; still {violation_text(step.before.instance, step.violation)}"
    return words

"""One evaluation in words: the parent, the flips, the offspring, and the verdict."""

import math
from collections.abc import Sequence

from ....engine.problems import PROBLEMS
from ....engine.runs.explanation import Step
from ....instances import Instance
from ....instances.base.errors import counted
from ...output.numbers import amount_text
from ...output.text import listed
from ...plotting.lines import Line, span


def violation_text(instance: Instance, violation: float) -> str:
    """What is wrong with a solution, in the words of its problem."""
    return PROBLEMS[instance.problem].violation_words(instance, violation)


def labels_text(instance: Instance, elements: Sequence[int], most: int) -> str:
    named = listed(instance.labels_of(elements[:most]))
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
    if step.before.search_per_beta:
        return "this α's own solution"
    return f"member {step.parent + 1:,} of {step.before.population_size:,}"


def _flips(step: Step, most_labels: int) -> Line:
    instance, line = step.before.instance, []
    for sign, elements, ink in (("−", step.removed, "bad"), ("+", step.added, "good")):
        if elements:
            noun = instance.kind.noun + "s" * (len(elements) > 1)
            named = labels_text(instance, elements, most_labels)
            line.append(span(f"{'  ' * bool(line)}{sign}{noun} {named}", ink))
    return line or [span("none")]


def _verdict(step: Step) -> Line:
    if step.verdict == "accepted":
        return [span("accepted: ", "good-bold"), span(_welcome(step))]
    if step.verdict == "unchanged":
        return [span("unchanged: ", "title"), span(step.reason)]
    return [span("rejected: ", "bad-bold"), span(step.reason)]


def _welcome(step: Step) -> str:
    assert step.member is not None
    if step.before.search_per_beta:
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

"""A solution, its rules and one evaluation in words: parent, flips, offspring and verdict."""

import math
from collections.abc import Sequence

import numpy as np

from ....engine.model import RuleTotal, main_rule, rule_totals, sense_of
from ....engine.problems import PROBLEMS
from ....engine.runs import Step, YieldStep
from ....instances import Instance
from ....instances.base.errors import counted
from ....instances.model.instance import Label
from ...output.numbers import amount_text, chance_text
from ...output.text import listed
from ...plotting.lines import Line, span
from ..playback.frame import child_of

_MOST_ORDERED = 20_000
_MOST_RULES = 2


def violation_text(instance: Instance, violation: float) -> str:
    """What is wrong with a solution, in the words of its problem."""
    return PROBLEMS[instance.problem].violation_words(instance, violation)


def labels_text(instance: Instance, elements: Sequence[int], most: int) -> str:
    return _first_of(instance.labels_of(elements[:most]), len(elements))


def solution_text(instance: Instance, elements: Sequence[int], most: int) -> str:
    """A whole solution in its own order, such as that of a route's legs."""
    if len(elements) > _MOST_ORDERED:
        return labels_text(instance, elements, most)
    return _first_of(instance.kind.solution_labels(instance, elements)[:most], len(elements))


def _first_of(labels: Sequence[Label], count: int) -> str:
    return listed(labels) + (f" and {count - len(labels):,} more" if count > len(labels) else "")


def narrate(step: Step, most_labels: int) -> list[Line]:
    if step.verdict == "skipped":
        aside = "It was counted, but never made. n goes to the next change."
        return [[span("skipped: ", "title"), span(step.reason)], [span(aside, "dim")]]
    if isinstance(step, YieldStep):
        return _between_yields(step, most_labels)
    return [*_offspring(step, most_labels), _verdict(step)]


def rule_lines(totals: Sequence[RuleTotal]) -> list[Line]:
    return [
        [span(rule_text(total), "text" if total.holds else "bad")]
        for total in most_pressing(totals)[:_MOST_RULES]
    ]


def rule_text(total: RuleTotal) -> str:
    """A rule with its total, such as `spend <= 800 at 95%: 771 ± 20.5 holds with 92.1 %`."""
    if not total.deviation:
        return f"{total.rule}: it is {amount_text(total.total)}"
    mean = amount_text(float(f"{total.total:.7g}"))
    deviation = amount_text(float(f"{total.deviation:.4g}"))
    return f"{total.rule}: {mean} ± {deviation} holds with {holding_chance_text(total)}"


def most_pressing(totals: Sequence[RuleTotal]) -> list[RuleTotal]:
    """The broken rules and the uncertain ones; the broken first, and then the least likely."""
    pressing = (total for total in totals if total.deviation or not total.holds)
    return sorted(pressing, key=lambda total: (total.holds, total.chance))


def holding_chance_text(total: RuleTotal) -> str:
    return chance_text(total.chance) if total.chance >= 1e-4 else "under 0.01 %"


def _rules_of_child(step: Step) -> Sequence[RuleTotal]:
    """The child's totals; empty if it has no parent, since its elements are then unknown."""
    before = step.before
    if step.parent is None or main_rule(before.instance) is None:
        return ()
    elements = np.flatnonzero(child_of(step, step.parent))
    return rule_totals(before.instance, elements, before.settings.risk)


def _sums(instance: Instance, mean: float, variance: float) -> str:
    if not variance and not instance.variances.any():
        return f"{sense_of(instance).noun} {amount_text(mean)}"
    return f"μ {amount_text(mean)}  σ {amount_text(math.sqrt(variance))}"


def _offspring(step: Step, most_labels: int) -> list[Line]:
    instance = step.before.instance
    return [
        [span("parent ", "dim"), span(_parent(step))],
        [span("flips  ", "dim"), *flips_line(instance, step.removed, step.added, most_labels)],
        [span("child  ", "dim"), span(_sums(instance, step.mean, step.variance))],
    ]


def _between_yields(step: YieldStep, most: int) -> list[Line]:
    """What a Python algorithm evaluated, and then who entered and who left."""
    instance = step.before.instance
    if step.evaluations == 1 and step.parent is not None:
        lines = _offspring(step, most)
        if step.violation > 0:
            lines[-1].append(span(f"  {violation_text(instance, step.violation)}", "bad"))
    else:
        lines = [[span("evaluated ", "dim"), span(counted(step.evaluations, "solution"))]]
        latest = step.evaluated[-max(most // 4, 1) :]
        if len(latest) < step.evaluations:
            lines[0].append(span(", last:", "dim"))
        for mean, variance, violation in latest:
            infeasible = span(" infeasible" * (violation > 0), "bad")
            lines.append([span(_sums(instance, mean, variance)), infeasible])
    entered = _members(step.entered, "member", most)
    left = _members(step.pushed_out, "old member", most)
    return [
        *lines,
        [span("entered ", "good-bold" if step.entered else "dim"), span(entered)],
        [span("left    ", "bad-bold" if step.pushed_out else "dim"), span(left)],
    ]


def _members(members: Sequence[int], noun: str, most: int) -> str:
    if len(members) > most:
        return counted(len(members), "member")
    numbers = ", ".join(f"{member + 1:,}" for member in members)
    return f"{noun}{'s' * (len(members) > 1)} {numbers}" if members else "nobody"


def _parent(step: Step) -> str:
    if step.parent is None:
        return "the local search's solution"
    if step.before.search_per_beta:
        return "this α's own solution"
    return f"member {step.parent + 1:,} of {step.before.population_size:,}"


def flips_line(
    instance: Instance, removed: Sequence[int], added: Sequence[int], most_labels: int
) -> Line:
    line: Line = []
    for sign, elements, ink in (("−", removed, "bad"), ("+", added, "good")):
        if elements:
            noun = instance.kind.noun + "s" * (len(elements) > 1)
            named = labels_text(instance, elements, most_labels)
            line.append(span(f"{'  ' * bool(line)}{sign}{noun} {named}", ink))
    return line or [span("none")]


def _verdict(step: Step) -> Line:
    if step.verdict == "accepted":
        return [span("accepted: ", "good-bold"), span(_acceptance(step))]
    if step.verdict == "unchanged":
        return [span("unchanged: ", "title"), span(step.reason)]
    broken = [total for total in most_pressing(_rules_of_child(step)) if not total.holds]
    if broken and step.verdict == "infeasible":
        more = f", and {len(broken) - 1:,} more" * (len(broken) > 1)
        return [span("rejected: ", "bad-bold"), span(f"breaks {rule_text(broken[0])}{more}")]
    return [span("rejected: ", "bad-bold"), span(step.reason)]


def _acceptance(step: Step) -> str:
    assert step.member is not None
    if step.before.search_per_beta:
        words = "it replaces its parent"
    else:
        gone = _members(step.pushed_out, "old member", 4)
        words = f"now member {step.member + 1:,}; pushed out {gone}"
    if step.violation > 0:
        words += f"; still {violation_text(step.before.instance, step.violation)}"
    return words

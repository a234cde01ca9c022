"""A solution, its rules and one evaluation in words: parent, flips, offspring and verdict."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....engine.model import RuleTotal, main_rule, rule_totals
from ....engine.problems import PROBLEMS
from ....engine.runs import Step, YieldStep
from ....instances import Instance
from ....instances.base.errors import counted
from ....instances.model.instance import Label
from ...output.numbers import amount_text, chance_text
from ...output.text import listed
from ...plotting.lines import Line, span, width_of
from ..playback.frame import child_of
from .scene import Scene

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


def noun_of(instance: Instance) -> str:
    return "bit" if instance.function else instance.kind.noun


def layer_text(scene: Scene, layers: NDArray[np.int64], member: int) -> str:
    """Such as `layer 4 of 13`. Where not all were peeled, those that are deeper have 0."""
    noun = scene.objective.layer_noun
    if not layers[member]:
        return f"below {noun} {layers.max():,}"
    return f"{noun} {layers[member]:,}" + f" of {layers.max():,}" * bool(layers.all())


def narrate(scene: Scene, step: Step, most_labels: int) -> list[Line]:
    """The story of the scene's step."""
    if step.verdict == "skipped":
        aside = "It was counted, but never made. n goes to the next change."
        return [[span("skipped: ", "title"), span(step.reason)], [span(aside, "dim")]]
    if isinstance(step, YieldStep):
        return _between_yields(scene, step, most_labels)
    return [*_offspring(scene, step, most_labels), *_verdict(scene, step)]


def narrate_briefly(scene: Scene, step: Step, width: int) -> list[Line]:
    """The story in two lines: where the child came from, and its fate."""
    lines = narrate(scene, step, most_labels=2)
    if step.verdict == "skipped":
        return lines
    if isinstance(step, YieldStep):
        fate = [*lines[-2], span("  "), span("left ", lines[-1][0][1]), lines[-1][1]]
        if step.evaluations > 1 or step.parent is None:
            return [[span("evaluated ", "dim"), span(counted(step.evaluations, "solution"))], fate]
    else:
        verdict, *out = _verdict(scene, step)
        fate = [verdict[0], *out[0]] if out else verdict
    is_member = step.parent is not None and not step.before.search_per_beta
    parent = [span("parent ", "dim"), span(f"{(step.parent or 0) + 1:,}  ")] * is_member
    flips = flips_line(scene.instance, step.removed, step.added, 2)
    start = [*parent, *(flips if step.added or step.removed else [span("no flip")])]
    start.append(span(" → child: ", "dim"))
    point, layer = scene.point_text((step.mean, step.variance)), _childs_layer(scene, step)
    whole = [*start, span(point), span(f"  {layer}" * bool(layer), "title")]
    if width_of(whole) > width:
        whole = [*start, span(layer, "title")] if layer else start[:-1]
    return [whole, fate]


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


def _offspring(scene: Scene, step: Step, most_labels: int) -> list[Line]:
    lines = [
        [span("parent ", "dim"), span(_parent(scene, step))],
        [
            span("flips  ", "dim"),
            *flips_line(scene.instance, step.removed, step.added, most_labels),
        ],
        [span("child  ", "dim"), span(scene.point_text((step.mean, step.variance)))],
    ]
    layer = _childs_layer(scene, step)
    return lines + [[span("lands  ", "dim"), span("on "), span(layer, "title")]] * bool(layer)


def _childs_layer(scene: Scene, step: Step) -> str:
    """Empty where the layers had no say in the child's fate."""
    has_say = scene.has_layers and step.verdict not in ("infeasible", "unchanged")
    ranks = scene.contender.ranks if has_say else None
    return "" if ranks is None or not ranks.any() else layer_text(scene, ranks, 0)


def _between_yields(scene: Scene, step: YieldStep, most: int) -> list[Line]:
    """What a Python algorithm evaluated, and then who entered and who left."""
    instance = step.before.instance
    if step.evaluations == 1 and step.parent is not None:
        lines = _offspring(scene, step, most)
        if step.violation > 0:
            lines[2].append(span(f"  {violation_text(instance, step.violation)}", "bad"))
    else:
        lines = [[span("evaluated ", "dim"), span(counted(step.evaluations, "solution"))]]
        latest = step.evaluated[-max(most // 4, 1) :]
        if len(latest) < step.evaluations:
            lines[0].append(span(", last:", "dim"))
        for mean, variance, violation in latest:
            infeasible = span(" infeasible" * (violation > 0), "bad")
            lines.append([span(scene.point_text((mean, variance))), infeasible])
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


def _parent(scene: Scene, step: Step) -> str:
    if step.parent is None:
        return "the local search's solution"
    if step.before.search_per_beta:
        return "the one solution" if scene.has_one_axis else scene.worded("this α's own solution")
    return f"member {step.parent + 1:,} of {step.before.population_size:,}"


def flips_line(
    instance: Instance, removed: Sequence[int], added: Sequence[int], most_labels: int
) -> Line:
    line: Line = []
    for sign, elements, ink in (("−", removed, "bad"), ("+", added, "good")):
        if elements:
            noun = noun_of(instance) + "s" * (len(elements) > 1)
            named = labels_text(instance, elements, most_labels)
            line.append(span(f"{'  ' * bool(line)}{sign}{noun} {named}", ink))
    return line or [span("none")]


def _verdict(scene: Scene, step: Step) -> list[Line]:
    """The child's fate, and then who was pushed out and why."""
    if step.verdict == "accepted":
        lines = [[span("accepted: ", "good-bold"), span(_acceptance(step))]]
        if step.pushed_out and not step.before.search_per_beta:
            gone = span(f"{_members(step.pushed_out, 'member', 3)} out: ", "bad")
            lines.append([gone, span(_why_out(scene, step))])
        return lines
    if step.verdict == "unchanged":
        return [[span("unchanged: ", "title"), span(step.reason)]]
    reason = step.reason
    broken = [total for total in most_pressing(_rules_of_child(step)) if not total.holds]
    if broken and step.verdict == "infeasible":
        first, *others = broken
        reason = f"breaks {rule_text(first)}" + f", and {len(others):,} more" * bool(others)
    elif step.verdict == "deepest":
        reason = _why_deepest(scene, step, 0)
    return [[span("rejected: ", "bad-bold"), span(reason)]]


def _acceptance(step: Step) -> str:
    assert step.member is not None
    words = f"now member {step.member + 1:,}" + "; nobody leaves" * (not step.pushed_out)
    words = "it replaces its parent" if step.before.search_per_beta else words
    if step.violation > 0:
        words += f"; still {violation_text(step.before.instance, step.violation)}"
    return words


def _worst(scene: Scene) -> str:
    """The word for the worst place on the upright axis."""
    return scene.objective.axes[-1].sense.either("highest", "lowest")


def _why_deepest(scene: Scene, step: Step, loser: int) -> str:
    """Why the Convex (μ+1) EA dropped this one: the child at 0, or else an old member from 1."""
    violation = step.before.violations[loser - 1] if loser else step.violation
    if violation > 0:
        return f"furthest from feasible, {violation_text(scene.instance, violation)}"
    if (ranks := scene.contender.ranks) is None:
        return "on the deepest layer"
    layer = int(ranks[loser])
    if (ranks == layer).sum() > 1:
        return f"the {_worst(scene)} {scene.axis_names[-1]} on layer {layer:,}, the deepest"
    return f"alone on layer {layer:,}, the deepest; that leaves {layer - 1:,}"


def _why_out(scene: Scene, step: Step) -> str:
    """Why the members left. An archive may drop several at once, for more than one reason."""
    assert step.offspring is not None
    if step.before.settings.declared.drops_deepest:
        return _why_deepest(scene, step, step.pushed_out[0] + 1)
    members, child, ranks = step.before.members, step.offspring.point(0), scene.contender.ranks

    def reason(member: int) -> str:
        point = members.point(member)
        if members.violations[member] > step.violation:
            return "the child is nearer to feasible"
        if point == child:
            return "the child has the same point, and is newer"
        if child[0] <= point[0] and child[1] <= point[1]:
            return "dominated by the child"
        if step.violation > 0 and len(step.pushed_out) == len(members):
            return "the child is as near to feasible, and is newer"
        is_corner = not member if ranks is None else ranks[member + 1] == 1
        if is_corner:
            return f"the population is full, and its {scene.axis_names[-1]} is the {_worst(scene)}"
        return "now inside the hull"

    return ", or ".join(dict.fromkeys(map(reason, step.pushed_out)))

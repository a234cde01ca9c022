"""One member in words: its sums, its layer, and the α for which it is best."""

import math

import numpy as np

from ....engine import Snapshot
from ....engine.model import RISKS, cost_model_of
from ....instances.base.errors import counted
from ...output.numbers import alpha_range_text, amount_text
from ...plotting.lines import Line, span, wrapped
from ..playback.frame import Status
from .narration import layer_text, narrate, noun_of, rule_lines, solution_text, violation_text
from .notes import notes_in_full
from .scene import Scene

_MOST_LISTED = 20_000


def k_range(snapshot: Snapshot, member: int) -> tuple[float, float] | None:
    """The K_α for which no feasible member costs less than this one; None if there are none."""
    if snapshot.violations[member] > 0:
        return None
    members, costs = snapshot.members, cost_model_of(snapshot.instance)
    feasible = snapshot.violations == 0
    # Differences are taken in whole units, since the sums may agree in all digits of a float.
    dearer = costs.means.amounts(members.means[feasible] - members.means[member])
    riskier = costs.variances.amounts(members.variances[feasible] - members.variances[member])
    if ((riskier <= 0) & (dearer < 0)).any() or ((riskier < 0) & (dearer <= 0)).any():
        return None
    differs, deviations = riskier != 0, np.sqrt(snapshot.variances)
    sums = (deviations[feasible] + deviations[member])[differs]
    ties = -dearer[differs] * sums / riskier[differs]
    low = float(ties[riskier[differs] > 0].max(initial=0))
    high = float(ties[riskier[differs] < 0].min(initial=math.inf))
    return (low, high) if low <= high else None


def member_title(scene: Scene) -> str:
    return f"Member {scene.member + 1:,} of {scene.snapshot.population_size:,}{scene.whose}"


def describe(scene: Scene, most_labels: int) -> list[Line]:
    snapshot, member = scene.snapshot, scene.member
    mean, variance = scene.contender.sums(member)
    elements, violation = snapshot.elements(member), float(snapshot.violations[member])
    lines = [[span(scene.point_text((mean, variance)))]]
    if scene.has_layers and scene.frame.status is not Status.COMPILING:
        lines.append([span("on ", "dim"), span(layer_text(scene, scene.contender.layers, member))])
    if violation > 0:
        lines.append([span(f"infeasible: {violation_text(scene.instance, violation)}", "bad")])
    elif scene.has_sums and not scene.is_certain:
        cost = amount_text(scene.objective.value((mean, variance), scene.score))
        lines.append([span("g(x) ", "dim"), span(cost), span(f" {scene.at_score}", "dim")])
        lines.append([span("best ", "dim"), span(_levels(snapshot, member), "best")])
    count = counted(len(elements), noun_of(scene.instance)) + " set" * (not scene.has_sums)
    return [
        *lines,
        *rule_lines(scene.rules),
        [span(f"{count} ", "dim"), span(solution_text(scene.instance, elements, most_labels))],
    ]


def in_full(scene: Scene, width: int) -> list[Line]:
    """The notes, the last step and the member on show, with all that the screen has no room for."""
    lines = [[span(member_title(scene), "title")], *describe(scene, _MOST_LISTED)]
    if step := scene.contender.current_step:
        lines = [[span("Last step", "title")], *narrate(scene, step, _MOST_LISTED), [], *lines]
    lines = [[span("The question", "title")], *notes_in_full(scene), [], *lines]
    return [row for line in lines for row in wrapped(line, width)]


def _levels(snapshot: Snapshot, member: int) -> str:
    if (k_alphas := k_range(snapshot, member)) is None:
        return "for no α"
    return alpha_range_text(*map(RISKS[snapshot.settings.risk].beta, k_alphas))

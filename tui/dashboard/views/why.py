"""Why a run stands where it does: its recent offspring, a member's ancestry, its neighbours."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....engine.runs import KINDS, Ancestor, Fates, Neighbours
from ....instances.base.errors import counted
from ...output.numbers import amount_text, number_text, percent_text
from ...plotting.axes import Axis
from ...plotting.chart import Chart
from ...plotting.lines import (
    Line,
    Span,
    SpanColumn,
    cropped,
    first_that_fits,
    glyphs,
    paragraphs,
    span,
)
from ..playback.why import Way, Why
from .narration import flips_line, labels_text
from .scene import Scene
from .standings import cost_cell

_NAMES = {"none": "no flip", "": "other"}
_GAP = 2
_LEAST_FLIPS_WIDTH = 10
_LEAST_CHART_ROWS = 6


def offspring_lines(fates: Fates, width: int, height: int) -> list[Line]:
    """What became of the recent offspring, by kind of flip and by verdict."""
    made, verdicts = Counter[str](), Counter[str]()
    for (kind, verdict), count in fates.items():
        made[kind] += count
        verdicts[verdict] += count
    kinds = [kind for kind in (*KINDS, "") if made[kind]]
    failures = [verdict for verdict, _ in verdicts.most_common() if verdict != "accepted"]
    failures.sort(key=lambda verdict: verdict == "unchanged")

    def counts(verdict: str, ink: str = "text") -> SpanColumn:
        numbers = (fates[kind, verdict] for kind in kinds)
        cells = [span(f"{number:,}", ink if number else "dim") for number in numbers]
        return SpanColumn([span(verdict, "dim"), *cells])

    names = SpanColumn(
        [span("flips", "dim"), *(span(_NAMES.get(k, k)) for k in kinds)], is_text=True
    )
    totals = SpanColumn([span("made", "dim"), *(span(f"{made[kind]:,}") for kind in kinds)])
    shares = (fates[kind, "accepted"] / made[kind] for kind in kinds)
    rates = SpanColumn([span("success", "dim"), *(span(percent_text(share)) for share in shares)])
    base = [names, totals, counts("accepted", "good"), rates]
    options = ([*base, *map(counts, failures[:shown])] for shown in range(len(failures), -1, -1))
    table = first_that_fits(options, width)
    fates_in_words = ", ".join(f"{verdicts[verdict]:,} {verdict}" for verdict in failures)
    accepted = verdicts["accepted"]
    outcome = span(f"{accepted:,} accepted", "good") if accepted else span("None accepted", "bad")
    summary = [outcome, span(f"; {fates_in_words}" * bool(failures))]
    return [*table, *paragraphs([summary], width, max(height - len(table), 1))]


def ancestry_table(
    scene: Scene, ancestors: Sequence[Ancestor], rows: range, width: int
) -> list[Line]:
    """A heading, and a line for each of these rows. A wide column of g is left out."""
    evaluations = (
        span(f"{glyphs('▸') if row == scene.ancestor else ' '}{ancestors[row].evaluation:,}")
        for row in rows
    )
    when = SpanColumn([span(" eval", "dim"), *evaluations], is_text=True)
    costs = SpanColumn(
        [
            span(scene.worded("g(x)"), "dim"),
            *(cost_cell(_cost(scene, ancestors[row])) for row in rows),
        ]
    )
    changes = (_change(scene, *ancestors[row : row + 2]) for row in rows)
    numbers = [costs, SpanColumn([span("change", "dim"), *changes])]
    if (room := width - sum(each.width + _GAP for each in (when, *numbers))) < _LEAST_FLIPS_WIDTH:
        numbers, room = numbers[1:], max(room + costs.width + _GAP, 1)
    flips = [span("flips", "dim"), *(_flips(scene, ancestors[row], room) for row in rows)]
    return first_that_fits(
        [[when, SpanColumn(flips, is_text=True, least_width=room), *numbers]], width
    )


def _cost(scene: Scene, ancestor: Ancestor) -> float:
    if ancestor.violation > 0:
        return math.inf
    return scene.objective.value((ancestor.mean, ancestor.variance), scene.score)


def _change(scene: Scene, child: Ancestor, parent: Ancestor | None = None) -> Span:
    if parent is None or child.violation or parent.violation:
        return span("" if parent is None else "–" if child.violation else "feasible", "dim")
    change = _cost(scene, child) - _cost(scene, parent)
    ink = "good" if scene.sense.signed(change) < 0 else "warn"
    words = f"{change:+,.{'0f' if abs(change) >= 100 else '3g'}}"
    return span(words, ink) if change else span("0", "dim")


def _flips(scene: Scene, ancestor: Ancestor, room: int) -> Span:
    """An ancestor's flips, by label if they fit, or else by count."""
    if ancestor.origin != "mutation":
        return "".join(text for text, _ in cropped([span(ancestor.origin)], room)), "dim"
    flips = [("−", ancestor.removed), ("+", ancestor.added)]
    labels = (
        sign + labels_text(scene.instance, [element], 1)
        for sign, elements in flips
        for element in elements[:room]
    )
    named = span(" ".join(labels) or "none")
    if cropped([named], room) == [named]:
        return named
    return span(f"{len(ancestor.removed):,} out, {len(ancestor.added):,} in")


def _goal_name(scene: Scene) -> str:
    if scene.pinned:
        return "the pinned member"
    is_proven = scene.proof.proven and scene.proof.proven[scene.level]
    return "the optimum" if is_proven or not scene.proof.answers else "the solver's best"


def distance_lines(scene: Scene, why: Why, width: int, height: int) -> list[Line]:
    words = [_neighbourhood(scene, *each) for each in enumerate(why.neighbours, 1)]
    words = words or [[span("Trying each flip, and each two…", "dim")]]
    if why.subject.goal is None:
        unknown = f"No optimum is known{f' ({scene.proof.remark})' * bool(scene.proof.remark)}."
        unknown = unknown if scene.has_sums else "The optimum's bits are not known."
        words.append([span(f"{unknown} m pins a member to compare with.", "dim")])
    if (way := why.way) is None:
        return paragraphs(words, width, height)
    words += _difference(scene, why, way, most_labels=width // 10)
    has_chart = len(way.stops) > 2 and height >= 2 * _LEAST_CHART_ROWS
    lines = paragraphs(words, width, height - has_chart * (_LEAST_CHART_ROWS + 1))
    return lines + (_way_chart(scene, way, width, height - len(lines)) if has_chart else [])


def _neighbourhood(scene: Scene, flips: int, found: Neighbours) -> Line:
    lead = span(f"{counted(flips, 'flip')}: ", "title")
    tried = f"{found.tried:,}" + " tried" * (found.tried < found.total)
    if not found.better:
        ink = "bad" if found.tried == found.total else "dim"
        feasible = span(f" ({found.feasible:,} feasible)", "dim")
        return [lead, span(f"none of {tried} is better", ink), feasible]
    removed = [element for element in found.best_flips if scene.chosen[element]]
    added = [element for element in found.best_flips if not scene.chosen[element]]
    cost = "" if found.best_cost is None else f" gives {amount_text(found.best_cost)}"
    better = f"{found.better:,} of {tried} {'is' if found.better == 1 else 'are'} better"
    best = flips_line(scene.instance, removed, added, flips)
    return [lead, span(better, "good"), span("; best "), *best, span(cost)]


def _difference(scene: Scene, why: Why, way: Way, most_labels: int) -> list[Line]:
    name, start, goal = _goal_name(scene), way.stops[0], way.stops[-1]
    if not goal.flips:
        return [[span(f"This is {name}.", "good-bold")]]
    advantage = scene.sense.advantage(goal.cost, start.cost)
    verdict = f"{number_text(abs(advantage))} {'better' if advantage > 0 else 'worse'}"
    if start.violation or goal.violation:
        verdict = "infeasible" if goal.violation else "feasible"
    elif advantage == 0:
        verdict = "as good"
    away = span(f"{counted(goal.flips, 'flip')} away", "title")
    lines = [[span(f"{name.capitalize()} is {verdict}, "), away, span(".")]]
    is_stuck = why.neighbours and all(n.tried == n.total and not n.better for n in why.neighbours)
    if is_stuck and way.first_better:
        needed = f"on this way it takes {way.first_better:,} flips at once to improve."
        lines.append([span("A local optimum: ", "warn-bold"), span(needed)])
    return [*lines, flips_line(scene.instance, way.removed, way.added, most_labels)]


def _way_chart(scene: Scene, way: Way, width: int, height: int) -> list[Line]:
    flips, costs, violations = np.array(way.stops, np.float64).T
    rises = costs - costs[0]
    margin = np.ptp(rises) / 12 or 1.0
    y = Axis(rises.min() - margin, rises.max() + margin, signed=True)
    chart = Chart(width, height - 1, Axis(0, flips[-1], whole=True), y)
    chart.line([0, flips[-1]], [0, 0], "level", every=3)
    chart.line(flips, rises, "accent")
    chart.marks(flips[violations > 0], rises[violations > 0], "×", "bad")
    chart.marks(0, 0, "◉", "picked")
    chart.marks(flips[-1], rises[-1], "+", "exact-bold")
    infeasible = span("  × infeasible" * bool(violations.any()), "bad")
    return [
        [span(scene.worded("change in g(x), by flips made"), "dim"), infeasible],
        *chart.lines(),
    ]

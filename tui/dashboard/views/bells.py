"""Normal distributions as bells, with a limit and the tail beyond it.

One plot has the member's cost above that of a simpler choice. The other has its uncertain rules.
"""

import math
from typing import NamedTuple

import numpy as np

from ....engine.model import DEFAULT_RISK, RISKS, RuleTotal, main_rule, solution_of
from ....instances.model.problems.linear_data import Uncertainty
from ...output.numbers import amount_text, chance_text, narrow_text
from ...plotting.axes import Axis
from ...plotting.canvas import Canvas, Floats
from ...plotting.chart import x_axis
from ...plotting.lines import Line, glyphs, notice, span, wrapped
from .narration import holding_chance_text, most_pressing
from .scene import Scene

_REACH = 3.5
"""How many deviations are drawn on each side."""

_TALLEST_BELL = 14
_IF_INDEPENDENT = "Best if independent"
_LEAST_ROWS_EACH = 9


class Bell(NamedTuple):
    name: str
    ink: str
    mean: float
    deviation: float
    budget: float
    tail: float
    """The value at which the tail begins."""
    seen: Floats | None = None
    """The choice's totals in the observations, where the costs come from such columns."""


class Wording(NamedTuple):
    """How a risk measure reads on a Normal bell."""

    sentence: str
    bounds_chance: bool = False
    """Whether its chances hold for any distribution, and so are upper bounds."""
    averages_tail: bool = False


_WORDINGS = {
    "normal": Wording("The {sum} is {beyond} the {limit} with a chance of {chance}."),
    "cantelli": Wording(
        "Whatever its shape, the {sum} is {beyond} the {limit} with a chance of {chance}.",
        bounds_chance=True,
    ),
    "cvar": Wording(
        "The {limit} is the mean {sum} in the tail, the worst {chance}.", averages_tail=True
    ),
}


def bells_of(scene: Scene) -> list[Bell]:
    """The member's bell, and that of a simpler choice: by the mean, or ignoring correlations."""
    sense, k = scene.sense, scene.k_alpha
    averages = _WORDINGS[scene.snapshot.settings.risk].averages_tail
    tail_k = RISKS[DEFAULT_RISK].k(scene.beta) if averages else k

    def bell(name: str, ink: str, mean: float, variance: float) -> Bell:
        budget, tail = (sense.g(mean, variance, factor) for factor in (k, tail_k))
        return Bell(name, ink, mean, math.sqrt(variance), budget, tail)

    infeasible = " (infeasible)" * bool(scene.snapshot.violations[scene.member] > 0)
    sums = scene.contender.sums(scene.member)
    bells = [bell(f"Member {scene.member + 1:,}{infeasible}", "accent", *sums)]
    if (samples := scene.instance.samples) is not None:
        bells[0] = bells[0]._replace(seen=samples[scene.chosen].sum(axis=0))
    if scene.proof.if_independent:
        claimed, _ = scene.proof.if_independent[scene.level]
        sums = scene.cost_model.totals(np.flatnonzero(claimed.chosen(scene.instance)))
        bells.append(bell(_IF_INDEPENDENT, "series-1", *sums))
    elif known := _best_mean(scene):
        name = sense.either("Least mean", "Highest mean")
        bells.append(bell(name + " so far" * (not scene.proof.is_whole_hull), "series-1", *known))
    return bells


def distribution_plot(scene: Scene, width: int, height: int) -> list[Line]:
    bells = bells_of(scene)
    ends = [b.mean + side * _REACH * b.deviation for b in bells for side in (-1, 1)]
    ends += [bell.budget for bell in bells]
    ends += [] if (seen := bells[0].seen) is None else [seen.min(), seen.max()]
    x = _axis_over(ends)
    words = [row for line in _sentences(scene, bells) for row in wrapped(line, width)]
    heads = [wrapped(_heading(scene, bell), width) for bell in bells]
    ticks = x.ticks(width // 10)
    base = [[span(f"above {ticks.base}", "dim")]] if ticks.base else []
    spare = height - len(words) - sum(map(len, heads)) - len(base)
    rows = min(max(spare // len(bells) - 2, 1), _TALLEST_BELL)
    lines: list[Line] = []
    for head, bell in zip(heads, bells, strict=True):
        drawn = _bell_lines(bell, x, Canvas(width, rows), is_tail_above=not scene.sense.maximise)
        lines += head + drawn + x_axis(x, ticks, width)
    return lines + base + words


def has_uncertain_rule(scene: Scene) -> bool:
    if main_rule(instance := scene.instance) is None:
        return False
    return Uncertainty.within(instance.data) is not None or bool(instance.reading.rule_variances)


def rule_plot(scene: Scene, width: int, height: int) -> list[Line]:
    totals = [total for total in most_pressing(scene.rules) if total.deviation]
    if not totals:
        return notice("This member's totals are certain.", width, height)
    shown = totals[: max(height // _LEAST_ROWS_EACH, 1)]
    rows = height // len(shown)
    return [line for total in shown for line in _rule_bell(scene, total, width, rows)]


def _best_mean(scene: Scene) -> tuple[float, float] | None:
    """The sums of the choice with the best mean, among the solver's and the contenders'."""
    known = [scene.proof.best_mean] if scene.proof.best_mean else []
    for contender in scene.frame.contenders:
        members = contender.snapshot.members
        if len(feasible := np.flatnonzero(members.violations == 0)):
            least = feasible[members.means[feasible] == members.means[feasible].min()]
            member = int(least[members.variances[least].argmin()])
            known.append(contender.sums(member))
    return min(known, key=lambda sums: (scene.sense.signed(sums[0]), sums[1]), default=None)


def _limit(scene: Scene) -> str:
    return scene.sense.either("budget", "floor")


def _heading(scene: Scene, bell: Bell) -> Line:
    sums = f" μ {narrow_text(bell.mean)} σ {narrow_text(bell.deviation)} "
    budget = f" {_limit(scene)} {amount_text(bell.budget)}"
    return [span(bell.name, f"{bell.ink}-bold"), span(sums, "dim"), span(budget, "best")]


def _sentences(scene: Scene, bells: list[Bell]) -> list[Line]:
    risk, limit = scene.snapshot.settings.risk, _limit(scene)
    wording, (mine, *others) = _WORDINGS[risk], bells
    what, beyond = scene.sense.noun, scene.sense.either("over", "under")
    at_most = "at most " * wording.bounds_chance
    chance = at_most + chance_text(scene.beta)
    sentence = wording.sentence.format(sum=what, beyond=beyond, limit=limit, chance=chance)
    words = sentence if mine.deviation else f"This {what} is certain."
    for other in others:
        room = scene.sense.advantage(other.mean, mine.budget)
        name, is_by_mean = other.name.lower(), other.name != _IF_INDEPENDENT
        if (other.mean, other.deviation) == (mine.mean, mine.deviation):
            words += f" This member {'has' if is_by_mean else 'is'} the {name} too."
        elif other.deviation and room > 0:
            measure = RISKS[risk if wording.bounds_chance else DEFAULT_RISK]
            breach = measure.beta(room / other.deviation)
            words += (
                f" The {'choice of ' * is_by_mean}{name} is {beyond} the member's {limit} "
                f"with a chance of {at_most}{chance_text(breach)}."
            )
    return [[(glyphs("█ "), "bad"), span("tail. " + words, "dim")], *_observations(scene, mine)]


def _observations(scene: Scene, bell: Bell) -> list[Line]:
    if (samples := scene.instance.samples) is None:
        return []
    level, count = scene.snapshot.settings.levels[scene.level], samples.shape[1]
    seen = solution_of(scene.instance, scene.chosen, level).observed
    assert seen is not None
    words = f"samples. The {_limit(scene)} held in {round(seen.held * count):,} of {count:,}"
    if seen.contradicts_model:
        words += f". They do not fit the bell; their spread would make it {amount_text(seen.cost)}"
    ink = "warn" if seen.contradicts_model else "dim"
    return [[(glyphs("× "), "warn"), span(f"{words}.", ink)]]


def _rule_bell(scene: Scene, total: RuleTotal, width: int, height: int) -> list[Line]:
    is_upper = total.upper < math.inf
    bell = Bell("", "accent", total.total, total.deviation, total.limit, total.limit)
    reach = _REACH * total.deviation
    x = _axis_over([total.limit, total.total - reach, total.total + reach])
    words = f"It holds with {holding_chance_text(total)}"
    if scene.snapshot.settings.risk == "cantelli":
        words = f"Its guaranteed chance is {holding_chance_text(total)}"
    sums = span(f" μ {narrow_text(total.total)} σ {narrow_text(total.deviation)}", "dim")
    verdict = [
        span(words, "good" if total.holds and total.required else "warn"),
        span(", which is too little" * (not total.holds), "bad"),
    ]
    beyond = f"{'over' if is_upper else 'under'} the limit of {amount_text(total.limit)}"
    ticks = x.ticks(width // 10)
    base = span(f"; the axis is above {ticks.base}" * bool(ticks.base), "dim")
    above = [*wrapped([span(total.rule, "accent-bold"), sums], width), *wrapped(verdict, width)]
    below = [
        *x_axis(x, ticks, width),
        *wrapped([(glyphs("█ "), "bad"), span(beyond, "dim"), base], width),
    ]
    rows = min(max(height - len(above) - len(below), 1), _TALLEST_BELL)
    return [*above, *_bell_lines(bell, x, Canvas(width, rows), is_tail_above=is_upper), *below]


def _axis_over(values: list[float]) -> Axis:
    low, high = min(values), max(values)
    margin = max((high - low) / 14, 1e-12 * max(-low, high)) or 1
    return Axis(low - margin, high + margin, signed=True)


def _bell_lines(bell: Bell, x: Axis, canvas: Canvas, *, is_tail_above: bool) -> list[Line]:
    across = (np.arange(2 * canvas.width) + 0.5) / (2 * canvas.width)
    # The peak is always among the points, however narrow the bell.
    values = np.sort(np.append(x.low + across * (x.high - x.low), bell.mean))
    with np.errstate(all="ignore"):
        heights = np.exp(-(((values - bell.mean) / bell.deviation) ** 2) / 2)
    heights[values == bell.mean] = 1
    canvas.line(x.place(values), heights, bell.ink)
    if bell.deviation:
        in_tail = values > bell.tail if is_tail_above else values < bell.tail
        tops = np.array([x.place(values[in_tail]), heights[in_tail]])
        canvas.segments(tops * [[1], [0]], tops, "bad", is_solid=True)
    if bell.seen is not None:
        canvas.marks(x.place(bell.seen), np.zeros(len(bell.seen)), "×", "warn")
    rows = (np.arange(canvas.height) + 0.5) / canvas.height
    canvas.marks(np.full(canvas.height, x.place(bell.budget)), rows, "│", "best")
    return canvas.lines()

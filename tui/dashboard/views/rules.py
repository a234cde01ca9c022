"""A choice against its rules: in words, and each uncertain total as a bell beside its limit."""

import math
from collections.abc import Sequence

from ....engine.model import RuleTotal, main_rule
from ....instances import Instance
from ....instances.model.problems.linear_data import Uncertainty
from ...output.numbers import amount_text, narrow_text
from ...plotting.canvas import Canvas
from ...plotting.chart import x_axis
from ...plotting.lines import Line, glyphs, notice, span, wrapped
from .pictures.bells import REACH, Bell, axis_over, bell_lines, chance_text
from .scene import Scene

_LEAST_ROWS_EACH = 9
_TALLEST_BELL = 14


def has_uncertain_rule(instance: Instance) -> bool:
    if main_rule(instance) is None:
        return False
    return Uncertainty.within(instance.data) is not None or bool(instance.reading.rule_variances)


def rule_text(total: RuleTotal) -> str:
    """Such as `spend <= 800 at 95%: 771 ± 20.5 holds with 92.1 %`."""
    if not total.deviation:
        return f"{total.rule}: it is {amount_text(total.total)}"
    mean, deviation = (
        amount_text(float(f"{v:.{d}g}")) for v, d in ((total.total, 7), (total.deviation, 4))
    )
    spread = f"{mean} ± {deviation}"
    return f"{total.rule}: {spread} holds with {_chance(total)}"


def _chance(total: RuleTotal) -> str:
    return chance_text(total.chance) if total.chance >= 1e-4 else "under 0.01 %"


def most_pressing(totals: Sequence[RuleTotal]) -> list[RuleTotal]:
    """The broken rules and the uncertain ones; the broken first, and then the least likely."""
    pressing = (total for total in totals if total.deviation or not total.holds)
    return sorted(pressing, key=lambda total: (total.holds, total.chance))


def rule_plot(scene: Scene, width: int, height: int) -> list[Line]:
    totals = [total for total in most_pressing(scene.rules) if total.deviation]
    if not totals:
        return notice("This member's totals are certain.", width, height)
    shown = totals[: max(height // _LEAST_ROWS_EACH, 1)]
    rows = height // len(shown)
    return [line for total in shown for line in _bell_of(scene, total, width, rows)]


def _bell_of(scene: Scene, total: RuleTotal, width: int, height: int) -> list[Line]:
    is_upper = total.upper < math.inf
    bell = Bell("", "accent", total.total, total.deviation, total.limit, total.limit)
    x = axis_over(
        [total.limit, *(total.total + side * REACH * total.deviation for side in (-1, 1))]
    )
    words = f"It holds with {_chance(total)}"
    if scene.snapshot.settings.risk == "cantelli":
        words = f"Its guaranteed chance is {_chance(total)}"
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
    return [*above, *bell_lines(bell, x, Canvas(width, rows), is_tail_above=is_upper), *below]

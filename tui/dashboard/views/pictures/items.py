"""Items by mean and deviation, the chosen ones lit, and the line that parts them from the rest."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....engine.model import cost_model_of
from .....instances import Instance
from ....output.text import label_text
from ....plotting.canvas import Floats
from ....plotting.chart import Chart, key
from ....plotting.lines import Line, span
from ....plotting.viewport import Viewport
from ..narration import violation_text
from ..scene import Scene
from .marks import marks_of

_CELLS_PER_GLYPH = 4
_CELLS_PER_LABEL = 24
_MOST_LABELS = 80
_CURVE_SAMPLES = 96
# An item this many times as large as nine in ten would squeeze them all into one cell.
_FAR_OUT = 1000


class Divide(NamedTuple):
    """The items with mean + `slope` · variance = `height`."""

    slope: float
    height: float
    strays: int
    """How many items lie on its wrong side."""


def divide_of(instance: Instance, chosen: NDArray[np.bool_], k_alpha: float) -> Divide | None:
    """The line with most chosen items on its better side, and most others on its worse.

    Its slope is what a little more variance adds to this choice's g. Forced items do not count.
    Where variances do not add, no item has a score of its own, and so there is no such line.
    """
    costs, free = cost_model_of(instance), instance.allowed
    free[list(instance.included)] = False
    signed, (_, variance) = costs.sense.signed, costs.totals(np.flatnonzero(chosen))
    if not (costs.variances_add and variance and (chosen & free).any() and (~chosen & free).any()):
        return None
    slope = k_alpha / (2 * math.sqrt(variance))
    scores, is_in = (signed(instance.means) + slope * instance.variances)[free], chosen[free]
    ins, outs = np.sort(scores[is_in]), np.sort(scores[~is_in])
    # The line goes just past some chosen item. An item that lies on it is on both sides.
    outs_before = np.searchsorted(outs, ins)
    strays = outs_before + np.arange(len(ins))[::-1]
    last = int(strays.argmin())
    if strays[last] >= min(len(ins), len(outs)):
        return None
    # Midway to the next, unless that is prohibitive.
    room = min((outs[outs_before[last]] - ins[last]) / 2, abs(ins[last]) or math.inf)
    return Divide(signed(slope), float(signed(ins[last] + room)), int(strays[last]))


def item_picture(
    scene: Scene, viewport: Viewport, width: int, height: int
) -> tuple[Chart, list[Line]]:
    """The picture, and the keys to it."""
    instance, chosen = scene.instance, scene.chosen
    points = np.array([instance.means, np.sqrt(instance.variances)], np.float64)
    usual = np.quantile(np.abs(points), 0.9, axis=1, method="lower", keepdims=True)
    is_near = ((np.abs(points) <= _FAR_OUT * usual) | (usual == 0)).all(axis=0)
    is_near |= not is_near.any()
    chart = Chart(width, height, *viewport.follow(*points[:, is_near]))
    divide_keys = []
    if scene.cost_model.variances_add:
        divide_keys = _draw_divide(chart, divide_of(instance, chosen, scene.k_alpha))
    is_crowd = _CELLS_PER_GLYPH * chart.count(*points) > chart.canvas.cell_count
    if is_crowd:
        chart.dots(*points[:, ~chosen], ink="dim")
        chart.dots(*points[:, chosen], ink="accent", is_solid=True)
    else:
        chart.marks(*points[:, ~chosen], glyph="○", ink="dim")
        chart.marks(*points[:, chosen], glyph="●", ink="accent")
    keys = [
        key("█" if is_crowd else "●", "accent", f"{chosen.sum():,} chosen"),
        key("•" if is_crowd else "○", "dim", "others"),
    ]
    if (violation := float(scene.snapshot.violations[scene.member])) > 0:
        keys.append([span(violation_text(instance, violation), "bad")])
    for elements, glyph, ink, words in marks_of(scene):
        chart.marks(*points[:, elements], glyph=glyph, ink=ink)
        keys.append(key(glyph, ink, words))
    keys += divide_keys
    _label(chart, scene, points)
    if far := int((~is_near).sum()):
        keys.append([span(f"{far:,} far off the chart", "warn")])
    return chart, keys


def item_near(scene: Scene, chart: Chart, place: tuple[float, float]) -> int | None:
    """The item that a click on this place of the canvas means."""
    instance = scene.instance
    places = chart.x.place(instance.means), chart.y.place(np.sqrt(instance.variances))
    return chart.canvas.nearest(*places, place)


def _label(chart: Chart, scene: Scene, points: Floats) -> None:
    """All the items in view if there is room for them, or else the chosen ones."""
    across, up = chart.x.place(points[0]), chart.y.place(points[1])
    in_view = (np.abs(across - 0.5) <= 0.5) & (np.abs(up - 0.5) <= 0.5)
    room = min(chart.canvas.cell_count // _CELLS_PER_LABEL, _MOST_LABELS)
    for group, ink in ((scene.chosen, "accent"), (~scene.chosen, "dim")):
        items = np.flatnonzero(in_view & group)
        if (room := room - len(items)) < 0:
            break
        for item in items.tolist():
            chart.canvas.label(across[item], up[item], label_text(scene.instance.labels[item]), ink)


def _draw_divide(chart: Chart, divide: Divide | None) -> list[Line]:
    if divide is None:
        return [[span("no line divides them at this α", "dim")]]
    deviations: Floats = np.linspace(max(chart.y.low, 0), max(chart.y.high, 0), _CURVE_SAMPLES)
    chart.line(divide.height - divide.slope * deviations**2, deviations, "best")
    strays = f"; {divide.strays:,} on the wrong side" * bool(divide.strays)
    return [key("┄", "best", f"dividing line at this α{strays}")]

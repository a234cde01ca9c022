"""A run's history on a log axis of evaluations: size, layers, best cost, gap, violation."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...plotting.axes import LARGEST, Axis
from ...plotting.canvas import Floats
from ...plotting.chart import Chart
from ...plotting.lines import Line, notice, span
from ..playback.frame import SHOWN_LAYERS, Census, Contender
from .scatter import layer_mark
from .scene import Scene
from .solution import bit_lines
from .standings import best_cost, series_mark

_EVALUATIONS, _SIZE, _VIOLATION, _COSTS = range(4)
# In fewer rows, a plot leaves out its axis of evaluations.
_LEAST_ROWS_WITH_AXIS = 5


class Curve(NamedTuple):
    evaluations: Floats
    values: Floats
    ink: str
    glyph: str = ""
    """The mark at the curve's present end."""


class Plot(NamedTuple):
    lines: list[Line]
    chart: Chart | None = None
    note: str = ""

    def evaluation_at(self, column: int, row: int) -> int | None:
        """The evaluation under this cell, to two digits; None outside the chart."""
        if (chart := self.chart) is None or row > chart.height:
            return None
        place = (column - chart.margin + 0.5) / chart.canvas.width
        return round(float(f"{chart.x.value(place):.2g}")) if 0 < place < 1 else None


def population_plot(scene: Scene, width: int, height: int) -> Plot:
    curves = _each_contender(scene, lambda contender: contender.history[:, _SIZE])
    largest = max(curve.values.max() for curve in curves)
    if scene.frame.is_race and largest > 100:
        y = Axis(1, _round_up(largest), log=True)
    else:
        y = Axis(0, max(_round_up(largest), 2), whole=True)
    peak = f"peak {scene.snapshot.max_population:,}" * (not scene.frame.is_race)
    return _lines(scene, curves, y, width, height)._replace(note=peak)


def layers_plot(scene: Scene, width: int, height: int) -> Plot:
    """The members of each layer as bands, with layer 1 at the bottom and the deeper ones on top."""
    snapshot = scene.snapshot
    censuses = [*scene.contender.censuses, Census.of(snapshot)]
    chart = _drawn(scene, [], Axis(0, snapshot.population_size, whole=True), width, height)
    columns, rows = chart.canvas.width, chart.canvas.height
    starts = chart.x.place([max(each.evaluations, 1) for each in censuses]) * columns
    shown = np.arange(min(int(starts[0]), columns - 1), min(int(starts[-1]) + 1, columns))
    latest = np.searchsorted(starts, shown + 1, side="right") - 1
    tops = np.cumsum([censuses[index].sizes for index in latest], axis=1) / snapshot.population_size
    across, up = np.meshgrid((shown + 0.5) / columns, (np.arange(rows) + 0.5) / rows)
    layers = 1 + (up[:, :, None] > tops).sum(axis=2)
    for layer in np.unique(layers).tolist():
        mark = layer_mark(scene, layer, "⣿") if layer <= SHOWN_LAYERS else ("•", "deeper")
        chart.canvas.marks(across[layers == layer], up[layers == layer], *mark)
    return Plot(chart.lines(), chart)


def violation_plot(scene: Scene, width: int, height: int) -> Plot:
    curves = _each_contender(scene, lambda contender: contender.history[:, _VIOLATION])
    largest = max(curve.values.max() for curve in curves)
    is_whole = all((curve.values % 1 == 0).all() for curve in curves)
    y = Axis(0, _round_up(largest) if largest else 1, whole=is_whole)
    return _lines(scene, curves, y, width, height)


def cost_plot(scene: Scene, width: int, height: int) -> Plot:
    """The best cost at the selected α, scaled to the selected contender and the leader."""
    curves = _each_contender(scene, lambda each: each.history[:, _COSTS + scene.level])
    finite = [curve.values[np.isfinite(curve.values)] for curve in curves]
    if not len(values := finite[-1] if len(finite[-1]) else np.concatenate(finite)):
        return Plot(notice("nothing is feasible yet", width, height))
    if math.isfinite(leading := best_cost(scene.frame, scene.level)):
        values = np.append(values, leading)
    if scene.proof.bounds and not scene.has_sums:
        optimum = np.full(2, scene.proof.bounds[scene.level])
        curves.insert(0, Curve(np.array([1, scene.frame.end or 1e18]), optimum, "exact-line"))
        values = np.append(values, optimum)
    y = cost_axis(values.min(), values.max(), log_from=5 if scene.has_sums else 1000)
    return _lines(scene, curves, y, width, height)


def progress_plot(scene: Scene, width: int, height: int) -> Plot:
    """The best value of a single objective, above the bits of the member on show."""
    bits = bit_lines(scene, width, max(height // 3, 2))
    lines, chart, _ = cost_plot(scene, width, rows := height - len(bits))
    return Plot([*[*lines, *[[]] * rows][:rows], *bits], chart)


def has_gap(scene: Scene) -> bool:
    """Whether there is a bound to measure against. The gap then says all that the cost does."""
    bound = scene.proof.bounds[scene.level] if scene.proof.bounds else 0
    return bool(bound) and math.isfinite(bound)


def cost_axis(least: float, largest: float, log_from: float = 5) -> Axis:
    """An axis for these values, which is logarithmic if they differ by over this factor."""
    least, largest = np.clip([least, largest], -LARGEST, LARGEST).tolist()
    if least > 0 and largest > log_from * least:
        return Axis(least / 1.1, largest * 1.1, log=True)
    size = max(-least, largest)
    margin = (largest - least if largest - least > 1e-14 * size else size or 1) / 20
    low = least - margin if least < 0 else max(least - margin, 0)
    return Axis(low, largest + margin, signed=True)


def gap_plot(scene: Scene, width: int, height: int) -> Plot:
    """The gap on a log axis, where a gap of 1e-10 is as plain as one of a tenth."""

    def percentages(contender: Contender) -> Floats:
        costs = contender.history[:, _COSTS + scene.level].tolist()
        return 100 * np.array([scene.proof.gap(scene.level, cost) for cost in costs], np.float64)

    curves = _each_contender(scene, percentages)
    values = np.concatenate([curve.values for curve in curves])
    if np.isnan(values).all():
        return Plot(notice("nothing is feasible yet", width, height))
    values = values[values > 0] if (values > 0).any() else np.ones(1)
    low, high = 10.0 ** math.floor(math.log10(values.min())), _round_up(values.max())
    high = max(high, 10 * low)
    if not any((curve.values == 0).any() for curve in curves):
        return _lines(scene, curves, Axis(low, high, log=True), width, height)
    # A gap of zero has no place on a log axis, so it gets the lowest row to itself.
    floor = low / (high / low) ** (
        1.1 / max(height - (3.1 if height >= _LEAST_ROWS_WITH_AXIS else 1.1), 1)
    )
    curves = [
        curve._replace(values=np.where(curve.values == 0, floor, curve.values)) for curve in curves
    ]
    chart = _drawn(scene, curves, Axis(floor, high, log=True), width, height)
    labels = chart.y_ticks.labels
    for value in [value for value in labels if value < low]:
        del labels[value]
    labels[floor] = "0"
    return Plot(chart.lines(), chart)


def recorded_plot(scene: Scene, name: str, width: int, height: int) -> Plot:
    """What the algorithms gave to `task.record` under this name."""

    def values_of(contender: Contender) -> Floats:
        return np.array([each.recorded.get(name, math.nan) for each in contender.snapshot.trace])

    curves = _each_contender(scene, values_of)
    values = np.concatenate([curve.values for curve in curves])
    return _lines(scene, curves, cost_axis(np.nanmin(values), np.nanmax(values)), width, height)


def _each_contender(scene: Scene, values: Callable[[Contender], Floats]) -> list[Curve]:
    """A curve for each contender. The selected one comes last, so that it is drawn on top."""
    contenders, curves = scene.frame.contenders, []
    for index in sorted(range(len(contenders)), key=lambda index: index == scene.focus):
        (glyph, ink), contender = series_mark(index), contenders[index]
        curves.append(Curve(contender.history[:, _EVALUATIONS], values(contender), ink, glyph))
    return curves


def _drawn(scene: Scene, curves: list[Curve], y: Axis, width: int, height: int) -> Chart:
    decade = 10 ** math.ceil(math.log10(max(scene.frame.position, 100)))
    x = Axis(1, max(min(decade, scene.frame.end or decade), 10), log=True)
    chart = Chart(width, height + 2 * (height < _LEAST_ROWS_WITH_AXIS), x, y)
    for curve in curves:
        chart.line(np.maximum(curve.evaluations, 1), curve.values, curve.ink)
    for curve in curves:
        if curve.glyph and math.isfinite(value := curve.values[-1]):
            # A curve that ends beyond the scale is marked on the edge.
            end = max(curve.evaluations[-1], 1), min(max(value, y.low), y.high)
            chart.marks(*end, curve.glyph, curve.ink)
    return chart


def _lines(scene: Scene, curves: list[Curve], y: Axis, width: int, height: int) -> Plot:
    chart = _drawn(scene, curves, y, width, height)
    if not chart.y_ticks.base:
        return Plot(chart.lines(), chart)
    chart = _drawn(scene, curves, y, width, height - 1)
    base = chart.y_ticks.base
    return Plot([[span(f" above {base}" if base else "", "dim")], *chart.lines()], chart)


def _round_up(value: float) -> float:
    """A limit that moves in a few steps, not with every frame."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(lead * power for lead in (1, 1.5, 2, 3, 4, 6, 8, 10, 15) if lead * power >= value)

"""The member on show as a picture: on its graph, among its items, or as a string of bits."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....engine.model import cost_model_of
from ....engine.runs import Step
from ....instances import Instance
from ...output.numbers import amount_text
from ...output.text import label_text
from ...plotting.axes import Axis, Viewport
from ...plotting.canvas import Canvas, Floats
from ...plotting.chart import Chart, key, legend
from ...plotting.graph_layout import fitted_map
from ...plotting.lines import Line, glyphs, span
from .narration import labels_text, noun_of, violation_text
from .scene import Scene

_MOST_NAMED = 16
# With fewer cells for each node, their glyphs would hide the graph.
_CELLS_PER_NODE = 6
_CELLS_PER_ITEM = 4
_CELLS_PER_LABEL = 24
_MOST_LABELS = 80
_CURVE_SAMPLES = 96
# An item this many times as large as nine in ten would squeeze them all into one cell.
_FAR_OUT = 1000
_MOST_TRIED_AS_HEDGES = 100


class GraphPicture:
    """One graph on a canvas of one size. What no member changes is drawn once."""

    def __init__(
        self, instance: Instance, points: Floats, size: tuple[int, int], view: tuple[Axis, Axis]
    ) -> None:
        self._instance, self.size, self.view = instance, size, view
        (x, y), self._north = fitted_map(points, *size)
        self._places = np.array([view[0].place(x), view[1].place(y)])
        self._nodes, self._streets = Canvas(*size), Canvas(*size)
        self._nodes.dots(*self._places, ink="dim")
        streets = instance.allowed if self._on_edges else slice(None)
        self._draw_edges(self._streets, streets, "faint")
        self._marks: tuple[bytes, tuple[NDArray[np.intp], NDArray[np.intp]]] | None = None

    def drawn(self, scene: Scene) -> tuple[list[Line], list[Line]]:
        """The picture, and the keys to it."""
        instance, chosen = self._instance, scene.chosen
        if self._marks is None or self._marks[0] != chosen.tobytes():
            self._marks = chosen.tobytes(), instance.kind.marks(instance, chosen)
        faulty, landmarks = self._marks[1]
        canvas, keys = self._with_edges(chosen) if self._on_edges else self._with_nodes(chosen)
        violation = float(scene.snapshot.violations[scene.member])
        self._draw_nodes(canvas, faulty, "×", "bad")
        if violation > 0:
            keys.append(key("×" * bool(len(faulty)), "bad", violation_text(instance, violation)))
        named = [] if self._on_edges else [(np.flatnonzero(chosen), "accent")]
        for elements, glyph, ink, words in marks_of(scene):
            canvas.marks(*self._places_of(elements), glyph=glyph, ink=ink)
            keys.append(key(glyph, ink, words))
            named[:0] = [] if self._on_edges else [(elements, ink)]
        canvas.marks(*self._places[:, landmarks], glyph="★", ink="best")
        self._name(canvas, [(landmarks, "best"), *named])
        if self._north != "↑" and instance.positions is not None:
            keys.append([span("north ", "dim"), (glyphs(self._north), "dim")])
        return canvas.lines(as_strokes=self._on_edges), keys

    def element_near(self, place: tuple[float, float]) -> int | None:
        """The node, or the edge by its middle, that a click on this place means."""
        across, up = self._places_of(np.arange(self._instance.size))
        return self._nodes.nearest(across, up, place)

    @property
    def _on_edges(self) -> bool:
        return self._instance.kind.chooses_edges

    def _with_edges(self, chosen: NDArray[np.bool_]) -> tuple[Canvas, list[Line]]:
        """A few edges are a bold stroke over the others. Of many, only they are drawn."""
        count = int(chosen.sum())
        is_bold = 2 * count <= len(self._instance.labels)
        canvas = (self._streets if is_bold else self._nodes).copy()
        self._draw_edges(canvas, chosen, "accent", is_solid=is_bold)
        if not is_bold and self._has_room(slice(None)):
            canvas.marks(*self._places, glyph="○", ink="text")
        return canvas, [key("█" if is_bold else "─", "accent", f"{count:,} chosen")]

    def _with_nodes(self, chosen: NDArray[np.bool_]) -> tuple[Canvas, list[Line]]:
        canvas, keys = self._streets.copy(), []
        if self._has_room(slice(None)):
            canvas.marks(*self._places[:, ~chosen], glyph="○", ink="dim")
            keys.append(key("○", "dim", "others"))
        glyph = self._draw_nodes(canvas, np.flatnonzero(chosen), "●", "accent")
        return canvas, [key(glyph, "accent", f"{chosen.sum():,} chosen"), *keys]

    def _draw_edges(
        self, canvas: Canvas, edges: NDArray[np.bool_] | slice, ink: str, *, is_solid: bool = False
    ) -> None:
        starts, stops = (self._places[:, ends] for ends in self._instance.edges[edges].T)
        canvas.segments(starts, stops, ink, most_dots=2 * canvas.cell_count, is_solid=is_solid)

    def _draw_nodes(self, canvas: Canvas, nodes: NDArray[np.intp], glyph: str, ink: str) -> str:
        """Draw the nodes as glyphs, or as dots if they are many. Returns the legend's glyph."""
        if self._has_room(nodes):
            canvas.marks(*self._places[:, nodes], glyph=glyph, ink=ink)
            return glyph
        canvas.dots(*self._places[:, nodes], ink=ink, is_solid=glyph == "●")
        return "█"

    def _has_room(self, nodes: NDArray[np.intp] | slice) -> bool:
        in_view = len(self._nodes.cells(*self._places[:, nodes])[0])
        return in_view * _CELLS_PER_NODE <= self._nodes.cell_count

    def _places_of(self, elements: NDArray[np.intp]) -> Floats:
        if self._on_edges:
            return self._places[:, self._instance.edges[elements]].mean(axis=2)
        return self._places[:, elements]

    def _name(self, canvas: Canvas, groups: list[tuple[NDArray[np.intp], str]]) -> None:
        inks: dict[int, str] = {}
        for nodes, ink in groups:
            if len(nodes) <= _MOST_NAMED:
                inks = dict.fromkeys(nodes.tolist(), ink) | inks
        for node, ink in inks.items():
            x, y = self._places[:, node]
            canvas.label(x, y, label_text(self._instance.labels[node]), ink)


class Divide(NamedTuple):
    """The items with mean + `slope` · variance = `height`."""

    slope: float
    height: float
    strays: int
    """How many items lie on its wrong side."""


def divide_of(instance: Instance, chosen: NDArray[np.bool_], k_alpha: float) -> Divide | None:
    """The line that has as many items on its better side as are chosen.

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
    count = int(is_in.sum())
    last, following = np.sort(scores)[count - 1 : count + 1]
    # Midway to the next, unless that is prohibitive. An item that lies on it is on both sides.
    height = last + min((following - last) / 2, abs(last) or math.inf)
    strays = int((scores[is_in] > height).sum() + (scores[~is_in] < height).sum())
    if strays >= min(count, len(scores) - count):
        return None
    return Divide(signed(slope), float(signed(height)), strays)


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
    is_crowd = _CELLS_PER_ITEM * chart.count(*points) > chart.canvas.cell_count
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
    """Label all the items in view if there is room, or else only the chosen ones."""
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


def bit_lines(scene: Scene, width: int, height: int) -> list[Line]:
    """A legend, and the bits in groups of ten. Where they do not fit, a cell stands for several."""
    chosen, margin = scene.chosen, len(f" {scene.instance.size:,}")
    columns = 10 * max((width - margin) // 11, 1)
    each = math.ceil(len(chosen) / (columns * max(height - 1, 1)))
    starts = np.arange(0, len(chosen), each)
    kinds = np.logical_or.reduceat(chosen, starts) + 1 * np.logical_and.reduceat(chosen, starts)
    looks = ("0", "dim"), (glyphs("▒"), "accent"), ("1", "accent-bold")
    cells = [looks[kind] for kind in kinds]
    keys = [[span(f"member {scene.member + 1:,}: {chosen.sum():,} of {len(chosen):,} set", "dim")]]
    keys += [key("▒", "accent", f"mixed; {each:,} bits a cell")] * (each > 1)
    for elements, glyph, ink, words in marks_of(scene):
        keys.append(key(glyph, ink, words))
        for element in elements:
            cells[element // each] = glyphs(glyph), ink
    lines = legend(keys, width, 1)
    for place, cell in enumerate(cells):
        if place % columns == 0:
            lines.append([span(f"{place * each:>{margin},}", "level")])
        lines[-1] += [cell] if place % 10 else [span(" "), cell]
    return lines


class Highlight(NamedTuple):
    elements: NDArray[np.intp]
    glyph: str
    ink: str
    words: str


def marks_of(scene: Scene) -> list[Highlight]:
    """What every picture marks: forced elements, hedges, flips and the selected element."""
    instance, step = scene.instance, scene.contender.current_step
    groups = [
        (instance.included, "■", "accent", "forced in"),
        (instance.excluded, "□", "warn", "forced out"),
    ]
    if hedges := _hedges(scene):
        groups.append((hedges, "◆", "best", "hedge: it lowers the variance"))
    if step and scene.shows_step and _concerns_member(step, scene):
        verb = "flipped" if step.verdict == "accepted" else "tried"
        groups.append((step.added, "▲", "good-bold", f"{verb} in"))
        groups.append((step.removed, "▼", "warn-bold", f"{verb} out"))
    if (element := scene.element) is not None:
        mean, deviation = instance.means[element].item(), math.sqrt(instance.variances[element])
        sums = f": μ {amount_text(mean)} σ {amount_text(deviation)}" * scene.has_sums
        words = f"{noun_of(instance)} {labels_text(instance, [element], 1)}{sums}; F forces it"
        groups.append(((element,), "◉", "picked", words))
    return [Highlight(np.array(elements), *look) for elements, *look in groups if elements]


def _hedges(scene: Scene) -> tuple[int, ...]:
    """The chosen elements without which the variance would be higher."""
    totals, elements = scene.cost_model.totals, np.flatnonzero(scene.chosen)
    is_correlated = scene.has_sums and not scene.cost_model.variances_add
    if not is_correlated or len(elements) > _MOST_TRIED_AS_HEDGES:
        return ()
    variance = totals(elements)[1]
    return tuple(
        each for each in elements.tolist() if totals(elements[elements != each])[1] > variance
    )


def _concerns_member(step: Step, scene: Scene) -> bool:
    """Whether the member on show is the accepted child, or the parent of the rejected one."""
    is_accepted = step.verdict == "accepted"
    snapshot, member = (scene.snapshot, step.member) if is_accepted else (step.before, step.parent)
    return member is not None and np.array_equal(snapshot.chosen(member), scene.chosen)

"""The plots that take the mouse: the objective space, the solution, and the curves."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from textual import events
from textual.geometry import Offset

from ....instances.base.errors import counted
from ...output.numbers import amount_text
from ...plotting.axes import Viewport
from ...plotting.canvas import Canvas
from ...plotting.chart import Chart, legend, legend_rows
from ...plotting.lines import Line, fitted, glyphs, notice, span, spread
from ..views.curves import Plot, recorded_plot
from ..views.scatter import Scatter
from ..views.scene import Scene
from ..views.solution import GraphPicture, bit_lines, item_near, item_picture
from .base import Page
from .declaration import Contents, PanelKind, Picked, ScenePanel, Sought

_WHEEL_ZOOM = 1.25
_PAN_SHARE = 0.15
# In fewer rows, the objective space has a legend of one line, and names both axes in its frame.
_ROOMY_ROWS = 24
_WIDE = 100


class PlotPanel(ScenePanel):
    INSET: ClassVar[tuple[int, int]] = (1, 1)

    def __init__(self, kind: PanelKind) -> None:
        super().__init__(kind)
        self.viewport = Viewport()
        self._canvas = Canvas(1, 1)
        self._corner = Offset()
        """The canvas's top left cell, within the panel."""
        self._dragged_from: Offset | None = None
        self._has_dragged = False

    def centre(self) -> tuple[float, float]:
        """What the keys zoom in on."""
        return 0.5, 0.5

    def clicked(self, place: tuple[float, float]) -> None:
        """A click that was no drag."""

    def zoom(self, factor: float) -> None:
        self.viewport.zoom(factor, self.centre())
        self.redraw()

    def pan(self, right: int, up: int) -> None:
        self.viewport.pan(right * _PAN_SHARE, up * _PAN_SHARE)
        self.redraw()

    def charted(
        self, keys: list[Line], chart: Chart, names: tuple[str, str], size: tuple[int, int]
    ) -> Contents:
        """A chart under its legend and the name of its y axis, in the rows that it leaves."""
        width, rows = size[0], size[1] - chart.height
        up = f"{glyphs('↑')} {_measured(names[1], chart.y_ticks.base)}"
        across = f"{_measured(names[0], chart.x_ticks.base)} {glyphs('→')}"
        self._canvas, self._corner = chart.canvas, Offset(chart.margin, rows) + self.INSET
        if rows < 2:
            above = legend(list(filter(None, [self._zoomed, *keys])), width, 1)
            return Contents([*above, *chart.lines()], f"{up} · {across}")
        heading = spread([span(f" {up}", "dim")], self._zoomed, width)
        return Contents([*legend(keys, width, rows - 1), heading, *chart.lines()], across)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._dragged_from, self._has_dragged = event.offset, False
        self.capture_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._dragged_from is not None and (moved := event.offset - self._dragged_from):
            self.viewport.pan(-moved.x / self._canvas.width, moved.y / self._canvas.height)
            self._dragged_from, self._has_dragged = event.offset, True
            self.redraw()

    def on_mouse_up(self, event: events.MouseUp) -> None:
        is_click = self._dragged_from is not None and not self._has_dragged
        self._dragged_from = None
        self.release_mouse()
        if is_click:
            self.clicked(self._place_at(event.offset))

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self.viewport.zoom(_WHEEL_ZOOM, self._place_at(event.offset))
        self.redraw()

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self.viewport.zoom(1 / _WHEEL_ZOOM, self._place_at(event.offset))
        self.redraw()

    @property
    def _zoomed(self) -> Line:
        return [span("a resets zoom ", "warn")] if self.viewport.is_manual else []

    def _place_at(self, offset: Offset) -> tuple[float, float]:
        column, row = offset - self._corner
        return (column + 0.5) / self._canvas.width, 1 - (row + 0.5) / self._canvas.height


class SpacePanel(PlotPanel):
    scatter: Scatter | None = None

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        rows = legend_rows(width) if scene.frame.is_race or width < _WIDE else 1
        above = 1 + rows * (height >= _ROOMY_ROWS)
        self.scatter = scatter = Scatter(scene, self.viewport, width - 1, height - above)
        lines, axes = self.charted(
            scatter.keys, scatter.chart, scatter.plane.names, (width, height)
        )
        size, copies = scene.snapshot.population_size, scatter.copies
        points = counted(size - sum(copies.values()) + len(copies), "point")
        return Contents(lines, f"{size:,} on {points} · " * bool(copies) + axes)

    def centre(self) -> tuple[float, float]:
        """The member on show if that is in view."""
        if self.scatter and self.subject:
            across, up = self.scatter.place_of(self.subject.member)
            if 0 <= across <= 1 and 0 <= up <= 1:
                return across, up
        return super().centre()

    def clicked(self, place: tuple[float, float]) -> None:
        if self.scatter and (scene := self.subject):
            found = self.scatter.member_near(*place)
            picked = scene.picking(*found) if found else scene.at_level(scene.level)
            self.post_message(Picked(picked))


class SolutionPanel(PlotPanel):
    _graph: GraphPicture | None = None
    _chart: Chart | None = None

    def clicked(self, place: tuple[float, float]) -> None:
        if (scene := self.subject) and self._chart:
            self.post_message(Picked(replace(scene, element=item_near(scene, self._chart, place))))
        elif scene and self._graph:
            self.post_message(Picked(replace(scene, element=self._graph.element_near(place))))

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        if not scene.has_sums:
            point = scene.point_text(scene.contender.sums(scene.member))
            return Contents(bit_lines(scene, width, height), point)
        rows = legend_rows(width)
        if not scene.instance.kind.has_graph:
            self._chart, keys = item_picture(scene, self.viewport, width - 1, height - 1 - rows)
            return self.charted(keys, self._chart, ("mean μ", "std dev σ"), (width, height))
        if (points := scene.positions.points()) is None:
            return Contents(notice(scene.positions.obstacle or "Laying out…", width, height))
        size, view = (width, height - rows), self.viewport.whole()
        if self._graph is None or (self._graph.size, self._graph.view) != (size, view):
            self._graph = GraphPicture(scene.instance, points, size, view)
            self._canvas, self._corner = Canvas(*size), Offset(0, rows) + self.INSET
        lines, keys = self._graph.drawn(scene)
        keys += [self._zoomed] * self.viewport.is_manual
        mean, variance = scene.contender.sums(scene.member)
        sums = f"μ {amount_text(mean)} · σ {amount_text(variance**0.5)}"
        return Contents([*legend(keys, width - 1, rows), *lines], sums)


class CurvePanel(ScenePanel):
    INSET: ClassVar[tuple[int, int]] = (1, 1)
    plot: Callable[[Scene, int, int], Plot]
    _plot = Plot([])

    @classmethod
    def of(cls, plot: Callable[[Scene, int, int], Plot]) -> "type[CurvePanel]":
        return type(cls.__name__, (cls,), {"plot": staticmethod(plot)})

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        self._plot = self.plot(scene, width - 1, height)
        notes = self._plot.note, "evaluations" * (len(self._plot.lines) <= height)
        return Contents(self._plot.lines, " · ".join(filter(None, notes)))

    def on_click(self, event: events.Click) -> None:
        if (evaluation := self._plot.evaluation_at(*event.offset - self.INSET)) is not None:
            self.post_message(Sought(evaluation))


class RecordedPanel(CurvePanel):
    """The curve of one recorded name: the one whose place among the names ends the panel's id."""

    def page(self, subject: Scene, width: int, height: int) -> Page:
        names, place = subject.frame.recorded_names, int(self.kind.id[-1])
        # After a rewind, the panel may be drawn once more before it is hidden.
        if place >= len(names):
            return Page("", [])
        self._plot = recorded_plot(subject, names[place], width - 1, height)
        note = f"V shows all {len(names)}" if len(names) > 1 else "evaluations"
        return Page(_recorded_title(subject, names[place]), self._plot.lines, note)


def _recorded_title(scene: Scene, name: str) -> str:
    value = scene.contender.recorded.get(name)
    return name if value is None else f"{name} · {value:.4g}"


def recorded_values(scene: Scene, width: int, height: int) -> Contents:
    """A curve for each name in a grid, or only the present values where there is no room."""
    names = scene.frame.recorded_names
    if not names:
        words = "What your own algorithm gives to task.record is drawn here."
        return Contents(notice(words, width, height))
    columns = max(min(math.ceil(len(names) / max(height // 7, 1)), width // 18), 1)
    rows = math.ceil(len(names) / columns)
    across, down = width // columns, max(height // rows, 1)
    lines: list[Line] = [[] for _ in range(rows * down)]
    for place, name in enumerate(names):
        tile = [[span(f" {_recorded_title(scene, name)}", "title")]]
        tile += recorded_plot(scene, name, across - 1, down - 1).lines if down > 3 else []
        for row, line in enumerate([*tile, *[[]] * down][:down], place // columns * down):
            lines[row] += fitted(line, across)
    return Contents(lines, "evaluations")


def _measured(name: str, base: str) -> str:
    return f"{name}, above {base}" if base else name

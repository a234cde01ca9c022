"""The panels that zoom and pan, by key or mouse: the objective space, and the solution."""

from typing import ClassVar

from textual import events
from textual.geometry import Offset

from ....instances.base.errors import counted
from ...output.numbers import alpha_text, amount_text
from ...plotting.canvas import Canvas
from ...plotting.chart import Chart
from ...plotting.legend import legend, legend_rows
from ...plotting.lines import Line, glyphs, notice, span, spread
from ...plotting.viewport import Viewport
from ..playback.positions import Positions
from ..views.pictures.graph import GraphPicture
from ..views.pictures.items import item_picture
from ..views.scatter import Scatter
from ..views.scene import Scene
from .messages import Picked
from .sheet import Page, Panel

_WHEEL_ZOOM = 1.25
_PAN_SHARE = 0.15


class PlotPanel(Panel[Scene]):
    INSET: ClassVar[tuple[int, int]] = (1, 1)

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.viewport = Viewport()
        self._canvas = Canvas(1, 1)
        self._corner = Offset()
        """Of the canvas, within the panel."""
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

    def chart_page(self, title: str, keys: list[Line], chart: Chart, up: str, width: int) -> Page:
        """A chart of something by the mean, under its legend and the name of its y axis."""
        heading = [span(f" {glyphs('↑')} {_measured(up, chart.y_ticks.base)}", "dim")]
        above = [*legend(keys, width, legend_rows(width)), spread(heading, self._zoomed, width)]
        self._canvas, self._corner = chart.canvas, Offset(chart.margin, len(above)) + self.INSET
        across = f"{_measured('mean μ', chart.x_ticks.base)} {glyphs('→')}"
        return Page(title, [*above, *chart.lines()], across)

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

    def page(self, subject: Scene, width: int, height: int) -> Page:
        self.scatter = Scatter(subject, self.viewport, width - 1, height - 1 - legend_rows(width))
        title = "Objective space"
        if not subject.frame.is_race:
            title += f" · {counted(subject.snapshot.population_size, 'member')}"
        up = "std dev σ" if subject.shows_deviation else "variance"
        return self.chart_page(title, self.scatter.keys, self.scatter.chart, up, width)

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
            self.post_message(
                Picked(scene.picking(*found) if found else scene.at_level(scene.level))
            )


class SolutionPanel(PlotPanel):
    def __init__(self, id: str, positions: Positions) -> None:
        super().__init__(id)
        self._positions = positions
        self._graph: GraphPicture | None = None

    def page(self, subject: Scene, width: int, height: int) -> Page:
        title = f"Solution · member {subject.member + 1:,} · α {alpha_text(subject.beta)}"
        if subject.frame.is_race:
            title += f" · {subject.contender.title}"
        rows = legend_rows(width)
        if not subject.instance.kind.has_graph:
            chart, keys = item_picture(subject, self.viewport, width - 1, height - 1 - rows)
            return self.chart_page(title, keys, chart, "std dev σ", width)
        if (points := self._positions.points()) is None:
            return Page(title, notice(self._positions.obstacle or "Laying out…", width, height))
        size, view = (width, height - rows), self.viewport.whole()
        if self._graph is None or (self._graph.size, self._graph.view) != (size, view):
            self._graph = GraphPicture(subject.instance, points, size, view)
            self._canvas, self._corner = Canvas(*size), Offset(0, rows) + self.INSET
        lines, keys = self._graph.drawn(subject)
        mean, variance = subject.sums(subject.member)
        sums = f"μ {amount_text(mean)} · σ {amount_text(variance**0.5)}"
        return Page(
            title,
            [*legend(keys + [self._zoomed] * self.viewport.is_manual, width - 1, rows), *lines],
            sums,
        )


def _measured(name: str, base: str) -> str:
    return f"{name}, above {base}" if base else name

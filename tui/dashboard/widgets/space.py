"""The panel of the objective space, with the mouse: click to select, drag, wheel to zoom."""

from typing import ClassVar

from textual import events
from textual.geometry import Offset

from ....instances.base.errors import counted
from ...plotting.lines import glyphs, span, spread
from ...plotting.viewport import Viewport
from ..views.scatter import Scatter
from ..views.scene import Scene
from .messages import Picked
from .sheet import Page, Panel

_WHEEL_ZOOM = 1.25
_PAN_SHARE = 0.15


class SpacePanel(Panel[Scene]):
    INSET: ClassVar[tuple[int, int]] = (1, 1)

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.viewport = Viewport()
        self.scatter: Scatter | None = None
        self._dragged_from: Offset | None = None
        self._has_dragged = False

    def page(self, subject: Scene, width: int, height: int) -> Page:
        legend_rows = 1 if width >= 110 else 2 if width >= 56 else 3
        self.scatter = Scatter(subject, self.viewport, width - 1, height - 1 - legend_rows)
        chart = self.scatter.chart
        up = "std dev σ" if subject.shows_deviation else "variance"
        heading = [span(f" {glyphs('↑')} {_measured(up, chart.y_ticks.base)}", "dim")]
        zoomed = [span("a resets zoom ", "warn")] if self.viewport.is_manual else []
        legend = [[span(" "), *line] for line in self.scatter.legend(width - 1, legend_rows)]
        legend += [[] for _ in range(legend_rows - len(legend))]
        title = "Objective space"
        if not subject.frame.is_race:
            title += f" · {counted(subject.snapshot.population_size, 'member')}"
        return Page(
            title,
            [*legend, spread(heading, zoomed, width), *chart.lines()],
            f"{_measured('mean μ', chart.x_ticks.base)} {glyphs('→')}",
        )

    def zoom(self, factor: float) -> None:
        """Around the member on show if that is in view, else around the middle."""
        if self.scatter and self.subject:
            across, up = self.scatter.place_of(self.subject.member)
            in_view = 0 <= across <= 1 and 0 <= up <= 1
            self.viewport.zoom(factor, (across, up) if in_view else (0.5, 0.5))
            self.redraw()

    def pan(self, right: int, up: int) -> None:
        self.viewport.pan(right * _PAN_SHARE, up * _PAN_SHARE)
        self.redraw()

    def chart_cell(self, offset: Offset) -> Offset:
        """From a cell of the panel to that of the chart, which ends at the frame's lower edge."""
        rows = self.scatter.chart.height if self.scatter else 0
        return offset - Offset(self.INSET[0], self.size.height - 1 - rows)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._dragged_from, self._has_dragged = event.offset, False
        self.capture_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._dragged_from is None or self.scatter is None:
            return
        if moved := event.offset - self._dragged_from:
            canvas = self.scatter.chart.canvas
            self.viewport.pan(-moved.x / canvas.width, moved.y / canvas.height)
            self._dragged_from, self._has_dragged = event.offset, True
            self.redraw()

    def on_mouse_up(self, event: events.MouseUp) -> None:
        is_click = self._dragged_from is not None and not self._has_dragged
        self._dragged_from = None
        self.release_mouse()
        if is_click and self.scatter and self.subject:
            found = self.scatter.member_near(*self.chart_cell(event.offset))
            scene = self.subject
            self.post_message(
                Picked(scene.picking(*found) if found else scene.at_level(scene.level))
            )

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._zoom_at(event.offset, _WHEEL_ZOOM)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._zoom_at(event.offset, 1 / _WHEEL_ZOOM)

    def _zoom_at(self, offset: Offset, factor: float) -> None:
        if self.scatter:
            self.viewport.zoom(factor, self.scatter.chart.place_at(*self.chart_cell(offset)))
            self.redraw()


def _measured(name: str, base: str) -> str:
    return f"{name}, above {base}" if base else name

"""A graph with a member's nodes or edges lit, its faults marked, and the last step's flips."""

import numpy as np
from numpy.typing import NDArray

from .....instances import Instance
from ....output.text import label_text
from ....plotting.axes import Axis
from ....plotting.canvas import Canvas, Floats
from ....plotting.chart import key
from ....plotting.graph_layout import fitted_map
from ....plotting.lines import Line, glyphs, span
from ..narration import violation_text
from ..scene import Scene
from .marks import marks_of

_MOST_NAMED = 16
# With fewer cells for each node, their glyphs would hide the graph.
_CELLS_PER_GLYPH = 6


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
        self._draw_edges(
            self._streets, instance.allowed if self._on_edges else slice(None), "faint"
        )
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
        """Returns the glyph that it took."""
        if self._has_room(nodes):
            canvas.marks(*self._places[:, nodes], glyph=glyph, ink=ink)
            return glyph
        canvas.dots(*self._places[:, nodes], ink=ink, is_solid=glyph == "●")
        return "█"

    def _has_room(self, nodes: NDArray[np.intp] | slice) -> bool:
        in_view = len(self._nodes.cells(*self._places[:, nodes])[0])
        return in_view * _CELLS_PER_GLYPH <= self._nodes.cell_count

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

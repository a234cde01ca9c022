"""A canvas between two labelled axes, drawn on in the units of the data."""

import numpy as np
from numpy.typing import ArrayLike

from .axes import LABEL_WIDTH, Axis, Ticks
from .canvas import Canvas
from .lines import Line, glyphs, span, width_of

_AXIS_ROWS = 2


class Chart:
    def __init__(
        self, width: int, height: int, x: Axis, y: Axis, *, steady_margin: bool = False
    ) -> None:
        """With `steady_margin`, the canvas stays put while the labels beside it change."""
        self.x, self.y = x, y
        rows = max(height - _AXIS_ROWS, 1)
        self.height = rows + _AXIS_ROWS
        self.y_ticks = y.ticks(min(max(rows // 2, 3), 8))
        widest = max(map(len, self.y_ticks.labels.values()), default=0)
        self.margin = 1 + max(widest, LABEL_WIDTH - 1 if steady_margin else 4)
        self.canvas = Canvas(max(width - self.margin, 1), rows)
        self.x_ticks = x.ticks(self.canvas.width // (5 if x.log else 8))

    def dots(self, x: ArrayLike, y: ArrayLike, ink: str, *, is_solid: bool = False) -> None:
        self.canvas.dots(self.x.place(x), self.y.place(y), ink, is_solid=is_solid)

    def line(self, x: ArrayLike, y: ArrayLike, ink: str, *, every: int = 1) -> None:
        self.canvas.line(self.x.place(x), self.y.place(y), ink, every=every)

    def marks(self, x: ArrayLike, y: ArrayLike, glyph: str, ink: str) -> None:
        self.canvas.marks(self.x.place(x), self.y.place(y), glyph, ink)

    def callout(self, point: ArrayLike, texts: list[str], ink: str, **placing: int) -> None:
        """Write the first of these texts for which there is room beside the point."""
        x, y = np.asarray(point)
        across, up = float(self.x.place(x)), float(self.y.place(y))
        any(self.canvas.callout(across, up, text, ink, **placing) for text in texts)

    def count(self, x: ArrayLike, y: ArrayLike) -> int:
        """How many of these points are in view."""
        across, up = self.x.place(x), self.y.place(y)
        return int(((across >= 0) & (across <= 1) & (up >= 0) & (up <= 1)).sum())

    def lines(self) -> list[Line]:
        beside = {}
        for value, label in self.y_ticks.labels.items():
            for row in self.canvas.cells(0, self.y.place(value))[1].tolist():
                beside[row] = label
        tick, rule = glyphs("┤│")
        lines = [
            [
                (beside.get(row, "").rjust(self.margin - 1), "dim"),
                (tick if row in beside else rule, "faint"),
                *line,
            ]
            for row, line in enumerate(self.canvas.lines())
        ]
        return [*lines, *x_axis(self.x, self.x_ticks, self.canvas.width, self.margin)]


def x_axis(x: Axis, ticks: Ticks, width: int, margin: int = 0) -> list[Line]:
    """The rule under a canvas of this width, and its labels."""
    rule, labels = ["─"] * width, ""
    for value, label in ticks.labels.items():
        if 0 <= (place := float(x.place(value))) <= 1:
            column = min(int(place * width), width - 1)
            start = margin + min(column - len(label) // 2, width - len(label))
            if start > len(labels):
                rule[column], labels = "┬", labels.ljust(start) + label
    corner = "└".rjust(margin) if margin else ""
    return [[(glyphs(corner + "".join(rule)), "faint")], [(labels, "dim")]]


def key(glyph: str, ink: str, words: str) -> Line:
    return [(glyphs(glyph), ink), span(f" {words}", "dim")]


def legend(keys: list[Line], width: int, height: int) -> list[Line]:
    """Always `height` lines, so that the plot beside them stays put."""
    lines: list[Line] = [[]]
    for each in keys:
        if lines[-1] and width_of(lines[-1]) + 2 + width_of(each) > width:
            lines.append([])
        lines[-1] += [span("  " if lines[-1] else " "), *each]
    return [*lines, *([] for _ in range(height))][:height]


def legend_rows(width: int) -> int:
    return 1 if width >= 110 else 2 if width >= 48 else 3

"""A canvas between two labelled axes, drawn on in the units of the data."""

from numpy.typing import ArrayLike

from .axes import LABEL_WIDTH, Axis
from .canvas import Canvas
from .lines import Line, glyphs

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

    def dots(self, x: ArrayLike, y: ArrayLike, ink: str) -> None:
        self.canvas.dots(self.x.place(x), self.y.place(y), ink)

    def line(self, x: ArrayLike, y: ArrayLike, ink: str, *, every: int = 1) -> None:
        self.canvas.line(self.x.place(x), self.y.place(y), ink, every=every)

    def marks(self, x: ArrayLike, y: ArrayLike, glyph: str, ink: str) -> None:
        self.canvas.marks(self.x.place(x), self.y.place(y), glyph, ink)

    def place_at(self, column: int, row: int) -> tuple[float, float]:
        """The place on the canvas of a cell of the chart."""
        canvas = self.canvas
        return (column - self.margin + 0.5) / canvas.width, 1 - (row + 0.5) / canvas.height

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
        return [*lines, *self._x_axis()]

    def _x_axis(self) -> list[Line]:
        rule, labels = ["─"] * self.canvas.width, ""
        for value, label in self.x_ticks.labels.items():
            for column in self.canvas.cells(self.x.place(value), 0)[0].tolist():
                start = self.margin + min(column - len(label) // 2, len(rule) - len(label))
                if start > len(labels):
                    rule[column], labels = "┬", labels.ljust(start) + label
        corner = "└".rjust(self.margin)
        return [[(glyphs(corner + "".join(rule)), "faint")], [(labels, "dim")]]

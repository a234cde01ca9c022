"""The log-log plot that `report --scaling` shows in the terminal."""

import itertools
import sys
from collections.abc import Iterator, Sequence

from ...engine.experiments import Growth
from ..output.tables import TextDocument, terminal_lines, terminal_room
from ..output.text import algorithm_title
from ..plotting.axes import Axis
from ..plotting.chart import Chart
from ..plotting.lines import glyphs, span
from .scaling import by_question, scaling_notes, scaling_sheets, time_label

_WIDTH, _HEIGHT = 78, 18
_MARKS = "●◆■▲★▼◎×"
_AT_LEAST = "↑"
_MARGIN = 1.15


def say_scaling(growths: Sequence[Growth], caveats: Sequence[str]) -> None:
    room, lines = terminal_room(), []
    for group in by_question(growths):
        lines += terminal_lines(TextDocument(scaling_sheets(group), []), room)
        lines += plot_lines(group, min(room or _WIDTH, _WIDTH))
    lines += terminal_lines(TextDocument([], [*scaling_notes(growths), *caveats]), room)
    sys.stdout.writelines(line + "\n" for line in lines)


def plot_lines(group: Sequence[Growth], width: int) -> Iterator[str]:
    points = [point for growth in group for point in growth.points]
    heights = [time for p in points if (time := p.times.mean or p.times.mean_at_least)]
    if not heights:
        return
    chart = Chart(width, _HEIGHT, _axis([point.size for point in points]), _axis(heights))
    legend = []
    for growth, mark in zip(group, itertools.cycle(_MARKS)):
        if fitted := [(p.size, p.times.mean) for p in growth.points if p.is_fitted]:
            sizes, means = zip(*fitted, strict=True)
            chart.line(sizes, means, "text")
            chart.marks(sizes, means, mark, "text")
        legend.append(f"{glyphs(mark)} {span(algorithm_title(growth.algorithm))[0]}")
    if unfinished := [(p.size, time) for p in points if (time := p.times.mean_at_least)]:
        chart.marks(*zip(*unfinished, strict=True), glyph=_AT_LEAST, ink="text")
        legend.append(f"{glyphs(_AT_LEAST)} some runs never got there, so the mean lies higher")
    x_base, y_base = (f", from {t.base}" if t.base else "" for t in (chart.x_ticks, chart.y_ticks))
    yield f"Mean {time_label(group[0].cell)}{y_base}, by size{x_base}; both axes are logarithmic"
    yield ""
    yield from ("".join(text for text, _ in line).rstrip() for line in chart.lines())
    yield from (" " * chart.margin + entry for entry in legend)
    yield ""


def _axis(values: Sequence[float]) -> Axis:
    return Axis(min(values) / _MARGIN, max(values) * _MARGIN, log=True, whole=True)

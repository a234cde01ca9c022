"""Times to the optimum and their growth: sheets and a plot for people, and data for programs."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from ...engine.experiments import CONFIDENCE, Cell, Growth, Series, SizedSeries, Times, costs_title
from ...instances.base.errors import counted
from ..output.numbers import NOTHING, spread_text
from ..output.tables import TextColumn, TextDocument, TextSheet
from ..output.text import algorithm_title
from ..plotting.axes import Axis
from ..plotting.chart import Chart
from ..plotting.lines import glyphs, span
from .formats import records_csv

_HEIGHT = 18
MARKS = "●◆■▲★▼◎×"
_AT_LEAST = "↑"
_MARGIN = 1.15


def by_question(growths: Sequence[Growth]) -> list[list[Growth]]:
    groups: dict[tuple[Any, ...], list[Growth]] = {}
    for growth in growths:
        groups.setdefault(growth.question, []).append(growth)
    return list(groups.values())


def family_title(growth: Growth) -> str:
    if (cell := growth.cell).objectives:
        return f"{growth.family}, {costs_title(cell)}"
    asked = ["maximise"] * cell.maximise + [f"risk={cell.risk}"] * ("risk" in cell.question)
    return ", ".join([growth.family, cell.problem, *asked, costs_title(cell)])


def time_label(cell: Cell) -> str:
    if cell.until is not None:
        return f"evaluations until {cell.until}"
    return f"evaluations to the {'whole hull' if cell.hull else 'optimum'}"


def time_text(evaluations: float | None) -> str:
    return NOTHING if evaluations is None else f"{evaluations:,.0f}"


def mean_time_text(times: Times) -> str:
    if times.mean_at_least is not None:
        return f"more than {times.mean_at_least:,.0f}"
    return spread_text(times.mean, times.std, time_text)


def exponent_text(growth: Growth) -> str:
    if growth.exponent is None:
        return NOTHING
    interval = "" if growth.low is None else f" ({growth.low:.2f} to {growth.high:.2f})"
    return f"{growth.exponent:.2f}{interval}"


def time_notes(cells: Iterable[Cell], times: Iterable[Times]) -> list[str]:
    """What must stand beside any time to the optimum."""
    notes = []
    if any(each.unfinished for each in times):
        notes.append(
            "A run that never got there used up its budget first, so its time is unknown. "
            'With such runs there is no mean: "more than" counts each at its budget.'
        )
    if any(cell.mutation == "skipping" for cell in cells):
        notes.append("With skipping mutation, evaluations count the skipped offspring too.")
    return notes


def scaling_sheets(group: Sequence[Growth]) -> list[TextSheet]:
    """The times on one family, and the exponent of each algorithm."""
    rows = [(growth, point) for growth in group for point in growth.points]
    points = [point for _, point in rows]
    keys = [
        TextColumn("algorithm", [algorithm_title(one.algorithm) for one, _ in rows], is_text=True),
        TextColumn("size", [f"{point.size:,.0f}" for point in points]),
    ]
    times = [
        TextColumn("runs", [runs_text(point.series) for point in points]),
        TextColumn("never there", [f"{point.times.unfinished:,}" for point in points]),
        TextColumn("mean", [mean_time_text(point.times) for point in points]),
        TextColumn("median", [time_text(point.times.median) for point in points]),
    ]
    names = TextColumn("algorithm", [algorithm_title(one.algorithm) for one in group], is_text=True)
    fits = [
        TextColumn(
            f"exponent ({CONFIDENCE * 100:.0f} % interval)", list(map(exponent_text, group))
        ),
        TextColumn("fitted to", list(map(_fitted_text, group)), is_text=True),
    ]
    title = f"{family_title(group[0])}: {time_label(group[0].cell)}"
    return [
        TextSheet(title, keys, [times]),
        TextSheet(f"Growth on {group[0].family}", [names], [fits], partial(_plot_lines, group)),
    ]


def scaling_notes(growths: Sequence[Growth]) -> list[str]:
    points = [point for growth in growths for point in growth.points]
    notes = [
        "Size is the number of elements. The exponent is the least-squares slope of log mean time "
        "on log size, with a bootstrap interval over the runs. It describes these sizes only."
    ]
    notes += time_notes((growth.cell for growth in growths), (point.times for point in points))
    if any(point.times.unfinished for point in points):
        notes.append(
            "A size without a mean is not in the fit, and time may grow much faster there. "
            "A larger budget would tell."
        )
    return notes


def scaling_document(growths: Sequence[Growth], caveats: Sequence[str]) -> TextDocument:
    sheets = [sheet for group in by_question(growths) for sheet in scaling_sheets(group)]
    return TextDocument(sheets, [*scaling_notes(growths), *caveats])


def scaling_json(growths: Sequence[Growth]) -> list[dict[str, Any]]:
    return [
        {
            **_head(growth),
            "runs": sum(point.times.runs for point in growth.points),
            "unfinished": sum(point.times.unfinished for point in growth.points),
            "sizes": list(map(_record, growth.points)),
        }
        for growth in growths
    ]


def scaling_csv(growths: Sequence[Growth]) -> list[str]:
    """A row for each algorithm and size."""
    return records_csv([_head(one) | _record(point) for one in growths for point in one.points])


def _head(growth: Growth) -> dict[str, Any]:
    shared = ("weights", "problem", "risk", "maximise", "hull", "mutation")
    return {
        "family": growth.family,
        "algorithm": growth.algorithm,
        **{name: getattr(growth.cell, name) for name in shared},
        **({} if growth.cell.until is None else {"until": growth.cell.until}),
        **{name: getattr(growth, name) for name in ("exponent", "low", "high")},
    }


def _record(point: SizedSeries) -> dict[str, Any]:
    place = {"instance": point.series.cell.instance, "size": point.size}
    return place | point.times._asdict() | {"fitted": point.is_fitted}


def runs_text(series: Series) -> str:
    done, planned = len(series.results), series.repetitions
    return f"{done:,}" if done == planned else f"{done:,} of {planned:,}"


def _fitted_text(growth: Growth) -> str:
    if growth.exponent is None:
        return "nothing: it needs means at two sizes"
    fitted, sizes = sum(point.is_fitted for point in growth.points), len(growth.points)
    return counted(sizes, "size") if fitted == sizes else f"only {fitted} of {sizes} sizes"


def _plot_lines(group: Sequence[Growth], width: int) -> Iterator[str]:
    points = [point for growth in group for point in growth.points]
    heights = [time for p in points if (time := p.times.mean or p.times.mean_at_least)]
    if not heights:
        return
    chart = Chart(width, _HEIGHT, _axis([point.size for point in points]), _axis(heights))
    legend = []
    for growth, mark in zip(group, itertools.cycle(MARKS)):
        if fitted := [(p.size, p.times.mean) for p in growth.points if p.is_fitted]:
            sizes, means = zip(*fitted, strict=True)
            chart.line(sizes, means, "text")
            chart.marks(sizes, means, mark, "text")
        legend.append((mark, algorithm_title(growth.algorithm)))
    if unfinished := [(p.size, time) for p in points if (time := p.times.mean_at_least)]:
        chart.marks(*zip(*unfinished, strict=True), glyph=_AT_LEAST, ink="text")
        legend.append((_AT_LEAST, "some runs never got there, so the mean lies higher"))
    x_base, y_base = (f", from {t.base}" if t.base else "" for t in (chart.x_ticks, chart.y_ticks))
    yield f"Mean {time_label(group[0].cell)}{y_base}, by size{x_base}; both axes are logarithmic"
    yield from chart_lines(chart, legend)


def chart_lines(chart: Chart, legend: Iterable[tuple[str, str]]) -> Iterator[str]:
    """A chart without colours, and below it each mark with its meaning."""
    yield ""
    yield from ("".join(text for text, _ in line).rstrip() for line in chart.lines())
    yield from (f"{' ' * chart.margin}{glyphs(mark)} {span(text)[0]}" for mark, text in legend)
    yield ""


def _axis(values: Sequence[float]) -> Axis:
    return Axis(min(values) / _MARGIN, max(values) * _MARGIN, log=True, whole=True)

"""Hitting times, ERT and the ECDF: sheets and a plot for people, and data for programs."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...engine.experiments import Anytime, Hits, Table, score_columns
from ...instances.base.csv_writing import csv_text
from ..output.numbers import NOTHING
from ..output.tables import TextColumn, TextDocument, TextSheet
from ..output.text import algorithm_title
from ..plotting.axes import Axis
from ..plotting.chart import Chart
from .comparison import score_title, table_title
from .scaling import MARKS, chart_lines, time_notes, time_text

Measured = Sequence[tuple[Table, Anytime]]
_PLOT_HEIGHT = 14
_MARKS_ON_A_CURVE = 6
_MEANING = (
    "A run hits a target at the first evaluation at which its gap to the optimum is at most that. "
    "The median is that of the hitting times. ERT is all evaluations spent until the target or "
    "the run's end, over the hits; the least is marked.",
    "The ECDF is the share of all pairs of a run and a target that are hit. Its area is its mean "
    "on a logarithmic axis from 1 to the end of the longest run; the greatest is marked.",
)


def target_text(target: float) -> str:
    return f"{100 * target:.10g} %"


def anytime_notes(measured: Measured) -> list[str]:
    """What may mislead a reader of these times."""
    cells = [one.cell for table, _ in measured for one in table.series]
    notes = time_notes(cells, ())
    if any(row.optimum and not row.optimum.proven for table, _ in measured for row in table.rows):
        notes.append(
            "Where the optimum is not proven, the gap is to its bound, so a run may have come "
            "within a target sooner. --solve-seconds gives the solver longer."
        )
    if apart := [cell for cell in cells if cell.search_per_beta and len(cell.betas) > 1]:
        score = "objective" if all(cell.objectives for cell in apart) else "β"
        notes.append(
            f"The (1+1) EA searches apart for each {score}, and its times are those of one search."
        )
    if any(cell.until for cell in cells):
        notes.append(
            "A run that the plan's condition ended misses all targets that it had not hit."
        )
    return notes


def with_anytime(usual: TextDocument, measured: Measured) -> TextDocument:
    """A report, with the anytime tables, if there are any, between its sheets and its notes."""
    sheets = [sheet for pair in measured for sheet in (_times_sheet(*pair), _area_sheet(*pair))]
    return TextDocument([*usual.sheets, *sheets], [*_MEANING * bool(measured), *usual.notes])


def anytime_json(table: Table, anytime: Anytime) -> dict[str, Any]:
    """The fields that a table gains."""
    hits, curves = [], []
    for (row, algorithm), found in sorted(anytime.hits.items()):
        score = table.cell.score_fields(table.rows[row].beta)
        place = {"algorithm": table.algorithms[algorithm], **score}
        hits += [place | _record(each) | {"times": each.times} for each in found]
        marks, shares, area = anytime.ecdf(algorithm, [row])
        curves.append(
            place | {"area": area, "evaluations": marks.tolist(), "shares": shares.tolist()}
        )
    return {"anytime": hits, "ecdf": curves}


def anytime_csv(measured: Measured) -> Iterator[str]:
    """A row for each instance, weights, β, algorithm and target."""
    fields = _record(Hits(0, [], 0))
    scores = score_columns(table.cell for table, _ in measured)
    yield csv_text([("instance", "weights", *scores, "algorithm", *fields, "ecdf_area")])
    for table, anytime in measured:
        for (row, algorithm), found in sorted(anytime.hits.items()):
            score = map(table.cell.score_fields(table.rows[row].beta).get, scores)
            place = table.instance, table.weights, *score, table.algorithms[algorithm]
            area = anytime.ecdf(algorithm, [row]).area
            yield csv_text((*place, *_record(each).values(), area) for each in found)


def _record(hits: Hits) -> dict[str, Any]:
    counts = {"target": hits.target, "hits": len(hits.reached), "runs": len(hits.times)}
    return counts | {"ert": hits.ert, "median": hits.median}


def _times_sheet(table: Table, anytime: Anytime) -> TextSheet:
    """A row for each algorithm, in a block for each β and target."""
    names, rows, least = list(map(algorithm_title, table.algorithms)), [], set()
    for index, row in enumerate(table.rows):
        for rivals in zip(*(anytime.hits[index, each] for each in range(len(names))), strict=True):
            heading = f"{score_title(table, row.beta)}, gap ≤ {target_text(rivals[0].target)}"
            rows.append((heading, "", "", ""))
            least |= {len(rows) + each for each in _least(table, [hits.ert for hits in rivals])}
            for name, hits in zip(names, rivals, strict=True):
                count = f"{len(hits.reached):,} of {len(hits.times):,}"
                rows.append((f"  {name}", count, time_text(hits.median), time_text(hits.ert)))
    keys, counts, medians, erts = zip(*rows, strict=True)
    times = [TextColumn("hits", counts), TextColumn("median", medians)]
    times.append(TextColumn("ERT", erts, frozenset(least)))
    title = f"{table_title(table)}: evaluations to each target"
    return TextSheet(title, [TextColumn("algorithm", keys, is_text=True)], [times])


def _area_sheet(table: Table, anytime: Anytime) -> TextSheet:
    columns = []
    for index, row in enumerate(table.rows):
        areas = [anytime.ecdf(each, [index]).area for each in range(len(table.series))]
        cells = [NOTHING if area is None else f"{area:.3f}" for area in areas]
        best = _least(table, [-area if area else None for area in areas])
        columns.append([TextColumn(score_title(table, row.beta), cells, best)])
    title = f"{table.instance}: area under the ECDF, up to {anytime.horizon:,} evaluations"
    names = TextColumn("algorithm", list(map(algorithm_title, table.algorithms)), is_text=True)
    return TextSheet(title, [names], columns, partial(_plot_lines, table, anytime))


def _least(table: Table, values: Sequence[float | None]) -> frozenset[int]:
    """The indices of the algorithms with the least value, if there is a rival that has runs."""
    has_rivals = sum(bool(one.results) for one in table.series) > 1
    known = [value for value in values if value is not None and has_rivals]
    return frozenset(index for index, value in enumerate(values) if known and value == min(known))


def _plot_lines(table: Table, anytime: Anytime, width: int) -> Iterator[str]:
    drawn = [index for index, one in enumerate(table.series) if one.results]
    curves = [anytime.ecdf(index, range(len(table.rows))) for index in drawn]
    if not any(curve.shares[-1] for curve in curves):
        return
    first = min(int(marks[shares > 0][0]) for marks, shares, _ in curves if shares[-1])
    x = Axis(max(min(first, anytime.horizon / 10), 1), max(anytime.horizon, 10), log=True)
    y = Axis(0, max(curve.shares[-1] for curve in curves))
    chart, legend = Chart(width, _PLOT_HEIGHT, x, y), []
    for marks, shares, _ in curves:
        chart.line(marks.repeat(2)[1:], shares.repeat(2)[:-1], "text")
    for index, (marks, shares, _), glyph in zip(drawn, curves, itertools.cycle(MARKS)):
        # Only the glyphs tell the curves apart, so each has its own places for them.
        places = np.arange(_MARKS_ON_A_CURVE) + (index + 0.5) / len(table.series)
        marked = np.array([x.value(place) for place in places / _MARKS_ON_A_CURVE])
        chart.marks(marked, shares[marks.searchsorted(marked, "right") - 1], glyph, "text")
        legend.append((glyph, algorithm_title(table.algorithms[index])))
    scores = " and objectives" if table.cell.objectives else " and β"
    yield f"ECDF over all targets{scores * (len(table.rows) > 1)}, by evaluations"
    yield from chart_lines(chart, legend)

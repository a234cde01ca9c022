"""What a batch's panels show: its runs, its algorithms' means, and their convergence."""

import math

import numpy as np

from ....engine.experiments import Band, Entry, Progress, Summary, scores_at, spread
from ...output.numbers import NOTHING, speller, spread_text, with_infeasible
from ...output.text import algorithm_title
from ...plotting.axes import Axis, short_number
from ...plotting.canvas import Floats
from ...plotting.chart import Chart
from ...plotting.lines import (
    Line,
    Span,
    SpanColumn,
    cells_of,
    cropped,
    first_that_fits,
    glyphs,
    notice,
    span,
)
from .batch_scene import BatchScene, SummaryRow
from .curves import cost_axis
from .standings import cost_cell, series_mark

_STATE_INKS = {"done": "good", "running": "accent", "failed": "bad-bold", "paused": "warn"}
_BLANK = span("")
_QUARTILE_DOT_SPACING = 3


def summary_table(scene: BatchScene, rows: range, width: int) -> list[Line]:
    """A heading, and these rows. A group's title has the whole width."""
    shown = scene.listing.rows[rows.start : rows.stop]
    groups = {id(row.group): [series for series, _ in row.group] for row in shown}
    scores = {
        key: scores_at(group, level)
        for key, group in groups.items()
        if (level := scene.level_in(group[0].cell)) is not None
    }
    cells = [_summary_cells(row, scores.get(id(row.group))) for row in shown]
    headings = ["algorithm", "runs", "mean ± std dev", "mean", "peak size"]
    name, runs, full, mean, peak = _columns(headings, cells, texts=1)
    short = _narrowed(name, width - mean.width - runs.width - 4)
    options = [[name, runs, full, peak], [name, runs, full], [short, runs, mean]]
    heading, *lines = first_that_fits(options, width)
    titles = (cropped([span(group_title(row), "title")], width) for row in shown)
    rest = zip(shown, titles, lines, strict=True)
    return [heading, *(title if row.algorithm is None else line for row, title, line in rest)]


def group_title(row: SummaryRow) -> str:
    labels = row.group[0][1]
    return f"{labels.instance} · {labels.weights}"


def run_table(scene: BatchScene, rows: range, width: int) -> list[Line]:
    """A heading, and these runs."""
    progress, bar = scene.listing.activity.progress, max(width // 5 - 10, 5)
    entries = [scene.listing.runs[row] for row in rows]
    cells = [
        _run_cells(entry, progress.get(entry.job), scene.level_in(entry.job.cell), bar)
        for entry in entries
    ]
    headings = ["instance", "weights", "algorithm", "run", "state", "evaluations", "eval/s"]
    columns = _columns([*headings, f"best {scene.measure}", "seconds"], cells, texts=3)
    instance, weights, algorithm, run, state, _, rate, cost, _ = columns
    numbers = [run, state._replace(is_text=True, least_width=bar + 6), rate, cost]
    columns[4] = numbers[1]
    names = [instance, weights, algorithm]
    if len({labels.weights for labels in scene.view.labels}) == 1:
        del names[1]
    room = width - sum(column.width + 1 for column in numbers) - len(names) + 1
    while sum(column.width for column in names) > max(room, 6 * len(names)):
        widest = max(range(len(names)), key=lambda index: names[index].width)
        names[widest] = _narrowed(names[widest], names[widest].width - 1)
    return first_that_fits([columns, columns[:-1], [*names, *numbers]], width)


def convergence_plot(scene: BatchScene, width: int, height: int) -> list[Line]:
    """Each algorithm's median on the selected instance, between its quartiles."""
    # The selected algorithm comes last, so that no other is drawn over it.
    rows = sorted(scene.plotted, key=lambda row: row is scene.selected)
    if not any(row.series.results for row in rows):
        return notice("no run is done yet" * bool(rows), width, height)
    found = {row.algorithm: scene.bands.get((row.series.cell.key, scene.beta or 0)) for row in rows}
    bands = {index or 0: band for index, band in found.items() if band and len(band.median)}
    feasible = [band.evaluations[np.isfinite(band.median)] for band in bands.values()]
    if not any(map(len, feasible)):
        is_read = all(found.values())
        cause = "most runs found nothing feasible" if bands else "no shared repetition yet"
        return notice(cause * is_read, width, height)
    first, last = (int(end(np.concatenate(feasible))) for end in (np.min, np.max))
    x = Axis(max(min(first * 10**scene.hidden_decades, last // 10), 1), max(last, 10), log=True)
    values = np.concatenate([_from(band, x.low) for band in bands.values()])
    values = values[np.isfinite(values)]
    y = cost_axis(values.min(), values.max()) if len(values) else Axis(0, 1)
    chart = _drawn(bands, x, y, width, height)
    if not (base := chart.y_ticks.base):
        return chart.lines()
    return [[span(f" above {base}", "dim")], *_drawn(bands, x, y, width, height - 1).lines()]


def _summary_cells(row: SummaryRow, scores: list[Summary] | None) -> list[Span]:
    if row.algorithm is None:
        return [_BLANK] * 5
    series, labels = row.group[row.algorithm]
    glyph, ink = series_mark(row.algorithm)
    peak = spread([result.peak_population for result in series.results.values()])
    return [
        span(f"{glyph} {algorithm_title(labels.algorithm)}", ink),
        span(f"{len(series.results):,}/{series.repetitions:,}", "dim"),
        *_means(scores, row.algorithm),
        span(f"{peak.mean:,.0f}" if peak else NOTHING, "dim"),
    ]


def _run_cells(entry: Entry, progress: Progress | None, level: int | None, bar: int) -> list[Span]:
    instance, weights, algorithm = entry.labels
    names = [span(instance), span(weights), span(algorithm_title(algorithm))]
    names.append(span(f"{entry.job.repetition:,}"))
    state = span(entry.state, _STATE_INKS.get(entry.state, "dim"))
    if result := entry.result:
        rate = result.evaluations / result.seconds if result.seconds else 0
        progress = Progress(result.evaluations, result.seconds, 1, rate, tuple(result.costs))
    elif progress and entry.state == "running":
        full = int(progress.share * bar)
        state = glyphs(f"{'█' * full:░<{bar}} {int(progress.share * 100):3} %"), "accent"
    else:
        return [*names, state, *[_BLANK] * 4]
    known = (math.inf if cost is None else cost for cost in progress.costs)
    return [
        *names,
        state,
        span(f"{progress.evaluations:,}", "dim"),
        span(short_number(progress.rate) if progress.rate else "", "dim"),
        next((cost_cell(cost) for at, cost in enumerate(known) if at == level), _BLANK),
        span(f"{progress.seconds:,.2f}", "dim"),
    ]


def _columns(headings: list[str], rows: list[list[Span]], *, texts: int) -> list[SpanColumn]:
    return [
        SpanColumn([span(heading, "dim"), *(row[index] for row in rows)], is_text=index < texts)
        for index, heading in enumerate(headings)
    ]


def _narrowed(column: SpanColumn, width: int) -> SpanColumn:
    """Names lose their middle, since those of a sweep differ only at the end."""

    def shortened(text: str, ink: str) -> Span:
        if cells_of(text) <= width:
            return text, ink
        end = text[len(text) - width // 2 :]
        return cropped([(text, ink)], width - cells_of(end))[0][0] + end, ink

    return column._replace(cells=[shortened(*cell) for cell in column.cells])


def _means(scores: list[Summary] | None, index: int) -> list[Span]:
    """An algorithm's mean cost, spelt with its deviation and without."""
    if scores is None:
        return [span(NOTHING, "dim")] * 2
    costs, score = [each.cost for each in scores if each.cost], scores[index]
    spell = speller([[cost.mean for cost in costs]], [cost.deviation or 0 for cost in costs])
    mean, deviation = score.cost or (None, None)
    texts = (
        with_infeasible(spread_text(mean, d, spell), score.infeasible) for d in (deviation, None)
    )
    return [span(f"* {text}", "best") if score.is_best else span(text) for text in texts]


def _from(band: Band, evaluation: float) -> Floats:
    """The band's values from this evaluation on, or its last if it ends earlier."""
    start = max(int(band.evaluations.searchsorted(evaluation, "right")) - 1, 0)
    return np.concatenate([values[start:] for values in band[1:]])


def _drawn(bands: dict[int, Band], x: Axis, y: Axis, width: int, height: int) -> Chart:
    chart = Chart(width, height, x, y)

    def steps(band: Band, values: Floats, ink: str, every: int = 1) -> None:
        chart.line(band.evaluations.repeat(2)[1:], values.repeat(2)[:-1], ink, every=every)

    for index, band in bands.items():
        for quartile in (band.low, band.high):
            steps(band, quartile, f"{series_mark(index)[1]}-line", _QUARTILE_DOT_SPACING)
    for index, band in bands.items():
        steps(band, band.median, series_mark(index)[1])
    for index, band in bands.items():
        # Without colour only the glyphs tell the curves apart, so each has its own places for them.
        shares = (np.arange(3) + (index + 0.5) / (max(bands) + 1)) / 3
        marked = np.minimum([x.value(share) for share in shares], band.evaluations[-1])
        values = band.median[band.evaluations.searchsorted(marked, "right") - 1]
        chart.marks(marked, values, *series_mark(index))
    return chart

"""Each algorithm's median convergence on one instance, between its quartiles."""

import numpy as np

from .....engine.experiments import Band
from ....plotting.axes import Axis
from ....plotting.canvas import Floats
from ....plotting.chart import Chart
from ....plotting.lines import Line, notice, span
from ..curves import cost_axis
from ..standings import series_mark
from .scene import BatchScene

_QUARTILE_DOT_SPACING = 3


def convergence_plot(scene: BatchScene, width: int, height: int) -> list[Line]:
    # The selected algorithm comes last, so that no other is drawn over it.
    rows = sorted(scene.plotted, key=lambda row: row is scene.selected)
    if not any(row.series.results for row in rows):
        return notice("no run is done yet" * bool(rows), width, height)
    found = {row.algorithm: scene.bands.get((row.series.cell.key, scene.beta or 0)) for row in rows}
    bands = {index or 0: band for index, band in found.items() if band and len(band.median)}
    feasible = [band.evaluations[np.isfinite(band.median)] for band in bands.values()]
    if not any(map(len, feasible)):
        is_read = all(found.values())
        return notice("most runs found nothing feasible" * is_read, width, height)
    first, last = (int(end(np.concatenate(feasible))) for end in (np.min, np.max))
    x = Axis(max(min(first * 10**scene.hidden_decades, last // 10), 1), max(last, 10), log=True)
    values = np.concatenate([_from(band, x.low) for band in bands.values()])
    values = values[np.isfinite(values)]
    y = cost_axis(values.min(), values.max()) if len(values) else Axis(0, 1)
    chart = _drawn(bands, x, y, width, height)
    if not (base := chart.y_ticks.base):
        return chart.lines()
    return [[span(f" above {base}", "dim")], *_drawn(bands, x, y, width, height - 1).lines()]


def _from(band: Band, evaluation: float) -> Floats:
    """All its values from this evaluation on, or its last if it ends earlier."""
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

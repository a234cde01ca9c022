"""The figures of a batch's tables: convergence, boxes, sweeps, ECDF and ERT."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from numpy.typing import NDArray

from ...engine.experiments import (
    Anytime,
    BoundMap,
    Convergence,
    Folder,
    References,
    Table,
    quartiles,
    references_of,
    setting_text,
    slug,
    sweeps_of,
)
from .anytime import target_text
from .comparison import score_title, table_title
from .figures import (
    LETTERS_PER_INCH,
    legend_name,
    new_stem,
    plain_text,
    series_style,
    titled_figure,
)

_PANELS_ACROSS, _MOST_TICKS = 3, 8
_LEAST_GAP = 1e-9
_BAND = {"alpha": 0.12, "linewidth": 0}
_NO_RUNS = "no repetition that all have finished"
_IN_PERCENT = FuncFormatter(lambda gap, _: f"{100 * gap:,.6g} %")


def figures_of_tables(
    folder: Folder,
    tables: Sequence[Table],
    bounds: BoundMap | None,
    anytimes: Sequence[Anytime],
    *,
    every_row: bool,
) -> Iterator[tuple[str, Figure]]:
    """Each figure with its name. Without `every_row`, they show the first, middle and last β."""
    stems: set[str] = set()
    for table, anytime in itertools.zip_longest(tables, anytimes):
        stem, last = new_stem(stems, table.instance, table.weights), len(table.rows) - 1
        rows = range(last + 1) if every_row else sorted({0, last // 2, last})
        panels = _Panels(table, rows, bounds)
        yield f"{stem}_convergence", _convergence(panels, folder)
        yield f"{stem}_box", _boxes(panels)
        for option, curves in sweeps_of(table).items():
            word = setting_text(option, "").removesuffix("=")
            yield f"{stem}_sweep-{slug(word)}", _sweep(panels, word, curves)
        if anytime:
            yield f"{stem}_ecdf", _ecdf(panels, anytime)
            yield f"{stem}_ert", _ert(panels, anytime)


@dataclass(frozen=True)
class _Panels:
    """What a table's figures share: a panel for each of these rows, and the runs' results."""

    table: Table
    rows: Sequence[int]
    bounds: BoundMap | None

    def new(self, height: float = 2.9) -> tuple[Figure, list[tuple[int, Any]]]:
        """A figure, and each row with its panel."""
        across = min(len(self.rows), _PANELS_ACROSS)
        down = -(-len(self.rows) // across)
        shared = f"; the {self.table.shared} shared repetitions" * bool(self.table.left_out)
        width = max(5, 3.4 * across)
        figure = titled_figure(table_title(self.table) + shared, width, height * down + 0.6)
        panels = [(row, figure.add_subplot(down, across, n)) for n, row in enumerate(self.rows, 1)]
        for row, panel in panels:
            panel.set_title(plain_text(score_title(self.table, self.table.rows[row].beta)))
            panel.spines[["top", "right"]].set_visible(False)
            panel.grid(axis="y", alpha=0.25)
        return figure, panels

    def references(self, row: int) -> References | None:
        """What gaps are measured from; None where they would mean nothing, as from a 0."""
        found = references_of(self.table.series, self.table.level(row), self.bounds)
        worst = self.table.cell.senses[self.table.level(row)].worst
        return None if {0, -worst} & set(found.values()) else found

    def measure(self, row: int, *, is_gap: bool) -> str:
        if not is_gap:
            cell = self.table.cell
            return "value" if cell.objectives else cell.sense.noun
        if (optimum := self.table.rows[row].optimum) is None:
            return "gap to the best result"
        return f"gap to the {'optimum' if optimum.proven else 'bound'}"

    def finals(self, row: int, panel: Any) -> list[NDArray[np.float64]]:
        """Each algorithm's results, as gaps if the optima are known. It labels the panel so."""
        level, references = self.table.level(row), self.references(row) if self.bounds else None
        sense, found = self.table.cell.senses[level], []
        for series in self.table.series:
            costs = {number: result.costs[level] for number, result in series.results.items()}
            values = {n: sense.worst if cost is None else cost for n, cost in costs.items()}
            if references:
                values = {n: sense.gap(value, references[n]) for n, value in values.items()}
            found.append(np.array(list(values.values()), np.float64))
        panel.set_ylabel(f"final {self.measure(row, is_gap=bool(references))}")
        if references:
            panel.yaxis.set_major_formatter(_IN_PERCENT)
        return found

    def compared(self) -> Iterator[tuple[int, str]]:
        """The index and the name of each algorithm that has runs."""
        pairs = enumerate(zip(self.table.series, self.table.algorithms, strict=True))
        return ((index, legend_name(name)) for index, (one, name) in pairs if one.results)


def _with_legend(figure: Figure) -> Figure:
    """The figure, made taller by the legend of its first panel."""
    handles, names = figure.axes[0].get_legend_handles_labels()
    if names:
        room = figure.get_figwidth() * LETTERS_PER_INCH // (max(map(len, names)) + 4)
        across = int(max(min(len(names), room), 1))
        figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(names) / across))
        figure.legend(handles, names, loc="outside lower center", ncols=across, frameon=False)
    return figure


def _finite(values: Any) -> Any:
    return np.where(np.isfinite(values), values, np.nan)


def _say_instead(panel: Any, words: str) -> None:
    panel.text(0.5, 0.5, words, ha="center", transform=panel.transAxes)
    panel.set(xticks=[], yticks=[])


def _convergence(panels: _Panels, folder: Folder) -> Figure:
    (figure, placed), table, convergence = panels.new(), panels.table, Convergence(folder)
    for row, panel in placed:
        references = panels.references(row)
        bands = convergence.bands(table.series, table.rows[row].beta, references)
        for index, name in panels.compared():
            marks, (low, median, high) = bands[index].evaluations, map(_finite, bands[index][1:])
            # matplotlib cannot space markers along a curve that has no point.
            style = series_style(index, is_spaced=bool(np.isfinite(median).any()))
            panel.plot(*_steps(marks, median), label=name, **style)
            panel.fill_between(marks, low, high, step="post", color=style["color"], **_BAND)
        measure = panels.measure(row, is_gap=bool(references))
        panel.set(xlabel="evaluations", ylabel=f"{measure}:\nmedian and quartiles")
        medians = np.concatenate([band.median[np.isfinite(band.median)] for band in bands])
        if len(medians) == 0:
            _say_instead(panel, "most runs found nothing feasible" if table.shared else _NO_RUNS)
            continue
        panel.set_xscale("log")
        if references:
            # Linear just below the least gap, so that a gap of 0 has a place.
            least = max(medians[medians > 0].min(initial=1), _LEAST_GAP)
            least = 10 ** math.floor(math.log10(least))
            panel.set_yscale("symlog", linthresh=least, linscale=0.5)
            # At least one power of ten, so that the axis has two ticks.
            top = max(panel.get_ylim()[1], 10 * least)
            panel.set_ylim(least if medians.all() else -least / 5, top)
            panel.yaxis.set_major_formatter(_IN_PERCENT)
        elif medians.max() > 10 * medians.min() > 0:
            panel.set_yscale("log")
    return _with_legend(figure)


def _steps(evaluations: Any, values: Any) -> tuple[Any, Any]:
    """The corners of a step function, with enough points between them for its markers."""
    marks = np.union1d(evaluations, np.geomspace(evaluations[0], evaluations[-1], 100))
    held = values[np.maximum(evaluations.searchsorted(marks, "right") - 1, 0)]
    return marks.repeat(2)[1:], held.repeat(2)[:-1]


def _boxes(panels: _Panels) -> Figure:
    figure, placed = panels.new(3.2)
    for row, panel in placed:
        names = []
        for index, values in enumerate(panels.finals(row, panel)):
            feasible = values[np.isfinite(values)]
            title = legend_name(panels.table.algorithms[index])
            lost = len(values) - len(feasible)
            names.append(f"{title}\n({lost} of {len(values)} infeasible)" if lost else title)
            panel.boxplot(
                feasible,
                positions=[index],
                widths=0.55,
                patch_artist=True,
                boxprops={"facecolor": (series_style(index)["color"], 0.45)},
                medianprops={"color": "black"},
                flierprops={"markersize": 3},
            )
        panel.set_xticks(range(len(names)), names, rotation=25, ha="right", rotation_mode="anchor")
    return figure


def _sweep(panels: _Panels, option: str, curves: dict[str, list[tuple[float, int]]]) -> Figure:
    """The median result against an option. The algorithms that lack it are level lines."""
    figure, placed = panels.new()
    values = sorted({value for points in curves.values() for value, _ in points})
    swept = {index for points in curves.values() for _, index in points}
    others = [(index, name) for index, name in panels.compared() if index not in swept]
    for row, panel in placed:
        found = [_finite(quartiles(np.sort(each))) for each in panels.finals(row, panel)]
        for name, points in curves.items():
            low, median, high = np.transpose([found[index] for _, index in points])
            at, style = [value for value, _ in points], series_style(points[0][1])
            panel.plot(at, median, label=legend_name(name), **style)
            panel.fill_between(at, low, high, color=style["color"], **_BAND)
        for index, name in others:
            style = series_style(index) | {"marker": ""}
            panel.plot([values[0], values[-1]], [found[index][1]] * 2, label=name, **style)
        if values[-1] >= 10 * values[0] > 0:
            panel.set_xscale("log")
        ticks = values[:: math.ceil(len(values) / _MOST_TICKS)]
        panel.set_xticks(ticks, [f"{value:,g}" for value in ticks])
        panel.set_xticks([], minor=True)
        panel.set(xlabel=option, ylabel=f"{panel.get_ylabel()}:\nmedian and quartiles")
    return _with_legend(figure)


def _ecdf(panels: _Panels, anytime: Anytime) -> Figure:
    figure, placed = panels.new()
    for row, panel in placed:
        for index, name in panels.compared():
            marks, shares, _ = anytime.ecdf(index, [row])
            panel.plot(*_steps(marks, shares), label=name, **series_style(index, is_spaced=True))
        panel.set(xlabel="evaluations", ylabel="share of targets hit", xscale="log")
        panel.set(xlim=(1, max(anytime.horizon, 10)), ylim=(-0.02, 1.02))
    return _with_legend(figure)


def _ert(panels: _Panels, anytime: Anytime) -> Figure:
    figure, placed = panels.new()
    for row, panel in placed:
        for index, name in panels.compared():
            erts = (hits.ert for hits in anytime.hits[row, index])
            times = [math.nan if ert is None else max(ert, 1) for ert in erts]
            panel.plot(times, label=name, **series_style(index))
        targets = [target_text(hits.target) for hits in anytime.hits[row, 0]]
        panel.set_xticks(range(len(targets)), targets)
        panel.set(xlabel="target gap", ylabel="ERT, in evaluations")
        if any(hits.reached for index, _ in panels.compared() for hits in anytime.hits[row, index]):
            panel.set_yscale("log")
        else:
            _say_instead(panel, "no run hit a target")
    return _with_legend(figure)

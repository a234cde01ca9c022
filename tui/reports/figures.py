"""Convergence curves and box plots for each table, and log-log plots. Needs matplotlib."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ...engine.experiments import Band, Convergence, Folder, Growth, Table, slug
from ...instances.base.files import replacing
from ..output.console import warn
from ..output.numbers import beta_text
from ..output.text import algorithm_title, printable
from .comparison import table_title
from .scaling import by_question, exponent_text, family_title, time_label

# Okabe and Ito's, which colour-blind readers can tell apart; the dashes serve in grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_PANELS_ACROSS = 3
_LETTERS_PER_INCH = 12
_STYLE: Any = {"pdf.fonttype": 42, "font.size": 9, "text.usetex": False, "savefig.dpi": 200}


def write_figures(
    folder: Folder, tables: Sequence[Table], out: Path, kind: str, *, every_row: bool
) -> Iterator[Path]:
    """Two files for each table. Without `every_row`, of its first, middle and last β."""
    stems: set[str] = set()
    for table in tables:
        stem = _new_stem(stems, table.instance, table.weights)
        betas = [row.beta for row in table.rows]
        if not every_row:
            betas = list(dict.fromkeys([betas[0], betas[(len(betas) - 1) // 2], betas[-1]]))
        with matplotlib.rc_context(_STYLE):
            drawn = {"convergence": _convergence(folder, table, betas), "box": _boxes(table, betas)}
            for name, figure in drawn.items():
                _save(figure, path := out / f"{stem}_{name}.{kind}", kind)
                yield path


def write_scaling_figures(growths: Sequence[Growth], out: Path, kind: str) -> Iterator[Path]:
    """A file for each family."""
    stems: set[str] = set()
    for group in by_question(growths):
        stem = _new_stem(stems, group[0].family, group[0].cell.weights)
        with matplotlib.rc_context(_STYLE):
            _save(_scaling(group), path := out / f"{stem}_scaling.{kind}", kind)
        yield path


def _new_stem(taken: set[str], instance: str, weights: str) -> str:
    stem = f"{slug(instance)}_{slug(weights)}"
    while stem.lower() in taken:
        stem += "+"
    taken.add(stem.lower())
    return stem


def _save(figure: Figure, path: Path, kind: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot write {path.parent}: {error.strerror}") from error
    with warnings.catch_warnings(record=True) as caught, replacing(path) as file:
        warnings.simplefilter("always")
        # Without a date, so that the same results give the same file.
        metadata = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(file, format=kind, metadata=metadata)
    if any("missing from font" in str(warning.message) for warning in caught):
        warn(f"fractile: warning: {path}: the font lacks some characters of the title")


def _titled(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(
        textwrap.fill(printable(title), int(width * _LETTERS_PER_INCH)), parse_math=False
    )
    return figure


def _name(algorithm: str) -> str:
    """A user's file may have a dollar in its name, or the underscore that hides it in a legend."""
    name = printable(algorithm_title(algorithm)).replace("$", r"\$")
    return f" {name}" if name.startswith("_") else name


def _panels(table: Table, betas: list[float], height: float) -> tuple[Figure, list[Any]]:
    across = min(len(betas), _PANELS_ACROSS)
    down = -(-len(betas) // across)
    figure = _titled(table_title(table), max(5, 3.4 * across), height * down + 0.6)
    panels = [figure.add_subplot(down, across, place + 1) for place in range(len(betas))]
    for panel, beta in zip(panels, betas, strict=True):
        panel.set_title(f"β = {beta_text(beta)}")
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", alpha=0.25)
    return figure, panels


def _convergence(folder: Folder, table: Table, betas: list[float]) -> Figure:
    figure, panels = _panels(table, betas, 2.9)
    convergence = Convergence(folder)
    for beta, panel in zip(betas, panels, strict=True):
        drawn = convergence.bands(table.series, beta)
        for index, band in enumerate(drawn):
            _draw_band(panel, band, index, _name(table.algorithms[index]))
        medians = np.concatenate([band.median[np.isfinite(band.median)] for band in drawn])
        panel.set_xlabel("evaluations")
        if len(medians) == 0:
            words = "most runs found nothing feasible"
            panel.text(0.5, 0.5, words, ha="center", transform=panel.transAxes)
            panel.set(xticks=[], yticks=[])
            continue
        panel.set_xscale("log")
        if medians.max() > 10 * medians.min() > 0:
            panel.set_yscale("log")
    for panel in panels[::_PANELS_ACROSS]:
        panel.set_ylabel(f"{table.cell.sense.noun}: median and quartiles")
    handles, names = panels[0].get_legend_handles_labels()
    across = min(len(names), len(panels) + 1, 4)
    figure.legend(handles, names, loc="outside lower center", ncols=across, frameon=False)
    return figure


def _draw_band(panel: Any, band: Band, index: int, name: str) -> None:
    colour, dashes = _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
    low, median, high = (np.where(np.isfinite(values), values, np.nan) for values in band[1:])
    panel.step(band.evaluations, median, where="post", color=colour, linestyle=dashes, label=name)
    panel.fill_between(band.evaluations, low, high, step="post", color=colour, alpha=0.15, lw=0)


def _boxes(table: Table, betas: list[float]) -> Figure:
    figure, panels = _panels(table, betas, 3.2)
    for panel, beta in zip(panels, betas, strict=True):
        level = table.series[0].cell.betas.index(beta)
        names = []
        for index, series in enumerate(table.series):
            costs = [result.costs[level] for result in series.results.values()]
            feasible = [cost for cost in costs if cost is not None]
            lost = len(costs) - len(feasible)
            title = _name(table.algorithms[index])
            names.append(f"{title}\n({lost} of {len(costs)} infeasible)" if lost else title)
            panel.boxplot(
                feasible,
                positions=[index],
                widths=0.55,
                patch_artist=True,
                boxprops={"facecolor": (_COLOURS[index % len(_COLOURS)], 0.45)},
                medianprops={"color": "black"},
                flierprops={"markersize": 3},
            )
        panel.set_xticks(range(len(names)), names, rotation=25, ha="right", rotation_mode="anchor")
    for panel in panels[::_PANELS_ACROSS]:
        panel.set_ylabel(f"final {table.cell.sense.noun}")
    return figure


def _scaling(group: Sequence[Growth]) -> Figure:
    figure = _titled(family_title(group[0]), 5.5, 4.6)
    panel: Any = figure.add_subplot()
    for index, growth in enumerate(group):
        colour, dashes = _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
        fitted = [point for point in growth.points if point.is_fitted]
        name = f"{_name(growth.algorithm)}: exponent {exponent_text(growth)}"
        sizes, means = [p.size for p in fitted], [p.times.mean for p in fitted]
        panel.plot(sizes, means, color=colour, linestyle=dashes, marker="o", label=name)
        for _, size, times in growth.points:
            if times.mean_at_least:
                panel.plot(size, times.mean_at_least, "^", color=colour, fillstyle="none")
                panel.annotate(
                    f"{times.unfinished}/{times.runs}",
                    (size, times.mean_at_least),
                    xytext=(5, -3 - 7 * index),
                    textcoords="offset points",
                    color=colour,
                    fontsize=7,
                )
    points = [point for growth in group for point in growth.points]
    if any(point.times.unfinished for point in points):
        words = "the mean lies higher: so many runs never got there"
        panel.plot([], [], "^", color="black", fillstyle="none", label=words)
    skipped = "\n(skipped offspring count)" * any(g.cell.mutation == "skipping" for g in group)
    panel.set(xlabel="elements", ylabel=f"mean {time_label(group[0].cell)}{skipped}")
    if any(point.times.mean or point.times.mean_at_least for point in points):
        panel.set(xscale="log", yscale="log")
        sizes = sorted({point.size for point in points})
        panel.set_xticks(sizes, [f"{size:,.0f}" for size in sizes])
        panel.set_xticks([], minor=True)
    panel.spines[["top", "right"]].set_visible(False)
    panel.grid(alpha=0.25)
    figure.legend(loc="outside lower center", frameon=False)
    return figure

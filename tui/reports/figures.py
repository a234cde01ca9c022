"""Convergence curves and box plots, for each table of a report. Needs matplotlib."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ...engine.experiments.statistics.comparison import Table
from ...engine.experiments.statistics.convergence import Band, bands
from ...engine.experiments.store.cell import slug
from ...engine.experiments.store.folder import Folder
from ...engine.storage.files import replacing
from ..output.console import warn
from ..output.numbers import beta_text
from ..output.text import algorithm_title, printable
from .comparison import table_title

# Okabe and Ito's, which colour-blind readers can tell apart; the dashes serve in grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_PANELS_ACROSS = 3
_STYLE: Any = {"pdf.fonttype": 42, "font.size": 9, "text.usetex": False, "savefig.dpi": 200}


def write_figures(
    folder: Folder, tables: Sequence[Table], out: Path, kind: str, *, every_row: bool
) -> Iterator[Path]:
    """Two files for each table. Without `every_row`, of its first, middle and last β."""
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot write {out}: {error.strerror}") from error
    stems: set[str] = set()
    for table in tables:
        stem = f"{slug(table.instance)}_{slug(table.weights)}"
        while stem.lower() in stems:
            stem += "+"
        stems.add(stem.lower())
        betas = [row.beta for row in table.rows]
        if not every_row:
            betas = list(dict.fromkeys([betas[0], betas[(len(betas) - 1) // 2], betas[-1]]))
        with matplotlib.rc_context(_STYLE):
            drawn = {"convergence": _convergence(folder, table, betas), "box": _boxes(table, betas)}
            for name, figure in drawn.items():
                _save(figure, path := out / f"{stem}_{name}.{kind}", kind)
                yield path


def _save(figure: Figure, path: Path, kind: str) -> None:
    with warnings.catch_warnings(record=True) as caught, replacing(path) as file:
        warnings.simplefilter("always")
        # Without a date, so that the same results give the same file.
        metadata = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(file, format=kind, metadata=metadata)
    if any("missing from font" in str(warning.message) for warning in caught):
        warn(f"fractile: warning: {path}: the font lacks some characters of the title")


def _panels(table: Table, betas: list[float], height: float) -> tuple[Figure, list[Any]]:
    across = min(len(betas), _PANELS_ACROSS)
    down = -(-len(betas) // across)
    figure = Figure(figsize=(max(5, 3.4 * across), height * down + 0.6), layout="constrained")
    figure.suptitle(printable(table_title(table)), parse_math=False)
    panels = [figure.add_subplot(down, across, place + 1) for place in range(len(betas))]
    for panel, beta in zip(panels, betas, strict=True):
        panel.set_title(f"β = {beta_text(beta)}")
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", alpha=0.25)
    return figure, panels


def _convergence(folder: Folder, table: Table, betas: list[float]) -> Figure:
    figure, panels = _panels(table, betas, 2.9)
    curves = [bands(folder, series, betas) for series in table.series]
    for place, panel in enumerate(panels):
        drawn = [found[place] for found in curves]
        for index, band in enumerate(drawn):
            _draw_band(panel, band, index, algorithm_title(table.algorithms[index]))
        medians = np.concatenate([band.median[np.isfinite(band.median)] for band in drawn])
        panel.set_xlabel("evaluations")
        if len(medians) == 0:
            _say_empty(panel, "most runs found nothing feasible")
            continue
        panel.set_xscale("log")
        if medians.max() > 10 * medians.min() > 0:
            panel.set_yscale("log")
    for panel in panels[::_PANELS_ACROSS]:
        panel.set_ylabel("cost: median and quartiles")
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
            title = algorithm_title(table.algorithms[index])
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
        panel.set_ylabel("final cost")
    return figure


def _say_empty(panel: Any, words: str) -> None:
    panel.text(0.5, 0.5, words, ha="center", transform=panel.transAxes)
    panel.set(xticks=[], yticks=[])

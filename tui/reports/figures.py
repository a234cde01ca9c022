"""The look and the files of all figures, and the figure of scaling. Needs matplotlib."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ...engine.experiments import Growth, slug, write_file
from ...instances.base.errors import counted
from ..output.console import warn
from ..output.text import algorithm_title, printable
from .scaling import by_question, exponent_text, family_title, time_label

# Okabe and Ito's, which colour-blind readers can tell apart; dashes and markers serve in grey
# print. The three lengths have no common factor, so that a combination does not come again soon.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^vDPX*<"
LETTERS_PER_INCH = 12
_STYLE: Any = {"pdf.fonttype": 42, "font.size": 9, "text.usetex": False, "savefig.dpi": 200}


def write_figures(figures: Iterable[tuple[str, Figure]], out: Path, kind: str) -> None:
    """Write each figure under its name. They must be drawn as they are taken, to get the style."""
    count = 0
    with matplotlib.rc_context(_STYLE):
        for name, figure in figures:
            _save(figure, out / f"{name}.{kind}", kind)
            count += 1
    warn(f"Drew {counted(count, 'figure')} in {out}.")


def scaling_figures(growths: Sequence[Growth]) -> Iterator[tuple[str, Figure]]:
    stems: set[str] = set()
    for group in by_question(growths):
        yield f"{new_stem(stems, group[0].family, group[0].cell.weights)}_scaling", _scaling(group)


def new_stem(taken: set[str], instance: str, weights: str) -> str:
    stem = f"{slug(instance)}_{slug(weights)}"
    while stem.lower() in taken:
        stem += "+"
    taken.add(stem.lower())
    return stem


def _save(figure: Figure, path: Path, kind: str) -> None:
    file = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # Without a date, so that the same results give the same file.
        metadata = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(file, format=kind, metadata=metadata)
    write_file(path, file.getvalue())
    if any("missing from font" in str(warning.message) for warning in caught):
        warn(f"fractile: warning: {path}: the font lacks some characters of the title")


def titled_figure(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(
        textwrap.fill(printable(title), int(width * LETTERS_PER_INCH)), parse_math=False
    )
    return figure


def plain_text(text: str) -> str:
    """A user's text, in which matplotlib must not find a formula."""
    return printable(text).replace("$", r"\$")


def legend_name(algorithm: str) -> str:
    """A user's file may have a dollar in its name, or the underscore that hides it in a legend."""
    name = plain_text(algorithm_title(algorithm))
    return f" {name}" if name.startswith("_") else name


def series_style(index: int, *, is_spaced: bool = False) -> dict[str, Any]:
    """How a series is drawn. With `is_spaced`, a few markers stand along the line."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
        "markevery": (0.04 * (index % 6), 0.25) if is_spaced else None,
    }


def _scaling(group: Sequence[Growth]) -> Figure:
    figure = titled_figure(family_title(group[0]), 5.5, 4.6)
    panel: Any = figure.add_subplot()
    for index, growth in enumerate(group):
        colour = series_style(index)["color"]
        fitted = [point for point in growth.points if point.is_fitted]
        name = f"{legend_name(growth.algorithm)}: exponent {exponent_text(growth)}"
        sizes, means = [p.size for p in fitted], [p.times.mean for p in fitted]
        panel.plot(sizes, means, label=name, **series_style(index))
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

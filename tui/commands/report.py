"""`fractile report`: a batch's statistics, as tables and figures."""

import importlib.util
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...engine import experiments, model
from ...instances import InputError
from ...instances.base.errors import counted
from ...instances.base.options import check_choice, check_seconds
from .. import reports
from ..interruption import Interruption
from ..output.console import say_json, warn
from ..output.progress import paced
from .batch import Jobs, WorkOptions
from .flags import Json, TerminalReporter, flag

if TYPE_CHECKING:
    from ...engine.experiments import BoundMap, Folder, Series, Table, View


Format = Annotated[
    str | None, flag("--format", "NAME", "terminal (the default), markdown, csv, latex or json.")
]


@dataclass(frozen=True)
class GapOptions:
    gap: Annotated[bool, flag("--gap", None, "Solve each instance exactly, and show gaps.")] = False
    solve_seconds: Annotated[
        float, flag("--solve-seconds", "S", "The solver's limit for one instance. Default: 60.")
    ] = 60.0

    def __post_init__(self) -> None:
        check_seconds(self.solve_seconds)

    def bounds(
        self, folder: "Folder", series: Sequence["Series"], work: WorkOptions
    ) -> "BoundMap | None":
        if not self.gap:
            return None
        optima = experiments.Optima(folder, series, self.solve_seconds, TerminalReporter())
        if total := optima.unsolved:
            workers = work.workers()
            with Interruption() as interruption, paced("Solving") as show:
                try:
                    for _ in optima.solve(workers):
                        interruption.exit_if_happened()
                        solved = total - optima.unsolved
                        show(solved / total, f"{solved:,} of {counted(total, 'instance')}")
                finally:
                    workers.shutdown(cancel_futures=True)
        return optima.bounds


@dataclass(frozen=True)
class LayoutOptions:
    compact: Annotated[
        bool,
        flag(
            "--compact",
            None,
            "For many algorithms: a row for each, with a Kruskal-Wallis test and corrected "
            "pairwise tests, written as 2(+) 3(-).",
        ),
    ] = False
    effect_size: Annotated[
        bool, flag("--effect-size", None, "Add Vargha and Delaney's A12 for each pair.")
    ] = False
    hypervolume: Annotated[
        bool,
        flag("--hypervolume", None, "Add the final hypervolume, as a share of the joint front's."),
    ] = False


def report(
    path: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a batch.")],
    *,
    format: Format = None,
    holm: Annotated[
        bool, flag("--holm", None, "Correct the p-values of each row by Holm's method.")
    ] = False,
    layout: LayoutOptions,
    beta: Annotated[list[str] | None, flag("--beta", "B", "Only this beta. Repeatable.")] = None,
    alpha: Annotated[list[str] | None, flag("--alpha", "A", "Only this alpha. Repeatable.")] = None,
    scaling: Annotated[
        bool, flag("--scaling", None, "Show how the time to the optimum grows with the size.")
    ] = False,
    gaps: GapOptions,
    jobs: Jobs = None,
    figures: Annotated[
        Path | None, flag("--figures", "DIR", "Also draw convergence and box plots, into DIR.")
    ] = None,
    figure_format: Annotated[
        str, flag("--figure-format", "NAME", "pdf (the default) or png.")
    ] = "pdf",
    json: Json = False,
) -> None:
    """Compare a batch's algorithms, in tables and figures."""
    format, work = reports.chosen_format(format, json), WorkOptions(jobs=jobs)
    _check_figures(figures, figure_format)
    overview, extras = experiments.Overview(path), experiments.Extras(**vars(layout))
    view = overview.refresh()
    if scaling:
        if holm or beta or alpha or gaps.gap:
            raise InputError("--scaling shows times; it takes no --gap, --holm, --beta or --alpha")
        if any(extras):
            raise InputError("--scaling takes no --compact, --effect-size or --hypervolume")
        _report_scaling(view, format, figures, figure_format)
        return
    betas = _betas(view.series, beta or [], alpha or [])
    bounds = gaps.bounds(overview.folder, view.series, work)
    tables = _only(experiments.compare(view.series, corrected=holm, bounds=bounds), betas)
    notes = experiments.caveats(view.series, bounds)
    standings = [
        experiments.standings_of(overview.folder, table, extras) for table in tables if any(extras)
    ]
    if format == "json":
        say_json(reports.comparison_json(view, tables, notes, holm, standings))
    elif format == "csv":
        reports.say_csv(reports.comparison_csv(tables, holm, standings))
    elif standings:
        ranked = list(zip(tables, standings, strict=True))
        reports.say_document(reports.extended_document(ranked, extras, notes, holm), format)
    else:
        reports.say_document(reports.comparison_document(tables, notes, holm), format)
    warn_unless_seen(notes, format)
    if figures:
        drawn = reports.write_figures(
            overview.folder, tables, figures, figure_format, every_row=bool(betas)
        )
        warn(f"Drew {counted(len(list(drawn)), 'figure')} in {figures}.")


def _report_scaling(view: "View", format: str, figures: Path | None, figure_format: str) -> None:
    if not any(one.cell.until_optimal for one in view.series):
        raise InputError(
            "--scaling needs times to the optimum; add until-optimal = true to the plan, "
            "and give it a new --out"
        )
    growths, notes = experiments.scaling(view.series), experiments.caveats(view.series)
    if format == "json":
        every_note = [*notes, *reports.scaling_notes(growths)]
        usual = reports.comparison_json(view, view.tables, every_note, holm=False)
        say_json(usual | {"scaling": reports.scaling_json(growths)})
    elif format == "csv":
        reports.say_csv(reports.scaling_csv(growths))
    elif format == "terminal":
        reports.say_scaling(growths, notes)
    else:
        reports.say_document(reports.scaling_document(growths, notes), format)
    warn_unless_seen(notes, format)
    if figures:
        drawn = list(reports.write_scaling_figures(growths, figures, figure_format))
        warn(f"Drew {counted(len(drawn), 'figure')} in {figures}.")


def warn_unless_seen(notes: Sequence[str], format: str) -> None:
    """A caveat must reach the user, also where the tables go into a file."""
    if format == "csv" or not sys.stdout.isatty():
        for note in notes:
            warn(f"fractile: warning: {note}")


def _check_figures(figures: Path | None, figure_format: str) -> None:
    check_choice("figure format", figure_format, ("pdf", "png"))
    if figures is None and figure_format != "pdf":
        raise InputError("--figure-format goes with --figures DIR")
    if figures and figures.exists() and not figures.is_dir():
        raise InputError(f"--figures {figures}: that is a file, and a folder is needed")
    if figures and not importlib.util.find_spec("matplotlib"):
        raise InputError("--figures needs matplotlib; get it with: pip install 'fractile[figures]'")


def _betas(series: Sequence["Series"], betas: list[str], alphas: list[str]) -> set[float]:
    asked = {*map(model.checked_beta, betas), *map(model.beta_from_alpha, alphas)}
    held = sorted({beta for one in series for beta in one.cell.betas}, reverse=True)
    if absent := asked.difference(held):
        choices = ", ".join(map(repr, held))
        raise InputError(f"the batch has no beta = {max(absent)!r}; it has {choices}")
    return asked


def _only(tables: Sequence["Table"], betas: set[float]) -> Sequence["Table"]:
    if not betas:
        return tables
    cut = (replace(t, rows=tuple(row for row in t.rows if row.beta in betas)) for t in tables)
    return [table for table in cut if table.rows]

"""`fractile report`: a batch's statistics, as tables and figures."""

import contextlib
import importlib.util
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...engine import experiments, model
from ...instances import InputError
from ...instances.base.errors import counted, quoted
from ...instances.base.options import check_choice, check_seconds, parse_share
from .. import reports
from ..interruption import Interruption
from ..output.console import say_json, warn
from ..output.progress import paced
from ..output.tables import TextDocument
from .batch import Jobs, WorkOptions, job_count
from .export import ReplayedCode
from .flags import Json, TerminalReporter, flag
from .own_code import prints_aside

if TYPE_CHECKING:
    from ...engine.experiments import Anytime, BoundMap, Folder, Growth, Series, Table, View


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
            "For many algorithms: a row for each, with a test of them all and corrected "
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


@dataclass(frozen=True, kw_only=True)
class AnytimeOptions:
    anytime: Annotated[
        bool, flag("--anytime", None, "Show hitting times, ERT and the ECDF. It solves exactly.")
    ] = False
    target: Annotated[
        list[str] | None,
        flag("--target", "GAP", "A target gap. Repeatable. Default: 10%, 5%, 1%, 0.1% and 0."),
    ] = None
    code: ReplayedCode

    def targets(self) -> Sequence[float]:
        """The target gaps, from the easiest on; none unless anytime tables are asked for."""
        if self.target:
            return sorted(set(map(_target, self.target)), reverse=True)
        if self.code.algorithm and not self.anytime:
            raise InputError("--algorithm names a file for --anytime; --only chooses algorithms")
        if self.code.instance and not self.anytime:
            raise InputError("--instance names a file for --anytime, and chooses no instance")
        return experiments.DEFAULT_TARGETS if self.anytime else ()

    def measured(
        self,
        folder: "Folder",
        view: "View",
        tables: Sequence["Table"],
        bounds: "BoundMap",
        jobs: int,
    ) -> tuple[list["Anytime"], list[str]]:
        """Each table's hitting times, and notes on those that are not exact."""
        every_run = experiments.runs_of_batch(folder, view.series, self.code.read())
        runs = {(run.cell, run.repetition): run for run in every_run}
        compared = [runs[s.cell, number] for t in tables for s in t.series for number in s.results]
        with paced("Replaying") as show, prints_aside():
            replayer = experiments.Replayer(jobs, show)
            with contextlib.closing(replayer.courses(compared)) as courses:
                noted = (course.improvements for course in courses)
                found = [experiments.anytime_of(t, bounds, self.targets(), noted) for t in tables]
        return found, [f"{note}." for note in replayer.notes]


def _target(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= (share := float(parse_share(text))) < (math.inf if "%" in text else 1):
            return share + 0.0
    raise InputError(f"--target takes a gap such as 5% or 0.05, not {quoted(text)}")


def report(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="DIR...", help="The folder of a batch; or several, as one."),
    ],
    *,
    only: Annotated[
        list[str] | None, flag("--only", "NAME", "Only this algorithm. Repeatable.")
    ] = None,
    paired: Annotated[
        bool, flag("--paired", None, "Test by repetition: Wilcoxon's signed ranks, and Friedman.")
    ] = False,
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
    timing: AnytimeOptions,
    jobs: Jobs = None,
    figures: Annotated[
        Path | None, flag("--figures", "DIR", "Also draw convergence, boxes and more, into DIR.")
    ] = None,
    figure_format: Annotated[
        str, flag("--figure-format", "NAME", "pdf (the default) or png.")
    ] = "pdf",
    json: Json = False,
) -> None:
    """Compare a batch's algorithms, in tables and figures."""
    format, work = reports.chosen_format(format, json), WorkOptions(jobs=jobs)
    _check_figures(figures, figure_format)
    extras, targets = experiments.Extras(**vars(layout)), timing.targets()
    if scaling and (holm or beta or alpha or gaps.gap):
        raise InputError("--scaling shows times; it takes no --gap, --holm, --beta or --alpha")
    if scaling and (any(extras) or paired or targets):
        raise InputError(
            "--scaling takes no --compact, --effect-size, --hypervolume, --paired or --anytime"
        )
    wants_tests = any(extras) or holm or paired
    if targets and wants_tests and format == "csv":
        raise InputError(
            "a CSV file is one table; give --anytime a report of its own, or use --json"
        )
    overviews = list(map(experiments.Overview, dict.fromkeys(paths)))
    folder, view = experiments.read_together(overviews)
    view, (state, states) = view.only(only or ()), _states(overviews, view)
    if scaling:
        growths = _report_scaling(view, state, states, format)
        if figures:
            reports.write_figures(reports.scaling_figures(growths), figures, figure_format)
        return
    betas = _betas(view.series, beta or [], alpha or [])
    bounds = replace(gaps, gap=gaps.gap or bool(targets)).bounds(folder, view.series, work)
    tests = {"corrected": holm, "paired": paired}
    tables = experiments.compare(view.series, labels=view.labels, bounds=bounds, **tests)
    tables = _only(tables, betas)
    notes = states + experiments.fairness_notes(tables) + experiments.caveats(view.series, bounds)
    standings = [experiments.standings_of(folder, table, extras) for table in tables]
    anytimes, measured = [], []
    if targets:
        anytimes, inexact = timing.measured(folder, view, tables, bounds or {}, job_count(jobs))
        measured = list(zip(tables, anytimes, strict=True))
        notes += [*reports.anytime_notes(measured), *inexact]
    if format == "json":
        document = reports.comparison_json(view, tables, notes, holm, standings)
        for record, pair in zip(document["tables"], measured, strict=False):
            record |= reports.anytime_json(*pair)
        say_json(document | {"state": state})
    elif format == "csv" and targets:
        reports.say_csv(reports.anytime_csv(measured))
    elif format == "csv":
        reports.say_csv(reports.comparison_csv(tables, holm, standings))
    else:
        usual, ranked = TextDocument([], notes), list(zip(tables, standings, strict=True))
        if wants_tests or gaps.gap or not targets:
            usual = reports.comparison_document(ranked, extras, notes, holm)
        reports.say_document(reports.with_anytime(usual, measured), format)
    warn_unless_seen(notes, format)
    if figures:
        drawn = reports.figures_of_tables(folder, tables, bounds, anytimes, every_row=bool(betas))
        reports.write_figures(drawn, figures, figure_format)


def _states(overviews: Sequence["experiments.Overview"], joint: "View") -> tuple[str, list[str]]:
    """The state of the first folder that has not finished, and a note on each of those."""
    if joint.done == joint.total > 0:
        # Each folder may lack runs that the others have, as with shards.
        return "finished", []
    unfinished = [(o.folder.path, o.status) for o in overviews if o.status.state != "finished"]
    notes = [f"{path}: " * (len(overviews) > 1) + reports.status_text(s) for path, s in unfinished]
    return unfinished[0][1].state if unfinished else "finished", notes


def _report_scaling(view: "View", state: str, states: list[str], format: str) -> list["Growth"]:
    if not any(one.cell.has_goal for one in view.series):
        raise InputError(
            "--scaling needs times to the optimum; add until-optimal = true to the plan, "
            "and give it a new --out"
        )
    growths = experiments.scaling([one for table in view.tables for one in table.series])
    notes = [*states, *experiments.caveats(view.series), *experiments.fairness_notes(view.tables)]
    if format == "json":
        every_note = [*notes, *reports.scaling_notes(growths)]
        usual = reports.comparison_json(view, view.tables, every_note, holm=False)
        say_json(usual | {"state": state, "scaling": reports.scaling_json(growths)})
    elif format == "csv":
        reports.say_csv(reports.scaling_csv(growths))
    else:
        reports.say_document(reports.scaling_document(growths, notes), format)
    warn_unless_seen(notes, format)
    return growths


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
    levels = (one.cell.betas for one in series if not one.cell.objectives)
    held = sorted({beta for each in levels for beta in each}, reverse=True)
    if absent := asked.difference(held):
        choices = ", ".join(map(repr, held)) or "only functions, which have no levels"
        raise InputError(f"the batch has no beta = {max(absent)!r}; it has {choices}")
    return asked


def _only(tables: Sequence["Table"], betas: set[float]) -> Sequence["Table"]:
    if not betas:
        return tables
    cut = (replace(t, rows=tuple(row for row in t.rows if row.beta in betas)) for t in tables)
    return [table for table in cut if table.rows and not table.cell.objectives]

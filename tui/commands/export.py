"""`fractile export`: raw results for other tools."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...instances import InputError
from ...instances.base.csv_writing import csv_bytes
from ...instances.base.errors import counted
from ...instances.base.options import check_choice
from ..output.console import warn
from ..reports.formats import say_csv
from .flags.groups import flag
from .flags.instance import TerminalReporter

if TYPE_CHECKING:
    from ...engine.experiments.export.tidy import RawRun


def export(
    path: Annotated[
        Path, typer.Argument(metavar="DIR|RUN", help="The folder of a batch, or a saved run.")
    ],
    *,
    format: Annotated[str, flag("--format", "NAME", "csv (the default) or iohprofiler.")] = "csv",
    out: Annotated[
        Path | None,
        flag("--out", "PATH", "A file for csv (default: standard output); a new folder otherwise."),
    ] = None,
) -> None:
    """Write raw results as tidy CSV, or for IOHanalyzer."""
    from ...engine.experiments.export.iohprofiler import write_iohprofiler
    from ...engine.experiments.export.tidy import tidy_csv
    from ...engine.storage.files import replacing

    format = "iohprofiler" if format == "ioh" else format
    check_choice("format", format, ("csv", "iohprofiler"))
    if out is None:
        if format != "csv":
            raise InputError("IOHprofiler's format is a folder of files; name one with --out")
        say_csv(tidy_csv(_runs(path)))
        return
    if format == "csv" and out.exists() and (not out.is_file() or out.resolve() == path.resolve()):
        raise InputError(f"--out {out}: that cannot be replaced by a CSV file; choose another name")
    runs = _runs(path)
    if format == "csv":
        with replacing(out) as file:
            file.writelines(map(csv_bytes, tidy_csv(runs)))
    else:
        write_iohprofiler(runs, out, TerminalReporter())
    warn(f"Wrote {counted(len(runs), 'run')} to {out}.")


def _runs(path: Path) -> list["RawRun"]:
    from ...engine.experiments.export.tidy import run_of_file, runs_of_batch
    from ...engine.experiments.statistics.caveats import caveats
    from ...engine.experiments.statistics.overview import Overview

    if not path.is_dir():
        run, is_finished = run_of_file(path)
        if not is_finished:
            warn("fractile: warning: the run has not used its budget; fractile resume goes on")
        return [run]
    overview = Overview(path)
    series = overview.refresh().series
    for note in caveats(series):
        warn(f"fractile: warning: {note}")
    return runs_of_batch(overview.folder, series)

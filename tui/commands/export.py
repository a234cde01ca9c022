"""`fractile export`: raw results for other tools."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from ...engine import experiments, user_code
from ...instances import InputError
from ...instances.base.csv_writing import csv_bytes
from ...instances.base.errors import counted
from ...instances.base.files import replacing
from ...instances.base.options import check_choice
from .. import reports
from ..output.console import warn
from ..output.progress import paced
from .batch import Jobs, job_count
from .flags import TerminalReporter, flag


@dataclass(frozen=True)
class ReplayedCode:
    algorithm: Annotated[
        list[str] | None,
        flag("--algorithm", "FILE.py:NAME", "Your own, should its runs need a replay. Repeatable."),
    ] = None
    instance: Annotated[
        list[str] | None,
        flag("--instance", "FILE.py:NAME", "Your own instance's code, likewise. Repeatable."),
    ] = None

    def read(self) -> list["user_code.Code"]:
        codes = list(map(user_code.read_code, self.algorithm or ()))
        return codes + [user_code.read_code(one, user_code.INSTANCE) for one in self.instance or ()]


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
    trace: Annotated[bool, flag("--trace", None, "A row for each sample of each run.")] = False,
    code: ReplayedCode,
    jobs: Jobs = None,
) -> None:
    """Write raw results as tidy CSV, or for IOHanalyzer."""
    format = "iohprofiler" if format == "ioh" else format
    check_choice("format", format, ("csv", "iohprofiler"))
    if trace and format != "csv":
        raise InputError("--trace goes with CSV; IOHprofiler's format always has the improvements")
    if out is None:
        if format != "csv":
            raise InputError("IOHprofiler's format is a folder of files; name one with --out")
        reports.say_csv(experiments.tidy_csv(_runs(path, code), trace=trace))
        return
    if format == "csv" and out.exists() and (not out.is_file() or out.resolve() == path.resolve()):
        raise InputError(f"--out {out}: that cannot be replaced by a CSV file; choose another name")
    runs = _runs(path, code)
    if format == "csv":
        with replacing(out) as file:
            file.writelines(map(csv_bytes, experiments.tidy_csv(runs, trace=trace)))
    else:
        with paced("Replaying") as show:
            replayer = experiments.Replayer(job_count(jobs), show)
            experiments.write_iohprofiler(runs, out, TerminalReporter(), replayer)
    warn(f"Wrote {counted(len(runs), 'run')} to {out}.")


def _runs(path: Path, code: ReplayedCode) -> list["experiments.RawRun"]:
    codes = code.read()
    if not path.is_dir():
        run, is_finished = experiments.run_of_file(path, codes)
        if not is_finished:
            warn("fractile: warning: the run has not used its budget; fractile resume goes on")
        for text in run.result.warnings or ():
            warn(f"fractile: warning: {text}")
        return [run]
    overview = experiments.Overview(path)
    series = overview.refresh().series
    for note in experiments.caveats(series):
        warn(f"fractile: warning: {note}")
    return experiments.runs_of_batch(overview.folder, series, codes)

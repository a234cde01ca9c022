"""`fractile export`: raw results for other tools."""

import itertools
from collections import deque
from concurrent.futures import Future
from pathlib import Path
from typing import Annotated, Any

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

# Below this, starting workers takes longer than replaying does.
_SECONDS_WORTH_WORKERS = 3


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
    algorithm: Annotated[
        list[str] | None,
        flag("--algorithm", "FILE.py:NAME", "Your own, to replay it for iohprofiler. Repeatable."),
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Write raw results as tidy CSV, or for IOHanalyzer."""
    format = "iohprofiler" if format == "ioh" else format
    check_choice("format", format, ("csv", "iohprofiler"))
    if out is None:
        if format != "csv":
            raise InputError("IOHprofiler's format is a folder of files; name one with --out")
        reports.say_csv(experiments.tidy_csv(_runs(path, algorithm or [])))
        return
    if format == "csv" and out.exists() and (not out.is_file() or out.resolve() == path.resolve()):
        raise InputError(f"--out {out}: that cannot be replaced by a CSV file; choose another name")
    runs = _runs(path, algorithm or [])
    if format == "csv":
        with replacing(out) as file:
            file.writelines(map(csv_bytes, experiments.tidy_csv(runs)))
    else:
        _write_replayed(runs, out, job_count(jobs))
    warn(f"Wrote {counted(len(runs), 'run')} to {out}.")


def _write_replayed(runs: list["experiments.RawRun"], out: Path, jobs: int) -> None:
    seconds = sum(run.result.seconds for run in runs)
    is_long = jobs > 1 and len(runs) > 1 and seconds > _SECONDS_WORTH_WORKERS
    pool, waiting, done = experiments.LocalPool(jobs), iter(runs), itertools.count(1)
    ahead: deque[Future[Any]] = deque()

    def replay(run: "experiments.RawRun") -> Any:
        if is_long:
            for later in itertools.islice(waiting, 4 * jobs - len(ahead)):
                ahead.append(pool.submit(experiments.replayed_changes, later.start, later.result))
        try:
            if is_long:
                found = ahead.popleft().result()
            else:
                found = experiments.replayed_changes(run.start, run.result)
        except RuntimeError as error:
            found = str(error)
        number = next(done)
        if seconds > _SECONDS_WORTH_WORKERS:
            show(number / len(runs), f"{number:,} of {counted(len(runs), 'run')}")
        return found

    try:
        with paced("Replaying") as show:
            experiments.write_iohprofiler(runs, out, TerminalReporter(), replay)
    finally:
        pool.shutdown(cancel_futures=True)


def _runs(path: Path, algorithms: list[str]) -> list["experiments.RawRun"]:
    codes = list(map(user_code.read_code, algorithms))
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

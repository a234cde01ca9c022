"""`fractile batch` does a plan's runs; `status` says how the batch stands, and `stop` ends it."""

import contextlib
import functools
import os
import platform
import re
import shlex
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from ...engine import experiments, model
from ...instances import InputError
from ...instances.base.errors import counted
from ...instances.base.options import checked_whole
from ...instances.base.spelling import as_plan_key, spelt
from .. import reports
from ..interruption import Interruption
from ..output.console import say, say_json, warn
from ..output.numbers import duration_text
from ..output.progress import paced
from .flags import Json, TerminalReporter, flag

Jobs = Annotated[
    int | None, flag("--jobs", "N", "Worker processes. Default: the cores that may be used.")
]
BatchFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a batch.")]
_MOST_JOBS = 1024
_STATUS_SECONDS = 0.45
_STOP_WAIT_SECONDS = 30.0
_LOOK_SECONDS = 0.05


@dataclass(frozen=True)
class WorkOptions:
    jobs: Jobs = None
    shard: Annotated[
        str | None, flag("--shard", "I/N", "Do only part I of N, with I from 1 to N.")
    ] = None
    scheduler: Annotated[
        str | None, flag("--scheduler", "ADDRESS", "Work on this Dask cluster.")
    ] = None

    def __post_init__(self) -> None:
        job_count(self.jobs)
        self.part()
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("--jobs counts this machine's workers; leave it out with --scheduler")

    def part(self) -> tuple[int, int]:
        shard = "1/1" if self.shard is None else self.shard
        found = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", shard)
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise InputError(f"--shard takes I/N with I from 1 to N, as in 2/8, not {self.shard!r}")
        return int(found[1]), int(found[2])

    def workers(self) -> "experiments.LocalPool | experiments.Cluster":
        if self.scheduler is not None:
            return experiments.Cluster(self.scheduler, TerminalReporter())
        return experiments.LocalPool(job_count(self.jobs))


def job_count(jobs: int | None) -> int:
    return model.usable_cores() if jobs is None else checked_whole("jobs", jobs, 1, _MOST_JOBS)


def batch(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A TOML file that lists the runs.")],
    *,
    out: Annotated[Path, flag("--out", "DIR", "The folder of results; it may hold earlier ones.")],
    work: WorkOptions,
    detach: Annotated[
        bool, flag("--detach", None, "Once the plan is checked, go on in the background.")
    ] = False,
    json: Json = False,
) -> None:
    """Do the runs of a plan that a folder still lacks."""
    background = experiments.Background() if detach else None
    blocks = experiments.read_plan(plan)
    try:
        with spelt(as_plan_key):
            grid = experiments.build_grid(blocks, TerminalReporter(), experiments.Folder(out))
    except InputError as error:
        raise InputError(f"{plan}: {error}") from None
    for instance, read_as in grid.readings:
        warn(f"{instance} · {read_as}")
    if extra := experiments.merge_grid(grid, experiments.Folder(out), TerminalReporter()):
        warn(f"{out} also has {counted(extra, 'run')} outside this plan; reports include those.")
    leave = background and functools.partial(_leave, background, out, json)
    tally = carry_out(grid, out, work, leave)
    if json:
        counts = {"runs": tally.total, "earlier": tally.earlier, "done": tally.done}
        failed = [{"run": job.title, **tally.failure_record(job)} for job in tally.failures]
        when = (
            {"time": time.strftime("%Y-%m-%d %H:%M:%S")}
            if detach and tally.total > tally.earlier
            else {}
        )
        # In the log too, the object is a line of its own.
        with contextlib.redirect_stdout(getattr(sys.stdout, "plain", sys.stdout)):
            say_json({"format": 1, "folder": str(out), **counts, "failed": failed, **when})
    else:
        say(summary(tally))
        say(f"For the tables: fractile report {shlex.quote(str(out))}")
    exit_if_failed(tally)


def status(
    path: BatchFolder,
    *,
    wait: Annotated[
        bool, flag("--wait", None, "Return once nothing runs; exit with 1 unless it has finished.")
    ] = False,
    json: Json = False,
) -> None:
    """Say whether a batch is running, finished, failed, stopped or died."""
    overview = experiments.Overview(path, only_counts=True)
    while True:
        if wait:
            overview.wait()
        view, found = overview.refresh(), overview.status
        if not wait or found.state != "running":
            break
    if json:
        processes = [
            {"host": p.host, "pid": p.pid, "heard_at": p.heard_at} for p in found.processes
        ]
        about = {"folder": str(path), "state": found.state, "processes": processes}
        say_json(reports.counts_json(view) | about)
    else:
        failed = f", {len(view.failures):,} failed" * bool(view.failures)
        seconds = overview.activity.seconds_left if found.state == "running" else None
        left = "" if seconds is None else f", about {duration_text(seconds)} left"
        say(f"{found.state}: {view.done:,} of {counted(view.total, 'run')} done{failed}{left}.")
        lines = [f"{entry.job.title} failed: {entry.error}" for entry in view.failures[:1]]
        for line in filter(None, [reports.status_text(found), *lines]):
            say(line)
    if wait and found.state != "finished":
        raise SystemExit(1)


def stop(
    path: BatchFolder,
    *,
    json: Json = False,
) -> None:
    """Stop a running batch cleanly. The same batch command resumes it."""
    overview = experiments.Overview(path)
    processes = list(experiments.processes_at_work(path))
    running = ()
    # A damaged file must not keep the batch from being stopped.
    with contextlib.suppress(InputError):
        running = overview.refresh().running
    progress = overview.activity.progress
    for process in processes:
        process.ask_to_stop()
    deadline = time.monotonic() + _STOP_WAIT_SECONDS
    while silent := next((process for process in processes if process.is_at_work), None):
        if time.monotonic() > deadline:
            raise OSError(
                f"process {silent.pid} on {silent.host} has not answered in "
                f"{_STOP_WAIT_SECONDS:.0f} s; if it still runs, it stops when it sees the request"
            )
        time.sleep(_LOOK_SECONDS)
    with experiments.Locks(path, watching=True) as locks:
        if not processes and locks.any_held():
            raise OSError(f"the batch in {path} takes no requests; end it where it was started")
    view = overview.refresh()
    if json:
        counts = {"stopped": len(processes), "runs": view.total, "done": view.done}
        say_json({"format": 1, "folder": str(path), **counts})
        return
    outcome = "Stopped." if processes else f"No batch is at work in {path}."
    advice = " The same batch command goes on from here." * (view.done < view.total)
    say(f"{outcome} {view.done:,} of {view.total:,} runs are done.{advice}")
    done = {series.cell: series.results for series in view.series}
    cut_off = [job for job in running if job.repetition not in done.get(job.cell, ())]
    if processes and (loss := reports.loss_text(cut_off, progress)):
        say(loss)


def _leave(
    background: "experiments.Background", out: Path, json: bool, tally: "experiments.Tally"
) -> None:
    try:
        log = (out / experiments.BATCH_LOG).open("ab")
    except OSError as error:
        raise OSError(f"cannot write {out / experiments.BATCH_LOG}: {error.strerror}") from error
    if json:
        counts = {"runs": tally.total, "earlier": tally.earlier}
        say_json({"format": 1, "folder": str(out), **counts, "pid": os.getpid(), "log": log.name})
    else:
        say(f"Doing {counted(tally.left, 'run')} in the background; the log is {log.name}.")
        say(f"To look in: fractile watch {shlex.quote(str(out))}")
        say(f"To ask:     fractile status {shlex.quote(str(out))}")
        say(f"To end it:  fractile stop {shlex.quote(str(out))}")
    with log:
        background.detach(log)
    warn(f"Process {os.getpid()} on {platform.node()} starts.")


def carry_out(
    grid: "experiments.Grid",
    out: Path,
    work: WorkOptions,
    on_start: "Callable[[experiments.Tally], None] | None" = None,
) -> "experiments.Tally":
    """Do what the folder lacks of an admitted grid. An interruption or `stop` saves, and exits."""
    jobs = grid.jobs(work.part())
    runs = experiments.Batch(
        experiments.Folder(out),
        jobs,
        TerminalReporter(),
        solve_seconds=grid.solve_seconds,
        codes=grid.codes.values(),
    )
    tally = runs.tally
    if not tally.left:
        return tally
    workers, shown, next_status = work.workers(), set(), 0.0
    with experiments.Presence(out, work.part()) as present, Interruption() as interruption:

        def should_stop() -> bool:
            return interruption.happened() or present.is_asked_to_stop()

        try:
            if on_start:
                on_start(tally)
            with paced("Batch") as report:
                for _ in runs.work(workers, should_stop):
                    _show_new_tracebacks(tally, shown)
                    if (now := time.monotonic()) < next_status:
                        continue
                    next_status = now + _STATUS_SECONDS
                    tally.forecast.update(now)
                    present.publish(tally.status.as_record())
                    failed = f", {len(tally.failures):,} failed" if tally.failures else ""
                    done = f"{tally.earlier + tally.done:,} of {counted(tally.total, 'run')}"
                    report(tally.forecast.share, done + failed)
        finally:
            workers.shutdown(cancel_futures=True)
        if interruption.happened() or tally.left:
            cause = "Interrupted" if interruption.happened() else "Stopped on request"
            # After a hang-up there is no terminal to write to.
            with contextlib.suppress(OSError):
                warn(f"{cause}. {summary(tally)} The same command goes on from here.")
                if loss := reports.loss_text(runs.under_way, tally.forecast.progress):
                    warn(loss)
            raise SystemExit(128 + (interruption.signal or signal.SIGTERM))
    return tally


def _show_new_tracebacks(tally: "experiments.Tally", shown: set[str]) -> None:
    """Show each traceback once, since every run of a cell tends to meet the same mistake."""
    for text in set(tally.tracebacks.values()) - shown:
        shown.add(text)
        with contextlib.suppress(OSError):
            for line in text.splitlines():
                warn(line)


def summary(tally: "experiments.Tally") -> str:
    earlier = f" ({tally.earlier:,} from before)" if tally.earlier else ""
    return f"{tally.earlier + tally.done:,} of {counted(tally.total, 'run')} done{earlier}."


def exit_if_failed(tally: "experiments.Tally") -> None:
    if tally.failures:
        warn(f"fractile: {counted(len(tally.failures), 'run')} failed; the same command retries")
        raise SystemExit(1)

"""Batches and reports, timed as whole commands."""

import os
import random
import signal
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from fractile.engine import Run
from fractile.engine.experiments.planning.grid import build_grid
from fractile.engine.experiments.planning.merging import merge_grid
from fractile.engine.experiments.planning.plan import read_plan
from fractile.engine.experiments.store.folder import Folder
from fractile.engine.experiments.store.improvements import noted_improvements
from fractile.engine.experiments.store.results import packed_result, result_of
from fractile.instances import load
from tests.engine.experiments.support import Warnings, exported, invent, view_of, write_plan
from tests.support import PROGRAM, ROOT
from tests.terminal import Terminal
from tests.tui.commands.processes import results, started, status, until

from .measuring import command_seconds, report, timed

THREE = ["one-plus-one", "gsemo", "convex-gsemo"]
# Few large tables, and many small ones with the paper's 30 runs.
SHAPES = ((5, 1667), (278, 30))


def speed_up(folder):
    plan = {"instances": ["c-fat200-1"], "weights": ["uniform", "degree"], "betas": None}
    command_seconds("batch", write_plan(folder, **plan), "--out", folder / "warm-up")
    path = write_plan(folder, **plan, mutation="nonempty", evaluations=1e7, repetitions=90)
    one, two = (
        command_seconds("batch", path, "--out", folder / f"{n}", "--jobs", n) for n in (1, 2)
    )
    assert exported(folder / "1") == exported(folder / "2")
    figure = f"{one:.1f} / {two:.1f} s, {one / two:.2f} x"
    report("360 runs of 10M evaluations: 1 job / 2 jobs", figure, "at least 1.8 x")
    alone, paired = (sum(run.result.seconds for run in view_of(folder / n).entries) for n in "12")
    report("  seconds inside the compiled search, in all", f"{alone:.1f} / {paired:.1f} s")


def large_report(folder, instances, repetitions):
    chance, out = random.Random(1), folder / f"report-{instances}"
    invent(
        out,
        lambda job: [chance.gauss(40_000, 500) for _ in job.cell.betas],
        instances=[f"items-{10 + number}" for number in range(instances)],
        algorithms=THREE,
        betas=None,
        repetitions=repetitions,
    )
    seconds = command_seconds("report", out)
    runs = instances * 2 * len(THREE) * repetitions
    report(f"report on {runs:,} invented runs in {2 * instances} tables", f"{seconds:.1f} s")


def batches():
    """Two jobs against one, and a report on 50,000 runs."""
    with tempfile.TemporaryDirectory() as scratch:
        speed_up(Path(scratch))
        for shape in SHAPES:
            large_report(Path(scratch), *shape)


def processor_seconds(pid):
    return sum(map(int, status(pid)[11:13])) / os.sysconf("SC_CLK_TCK")


def batch_seconds(plan, out, is_watched):
    """On the clock; then, from the first result on, the processor's for the parent and the watcher.

    The watcher has started before, since its start takes the same time however long a batch is.
    """
    merge_grid(build_grid(read_plan(plan), Warnings()), Folder(out), Warnings())
    with Terminal([*PROGRAM, "watch", out], size=(160, 48)) as terminal:
        terminal.wait_for("STOPPED")
        if not is_watched:
            terminal.process.send_signal(signal.SIGSTOP)
        begun = time.perf_counter()
        with started("batch", plan, "--out", out, "--jobs", 2) as batch:
            until(lambda: results(out))
            pids = batch.pid, terminal.process.pid
            first = last = np.array([time.perf_counter(), *map(processor_seconds, pids)])
            while batch.poll() is None:
                last = np.array([time.perf_counter(), *map(processor_seconds, pids)])
                terminal.read(0.05)
        seconds, *used = last - first
        return time.perf_counter() - begun, *(each / (2 * seconds) for each in used)


def announcing_share():
    """Of a worker's time: one look at a large population, twice a second."""
    run = Run(load("c-fat500-1", weights="negative"), algorithm="gsemo", seed=1)
    run.advance(5_000_000)
    return min(timed(lambda: run.snapshot.costs) for _ in range(20)) / 0.5


def watched_batch():
    """What it costs a batch on two cores to tell its progress, and to be watched at 160 x 48."""
    plan = {"instances": ["c-fat200-1"], "weights": ["uniform", "degree"], "betas": None}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        command_seconds("batch", write_plan(folder, **plan), "--out", folder / "warm-up")
        path = write_plan(folder, **plan, evaluations=5e7, repetitions=6)
        order = (False, True, True, False)
        found = [batch_seconds(path, folder / str(n), each) for n, each in enumerate(order)]
    alone, watched = np.mean([found[0], found[3]], 0), np.mean(found[1:3], 0)
    figure = f"{watched[0]:.1f} / {alone[0]:.1f} s, {watched[0] / alone[0]:.3f} x"
    report("24 runs of 50M evaluations: watched / alone", figure, "at most 1.02 x")
    shares = announcing_share(), watched[1], watched[2]
    figure = " / ".join(f"{100 * share:.2f}" for share in shares) + " %"
    report("  of two cores: workers' progress / parent / watcher", figure, "2 % in all")


def noting_share(algorithm, evaluations, pairs=15):
    """A run's processor time up to its packed result: with its improvements, over without."""

    def seconds(is_noted):
        run = Run(instance, algorithm=algorithm, seed=1, evaluations=evaluations)
        started = time.process_time()
        if is_noted:
            run.journals()
        result, details = result_of(run.finish())
        if is_noted:
            details = replace(details, improvements=noted_improvements(run, [], result.costs))
        packed_result(result, details)
        return time.process_time() - started

    instance = load("c-fat200-1")
    return np.median([seconds(True) / seconds(False) for _ in range(pairs)])


def after_a_batch():
    """`status` on 10,000 runs; the anytime report and the export beside their batch."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        invent(
            folder / "many", lambda job: [1.0] * len(job.cell.betas), betas=None, repetitions=2500
        )
        seconds = min(command_seconds("status", folder / "many") for _ in range(3))
        report("status on 10,000 runs", f"{seconds:.2f} s", "under 1 s")
        plan = {
            "instances": ["c-fat200-1"],
            "weights": None,
            "betas": None,
            "algorithms": THREE[1:],
        }
        command_seconds("batch", write_plan(folder, **plan), "--out", folder / "warm-up")
        path, out = write_plan(folder, **plan, evaluations=5e7, repetitions=15), folder / "out"
        batch = command_seconds("batch", path, "--out", out, "--jobs", 2)
        for what, words in {
            "report --anytime, with solving": ("report", out, "--anytime"),
            "report --anytime, again": ("report", out, "--anytime"),
            "export to IOHprofiler": ("export", out, "--format", "ioh", "--out", folder / "ioh"),
        }.items():
            seconds = command_seconds(*words)
            figure = f"{seconds:.1f} / {batch:.1f} s, {seconds / batch:.2f} x"
            report(f"{what} / its batch of 30 runs", figure, "at most 0.2 x")
    for algorithm, evaluations in (("gsemo", 1e7), (f"{ROOT}/examples/gsemo.py", 5e5)):
        figure = f"{noting_share(algorithm, evaluations):.3f} x"
        report(f"keeping improvements / not: {Path(algorithm).name}", figure, "at most 1.02 x")


PARTS = [batches, watched_batch, after_a_batch]

"""Users' algorithms: their speed in Python and compiled, and the two that we ship as such."""

import math
import statistics
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np

from fractile.engine import Run
from fractile.engine.search.compiler import cache
from tests.support import ROOT

from .measuring import report, solved_settings
from .rivals import deap_gsemo, pymoo_nsga2

GSEMO = ROOT / "examples" / "gsemo.py"
GRAPHS = ("c-fat200-1", "c-fat200-2", "ca-netscience", "ca-GrQc", "ca-Erdos992")
PAPERS = ("one-plus-one", "gsemo", "convex-gsemo", "convex-mu-plus-one")


def flip_seconds(instance):
    taken = []

    def flipping(task, rng):
        member, pairs = (
            task.evaluate(np.ones(task.size)),
            list(rng.integers(task.size, size=(100_000, 2))),
        )
        task.flip(member, pairs[0])
        started = time.perf_counter()
        for pair in pairs:
            task.flip(member, pair)
        taken.append((time.perf_counter() - started) / len(pairs))
        yield [member]

    Run(instance, algorithm=flipping).finish()
    return taken[0]


def rate_of(instance, algorithm, evaluations):
    """Evaluations in a second of processor time, of which none is spent compiling."""
    options = {"algorithm": str(algorithm), "seed": 1, "mutation": "nonempty"}
    Run(instance, evaluations=10, **options).finish()
    started = time.process_time()
    Run(instance, evaluations=evaluations, **options).finish()
    return evaluations / (time.process_time() - started)


def own():
    """`examples/gsemo.py` on ca-GrQc, beside the built-in GSEMO, DEAP's and pymoo's NSGA-II."""
    graph = solved_settings()["ca-GrQc.uniform"][0]
    report("task.flip of two nodes", f"{flip_seconds(graph) * 1e6:.1f} µs", "at most 10 µs")
    with tempfile.TemporaryDirectory() as folder:
        (plain := Path(folder, "plain.py")).write_text(GSEMO.read_text().replace("@compiled", ""))
        python = rate_of(graph, plain, 200_000)
    rounds = [[rate_of(graph, each, 10**7) for each in ("gsemo", GSEMO)] for _ in range(3)]
    built_in, ours = map(statistics.median, zip(*rounds, strict=True))
    deap, pymoo = deap_gsemo(graph, 3)[0], pymoo_nsga2(graph, 3)[0]
    for what, fast, slow, target in (
        ("built-in / @compiled", built_in, ours, "at most 15"),
        ("@compiled / in Python", ours, python, ""),
        ("@compiled / DEAP", ours, deap, ""),
        ("@compiled / pymoo's NSGA-II", ours, pymoo, ""),
        ("in Python / DEAP", python, deap, "at least 20"),
    ):
        figure = f"{fast:,.0f} / {slow:,.0f} = {fast / slow:,.1f}"
        report(f"evaluations a second, {what}", figure, target)


def checking():
    """The seconds that the check against Python adds to a first use."""
    graph = solved_settings()["ca-GrQc.uniform"][0]
    for file in sorted(ROOT.glob("examples/*gsemo.py")):
        Run(graph, algorithm=str(file), evaluations=10).finish()
        with (
            tempfile.TemporaryDirectory() as folder,
            mock.patch.object(cache, "_note_path", Path(folder).joinpath),
        ):
            first, later = (start_seconds(graph, file) for _ in range(2))
        report(f"{file.name}, a start with the check", f"{first - later:.2f} s more", "at most 2 s")


def start_seconds(instance, file):
    started = time.perf_counter()
    assert not Run(instance, algorithm=str(file), seed=1, evaluations=10).finish().warnings
    return time.perf_counter() - started


def successors():
    """The mean gap at α = 0.99 of 5 runs of 1M evaluations, on the paper's five graphs."""
    settings, gaps = solved_settings(), {}
    options = {"evaluations": 10**6, "betas": 0.01, "mutation": "nonempty"}
    for graph in GRAPHS:
        instance, optima = settings[f"{graph}.uniform"]
        for algorithm in (*PAPERS, "gsemo3d", "sliding-window"):
            runs = (Run(instance, algorithm=algorithm, seed=seed, **options) for seed in range(5))
            costs = [cost for run in runs if (cost := run.finish().costs[0]) < math.inf]
            gap = statistics.mean(costs or [math.inf]) / optima[0.01] - 1
            gaps[graph, algorithm] = gap if len(costs) == 5 else math.inf
            failed = f", {5 - len(costs)} infeasible" if len(costs) < 5 else ""
            report(f"{graph}, {algorithm}", f"{100 * gap:.1f} %{failed}" if costs else "infeasible")
    ratio = gaps["ca-GrQc", "sliding-window"] / gaps["ca-GrQc", "gsemo"]
    report("ca-GrQc, the gap of sliding-window over GSEMO's", f"{ratio:.2f}", "at most 0.6")


PARTS = [own, checking, successors]

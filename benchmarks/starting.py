"""How long a user waits, from the command to its first answer."""

import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fractile.tui.dashboard import SCENARIOS
from tests.support import DATA, PROGRAM, ROOT
from tests.terminal import Terminal

from .measuring import command_seconds, report, timed

RUN = ["run", DATA / "graphs" / "ca-netscience.mtx"]


def make_bytecode():
    """As pip does when it installs."""
    for folder in ("instances", "engine", "tui"):
        compileall.compile_dir(ROOT / folder, quiet=2)


def until_shown(pattern, env):
    def watch():
        with Terminal(PROGRAM, env=env) as terminal:
            terminal.wait_for_bytes(pattern)

    return timed(watch)


def starting():
    """`--help`, the first frame and the first result, on a first start and on later ones."""
    make_bytecode()
    seconds = statistics.median(command_seconds("--help") for _ in range(9))
    report("--help", f"{seconds:.2f} s", "at most 0.3 s")
    waits = {
        "run, 10M evaluations": lambda env: command_seconds(*RUN, env=os.environ | env),
        "run, convex-memetic, 10k evaluations": lambda env: command_seconds(
            *RUN, "--algorithm", "convex-memetic", "--evaluations", "10k", env=os.environ | env
        ),
        "dashboard running": lambda env: until_shown(b"RUNNING", env),
    }
    for what, wait in waits.items():
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (wait({"NUMBA_CACHE_DIR": cache}) for _ in range(6))
        figure = f"{first:.1f} / {statistics.median(later):.1f} s"
        report(f"{what}: first start / later", figure, "at most 15 / 2.5 s")


WITHOUT_OUR_LOADER = """
import runpy
from fractile.engine.search.compiler import kernels
kernels.load = None
runpy.run_module("fractile.tui", run_name="__main__")
"""


def seconds_not_searching(program):
    started = time.perf_counter()
    done = subprocess.run([*program, *map(str, RUN), "--json"], check=True, capture_output=True)
    return time.perf_counter() - started - json.loads(done.stdout)["seconds"]


def warm_start():
    """What a run at the paper's budget spends outside its search, beside importing numba."""
    make_bytecode()
    programs = PROGRAM, [sys.executable, "-c", WITHOUT_OUR_LOADER]
    for program in programs:
        seconds_not_searching(program)
    rounds = [
        [timed(lambda: subprocess.run([sys.executable, "-c", "import numba"], check=True))]
        + [seconds_not_searching(program) for program in programs]
        for _ in range(7)
    ]
    numba, ours, numbas = map(statistics.median, zip(*rounds, strict=True))
    report("import numba", f"{numba:.2f} s")
    report("starting", f"{ours:.2f} s, {ours / numba:.1f} times", "at most 2 times")
    report("starting with numba's own loader, the fallback", f"{numbas:.2f} s")


def waits_while_compiling():
    """Until the first frame, for each key that opens or closes the help, and until the search."""
    with tempfile.TemporaryDirectory() as cache:
        started, keys = time.perf_counter(), []
        with Terminal(PROGRAM, env={"NUMBA_CACHE_DIR": cache}) as terminal:
            terminal.wait_for_bytes(b"COMPILING")
            drawn = time.perf_counter() - started
            while b"RUNNING" not in terminal.output:
                for shown in ("Pause or play", "q quit"):
                    terminal.send("?")
                    keys.append(timed(lambda shown=shown: terminal.wait_for(shown)))
                    terminal.listen(0.25)
            return drawn, keys, time.perf_counter() - started


def compiling():
    """The dashboard on an empty cache: drawn at once, and answering keys during the compile."""
    make_bytecode()
    drawn, keys, running = waits_while_compiling()
    report("first frame / search running", f"{drawn:.1f} / {running:.1f} s")
    figure = f"{statistics.median(keys):.2f} / {max(keys):.2f} s"
    report("the help opens or closes, median / worst", figure, "at most 0.3 s")


def kernels_in(cache):
    return len(list(Path(cache).rglob("*.nbc")))


def warming():
    """On an empty cache: from choosing each scenario, after a minute of watching, to its moving."""
    make_bytecode()
    with (
        tempfile.TemporaryDirectory() as cache,
        Terminal(PROGRAM, env={"NUMBA_CACHE_DIR": cache}) as terminal,
    ):
        terminal.wait_for_bytes(b"RUNNING")
        terminal.listen(60)
        waits = []
        for index, scenario in enumerate(SCENARIOS[1:], 1):
            terminal.send("o" + "\x1b[B" * index)
            terminal.wait_for("New run")
            terminal.listen(0.3)
            terminal.send("\r")
            heading = f" {scenario.origin.source} ·"
            waits.append(timed(lambda heading=heading: terminal.wait_for(heading, "RUNNING")))
    report("a scenario moves, worst of all", f"{max(waits):.2f} s", "at most 1 s")


EVERY_PAIR = """
from fractile.engine import Run
from fractile.engine.search import ALGORITHMS
from fractile.instances import load
names = "items-33", "random-50", "cover-30", "town-30", "portfolio-20", "market-9"
for instance in [*map(load, names), load("random-50", problem="spanning-tree")]:
    for algorithm in ALGORITHMS:
        Run(instance, algorithm=algorithm, evaluations=300, mutation="nonempty").finish()
"""


def precompiling():
    """`precompile` on an empty cache, and what runs on other instances compile after it."""
    with tempfile.TemporaryDirectory() as cache:
        env, started = os.environ | {"NUMBA_CACHE_DIR": cache}, os.times().children_user
        command_seconds("precompile", env=env)
        seconds, compiled = os.times().children_user - started, kernels_in(cache)
        report("precompile: processor time", f"{seconds:.0f} s, {compiled} kernels")
        subprocess.run([sys.executable, "-P", "-c", EVERY_PAIR], env=env, check=True)
        report("kernels compiled after it", f"{kernels_in(cache) - compiled}", "none")


PARTS = [starting, warm_start, compiling, warming, precompiling]

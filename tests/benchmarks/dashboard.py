"""The dashboard's speed, measured on the real program in a pseudo-terminal of 160×48.

The hard case is GSEMO on c-fat200-1 with negative weights. It has 10,000 members after 10M
evaluations, and more from there on.
"""

import os
import random
import re
import statistics
import tempfile
from pathlib import Path

from fractile.engine import Run
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timeline import Timeline
from fractile.instances import load
from tests.support import PROGRAM
from tests.terminal import Terminal

from .measuring import megabytes, report, timed

SIZE = (160, 48)
COUNTER = re.compile(rb"eval ([\d,]+)")
CROWDED = ["c-fat200-1", "--weights", "negative", "--algorithm", "gsemo", "--mutation", "nonempty"]
START, STOP = 10_000_000, 50_000_000
SEEKS = 40


def watch(*words):
    return Terminal([*PROGRAM, "watch", *words], size=SIZE, env={"COLORTERM": "truecolor"})


def start(algorithm, weights, evaluations):
    instance = load("c-fat200-1", weights=weights)
    return Run(instance, algorithm=algorithm, seed=1, mutation="nonempty", evaluations=evaluations)


def answer_seconds(terminal, keys, pattern):
    return timed(lambda: (terminal.send(keys), terminal.wait_for_bytes(pattern)))


def spread(seconds):
    return f"{statistics.median(seconds) * 1000:.0f} / {max(seconds) * 1000:.0f} ms"


def processor_seconds(terminal):
    fields = Path(f"/proc/{terminal.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def wait_for_solver(terminal):
    terminal.wait_until(lambda: "exact hull" in terminal.text and "PAUSED" in terminal.text)
    terminal.listen(1)


def screen():
    """Frames, keys and bytes, running and paused."""
    with tempfile.TemporaryDirectory() as folder:
        file, run = Path(folder, "crowded.run"), start("gsemo", "negative", START)
        report("members at the start", f"{run.finish().population_size:,}")
        run.snapshot.layers(1)
        save_run(run, file)
        headless = timed(open_run(file, evaluations=STOP).finish)
        with watch(file, "--evaluations", STOP) as terminal:
            first = timed(lambda: terminal.wait_for_bytes(b"Objective space"))
            report("first frame", f"{first:.2f} s", "at most 2.5 s")
            wait_for_solver(terminal)
            paused(terminal)
            full_speed(terminal, headless)
        with watch(file, "--evaluations", "1e9") as terminal:
            wait_for_solver(terminal)
            keys(terminal)


def paused(terminal):
    before, seconds = processor_seconds(terminal), 5
    written = terminal.listen(seconds)
    share = (processor_seconds(terminal) - before) / seconds
    report("paused: share of a core", f"{share:.1%}", "under 2 %")
    report("paused: bytes written", f"{len(written)}", "none")


def full_speed(terminal, headless):
    answer_seconds(terminal, "f", b"full speed")
    begin = len(terminal.output)
    seconds = answer_seconds(terminal, " ", b"FINISHED")
    written = bytes(terminal.output[begin:])
    frames = len(set(COUNTER.findall(written)))
    report("full speed: frames a second", f"{frames / seconds:.1f}", "at least 15")
    report("full speed: share of the headless rate", f"{headless / seconds:.0%}", "at least 80 %")
    report("full speed: bytes a second", f"{len(written) / seconds:,.0f}")


def keys(terminal):
    answer_seconds(terminal, "f", b"full speed")
    pauses, steps, axes = [], [], []
    for turn in range(10):
        answer_seconds(terminal, " ", b"RUNNING")
        terminal.listen(0.2 + turn / 300)
        axes.append(answer_seconds(terminal, "v", b"variance" if turn % 2 else "dev σ".encode()))
        terminal.listen(0.1)
        pauses.append(answer_seconds(terminal, " ", b"PAUSED"))
        terminal.listen(0.1)
        at = int(COUNTER.findall(terminal.output)[-1].replace(b",", b""))
        steps.append(answer_seconds(terminal, ".", f"eval {at + 1:,}".encode()))
    for name, seconds in (("v at full speed", axes), ("space at full speed", pauses), (".", steps)):
        report(f"key to screen, median / worst: {name}", spread(seconds), "at most 100 ms")


def seek():
    """Random seeks in a run of 100M evaluations."""
    cases = [("gsemo", "negative"), ("convex-gsemo", "uniform"), ("one-plus-one", "uniform")]
    for algorithm, weights in cases:
        timeline, chance = Timeline(start(algorithm, weights, 100_000_000)), random.Random(1)
        timeline.seek(100_000_000)
        targets = [chance.randrange(100_000_000) for _ in range(SEEKS)]
        seconds = [timed(lambda: timeline.seek(target)) for target in targets]  # noqa: B023
        what = f"seek in 100M, median / worst: {algorithm}, {weights}"
        report(what, spread(seconds), "at most 200 ms")


def memory():
    """What the dashboard holds after 100M evaluations, and after ten times that."""
    with watch(*CROWDED, "--seed", 1, "--evaluations", "1000M", "--paused") as terminal:
        wait_for_solver(terminal)
        sizes = []
        for evaluations in range(100_000_000, 1_000_000_001, 100_000_000):
            answer_seconds(terminal, "g", b"Which evaluation")
            answer_seconds(terminal, f"{evaluations}\r", f"eval {evaluations:,}".encode())
            sizes.append(megabytes("VmRSS", terminal.process.pid))
    figure = f"{sizes[0]:.0f} / {sizes[-1]:.0f} MB, {sizes[-1] / sizes[0] - 1:+.1%}"
    report("memory at 100M / 1,000M", figure, "within 10 %")

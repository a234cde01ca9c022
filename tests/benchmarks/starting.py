"""How long a user waits, from the command to its first answer."""

import os
import statistics
import tempfile

from tests.support import DATA, PROGRAM
from tests.terminal import Terminal

from .measuring import command_seconds, report, timed

RUN = ["run", DATA / "graphs" / "ca-netscience.mtx"]


def until_shown(pattern, env):
    def watch():
        with Terminal(PROGRAM, env=env) as terminal:
            terminal.wait_for_bytes(pattern)

    return timed(watch)


def starting():
    """`--help`, the first frame and the first result, on a first start and on later ones."""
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


PARTS = [starting]

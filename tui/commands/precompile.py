"""`fractile precompile`: compile now what first runs would otherwise wait for."""

import time

from ...engine import runs
from ...instances import InputError
from ..output.console import say, warn
from ..output.numbers import duration_text
from ..output.progress import paced


def precompile() -> None:
    """Compile every algorithm for every problem, so that no run waits."""
    work, started = runs.precompilations(), time.monotonic()
    refusals: dict[str, None] = {}
    with paced("Compiling") as report:
        for done, (name, part) in enumerate(work.items()):
            report(done / len(work), f"{done + 1} of {len(work)}, {name}")
            try:
                part()
            except InputError as error:
                # Such as pymoo's algorithms, where pymoo is not installed.
                refusals[str(error)] = None
    for refusal in refusals:
        warn(f"Left out: {refusal}")
    seconds = duration_text(time.monotonic() - started)
    say(f"The algorithms are compiled for this machine. That took {seconds}.")

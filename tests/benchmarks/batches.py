"""Two jobs against one, and a report on 50,000 runs: `python -m tests.benchmarks.batches`."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fractile.engine.experiments.cores import usable_cores
from tests.engine.experiments.support import exported, invent, write_plan
from tests.support import PROGRAM

LEAST_SPEED_UP = 1.8
MOST_REPORT_SECONDS = 10
THREE = ["one-plus-one", "gsemo", "convex-gsemo"]
# Few large tables, and many small ones with the paper's 30 runs.
SHAPES = ((5, 1667), (278, 30))


def timed(*words):
    started = time.perf_counter()
    subprocess.run([*PROGRAM, *map(str, words)], check=True, capture_output=True)
    return time.perf_counter() - started


def speed_up(folder):
    plan = {"instances": ["c-fat200-1"], "weights": ["uniform", "degree"], "betas": None}
    timed("batch", write_plan(folder, **plan), "--out", folder / "warm-up")
    path = write_plan(folder, **plan, mutation="nonempty", evaluations=1e7, repetitions=30)
    one, two = (timed("batch", path, "--out", folder / f"{n}", "--jobs", n) for n in (1, 2))
    assert exported(folder / "1") == exported(folder / "2")
    print(f"120 runs of 10M evaluations: 1 job {one:.1f} s, 2 jobs {two:.1f} s: {one / two:.2f} x")
    return one / two


def report_seconds(folder, instances, repetitions):
    chance, out = random.Random(1), folder / f"report-{instances}"
    invent(
        out,
        lambda job: [chance.gauss(40_000, 500) for _ in job.cell.betas],
        instances=[f"items-{10 + number}" for number in range(instances)],
        algorithms=THREE,
        betas=None,
        repetitions=repetitions,
    )
    seconds = timed("report", out)
    runs = instances * 2 * len(THREE) * repetitions
    print(f"report on {runs:,} invented runs in {2 * instances} tables: {seconds:.1f} s")
    return seconds


def main():
    print(f"{usable_cores()} usable cores")
    with tempfile.TemporaryDirectory() as scratch:
        ratio = speed_up(Path(scratch))
        slowest = max(report_seconds(Path(scratch), *shape) for shape in SHAPES)
    return 0 if ratio >= LEAST_SPEED_UP and slowest <= MOST_REPORT_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())

"""Batches run in this process, and folders of results that no algorithm had to find."""

import collections
import dataclasses
import json
from concurrent.futures import ThreadPoolExecutor

from fractile.engine.experiments.execution.batch import Batch
from fractile.engine.experiments.execution.optima import Optima
from fractile.engine.experiments.export.tidy import runs_of_batch, tidy_csv
from fractile.engine.experiments.planning.grid import build_grid
from fractile.engine.experiments.planning.merging import merge_grid
from fractile.engine.experiments.planning.plan import read_plan
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.store.cell import Job
from fractile.engine.experiments.store.folder import RESULT, Folder
from fractile.engine.experiments.store.results import (
    Details,
    Result,
    packed_result,
    read_details,
    read_result,
)
from fractile.engine.runs.trace import Sample
from fractile.instances.base.reporter import Reporter
from fractile.instances.base.spelling import as_plan_key, spelt

PLAN = {
    "instances": ["karate"],
    "weights": ["uniform", "negative"],
    "algorithms": ["gsemo", "convex-gsemo"],
    "repetitions": 2,
    "evaluations": 2000,
    "betas": [0.1, 1e-6],
}
OWN_CODE = """
import os
import pathlib

print("this must not get into any output")


def search(task, rng):
    best = task.evaluate(rng.random(task.size) < 0.5)
    while True:
        yield [best]
        child = task.flip(best, rng.choice(task.size, 2, replace=False))
        if (child.violation, child.cost(beta=0.1)) <= (best.violation, best.cost(beta=0.1)):
            best = child


def slip(task, rng):
    yield [task.evaluate(rng.random(task.size) < 0.5)]
    1 / 0


def crash(task, rng):
    yield os._exit(3)


def spin(task, rng):
    pathlib.Path(__file__).with_name("spinning").write_text(str(os.getpid()))
    while True:
        pass
    yield
"""


@dataclasses.dataclass
class Warnings(Reporter):
    messages: list[str] = dataclasses.field(default_factory=list)

    def warn(self, message):
        self.messages.append(message)


class Threads(ThreadPoolExecutor):
    def __init__(self):
        super().__init__(1)
        self.news = collections.deque()

    def room(self):
        return 1

    def hurry(self):
        return False


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(one)}" for key, one in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def write_plan(folder, name="plan.toml", **changes):
    """`PLAN` with these changes; None takes a key out."""
    keys = {key: value for key, value in (PLAN | changes).items() if value is not None}
    path = folder / name
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in keys.items()), "utf-8")
    return path


def grid_of(folder, reporter=None, out=None, **changes):
    with spelt(as_plan_key):
        return build_grid(
            read_plan(write_plan(folder, **changes)), reporter or Warnings(), out and Folder(out)
        )


def prepared(out, reporter=None, *, shard=(1, 1), segment_seconds=15.0, **changes):
    """The batch of a plan that lies beside `out`, ready to work."""
    reporter = reporter or Warnings()
    grid = grid_of(out.parent, reporter, out, **changes)
    merge_grid(grid, Folder(out), reporter)
    options = {"segment_seconds": segment_seconds, "codes": grid.codes.values()}
    return Batch(Folder(out), grid.jobs(shard), reporter, **options)


def run_batch(out, reporter=None, **changes):
    batch = prepared(out, reporter, **changes)
    with Threads() as workers:
        for _ in batch.work(workers, lambda: False):
            pass
    return batch.tally


def view_of(out):
    return Overview(out).refresh()


def progress_in(out):
    """Of the runs under way."""
    if not (out / ".running").exists():
        return []
    overview = Overview(out)
    overview.refresh()
    return list(overview.activity.progress.values())


def solved(out, seconds=60, reporter=None):
    overview = Overview(out)
    optima = Optima(overview.folder, overview.refresh().series, seconds, reporter or Warnings())
    with Threads() as workers:
        for _ in optima.solve(workers):
            pass
    return optima.bounds


def exported(out):
    return "".join(tidy_csv(runs_of_batch(Folder(out), view_of(out).series)))


def forget_improvements(out):
    """Make the results of a folder of costs as earlier releases wrote them."""
    for path in out.glob("runs/*/*.jsonl"):
        details = dataclasses.replace(read_details(path), improvements=None)
        path.write_bytes(packed_result(read_result(path), details))


def invent(out, costs_of, fields_of=lambda job: {}, **changes):
    """A folder in which each run has the costs `costs_of(job)`, or no result for None."""
    grid, folder = grid_of(out.parent, **changes), Folder(out)
    merge_grid(grid, folder, Warnings())
    for job in grid.jobs():
        if (costs := costs_of(job)) is not None:
            folder.file(job, RESULT).write_bytes(invented_result(job, costs, **fields_of(job)))


def invented_result(job: Job, costs, **fields):
    sizes = [cost and 1 for cost in costs]
    result = Result(
        seed=job.seed,
        fingerprint=f"{job.instance_seed:016x}",
        dimension=34,
        fractile="1.0.0",
        evaluations=2000,
        seconds=0.1,
        peak_population=job.repetition,
        costs=costs,
        means=costs,
        variances=sizes,
        sizes=sizes,
    )._replace(**fields)
    worst = float("-inf" if job.cell.maximise else "inf")
    finite = tuple(worst if cost is None else cost for cost in costs)
    front = [[cost, 1.0] for cost in costs[:1] if cost is not None]
    trace = tuple(Sample(at, 1, 0.0, finite) for at in (0, 2000))
    return packed_result(result, Details(trace, [cost and [0] for cost in costs], front))

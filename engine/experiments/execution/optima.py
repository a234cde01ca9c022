"""The optimum of each distinct instance of a batch: solved once, and kept in the folder."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from typing import Any, NamedTuple

from ....instances import Instance
from ....instances.base.reporter import Reporter
from ....instances.model.kinds import CUSTOM
from ...model.costs.sense import Sense
from ...model.optimum import stated_optimum
from ..statistics.comparison import Bound
from ..store.cell import Job
from ..store.folder import Folder, check_fingerprint
from ..store.records import Damaged, read_record, reading, write_record
from ..store.series import Series
from ..store.sources import Source, instance_of
from .batch import Workers, ended
from .segments import source_content


class Solved(NamedTuple):
    beta: float
    cost: float
    bound: float
    proven: bool
    seconds: float
    """The solver's limit. What it left open is tried again only with a longer one."""


class Optima:
    """Instances are known by `Cell.optimum_key`."""

    def __init__(
        self, folder: Folder, series: Sequence[Series], seconds: float, reporter: Reporter
    ) -> None:
        self._folder, self._seconds, self._reporter = folder, seconds, reporter
        self._jobs: dict[str, Job] = {}
        self._fingerprints: dict[str, str] = {}
        self._stated: dict[tuple[str, float], Bound] = {}
        wanted: dict[str, set[float]] = {}
        for one in series:
            for repetition, result in one.results.items():
                key = one.cell.optimum_key(result.fingerprint)
                if one.cell.problem == CUSTOM:
                    self._stated |= _stated(folder.content(one.cell), key)
                    break
                self._jobs.setdefault(key, Job(one.cell, repetition))
                self._fingerprints[key] = result.fingerprint
                wanted.setdefault(key, set()).update(one.cell.betas)
        self._known = {key: self._cached(key) for key in wanted}
        self._open = {
            key: levels
            for key, betas in wanted.items()
            if (levels := [b for b in sorted(betas, reverse=True) if self._is_open(key, b)])
        }
        self._can_keep = True

    @property
    def unsolved(self) -> int:
        return len(self._open)

    @property
    def bounds(self) -> dict[tuple[str, float], Bound]:
        return self._stated | {
            (key, beta): Bound(solved.bound, solved.proven)
            for key, levels in self._known.items()
            for beta, solved in levels.items()
        }

    def solve(self, workers: Workers) -> Iterator[None]:
        """Yields a few times a second, until every instance is solved."""
        # By repetition, so that the pace of the first is the pace of all.
        waiting = sorted(self._open, key=lambda key: self._jobs[key].repetition, reverse=True)
        under_way: dict[Future[list[Solved]], str] = {}
        while self._open:
            room = workers.room()
            while waiting and len(under_way) < room:
                key = waiting.pop()
                under_way[workers.submit(solve_instance, *self._task(key))] = key
            for future in ended(under_way):
                key = under_way.pop(future)
                try:
                    self._keep(key, future.result())
                except CancelledError:
                    waiting.append(key)
                except RuntimeError as error:
                    title = self._jobs[key].title
                    raise OSError(f"the solver failed on {title}: {error}") from error
            yield

    def _task(self, key: str) -> tuple[Job, bytes, str, list[float], float]:
        job = self._jobs[key]
        # Reading it names a damaged source before a worker meets it.
        self._folder.content(job.cell)
        source = self._folder.source_file(job.cell).read_bytes()
        return job, source, self._fingerprints[key], self._open[key], self._seconds

    def _is_open(self, key: str, beta: float) -> bool:
        solved = self._known[key].get(beta)
        return solved is None or (not solved.proven and solved.seconds < self._seconds)

    def _cached(self, key: str) -> dict[float, Solved]:
        path, sense = self._folder.optimum_file(key), self._jobs[key].cell.sense
        try:
            with contextlib.suppress(FileNotFoundError, NotADirectoryError), reading(path):
                return {one["beta"]: _read(one, sense) for one in read_record(path)["levels"]}
        except Damaged as error:
            self._reporter.warn(f"{error}; the instance is solved again")
        return {}

    def _keep(self, key: str, found: list[Solved]) -> None:
        known, sense = self._known[key], self._jobs[key].cell.sense
        known.update({solved.beta: solved for solved in found})
        del self._open[key]
        levels = [_written(solved, sense) for solved in known.values()]
        format = 2 if sense.maximise or any(None in level.values() for level in levels) else 1
        try:
            write_record(self._folder.optimum_file(key), {"levels": levels}, format=format)
        except OSError as error:
            if self._can_keep:
                self._reporter.warn(f"{error}; the optima are not kept")
            self._can_keep = False


def solve_instance(
    job: Job, source: bytes, fingerprint: str, betas: list[float], seconds: float
) -> list[Solved]:
    from ...solvers.solver import solve

    instance = instance_of(job, source_content(source))
    check_fingerprint(job, instance, fingerprint)
    optimum = solve(instance, betas=betas, seconds=seconds, risk=job.cell.risk)
    worst = job.cell.sense.worst
    found = {a.beta: (a.cost, a.bound, a.proven) for a in optimum.solutions}
    return [Solved(beta, *found.get(beta, (worst, -worst, False)), seconds) for beta in betas]


def _stated(source: Source, key: str) -> dict[tuple[str, float], Bound]:
    """The optimum of an instance with code, which no solver takes, if that code states one."""
    if not (isinstance(source, Instance) and source.function and source.function.optimum):
        return {}
    return {(key, each.beta): Bound(each.cost, True) for each in stated_optimum(source).solutions}


def _written(solved: Solved, sense: Sense) -> dict[str, Any]:
    values = (value if math.isfinite(value) else None for value in solved)
    return dict(zip(_stored_names(sense), values, strict=True))


def _read(level: dict[str, Any], sense: Sense) -> Solved:
    beta, cost, bound, proven, seconds = (level[name] for name in _stored_names(sense))
    cost = sense.worst if cost is None else cost
    return Solved(beta, cost, -sense.worst if bound is None else bound, proven, seconds)


def _stored_names(sense: Sense) -> tuple[str, ...]:
    return "beta", "cost", f"{sense.bound_side}_bound", "proven", "seconds"

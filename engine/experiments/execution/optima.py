"""The optimum of each distinct instance of a batch: solved once, and kept in the folder."""

import contextlib
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

from ....instances.base.reporter import Reporter
from ..statistics.comparison import Bound
from ..store.cell import Job
from ..store.folder import Folder, check_fingerprint
from ..store.records import Damaged, read_record, reading, write_record
from ..store.series import Series
from ..store.sources import instance_of
from .batch import Workers
from .segments import source_content

_TICK_SECONDS = 0.25


class Solved(NamedTuple):
    beta: float
    cost: float
    lower_bound: float
    proven: bool
    seconds: float
    """The solver's limit. What it left open is tried again only with a longer one."""


class Optima:
    def __init__(
        self, folder: Folder, series: Sequence[Series], seconds: float, reporter: Reporter
    ) -> None:
        self._folder, self._seconds, self._reporter = folder, seconds, reporter
        self._jobs: dict[str, Job] = {}
        wanted: dict[str, set[float]] = {}
        for one in series:
            for repetition, result in one.results.items():
                self._jobs.setdefault(result.fingerprint, Job(one.cell, repetition))
                wanted.setdefault(result.fingerprint, set()).update(one.cell.betas)
        self._known = {fingerprint: self._cached(fingerprint) for fingerprint in wanted}
        self._open = {
            fingerprint: levels
            for fingerprint, betas in wanted.items()
            if (levels := [b for b in sorted(betas, reverse=True) if self._is_open(fingerprint, b)])
        }
        self._can_keep = True

    @property
    def unsolved(self) -> int:
        return len(self._open)

    @property
    def bounds(self) -> dict[tuple[str, float], Bound]:
        return {
            (fingerprint, beta): Bound(solved.lower_bound, solved.proven)
            for fingerprint, levels in self._known.items()
            for beta, solved in levels.items()
        }

    def solve(self, workers: Workers) -> Iterator[None]:
        """Yields a few times a second, until every instance is solved."""
        # By repetition, so that the pace of the first is the pace of all.
        waiting = sorted(self._open, key=lambda key: self._jobs[key].repetition, reverse=True)
        under_way: dict[Future[list[Solved]], str] = {}
        while self._open:
            while waiting and len(under_way) < workers.room():
                fingerprint = waiting.pop()
                job = self._jobs[fingerprint]
                # Reading it names a damaged source before a worker meets it.
                self._folder.content(job.cell)
                source = self._folder.source_file(job.cell).read_bytes()
                task = job, source, fingerprint, self._open[fingerprint], self._seconds
                under_way[workers.submit(solve_instance, *task)] = fingerprint
            for future in wait(under_way, _TICK_SECONDS, FIRST_COMPLETED).done:
                fingerprint = under_way.pop(future)
                try:
                    self._keep(fingerprint, future.result())
                except RuntimeError as error:
                    title = self._jobs[fingerprint].title
                    raise OSError(f"the solver failed on {title}: {error}") from error
            yield

    def _is_open(self, fingerprint: str, beta: float) -> bool:
        solved = self._known[fingerprint].get(beta)
        return solved is None or (not solved.proven and solved.seconds < self._seconds)

    def _cached(self, fingerprint: str) -> dict[float, Solved]:
        path = self._folder.optimum_file(fingerprint)
        try:
            with contextlib.suppress(FileNotFoundError, NotADirectoryError), reading(path):
                return {level["beta"]: Solved(**level) for level in read_record(path)["levels"]}
        except Damaged as error:
            self._reporter.warn(f"{error}; the instance is solved again")
        return {}

    def _keep(self, fingerprint: str, found: list[Solved]) -> None:
        known = self._known[fingerprint]
        known.update({solved.beta: solved for solved in found})
        del self._open[fingerprint]
        try:
            levels = [solved._asdict() for solved in known.values()]
            write_record(self._folder.optimum_file(fingerprint), {"levels": levels})
        except OSError as error:
            if self._can_keep:
                self._reporter.warn(f"{error}; the optima are not kept")
            self._can_keep = False


def solve_instance(
    job: Job, source: bytes, fingerprint: str, betas: list[float], seconds: float
) -> list[Solved]:
    from ...exact.solver import solve

    instance = instance_of(job, source_content(source))
    check_fingerprint(job, instance, fingerprint)
    return [
        Solved(answer.beta, answer.cost, answer.lower_bound, answer.proven, seconds)
        for answer in solve(instance, betas=betas, seconds=seconds).solutions
    ]

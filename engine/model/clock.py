"""A solve's time limit and its cores, shared by its threads."""

import contextlib
import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

SOLVER_THREAD = "fractile-solver"
"""The name of each such thread. One may outlast its solve by a few seconds."""


class OutOfTime(Exception):
    """Unwinds a thread whose solve is over."""


class GaveUp(Exception):
    """A linear solver cannot go on. The solve ends unproven, with this as its reason."""


class Cores:
    """Threads hold cores while they work, and get them in the order in which they asked."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._free, self._turnstile = threading.Semaphore(count), threading.Lock()

    @contextlib.contextmanager
    def held(self, count: int = 1) -> Iterator[None]:
        self._take(count)
        try:
            yield
        finally:
            self._free.release(count)

    def give_way(self, seconds: float = 0.0) -> None:
        """Lend a core that this thread holds for so long, and to any thread that waits then."""
        self._free.release()
        time.sleep(seconds)
        self._take(1)

    def _take(self, count: int) -> None:
        with self._turnstile:
            for _ in range(count):
                self._free.acquire()


class Clock:
    def __init__(self, seconds: float | None, cores: int = 1) -> None:
        self.cores = Cores(cores)
        self._started = time.monotonic()
        self._deadline = self._started + (math.inf if seconds is None else seconds)
        self._whole: Clock | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        left = self._deadline - time.monotonic()
        return left if self._whole is None else min(left, self._whole.left)

    @property
    def is_over(self) -> bool:
        return self.left <= 0

    def portion(self, seconds: float) -> "Clock":
        """A clock for one step of the solve. It shares the cores, and ends when this clock does."""
        portion = Clock(seconds)
        portion.cores, portion._whole = self.cores, self
        return portion

    def shorten(self, seconds: float) -> None:
        """Leave at most this long from now."""
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def stop(self) -> None:
        self._deadline = -math.inf

    def check(self) -> None:
        if self.is_over:
            raise OutOfTime

    def in_parallel(self, work: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
        """The jobs' results, from a thread for each core. An error ends the solve."""
        results: list[Any] = [None] * len(jobs)
        waiting, errors = iter(range(len(jobs))), list[Exception]()

        def serve() -> None:
            try:
                for index in waiting:
                    results[index] = work(jobs[index])
            except Exception as error:
                errors.append(error)
                self.stop()

        others = min(self.cores.count, len(jobs)) - 1
        threads = [threading.Thread(target=serve, name=SOLVER_THREAD) for _ in range(others)]
        for thread in threads:
            thread.start()
        serve()
        for thread in threads:
            thread.join()
        if errors:
            raise errors[0]
        return results


def usable_cores(root: Path = Path("/")) -> int:
    """How many cores this process may really use: its affinity, its cgroups, and SLURM's grant."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if granted.isdecimal():
        limits.append(int(granted))
    limits.extend(math.ceil(quota) for quota in _quotas(root))
    return min(filter(None, limits), default=1)


def _quotas(root: Path) -> Iterator[float]:
    """The limits in cores of the process's cgroup and of those above it, under version 1 or 2."""
    groups = [Path()]
    with contextlib.suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                groups += [group, *group.parents]
    mount = root / "sys/fs/cgroup"
    for group in groups:
        # No limit is spelt `max` in version 2, and -1 in version 1.
        with contextlib.suppress(OSError, ValueError):
            quota, period = (mount / group / "cpu.max").read_text().split()
            yield int(quota) / int(period)
        with contextlib.suppress(OSError, ValueError):
            quota = int((mount / "cpu" / group / "cpu.cfs_quota_us").read_text())
            if quota > 0:
                yield quota / int((mount / "cpu" / group / "cpu.cfs_period_us").read_text())

"""Compiles the scenarios' kernels in a child process, while the viewer watches something else."""

import contextlib
import threading
import time

from ....engine.experiments import Child
from ....engine.runs import warm_up
from ....instances.base.reporter import Reporter
from ..launch.scenarios import SCENARIOS
from .solver import stand_back

# The first seconds of a run are left to it and to its solver.
_QUIET_SECONDS = 4.0


class Warming:
    def __init__(self) -> None:
        self._next_start = time.monotonic() + _QUIET_SECONDS
        self._child: Child | None = None
        self._is_done = False

    def follow(self, *, is_busy: bool) -> None:
        """Start the child once all is quiet, and end it while the dashboard needs the processor.

        A low priority is not enough: the child may hold the lock on a kernel that is waited for.
        What the child had finished is on disk, so the next one goes on from there.
        """
        if is_busy:
            self.stop()
            self._next_start = time.monotonic() + _QUIET_SECONDS
        elif not (self._child or self._is_done or time.monotonic() < self._next_start):
            self._start()

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            child.process.kill()

    def _start(self) -> None:
        try:
            self._child = Child(is_silent=True)
            threading.Thread(target=self._wait, args=(self._child,), daemon=True).start()
        except (OSError, RuntimeError):
            self._is_done = True
            self.stop()

    def _wait(self, child: Child) -> None:
        """Warming only saves time, so one that fails is given up without a word."""
        with contextlib.closing(child), contextlib.suppress(RuntimeError, ValueError, OSError):
            list(child.results(_warm_scenarios))
        self._is_done |= child is self._child


def _warm_scenarios() -> None:
    """This runs in the child process."""
    stand_back()
    for scenario in SCENARIOS:
        instance = scenario.origin.load(Reporter())
        for algorithm in scenario.algorithms:
            warm_up(instance, algorithm, **scenario.settings)

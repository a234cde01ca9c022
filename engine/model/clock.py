"""A solve's time limit, shared by its threads."""

import math
import time

SOLVER_THREAD = "fractile-solver"
"""The name of each such thread. One may outlast its solve by a few seconds."""


class OutOfTime(Exception):
    """Unwinds a thread whose solve is over."""


class GaveUp(Exception):
    """A linear solver cannot go on. The solve ends unproven, with this as its reason."""


class Clock:
    def __init__(self, seconds: float | None) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + (math.inf if seconds is None else seconds)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def is_over(self) -> bool:
        return self.left <= 0

    def stop(self) -> None:
        self._deadline = -math.inf

    def check(self) -> None:
        if self.is_over:
            raise OutOfTime

"""One execution of a user's algorithm, of which the latest yields are kept."""

import bisect
import operator
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...instances import InputError
from ..search.checkpoint import Members
from ..search.core.arrays import words_for
from ..search.journal import Journal
from ..search.protocol import Birth
from ..search.settings import Settings
from .member import Member
from .mistakes import POLL_SECONDS
from .task import Task, Window

MOST_IDLE_YIELDS = 100_000
IDLE = "the algorithm goes on yielding, but evaluates nothing any more"
# The latest yields are kept, so that a few steps back need no replay.
_KEPT_BYTES, _MOST_KEPT_EVALUATIONS, _FEWEST_KEPT_YIELDS = 2**26, 8192, 4
# Code that has evaluated nothing for so long is taken to hang. Setting up may take longer.
_HANG_SECONDS, _FIRST_HANG_SECONDS = 0.5, 10.0

Corners = Sequence[tuple[int, int]]


class ReplayDiffers(InputError):
    def __init__(self, name: str, evaluations: int, reads_budget: bool = False) -> None:
        cause = "all its randomness must come from the rng that it is given"
        if reads_budget:
            cause = "it plans by its budget, so it cannot go on under another; start a new run"
        super().__init__(
            f"the replay of {name} differs from its first run by evaluation {evaluations:,}, so "
            f"its past cannot be shown; {cause}"
        )


class Yield(NamedTuple):
    evaluations: int
    population: tuple[Member, ...]
    """The same tuple as in the yield before, if nothing changed."""
    evaluated: tuple[Member, ...]
    """The latest members evaluated since the yield before. Empty if they were not kept."""
    peak: int
    signature: int
    seconds: float
    window: Window | None = None
    recorded: Mapping[str, float] = {}


_NOTHING_YET = Yield(0, (), (), 0, 0, 0.0)
_evaluations = operator.attrgetter("evaluations")


class Recording(ABC):
    """An execution under way. Its `yields` have no gap, and end with the latest."""

    def __init__(self, task: Task, settings: Settings, must_reach: int) -> None:
        """A replay must get to the evaluation `must_reach`, however long it takes this time."""
        self.task, self._settings, self._must_reach = task, settings, must_reach
        self.yields = deque([_NOTHING_YET])
        self.end: int | None = None
        """The number of evaluations, once the code has ended or failed."""
        self.error: Exception | None = None
        self.journal: Journal | None = None
        """The journal that notes each change of the population. Set it before any `record`."""
        self.wanted = range(0)
        """The yields at these evaluations are to be recorded, even if most others are skipped."""
        self._span = min(_MOST_KEPT_EVALUATIONS, _KEPT_BYTES // (task.size // 8 + 1))
        self.thread = threading.current_thread()
        """The thread in which the code runs."""
        self._last_seen = self._silent_polls = 0

    @property
    def evaluations(self) -> int:
        """The evaluations that the code has made, be they settled or not."""
        return self.task.evaluations

    @property
    def has_yielded(self) -> bool:
        return bool(self.yields[-1].population)

    @abstractmethod
    def clock(self) -> float:
        """The seconds that the code has run for. Ask only during `record`."""

    @abstractmethod
    def line_of(self, abandoned: BaseException) -> tuple[str, int]:
        """The file and the line at which the user's code was abandoned."""

    @abstractmethod
    def record(self, until: int, deadline: float, corners: Corners | None) -> None:
        """Run the code until evaluation `until` is settled, or the clock passes the deadline.

        With `corners`, return at each change that `Search.stop_at` would stop at.
        """

    @abstractmethod
    def births(self, member: Member) -> Iterator[Birth]:
        """The births of the member and its ancestors, newest first, if the task traced them."""

    @property
    def known_until(self) -> int:
        """The last evaluation whose population is settled; two yields may have one count."""
        return self.yields[-1].evaluations - 1 if self.end is None else self.end

    def place_of(self, evaluations: int) -> int:
        """The index of the last yield within that many evaluations; −1 if it is no longer kept."""
        return bisect.bisect_right(self.yields, evaluations, key=_evaluations) - 1

    @property
    def hangs(self) -> bool:
        patience = _HANG_SECONDS if self.has_yielded else _FIRST_HANG_SECONDS
        is_silent = self._silent_polls * POLL_SECONDS >= patience
        return is_silent and self.evaluations == self._last_seen

    def is_overdue(self) -> bool:
        """Whether the code hangs and the run's time is up. An `Escape` asks at each poll."""
        evaluations, limit = self.evaluations, self._settings.seconds
        self._silent_polls = self._silent_polls + 1 if evaluations == self._last_seen else 0
        self._last_seen = evaluations
        if limit is None or not self.hangs or evaluations < self._must_reach:
            return False
        return self.clock() >= limit

    def end_hanging(self) -> None:
        """Let the last yield stand, and count the time since then as spent."""
        self.yields[-1], self.end = self.yields[-1]._replace(seconds=self.clock()), self.evaluations

    def differs(self, evaluations: int) -> ReplayDiffers:
        return ReplayDiffers(self._settings.algorithm, evaluations, self.task.has_read_budget)

    def _append(self, latest: Yield) -> None:
        """A yield that follows no evaluation takes the place of the one before."""
        yields = self.yields
        if yields and yields[-1].evaluations == latest.evaluations:
            latest = latest._replace(evaluated=yields.pop().evaluated)
        yields.append(latest)
        if (
            len(yields) > _FEWEST_KEPT_YIELDS
            and yields[1].evaluations < latest.evaluations - self._span
        ):
            yields.popleft()

    def _is_late(self, evaluations: int, seconds: float) -> bool:
        """Whether code that does not yield has overrun the run's time so far that it is ended."""
        limit = self._settings.seconds
        return limit is not None and seconds > 2 * limit and evaluations > self._must_reach


def members_of(population: Sequence[Member], elements: int) -> Members:
    sums = [member.sums for member in population]
    bits = np.array([member.bits for member in population], np.int64)
    return Members(
        means=np.array([each[0] for each in sums], np.int64),
        variances=np.array([each[1] for each in sums], np.int64),
        violations=np.array([each[4] for each in sums], np.float64),
        sizes=np.array([each[2] for each in sums], np.int64),
        bits=bits.reshape(len(sums), words_for(elements)),
    )

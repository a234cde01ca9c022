"""How long a batch will still take: the search time that is left, over the pace so far.

The pace is in seconds of search for each second on the clock. It therefore accounts for the number
of workers, and for all that a run costs besides its search.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..store.cell import Cell, Job
from ..store.presence import ProcessStatus, Progress

_LEAST_WINDOW_SECONDS = 2.0
_MOST_WINDOW_SECONDS = 300.0


class Forecast:
    def __init__(self, missing: Iterable[Job], earlier: Iterable[tuple[Cell, float]]) -> None:
        """`earlier` has the seconds of each run that is already done."""
        self.progress: dict[Job, Progress] = {}
        self.share = 0.0
        """The share that is done of the work left at the start, as of the last `update`."""
        self.seconds_left: float | None = None
        self._missing = Counter(job.cell for job in missing)
        self._finished: Counter[Cell] = Counter()
        self._finished_seconds: dict[Cell, float] = defaultdict(float)
        for cell, seconds in earlier:
            self._count(cell, seconds)
        self._searched = 0.0
        self._history: deque[tuple[float, float]] = deque()
        """Pairs of a time on the clock and the seconds searched by then."""

    def advance(self, job: Job, progress: Progress, *, is_resumed: bool) -> None:
        if before := self.progress.get(job):
            self._searched += max(progress.seconds - before.seconds, 0)
        elif not is_resumed:
            self._searched += progress.seconds
        self.progress[job] = progress

    def end(self, job: Job, *, is_measured: bool) -> None:
        """A run that failed, or that another process did, says nothing of how long runs take."""
        self._missing[job.cell] -= 1
        if (last := self.progress.pop(job, None)) and is_measured:
            self._count(job.cell, last.seconds)

    def update(self, now: float) -> None:
        expected = self._expected_seconds()
        waiting = self._missing - Counter(job.cell for job in self.progress)
        rests = [self._rest(job.cell, one, expected) for job, one in self.progress.items()]
        rest = sum(rests) + sum(expected[cell] * count for cell, count in waiting.items())
        self.share = self._searched / (self._searched + rest) if self._searched else 0.0
        # From the first progress on, since starting and compiling happen only once.
        if self._searched:
            self._history.append((now, self._searched))
        while len(self._history) > 2 and now - self._history[1][0] > _MOST_WINDOW_SECONDS:
            self._history.popleft()
        then, searched_then = self._history[0] if self._history else (now, 0.0)
        if now - then >= _LEAST_WINDOW_SECONDS and self._searched > searched_then:
            pace = (self._searched - searched_then) / (now - then)
            # However many workers there are, only one can work on the longest run.
            self.seconds_left = max([rest / pace, *rests, *(expected[cell] for cell in waiting)])

    def _count(self, cell: Cell, seconds: float) -> None:
        self._finished[cell] += 1
        self._finished_seconds[cell] += seconds

    def _rest(self, cell: Cell, progress: Progress, expected: dict[Cell, float]) -> float:
        """The seconds that a run under way still needs."""
        if not progress.share:
            return expected[cell]
        to_budget = max(progress.seconds / progress.share - progress.seconds, 0)
        return min(to_budget, expected[cell]) if cell.has_goal else to_budget

    def _expected_seconds(self) -> dict[Cell, float]:
        """The seconds of a run of each cell: as measured, or as its algorithm took elsewhere."""
        known = {job.cell: p.seconds / p.share for job, p in self.progress.items() if p.share}
        known |= {cell: self._finished_seconds[cell] / n for cell, n in self._finished.items()}
        seconds: dict[str, float] = defaultdict(float)
        efforts: dict[str, float] = defaultdict(float)
        for cell, measured in known.items():
            seconds[cell.algorithm] += measured
            efforts[cell.algorithm] += cell.effort
        factors = {name: seconds[name] / effort for name, effort in efforts.items() if effort}
        return {
            cell: known.get(cell, cell.effort * factors.get(cell.algorithm, 1))
            for cell in self._missing
        }


@dataclass
class Tally:
    """A batch's count of its runs, with the forecast for those that are left."""

    total: int
    earlier: int
    """Runs that the folder had at the start."""
    forecast: Forecast
    done: int = 0
    failures: dict[Job, str] = field(default_factory=dict)
    tracebacks: dict[Job, str] = field(default_factory=dict)
    """The tracebacks of the failures that are mistakes in a user's own algorithm."""

    @property
    def left(self) -> int:
        return self.total - self.earlier - self.done - len(self.failures)

    @property
    def status(self) -> ProcessStatus:
        return ProcessStatus(self.forecast.progress, self.left, self.forecast.seconds_left)

    def failure_record(self, job: Job) -> dict[str, str]:
        details = {"traceback": self.tracebacks[job]} if job in self.tracebacks else {}
        return {"error": self.failures[job], **details}

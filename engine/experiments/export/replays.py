"""The improvements of many runs: as their results keep them, or else from a replay."""

import itertools
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, NamedTuple

from ....instances import InputError
from ....instances.base.errors import counted
from ....instances.base.spelling import as_flag, spelt
from ..processes.pool import LocalPool
from ..store.improvements import Improvements, improvements_among
from ..store.results import Details, Result
from .tidy import RawRun

if TYPE_CHECKING:
    from ...runs.run import Run

ROUNDED = "the evaluations of improvements are rounded up, by as much as 14 %"
# Below this, starting workers takes longer than replaying does.
_SECONDS_WORTH_WORKERS = 3
_RUNS_AHEAD_PER_JOB = 4

Changes = list[tuple[int, float]]
"""Evaluations and the best value of one score: at the start, and at each change."""


class Course(NamedTuple):
    """How one run went."""

    run: RawRun
    details: Details
    improvements: list[Improvements]
    is_exact: bool
    """False where the improvements are those that the samples of the trace show."""


class Replayer:
    def __init__(self, jobs: int, show: Callable[[float, str], None]) -> None:
        """`show` is a callback for the progress of long replays: a share, and some words."""
        self._jobs, self._show = jobs, show
        self._obstacles: Counter[str] = Counter()

    @property
    def notes(self) -> list[str]:
        """Why runs could not be replayed so far."""
        return [
            f"{counted(count, 'run')} could not be replayed ({cause}), so {ROUNDED}"
            for cause, count in self._obstacles.items()
        ]

    def courses(self, runs: Sequence[RawRun]) -> Generator[Course, None, None]:
        """The course of each run, in order."""
        is_long = sum(run.result.seconds for run in runs) > _SECONDS_WORTH_WORKERS
        has_workers = is_long and self._jobs > 1 and len(runs) > 1
        pool, waiting = LocalPool(self._jobs), iter(runs)
        ahead: deque[tuple[Details, Future[Any] | None]] = deque()
        try:
            for number, run in enumerate(runs, 1):
                room = _RUNS_AHEAD_PER_JOB * self._jobs - len(ahead)
                for later in itertools.islice(waiting, room):
                    details, call = later.details(), (replayed_changes, later.start, later.result)
                    is_sent = has_workers and details.improvements is None
                    ahead.append((details, pool.submit(*call) if is_sent else None))
                details, future = ahead.popleft()
                if details.improvements is not None:
                    yield Course(run, details, details.improvements, True)
                    continue
                if is_long:
                    self._show(number / len(runs), f"{number:,} of {counted(len(runs), 'run')}")
                yield self._replayed(run, details, future)
        finally:
            pool.shutdown(cancel_futures=True)

    def _replayed(self, run: RawRun, details: Details, future: Future[Any] | None) -> Course:
        try:
            changes = future.result() if future else replayed_changes(run.start, run.result)
        except RuntimeError as error:
            changes = str(error)
        if is_sampled := isinstance(changes, str):
            self._obstacles[changes] += 1
            levels = range(len(run.result.costs))
            changes = [[(s.evaluations, s.costs[level]) for s in details.trace] for level in levels]
        found = [
            improvements_among([at for at, _ in rows], [value for _, value in rows], sense, final)
            for rows, sense, final in zip(changes, run.cell.senses, run.result.costs, strict=True)
        ]
        return Course(run, details, found, not is_sampled)


def replayed_changes(start: Callable[[], "Run"], result: Result) -> list[Changes] | str:
    """The changes of each score; or else why the run cannot be replayed."""
    from ...user_code.mistakes import users_traceback

    try:
        with spelt(as_flag):
            return _changes(start(), result)
    except Exception as error:
        if users_traceback(error):
            return f"a replay ends in {type(error).__name__}: {error}"
        if isinstance(error, InputError):
            return str(error)
        raise


def _changes(run: "Run", result: Result) -> list[Changes]:
    from ...runs.debugging.finding import changes_of_best

    run.require_code()
    changes = changes_of_best(run)
    if [best and best.cost for best in run.snapshot.best_solutions] != result.costs:
        raise InputError("a replay ends on other costs than the run did")
    return changes

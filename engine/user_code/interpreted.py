"""A recording of a generator that runs as Python. Each yield is checked against the first run."""

import math
import operator
import threading
import time
import traceback
from array import array
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from ...instances import Instance
from ..search.core.constraint import Constraint
from ..search.protocol import Birth
from ..search.settings import MOST_EVALUATIONS, Settings
from .member import Member
from .mistakes import blamed_on_user
from .neighbours import folder_of, own_neighbours
from .recording import IDLE, MOST_IDLE_YIELDS, Corners, Recording, ReplayDiffers, Yield
from .task import Task

_CLOCK_EVERY = 256


class _BudgetSpent(BaseException):
    """Ends a user's code at the evaluation that the budget does not allow."""


class InterpretedRecording(Recording):
    """`signatures` has a short digest for each yield. Every execution of a run shares it."""

    def __init__(
        self,
        search: Callable[..., Any],
        instance: Instance,
        settings: Settings,
        constraint: Constraint,
        must_reach: int,
        signatures: "array[int]",
    ) -> None:
        super().__init__(
            Task(instance, settings, constraint, self._may_go_on), settings, must_reach
        )
        self._signatures, self._folder = signatures, folder_of(search)
        self._populations = _started(search, self.task)
        self._count = self._idle = self._digest = 0
        self._resumed_at = math.inf

    def record(self, until: int, deadline: float, corners: Corners | None) -> None:
        yields, self.thread = self.yields, threading.current_thread()
        try:
            with own_neighbours(self._folder), blamed_on_user():
                while yields[-1].evaluations <= until:
                    self._resumed_at = time.perf_counter()
                    before = yields[-1].population
                    self._note(next(self._populations))
                    if self._resumed_at >= deadline or (
                        corners is not None and yields[-1].population is not before
                    ):
                        break
        except (StopIteration, _BudgetSpent):
            self.end = self.task.evaluations
        except Exception as error:
            if isinstance(error, ReplayDiffers):
                raise self.differs(self.task.evaluations) from None
            self.end, self.error = self.task.evaluations, error
        if self.end is not None and self._count < len(self._signatures) and not self.error:
            raise self.differs(self.end)

    def clock(self) -> float:
        return self.yields[-1].seconds + time.perf_counter() - self._resumed_at

    def line_of(self, abandoned: BaseException) -> tuple[str, int]:
        frames = traceback.extract_tb(abandoned.__traceback__)
        own = [
            each for each in frames if str(Path(each.filename).absolute().parent) == self._folder
        ]
        frame = (own or frames)[-1]
        return frame.filename, frame.lineno or 0

    def births(self, member: Member) -> Iterator[Birth]:
        line = member.line
        while line is not None:
            birth, line = line
            yield birth

    def _note(self, given: Any) -> None:
        task, last = self.task, self.yields[-1]
        population = (given,) if type(given) is Member else _as_tuple(given)
        if len(population) == len(last.population) > 0 and all(
            map(operator.is_, population, last.population)
        ):
            population = last.population
        else:
            _check_members(population, task)
            self._digest = sum(member.sums[3] for member in population)
        evaluated, self._idle = tuple(task.latest), 0 if task.latest else self._idle + 1
        task.latest.clear()
        if self._idle > MOST_IDLE_YIELDS:
            raise ValueError(IDLE)
        signature = task.signature ^ self._digest % 2**61
        self._check(signature & 0xFFFF)
        peak, seconds = max(last.peak, len(population)), self.clock()
        shown = task.window, task.recorded
        self._append(
            Yield(task.evaluations, population, evaluated, peak, signature, seconds, *shown)
        )
        if population is not last.population and self.journal is not None:
            self.journal.note_size(task.evaluations, len(population))
            known = set(last.population)
            for member in population:
                if member.violation == 0 and member not in known:
                    self.journal.note(task.evaluations, member.sums[:2], member.bits)

    def _check(self, signature: int) -> None:
        if self._count == len(self._signatures):
            self._signatures.append(signature)
        elif self._signatures[self._count] != signature:
            raise self.differs(self.task.evaluations)
        self._count += 1

    def _may_go_on(self, evaluations: int) -> int:
        budget, seconds = self._settings.evaluations, self.clock()
        if self._is_late(evaluations, seconds) or (budget is not None and evaluations >= budget):
            raise _BudgetSpent
        return min(evaluations + _CLOCK_EVERY, budget or MOST_EVALUATIONS)


def _started(search: Callable[..., Any], task: Task) -> Iterator[Any]:
    populations = search(task, task.rng)
    if not isinstance(populations, Iterator):
        raise TypeError(
            "an algorithm is a generator: it must yield its population, as in `yield [best]`"
        )
    yield from populations


def _as_tuple(given: Any) -> tuple[Any, ...]:
    return tuple(given) if isinstance(given, Iterable) else (given,)


def _check_members(population: tuple[Any, ...], task: Task) -> None:
    for member in population or [None]:
        if type(member) is not Member or not member.is_in(task.units):
            what = f"{member!r} among them" if population else "an empty one"
            raise TypeError(
                "a population is a list of members from task.evaluate or task.flip; the "
                f"algorithm yielded {what}"
            )

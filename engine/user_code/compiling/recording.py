"""A recording of a compiled algorithm. Only the yields near where it pauses reach Python."""

import math
import struct
import time
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....instances import Instance
from ...search.core.arrays import Integers
from ...search.core.constraint import Constraint
from ...search.protocol import Birth
from ...search.settings import MOST_EVALUATIONS, Settings
from ..decorator import Marked, arguments_of
from ..member import Member
from ..mistakes import blame_line
from ..recording import Corners, Recording, Yield
from ..task import MOST_REMEMBERED, Task
from . import yielding
from .execution import Execution
from .interface import shared
from .machine import BIRTH_FIELDS, ROW
from .program import Executable, program_of

_YIELDS_AT_A_PAUSE = 3
"""A pause needs the yield on show, the one before to explain it, and the next to settle it."""


def compile_marked(
    marked: Marked, has_budget: bool = True, objectives: int = 2
) -> tuple[Executable, tuple[Any, ...]]:
    """The program, and the values of its parameters after `task` and `rng`."""
    options = tuple(arguments_of(marked).values())
    for function in (yielding.find_births, yielding.describe, yielding.release_all):
        shared(function)
    return program_of(marked, options, has_budget, objectives), options


class CompiledRecording(Recording):
    """Compiled code can draw only from `rng`, so its replays need no check yield by yield."""

    def __init__(
        self,
        marked: Marked,
        instance: Instance,
        settings: Settings,
        constraint: Constraint,
        must_reach: int,
    ) -> None:
        super().__init__(Task(instance, settings, constraint, int), settings, must_reach)
        has_budget = settings.evaluations is not None
        self._program, options = compile_marked(marked, has_budget, self.task.units.objectives)
        self.key = self._program.key
        self._execution = Execution(self._program, options, self.task, constraint)
        self._state, self.thread = self._execution.state, self._execution.thread
        weakref.finalize(self, self._execution.close)
        self._by_birth: dict[int, Member] = {}
        """Python's copies of the latest yield's members, by the evaluation that made them."""
        self._shown: list[int] = []
        self._changes = self._until = 0
        self._seconds = self._resumed_at = self._deadline = 0.0
        self._is_unsettled = False
        """Whether the population has changed, and no yield at a later evaluation has followed."""

    def record(self, until: int, deadline: float, corners: Corners | None) -> None:
        if self.end is not None or self.yields[-1].evaluations > until:
            return
        execution, state = self._execution, self._state
        execution.follow(self.journal)
        state["is_armed"], state["corner_count"] = corners is not None, len(corners or ())
        execution.give("corners", np.array(corners or [(0, 0)], np.int64).T.copy())
        state["traces_ancestry"] = self.task.traces_ancestry
        self._until, self._deadline, self._resumed_at = until, deadline, time.perf_counter()
        self._ask_for_yields()
        seen = self.evaluations
        try:
            execution.resume(self._note)
            while not execution.has_paused(self._patience()):
                if time.perf_counter() >= deadline:
                    state["report_from"] = state["keep_from"] = 0
                # Code that evaluates nothing is left to `is_overdue`, which tells where it hangs.
                before, seen = seen, self.evaluations
                if seen > before and self._is_late(seen, self.clock()):
                    state["is_ending"] = True
        except BaseException:
            execution.close()
            raise
        self._seconds = self.clock() if execution.has_ended else self.yields[-1].seconds
        self.task.has_read_budget = bool(state["has_read_budget"])
        if execution.has_ended:
            self.end = int(state["evaluations"])
            if (error := execution.error) is not None:
                if not isinstance(error, Exception):
                    raise error
                self.error = blame_line(error, *self._program.places[state["place"]])

    def births(self, member: Member) -> Iterator[Birth]:
        """An ancestor is logged before its offspring, so one pass backwards finds them all."""
        self._execution.take_births()
        log, wanted = self._execution.births, member.line
        stop = len(log)
        while wanted and stop:
            born, parent, mean, variance, violation, count = log[stop - BIRTH_FIELDS : stop]
            stop -= BIRTH_FIELDS + count
            if born == wanted:
                flips, wanted = log[stop : stop + count], parent
                added = tuple(sorted(each for each in flips if each >= 0))
                removed = tuple(sorted(~each for each in flips if each < 0))
                (violation,) = struct.unpack("d", struct.pack("q", violation))
                yield Birth(born, added, removed, mean, variance, violation)

    @property
    def evaluations(self) -> int:
        return int(self._state["evaluations"])

    @property
    def has_yielded(self) -> bool:
        return bool(self._state["yields"])

    def clock(self) -> float:
        return self._seconds + time.perf_counter() - self._resumed_at

    def line_of(self, abandoned: BaseException) -> tuple[str, int]:
        return self._program.places[self._state["place"]][:2]

    def _patience(self) -> float:
        left = self._deadline - time.perf_counter()
        return left if left > 0 else math.inf

    def _ask_for_yields(self) -> None:
        state, until = self._state, min(self._until, int(self._state["budget"]))
        first = until - _YIELDS_AT_A_PAUSE * max(int(state["longest_gap"]), 1)
        if state["evaluations"] < self.wanted.stop:
            first = min(first, self.wanted.start)
        if state["is_armed"] and self._is_unsettled:
            first = 0  # The search stops at that change once the next yield has settled it.
        if time.perf_counter() >= self._deadline:
            first = 0
        state["report_from"] = min(max(first, 0), MOST_EVALUATIONS)
        state["keep_from"] = 0 if state["is_armed"] else state["report_from"]

    def _note(self) -> bool:
        """Record a yield, in the algorithm's thread. Returns whether the algorithm is to pause."""
        state, execution, last = self._state, self._execution, self.yields[-1]
        evaluations, population = int(state["yielded_at"]), last.population
        if state["yields"] > state["reported_yields"] + 1:
            self.yields.clear()
        state["reported_yields"] = state["yields"]
        kept = int(state["kept"]) if evaluations == state["evaluations"] else 0
        latest = execution.array_of("latest")[: min(kept, MOST_REMEMBERED)]
        known = self._by_birth
        births = self._copy(np.roll(latest, -kept) if kept > MOST_REMEMBERED else latest)
        evaluated = tuple(map(known.__getitem__, births))
        if state["changes"] != self._changes:
            self._changes = int(state["changes"])
            self._shown = self._copy(execution.array_of("shown")[: state["members"]])
            population = tuple(map(known.__getitem__, self._shown))
            self._by_birth = dict(zip(self._shown, population, strict=True))
        elif len(known) > len(population) + 4 * MOST_REMEMBERED:
            self._by_birth = dict(zip(self._shown, population, strict=True))
        settles = self._is_unsettled and evaluations > last.evaluations
        if settles or population is not last.population:
            self._is_unsettled = population is not last.population
        least, most = state["yield_window"].tolist()
        window = None if math.isnan(least) else (least, most)
        peak, signature = int(state["peak"]), int(state["yield_signature"])
        values = state["yield_values"][: state["yield_names"]].tolist()
        shown = window, dict(zip(self.task.recorded, values, strict=False))
        self._append(
            Yield(evaluations, population, evaluated, peak, signature, self.clock(), *shown)
        )
        self._ask_for_yields()
        is_late = time.perf_counter() >= self._deadline and len(self.yields) >= _YIELDS_AT_A_PAUSE
        is_due = evaluations > self._until or (state["is_armed"] and settles)
        return len(self.yields) > 1 and bool(is_due or is_late)

    def _copy(self, addresses: Integers) -> list[int]:
        """Make sure that Python has these members. Returns the evaluations that made them."""
        found = np.empty(len(addresses), np.int64)
        shared(yielding.find_births)(addresses, found)
        births = found.tolist()
        if new := [place for place, born in enumerate(births) if born not in self._by_birth]:
            rows: Any = np.empty(len(new), ROW)
            genomes = np.empty((len(new), self._state["genome_words"]), np.int64)
            shared(yielding.describe)(addresses[new], rows, genomes)
            for place, row, genome in zip(new, rows.tolist(), genomes, strict=True):
                parent_key = None if row[-1] < 0 else row[-1]
                member = Member(self.task.units, row[:-1], genome.copy(), None, parent_key)
                self._by_birth[births[place]], member.line = member, births[place]
        return births

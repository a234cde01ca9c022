"""A compiled algorithm under way. It has a thread of its own, which waits while it is not wanted.

So a `yield` costs no more than a call, and whoever waits for the algorithm stays in Python, where
Ctrl-C works.
"""

import ctypes
import math
import threading
from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...search.compiler.intrinsics import bind, words_at
from ...search.compiler.kernels import Kernel, subroutine
from ...search.core.arrays import Integers, Record, unpack
from ...search.core.constraint import Constraint
from ...search.core.journal import JournalArrays, is_full, note_member, note_size
from ...search.journal import Journal
from ...search.settings import MOST_EVALUATIONS
from ..flipping import BOUND_WORDS
from ..member import scale_of
from ..task import MOST_REMEMBERED, Task
from . import yielding
from .interface import shared
from .machine import BIRTH_FIELDS, QUESTIONS, REPORT, STATE, Aborted, new_entry, set_state
from .members import MOST_PENDING
from .program import Executable

_MOST_DIFFERENCES = 256
"""Beyond this many flips, `task.evaluate` is faster from scratch in Python."""
_GRACE_SECONDS = 0.02
"""How long code that has been told to end may take to come to its next yield."""
_Question = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)


class Execution:
    """The thread of a compiled algorithm, and the answers to what it asks of Python.

    It holds no reference to its owner while it waits, so an owner that is dropped can end it.
    """

    def __init__(
        self, program: Executable, options: tuple[Any, ...], task: Task, constraint: Constraint
    ) -> None:
        self._task, self._constraint = task, constraint
        self._start = program.entry, options
        self._memory = np.zeros(1, STATE)
        self.state: Any = self._memory[0]
        self._arrays: dict[int, Any] = {}
        """The arrays that the state points to, by address."""
        self.births = array("q")
        self.error: BaseException | None = None
        self.has_ended = False
        self._journal: Journal | None = None
        self._entry, self._bound_journal = new_entry(), np.zeros(BOUND_WORDS, np.int64)
        self._listener: Callable[[], bool] | None = None
        self._may_run, self._has_paused = threading.Semaphore(0), threading.Event()
        self.thread = threading.Thread(target=self._work, name="compiled algorithm", daemon=True)
        self._describe_task()

    def give(self, field: str, values: Any) -> None:
        """Point this field of the state to an array."""
        self._arrays.pop(int(self.state[field]), None)
        self.state[field] = values.ctypes.data
        self._arrays[values.ctypes.data] = values

    def array_of(self, field: str) -> Integers:
        return self._arrays[int(self.state[field])]

    def follow(self, journal: "Journal | None") -> None:
        self._journal, self._entry["words"] = journal, self.state["words"]
        if journal is not None:
            journal.make_room()
            self._noting = _Noting(journal.arrays, self._entry)
            _bind_journal(self._noting, self._bound_journal)
            self.state["entry"] = self._entry.base.ctypes.data
            self.state["journal"] = self._bound_journal.ctypes.data

    def resume(self, listener: Callable[[], bool]) -> None:
        """Run on. The listener is called at each reported yield, and says whether to pause."""
        self._listener = listener
        self._has_paused.clear()
        if self.thread.ident is None:
            self.thread.start()
        else:
            self._may_run.release()

    def has_paused(self, seconds: float) -> bool:
        """Wait so long for a pause, or for the end."""
        was_ending = bool(self.state["is_ending"])
        has_paused = self._has_paused.wait(min(seconds, _GRACE_SECONDS))
        self.state["must_abort"] |= was_ending and seconds >= _GRACE_SECONDS
        return has_paused

    def close(self) -> None:
        self.state["is_ending"] = True
        self._may_run.release()
        if self.thread.is_alive() and self.thread is not threading.current_thread():
            self.thread.join(_GRACE_SECONDS)
            self.state["must_abort"] = True
            self.thread.join(1)

    def take_births(self) -> None:
        self.births.frombytes(self.array_of("births")[: self.state["birth_words"]].tobytes())
        self.state["birth_words"] = 0

    def _describe_task(self) -> None:
        task, state, costs = self._task, self.state, self._task.units.cost_model
        words = task.units.words
        state["size"], state["words"] = task.size, words
        state["genome_words"] = words + costs.loadings.shape[1]
        state["budget"], task.has_read_budget = min(task.budget, MOST_EVALUATIONS), False
        for name, column in (("mean", costs.means), ("variance", costs.variances)):
            for part, value in zip(("times", "over", "power"), scale_of(column), strict=True):
                state[f"{name}_{part}"] = value
        for name in ("means", "variances", "betas"):
            self.give(name, np.array(getattr(task, name), np.float64))
        state["beta_count"], state["window"] = len(task.betas), math.nan
        # A constraint that is a function would be called once for every few flips.
        state["most_differences"] = 0 if task.instance.constraint else _MOST_DIFFERENCES
        state["birth_room"] = task.size + BIRTH_FIELDS + 2**14
        lengths = {
            "flips": task.size + MOST_PENDING,
            "pending": MOST_PENDING,
            "marks": words,
            "latest": MOST_REMEMBERED,
            "births": state["birth_room"],
            "shown": 1,
            "incoming": 1,
        }
        for name, length in lengths.items():
            self.give(name, np.zeros(length, np.int64))
        generator = task.rng.bit_generator.ctypes
        state["generator"] = generator.state_address
        for name in ("next_double", "next_uint32", "next_uint64"):
            state[name] = ctypes.cast(getattr(generator, name), ctypes.c_void_p).value
        state["flipper"] = task.flipper.address()
        state["request"] = task.flipper.request.base.ctypes.data

    def _work(self) -> None:
        (entry, options), state, ask = self._start, self.state, _Question(self._answer)
        state["ask"] = ctypes.cast(ask, ctypes.c_void_p).value
        set_state(self._memory.ctypes.data)
        try:
            entry(self._task.rng, *options)
        except Aborted:
            pass
        except BaseException as error:
            # Past its budget the code is given made-up members, so what fails there is no fault.
            self.error = None if state["is_ending"] else error
        state["is_ending"] = self.has_ended = True
        if state["reported_yields"] < state["yields"]:
            self._answer(REPORT)
        shared(yielding.release_all)()
        self._listener = None
        self._has_paused.set()

    def _answer(self, question: int) -> int:
        """Serve a question of the compiled code. Returns whether that code must be aborted."""
        try:
            getattr(self, QUESTIONS[question])()
        except BaseException as error:
            self.error = self.error or error
            return True
        return False

    def report(self) -> None:
        if self._listener is not None and self._listener() and not self.state["is_ending"]:
            self._listener = None
            self._has_paused.set()
            self._may_run.acquire()

    def grow(self) -> None:
        self.state["room"] = room = 2 * self.state["wanted_room"]
        for name in ("shown", "incoming"):
            self.give(name, np.resize(self.array_of(name), room))

    def find_k(self) -> None:
        levels = (float(self.state[name]) for name in ("alpha", "beta"))
        self.state["k"] = self._task.units.k(*(None if each == -1 else each for each in levels))

    def evaluate(self) -> None:
        request, words = self._task.flipper.request, int(self.state["genome_words"])
        genome = np.ctypeslib.as_array((ctypes.c_int64 * words).from_address(int(request.genome)))
        sums, genome[:] = self._task.from_scratch(unpack(genome, self._task.size))
        for name, value in zip(("mean", "variance", "size", "key", "violation"), sums, strict=True):
            request[name] = value

    def record(self) -> None:
        letters = self.state["name_letters"][: self.state["name_length"]]
        self._task.record("".join(map(chr, letters)), float(self.state["value"]))

    def check_constraint(self) -> None:
        self._constraint.check()

    def make_journal_room(self) -> None:
        self.follow(self._journal)


class _Noting(NamedTuple):
    """The argument of the journal's step, which compiled algorithms call by its address."""

    journal: JournalArrays
    entry: Record


@Kernel
def _bind_journal(noting: _Noting, bound: Integers) -> bool:
    return bind(_note, noting, bound)


@subroutine
def _note(noting: _Noting) -> None:
    entry = noting.entry
    if entry.members:
        note_size(noting.journal, entry.evaluation, entry.members)
    else:
        bits = words_at(entry.genome, entry.words)
        note_member(noting.journal, 0, entry.evaluation, (entry.mean, entry.variance), bits)
    entry.is_full = is_full(noting.journal)

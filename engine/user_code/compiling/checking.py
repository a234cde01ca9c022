"""Runs a compiled algorithm beside its Python function, and finds where the two first part.

Each of the two executions becomes a stream of events, and the streams are compared. The verdict is
kept beside the machine code, so an algorithm is checked once after each edit.
"""

import contextlib
import copy
import functools
import itertools
import math
import re
import sys
import threading
from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ....instances import Instance
from ....instances.model.function import FunctionError
from ...search.compiler.cache import note_on, set_note
from ...search.core.constraint import Constraint
from ...search.settings import MOST_EVALUATIONS, Settings
from ..decorator import Marked
from ..interpreted import InterpretedRecording
from ..mistakes import POLL_SECONDS, Abandoned, Escape
from ..recording import Recording
from .recording import CompiledRecording, arguments_of

CHECKED_EVALUATIONS, _CHECK_SECONDS, _GRACE_SECONDS = 3000, 1.0, 0.3
_SLICE = 128
_MOST_SHOWN = 60
_AGREES = "agrees"
_PRINTS, _YIELDS, _RECORDS, _ENDS = range(4)
_BAD_FUNCTION = _ENDS, FunctionError.__name__
_NUMPY_SPELLING = re.compile(r"\bnp\.(\w+\()?|_\b")
_WORD = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d{1,3})?)|(-?\w+)")
_one_at_a_time = threading.RLock()


class _Event(NamedTuple):
    evaluation: int
    kind: int
    value: Any
    """What the two executions must agree on."""
    detail: Any = None
    """The text that is printed, or the members that were evaluated before a yield."""

    def words(self) -> str:
        if self.kind == _PRINTS:
            text = " ".join(self.detail.split())
            return f"prints {text[:_MOST_SHOWN]!r}" + "…" * (len(text) > _MOST_SHOWN)
        if self.kind == _YIELDS:
            return f"yields a population of {len(self.value[0]):,}"
        if self.kind == _RECORDS:
            return "records " + ", ".join(f"{name} = {v!r}" for name, v in self.value.items())
        return f"raises {self.value}" if self.value else "ends"


class _Unlike(NamedTuple):
    evaluation: int
    is_one_solution: bool


class Comparison:
    """One run of an algorithm, both as machine code and as Python."""

    def __init__(
        self,
        marked: Marked,
        key: str,
        instance: Instance,
        settings: Settings,
        constraint: Constraint,
    ) -> None:
        """`key` is the name of the machine code in the cache."""
        self._marked, self._instance, self._constraint = marked, instance, constraint
        self._key, self._settings = key, settings
        self.agreed_until = -1
        """The last evaluation up to which the two are known to agree."""

    def verdict(self) -> str | None:
        """Where this machine code is known to differ from Python. Its first use finds out."""
        if note_on(self._key) is None:
            # The verdict also serves later runs, which may be longer.
            budget, polls = self._settings.evaluations, itertools.count(1)
            longer = replace(
                self._settings, evaluations=budget and max(budget, CHECKED_EVALUATIONS)
            )
            Comparison(self._marked, self._key, self._instance, longer, self._constraint).compare(
                CHECKED_EVALUATIONS, lambda _: next(polls) * POLL_SECONDS < _CHECK_SECONDS
            )
        return None if (note := note_on(self._key)) == _AGREES else note

    def compare(self, evaluations: int, may_go_on: Callable[[int], bool]) -> str | None:
        """The first difference within so many evaluations, in words.

        `may_go_on` is a callback. It gets the evaluations so far, from another thread.
        """
        escape, late_polls, difference = Escape(), 0, None

        def is_overdue() -> bool:
            nonlocal late_polls
            late_polls += late_polls > 0 or not may_go_on(max(self.agreed_until, 0))
            return late_polls * POLL_SECONDS > _GRACE_SECONDS

        with _one_at_a_time, _Printed() as printed, np.errstate(all="ignore"):
            streams = [_events(each, printed, evaluations) for each in self._recordings()]
            try:
                with escape.watched(is_overdue):
                    for ours, pythons in itertools.zip_longest(*streams):
                        unlike = _first_unlike(ours, pythons)
                        if unlike and unlike.is_one_solution:
                            return None  # The instance gives one solution two values.
                        if any(each and each[1:3] == _BAD_FUNCTION for each in (ours, pythons)):
                            return None  # That says nothing of the algorithm.
                        if not (ours and pythons and ours[:3] == pythons[:3]):
                            difference = self._described(ours, pythons)
                            break
                        self.agreed_until = ours.evaluation - 1
                        if late_polls:
                            break
                    else:
                        self.agreed_until = evaluations
            except Abandoned:
                escape.leave()
            if sys.stdout is not printed:
                return None
        if difference or note_on(self._key) is None:
            set_note(self._key, difference or _AGREES)
        return difference

    def _recordings(self) -> list[Recording]:
        run = self._instance, self._settings, self._constraint, MOST_EVALUATIONS
        # An algorithm may change an array that is the value of a parameter.
        ours, pythons = (copy.deepcopy(arguments_of(self._marked)) for _ in range(2))
        function = functools.partial(self._marked.function, **pythons)
        return [
            CompiledRecording(self._marked._replace(keywords=ours), *run),
            InterpretedRecording(function, *run, array("H")),
        ]

    def _described(self, *events: _Event | None) -> str:
        first = min(event[:2] for event in events if event)
        ours, pythons = (
            event.words() if event and (event[:2] == first or event.kind == _ENDS) else "does not"
            for event in events
        )
        if ours == pythons:
            pythons = "another"
        how = f"the compiled code {ours}, and Python {pythons}"
        if ours == "does not":
            how = f"Python {pythons}, and the compiled code does not"
        if unlike := _first_unlike(*events):
            first, how = unlike, "the compiled code evaluates another solution than Python"
        run = f"{self._instance.name} with seed {self._settings.seed}"
        return f"at evaluation {first[0]:,}: on {run}, {how}"


def _events(recording: Recording, printed: "_Printed", last: int) -> Iterator[_Event]:
    """All that the execution does up to this evaluation, in order."""
    recording.wanted, texts = range(MOST_EVALUATIONS), dict[int, list[str]]()
    done, population, keys = -1, (), []
    while done < last and recording.end is None:
        printed.follow(recording, texts)
        # The first slices are short, so that something of a slow algorithm is compared in time.
        recording.record(min(done + min(done + 2, _SLICE), last), math.inf, None)
        known, events = min(recording.known_until, last), []
        for each in itertools.islice(recording.yields, recording.place_of(done) + 1, None):
            if each.evaluations <= known and each.population:
                if each.population is not population:
                    population, keys = each.population, [m.sums[3] for m in each.population]
                shown = keys, each.signature, each.window
                events.append(_Event(each.evaluations, _YIELDS, shown, each.evaluated))
                events += [_Event(each.evaluations, _RECORDS, each.recorded)] * bool(each.recorded)
        for at in [at for at in texts if at <= known]:
            text = "".join(texts.pop(at))
            events.append(_Event(at, _PRINTS, _meaning(text), text))
        if recording.end is not None and recording.end <= last:
            error = recording.error and type(recording.error).__name__
            events.append(_Event(recording.end, _ENDS, error))
        yield from sorted(events, key=lambda event: event[:2])
        done = known


def _first_unlike(ours: _Event | None, pythons: _Event | None) -> _Unlike | None:
    """The first evaluation before a yield of both in which they differ."""
    if not (ours and pythons and ours[:2] == pythons[:2] and ours.kind == _YIELDS):
        return None
    pairs = enumerate(zip(ours.detail, pythons.detail, strict=False), 1 - len(ours.detail))
    for back, (one, other) in pairs:
        if one.sums != other.sums:
            return _Unlike(ours.evaluation + back, np.array_equal(one.bits, other.bits))
    return None


def _meaning(text: str) -> list[Any]:
    """The words and numbers of a printed text, so that `3`, `3.0` and `np.int64(3)` are equal."""
    found = _WORD.findall(_NUMPY_SPELLING.sub("", text))
    return [Decimal(number) if number else word for number, word in found]


class _Printed:
    """Stands in for standard output. It keeps what one execution prints, and passes on the rest."""

    def __enter__(self) -> "_Printed":
        self._stream, sys.stdout = sys.stdout, self
        self._followed: tuple[Recording, dict[int, list[str]]] | None = None
        return self

    def __exit__(self, *_: object) -> None:
        self._followed = None
        if sys.stdout is self:
            sys.stdout = self._stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def follow(self, recording: Recording, texts: dict[int, list[str]]) -> None:
        """From now on, add what this execution prints to `texts`, by evaluation."""
        self._followed = recording, texts

    def write(self, text: str) -> int:
        if (followed := self._followed) and followed[0].thread is threading.current_thread():
            followed[1].setdefault(followed[0].evaluations, []).append(text)
        else:
            with contextlib.suppress(AttributeError):  # Standard output may be None.
                self._stream.write(text)
        return len(text)

"""When a run's best value improved, for each score. Conditions are looked up here.

An improvement is a feasible member with a better value than any member before it had.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .checkpoint import Members
from .compiler.kernels import Kernel
from .core import journal
from .core.arrays import Bits, Floats, Records
from .objective import Objective
from .settings import Settings

# Noting a solution's elements takes a pass over its bits, which would slow a larger run.
_MOST_FOLLOWED_ELEMENTS = 2**16
_note = Kernel(journal.note_member)


class Journal:
    """A journal covers the evaluations from `start` to `known_until`. The search fills it."""

    def __init__(
        self, objective: Objective, settings: Settings, start: int, members: Members
    ) -> None:
        """`members` is the population at `start`."""
        factors, mean_unit, variance_unit = objective.ranking()
        followed = objective.size if objective.size <= _MOST_FOLLOWED_ELEMENTS else 0
        self.arrays = journal.new_journal_arrays(factors, followed)
        header = self.arrays.header
        header["mean_unit"], header["variance_unit"] = mean_unit, variance_unit
        header["is_open"], header["subrun_per_level"] = True, settings.declared.search_per_beta
        header["level_per_axis"] = not objective.has_sums
        self.start = self.known_until = start
        self._objective, self._peak = objective, 0
        self._note: Callable[..., object] | None = None
        self._by_level: dict[int, tuple[int, Records]] = {}
        self._times: dict[int, tuple[int, NDArray[np.int64]]] = {}
        self.note_size(start, len(members))
        for member in np.flatnonzero(members.violations == 0).tolist():
            self.note(start, members.point(member), members.bits[member], subrun=member)

    def covers(self, evaluation: int) -> bool:
        return self.start <= evaluation <= self.known_until

    def extend_to(self, evaluation: int) -> None:
        """The search has noted all up to this evaluation."""
        self.known_until = max(self.known_until, evaluation)

    def note(self, evaluation: int, point: tuple[int, int], bits: Bits, subrun: int = 0) -> None:
        """Note from Python that a feasible solution has entered the population."""
        self.make_room()
        arguments = self.arrays, subrun, evaluation, point, bits.copy()
        self._note = self._note or _note.specialise(*arguments)
        self._note(*arguments)

    def note_size(self, evaluation: int, size: int) -> None:
        if size > self._peak:
            self._peak = size
            self.make_room()
            journal.note_size(self.arrays, evaluation, size)

    def make_room(self) -> None:
        """Kernels allocate nothing. Room that is never written takes no memory."""
        if journal.is_full(self.arrays):
            old, count = self.arrays.entries, int(self.arrays.header["length"])
            entries = np.empty(
                2 * (count + journal.LONGEST_TURN * (len(self.arrays.levels) + 1)), old.dtype
            )
            entries[:count] = old[:count]
            self.arrays = self.arrays._replace(entries=entries)

    def improvements(self, level: int) -> Records:
        """Each one's `evaluation`, `mean` and `variance`, in order of time."""
        read, known = self._by_level.get(level, (0, self.arrays.entries[:0].copy()))
        if read < (count := int(self.arrays.header["length"])):
            new = self.arrays.entries[read:count]
            found = new[(new["first"] <= level) & (level < new["stop"])]
            known = np.concatenate([known, found], dtype=known.dtype) if len(found) else known
            self._by_level[level] = count, known
        return known

    def values(self) -> list[tuple[NDArray[np.int64], Floats]]:
        """For each score, the evaluations and the values of its improvements, by exact points."""
        entries = self.arrays.entries[: int(self.arrays.header["length"])]
        entries = entries[entries["first"] != journal.SIZES]
        unknown: Any = dict.fromkeys(("violations", "sizes", "bits"), np.zeros(len(entries)))
        points = Members(means=entries["mean"], variances=entries["variance"], **unknown)
        places: Any = np.array(self._objective.coordinates(points), np.float64).reshape(-1, 2).T
        found = []
        for level, score in enumerate(self._objective.scores):
            own = (entries["first"] <= level) & (level < entries["stop"])
            found.append((entries["evaluation"][own], self._objective.value(places[:, own], score)))
        return found

    def improved_at(self, level: int) -> NDArray[np.int64]:
        """The evaluations of the improvements, each once."""
        evaluations = self.improvements(level)["evaluation"]
        if self._times.get(level, (-1,))[0] != len(evaluations):
            self._times[level] = len(evaluations), evaluations[np.diff(evaluations, prepend=-1) > 0]
        return self._times[level][1]

    def first_of_size(self, size: int) -> int | None:
        """When the population first had at least so many members."""
        peaks = self.improvements(journal.SIZES)
        first = peaks["mean"].searchsorted(size)
        return int(peaks["evaluation"][first]) if first < len(peaks) else None

    def first_with(self, level: int, elements: Sequence[int]) -> int | None:
        """Before this evaluation, no solution that was best or tied had any of these elements."""
        if not self.arrays.first_had.size:
            return self.start
        first = int(self.arrays.first_had[level, list(elements)].min())
        return None if first == journal.NEVER else first

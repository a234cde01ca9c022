"""The runs of a batch in the order of the screen: those that are running, then the plan's order.

A batch may have millions, so a run's entry is made only when its row is shown.
"""

import bisect
import itertools
from collections.abc import Collection, Sequence
from typing import NamedTuple, get_args

from .....engine.experiments import Entry, Job, Labels, Series, State, View
from ....output.text import algorithm_title


class Filter(NamedTuple):
    """A word that is a state asks for that state. Every other word must be in a run's names."""

    text: str = ""

    @property
    def states(self) -> set[str]:
        return set(self.text.lower().split()) & set(get_args(State))

    def admits(self, labels: Labels) -> bool:
        words = set(self.text.casefold().split()) - self.states
        names = " ".join([*labels, algorithm_title(labels.algorithm)]).casefold() if words else ""
        return all(word in names for word in words)


class _Block(NamedTuple):
    series: Series
    labels: Labels
    repetitions: Sequence[int]


class RunList:
    def __init__(self, view: View, wanted: Filter, started: Collection[Job]) -> None:
        """`started` are the runs that have told of progress. Others may still be in a queue."""
        self._view = view
        running: dict[str, set[int]] = {}
        for job in view.running:
            running.setdefault(job.cell.key, set()).add(job.repetition)
        top, rest, states = [], [], wanted.states
        for series, labels in zip(view.series, view.labels, strict=True):
            if not wanted.admits(labels):
                continue
            on_top = running.get(series.cell.key, ())
            if not states or "running" in states:
                top += [_Block(series, labels, [repetition]) for repetition in on_top]
            others: Sequence[int] = range(1, series.repetitions + 1)
            if on_top:
                others = [number for number in others if number not in on_top]
            if states:
                others = [number for number in others if series.state(number) in states]
            rest.append(_Block(series, labels, others))
        top.sort(key=lambda b: (Job(b.series.cell, *b.repetitions) not in started, b.repetitions))
        self.running = len(top)
        self._blocks = [block for block in (*top, *rest) if block.repetitions]
        sizes = (len(block.repetitions) for block in self._blocks)
        self._starts = list(itertools.accumulate(sizes, initial=0))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, row: int) -> Entry:
        place = bisect.bisect_right(self._starts, row) - 1
        series, labels, repetitions = self._blocks[place]
        job = Job(series.cell, repetitions[row - self._starts[place]])
        return self._view.entry(series, labels, job)

    def row_of(self, job: Job) -> int | None:
        for start, (series, _, repetitions) in zip(self._starts, self._blocks, strict=False):
            if series.cell.key == job.cell.key and job.repetition in repetitions:
                return start + repetitions.index(job.repetition)
        return None

    def first_row_of(self, series: Series) -> int | None:
        """Among the runs that are not running, if it has any such."""
        rows = zip(self._starts, self._blocks, strict=False)
        return max((start for start, block in rows if block.series is series), default=None)

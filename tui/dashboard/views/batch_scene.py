"""A batch as the viewer has chosen to look at it: its filtered runs, and what is selected."""

import bisect
import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, get_args

import numpy as np

from ....engine import experiments
from ...output.text import algorithm_title


class Filter(NamedTuple):
    """A word that is a state asks for that state. Every other word must be in a run's names."""

    text: str = ""

    @property
    def states(self) -> set[str]:
        return set(self.text.lower().split()) & set(get_args(experiments.State))

    def admits(self, labels: experiments.Labels) -> bool:
        words = set(self.text.casefold().split()) - self.states
        names = " ".join([*labels, algorithm_title(labels.algorithm)]).casefold() if words else ""
        return all(word in names for word in words)


class _RunRange(NamedTuple):
    series: experiments.Series
    labels: experiments.Labels
    repetitions: Sequence[int]


class RunList:
    """The runs in the order of the screen: those that are running, then the plan's order.

    A batch may have millions, so a run's entry is made only when its row is shown.
    """

    def __init__(
        self, view: experiments.View, wanted: Filter, started: Collection[experiments.Job]
    ) -> None:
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
                top += [_RunRange(series, labels, [repetition]) for repetition in on_top]
            others: Sequence[int] = range(1, series.repetitions + 1)
            if on_top:
                others = [number for number in others if number not in on_top]
            if states:
                others = [number for number in others if series.state(number) in states]
            rest.append(_RunRange(series, labels, others))
        top.sort(
            key=lambda b: (
                experiments.Job(b.series.cell, *b.repetitions) not in started,
                b.repetitions,
            )
        )
        self.running = len(top)
        self._blocks = [block for block in (*top, *rest) if block.repetitions]
        sizes = (len(block.repetitions) for block in self._blocks)
        self._starts = list(itertools.accumulate(sizes, initial=0))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, row: int) -> experiments.Entry:
        place = bisect.bisect_right(self._starts, row) - 1
        series, labels, repetitions = self._blocks[place]
        job = experiments.Job(series.cell, repetitions[row - self._starts[place]])
        return self._view.entry(series, labels, job)

    def row_of(self, job: experiments.Job) -> int | None:
        for start, (series, _, repetitions) in zip(self._starts, self._blocks, strict=False):
            if series.cell.key == job.cell.key and job.repetition in repetitions:
                return start + repetitions.index(job.repetition)
        return None

    def first_row_of(self, series: experiments.Series) -> int | None:
        """The row of the series' first run that is not running, or else of a running one."""
        rows = zip(self._starts, self._blocks, strict=False)
        return max((start for start, block in rows if block.series is series), default=None)


class SummaryRow(NamedTuple):
    """A row of the table so far: a group's heading, or one of its algorithms."""

    group: experiments.Group
    algorithm: int | None = None
    """An index into the group."""

    @property
    def series(self) -> experiments.Series:
        return self.group[self.algorithm or 0][0]


class Listing(NamedTuple):
    """The rows that a filter leaves of a view."""

    view: experiments.View
    activity: experiments.Activity
    filter: Filter
    runs: RunList
    rows: list[SummaryRow]


def listing_of(view: experiments.View, activity: experiments.Activity, wanted: Filter) -> Listing:
    rows = []
    for group in experiments.grouped(view.series, view.labels):
        if shown := [index for index, (_, labels) in enumerate(group) if wanted.admits(labels)]:
            rows += [SummaryRow(group, index) for index in (None, *shown)]
    return Listing(view, activity, wanted, RunList(view, wanted, activity.progress), rows)


@dataclass(frozen=True, eq=False, kw_only=True)
class BatchScene:
    name: str
    listing: Listing
    cursor: int = 0
    """The selected run, as an index into the listing's runs."""
    cell_key: str = ""
    """Selects a row of the table so far. It follows the cursor only when the viewer moves that."""
    level: int = 0
    bands: Mapping[tuple[str, float], experiments.Band] = field(default_factory=dict)
    """The selected group's curves, by a cell's key and β. They are read in the background."""
    hidden_decades: int = 0
    """How many powers of ten the curves leave out at their start."""
    has_large_curves: bool = False
    remark: str = ""

    @property
    def view(self) -> experiments.View:
        return self.listing.view

    @property
    def entry(self) -> experiments.Entry | None:
        return self.listing.runs[self.cursor] if self.listing.runs else None

    @property
    def row(self) -> int:
        """The selected row of the table so far."""
        keys = [row.algorithm is not None and row.series.cell.key for row in self.listing.rows]
        return keys.index(self.cell_key) if self.cell_key in keys else 1

    @property
    def selected(self) -> SummaryRow | None:
        return self.listing.rows[self.row] if self.listing.rows else None

    @property
    def plotted(self) -> list[SummaryRow]:
        """The algorithms of the selected group."""
        group = self.selected and self.selected.group
        rows = self.listing.rows
        return [row for row in rows if row.group is group and row.algorithm is not None]

    @property
    def rivals(self) -> list[experiments.Series]:
        """The selected group, with what the filter hides, since all decide which runs compare."""
        return [series for series, _ in self.selected.group] if self.selected else []

    @property
    def beta(self) -> float | None:
        betas = self.selected.series.cell.betas if self.selected else (None,)
        return betas[self.level % len(betas)]

    @property
    def objective(self) -> str | None:
        """The name of the selected score, if it is a function's."""
        return self.selected.series.cell.objective_at(self.beta or 0) if self.selected else None

    def level_in(self, cell: experiments.Cell) -> int | None:
        """The index of the selected score among a cell's, if that has it."""
        scores = [name for name, _ in cell.objectives] or cell.betas
        wanted = self.objective or self.beta
        return next((level for level, each in enumerate(scores) if each == wanted), None)

    @property
    def measure(self) -> str:
        if self.objective:
            return "value"
        words = {one.cell.sense.noun for one in self.view.series if not one.cell.objectives}
        return " or ".join(sorted(words)) or "cost"

    def at(self, cursor: int) -> "BatchScene":
        scene = replace(self, cursor=max(min(cursor, len(self.listing.runs) - 1), 0))
        return replace(scene, cell_key=scene.entry.job.cell.key) if scene.entry else scene

    def at_row(self, row: int) -> "BatchScene":
        """A group's heading stands for its first algorithm."""
        chosen = self.listing.rows[row % len(self.listing.rows)]
        if chosen.algorithm is None:
            return self.at_row(row + 1)
        cursor = self.listing.runs.first_row_of(chosen.series)
        cursor = self.cursor if cursor is None else cursor
        return replace(self, cursor=cursor, cell_key=chosen.series.cell.key)

    def at_next_failure(self) -> "BatchScene":
        found = (self.listing.runs.row_of(entry.job) for entry in self.view.failures)
        rows = [row for row in found if row is not None]
        return self.at(next((row for row in rows if row > self.cursor), rows[0])) if rows else self

    def zoomed(self, decades: int) -> "BatchScene":
        """The scene with more or fewer decades hidden. The last decade always stays."""
        found = (band.evaluations[np.isfinite(band.median)] for band in self.bands.values())
        most = max((math.log10(marks[-1] / marks[0]) for marks in found if len(marks)), default=0)
        hidden = min(self.hidden_decades + decades, math.ceil(most) - 1)
        return replace(self, hidden_decades=max(hidden, 0))

    def seeing(self, listing: Listing) -> "BatchScene":
        """The cursor stays on its run; at the top it stays there, where the running runs are."""
        row = listing.runs.row_of(self.entry.job) if self.entry and self.cursor else None
        if row is None or self.cursor < self.listing.runs.running <= row:
            row = self.cursor
        return replace(self, listing=listing, cursor=max(min(row, len(listing.runs) - 1), 0))

"""A batch as the viewer has chosen to look at it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .....engine.experiments import Activity, Band, Entry, Group, Series, View, grouped
from .runs import Filter, RunList


class SummaryRow(NamedTuple):
    """Of the table so far: a group's heading, or one of its algorithms."""

    group: Group
    algorithm: int | None = None
    """An index into the group."""

    @property
    def series(self) -> Series:
        return self.group[self.algorithm or 0][0]


class Listing(NamedTuple):
    """The rows that a filter leaves of a view."""

    view: View
    activity: Activity
    filter: Filter
    runs: RunList
    rows: list[SummaryRow]


def listing_of(view: View, activity: Activity, wanted: Filter) -> Listing:
    rows = []
    for group in grouped(view.series, view.labels):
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
    bands: Mapping[tuple[str, float], Band] = field(default_factory=dict)
    """By a cell's key and β. They are read in the background, for the selected group."""
    hidden_decades: int = 0
    """How many powers of ten the curves leave out at their start."""
    has_large_curves: bool = False
    remark: str = ""

    @property
    def view(self) -> View:
        return self.listing.view

    @property
    def entry(self) -> Entry | None:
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
        return [
            row for row in self.listing.rows if row.group is group and row.algorithm is not None
        ]

    @property
    def beta(self) -> float | None:
        betas = self.selected.series.cell.betas if self.selected else (None,)
        return betas[self.level % len(betas)]

    @property
    def measure(self) -> str:
        words = {series.cell.sense.noun for series in self.view.series}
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
        """The last decade always stays."""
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

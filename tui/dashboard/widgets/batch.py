"""The panels of a batch: its progress, the table so far, its runs, and what failed."""

from dataclasses import dataclass

from textual import events
from textual.message import Message

from ....engine.experiments.store.labels import costs_title
from ....instances.base.errors import counted
from ...output.numbers import alpha_text
from ...plotting.lines import Line, glyphs, paragraphs, span, spread, width_of
from ..views.batch_tables import BatchScene, run_table, summary_table
from .sheet import Page, Panel, Sheet, TablePanel


@dataclass
class Moved(Message):
    cursor: int
    opens: bool = False


class BatchHeading(Sheet[BatchScene]):
    def draw(self, subject: BatchScene, width: int, height: int) -> list[Line]:
        view = subject.view
        if view.running:
            status = span("RUNNING".center(11), "good-badge")
        elif view.done == view.total > 0:
            status = span("FINISHED".center(11), "accent-badge")
        else:
            status = span("IDLE".center(11), "warn-badge")
        counts = [
            span(" "),
            status,
            span(f" {view.done:,}", "title"),
            span(f" / {counted(view.total, 'run')} done", "dim"),
            span(f" · {len(view.running):,} running" * bool(view.running), "dim"),
            span(f" · {len(view.failures):,} failed" * bool(view.failures), "bad"),
            span("  "),
        ]
        length = max(width - width_of(counts) - 1, 0)
        done = int(view.share * length)
        bar = [(glyphs("━" * done), "accent"), (glyphs("─" * (length - done)), "faint")]
        name = [span(" batch ", "dim"), span(subject.name, "key")]
        if subject.remark:
            name.append(span(f"  {subject.remark}", "warn"))
        cell = subject.entry and subject.entry.job.cell
        costs = [span(f" {costs_title(cell)} ", "dim")] if cell and cell.draws_weights else []
        return [spread(name, costs, width), counts + bar]


class SummaryPanel(TablePanel[BatchScene]):
    def page(self, subject: BatchScene, width: int, height: int) -> Page:
        rows = self.window(subject.row, len(subject.rows), height)
        lines = self.marked(summary_table(subject, rows, width), subject.row, width)
        at = f" · {subject.measure} at α {alpha_text(subject.beta)}" if subject.beta else ""
        return Page(f"Table so far{at}", lines, "* best mean")

    def chosen(self, subject: BatchScene, row: int, event: events.Click) -> Message:
        return Moved(subject.at_row(row).cursor)


class RunsPanel(TablePanel[BatchScene]):
    def page(self, subject: BatchScene, width: int, height: int) -> Page:
        total = subject.view.total
        rows = self.window(subject.cursor, total, height)
        lines = self.marked(run_table(subject, rows, width), subject.cursor, width)
        return Page("Runs", lines, f"{min(subject.cursor + 1, total):,} of {total:,}")

    def chosen(self, subject: BatchScene, row: int, event: events.Click) -> Message:
        return Moved(row, opens=event.chain > 1)


class FailurePanel(Panel[BatchScene]):
    def page(self, subject: BatchScene, width: int, height: int) -> Page:
        failures, selected = subject.view.failures, subject.entry
        entries = [selected] if selected and selected.error else failures[:height]
        lines = [
            [span(f"{entry.job.title}: ", "bad"), span(" ".join((entry.error or "").split()))]
            for entry in entries
        ]
        title = counted(len(failures), "failure")
        return Page(title, paragraphs(lines, width, height), "n selects the next")

"""The panels of a batch: its progress, its runs, the table and curves so far, and what failed."""

import time
from dataclasses import dataclass

from textual import events
from textual.geometry import Region, Size
from textual.message import Message

from ....engine.experiments import costs_title, on_shared_repetitions, status_of
from ....instances.base.errors import counted
from ...output.numbers import alpha_text, duration_text
from ...output.text import algorithm_title
from ...plotting.chart import key, legend
from ...plotting.lines import Line, Span, glyphs, paragraphs, span, spread, width_of
from ..views.batch_panels import convergence_plot, group_title, run_table, summary_table
from ..views.batch_scene import BatchScene, Listing
from ..views.standings import series_mark
from .base import FRAME_AND_HEADING, LineWidget, Page, Panel, TablePanel
from .layout import is_too_small

_LEAST_CURVE_ROWS = 10
_WIDEST_SUMMARY = 72
_QUIET_SECONDS = 30
_BADGE_INKS = {"finished": "accent", "running": "good", "stopped": "warn"}


@dataclass
class Selected(Message):
    scene: BatchScene
    opens: bool = False


def arrange_batch(size: Size, scene: BatchScene) -> dict[str, Region]:
    if is_too_small(size):
        return {"too-small": size.region}
    heading, body = size.region.split_horizontal(2)
    body, keys = body.split_horizontal(-1)
    places = {"heading": heading, "keys": keys}
    if scene.has_large_curves:
        return places | {"convergence": body}
    if failures := len(scene.view.failures):
        body, places["failures"] = body.split_horizontal(-min(failures + 4, size.height // 5))
    rows = min(body.height * 3 // 7, body.height - _LEAST_CURVE_ROWS)
    places["runs"], body = body.split_horizontal(min(rows, scene.view.total + FRAME_AND_HEADING))
    summary_width = min(size.width * 11 // 20, _WIDEST_SUMMARY)
    places["summary"], places["convergence"] = body.split_vertical(summary_width)
    return places


class BatchHeading(LineWidget[BatchScene]):
    def draw(self, subject: BatchScene, width: int, height: int) -> list[Line]:
        view = subject.view
        counts = [
            span(" "),
            _badge(subject.listing),
            span(f" {view.done:,}", "title"),
            span(f" / {counted(view.total, 'run')} done", "dim"),
            span(f" · {len(view.running):,} running" * bool(view.running), "dim"),
            span(f" · {len(view.failures):,} failed" * bool(view.failures), "bad"),
            span("  "),
        ]
        left = _time_left(subject.listing)
        length = max(width - width_of(counts + left) - 1, 0)
        done = int(view.share(subject.listing.activity.progress) * length)
        bar = [(glyphs("━" * done), "accent"), (glyphs("─" * (length - done)), "faint")]
        name = [span(" batch ", "dim"), span(subject.name, "key")]
        name += [span(f"  {text.partition(': ')[0]}", "warn") for text in view.warnings]
        if remark := subject.remark or _silence(subject.listing):
            name.append(span(f"  {remark}", "warn"))
        cell = subject.selected and subject.selected.series.cell
        costs = [span(f" {costs_title(cell)} ", "dim")] if cell and cell.draws_weights else []
        return [spread(name, costs, width), spread(counts + bar, left, width - 1)]


def _badge(listing: Listing) -> Span:
    state = status_of(listing.view, listing.activity).state
    if state == "running" and listing.activity.is_stopping:
        return span("STOPPING".center(11), "warn-badge")
    return span(state.upper().center(11), f"{_BADGE_INKS.get(state, 'bad')}-badge")


def _silence(listing: Listing) -> str:
    """When the batch was last heard from, if it has died or another machine has gone quiet."""
    state, processes = status_of(listing.view, listing.activity)
    unseen = [one.heard_at for one in processes if state == "died" or not one.is_here]
    if not unseen or (state == "running" and time.time() - min(unseen) < _QUIET_SECONDS):
        return ""
    return f"last heard from at {time.strftime('%Y-%m-%d %H:%M', time.localtime(min(unseen)))}"


def _time_left(listing: Listing) -> Line:
    view, activity = listing.view, listing.activity
    if activity.seconds_left is None or activity.is_stopping or view.done == view.total:
        return []
    # The counts are read at different moments, so they need not agree exactly.
    is_partial = activity.runs_left < 0.9 * (view.total - view.done - len(view.failures))
    scope = f" for {counted(activity.runs_left, 'run')}" * is_partial
    return [span(f" {duration_text(activity.seconds_left)} left{scope}")]


class RunsPanel(TablePanel[BatchScene]):
    def page(self, subject: BatchScene, width: int, height: int) -> Page:
        total, wanted = len(subject.listing.runs), subject.listing.filter.text
        rows = self.window(subject.cursor, total, height)
        lines = self.marked(run_table(subject, rows, width), subject.cursor, width)
        if wanted and not total:
            lines.append([span("No run matches. esc clears the filter.", "warn")])
        title = (
            f"Runs{' · value' * bool(subject.objective)}{_at_alpha(subject)}"
            + f" · filter: {wanted}" * bool(wanted)
        )
        return Page(title, lines, f"{min(subject.cursor + 1, total):,} of {total:,}")

    def chosen(self, subject: BatchScene, row: int, event: events.Click) -> Message:
        return Selected(subject.at(row), opens=event.chain > 1)


class SummaryPanel(TablePanel[BatchScene]):
    def page(self, subject: BatchScene, width: int, height: int) -> Page:
        rows = self.window(subject.row, len(subject.listing.rows), height)
        lines = self.marked(summary_table(subject, rows, width), subject.row, width)
        note = f"* best mean{_shared(subject)}"
        return Page(f"Table so far · {subject.measure}{_at_alpha(subject)}", lines, note)

    def chosen(self, subject: BatchScene, row: int, event: events.Click) -> Message:
        return Selected(subject.at_row(row))


class ConvergencePanel(Panel[BatchScene]):
    INSET = (1, 1)

    def page(self, subject: BatchScene, width: int, height: int) -> Page:
        if subject.selected is None:
            return Page("Convergence", [])
        keys = [
            key(*series_mark(index or 0), algorithm_title(group[index or 0][1].algorithm))
            for group, index in subject.plotted
        ]
        # Beside the table so far, that is the legend.
        names = list(filter(None, legend(keys, width, 4))) if subject.has_large_curves else []
        lines = [*convergence_plot(subject, width, height - len(names)), *names]
        title = group_title(subject.selected) + _at_alpha(subject) * subject.has_large_curves
        measure = subject.objective or subject.selected.series.cell.sense.noun
        note = f"median {measure} and quartiles" + ", by evaluations" * (width > 50)
        return Page(f"Convergence · {title}" if width > 50 else title, lines, note)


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


def _shared(scene: BatchScene) -> str:
    """How many repetitions the selected group compares, where that is not all that are done."""
    if (fair := on_shared_repetitions(scene.rivals)) == scene.rivals:
        return ""
    return f" of {counted(max(len(one.results) for one in fair), 'shared repetition')}"


def _at_alpha(scene: BatchScene) -> str:
    if scene.objective:
        return f" of {scene.objective}"
    return f" at α {alpha_text(scene.beta)}" if scene.beta else ""

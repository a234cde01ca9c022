"""The panels that need no zoom: tables, words, bells, and those behind `w`."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np
from textual import events
from textual.message import Message

from ....instances.base.spelling import as_flag
from ...plotting.lines import Line, notice, paragraphs, span, width_of, wrapped
from ..playback.frame import Status
from ..views.bells import distribution_plot, rule_plot
from ..views.curves import violation_plot
from ..views.inspection import describe
from ..views.members import member_table, sorted_members, sorting_by
from ..views.narration import narrate, narrate_briefly, violation_text
from ..views.pseudocode import code_lines
from ..views.scene import Scene
from ..views.standings import (
    NARROW_TABLE,
    front_text,
    last_improvement_text,
    level_table,
    race_table,
    ranking,
)
from ..views.why import ancestry_table, distance_lines, offspring_lines
from .base import Page, Panel, TablePanel
from .declaration import Contents, Picked, ScenePanel

_LEAST_PLOT_ROWS = 4
STRIP_ROWS = 2
"""The rows of the last step where it has no frame."""


class LevelPanel(ScenePanel, TablePanel[Scene]):
    """The best cost for each α; before there is any, the violation on its way down."""

    INSET: ClassVar[tuple[int, int]] = (1, 1)

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        contenders = scene.frame.contenders
        if not any(math.isfinite(cost) for contender in contenders for cost in contender.costs):
            self.window(0, 0, height)
            return _infeasible(scene, width, height)
        heading, *lines = level_table(scene, width - (width > NARROW_TABLE))
        rows = self.window(scene.level, len(lines), height)
        hidden = len(lines) - len(rows)
        more = f"{hidden} more" * bool(hidden)
        notes = [last_improvement_text(scene, width), scene.proof.remark, more]
        lines = self.marked([heading, *lines[rows.start : rows.stop]], scene.level, width)
        if held := front_text(scene, scene.contender) * (not scene.frame.is_race):
            lines.append([span(" front held ", "dim"), span(held)])
        return Contents(lines, _as_many_as_fit(notes, width - 4))

    def chosen(self, subject: Scene, row: int, event: events.Click) -> Message:
        return Picked(subject.at_level(row))


class RacePanel(ScenePanel, TablePanel[Scene]):
    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        heading, *lines = race_table(scene, width)
        selected = ranking(scene).index(scene.focus)
        rows = self.window(selected, len(lines), height)
        lines = self.marked([heading, *lines[rows.start : rows.stop]], selected, width)
        return Contents(lines, "tab selects")

    def chosen(self, subject: Scene, row: int, event: events.Click) -> Message:
        return Picked(subject.focused_on(ranking(subject)[row]))


class MembersPanel(ScenePanel, TablePanel[Scene]):
    _order = np.zeros(0, np.intp)
    _heading: Line

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        self._order = order = sorted_members(scene)
        selected = int((order == scene.member).argmax())
        rows = self.window(selected, len(order), height)
        self._heading, *lines = member_table(scene, order[rows.start : rows.stop], width)
        note = f"row {selected + 1:,} of {len(order):,} · up/down selects · left/right sorts"
        return Contents(self.marked([self._heading, *lines], selected, width), note)

    def chosen(self, subject: Scene, row: int, event: events.Click) -> Message:
        return Picked(subject.picking(subject.focus, int(self._order[row])))

    def on_click(self, event: events.Click) -> None:
        """A click on a heading sorts. Textual hands it to the base class too, for the rows."""
        if self.subject and event.y == self.INSET[1]:
            ends = np.cumsum([width_of([cell]) for cell in self._heading]) + self.INSET[0]
            heading = self._heading[min(int((ends <= event.x).sum()), len(ends) - 1)][0]
            self.post_message(
                Picked(replace(self.subject, sorting=sorting_by(self.subject, heading)))
            )


class CodePanel(ScenePanel):
    INSET: ClassVar[tuple[int, int]] = (1, 1)

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        return Contents(code_lines(scene, width))


class StepPanel(ScenePanel):
    """The last step in words. On a small terminal it is a strip with no frame, under the plot."""

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        return _step(scene, width, height)

    def draw(self, subject: Scene, width: int, height: int) -> list[Line]:
        if height > STRIP_ROWS:
            return super().draw(subject, width, height)
        step, is_sample = subject.contender.step, not subject.frame.is_readable
        title = span(" A sample   " if step and is_sample else " Last step  ", "title")
        room = width - width_of([title])
        if step is None or subject.contender.lacks_code:
            first, *rest = _step(subject, room, height).lines or [[]]
            return [[title, *first], *([span(" " * (width - room)), *line] for line in rest)]
        first, second = narrate_briefly(subject, step, room)
        return [[title, *first], [span(" "), *second]]


def _step(scene: Scene, width: int, height: int) -> Contents:
    step, settings = scene.contender.step, scene.snapshot.settings
    if scene.frame.status is Status.COMPILING:
        words = (
            "Compiling the search for this machine. "
            "A first start takes some seconds; later ones skip this."
        )
        return Contents(paragraphs([[span(words, "warn")]], width, height))
    if scene.contender.lacks_code:
        flag = as_flag("algorithm", settings.algorithm)
        if scene.instance.lacks_code and scene.instance.code:
            flag = as_flag("instance", scene.instance.code.name)
        words = f"A stored run holds no code, so it stands still. {flag} replays it."
        return Contents(paragraphs([[span(words, "warn")]], width, height))
    if step is None:
        first = (
            "The first population is drawn at random. " * settings.declared.draws_first_population
        )
        if scene.snapshot.evaluations:
            first = "A saved run holds no past, so going back replays it from the start. "
            first *= scene.frame.status is not Status.SEEKING
        is_over = scene.frame.status is Status.FINISHED
        words = first + "Press . for one step, or space to play." * (not is_over)
        return Contents(paragraphs([[span(words, "dim")]], width, height))
    note = "" if scene.frame.is_readable else f"a sample, at {step.before.evaluations + 1:,}"
    return Contents(paragraphs(narrate(scene, step, most_labels=width // 8), width, height), note)


def member(scene: Scene, width: int, height: int) -> Contents:
    lines = paragraphs(describe(scene, most_labels=width * height // 3), width, height)
    if scene.picked is not None and scene.picked_member is None:
        return Contents(lines, "the selected member is gone")
    if scene.picked is None and scene.best_member is not None:
        # Another α's own search may have done better here.
        own = f"the search for {scene.score.name}" * scene.snapshot.search_per_beta
        return Contents(lines, own or f"the best {scene.at_score}")
    return Contents(lines, "enter shows all")


def distribution(scene: Scene, width: int, height: int) -> Contents:
    is_independent = scene.cost_model.variances_add
    note = "if the elements are independent" if is_independent else "with the correlations"
    return Contents(distribution_plot(scene, width, height), note)


def rules(scene: Scene, width: int, height: int) -> Contents:
    count = sum(bool(total.deviation) for total in scene.rules)
    return Contents(rule_plot(scene, width, height), f"the tightest of {count:,}" * (count > 1))


def printout(scene: Scene, width: int, height: int) -> Contents:
    if not scene.printed:
        return Contents(wrapped([span("What your own code prints is shown here.", "dim")], width))
    rows = [row for line in scene.printed[-height:] for row in wrapped([span(line)], width)]
    return Contents(rows[-height:], "quitting prints it")


class NoticePanel(Panel[tuple[str, str]]):
    """Replaces all panels while a Python algorithm starts, or shows a user's error."""

    def page(self, subject: tuple[str, str], width: int, height: int) -> Page:
        error, advice = subject
        if not error:
            return Page("Starting", notice(advice, width, height))
        lines = [row for line in error.splitlines() for row in wrapped([span(line)], width)]
        # The end of a traceback says most.
        return Page("Your code has failed", lines[-height:], advice)


def offspring(scene: Scene, width: int, height: int) -> Contents:
    if not (why := scene.why) or (not why.fates and "fates" in why.unfinished):
        return _waiting(scene, width, height)
    if not why.fates:
        return Contents(notice("No offspring are on record here.", width, height))
    counting = "counting… " * ("fates" in why.unfinished)
    lines = offspring_lines(why.fates, width, height)
    return Contents(lines, f"{counting}the last {why.fates.total():,}")


def distance(scene: Scene, width: int, height: int) -> Contents:
    if not (why := scene.why):
        return _waiting(scene, width, height)
    pin = f"pinned at {scene.pinned.evaluation:,}" if scene.pinned else "m pins a member"
    return Contents(distance_lines(scene, why, width, height), pin)


class AncestryPanel(ScenePanel, TablePanel[Scene]):
    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        ancestors = scene.why.ancestors if scene.why else ()
        rows = self.window(scene.ancestor, len(ancestors), height)
        if not scene.why or not ancestors:
            return _waiting(scene, width, height)
        table = ancestry_table(scene, ancestors, rows, width)
        count = f"{len(ancestors):,}{'+' * scene.why.has_older_ancestors}"
        note = f"{scene.ancestor + 1:,} of {count} · enter goes there"
        return Contents(self.marked(table, scene.ancestor, width), note)

    def chosen(self, subject: Scene, row: int, event: events.Click) -> Message:
        return Picked(replace(subject, ancestor=row))


def _waiting(scene: Scene, width: int, height: int) -> Contents:
    words = "Replaying…" if scene.subject else "Pause to see why."
    if scene.contender.lacks_code:
        words = "A stored run holds no code, so it cannot be replayed."
    return Contents(notice(words, width, height))


def _as_many_as_fit(notes: list[str], width: int) -> str:
    """The notes that fit, joined. The first is always kept, though it may be cut short."""
    kept: list[str] = []
    for note in filter(None, notes):
        if not kept or width_of([span(" · ".join([*kept, note]))]) <= width:
            kept.append(note)
    return " · ".join(kept)


def _infeasible(scene: Scene, width: int, height: int) -> Contents:
    if refusal := scene.proof.refusal:
        return Contents(paragraphs([[span(refusal, "bad")]], width, height))
    least = min(contender.snapshot.violations.min() for contender in scene.frame.contenders)
    cause = violation_text(scene.instance, least).removeprefix("violation ")
    words = [[span("Nothing is feasible yet.", "bad")], [span("violation: ", "dim"), span(cause)]]
    lines = paragraphs(words, width, max(height - _LEAST_PLOT_ROWS, 2))
    lines += violation_plot(scene, width, height - len(lines)).lines
    return Contents(lines, "by evaluation")

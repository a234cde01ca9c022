"""The panels beside and below the objective space."""

import math
from typing import ClassVar

from textual import events

from ..dashboard.curves import cost_plot, gap_plot, population_plot, violation_plot
from ..dashboard.frame import Status
from ..dashboard.inspection import describe, member_title
from ..dashboard.narration import narrate, violation_text
from ..dashboard.scene import Scene
from ..dashboard.standings import level_table, race_table
from ..plotting.lines import paragraphs, span
from ..text import alpha_text
from .messages import Picked
from .sheet import Page, Panel, first_visible, highlighted

_HEADING_ROWS = 2


class LevelPanel(Panel[Scene]):
    """The best cost for each α; before there is any, the violation on its way down."""

    _rows = range(0)

    def page(self, subject: Scene, width: int, height: int) -> Page:
        title, contenders = "Best g(x) per α", subject.frame.contenders
        if all(min(contender.costs) == math.inf for contender in contenders):
            least = min(contender.snapshot.violations.min() for contender in contenders)
            lines = [
                [span("Nothing is feasible yet.", "bad")],
                [
                    span("violation: ", "dim"),
                    span(violation_text(subject.instance, least).removeprefix("violation ")),
                ],
                *violation_plot(subject, width, height - 2),
            ]
            self._rows = range(0)
            return Page(title, lines, "violation by evaluation")
        heading, *rows = level_table(subject, width)
        rows[subject.level] = highlighted(rows[subject.level], width)
        first = first_visible(subject.level, len(rows), height - 1)
        self._rows = range(first, min(first + height - 1, len(rows)))
        hidden = len(rows) - len(self._rows)
        notes = [subject.truth.remark, f"{hidden} more" if hidden else ""]
        return Page(title, [heading, *rows[first:]], " · ".join(filter(None, notes)))

    def on_click(self, event: events.Click) -> None:
        if self.subject and 0 <= (row := event.y - _HEADING_ROWS) < len(self._rows):
            self.post_message(Picked(self.subject.at_level(self._rows[row])))


class RacePanel(Panel[Scene]):
    _rows = range(0)

    def page(self, subject: Scene, width: int, height: int) -> Page:
        heading, *rows = race_table(subject, width)
        rows[subject.focus] = highlighted(rows[subject.focus], width)
        self._rows = range(first_visible(subject.focus, len(rows), height - 1), len(rows))
        title = f"Race at α {alpha_text(subject.beta)}"
        return Page(title, [heading, *rows[self._rows.start :]], "tab selects")

    def on_click(self, event: events.Click) -> None:
        if self.subject and 0 <= (row := event.y - _HEADING_ROWS) < len(self._rows):
            self.post_message(Picked(self.subject.focused_on(self._rows[row])))


class StepPanel(Panel[Scene]):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        step, title = subject.contender.step, "Last step"
        if subject.frame.status is Status.COMPILING:
            words = (
                "Compiling the search for this machine. "
                "A first start takes some seconds; later ones skip this."
            )
            return Page(title, paragraphs([[span(words, "warn")]], width, height))
        if step is None:
            words = (
                "The first population is drawn at random. Press . for one step, or space to play."
            )
            return Page(title, paragraphs([[span(words, "dim")]], width, height))
        if subject.frame.is_race:
            title += f" · {subject.contender.title}"
        elif subject.contender.has_lanes:
            title += f" · α {alpha_text(subject.beta)}"
        note = "" if subject.frame.is_readable else f"a sample, at {step.before.evaluations + 1:,}"
        return Page(title, paragraphs(narrate(step, most_labels=width // 8), width, height), note)


class MemberPanel(Panel[Scene]):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        lines = paragraphs(describe(subject, most_labels=width * height // 3), width, height)
        if subject.picked is not None and subject.picked_member is None:
            note = "the selected member is gone"
        elif subject.picked is None and subject.best_member is not None:
            note = f"the best at α {alpha_text(subject.beta)}"
        else:
            note = "enter shows all"
        return Page(member_title(subject), lines, note)


class CurvePanel(Panel[Scene]):
    INSET: ClassVar[tuple[int, int]] = (1, 1)


class SizePanel(CurvePanel):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        peak = "" if subject.frame.is_race else f" · peak {subject.snapshot.max_population:,}"
        plot = population_plot(subject, width - 1, height)
        return Page(f"Population size{peak}", plot, "evaluations")


class CostPanel(CurvePanel):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        title = f"Best g(x) at α {alpha_text(subject.beta)}"
        if not subject.frame.is_race and len(subject.betas) > 1:
            title += ", others faint"
        return Page(title, cost_plot(subject, width - 1, height), "evaluations")


class GapPanel(CurvePanel):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        truth = subject.truth
        bound = ", at most" if truth.bounds and not truth.proven[subject.level] else ""
        title = f"Gap in % at α {alpha_text(subject.beta)}{bound}"
        return Page(title, gap_plot(subject, width - 1, height), "evaluations")

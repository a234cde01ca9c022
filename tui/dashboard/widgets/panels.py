"""The panels beside and below the objective space."""

import math
from typing import ClassVar

from textual import events
from textual.message import Message

from ....engine.model.confidence import DEFAULT_RISK
from ....instances.base.spelling import as_flag
from ...output.numbers import alpha_text
from ...plotting.lines import notice, paragraphs, span, wrapped
from ..playback.frame import Status
from ..views.curves import cost_plot, gap_plot, population_plot, violation_plot
from ..views.inspection import describe, member_title
from ..views.narration import narrate, violation_text
from ..views.pictures.distribution import distribution_plot
from ..views.scene import Scene
from ..views.standings import level_table, race_table
from .messages import Picked
from .sheet import Page, Panel, TablePanel


class LevelPanel(TablePanel[Scene]):
    """The best cost for each α; before there is any, the violation on its way down."""

    def page(self, subject: Scene, width: int, height: int) -> Page:
        contenders = subject.frame.contenders
        title = f"Best {'gain' if subject.instance.maximise else 'g(x)'} per α"
        if (risk := subject.snapshot.settings.risk) != DEFAULT_RISK:
            title += f" · {risk}"
        if not any(math.isfinite(cost) for contender in contenders for cost in contender.costs):
            self.window(0, 0, height)
            if refusal := subject.proof.refusal:
                return Page(title, paragraphs([[span(refusal, "bad")]], width, height))
            least = min(contender.snapshot.violations.min() for contender in contenders)
            cause = violation_text(subject.instance, least).removeprefix("violation ")
            lines = [
                [span("Nothing is feasible yet.", "bad")],
                [span("violation: ", "dim"), span(cause)],
                *violation_plot(subject, width, height - 2),
            ]
            return Page(title, lines, "violation by evaluation")
        heading, *lines = level_table(subject, width)
        rows = self.window(subject.level, len(lines), height)
        hidden = len(lines) - len(rows)
        notes = [subject.proof.remark, f"{hidden} more" if hidden else ""]
        lines = self.marked([heading, *lines[rows.start : rows.stop]], subject.level, width)
        return Page(title, lines, " · ".join(filter(None, notes)))

    def chosen(self, subject: Scene, row: int, event: events.Click) -> Message:
        return Picked(subject.at_level(row))


class RacePanel(TablePanel[Scene]):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        heading, *lines = race_table(subject, width)
        rows = self.window(subject.focus, len(lines), height)
        lines = self.marked([heading, *lines[rows.start : rows.stop]], subject.focus, width)
        return Page(f"Race at α {alpha_text(subject.beta)}", lines, "tab selects")

    def chosen(self, subject: Scene, row: int, event: events.Click) -> Message:
        return Picked(subject.focused_on(row))


class StepPanel(Panel[Scene]):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        step, title = subject.contender.step, "Last step"
        if subject.frame.status is Status.COMPILING:
            words = (
                "Compiling the search for this machine. "
                "A first start takes some seconds; later ones skip this."
            )
            return Page(title, paragraphs([[span(words, "warn")]], width, height))
        if subject.contender.lacks_code:
            flag = as_flag("algorithm", subject.snapshot.settings.algorithm)
            words = f"A stored run holds no code, so it stands still. {flag} replays it."
            return Page(title, paragraphs([[span(words, "warn")]], width, height))
        if step is None:
            is_ours = subject.snapshot.settings.declared.build is not None
            first = "The first population is drawn at random. " * is_ours
            words = f"{first}Press . for one step, or space to play."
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
            # Another α's own search may have done better here.
            role = "the search for" if subject.contender.has_lanes else "the best at"
            note = f"{role} α {alpha_text(subject.beta)}"
        else:
            note = "enter shows all"
        return Page(member_title(subject), lines, note)


class DistributionPanel(Panel[Scene]):
    def page(self, subject: Scene, width: int, height: int) -> Page:
        what = "gain" if subject.instance.maximise else "cost"
        title = f"Distribution of the {what} · α {alpha_text(subject.beta)}"
        note = "if the elements are independent"
        return Page(title, distribution_plot(subject, width, height), note)


class NoticePanel(Panel[tuple[str, str]]):
    """In place of all others: a Python algorithm's trouble with what to do, or the wait for it."""

    def page(self, subject: tuple[str, str], width: int, height: int) -> Page:
        trouble, advice = subject
        if not trouble:
            return Page("Starting", notice("Waiting for the first population…", width, height))
        lines = [row for line in trouble.splitlines() for row in wrapped([span(line)], width)]
        # The end of a traceback says most.
        return Page("The algorithm has stopped", lines[-height:], advice)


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
        proof = subject.proof
        bound = ", at most" if proof.bounds and not proof.proven[subject.level] else ""
        title = f"Gap in % at α {alpha_text(subject.beta)}{bound}"
        return Page(title, gap_plot(subject, width - 1, height), "evaluations")

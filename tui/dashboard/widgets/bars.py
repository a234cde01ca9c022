"""The single lines around the panels: heading, timeline, notes, keys, and "too small"."""

import itertools
import math
import operator
from collections.abc import Sequence

import numpy as np
from textual import events

from ...plotting.axes import short_number
from ...plotting.lines import Line, centred, cropped, glyphs, span, width_of, wrapped
from ..playback.frame import Frame, Status
from ..views.notes import heading
from ..views.scene import Scene
from .base import LineWidget
from .declaration import Sought
from .layout import SMALLEST

_STATUS_INKS = {
    Status.COMPILING: "warn",
    Status.RUNNING: "good",
    Status.PAUSED: "warn",
    Status.SEEKING: "accent",
    Status.FINISHED: "accent",
    Status.FAILED: "bad",
}


class Heading(LineWidget[Scene]):
    def draw(self, subject: Scene, width: int, height: int) -> list[Line]:
        return [heading(subject, width)]


class TimelineBar(LineWidget[Scene]):
    """The status, the counter, and the run's improvements on a log axis, to click or drag on."""

    _start = 0
    _length = 1
    _last = 1

    def draw(self, subject: Scene, width: int, height: int) -> list[Line]:
        frame = subject.frame
        budget = frame.end or subject.snapshot.settings.evaluations
        self._last = max(budget or 10 ** len(str(frame.furthest)), frame.furthest, 1)
        total = f" / {budget:,}" if budget else ""
        padding = " " * (len(f"{self._last:,}") - len(f"{frame.position:,}") + 2)
        left = [
            span(" "),
            span(frame.status.name.center(11), f"{_STATUS_INKS[frame.status]}-badge"),
            span(f" eval {frame.position:,}", "title"),
            span(total + padding, "dim"),
        ]
        self._start = width_of(left)
        self._length = max(width - self._start - 1, 2)
        return [left + self._track(frame)]

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.x >= self._start:
            self.capture_mouse()
            self._seek(event.x)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self.app.mouse_captured is self:
            self._seek(event.x)

    def on_mouse_up(self) -> None:
        self.release_mouse()

    def _seek(self, x: int) -> None:
        share = min(max((x - self._start) / (self._length - 1), 0), 1)
        evaluation = int(float(f"{(self._last + 1) ** share - 1:.2g}"))
        self.post_message(Sought(self._last if share == 1 else evaluation))

    def _cell(self, evaluation: int) -> int:
        return round(math.log1p(evaluation) / math.log1p(self._last) * (self._length - 1))

    def _track(self, frame: Frame) -> Line:
        now, seen = self._cell(frame.position), self._cell(frame.furthest)
        cells = [
            ("━", "accent") if cell < now else ("━", "faint") if cell <= seen else ("─", "faint")
            for cell in range(self._length)
        ]
        places = np.log1p(frame.improvements) / math.log1p(self._last) * (self._length - 1)
        marked = set(np.unique(places[frame.improvements > 0].round().astype(int)).tolist())
        for cell in marked:
            cells[cell] = ("┃", "best")
        decades = len(str(self._last))
        spacing = math.ceil(8 * decades / self._length)
        for power in range(spacing, decades, spacing):
            label, start = short_number(10**power), self._cell(10**power)
            start = min(start, self._length - len(label))
            if not start <= now < start + len(label):
                cells[start : start + len(label)] = [
                    (character, "best" if cell in marked else "dim")
                    for cell, character in enumerate(label, start)
                ]
        cells[now] = ("●", "key")
        runs = itertools.groupby(cells, key=operator.itemgetter(1))
        return [(glyphs("".join([each for each, _ in run])), ink) for ink, run in runs]


class Notes(LineWidget[list[Line]]):
    def draw(self, subject: list[Line], width: int, height: int) -> list[Line]:
        return subject


class Keys(LineWidget[Sequence[tuple[str, str]]]):
    """Keys and what they do, most wanted first. The first and the last two always show."""

    def draw(self, subject: Sequence[tuple[str, str]], width: int, height: int) -> list[Line]:
        hints = [[span(f" {key}", "key"), span(f" {words} ", "dim")] for key, words in subject]
        always = [*hints[-2], *hints[-1]]
        line = cropped(hints[0], width + 1 - width_of(always))
        for hint in hints[1:-2]:
            if width_of(line + hint + always) <= width + 1:
                line += hint
        always[-1] = (always[-1][0].rstrip(), "dim")
        return [line + always]


class TooSmall(LineWidget[object]):
    def draw(self, subject: object, width: int, height: int) -> list[Line]:
        needed = f"{width}×{height}, and Fractile needs {SMALLEST.width}×{SMALLEST.height}."
        lines = [
            line
            for words in (span("Terminal too small", "warn-bold"), span(needed), span("q quits"))
            for line in wrapped([words], width)
        ]
        above: list[Line] = [[] for _ in range((height - len(lines)) // 2)]
        return above + [centred(line, width) for line in lines]

"""The widgets that all others build on: lines of inked text, with or without a frame."""

from typing import ClassVar, Generic, NamedTuple, TypeVar

from rich.segment import Segment
from textual import events
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from ...output.console import is_ascii
from ...plotting.lines import Line, cropped, fitted, glyphs, span, width_of
from .themes import ink_style

Shown = TypeVar("Shown")
FRAME_AND_HEADING = 3
"""The rows that a `TablePanel` needs besides those of its table."""


class LineWidget(Widget, Generic[Shown]):
    """Draws its subject once when that changes, and repaints only the lines that differ."""

    ALLOW_SELECT: ClassVar[bool] = False

    def __init__(self, id: str | None = None, subject: Shown | None = None) -> None:
        super().__init__(id=id, classes="placed")
        self.subject = subject
        self._drawn: list[Line] = []
        self._strips: dict[int, Strip] = {}
        self._look: tuple[bool, bool, int] | None = None

    def draw(self, subject: Shown, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def show(self, subject: Shown) -> None:
        self.subject = subject
        width, height = self.size if self.display else (0, 0)
        if not (width and height):
            return
        lines = self.draw(subject, width, height)[:height]
        lines += [[] for _ in range(height - len(lines))]
        earlier, self._drawn = self._drawn, lines
        changed = [y for y in range(height) if y >= len(earlier) or lines[y] != earlier[y]]
        for y in changed:
            self._strips.pop(y, None)
        if changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def redraw(self) -> None:
        if self.subject is not None:
            self.show(self.subject)

    def on_resize(self) -> None:
        self.redraw()

    def on_show(self) -> None:
        self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Bypasses Textual's cache of styles, which is slow and has no border to add here."""
        theme, width = self.app.current_theme, self.size.width
        look = theme.dark, theme.ansi, width
        if look != self._look:
            self._look, self._strips = look, {}
        filters = self.app.get_line_filters() if theme.ansi or is_ascii() else ()
        for y in crop.line_range:
            if y not in self._strips:
                line = fitted(self._drawn[y] if y < len(self._drawn) else [], width)
                segments = [Segment(text, ink_style(ink, *look[:2])) for text, ink in line]
                for each in filters:
                    segments = each.apply(segments, self.background_colors[1])
                self._strips[y] = Strip(segments, width)
        return [self._strips[y].crop(crop.x, crop.right) for y in crop.line_range]


class Page(NamedTuple):
    title: str
    lines: list[Line]
    note: str = ""
    """Words for the lower edge of the frame."""


class Panel(LineWidget[Shown]):
    """Lines in a frame, with a title."""

    INSET: ClassVar[tuple[int, int]] = (2, 1)
    """The columns and rows before the contents."""

    def page(self, subject: Shown, width: int, height: int) -> Page:
        raise NotImplementedError

    def draw(self, subject: Shown, width: int, height: int) -> list[Line]:
        inner, rows = width - 2 * self.INSET[0], height - 2
        if inner < 8 or rows < 1:
            return []
        title, lines, note = self.page(subject, inner, rows)
        lines = [*lines[:rows], *([] for _ in range(rows - len(lines)))]
        edge = glyphs("│").ljust(self.INSET[0])
        top = cropped([span(f" {title} ", "title")], width - 4)
        bottom = cropped([span(f" {note} ", "dim")] if note else [], width - 4)
        return [
            [(glyphs("╭─"), "faint"), *top, _rule("", width - 3 - width_of(top), "╮")],
            *([(edge, "faint"), *fitted(line, inner), (edge[::-1], "faint")] for line in lines),
            [_rule("╰", width - 3 - width_of(bottom), ""), *bottom, (glyphs("─╯"), "faint")],
        ]


class TablePanel(Panel[Shown]):
    """A heading and rows, one of them selected. It scrolls to keep that one in view."""

    _rows = range(0)

    def chosen(self, subject: Shown, row: int, event: events.Click) -> Message:
        """What a click on this row means."""
        raise NotImplementedError

    def window(self, selected: int, count: int, height: int) -> range:
        """The rows that there is room for."""
        first = max(min(selected - (height - 1) // 2, count - (height - 1)), 0)
        self._rows = range(first, min(first + height - 1, count))
        return self._rows

    def marked(self, lines: list[Line], selected: int, width: int) -> list[Line]:
        """The heading and the window's rows, with the selected one raised."""
        return [
            [(text, f"{ink}-row") for text, ink in fitted(line, width)] if row == selected else line
            for row, line in zip([None, *self._rows], lines, strict=True)
        ]

    def on_click(self, event: events.Click) -> None:
        index = event.y - self.INSET[1] - 1
        if self.subject is not None and 0 <= index < len(self._rows):
            self.post_message(self.chosen(self.subject, self._rows[index], event))


def _rule(start: str, length: int, end: str) -> tuple[str, str]:
    return glyphs(start + "─" * length + end), "faint"

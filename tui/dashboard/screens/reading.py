"""Dialogs that are only read: the help, and a member and a step in full."""

from collections.abc import Callable
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen

from ...plotting.lines import Line, fitted, span, wrapped
from ..widgets.sheet import Page, Panel
from .actions import Actions

Layout = Callable[[int], list[Line]]
"""From a width to the lines of a text."""

_KEY_WIDTH = 7
_COLUMN_WIDTH = 37
_TERM_WIDTH = 14


class Reader(Panel[Layout]):
    def __init__(self, title: str, layout: Layout) -> None:
        super().__init__(subject=layout)
        self._title = title
        self._laid_out: tuple[int, list[Line]] = (0, [])
        self._top = 0

    def page(self, subject: Layout, width: int, height: int) -> Page:
        if self._laid_out[0] != width:
            self._laid_out = width, subject(width)
        lines = self._laid_out[1]
        self._top = max(min(self._top, len(lines) - height), 0)
        more = "up/down for more · " if len(lines) > height else ""
        return Page(self._title, lines[self._top : self._top + height], f"{more}esc closes")

    def move(self, lines: int) -> None:
        self._top += lines
        self.redraw()


class ReadingDialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,enter,q,question_mark,f1", "dismiss", "Close"),
        Binding("up,k", "move(-1)", "Up"),
        Binding("down,j", "move(1)", "Down"),
        Binding("pageup", "move(-18)", "Page up"),
        Binding("pagedown,space", "move(18)", "Page down"),
    ]

    def __init__(self, title: str, layout: Layout) -> None:
        super().__init__()
        self._reader = Reader(title, layout)

    def compose(self) -> ComposeResult:
        yield self._reader

    def action_move(self, lines: int) -> None:
        self._reader.move(lines)

    def on_mouse_scroll_up(self, _: events.MouseScrollUp) -> None:
        self._reader.move(-3)

    def on_mouse_scroll_down(self, _: events.MouseScrollDown) -> None:
        self._reader.move(3)


class HelpDialog(ReadingDialog):
    def __init__(self, actions: Actions, guide: list[tuple[str, str]]) -> None:
        super().__init__("Help", lambda width: _keys(actions, width) + _guide(guide, width))


def _keys(actions: Actions, width: int) -> list[Line]:
    """The groups of keys, each in the column that is shortest so far."""
    columns: list[list[Line]] = [[] for _ in range(max(width // _COLUMN_WIDTH, 1))]
    for group, members in actions.items():
        rows = [[span(each.label.ljust(_KEY_WIDTH), "key"), span(each.words)] for each in members]
        min(columns, key=len).extend([[span(group, "title")], *rows, []])
    return [
        [
            piece
            for column in columns
            for piece in fitted(column[row] if row < len(column) else [], width // len(columns))
        ]
        for row in range(max(map(len, columns)))
    ]


def _guide(guide: list[tuple[str, str]], width: int) -> list[Line]:
    lines: list[Line] = [[span("Reading the screen", "title")]]
    for term, meaning in guide:
        for index, line in enumerate(wrapped([span(meaning)], max(width - _TERM_WIDTH, 1))):
            lines.append([*fitted([] if index else [span(term, "accent")], _TERM_WIDTH), *line])
    return lines

"""Dialogs that ask for one line, such as a file's name, and those that are only read."""

import asyncio
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, Label

from ....instances import InputError
from ...output.console import shown
from ...plotting.lines import Line, fitted, span, wrapped
from ..widgets.base import Page, Panel
from ..widgets.choices import PathSuggester
from .actions import Actions

Reply = TypeVar("Reply")

_KEY_WIDTH = 7
_COLUMN_WIDTH = 37
_TERM_WIDTH = 14


Layout = Callable[[int], list[Line]]
"""A function that lays a text out at a width."""


class Prompt(ModalScreen[Reply]):
    """Stays open, with the cause under the field, until `accept` raises no error for the text.

    With `is_slow`, `accept` runs on a thread, so that the screen stays alive meanwhile.
    """

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel")]

    def __init__(
        self,
        title: str,
        question: str,
        suggestion: str,
        accept: Callable[[str], Reply],
        *,
        is_slow: bool = False,
    ) -> None:
        super().__init__()
        self._words, self._accept, self._is_slow = (title, question, suggestion), accept, is_slow

    def on_mount(self) -> None:
        self.query_one(Input).cursor_blink = False

    def compose(self) -> ComposeResult:
        title, question, suggestion = self._words
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = title
            dialog.border_subtitle = shown("enter confirms · esc cancels")
            yield Label(shown(question), markup=False)
            yield Input(suggestion, compact=True)
            yield Label(classes="error", markup=False)

    async def on_input_submitted(self, event: Input.Submitted) -> None:
        accept = partial(self._accept, event.value.strip())
        try:
            reply = await asyncio.to_thread(accept) if self._is_slow else accept()
        except (ValueError, OSError) as error:
            self.query_one(".error", Label).update(shown(str(error)))
        else:
            self.dismiss(reply)


class SavePrompt(Prompt[Path]):
    def __init__(
        self, question: str, suggestion: str, write: Callable[[Path], None], inputs: list[str]
    ) -> None:
        super().__init__("Save", question, suggestion, self._save, is_slow=True)
        self._write, self._inputs = write, inputs
        self._may_replace: Path | None = None

    def on_mount(self) -> None:
        self.query_one(Input).suggester = PathSuggester()

    def _save(self, text: str) -> Path:
        path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises on an unknown user)
        if not text or (path.exists() and not path.is_file()):
            raise InputError("give the name of a file")
        if path.exists() and os.path.realpath(path) in map(os.path.realpath, self._inputs):
            raise InputError("that is an input; choose another name")
        if path.exists() and path != self._may_replace:
            self._may_replace = path
            raise InputError("that file exists; press enter again to replace it")
        self._write(path)
        return path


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

    def on_mouse_scroll_up(self) -> None:
        self._reader.move(-3)

    def on_mouse_scroll_down(self) -> None:
        self._reader.move(3)


def help_dialog(actions: Actions, guide: dict[str, str], lead: dict[str, str]) -> ReadingDialog:
    def layout(width: int) -> list[Line]:
        said = ([span(f"{title}. ", "title"), span(words)] for title, words in lead.items())
        first = [line for paragraph in said for line in [*wrapped(paragraph, width), []]]
        return first + _keys(actions, width) + _guide(guide, width)

    return ReadingDialog("Help", layout)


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


def _guide(guide: dict[str, str], width: int) -> list[Line]:
    lines: list[Line] = [[span("Reading the screen", "title")]]
    for term, meaning in guide.items():
        for index, line in enumerate(wrapped([span(meaning)], max(width - _TERM_WIDTH, 1))):
            lines.append([*fitted([] if index else [span(term, "accent")], _TERM_WIDTH), *line])
    return lines

"""The form's fields that choose from a list, and the completion of paths in text fields.

All read the same without colour or Unicode.
"""

import itertools
import os
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.suggester import Suggester
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from ...output.console import shown

_PER_ROW = 4
# A folder of millions of files must not hold up the typing.
_MOST_ENTRIES = 20_000


class Chosen(Message):
    """A field has another value."""


class OneOf(Static, can_focus=True):
    """One of a few values, side by side."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "move(-1)", "Previous"),
        Binding("right,space", "move(1)", "Next"),
    ]

    def __init__(self, labels: dict[str, str], value: str, id: str) -> None:
        super().__init__(id=id)
        self._labels, self.value = labels, value

    def render(self) -> Content:
        cells = [
            Content.styled(f"[{label}]", "bold") if value == self.value else Content(f" {label} ")
            for value, label in self._labels.items()
        ]
        rows = (cells[start : start + _PER_ROW] for start in range(0, len(cells), _PER_ROW))
        return Content("\n").join(Content(" ").join(row) for row in rows)

    def action_move(self, offset: int) -> None:
        values = list(self._labels)
        self.value = values[(values.index(self.value) + offset) % len(values)]
        self.refresh()
        self.post_message(Chosen())

    def on_click(self) -> None:
        self.action_move(1)


class Rows(OptionList):
    """A list whose ends lead on to the fields above and below it."""

    def action_cursor_up(self) -> None:
        if self.highlighted:
            super().action_cursor_up()
        else:
            self.screen.focus_previous()

    def action_cursor_down(self) -> None:
        if self.highlighted == self.option_count - 1:
            self.screen.focus_next()
        else:
            super().action_cursor_down()


class SomeOf(Rows):
    """Any number of values, each with a box to tick."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "select", "Tick"),
        Binding("enter", "screen.start", "Start"),
    ]

    def __init__(self, labels: dict[str, str], values: tuple[str, ...], id: str) -> None:
        self._labels, self.values = labels, tuple(dict.fromkeys(values))
        options = (Option(self._row(value), value) for value in labels)
        super().__init__(*options, id=id, compact=True)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        value = str(event.option_id)
        others = tuple(other for other in self.values if other != value)
        self.values = others if value in self.values else (*others, value)
        self.replace_option_prompt(value, self._row(value))
        self.post_message(Chosen())

    def _row(self, value: str) -> Content:
        return Content(f"[{'x' if value in self.values else ' '}] {shown(self._labels[value])}")


class PathSuggester(Suggester):
    def __init__(self) -> None:
        super().__init__(use_cache=False, case_sensitive=True)

    async def get_suggestion(self, value: str) -> str | None:
        return completed(value)


def completed(typed: str) -> str | None:
    """The path completed as far as all matching names agree, with `/` after a folder."""
    folder, start = os.path.split(typed)
    try:
        with os.scandir(os.path.expanduser(folder) or ".") as entries:  # noqa: PTH111
            names = [
                entry.name + os.sep * entry.is_dir()
                for entry in itertools.islice(entries, _MOST_ENTRIES)
                if entry.name.startswith(start) and (start or not entry.name.startswith("."))
            ]
    except (OSError, ValueError):
        return None
    rest = os.path.commonprefix(names)[len(start) :]  # noqa: RUF071 (it is the letters that count)
    return typed + rest if rest and rest.isprintable() else None

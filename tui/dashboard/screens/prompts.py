"""Dialogs that ask for one line: where to go, what to change, or a file to save in."""

import asyncio
import os
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, Label

from ....engine.runs import CONDITION_HELP, Condition, parse_condition
from ....instances import InputError
from ....instances.base.options import parse_count
from ...output.console import shown
from ...output.numbers import alpha_text
from ..launch.recipe import Recipe
from ..views.scene import Scene
from ..widgets.choices import PathSuggester

Answer = TypeVar("Answer")


class Prompt(ModalScreen[Answer]):
    """Stays open, with the cause under the field, until `accept` takes the answer."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel")]

    def __init__(self, title: str, question: str, suggestion: str = "") -> None:
        super().__init__()
        self._words = title, question, suggestion

    async def accept(self, text: str) -> Answer:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        title, question, suggestion = self._words
        with Vertical(classes="dialog") as dialog:
            dialog.border_title, dialog.border_subtitle = (
                title,
                shown("enter confirms · esc cancels"),
            )
            yield Label(shown(question), markup=False)
            yield Input(suggestion, compact=True)
            yield Label(classes="error", markup=False)

    def on_mount(self) -> None:
        self.query_one(Input).cursor_blink = False

    async def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            answer = await self.accept(event.value.strip())
        except (ValueError, OSError) as error:
            self.query_one(".error", Label).update(shown(str(error)))
        else:
            self.dismiss(answer)


class GoToPrompt(Prompt[int | Condition]):
    def __init__(self, scene: Scene) -> None:
        question = (
            "Which evaluation? For example 5000 or 2.5M. Or the first with a condition, at "
            f"α {alpha_text(scene.beta)}: {CONDITION_HELP}."
        )
        super().__init__("Go to", question)
        self._scene = scene

    async def accept(self, text: str) -> int | Condition:
        if text[:1].isalpha():
            condition = parse_condition(text, self._scene.instance)
            if condition.needs_optimum and not self._scene.has_solver:
                raise InputError("that needs the exact solver, which is not running")
            return condition
        evaluation, end = parse_count(text, "the evaluation"), self._scene.frame.end
        if end is not None and evaluation > end:
            raise InputError(f"the run ends at {end:,}")
        return evaluation


class ChangePrompt(Prompt[Recipe]):
    def __init__(
        self, title: str, question: str, suggestion: str, change: Callable[[str], Recipe]
    ) -> None:
        super().__init__(title, question, suggestion)
        self._change = change

    async def accept(self, text: str) -> Recipe:
        return await asyncio.to_thread(self._change, text)


class SavePrompt(Prompt[Path]):
    def __init__(
        self, question: str, suggestion: str, write: Callable[[Path], None], inputs: list[str]
    ) -> None:
        super().__init__("Save", question, suggestion)
        self._write, self._inputs = write, inputs
        self._may_replace: Path | None = None

    def on_mount(self) -> None:
        self.query_one(Input).suggester = PathSuggester()

    async def accept(self, text: str) -> Path:
        path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises on an unknown user)
        if not text or (path.exists() and not path.is_file()):
            raise InputError("give the name of a file")
        if path.exists() and os.path.realpath(path) in map(os.path.realpath, self._inputs):
            raise InputError("that is an input; choose another name")
        if path.exists() and path != self._may_replace:
            self._may_replace = path
            raise InputError("that file exists; press enter again to replace it")
        await asyncio.to_thread(self._write, path)
        return path

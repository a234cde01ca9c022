"""The Textual application: themes, the palette, the order of keys, and which screen is up."""

import asyncio
import collections
import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import ClassVar

from rich.console import RenderableType
from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.filter import LineFilter, NoColor
from textual.message_pump import MessagePump
from textual.screen import Screen

from ..output.console import is_ascii, shown
from .launch.recipe import Recipe
from .playback.session import Session
from .playback.warming import Warming
from .screens.actions import each_action
from .screens.base import PanelScreen
from .screens.run import RunScreen
from .widgets.themes import AsciiFilter, terminal_theme, theme_named

# A widget that closes may never answer.
_ANSWER_SECONDS = 0.25
_SIGNAL_POLL_SECONDS = 0.2
_WARMING_POLL_SECONDS = 0.5
_ASCII = AsciiFilter()


Opening = Recipe | Callable[[Callable[[Recipe], None]], PanelScreen]
"""A recipe, or what makes a first screen from the function with which it may open runs."""


class KeysInOrder(App[None]):
    """Keys take effect in the order in which they were typed, however fast they come.

    Textual hands a letter straight to the focused field, while a key with a binding, such as
    Backspace, Tab or one that opens a dialog, first travels up to the application. In a burst, as
    SSH delivers keys, later letters would overtake it.
    """

    def __init__(self, driver: type[Driver] | None) -> None:
        super().__init__(driver)
        self._held: collections.deque[events.Event] = collections.deque()
        self._releasing: asyncio.Task[None] | None = None

    @property
    def has_keys_under_way(self) -> bool:
        return self._releasing is not None and not self._releasing.done()

    async def on_event(self, event: events.Event) -> None:
        is_typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if not is_typed or (isinstance(event, events.Key) and event.key == "ctrl+c"):
            await super().on_event(event)
        elif self.has_keys_under_way:
            self._held.append(event)
        else:
            await super().on_event(event)
            self._releasing = asyncio.create_task(self._release())

    async def _release(self) -> None:
        await self._settle()
        while self._held:
            self.call_later(super().on_event, self._held.popleft())
            await _caught_up(self)
            await self._settle()

    async def _settle(self) -> None:
        """Follow the key up to the application, then what it set off, until the focus rests."""
        followed: list[object] = []
        while self.screen_stack and followed[-2:] != [start := self.focused or self.screen] * 2:
            followed.append(start)
            for node in start.ancestors_with_self:
                await _caught_up(node)


class Dashboard(KeysInOrder):
    TITLE = "Fractile"
    CSS_PATH = "app.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "interrupt", priority=True),
        Binding("ctrl+z", "suspend_process", priority=True),
    ]

    def __init__(
        self,
        opening: Opening,
        *,
        theme: str | None = None,
        stop_signal: Callable[[], int | None] = lambda: None,
        driver: type[Driver] | None = None,
        warms: bool = False,
    ) -> None:
        """With `warms`, it compiles the scenarios' kernels in the background."""
        super().__init__(driver)
        self._opening, self._stop_signal = opening, stop_signal
        self.sessions: list[Session] = []
        """The first session and the latest. Those between are not kept."""
        self.warming, self._warms = Warming(), warms
        self.signal: int | None = None
        self.animation_level = "none"
        few_colours = self.no_color or self.console.color_system not in ("truecolor", "256")
        for name in ("dark", "light"):
            self.register_theme(theme_named(name, few_colours=few_colours))
        self.theme = theme or terminal_theme()
        if self.no_color:
            # Textual picks its filter before a theme can be set, and would paint in greys.
            self._filters[-1] = NoColor()

    def on_mount(self) -> None:
        self.app_resume_signal.subscribe(self, lambda _: self._repaint())
        self.set_interval(_SIGNAL_POLL_SECONDS, self._heed_signals)
        if self._warms:
            self.set_interval(_WARMING_POLL_SECONDS, self._follow_warming)
        if isinstance(self._opening, Recipe):
            self.open_run(self._opening)
        else:
            self.push_screen(self._opening(self.open_run))

    def on_resize(self) -> None:
        self._repaint()

    def open_run(self, recipe: Recipe) -> None:
        self.sessions[1:] = []
        self.sessions.append(session := Session(recipe))
        # Textual would drop what is printed. It puts the real streams back when it ends.
        sys.stdout = sys.stderr = session.player.printout
        screen = RunScreen(session, self.open_run)
        if isinstance(self.screen, RunScreen):
            self.switch_screen(screen)
        else:
            self.push_screen(screen)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *[_ASCII] * is_ascii()]

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for action in each_action(screen.actions) if isinstance(screen, PanelScreen) else ():
            if action.call != "app.command_palette":
                run = partial(self.run_action, action.call, screen)
                yield SystemCommand(shown(action.words), f"key: {action.label}", run)

    def panic(self, *renderables: RenderableType) -> None:
        """Textual would end with the code 0 after a failure of the thread that reads the keys."""
        self._return_code = 1
        super().panic(*renderables)

    def action_switch_theme(self) -> None:
        self.theme = "light" if self.theme == "dark" else "dark"

    def action_interrupt(self) -> None:
        self.signal = signal.SIGINT
        self.exit()

    def action_suspend_process(self) -> None:
        # Under `ssh -t` or as a container's one process, nothing could bring it back.
        if os.name != "posix" or os.getpid() == 1 or _leads_ssh_session():
            self.notify("There is no shell to go back to; q quits")
        else:
            super().action_suspend_process()

    def _repaint(self) -> None:
        if forget_screen := getattr(getattr(self, "_driver", None), "forget_screen", None):
            forget_screen()
            self.refresh(layout=True)

    def _follow_warming(self) -> None:
        frames = [session.player.frame for session in self.sessions[-1:]]
        self.warming.follow(is_busy=any(frame.needs_processor for frame in frames))

    def _heed_signals(self) -> None:
        if number := self._stop_signal():
            self.signal = number
            self.exit()


def _leads_ssh_session() -> bool:
    return "SSH_TTY" in os.environ and os.getsid(0) == os.getpgrp()


async def _caught_up(node: MessagePump) -> None:
    """Wait until the node has handled the messages that it has now."""
    done = asyncio.Event()
    if node.call_later(done.set):
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(done.wait(), _ANSWER_SECONDS)

"""The dashboard under Textual's pilot, driven as a person would and read as text."""

import asyncio
import contextlib
import dataclasses
import functools
import os
import time
from unittest import mock

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode
from textual.message_pump import MessagePump
from textual.widget import Widget

from fractile.instances.base.reporter import Reporter
from fractile.instances.model.load_options import LoadOptions
from fractile.tui.dashboard.app import Dashboard
from fractile.tui.dashboard.launch.recipe import Origin, Recipe, race
from fractile.tui.dashboard.launch.scenarios import SCENARIOS
from fractile.tui.dashboard.screens.run import RunScreen
from fractile.tui.output import console
from tests.terminal import PATIENCE_SECONDS

SMALL, LARGE = (80, 24), (160, 48)
both_sizes = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])


class Screens(SingleFileSnapshotExtension):
    file_extension = "txt"
    _write_mode = WriteMode.TEXT


def paused(*runs):
    return Recipe(runs=runs, paused=True, solve_seconds=0)


def scenario(title):
    return solved(next(each for each in SCENARIOS if each.title == title).recipe())


def piloted(test):
    """Lets pytest run a test that is a coroutine."""

    @functools.wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(test(*arguments, **fixtures))

    return run


def recipe_of(source="karate", algorithms=("gsemo",), options=None, **settings):
    """Paused, seeded, and without the exact solver."""
    origin = Origin(str(source), LoadOptions(**options or {}))
    runs = race(origin.load(Reporter()), algorithms, **{"seed": 1, "evaluations": 5000, **settings})
    return Recipe(runs=runs, origin=origin, paused=True, solve_seconds=0)


def solved(recipe):
    return dataclasses.replace(recipe, paused=True, solve_seconds=60)


@contextlib.contextmanager
def _brisk_pilot():
    """`Viewer.settle` knows what to wait for, so the pilot can do without two costly habits.

    After a key it waits for the process to be idle, which takes 2 s while a run plays. At each
    pause it sends a message through every widget, though only a few of the hundreds have work.
    """

    def call_later(widget, callback, *arguments, **keywords):
        is_from_pilot = getattr(callback, "__module__", None) == "textual.pilot"
        if is_from_pilot and widget is not widget.app.screen and not widget.message_queue_size:
            return False
        return MessagePump.call_later(widget, callback, *arguments, **keywords)

    with (
        mock.patch("textual.app.wait_for_idle", lambda _: asyncio.sleep(0.002)),
        mock.patch.object(Widget, "call_later", call_later),
    ):
        yield


@contextlib.asynccontextmanager
async def watching(opening, size=LARGE, theme="dark", *, has_colour=True):
    with mock.patch.dict(os.environ, COLORTERM="truecolor", NO_COLOR="1"):
        if has_colour:
            del os.environ["NO_COLOR"]
        app = Dashboard(opening, theme=theme)
    try:
        with _brisk_pilot():
            async with app.run_test(size=size, notifications=True) as pilot:
                viewer = Viewer(app, pilot)
                await viewer.settle()
                yield viewer
    finally:
        for session in app.sessions:
            session.stop()


class Viewer:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def run_screen(self):
        screens = (each for each in reversed(self.app.screen_stack) if isinstance(each, RunScreen))
        return next(screens, None)

    @property
    def scene(self):
        return self.run_screen.scene

    @property
    def position(self):
        return self.scene.frame.position

    @property
    def segments(self):
        return [list(strip) for strip in self.app.screen._compositor.render_strips()]

    @property
    def text(self):
        lines = ("".join(segment.text for segment in line).rstrip() for line in self.segments)
        return "\n".join(lines) + "\n"

    def place_of(self, words):
        rows = self.text.splitlines()
        return next((row.index(words), y) for y, row in enumerate(rows) if words in row)

    async def until(self, condition):
        """Each look takes time from the threads that are waited for, so the looks grow rarer."""
        start = time.monotonic()
        while not condition():
            waited = time.monotonic() - start
            assert waited < PATIENCE_SECONDS, self.text
            await self.pilot.pause(min(0.005 + waited / 5, 0.1))

    async def until_shown(self, words):
        await self.until(lambda: words in self.text)

    async def settle(self):
        """Until the screen shows the answer to all that was asked, which needs a run at rest."""
        await self.pilot.pause(0)
        await self.until(self._is_settled)
        await self.pilot.pause(0)

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def reopen(self, key):
        """Press a key that replaces the run's screen."""
        earlier = self.run_screen
        await self.pilot.press(key)
        await self.until(lambda: self.run_screen is not earlier and self.run_screen.is_active)
        await self.settle()

    async def type(self, text):
        """Into the field that has the focus, in place of what it holds."""
        self.app.focused.value = str(text)
        await self.pilot.pause(0)

    async def go_to(self, evaluation):
        await self.press("g")
        await self.type(evaluation)
        await self.press("enter")

    async def looks(self):
        """The screen at 80×24, and at 160×48 in ASCII. Text is all there is without colour."""
        texts = []
        for size, is_ascii in ((LARGE, True), (SMALL, False)):
            with mock.patch.object(console, "_ascii_requested", is_ascii):
                await self.pilot.resize_terminal(*size)
                await self.settle()
                texts.append(self.text)
        assert texts[0].isascii()
        return texts[1] + texts[0]

    async def click(self, x, y):
        await self.pilot.click(offset=(x, y))
        await self.settle()

    def _is_settled(self):
        screen = self.app.screen
        has_messages = any(node.message_queue_size for node in screen.walk_children(with_self=True))
        # The callbacks are those that wait for the next repaint, such as scrolling to the focus.
        if self.app.has_keys_under_way or has_messages or screen._callbacks:
            return False
        if self.run_screen is None or not self.run_screen.is_active:
            return True
        session = self.run_screen.session
        is_shown = (self.scene.frame, self.scene.proof) == (
            session.player.frame,
            session.solver.proof,
        )
        if self.run_screen.panels["ancestry"].display and self.scene.subject and not self.scene.why:
            return False
        if self.run_screen.panels["solution"].display and "Laying out" in self.text:
            return False
        return session.player.is_idle and session.solver.is_done and is_shown

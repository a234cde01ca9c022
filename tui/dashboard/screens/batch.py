"""A batch folder, running or finished, from which any run can be opened."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from ....engine.experiments.statistics.overview import Overview, View
from ....instances import InputError
from ...output.console import shown
from ..launch.recipe import Recipe
from ..views.batch_tables import BatchScene
from ..widgets import bars, batch
from ..widgets.layout import arrange_batch
from .actions import BATCH_ACTIONS, Actions, batch_key_hints, bindings_of
from .base import PanelScreen
from .guide import BATCH_GUIDE

_POLL_SECONDS = 1.0


class BatchScreen(PanelScreen):
    ACTIONS: ClassVar[Actions] = BATCH_ACTIONS
    GUIDE: ClassVar[list[tuple[str, str]]] = BATCH_GUIDE
    BINDINGS: ClassVar[list[BindingType]] = bindings_of(BATCH_ACTIONS)

    def __init__(
        self,
        overview: Overview,
        open_run: Callable[[Recipe], None],
        *,
        paused: bool,
        solve_seconds: float,
    ) -> None:
        super().__init__()
        self._overview, self._open_run = overview, open_run
        self._recipe = partial(Recipe, paused=paused, solve_seconds=solve_seconds)
        self.scene = BatchScene(name=str(overview.folder.path), view=overview.refresh())
        self._is_opening = False
        self._sheets = [
            *(batch.BatchHeading("heading"), batch.SummaryPanel("summary")),
            *(batch.RunsPanel("runs"), batch.FailurePanel("failures")),
        ]

    def compose(self) -> ComposeResult:
        yield from self._sheets
        yield bars.Keys("keys", batch_key_hints())
        yield bars.TooSmall("too-small", ())

    def on_mount(self) -> None:
        self._show(self.scene)
        self.run_worker(self._keep_looking())

    def on_resize(self) -> None:
        self._show(self.scene)

    def on_moved(self, event: batch.Moved) -> None:
        self.action_move(event.cursor - self.scene.cursor)
        if event.opens:
            self.action_open()

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-3)

    def on_mouse_scroll_down(self) -> None:
        self.action_move(3)

    def action_move(self, runs: int) -> None:
        self._show(self.scene.at(self.scene.cursor + runs))

    def action_move_to_end(self, direction: int) -> None:
        self.action_move(direction * self.scene.view.total)

    def action_next_row(self) -> None:
        if self.scene.rows:
            self._show(self.scene.at_row(self.scene.row + 1))

    def action_next_failure(self) -> None:
        self._show(self.scene.at_next_failure())

    def action_level(self, offset: int) -> None:
        self._show(replace(self.scene, level=self.scene.level + offset))

    def action_open(self) -> None:
        if not self._is_opening:
            self._is_opening = True
            self.run_worker(self._open())

    async def look(self) -> None:
        """Read the folder again. What was read last stays up while it cannot be read."""
        try:
            view = await asyncio.to_thread(self._read)
        except (InputError, OSError) as error:
            self._show(replace(self.scene, remark=str(error)))
        else:
            if view is not self.scene.view or self.scene.remark:
                self._show(replace(self.scene.seeing(view), remark=""))

    async def _keep_looking(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            if self.is_active:
                await self.look()

    def _read(self) -> View:
        view = self._overview.refresh()
        # These are worked out on first use, which must not be while drawing.
        _ = view.entries, view.tables, view.failures
        return view

    async def _open(self) -> None:
        try:
            if entry := self.scene.entry:
                run = await asyncio.to_thread(self._overview.open, entry.job)
                self._open_run(self._recipe(runs=[run]))
        except (InputError, OSError) as error:
            self.notify(shown(str(error)), severity="error", markup=False)
        finally:
            self._is_opening = False

    def _show(self, scene: BatchScene) -> None:
        self.scene = scene
        self.put(arrange_batch(self.app.size, len(scene.rows), len(scene.view.failures)))
        for sheet in self._sheets:
            sheet.show(scene)

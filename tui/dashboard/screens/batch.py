"""A batch folder, running or finished, from which any run can be opened."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Label

from ....engine.experiments import Convergence, Job, Overview, processes_at_work
from ....instances import InputError
from ...output.console import shown
from ...plotting.lines import glyphs
from ...reports.status import loss_text
from ..launch.recipe import Recipe
from ..views.batch_scene import BatchScene, Filter, Listing, listing_of
from ..widgets import bars, batch
from .actions import PROGRAM, Action, bindings_of
from .base import PanelScreen
from .dialogs import Prompt

if TYPE_CHECKING:
    from ....engine import Run

_ACTIONS = {
    "Runs": [
        Action("enter", "enter", "open", "Open the run in the dashboard"),
        Action("up", "up", "move(-1)", "Select the run above"),
        Action("down", "down", "move(1)", "Select the run below"),
        Action("pageup", "pgup", "move(-10)", "Ten runs up"),
        Action("pagedown", "pgdn", "move(10)", "Ten runs down"),
        Action("home", "home", "move_to_end(-1)", "The top, with running runs"),
        Action("end", "end", "move_to_end(1)", "The last run"),
        Action("n", "n", "next_failure", "The next failure"),
        Action("slash", "/", "filter", "Filter by name or state"),
        Action("escape", "esc", "clear_filter", "Clear the filter"),
        Action("s", "s", "stop", "Stop the batch, after asking"),
    ],
    "Table and curves": [
        Action("tab", "tab", "next_row", "The next row and its runs"),
        Action("left", "left", "level(-1)", "The previous α, or objective"),
        Action("right", "right", "level(1)", "The next α, or objective"),
        Action("c", "c", "toggle_curves", "Large curves, on or off"),
        Action("z", "z", "zoom(1)", "Zoom in on the curves' end"),
        Action("x", "x", "zoom(-1)", "Zoom out"),
    ],
    "Program": PROGRAM,
}

_GUIDE = {
    "cost": "The budget that a run's best choice stays within with probability α.",
    "gain": "Where the numbers are gains, what that choice reaches with probability α.",
    "left": "An estimate, from the pace so far, for the runs of the processes that are at work.",
    "table so far": "Each algorithm on the repetitions that all have finished.",
    "curves": "The median of those same runs. Half of those lie between the dotted lines.",
    "STOPPED": "Runs are missing and no process is at work. The same batch command does them.",
    "DIED": "A process was killed or met an error. The same batch command goes on from there.",
    "FAILED": "The batch has ended, and some runs failed. The same batch command retries them.",
    "paused": "The run has a checkpoint, and no process is at work on it.",
    "open": "The run is replayed here from its seed, or its checkpoint. The folder is only read.",
}

_POLL_SECONDS, _SLOWEST_POLL_SECONDS = 1.0, 5.0
# A large folder is read less often, so that watching takes little of the batch's processor time.
_REST_TO_READING = 60


class BatchScreen(PanelScreen):
    BINDINGS: ClassVar[list[BindingType]] = bindings_of(_ACTIONS)

    def __init__(
        self,
        overview: Overview,
        open_run: Callable[[Recipe], None],
        *,
        paused: bool,
        solve_seconds: float,
    ) -> None:
        super().__init__(_ACTIONS, _GUIDE)
        self._overview, self._open_run = overview, open_run
        self._recipe = partial(Recipe, paused=paused, solve_seconds=solve_seconds)
        self._convergence = Convergence(overview.folder)
        self._plotted: object = None
        self._is_opening, self._reading_seconds = False, 0.0
        listing = listing_of(overview.refresh(), overview.activity, Filter())
        self.scene = BatchScene(name=str(overview.folder.path), listing=listing).at(0)
        self._keys = bars.Keys("keys", _key_hints(self.scene))
        self._drawn = [
            *(batch.BatchHeading("heading"), batch.RunsPanel("runs")),
            *(batch.SummaryPanel("summary"), batch.FailurePanel("failures")),
            batch.ConvergencePanel("convergence"),
        ]

    def compose(self) -> ComposeResult:
        yield from (*self._drawn, self._keys, bars.TooSmall("too-small", ()))

    def on_mount(self) -> None:
        self._show(self.scene)
        self.run_worker(self._keep_looking())

    def on_resize(self) -> None:
        self._show(self.scene)

    def on_selected(self, event: batch.Selected) -> None:
        self._show(event.scene)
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
        if self.scene.selected:
            self._show(self.scene.at_row(self.scene.row + 1))

    def action_next_failure(self) -> None:
        self._show(self.scene.at_next_failure())

    def action_level(self, offset: int) -> None:
        self._show(replace(self.scene, level=self.scene.level + offset))

    def action_toggle_curves(self) -> None:
        self._show(replace(self.scene, has_large_curves=not self.scene.has_large_curves))

    def action_zoom(self, decades: int) -> None:
        self._show(self.scene.zoomed(decades))

    def action_filter(self) -> None:
        question = (
            "Show only runs with these words in their instance, weights or algorithm. "
            "The states running, done, failed, paused and waiting work too."
        )
        prompt = Prompt("Filter", question, self.scene.listing.filter.text, Filter)
        self.app.push_screen(prompt, self._filter_by)

    def action_clear_filter(self) -> None:
        self._filter_by(Filter())

    def action_stop(self) -> None:
        if self.scene.listing.activity.processes:
            self.app.push_screen(StopDialog(self.scene.listing), self._stop_if)
        elif self.scene.view.running:
            self.notify("This batch takes no requests; end it where it was started.")
        else:
            self.notify("No batch is at work in this folder.")

    def action_open(self) -> None:
        if (entry := self.scene.entry) and (missing := self._overview.missing_code(entry.job)):
            self._ask_for_code(entry.job, *missing)
        elif not self._is_opening:
            self._is_opening = True
            self.run_worker(self._open())

    def _ask_for_code(self, job: Job, role: str, name: str) -> None:
        def opened(reference: str) -> "Run | bool":
            self._overview.name_code(job, reference)
            return bool(self._overview.missing_code(job)) or self._overview.open(job)

        def go_on(found: "Run | bool | None") -> None:
            if found is True:
                self.action_open()  # It asks for the run's other file.
            elif found:
                self._open_run(self._recipe(runs=[found]))

        word = "of" if role == "algorithm" else "on"
        question = (
            f"This run is {word} {name}, and a batch folder holds no code. "
            "Name that file to replay the run, which executes the file."
        )
        # The field starts empty, so that only what the user types is ever run.
        prompt = Prompt(f"Your {role}", question, "", opened, is_slow=True)
        self.app.push_screen(prompt, go_on)

    async def look(self) -> None:
        """Read the folder again. What was read last stays up while it cannot be read."""
        try:
            listing = await asyncio.to_thread(self._read, self.scene.listing)
        except (InputError, OSError) as error:
            self._show(replace(self.scene, remark=str(error)))
        else:
            is_news = listing is not self.scene.listing or self.scene.remark
            if is_news and listing.filter == self.scene.listing.filter:
                self._show(replace(self.scene.seeing(listing), remark=""))

    async def _keep_looking(self) -> None:
        while True:
            rest = _REST_TO_READING * self._reading_seconds
            await asyncio.sleep(min(max(rest, _POLL_SECONDS), _SLOWEST_POLL_SECONDS))
            if self.is_active:
                await self.look()

    def _read(self, last: Listing) -> Listing:
        started = time.thread_time()
        view, activity = self._overview.refresh(), self._overview.activity
        if view is not last.view or activity != last.activity:
            last = listing_of(view, activity, last.filter)
        self._reading_seconds = time.thread_time() - started
        return last

    async def _read_curves(self, scene: BatchScene, beta: float) -> None:
        series = scene.rivals
        try:
            found = await asyncio.to_thread(self._convergence.bands, series, beta)
        except (InputError, OSError) as error:
            self._show(replace(self.scene, bands={}, remark=str(error)))
        else:
            bands = {(one.cell.key, beta): band for one, band in zip(series, found, strict=True)}
            self._show(replace(self.scene, bands=bands))

    async def _open(self) -> None:
        try:
            if entry := self.scene.entry:
                run = await asyncio.to_thread(self._overview.open, entry.job)
                self._open_run(self._recipe(runs=[run]))
        except (InputError, OSError) as error:
            self.tell(error, "error")
        finally:
            self._is_opening = False

    def _filter_by(self, wanted: Filter | None) -> None:
        if wanted is not None and wanted != self.scene.listing.filter:
            listing = listing_of(self.scene.view, self.scene.listing.activity, wanted)
            self._show(replace(self.scene, listing=listing).at(0))

    def _stop_if(self, is_confirmed: bool | None) -> None:
        if is_confirmed:
            try:
                for process in processes_at_work(self._overview.folder.path):
                    process.ask_to_stop()
            except OSError as error:
                self.tell(error, "error")
            else:
                self.notify("The batch was asked to stop.")

    def _show(self, scene: BatchScene) -> None:
        self.scene = scene
        self.put(batch.arrange_batch(self.app.size, scene))
        for widget in self._drawn:
            widget.show(scene)
        self._keys.show(_key_hints(scene))
        plotted = scene.rivals, scene.beta
        if plotted != self._plotted and scene.beta:
            self._plotted = plotted
            reading = partial(self._read_curves, scene, scene.beta)
            self.run_worker(reading, group="curves", exclusive=True)


class StopDialog(ModalScreen[bool]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "dismiss(True)", "Stop"),
        Binding("n,escape,q", "dismiss(False)", "Go on"),
    ]
    DEFAULT_CSS = "StopDialog Label { width: 100%; margin: 1 1; }"

    def __init__(self, listing: Listing) -> None:
        super().__init__()
        self._listing = listing

    def compose(self) -> ComposeResult:
        view, activity = self._listing.view, self._listing.activity
        count = len(activity.processes)
        sentences = [
            f"Stop all {count:,} processes of this batch?" if count > 1 else "Stop this batch?",
            "Results and checkpoints are kept, and the same batch command goes on from there.",
            loss_text(view.running, activity.progress),
        ]
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = "Stop"
            dialog.border_subtitle = shown("y stops · n or esc lets it run")
            yield Label(shown(" ".join(sentences)), markup=False)


def _key_hints(scene: BatchScene) -> list[tuple[str, str]]:
    """The keys for the bottom line, most wanted first."""
    is_running, score = (
        bool(scene.listing.activity.processes),
        "objective" if scene.objective else "α",
    )
    return [
        *(("enter", "open"), ("/", "filter"), *[("s", "stop")] * is_running, ("tab", "next row")),
        *((glyphs("←→"), score), ("c", "curves"), ("z/x", "zoom"), (glyphs("↑↓"), "run")),
        *(("?", "help"), ("q", "quit")),
    ]

"""The batch screen's keys, its bottom line and the words of its help."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Label

from ...output.console import shown
from ...plotting.lines import glyphs
from ...reports.stopping import loss_text
from ..views.batch.runs import Filter
from ..views.batch.scene import Listing
from .actions import PROGRAM, Action
from .prompts import Prompt

BATCH_ACTIONS = {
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
        Action("left", "left", "level(-1)", "The previous α"),
        Action("right", "right", "level(1)", "The next α"),
        Action("c", "c", "toggle_curves", "Large curves, on or off"),
        Action("z", "z", "zoom(1)", "Zoom in on the curves' end"),
        Action("x", "x", "zoom(-1)", "Zoom out"),
    ],
    "Program": PROGRAM,
}

BATCH_GUIDE = [
    ("cost", "The budget that a run's best choice stays within with probability α."),
    ("gain", "Where the numbers are gains, what that choice reaches with probability α."),
    ("left", "An estimate, from the pace so far, for the runs of the processes that are at work."),
    ("table so far", "Each algorithm over its finished runs. `fractile report` adds the tests."),
    ("curves", "The median of the finished runs. Half of those lie between the dotted lines."),
    ("IDLE", "Runs are missing and no process is at work. The same batch command does them."),
    ("paused", "The run has a checkpoint, and no process is at work on it."),
    ("open", "The run is replayed here from its seed, or its checkpoint. The folder is only read."),
]


def batch_key_hints(*, is_running: bool) -> list[tuple[str, str]]:
    """Most wanted first."""
    return [
        *(("enter", "open"), ("/", "filter"), *[("s", "stop")] * is_running, ("tab", "next row")),
        *((glyphs("←→"), "α"), ("c", "curves"), ("z/x", "zoom"), (glyphs("↑↓"), "run")),
        *(("?", "help"), ("q", "quit")),
    ]


class FilterPrompt(Prompt[Filter]):
    def __init__(self, present: Filter) -> None:
        question = (
            "Show only runs with these words in their instance, weights or algorithm. "
            "The states running, done, failed, paused and waiting work too."
        )
        super().__init__("Filter", question, present.text)

    async def accept(self, text: str) -> Filter:
        return Filter(text)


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

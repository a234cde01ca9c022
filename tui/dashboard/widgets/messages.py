"""What widgets and threads tell their screen."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from textual.message import Message
from textual.widget import Widget

from ..launch.recipe import Recipe
from ..views.scene import Scene


@dataclass
class Picked(Message):
    """A click has selected something; `scene` is the one clicked on, with that selection."""

    scene: Scene


@dataclass
class Sought(Message):
    evaluation: int


@dataclass
class Loaded(Message, bubble=False):
    outcome: Recipe | Exception


def load_for(screen: Widget, make: Callable[[], Recipe]) -> None:
    """Not on a Textual worker: quitting would wait for that to finish reading a large file."""

    def work() -> None:
        try:
            screen.post_message(Loaded(make()))
        except Exception as error:
            screen.post_message(Loaded(error))

    threading.Thread(target=work, name="fractile-loader", daemon=True).start()

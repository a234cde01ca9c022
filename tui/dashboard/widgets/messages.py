"""What widgets tell their screen."""

from dataclasses import dataclass

from textual.message import Message

from ..views.scene import Scene


@dataclass
class Picked(Message):
    """A click has selected something; `scene` is the one clicked on, with that selection."""

    scene: Scene


@dataclass
class Sought(Message):
    evaluation: int

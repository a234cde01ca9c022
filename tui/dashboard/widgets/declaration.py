"""What a panel of the run's screen says about itself, its widget, and the messages it posts."""

import enum
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from textual.geometry import Size
from textual.message import Message

from ...plotting.lines import Line
from ..views.scene import Scene
from .base import Page, Panel

_USUAL_LEAST = Size(27, 7)


class Place(enum.Enum):
    """The parts of the screen. Within a part, panels stand in the order of the table."""

    LARGE = enum.auto()
    """The left part. It shows the panels whose key was pressed last, or else those with no key."""
    TABLE = enum.auto()
    """The top right."""
    DETAIL = enum.auto()
    """The part under the table, with as many panels as fit."""
    CURVE = enum.auto()
    """The strip under the large part. A small terminal shows the first, and all after `c`."""


class Contents(NamedTuple):
    lines: list[Line]
    note: str = ""
    """Words for the lower edge of the frame."""


View = Callable[[Scene, int, int], Contents]
"""Draws a scene at a width and a height."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PanelKind:
    id: str
    title: str | Callable[[Scene], str]
    view: "View | type[ScenePanel]"
    """A function, or a widget's class where the panel takes clicks or keeps a zoom."""
    place: Place = Place.LARGE
    key: str = ""
    """The character that shows and hides a large panel. Panels may share one."""
    key_words: str = ""
    """What the help and the command palette say of that key."""
    least: Size | Callable[[Scene], Size] = _USUAL_LEAST
    """The columns and rows that it needs, with its frame."""
    applies: Callable[[Scene], bool] = lambda scene: True
    """Whether it has anything to show of this run."""
    elongation: Callable[[Scene], float] = lambda scene: 1.0
    """How many times as wide as high its drawing is. A long one gets the screen's whole width."""

    def least_size(self, scene: Scene) -> Size:
        return self.least if isinstance(self.least, Size) else self.least(scene)

    def widget(self) -> "ScenePanel":
        return self.view(self) if isinstance(self.view, type) else ScenePanel(self)


class ScenePanel(Panel[Scene]):
    def __init__(self, kind: PanelKind) -> None:
        super().__init__(kind.id)
        self.kind = kind

    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        """Calls the view that is a function. A view that is a subclass overrides this."""
        assert not isinstance(self.kind.view, type)
        return self.kind.view(scene, width, height)

    def page(self, subject: Scene, width: int, height: int) -> Page:
        title = self.kind.title if isinstance(self.kind.title, str) else self.kind.title(subject)
        return Page(title, *self.contents(subject, width, height))


@dataclass
class Picked(Message):
    """A click has selected something; `scene` is the one clicked on, with that selection."""

    scene: Scene


@dataclass
class Sought(Message):
    """A click has asked for this evaluation."""

    evaluation: int

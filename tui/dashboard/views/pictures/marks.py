"""What every picture marks on its elements: those that are forced, and the last step's flips."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..scene import Scene


class Marks(NamedTuple):
    elements: NDArray[np.intp]
    glyph: str
    ink: str
    words: str


def marks_of(scene: Scene) -> list[Marks]:
    instance, step = scene.instance, scene.contender.current_step
    groups = [
        (instance.included, "■", "accent", "forced in"),
        (instance.excluded, "□", "warn", "forced out"),
    ]
    if step and scene.shows_step:
        verb = "flipped" if step.verdict == "accepted" else "tried"
        groups.append((step.added, "▲", "good-bold", f"{verb} in"))
        groups.append((step.removed, "▼", "warn-bold", f"{verb} out"))
    return [Marks(np.array(elements), *look) for elements, *look in groups if elements]

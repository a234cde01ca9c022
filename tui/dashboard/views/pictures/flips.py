"""The last step's flips, as every picture marks them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..scene import Scene


class Flips(NamedTuple):
    elements: NDArray[np.intp]
    glyph: str
    ink: str
    words: str


def flips_of(scene: Scene) -> list[Flips]:
    step = scene.contender.current_step
    if step is None or not scene.shows_step:
        return []
    verb = "flipped" if step.verdict == "accepted" else "tried"
    return [
        Flips(np.array(elements), glyph, ink, f"{verb} {way}")
        for elements, glyph, ink, way in (
            (step.added, "▲", "good-bold", "in"),
            (step.removed, "▼", "warn-bold", "out"),
        )
        if elements
    ]

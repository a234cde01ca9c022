"""What every picture marks on its elements: the forced, hedges, flips and the selected one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....engine.runs import Step
from ....output.numbers import amount_text
from ..narration import labels_text
from ..scene import Scene

_MOST_TRIED_AS_HEDGES = 100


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
    if hedges := _hedges(scene):
        groups.append((hedges, "◆", "best", "hedge: it lowers the variance"))
    if step and scene.shows_step and _concerns_member(step, scene):
        verb = "flipped" if step.verdict == "accepted" else "tried"
        groups.append((step.added, "▲", "good-bold", f"{verb} in"))
        groups.append((step.removed, "▼", "warn-bold", f"{verb} out"))
    if (element := scene.element) is not None:
        mean, deviation = instance.means[element].item(), math.sqrt(instance.variances[element])
        name = f"{instance.kind.noun} {labels_text(instance, [element], 1)}"
        words = f"{name}: μ {amount_text(mean)} σ {amount_text(deviation)}; F forces it"
        groups.append(((element,), "◉", "picked", words))
    return [Marks(np.array(elements), *look) for elements, *look in groups if elements]


def _hedges(scene: Scene) -> tuple[int, ...]:
    """The chosen elements without which the variance would be higher."""
    totals, elements = scene.cost_model.totals, np.flatnonzero(scene.chosen)
    if scene.cost_model.variances_add or len(elements) > _MOST_TRIED_AS_HEDGES:
        return ()
    variance = totals(elements)[1]
    return tuple(
        each for each in elements.tolist() if totals(elements[elements != each])[1] > variance
    )


def _concerns_member(step: Step, scene: Scene) -> bool:
    """Whether the member on show is the accepted child, or the parent of the rejected one."""
    if step.verdict == "accepted":
        return (
            step.member is not None
            and (scene.snapshot.chosen(step.member) == scene.chosen).all().item()
        )
    return (
        step.parent is not None and (step.before.chosen(step.parent) == scene.chosen).all().item()
    )

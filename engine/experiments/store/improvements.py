"""A run's improvements: each evaluation that found a better value than any before it.

Hitting times, ERT and IOHprofiler's format all follow from these, so a result keeps them.
"""

import base64
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...model.costs.sense import Sense

if TYPE_CHECKING:
    from ...runs.run import Run

Improvements = NDArray[Any]
"""The improvements of one score, as records of an `evaluation` and a `value`, in order of time."""
_RECORD = np.dtype([("evaluation", "<i8"), ("value", "<f8")])
_ROUNDING = 1e-12


def improvements_among(
    evaluations: ArrayLike, values: ArrayLike, sense: Sense, final: float | None = None
) -> Improvements:
    """The values that beat all earlier ones. `final` is the run's result, if it has ended."""
    found = np.empty(np.size(values), _RECORD)
    found["evaluation"], found["value"] = evaluations, values
    signed = sense.signed(found["value"])
    order = np.lexsort((signed, found["evaluation"]))
    best_before = np.minimum.accumulate(np.append(np.inf, signed[order]))[:-1]
    found = found[order[signed[order] < best_before]]
    # The result is from the user's own numbers, and may differ in its last bits.
    if final and len(found) and math.isclose(found["value"][-1], final, rel_tol=_ROUNDING):
        found["value"][-1] = final
    return found


def noted_improvements(
    run: "Run", earlier: Sequence[Improvements], finals: Sequence[float | None]
) -> list[Improvements]:
    """The improvements up to where the run stands: `earlier` ones, and those in its journals."""
    noted, found = [journal.values() for journal in run.journals()], []
    for level, (score, final) in enumerate(zip(run.objective.scores, finals, strict=True)):
        parts = [each[level] for each in noted]
        parts += [(earlier[level]["evaluation"], earlier[level]["value"])] if earlier else []
        evaluations, values = map(np.concatenate, zip(*parts, strict=True))
        past = evaluations <= run.evaluations
        found.append(improvements_among(evaluations[past], values[past], score.sense, final))
    return found


def improvements_as_json(improvements: Iterable[Improvements]) -> list[str]:
    """The records in Base64, since spelling out thousands of floats would slow a short run."""
    return [base64.b64encode(each.tobytes()).decode() for each in improvements]


def improvements_from_json(texts: Iterable[str]) -> list[Improvements]:
    return [np.frombuffer(base64.b64decode(text), _RECORD) for text in texts]

"""A run's convergence, sampled at fixed evaluations so that strides cannot change it."""

import bisect
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..model.costs.sense import Sense

# Twenty to a decade, evenly spaced on a log axis.
_STEPS = (100, 112, 125, 140, 160, 180, 200, 225, 250, 280)
_STEPS += (315, 355, 400, 450, 500, 560, 630, 710, 800, 900)
_MARKS = sorted({step * 10**power // 100 for power in range(19) for step in _STEPS})


class Sample(NamedTuple):
    evaluations: int
    population_size: int
    violation: float
    """The least in the population."""
    costs: tuple[float, ...]
    """The best g for each β of the run; infinite while nothing is feasible."""


def trace_as_json(samples: Iterable[Sample]) -> list[list[Any]]:
    return [
        [*sample[:3], [cost if math.isfinite(cost) else None for cost in sample.costs]]
        for sample in samples
    ]


def trace_from_json(rows: list[list[Any]], senses: Sequence[Sense]) -> list[Sample]:
    return [
        Sample(at, size, violation, costs_from_json(costs, senses))
        for at, size, violation, costs in rows
    ]


def costs_from_json(costs: Iterable[float | None], senses: Sequence[Sense]) -> tuple[float, ...]:
    """`senses` has one for each cost, or one for all."""
    pairs = zip(costs, itertools.cycle(senses))
    return tuple(sense.worst if cost is None else cost for cost, sense in pairs)


def next_mark(evaluations: int) -> int:
    """The first evaluation after this one at which a sample is taken."""
    return _MARKS[bisect.bisect_right(_MARKS, evaluations)]

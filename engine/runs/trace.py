"""A run's convergence, sampled at fixed evaluations so that strides cannot change it."""

import bisect
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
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

    @property
    def recorded(self) -> Mapping[str, float]:
        """What the algorithm had given to `task.record` by then. It is no field of the tuple."""
        return getattr(self, "_recorded", {})

    def with_recorded(self, values: Mapping[str, float]) -> "Sample":
        if not values:
            return self
        sample = _SampleWithValues(*self)
        vars(sample)["_recorded"] = dict(values)
        return sample


class _SampleWithValues(Sample):
    """A sample with room for attributes, since programs unpack a sample into four values."""

    def __repr__(self) -> str:
        return repr(Sample(*self))


def recorded_in(samples: Sequence[Sample]) -> dict[str, tuple[float | None, ...]]:
    """Each name's value in each sample; None before it was first set."""
    names = samples[-1].recorded if samples else ()
    return {name: tuple(sample.recorded.get(name) for sample in samples) for name in names}


def recorded_from_json(values: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def trace_as_json(samples: Iterable[Sample]) -> list[list[Any]]:
    return [
        [*sample[:3], [cost if math.isfinite(cost) else None for cost in sample.costs]]
        + [sample.recorded] * bool(sample.recorded)
        for sample in samples
    ]


def trace_from_json(rows: list[list[Any]], senses: Sequence[Sense]) -> list[Sample]:
    return [
        Sample(at, size, violation, costs_from_json(costs, senses)).with_recorded(
            recorded_from_json(dict(*values))
        )
        for at, size, violation, costs, *values in rows
    ]


def costs_from_json(costs: Iterable[float | None], senses: Sequence[Sense]) -> tuple[float, ...]:
    """`senses` has one for each cost, or one for all."""
    pairs = zip(costs, itertools.cycle(senses))
    return tuple(sense.worst if cost is None else cost for cost, sense in pairs)


def next_mark(evaluations: int) -> int:
    """The first evaluation after this one at which a sample is taken."""
    return _MARKS[bisect.bisect_right(_MARKS, evaluations)]

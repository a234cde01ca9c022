"""Whether any one flip, or any two, would improve a member."""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...search.compiler.intrinsics import reference_to
from ...search.compiler.kernels import Kernel
from ...search.core.arrays import Bits, Integers, Record, has, record
from ...search.core.constraint import violation_after
from ...search.core.costs import child_variance
from ...search.core.function import point_after, rise_in_score
from ...search.core.mutation import Offspring
from ..timelines import Timeline
from . import SLICE_SECONDS

_NEIGHBOURS_PER_CALL = 4096
_CALLS_OF_CODE = 16


class Neighbours(NamedTuple):
    """The solutions that differ from a member in so many elements."""

    tried: int
    total: int
    feasible: int
    better: int
    """How many have a lower violation, or are feasible like the member and have a better score."""
    best_flips: tuple[int, ...]
    """The flips that give the best of the better neighbours; empty if there is none."""
    best_cost: float | None
    """The cost of that best neighbour; None unless it is feasible."""


class _Member(NamedTuple):
    bits: Bits
    exposures: Integers
    point: tuple[int, int]
    size: int
    violation: float
    element_means: Integers
    element_variances: Integers
    level: int
    scales: tuple[float, float, float]
    """K_α, and the units of mean and variance."""


def neighbours(timeline: Timeline, member: int, level: int) -> Iterator[tuple[Neighbours, ...]]:
    """The counts of the solutions one flip away and two flips away, as they are tried."""
    run, snapshot = timeline.run, timeline.run.snapshot
    objective, chosen, size = run.objective, snapshot.chosen(member), run.instance.size
    costs, score, problem = objective.costs, objective.scores[level], run.search.problem
    per_call = _NEIGHBOURS_PER_CALL if objective.has_sums else _CALLS_OF_CODE
    start = _Member(
        bits=snapshot.members.bits[member].copy(),
        exposures=costs.exposures(chosen),
        point=snapshot.point(member),
        size=int(chosen.sum()),
        violation=float(snapshot.violations[member]),
        element_means=costs.means.counts.copy(),
        element_variances=costs.variances.counts.copy(),
        level=level,
        scales=(score.level.k, costs.means.float_unit, costs.variances.float_unit),
    )
    counts = _new_count(start.violation), _new_count(start.violation)

    def so_far(count: Record, total: int) -> Neighbours:
        flips = tuple(sorted({int(count["first"]), int(count["last"])})) if count["better"] else ()
        best = chosen.copy()
        best[list(flips)] ^= True
        cost = objective.value(objective.coordinates_of(best), score)
        tried, feasible, better = (int(count[name]) for name in ("tried", "feasible", "better"))
        is_shown = flips and count["violation"] == 0
        return Neighbours(tried, total, feasible, better, flips, cost if is_shown else None)

    due = time.monotonic() + SLICE_SECONDS
    for first in range(-1, size - 1):
        count, flips = counts[first >= 0], np.full(1 + (first >= 0), first, np.int64)
        for low in range(first + 1, size, per_call):
            high = min(low + per_call, size)
            _try_last_flips(
                problem.data, costs.kernel_data, costs.evaluator, start, flips, low, high, count
            )
            problem.check()
            if time.monotonic() >= due:
                yield so_far(counts[0], size), so_far(counts[1], size * (size - 1) // 2)
                due = time.monotonic() + SLICE_SECONDS
    yield so_far(counts[0], size), so_far(counts[1], size * (size - 1) // 2)


def _new_count(violation: float) -> Record:
    """The tallies, and of the best neighbour so far its flips, violation and rise in g."""
    whole = dict.fromkeys(("tried", "feasible", "better", "first", "last"), np.int64)
    count = record(**whole, violation=np.float64, rise=np.float64)
    count["violation"] = violation
    return count


@Kernel
def _try_last_flips(
    problem: Any,
    costs: Any,
    evaluator: Any,
    member: _Member,
    flips: Integers,
    low: int,
    high: int,
    count: Record,
) -> None:
    """Count the neighbours whose last flip is `low … high − 1`; any other is in `flips` already."""
    problem_at, bits, before = reference_to(problem), member.bits, member.violation
    for last in range(low, high):
        flips[-1] = last
        (mean, variance), size, removed = member.point, member.size, 0
        for index in range(len(flips)):
            sign = 1 - 2 * has(bits, flips[index])
            removed |= has(bits, flips[index]) << index
            mean += sign * int(member.element_means[flips[index]])
            variance += sign * int(member.element_variances[flips[index]])
            size += sign
        variance = child_variance(costs, bits, member.exposures, flips, member.point[1], variance)
        mean, variance = point_after(evaluator, bits, flips, (mean, variance))
        child = Offspring(0, 0, before, flips, removed, mean, variance, size, False)
        violation = violation_after(problem_at, bits, child, before, before)
        rise = rise_in_score(evaluator, member.level, (mean, variance), member.point, member.scales)
        count.tried += 1
        count.feasible += int(violation == 0)
        if violation < before or (violation == 0 and rise < 0):
            if count.better == 0 or (violation, rise) < (count.violation, count.rise):
                count.violation, count.rise, count.first, count.last = (
                    violation,
                    rise,
                    flips[0],
                    last,
                )
            count.better += 1

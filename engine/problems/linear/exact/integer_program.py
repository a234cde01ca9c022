"""One solve of an integer program, within the solve's time."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....model.clock import Clock, GaveUp
from ...highs import (
    WITHOUT_HEURISTICS,
    Floats,
    ModelStatus,
    Program,
    ProgramResult,
    Solver,
    scale_for,
)

OPTIONS: dict[str, Any] = {"small_matrix_value": 1e-12}
# Loading this many fixed variables takes HiGHS longer than solving for the free ones.
_MANY_FIXED = 2000
_USUAL_TOLERANCE, _SAFE_DIGITS = 1e-6, 13
# With its heuristics but no presolve, HiGHS has crashed on extreme numbers.
_WITHOUT_PRESOLVE: dict[str, Any] = WITHOUT_HEURISTICS | {"presolve": "off"}


class Listener(NamedTuple):
    """The callbacks that get each better solution and each dual bound while HiGHS works."""

    solution: Callable[[Floats], object]
    bound: Callable[[float], object]


def minimum(
    program: Program,
    costs: Floats,
    clock: Clock,
    *,
    seconds: float = math.inf,
    largest: float | None = None,
    start: Floats | None = None,
    listener: Listener | None = None,
    **options: Any,
) -> ProgramResult:
    """`costs` and `start` are for the first variables; the cost `largest` sets the scale."""
    scale = scale_for(np.abs(costs).max(initial=0) if largest is None else largest)
    is_kept, loaded, fixed_cost = np.ones(program.size, np.bool_), program, 0.0
    if (program.lower == program.upper).sum() >= _MANY_FIXED and _has_free_elements(program):
        is_kept, loaded = program.is_free, program.without_fixed()
        fixed_cost = float(costs @ np.where(is_kept, 0, program.lower)[: len(costs)])
    solver = Solver(loaded, **OPTIONS | ({} if start is None else WITHOUT_HEURISTICS) | options)
    solver.set_costs(costs[is_kept[: len(costs)]], scale)
    if start is not None:
        solver.set_start(start[is_kept[: len(start)]])

    def in_full(values: Floats) -> Floats:
        full = program.lower.copy()
        full[is_kept] = values
        return full

    def should_stop(bound: float) -> bool:
        if listener is not None:
            listener.bound(bound + fixed_cost)
        return clock.is_over

    status, values, bound = solver.solve(
        min(seconds, clock.left),
        should_stop,
        listener and (lambda values: listener.solution(in_full(values))),
    )
    return ProgramResult(status, None if values is None else in_full(values), bound + fixed_cost)


def careful_minimum(program: Program, costs: Floats, clock: Clock, **options: Any) -> ProgramResult:
    """`minimum` for a program with continuous variables, where presolve can lose solutions.

    Presolve computes with the variables' bounds, and the rounding errors of huge ones exceed its
    tolerances. So those are left out, and an answer that needs them comes from a solve without
    presolve. A program is infeasible only if HiGHS says so both with and without presolve.
    """
    huge = options.get("mip_feasibility_tolerance", _USUAL_TOLERANCE) * 10**_SAFE_DIGITS
    is_low, is_high = program.lower < -huge, program.upper > huge
    lower = np.where(is_low, -math.inf, program.lower)
    upper = np.where(is_high, math.inf, program.upper)
    status = None
    with contextlib.suppress(GaveUp):
        outcome = minimum(replace(program, lower=lower, upper=upper), costs, clock, **options)
        status, values = outcome.status, lower if outcome.values is None else outcome.values
        is_outside = (is_low & (values < program.lower)) | (is_high & (values > program.upper))
        if status is ModelStatus.STOPPED or (
            status is ModelStatus.OPTIMAL and not is_outside.any()
        ):
            return outcome
    outcome = minimum(program, costs, clock, **options | _WITHOUT_PRESOLVE)
    if outcome.status is ModelStatus.INFEASIBLE and status is not ModelStatus.INFEASIBLE:
        return minimum(program, costs, clock, **options)
    return outcome


def _has_free_elements(program: Program) -> bool:
    """HiGHS gives no dual bound for a program without whole variables."""
    has_whole = (program.is_free & program.is_whole).any()
    return bool(has_whole and (program.lower <= program.upper).all())

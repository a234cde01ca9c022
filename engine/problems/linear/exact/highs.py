"""All calls of HiGHS for linear rules. What it returns holds only to its tolerances."""

import enum
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from ....model.clock import Clock, GaveUp
from .program import Floats, Program

# HiGHS's tolerances are absolute, so the largest cost is scaled to just below this power of two.
_LARGEST_COST_BITS = 20
PRECISION = 1e-11
"""An optimum and its bound are right to this share of the cost that sets the scale."""

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "small_matrix_value": 1e-12,
    "mip_detect_symmetry": False,
}
_WITH_A_START = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    """Or infeasible: HiGHS does not always tell which."""
    STOPPED = enum.auto()


_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    highspy.HighsModelStatus.kUnboundedOrInfeasible: Status.UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: Status.STOPPED,
    highspy.HighsModelStatus.kInterrupt: Status.STOPPED,
    highspy.HighsModelStatus.kSolutionLimit: Status.STOPPED,
}


class Outcome(NamedTuple):
    status: Status
    values: Floats | None
    bound: float


class Listener(NamedTuple):
    """Hears of each better solution and each bound, while HiGHS works."""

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
) -> Outcome:
    """`costs` and `start` are for the first variables; the cost `largest` sets the scale."""
    scale = _scale(np.abs(costs).max(initial=0) if largest is None else largest)
    options["time_limit"] = max(0.0, min(seconds, clock.left))
    highs = _loaded(
        program, options if start is None else _WITH_A_START | options, program.is_whole
    )
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs * scale)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def on_progress(event: Any) -> None:
        if listener is not None:
            listener.bound(event.data_out.mip_dual_bound / scale)
        if clock.is_over:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_progress)
    if listener is not None:
        highs.cbMipImprovingSolution.subscribe(
            lambda event: listener.solution(np.array(event.data_out.mip_solution))
        )
    highs.run()
    status, solution, info = _status(highs), highs.getSolution(), highs.getInfo()
    is_solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if status is Status.OPTIMAL and not solution.value_valid:
        raise GaveUp("HiGHS reported an optimum, but gave no solution")
    bound = info.mip_dual_bound if program.is_whole.any() else -math.inf
    values = np.array(solution.col_value) if is_solved or status is Status.OPTIMAL else None
    return Outcome(status, values, math.inf if status is Status.INFEASIBLE else bound / scale)


class Relaxation:
    """The linear program, kept so that each solve starts from the last one's basis."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._highs = _loaded(program, {}, np.zeros(program.size, np.bool_))

    def solution(self, part: Program, costs: Floats, seconds: float) -> tuple[Floats, Floats]:
        """Values and the rows' prices within the bounds of `part`; zeros where there are none."""
        highs, scale = self._highs, _scale(np.abs(costs).max())
        every = np.arange(part.size, dtype=np.int32)
        highs.changeColsCost(part.size, every, costs * scale)
        highs.changeColsBounds(part.size, every, part.lower, part.upper)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        highs.run()
        solution = highs.getSolution()
        values = solution.col_value if solution.value_valid else np.zeros(part.size)
        prices = solution.row_dual if solution.dual_valid else np.zeros(len(part.row_lower))
        return np.nan_to_num(values), np.nan_to_num(prices, posinf=0, neginf=0) / scale


def _scale(largest: float) -> float:
    """A power of two, so that HiGHS still sees that whole costs are whole."""
    return math.ldexp(1, min(1000, _LARGEST_COST_BITS - math.frexp(largest)[1]))


def _status(highs: Any) -> Status:
    status = highs.getModelStatus()
    if status not in _STATUSES:
        raise GaveUp(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
    return _STATUSES[status]


def _loaded(program: Program, options: dict[str, Any], is_whole: Any) -> Any:
    highs: Any = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        highs.setOptionValue(name, value)
    starts, entries = program.starts[:-1].astype(np.int32), len(program.variables)
    matrix = entries, starts, program.variables, program.coefficients
    every = np.arange(program.size, dtype=np.int32)
    verdicts = (
        highs.addVars(program.size, program.lower, program.upper),
        highs.addRows(len(starts), program.row_lower, program.row_upper, *matrix),
        highs.changeColsIntegrality(program.size, every, is_whole.astype(np.uint8)),
    )
    if highspy.HighsStatus.kError in verdicts:
        raise GaveUp("HiGHS does not take the numbers of this model")
    return highs

"""The one way to HiGHS: an integer program as plain arrays, and a solver that has loaded one.

What HiGHS returns holds only to its tolerances.
"""

import enum
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ..model.clock import GaveUp

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
SCALED_TOTAL = 10**7
"""HiGHS's tolerances are absolute, about 1e-6, so a known solution's cost is scaled to this."""
_LARGEST_COST_BITS = 20
PRECISION = 1e-11
"""Under `scale_for(largest)`, an optimum and its bound are right to this share of `largest`."""

_OPTIONS = {
    "output_flag": False,
    # Left alone, HiGHS starts threads for all of the machine's cores, whatever the process may use.
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_detect_symmetry": False,
}
WITHOUT_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
"""Options for when a good starting solution is at hand."""


class ProgramRow(NamedTuple):
    variables: Any
    coefficients: Any
    lower: float
    upper: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """`row_lower ≤ matrix · x ≤ row_upper` and `lower ≤ x ≤ upper`. A change gives a new one."""

    starts: NDArray[np.int64]
    """Where each row begins in `variables` and `coefficients`."""
    variables: NDArray[np.int32]
    coefficients: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    is_whole: Flags

    @classmethod
    def binary(
        cls, size: int, starts: Any, variables: Any, coefficients: Any, lower: Any, upper: Any
    ) -> "Program":
        """A program in 0/1 variables. One number may stand for all coefficients or all bounds."""
        return cls(
            starts=starts,
            variables=variables,
            coefficients=np.full(len(variables), coefficients, np.float64),
            row_lower=np.full(len(starts) - 1, lower, np.float64),
            row_upper=np.full(len(starts) - 1, upper, np.float64),
            lower=np.zeros(size),
            upper=np.ones(size),
            is_whole=np.ones(size, np.bool_),
        )

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def is_free(self) -> Flags:
        return self.lower < self.upper

    @cached_property
    def rows(self) -> NDArray[np.int64]:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))

    def relaxed(self) -> "Program":
        """The linear relaxation."""
        return replace(self, is_whole=np.zeros(self.size, np.bool_))

    def reduced_costs(self, costs: Floats, duals: Floats) -> Floats:
        return costs - np.bincount(self.variables, self.coefficients * duals[self.rows], self.size)

    def with_row(self, variables: Any, coefficients: Any, lower: float, upper: float) -> "Program":
        return self.with_rows([ProgramRow(variables, coefficients, lower, upper)])

    def with_rows(self, rows: Sequence[ProgramRow]) -> "Program":
        if not rows:
            return self
        variables, coefficients, lower, upper = zip(*rows, strict=True)
        return replace(
            self,
            starts=np.append(self.starts, self.starts[-1] + np.cumsum(list(map(len, variables)))),
            variables=np.concatenate([self.variables, *variables]).astype(np.int32),
            coefficients=np.concatenate([self.coefficients, *coefficients]),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )

    def with_unit_variables(self, is_whole: Flags) -> "Program":
        """The program with further variables from 0 to 1."""
        return replace(
            self,
            lower=np.append(self.lower, np.zeros(len(is_whole))),
            upper=np.append(self.upper, np.ones(len(is_whole))),
            is_whole=np.append(self.is_whole, is_whole),
        )

    def with_whole_variable(self, largest: float) -> "Program":
        return replace(
            self,
            lower=np.append(self.lower, -largest),
            upper=np.append(self.upper, largest),
            is_whole=np.append(self.is_whole, True),
        )

    def with_fixed(self, variables: NDArray[np.int64], values: NDArray[Any]) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = upper[variables] = values[variables]
        return replace(self, lower=lower, upper=upper)

    def without_fixed(self) -> "Program":
        """The program on the free variables. The others' terms move into the right-hand sides."""
        is_free = self.is_free
        is_kept, fixed = is_free[self.variables], np.where(is_free, 0, self.lower)
        terms = self.coefficients * fixed[self.variables]
        totals = np.bincount(self.rows, terms, len(self.row_lower))
        return Program(
            starts=np.append(0, np.cumsum(is_kept))[self.starts],
            variables=(np.cumsum(is_free) - 1)[self.variables[is_kept]].astype(np.int32),
            coefficients=self.coefficients[is_kept],
            row_lower=self.row_lower - totals,
            row_upper=self.row_upper - totals,
            lower=self.lower[is_free],
            upper=self.upper[is_free],
            is_whole=self.is_whole[is_free],
        )

    def differing_from(self, chosen: Flags, elements: NDArray[Any]) -> "Program":
        """The program whose solutions differ from this choice in one of these elements."""
        present = chosen[elements]
        return self.with_row(elements, 1.0 - 2 * present, 1 - int(present.sum()), math.inf)


class ModelStatus(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    """The program is unbounded or infeasible: HiGHS does not always tell which."""
    STOPPED = enum.auto()
    """The time limit, a node limit or the caller ended the solve."""


_STATUSES = {
    highspy.HighsModelStatus.kOptimal: ModelStatus.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: ModelStatus.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: ModelStatus.UNBOUNDED,
    highspy.HighsModelStatus.kUnboundedOrInfeasible: ModelStatus.UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: ModelStatus.STOPPED,
    highspy.HighsModelStatus.kInterrupt: ModelStatus.STOPPED,
    highspy.HighsModelStatus.kSolutionLimit: ModelStatus.STOPPED,
}


class ProgramResult(NamedTuple):
    status: ModelStatus
    values: Floats | None
    """The best feasible solution, if HiGHS has one."""
    bound: float
    """The dual bound of an integer program, in the caller's scale; −∞ for a linear program."""


class Solver:
    """Each solve of a linear program starts from the basis of the solve before."""

    def __init__(self, program: Program, **options: Any) -> None:
        """`options` are HiGHS's own."""
        highs: Any = highspy.Highs()
        for name, value in (_OPTIONS | options).items():
            highs.setOptionValue(name, value)
        self._highs, self._is_integer, self._scale = highs, bool(program.is_whole.any()), 1.0
        starts, variables = _indices(program.starts[:-1]), _indices(program.variables)
        matrix = len(variables), starts, variables, program.coefficients
        every = _indices(range(program.size))
        results = (
            highs.addVars(program.size, program.lower, program.upper),
            highs.addRows(len(starts), program.row_lower, program.row_upper, *matrix),
            highs.changeColsIntegrality(program.size, every, program.is_whole.astype(np.uint8)),
        )
        if highspy.HighsStatus.kError in results:
            raise GaveUp("HiGHS does not take the numbers of this model")

    def set_costs(self, costs: Floats, scale: float = 1.0) -> None:
        """Set the first variables' costs. HiGHS sees `costs · scale`; results are scaled back."""
        self._scale = scale
        self._highs.changeColsCost(len(costs), _indices(range(len(costs))), costs * scale)

    def set_start(self, values: Floats) -> None:
        """A feasible solution to start from, as the values of the first variables."""
        self._highs.setSolution(len(values), _indices(range(len(values))), values.astype(float))

    def set_bounds(self, variables: Any, lower: Any, upper: Any) -> None:
        bounds = (np.full(len(variables), bound, np.float64) for bound in (lower, upper))
        self._highs.changeColsBounds(len(variables), _indices(variables), *bounds)

    def add_row(self, variables: Any, coefficients: Floats, lower: float, upper: float) -> None:
        self._highs.addRow(lower, upper, len(variables), _indices(variables), coefficients)

    def solve(
        self,
        seconds: float,
        should_stop: Callable[[float], bool] = lambda bound: False,
        on_solution: Callable[[Floats], object] | None = None,
    ) -> ProgramResult:
        """The callbacks get each dual bound and each better solution of an integer program."""
        highs = self._highs
        highs.cbMipInterrupt.clear()
        highs.cbMipInterrupt.subscribe(
            lambda event: event.interrupt(should_stop(event.data_out.mip_dual_bound / self._scale))
        )
        highs.cbMipImprovingSolution.clear()
        if on_solution is not None:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_solution(np.array(event.data_out.mip_solution))
            )
        self.run(seconds)
        status, solution, info = self.status, highs.getSolution(), highs.getInfo()
        if status is ModelStatus.OPTIMAL and not solution.value_valid:
            raise GaveUp("HiGHS reported an optimum, but gave no solution")
        is_feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = (
            np.array(solution.col_value) if is_feasible or status is ModelStatus.OPTIMAL else None
        )
        bound = info.mip_dual_bound / self._scale if self._is_integer else -math.inf
        return ProgramResult(
            status, values, math.inf if status is ModelStatus.INFEASIBLE else bound
        )

    def run(self, seconds: float) -> None:
        """Solve without asking how it ended, for a caller to whom any `iterate` is of use."""
        highs = self._highs
        # The simplex method counts the time of all earlier solves against the limit.
        spent = 0.0 if self._is_integer else highs.getRunTime()
        highs.setOptionValue("time_limit", spent + max(seconds, 0.0))
        has_failed = highs.run() == highspy.HighsStatus.kError
        if has_failed and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            # The user's own code has run HiGHS in this thread, which fixed the size of its pool.
            highs.setOptionValue("threads", 0)
            highs.run()

    @property
    def status(self) -> ModelStatus:
        """How the last solve ended. Raises `GaveUp` if HiGHS failed."""
        if (status := self._highs.getModelStatus()) not in _STATUSES:
            raise GaveUp(f"HiGHS ended with the status '{self._highs.modelStatusToString(status)}'")
        return _STATUSES[status]

    def iterate(self) -> tuple[Floats, Floats]:
        """A linear program's values and dual values, however far it got; zeros if it has none."""
        highs, solution = self._highs, self._highs.getSolution()
        values = solution.col_value if solution.value_valid else np.zeros(highs.getNumCol())
        duals = solution.row_dual if solution.dual_valid else np.zeros(highs.getNumRow())
        return np.nan_to_num(values), np.nan_to_num(duals, posinf=0, neginf=0) / self._scale

    def dual_ray(self) -> Floats | None:
        """Multipliers of the rows that show a linear program to be infeasible, if HiGHS has any."""
        _, exists, ray = self._highs.getDualRay()
        return np.array(ray) if exists else None


def scale_for(largest: float) -> float:
    """The scale that suits this largest cost: a power of two, so that whole costs stay whole."""
    return math.ldexp(1, min(1000, _LARGEST_COST_BITS - math.frexp(largest)[1]))


def _indices(indices: Any) -> Any:
    if isinstance(indices, range):
        return np.arange(indices.stop, dtype=np.int32)
    return np.asarray(indices, np.int32)

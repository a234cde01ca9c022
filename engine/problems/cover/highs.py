"""A set cover handed to HiGHS."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...model.clock import GaveUp
from .estimates import Costs, greedy
from .reduction import Cover, Flags

# HiGHS's tolerances are absolute, about 1e-6, so a known solution's cost is scaled to this.
_TOTAL = 1e7
WHOLE = 1e-9
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # A good start is at hand, and most of these programs end at the root.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)


class Outcome(NamedTuple):
    chosen: Flags
    """The best columns found."""
    bound: float
    optimal: bool


class Vertex(NamedTuple):
    amounts: Costs
    prices: Costs
    optimal: bool

    @property
    def is_split(self) -> Flags:
        return np.abs(self.amounts - 0.5) < 0.5 - WHOLE


class LinearProgram:
    """A cover's relaxation. Each solve starts from the last one's basis, and so is short."""

    def __init__(self, cover: Cover) -> None:
        self._cover, self._scale = cover, 1.0
        self._highs = _model(cover, presolve="off", solver="simplex")

    def set_costs(self, costs: Costs) -> None:
        self._scale = _set_costs(self._highs, costs, float(costs @ greedy(self._cover, costs)))

    def solve(self, seconds: float) -> Vertex:
        """Go on for this long at most. The prices give a bound however far it got."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        highs.run()
        solution = highs.getSolution()
        prices = np.nan_to_num(np.array(solution.row_dual), posinf=0).clip(0, _TOTAL) / self._scale
        if len(prices) != self._cover.row_count:
            prices = np.zeros(self._cover.row_count)
        return Vertex(np.array(solution.col_value), prices, _is_optimal(highs))

    def dive(self, vertex: Vertex, seconds_left: Callable[[], float]) -> Vertex:
        """Fix the split column that is nearest to chosen, and solve again, until none is split."""
        fixed = []
        while vertex.optimal and vertex.is_split.any() and seconds_left() > 0:
            fixed.append(int((vertex.amounts * vertex.is_split).argmax()))
            self._highs.changeColBounds(fixed[-1], 1, 1)
            vertex = self.solve(seconds_left())
        for column in fixed:
            self._highs.changeColBounds(column, 0, 1)
        return vertex


def best_cover(
    cover: Cover,
    costs: Costs,
    start: Flags,
    seconds: float,
    report: Callable[[float], bool],
    most_nodes: int = highspy.kHighsIInf,
) -> Outcome:
    """Solve the integer program. `report` hears each new bound, and returns True to stop."""
    start = min(start, greedy(cover, costs), key=lambda chosen: costs @ chosen)
    highs = _model(cover, time_limit=max(seconds, 0.0), mip_max_nodes=most_nodes)
    scale = _set_costs(highs, costs, float(costs @ start))
    every = np.arange(len(costs), dtype=np.int32)
    highs.changeColsIntegrality(len(costs), every, np.ones(len(costs), np.uint8))
    highs.setSolution(len(costs), every, start.astype(float))

    def on_progress(event: Any) -> None:
        if report(event.data_out.mip_dual_bound / scale):
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    optimal, solution = _is_optimal(highs), highs.getSolution()
    chosen = np.array(solution.col_value) > 0.5 if solution.value_valid else None
    if chosen is None or not cover.covered_by(chosen).all():
        if optimal:
            raise GaveUp("HiGHS returned a choice that is no cover")
        chosen = start
    bound = float(costs @ chosen) if optimal else highs.getInfo().mip_dual_bound / scale
    return Outcome(chosen, bound, optimal)


def _is_optimal(highs: Any) -> bool:
    status = highs.getModelStatus()
    if status != _Status.kOptimal and status not in _STOPPED:
        raise GaveUp(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
    return status == _Status.kOptimal


def _set_costs(highs: Any, costs: Costs, ceiling: float) -> float:
    """Scale them by a known solution's cost, and return the factor."""
    scale = _TOTAL / (ceiling or costs[costs > 0].min(initial=1))
    # A column dearer than a whole known solution is in no optimum, so its exact cost is moot.
    scaled = costs.clip(max=2 * _TOTAL / scale) * scale
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), scaled)
    return scale


def _model(cover: Cover, **options: Any) -> Any:
    highs: Any = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        highs.setOptionValue(name, value)
    rows, columns, entries = cover.row_count, len(cover.nodes), len(cover.rows)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    matrix = cover.row_starts[:-1].astype(np.int32), cover.columns.astype(np.int32)
    highs.addRows(rows, np.ones(rows), np.full(rows, math.inf), entries, *matrix, np.ones(entries))
    return highs

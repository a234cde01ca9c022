"""A set cover handed to HiGHS."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ...model.bounds import Chosen
from ...model.clock import GaveUp
from .reduction import Cover

Costs = NDArray[np.float64]

# HiGHS's tolerances are absolute, about 1e-6, so the costs are scaled to a total of this.
_TOTAL = 1e7
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    # A good start is at hand, and most of these programs end at the root.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}


class Outcome(NamedTuple):
    chosen: Chosen | None
    """The best columns found."""
    bound: float
    optimal: bool


def relaxation_bound(cover: Cover, costs: Costs, ceiling: float, seconds: float) -> float:
    """A bound from the linear program's dual values, valid however far it got."""
    scale = _TOTAL / ceiling
    highs = _model(cover, costs * scale, seconds, integer=False)
    highs.setOptionValue("solver", "ipm" if cover.row_count > 5_000 else "simplex")
    highs.run()
    prices = np.nan_to_num(np.array(highs.getSolution().row_dual)).clip(min=0) / scale
    return price_bound(cover, costs, prices) if len(prices) == cover.row_count else 0.0


def price_bound(cover: Cover, costs: Costs, prices: Costs) -> float:
    """Lagrange's bound: the rows' prices, less what any column would earn above its cost."""
    earnings = np.bincount(cover.columns, prices[cover.rows], len(costs))
    return float(prices.sum() - (earnings - costs).clip(min=0).sum())


def best_cover(
    cover: Cover,
    costs: Costs,
    ceiling: float,
    start: Chosen | None,
    seconds: float,
    report: Callable[[float], bool],
) -> Outcome:
    """Solve the integer program. `report` hears each new bound, and returns True to stop."""
    scale = _TOTAL / ceiling
    highs = _model(cover, costs * scale, seconds, integer=True)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))

    def on_progress(event: Any) -> None:
        if report(event.data_out.mip_dual_bound / scale):
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    solution, status = highs.getSolution(), highs.getModelStatus()
    chosen = np.array(solution.col_value) > 0.5 if solution.value_valid else None
    if chosen is not None and not covers(cover, chosen):
        chosen = None
    optimal = chosen is not None and status == highspy.HighsModelStatus.kOptimal
    stopped = (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt)
    if not optimal and status not in stopped:
        raise GaveUp(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
    return Outcome(chosen, highs.getInfo().mip_dual_bound / scale, optimal)


def covers(cover: Cover, chosen: Chosen) -> bool:
    return bool(np.logical_or.reduceat(chosen[cover.columns], cover.row_starts[:-1]).all())


def _model(cover: Cover, costs: Costs, seconds: float, *, integer: bool) -> Any:
    highs: Any = highspy.Highs()
    for name, value in {**_OPTIONS, "time_limit": max(seconds, 0.0)}.items():
        highs.setOptionValue(name, value)
    rows, columns = cover.row_count, len(costs)
    every = np.arange(columns, dtype=np.int32)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    # A column dearer than a whole known solution is in no optimum, so its exact cost is moot.
    highs.changeColsCost(columns, every, costs.clip(max=2 * _TOTAL))
    if integer:
        highs.changeColsIntegrality(columns, every, np.ones(columns, np.uint8))
    entries = len(cover.rows)
    matrix = cover.row_starts[:-1].astype(np.int32), cover.columns.astype(np.int32)
    highs.addRows(rows, np.ones(rows), np.full(rows, math.inf), entries, *matrix, np.ones(entries))
    return highs

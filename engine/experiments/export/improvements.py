"""The exact evaluations at which a run's best costs changed, by replay: it keeps only samples."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ....instances import InputError
from ....instances.base.spelling import as_flag, spelt
from ...model.geometry import Point, add_corner
from ...search.settings import MOST_EVALUATIONS
from ..store.results import Result

if TYPE_CHECKING:
    from ...runs.run import Run
    from ...runs.snapshot import Snapshot


Changes = list[tuple[int, float]]
"""Evaluations and the best cost at one β: at the start, and at each change."""


def replayed_changes(start: Callable[[], "Run"], result: Result) -> list[Changes] | str:
    """For each β; or else why the run cannot be replayed."""
    from ...user_code.mistakes import users_traceback

    try:
        with spelt(as_flag):
            return _changes(start(), result)
    except Exception as error:
        if users_traceback(error):
            return f"a replay ends in {type(error).__name__}: {error}"
        if isinstance(error, InputError):
            return str(error)
        raise


def _changes(run: "Run", result: Result) -> list[Changes]:
    snapshot = run.snapshot
    changes = [[(0, cost)] for cost in snapshot.costs]
    while not run.finished:
        run.search.stop_at(_watched(snapshot))
        run.advance(MOST_EVALUATIONS)
        snapshot = run.snapshot
        for rows, cost in zip(changes, snapshot.costs, strict=True):
            if cost != rows[-1][1]:
                rows.append((snapshot.evaluations, cost))
    found = (snapshot.best(beta=beta) for beta in snapshot.settings.betas)
    if [best and best.cost for best in found] != result.costs:
        raise InputError("a replay ends on other costs than the run did")
    return changes


def _watched(snapshot: "Snapshot") -> list[Point]:
    """A hull that any better point lies outside. If it is empty, every change stops the run."""
    corners: list[Point] = []
    # One search's best may lie inside the others' hull, and some algorithms drop their best.
    if snapshot.settings.keeps_best and not snapshot.search_per_beta:
        for member in set(snapshot.best_members):
            if member is not None:
                add_corner(corners, snapshot.point(member))
    return corners

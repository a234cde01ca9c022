"""The exact evaluations at which a run's best costs changed, by replay: it keeps only samples."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ....instances import InputError
from ....instances.base.spelling import as_flag, spelt
from ..store.results import Result

if TYPE_CHECKING:
    from ...runs.run import Run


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
    from ...runs.debugging.finding import changes_of_best

    changes = changes_of_best(run)
    if [best and best.cost for best in run.snapshot.best_solutions] != result.costs:
        raise InputError("a replay ends on other costs than the run did")
    return changes

"""`solve`: the optimum for each confidence level, or the best found and a bound.

The work is done in threads, so that the caller can give its answer on time even while HiGHS or
the compiler cannot be interrupted.
"""

import contextlib
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, wait

from ...instances import InputError, Instance
from ...instances.base.options import check_seconds
from ..model.bounds import Bounds
from ..model.clock import SOLVER_THREAD, Clock, OutOfTime
from ..model.confidence import DEFAULT_RISK, Levels, chosen_betas
from ..model.optimum import Optimum
from ..problems import PROBLEMS
from .triangles import TriangleSearch

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.25
# Loading the memetic search takes longer than an easy instance does, so those are spared it.
_MEMETIC_AFTER_SECONDS = 0.5


def solve(
    instance: Instance,
    *,
    betas: Levels = None,
    alphas: Levels = None,
    hull: bool = False,
    seconds: float | None = 60,
) -> Optimum:
    """The least budget for each confidence level, and with `hull` every corner of the hull.

    Cardinality and the spanning tree take polynomial time. A dominating set may not be proven
    within `seconds` (None: no limit); then the answers are the best found, with lower bounds.

    >>> from fractile.instances import from_arrays
    >>> items = from_arrays([10, 11, 12], [25, 16, 1], k=1, labels=["a", "b", "c"])
    >>> answer = solve(items, alphas=[0.99]).best(alpha=0.99)
    >>> answer.labels, round(answer.cost, 2), answer.proven
    (('c',), 14.33, True)
    """
    levels = chosen_betas(instance, betas, alphas)
    for optimum in solving(instance, levels, hull=hull, seconds=seconds):
        latest = optimum
    return latest  # pyright: ignore[reportPossiblyUnboundVariable]


def solving(
    instance: Instance,
    betas: Sequence[float],
    *,
    hull: bool = False,
    seconds: float | None = 60,
    risk: str = DEFAULT_RISK,
    cancelled: Callable[[], bool] = lambda: False,
) -> Generator[Optimum, None, None]:
    """Ever better results, at least one. The β are proven first, and then the hull."""
    check_seconds(seconds)
    problem = PROBLEMS[instance.problem]
    if problem.linear_optimum is None:
        raise InputError("there is no exact solver for a constraint of your own")
    clock, bounds = Clock(seconds), Bounds(instance, betas, risk)
    search = TriangleSearch(bounds, problem.linear_optimum(bounds, clock))

    def prove() -> None:
        search.settle_betas()
        if hull:
            search.settle_hull()

    proof, memetic = _in_thread(prove), None
    reported, next_report = 0, _REPORT_SECONDS
    try:
        while not wait([proof], _POLL_SECONDS).done and not clock.is_over and not cancelled():
            is_slow = problem.is_hard and clock.elapsed > _MEMETIC_AFTER_SECONDS
            if is_slow and memetic is None:
                memetic = _in_thread(lambda: _improve(bounds, clock, risk))
            if bounds.revision != reported and clock.elapsed >= next_report:
                reported, started = bounds.revision, clock.elapsed
                optimum = bounds.optimum(started)
                next_report = clock.elapsed + max(_REPORT_SECONDS, 10 * (clock.elapsed - started))
                yield optimum
    finally:
        clock.stop()
    wait([proof], _REPORT_SECONDS)
    for task in (proof, memetic):
        if task is not None and task.done():
            task.result()
    yield bounds.optimum(clock.elapsed)


def _improve(bounds: Bounds, clock: Clock, risk: str) -> None:
    """Feed the bounds with `convex-memetic`'s solutions, which HiGHS then starts from."""
    from ..runs.run import Run
    from ..search.settings import MOST_EVALUATIONS

    clock.check()
    run = Run(
        bounds.instance,
        algorithm="convex-memetic",
        seed=0,
        evaluations=MOST_EVALUATIONS,
        betas=bounds.betas,
        risk=risk,
    )
    clock.check()
    for snapshot in run:
        for member in set(snapshot.best_members):
            if member is not None:
                bounds.add_solution(snapshot.chosen(member))
        if clock.is_over or len(bounds.settled) == len(bounds.betas):
            return


def _in_thread(work: Callable[[], None]) -> Future[None]:
    future: Future[None] = Future()

    def carry_out() -> None:
        try:
            with contextlib.suppress(OutOfTime):
                work()
            future.set_result(None)
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=carry_out, name=SOLVER_THREAD).start()
    return future

"""`solve`: the optimum for each confidence level, or the best found and a bound.

The work is done in threads, so that the caller can give its answer on time even while HiGHS or
the compiler is deaf.
"""

import contextlib
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, wait

from ...instances import InputError, Instance
from ...instances.model.instance import CARDINALITY, DOMINATING_SET, SPANNING_TREE
from ..model.bounds import Knowledge
from ..model.clock import SOLVER_THREAD, Clock, OutOfTime
from ..model.confidence import Levels, chosen_betas
from ..model.geometry import MEAN_ONLY, Direction, Point
from ..model.optimum import Optimum
from ..problems.greedy.linear_optimum import kruskal, selection
from ..search.settings import check_seconds
from .triangles import Minimise, TriangleSearch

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
    cancelled: Callable[[], bool] = lambda: False,
) -> Generator[Optimum, None, None]:
    """Ever better results, at least one. The β are proven first, and then the hull."""
    check_seconds(seconds)
    clock, knowledge = Clock(seconds), Knowledge(instance, betas)
    search = TriangleSearch(knowledge, _minimiser(knowledge, clock))

    def prove() -> None:
        search.settle_betas()
        if hull:
            search.settle_hull()

    proof, memetic = _in_thread(prove), None
    reported, next_report = 0, _REPORT_SECONDS
    try:
        while not wait([proof], _POLL_SECONDS).done and not clock.is_over and not cancelled():
            is_slow = instance.problem == DOMINATING_SET and clock.elapsed > _MEMETIC_AFTER_SECONDS
            if is_slow and memetic is None:
                memetic = _in_thread(lambda: _improve(knowledge, clock))
            if knowledge.revision != reported and clock.elapsed >= next_report:
                reported, started = knowledge.revision, clock.elapsed
                optimum = knowledge.optimum(started)
                next_report = clock.elapsed + max(_REPORT_SECONDS, 10 * (clock.elapsed - started))
                yield optimum
    finally:
        clock.stop()
    wait([proof], _REPORT_SECONDS)
    for task in (proof, memetic):
        if task is not None and task.done():
            task.result()
    yield knowledge.optimum(clock.elapsed)


def _minimiser(knowledge: Knowledge, clock: Clock) -> Minimise:
    """The problem's linear solver. The knowledge holds a feasible solution when this returns."""
    instance = knowledge.instance
    if instance.problem == DOMINATING_SET:
        from ..problems.cover.linear_optimum import Domination

        return Domination(knowledge, clock).minimise
    if instance.problem not in (CARDINALITY, SPANNING_TREE):
        raise InputError("there is no exact solver for a constraint of your own")
    choose = selection(instance) if instance.problem == CARDINALITY else kruskal(instance)

    def minimise(direction: Direction) -> Point:
        clock.check()
        return knowledge.add_solution(choose(direction))

    knowledge.add_solution(choose(MEAN_ONLY))
    return minimise


def _improve(knowledge: Knowledge, clock: Clock) -> None:
    """Feed the knowledge with `convex-memetic`'s solutions, which HiGHS then starts from."""
    from ..runs.run import Run
    from ..search.settings import MOST_EVALUATIONS

    clock.check()
    run = Run(
        knowledge.instance,
        algorithm="convex-memetic",
        seed=0,
        evaluations=MOST_EVALUATIONS,
        betas=knowledge.betas,
    )
    clock.check()
    for snapshot in run:
        for member in set(snapshot.best_members):
            if member is not None:
                knowledge.add_solution(snapshot._chosen(member))
        if clock.is_over or len(knowledge.settled) == len(knowledge.betas):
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

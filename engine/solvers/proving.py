"""Proves the optimum of each level, with ever better results on the way.

The work is done in threads, so that the caller can give its answer on time even while HiGHS or
the compiler cannot be interrupted.
"""

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Protocol

import numpy as np

from ...instances import InputError, Instance
from ...instances.base.errors import quoted
from ..model.bounds import TOO_WIDE, Bounds
from ..model.clock import SOLVER_THREAD, Clock, GaveUp, OutOfTime, usable_cores
from ..model.confidence import Level, chosen_betas
from ..model.costs.model import cost_model_of
from ..model.optimum import Answer, Optimum
from ..model.rules.uncertain import under_risk
from ..problems import PROBLEMS
from .triangles import TriangleSearch

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.25
# Loading the memetic search takes longer than an easy instance does, so it starts only after this.
_MEMETIC_AFTER_SECONDS = 0.5


class ExactSearch(Protocol):
    """When it has been made, the bounds hold a feasible solution."""

    def settle_betas(self) -> None: ...

    def settle_hull(self) -> None: ...


def proving(
    bounds: Bounds,
    *,
    hull: bool,
    seconds: float | None,
    cancelled: Callable[[], bool],
) -> Generator[Optimum, None, None]:
    """Ever better results, at least one. The β are proven first, and then the hull."""
    problem = PROBLEMS[bounds.instance.problem]
    start_search = _method_for(bounds)
    clock = Clock(seconds, _granted_cores())
    has_answer = threading.Event()

    def prove() -> None:
        try:
            # A first solution may take long to find, and Ctrl-C must be heard meanwhile.
            search = start_search(bounds, clock)
            has_answer.set()
            search.settle_betas()
            if hull:
                search.settle_hull()
        except GaveUp as cause:
            bounds.obstacle = str(cause)

    proof, memetic = _in_thread(prove), None
    reported, next_report = 0, _REPORT_SECONDS
    try:
        while not wait([proof], _POLL_SECONDS).done and not clock.is_over and not cancelled():
            if not has_answer.is_set():
                continue
            is_slow = problem.is_hard and clock.elapsed > _MEMETIC_AFTER_SECONDS
            if is_slow and memetic is None:
                memetic = _in_thread(lambda: _improve(bounds, clock))
            if bounds.revision != reported and clock.elapsed >= next_report:
                reported, started = bounds.revision, clock.elapsed
                optimum = bounds.optimum(started)
                next_report = clock.elapsed + max(_REPORT_SECONDS, 10 * (clock.elapsed - started))
                yield optimum
    finally:
        clock.stop()
    while not wait([proof], _REPORT_SECONDS).done and not has_answer.is_set():
        pass
    for task in (proof, memetic):
        if task is not None and task.done():
            task.result()
    if not bounds.best:
        raise bounds.instance.error(bounds.obstacle or "no feasible choice was found in time")

    def solve_again(instance: Instance) -> Optimum:
        again = Bounds(instance, list(map(Level, bounds.betas, bounds.k_alphas)), bounds.risk)
        left = None if seconds is None else max(seconds - clock.elapsed, _POLL_SECONDS)
        *_, optimum = proving(again, hull=False, seconds=left, cancelled=cancelled)
        return optimum

    optimum = bounds.optimum(clock.elapsed)
    yield _without_capped_elements(bounds.instance, optimum, solve_again, hull=hull)


def _without_capped_elements(
    instance: Instance, first: Optimum, solve: Callable[[Instance], Optimum], *, hull: bool
) -> Optimum:
    """The first result, with each answer that a cap has misled replaced by a better one.

    A cap lets the other costs keep their digits in 64 bits, but it can be too low: under a root,
    even the largest capped variance may cost less than a large mean saves. So the solutions without
    capped elements are solved apart, and those with one are bounded by that element's true cost.
    """
    costs = cost_model_of(instance)
    if first.obstacle != TOO_WIDE or not costs.variances_add:
        return first
    is_capped = (costs.means.capped | costs.variances.capped) & instance.allowed
    is_capped[list(instance.included)] = False
    if not any(
        not each.proven and is_capped[list(each.elements)].any() for each in first.solutions
    ):
        return first
    try:
        second = solve(replace(instance, excluded=np.flatnonzero(is_capped | ~instance.allowed)))
    except InputError:
        return first
    signed = costs.sense.signed
    means = costs.means.amount(costs.least_mean) + signed(instance.means[is_capped]).clip(min=0.0)
    deviations = np.sqrt(instance.variances[is_capped])

    def better(old: Answer, new: Answer) -> Answer:
        if old.proven:
            return old
        with_capped = float((means + old.k_alpha * deviations).min())
        proven = new.proven and signed(new.cost) <= with_capped
        best = min(new, old, key=lambda answer: signed(answer.cost))
        bound = max(signed(old.bound), min(signed(new.bound), with_capped))
        lower, upper = sorted((best.cost, best.cost if proven else signed(bound)))
        return replace(
            best, _instance=instance, lower_bound=lower, upper_bound=upper, proven=proven
        )

    answers = tuple(map(better, first.solutions, second.solutions))
    is_complete = all(answer.proven for answer in answers)
    return replace(
        first,
        solutions=answers,
        seconds=first.seconds + second.seconds,
        obstacle="" if is_complete and not hull else TOO_WIDE,
    )


def _method_for(bounds: Bounds) -> Callable[[Bounds, Clock], ExactSearch]:
    instance = bounds.instance
    if (linear_optimum := PROBLEMS[instance.problem].linear_optimum) is None:
        raise InputError("there is no exact solver for a constraint of your own")
    is_correlated = instance.cost_model == "correlated"
    if bounds.cost_model.variances_add or (is_correlated and _is_diagonal(instance)):
        return lambda bounds, clock: TriangleSearch(bounds, linear_optimum(bounds, clock))
    if is_correlated:
        from .correlated.search import CorrelatedSearch

        return CorrelatedSearch
    raise instance.error(
        f"there is no exact solver for the cost model {quoted(instance.cost_model)}, "
        "in which variances do not add; a run can search it"
    )


def _is_diagonal(instance: Instance) -> bool:
    from .correlated.variance import is_diagonal

    return is_diagonal(instance)


def _improve(bounds: Bounds, clock: Clock) -> None:
    """Feed the bounds with `convex-memetic`'s solutions, which HiGHS then starts from."""
    # Wait for a free core, since loading the search would slow a solver that uses all of them.
    with clock.cores.held():
        clock.check()
    from ..problems.forced import constraint_of
    from ..search.core.arrays import unpack
    from ..search.driver import CompiledSearch
    from ..search.objective import SumObjective
    from ..search.settings import MOST_EVALUATIONS, Settings

    instance = under_risk(bounds.instance, bounds.risk)
    betas = chosen_betas(instance, [min(max(b, sys.float_info.min), 0.5) for b in bounds.betas])
    settings = Settings(
        algorithm="convex-memetic", seed=0, evaluations=None, betas=betas, risk=bounds.risk
    )
    objective, local_search = (
        SumObjective(instance, settings),
        PROBLEMS[instance.problem].local_search,
    )
    search = CompiledSearch(instance, settings, constraint_of(instance), local_search)
    clock.check()
    search.compile()  # The proof should not wait for that.
    while not clock.is_over and len(bounds.settled) < len(bounds.betas):
        with clock.cores.held():
            clock.check()
            search.advance(MOST_EVALUATIONS, _POLL_SECONDS)
        members = search.members()
        for member in set(objective.best_members(members, objective.scores)):
            if member is not None:
                bounds.add_solution(unpack(members.bits[member], instance.size))


def _granted_cores() -> int:
    """The usable cores, or fewer if `OMP_NUM_THREADS` says so, as it does in a batch's workers."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(usable_cores(), int(asked)) if asked.isdecimal() and int(asked) else usable_cores()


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

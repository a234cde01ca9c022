"""The run that the dashboard, the commands and the library all consume."""

from collections import deque
from collections.abc import Callable

from ...instances import InputError
from ...instances.base.spelling import setting
from ..model.optimum import Optimum
from ..user_code.driver import PythonSearch
from .base_run import BaseRun
from .snapshot import Snapshot


class Run(BaseRun):
    """One run of an evolutionary algorithm, as a generator of frozen snapshots.

    `next(run)` works for `stride` evaluations, by default for a twentieth of a second, and
    `run.send(n)` for exactly `n`. Strides never change a run: the seed alone decides it. The
    budget is 10,000,000 evaluations, or has no such limit when only `seconds` is given. Further
    keywords are the algorithm's own options, such as `mu` and `max_population`.

    `algorithm` is a name, a generator function `search(task, rng)`, or `"mine.py:search"`.
    A name may carry options, as in `"convex-mu-plus-one(mu=20)"`. The default is `convex-gsemo`;
    on a user's function it is `gsemo`, or for one objective `one-plus-one`.

    >>> from fractile.instances import load
    >>> run = Run(load("karate"), algorithm="gsemo", seed=1, evaluations=100_000)
    >>> run.send(500).evaluations
    500
    >>> len(run.finish().best(alpha=0.99).labels)
    4
    """

    def until(self, condition: str, optimum: "Optimum | None" = None) -> Snapshot | None:
        """Go on to the first evaluation at which the condition holds at all the run's levels.

        It is `feasible`, `optimal`, `gap<1%`, `cost<3000` or `gain>3000`, `members>1000`,
        `has LABEL` or `stalled 1M`. The result is None if the budget ends first. For `optimal` and
        `gap`, the instance is solved first, unless its `optimum` is given.
        """
        from .debugging.finding import Until

        search = Until(self, condition, optimum)
        if search.condition.needs_optimum and optimum is None:
            from ..solvers.solver import solving

            results = solving(self._instance, self._settings.betas, risk=self._settings.risk)
            (search.optimum,) = deque(results, maxlen=1)
        (last,) = deque(search, maxlen=1)
        return None if search.found_at is None else last


def verifier_of(run: BaseRun) -> Callable[[Callable[[int], bool]], bool | None]:
    """The function that compares the run so far with Python's. See `PythonSearch.verify`."""
    if not (isinstance(run.search, PythonSearch) and run.search.is_compiled):
        raise InputError(
            f"{setting('verify')} compares an algorithm under @compiled with its Python, and "
            f"{run.settings.algorithm} does not run as one; leave it out"
        )
    return run.search.verify

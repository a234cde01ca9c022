"""pymoo's algorithms, as generators of the kind that users write."""

import contextlib
import contextvars
import copy
import importlib.util
import random
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...instances import InputError
from .code import SearchFunction
from .member import Member
from .task import Task

_spare: contextvars.ContextVar[Any] = contextvars.ContextVar("spare generator", default=None)


def from_pymoo(algorithm: Any) -> "SearchFunction":
    """Any pymoo algorithm, or one of a subclass, to be given as a run's `algorithm`.

    It minimises the mean and the variance, or if it takes one objective, g at the run's first β.
    Variables that are real numbers count as chosen above 1/2. The object is copied for each run.

    >>> from pymoo.algorithms.moo.nsga2 import NSGA2
    >>> from fractile.engine import Run
    >>> from fractile.instances import load
    >>> search = from_pymoo(NSGA2(pop_size=20))
    >>> Run(load("karate"), algorithm=search, seed=1, evaluations=200).finish().population_size
    20
    """
    _check_installed()
    from pymoo.core import algorithm as algorithms

    if not isinstance(algorithm, algorithms.Algorithm):
        raise InputError(f"from_pymoo takes an algorithm such as NSGA2(), not {algorithm!r}")
    return _Bridge(algorithm)


def nsga2(options: dict[str, Any]) -> "SearchFunction":
    _check_installed()
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return _Bridge(NSGA2(pop_size=options["mu"], **_on_bits()))


def sms_emoa(options: dict[str, Any]) -> "SearchFunction":
    _check_installed()
    from pymoo.algorithms.moo.sms import SMSEMOA

    return _Bridge(SMSEMOA(pop_size=options["mu"], **_on_bits()))


def _check_installed() -> None:
    if not importlib.util.find_spec("pymoo"):
        raise InputError(
            "this algorithm needs pymoo; install it with: pip install 'fractile[pymoo]'"
        )


def _on_bits() -> dict[str, Any]:
    """pymoo's usual operators for binary variables."""
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    return {
        "sampling": BinaryRandomSampling(),
        "crossover": TwoPointCrossover(),
        "mutation": BitflipMutation(),
        "eliminate_duplicates": False,
    }


class _Bridge:
    def __init__(self, algorithm: Any) -> None:
        self._algorithm = algorithm
        self.__name__, self.__module__ = type(algorithm).__name__, "pymoo"

    def __call__(self, task: "Task", rng: np.random.Generator) -> Iterator[list["Member"]]:
        from pymoo.core.termination import NoTermination

        seed = int(rng.integers(2**32))
        seeded, is_single = _SeededPymoo(self.__name__, seed), _has_one_objective(self._algorithm)
        for has_constraint in (True, False):
            algorithm = copy.deepcopy(self._algorithm)
            problem = _problem(task, is_single, has_constraint)
            try:
                with seeded.drawing():
                    algorithm.setup(problem, termination=NoTermination(), seed=seed, verbose=False)
                break
            except AssertionError:
                # MOEA/D, for one, takes no constraint. It gets the paper's penalties instead.
                if not has_constraint:
                    raise
                if task.instance.constraint:
                    task.instance.require_sums("a penalty for the constraint", "try nsga2")
        while algorithm.has_next():
            with seeded.drawing():
                algorithm.next()
            yield [individual.get("member") for individual in algorithm.pop]


def _has_one_objective(algorithm: Any) -> bool:
    # pymoo keeps such algorithms in its package `soo`, and the others in `moo`.
    for ancestor in type(algorithm).__mro__:
        if ancestor.__module__.startswith(("pymoo.algorithms.soo.", "pymoo.algorithms.moo.")):
            return ".soo." in ancestor.__module__
    from pymoo.util.display import single

    return isinstance(algorithm.output, single.SingleObjectiveOutput)


def _problem(task: "Task", is_single: bool, has_constraint: bool) -> Any:
    from pymoo.core import problem as problems

    variance = task.variances.sum(dtype=float)
    if not task.units.cost_model.variances_add:
        variance = np.sqrt(task.variances).sum() ** 2
    worst = 1 + 2 * np.array([np.abs(task.means).sum(dtype=float), variance])

    class Wrapped(problems.Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            members = [task.evaluate(row > 0.5) for row in x]
            out["member"] = np.array(members, object)
            violations = np.array([[member.violation] for member in members])
            if is_single:
                objectives = np.array([[member.cost(beta=task.betas[0])] for member in members])
            else:
                objectives = np.array([member.objectives for member in members], float)
                # SMS-EMOA needs two objectives, and one that is given twice ranks the same.
                objectives = objectives[:, [0, -1]]
            if has_constraint:
                out["F"], out["G"] = objectives, violations
            else:
                out["F"] = objectives + violations * (worst.sum() if is_single else worst)

    return Wrapped(
        n_var=task.size, n_obj=1 if is_single else 2, n_ieq_constr=int(has_constraint), xl=0, xu=1
    )


class _SeededNumpy:
    """Stands for `np`, and for `np.random`, in the module that makes the unseeded generators."""

    def __getattr__(self, name: str) -> Any:
        return self if name == "random" else getattr(np, name, None) or getattr(np.random, name)

    def default_rng(self, seed: Any = None) -> np.random.Generator:
        return (seed is None and _spare.get()) or np.random.default_rng(seed)


class _SeededPymoo:
    """Makes pymoo's runs repeat where it can, and warns where it cannot.

    Some of pymoo's operators, such as NSGA-III's tournament, are not handed the algorithm's
    generator, and make an unseeded one. Inside `drawing`, they get a seeded one instead.
    """

    def __init__(self, name: str, seed: int) -> None:
        from pymoo import util

        self._name, self._has_warned = name, False
        self._generator = np.random.default_rng([seed, 1])
        util.default_random_state.__globals__["np"] = _SeededNumpy()

    @contextlib.contextmanager
    def drawing(self) -> Iterator[None]:
        before, token = _global_states(), _spare.set(self._generator)
        try:
            yield
        finally:
            _spare.reset(token)
        if not self._has_warned and _global_states() != before:
            self._has_warned = True
            warnings.warn_explicit(
                "this run will not repeat, and cannot be rewound or resumed: the algorithm draws "
                "from np.random or random; use the random_state that pymoo passes to operators",
                UserWarning,
                self._name,
                0,
            )


def _global_states() -> tuple[Any, ...]:
    _, words, *rest = np.random.get_state()
    return np.asarray(words).tobytes(), rest, random.getstate()

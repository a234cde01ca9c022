"""Compiling ahead, so that no later run waits for the compiler."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...instances import Instance, load
from ...instances.generators.built_in import FAMILIES
from ...instances.loading.functions import built_in_function
from ..model.costs.model import cost_model_of
from ..search.algorithms import ALGORITHMS
from ..search.compiler.cache import cache_folder
from ..solvers.solver import solve
from .run import Run

_FIRST_EVALUATIONS = 200
_SOLVER_SECONDS = 60


def warm_up(instance: Instance, algorithm: str, **settings: Any) -> None:
    """Compile what a watched run of this kind needs. Kernels depend on types, not on sizes."""
    run = Run(instance, algorithm=algorithm, **settings)
    run.journals()
    run.compile()
    run.send(_FIRST_EVALUATIONS).layers()


def precompilations() -> dict[str, Callable[[], object]]:
    """The work that compiles every algorithm for every built-in problem, in named parts."""
    if cache_folder() is None:
        raise OSError("no folder for compiled code can be written; name one in NUMBA_CACHE_DIR")
    instances = [load(family.example) for family in FAMILIES]
    instances.append(load("karate", problem="spanning-tree"))
    work: dict[str, Callable[[], object]] = {}
    for instance in instances:
        problem = instance.problem + " with correlations" * (
            not cost_model_of(instance).variances_add
        )
        for name, algorithm in ALGORITHMS.items():
            mutations = ("standard", "skipping") if algorithm.takes_mutation else ("standard",)
            work.setdefault(f"{name} on {problem}", partial(_warm_each, instance, name, mutations))
        work.setdefault(f"solve on {problem}", partial(solve, instance, seconds=_SOLVER_SECONDS))
    function = built_in_function("lotz-30")
    for name, algorithm in ALGORITHMS.items():
        if function and not algorithm.needs_sums:
            work[f"{name} on a function"] = partial(warm_up, function, name, seed=1)
    return work


def _warm_each(instance: Instance, algorithm: str, mutations: tuple[str, ...]) -> None:
    for mutation in mutations:
        warm_up(instance, algorithm, mutation=mutation, seed=1)

"""Algorithm 2, GSEMO: keep every point that no other dominates."""

import sys
from typing import Any, NamedTuple

from ....instances import Instance
from ...model.weights import Weights
from ..compiler.kernels import implements
from ..core.hull import Point, is_undominated
from ..core.state import State
from ..settings import Settings
from .archive import archive_step, dominated_by, pushed_out, would_keep
from .interface import Algorithm, step


class Gsemo(NamedTuple):
    cap: int


def build(instance: Instance, weights: Weights, settings: Settings) -> Algorithm:
    return Algorithm(data=Gsemo(cap=sys.maxsize), rejection="dominated")


@implements(would_keep, Gsemo)
def _would_keep(algorithm: Gsemo, state: State, point: Point) -> bool:
    population = state.population
    return is_undominated(population.means, population.variances, state.tally.members, point)


@implements(pushed_out, Gsemo)
def _pushed_out(algorithm: Gsemo, state: State, point: Point) -> tuple[int, int]:
    return dominated_by(state, point)


@implements(step, Gsemo)
def _step(algorithm: Gsemo, problem: Any, state: State, lane: int) -> None:
    archive_step(algorithm, problem, state, algorithm.cap)

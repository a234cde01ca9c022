"""Algorithm 5, Convex GSEMO: keep the corners of the hull, and at most `cap` of them."""

import sys
from typing import Any, NamedTuple

from ..compiler.kernels import implements
from ..core.hull import Point, bends_at, is_corner
from ..core.mutation import Offspring
from ..core.population import member_point
from ..core.state import State
from .archive import archive_select, archive_step, dominated_by, pushed_out, would_keep
from .interface import Setup, Stepper, select, step


class ConvexGsemo(NamedTuple):
    cap: int


def build(setup: Setup) -> Stepper:
    cap = setup.options["max_population"] or setup.instance.size**2
    return Stepper(data=ConvexGsemo(min(cap, sys.maxsize)), selects=True)


@implements(would_keep, ConvexGsemo)
def _would_keep(algorithm: ConvexGsemo, state: State, point: Point) -> bool:
    population = state.population
    return is_corner(
        population.means, population.variances, state.tally.members, point, state.evaluator
    )


@implements(pushed_out, ConvexGsemo)
def _pushed_out(algorithm: ConvexGsemo, state: State, point: Point) -> tuple[int, int]:
    """The members that the point dominates, and those on each side that it puts inside the hull."""
    population = state.population
    first, stop = dominated_by(state, point)
    while first >= 2 and not bends_at(
        member_point(population, first - 2),
        member_point(population, first - 1),
        point,
        state.evaluator,
    ):
        first -= 1
    while stop + 1 < state.tally.members and not bends_at(
        point, member_point(population, stop), member_point(population, stop + 1), state.evaluator
    ):
        stop += 1
    return first, stop


@implements(step, ConvexGsemo)
def _step(algorithm: ConvexGsemo, problem: Any, state: State, subrun: int) -> None:
    archive_step(algorithm, problem, state, algorithm.cap)


@implements(select, ConvexGsemo)
def _select(
    algorithm: ConvexGsemo, problem: Any, state: State, subrun: int, child: Offspring
) -> None:
    archive_select(algorithm, problem, state, child, algorithm.cap)

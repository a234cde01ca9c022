"""The loop that Algorithms 2 and 5 share. They differ only in which points they keep.

The paper's penalties make a lower violation dominate a higher one, so all members have the same.
"""

from typing import Any

from ..compiler.kernels import inlined, subroutine
from ..core.hull import Point, count_up_to
from ..core.mutation import Offspring, choose_parent, mutate
from ..core.population import admit, announce, drop, member_point, member_violation
from ..core.state import State
from .interface import is_hopeless, violation_of


def would_keep(algorithm: Any, state: State, point: Point) -> bool:
    """Whether the population would take this point, were it as feasible as the members."""
    raise NotImplementedError


def pushed_out(algorithm: Any, state: State, point: Point) -> tuple[int, int]:
    """The range of members that leave when the population takes this point."""
    raise NotImplementedError


@inlined
def dominated_by(state: State, point: Point) -> tuple[int, int]:
    """The range of members that this point weakly dominates."""
    population, members = state.population, state.tally.members
    first = stop = count_up_to(population.means, members, point[0] - 1)
    while stop < members and population.variances[stop] >= point[1]:
        stop += 1
    return first, stop


@inlined
def archive_step(algorithm: Any, problem: Any, state: State, cap: int) -> None:
    archive_select(algorithm, problem, state, mutate(state, 0, choose_parent(state)), cap)


@inlined
def archive_select(algorithm: Any, problem: Any, state: State, child: Offspring, cap: int) -> None:
    if is_hopeless(problem, child) or len(child.flips) == 0:
        return
    before = child.parent_violation
    # Asking the population is cheap, so it comes before the check of feasibility.
    keeps = would_keep(algorithm, state, (child.mean, child.variance))
    if before == 0 and not keeps:
        return
    violation = violation_of(problem, state, child, before)
    if violation > before:
        return
    sweeps = violation < before or (before > 0 and not state.sums_break_ties)
    if sweeps or keeps:
        _accept(algorithm, state, child, violation, sweeps, cap)


@subroutine
def _accept(
    algorithm: Any, state: State, child: Offspring, violation: float, sweeps: bool, cap: int
) -> None:
    point = child.mean, child.variance
    first, stop = (0, state.tally.members) if sweeps else pushed_out(algorithm, state, point)
    if overflows_at_once(state, first, stop, cap):
        return
    changed = is_news(state, point, violation, first, stop)
    admit(state, child, violation, first, stop)
    enforce_cap(state, cap)
    announce(state, 0, point, violation, changed)


@inlined
def overflows_at_once(state: State, first: int, stop: int, cap: int) -> bool:
    """Whether the newcomer would itself be the member that the cap drops."""
    return first == stop == 0 and state.tally.members >= cap


@inlined
def enforce_cap(state: State, cap: int) -> None:
    """Above the cap, the member of highest variance leaves."""
    if state.tally.members > cap:
        drop(state, 0)


@inlined
def is_news(state: State, point: Point, violation: float, first: int, stop: int) -> bool:
    """Whether the population's points change, or a member only gives way to its equal."""
    return (
        stop != first + 1
        or point != member_point(state.population, first)
        or violation != member_violation(state.population, first)
    )

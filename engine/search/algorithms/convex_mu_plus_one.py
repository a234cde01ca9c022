"""Algorithm 4, the Convex (μ+1) EA: drop the member with the highest (hull layer, variance).

Under the paper's penalties the layers go by violation first, so only the members of the highest
violation need ranking.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiler.kernels import implements, inlined, subroutine
from ..core.arrays import Integers
from ..core.hull import Point, is_corner, peel
from ..core.mutation import Offspring, choose_parent, mutate
from ..core.population import admit, announce, drop, member_point, member_violation
from ..core.state import State
from .interface import Setup, Stepper, step, violation_of


class ConvexMuPlusOne(NamedTuple):
    deepest_means: Integers
    """The deepest layer of a feasible population. An offspring inside it needs no ranking."""
    deepest_variances: Integers
    deepest_count: Integers
    """That layer's size, in an array of one number; 0 while the layer is not known."""
    layers: Integers
    """Scratch for the ranking, as is all below."""
    waiting: Integers
    corners: Integers


def build(setup: Setup) -> Stepper:
    mu = setup.options["mu"]

    def room() -> Integers:
        return np.zeros(mu + 1, np.int64)

    data = ConvexMuPlusOne(room(), room(), np.zeros(1, np.int64), room(), room(), room())
    return Stepper(data=data, first_members=mu, forget=lambda: data.deepest_count.fill(0))


@implements(step, ConvexMuPlusOne)
def _step(algorithm: ConvexMuPlusOne, problem: Any, state: State, subrun: int) -> None:
    child = mutate(state, 0, choose_parent(state))
    known = algorithm.deepest_count[0]
    point = child.mean, child.variance
    deepest = algorithm.deepest_means, algorithm.deepest_variances
    if known and not is_corner(deepest[0], deepest[1], known, point, state.evaluator):
        return
    worst = member_violation(state.population, state.tally.members - 1)
    violation = violation_of(problem, state, child, worst)
    if violation <= worst:
        _add_and_drop(algorithm, state, child, violation)


@subroutine
def _add_and_drop(
    algorithm: ConvexMuPlusOne, state: State, child: Offspring, violation: float
) -> None:
    population, point = state.population, (child.mean, child.variance)
    place = _place_of(state, point, violation)
    admit(state, child, violation, place, place)
    loser = _loser(algorithm, state)
    changed = (
        member_point(population, loser) != point or member_violation(population, loser) != violation
    )
    drop(state, loser)
    if loser != place:
        announce(state, 0, point, violation, changed)


@inlined
def _place_of(state: State, point: Point, violation: float) -> int:
    """The newcomer's position: ahead of its equals."""
    population = state.population
    sums_count = violation == 0 or state.sums_break_ties
    place = 0
    while place < state.tally.members:
        theirs = member_violation(population, place)
        if theirs > violation:
            break
        if theirs == violation and not (sums_count and member_point(population, place) < point):
            break
        place += 1
    return place


@inlined
def _loser(algorithm: ConvexMuPlusOne, state: State) -> int:
    population, stop = state.population, state.tally.members
    worst = member_violation(population, stop - 1)
    if worst > 0 and not state.sums_break_ties:
        return stop - 1
    first = stop - 1
    while first > 0 and member_violation(population, first - 1) == worst:
        first -= 1
    means, variances = population.means[first:stop], population.variances[first:stop]
    deepest = peel(
        means,
        variances,
        algorithm.layers,
        algorithm.waiting,
        algorithm.corners,
        stop,
        state.evaluator,
    )
    # Along a layer the variance falls, so its first member has the highest.
    loser = 0
    while algorithm.layers[loser] != deepest:
        loser += 1
    if worst == 0:
        algorithm.layers[loser] = 0
        if not _remember_layer(algorithm, means, variances, deepest):
            _remember_layer(algorithm, means, variances, deepest - 1)
    return first + loser


@inlined
def _remember_layer(
    algorithm: ConvexMuPlusOne, means: Integers, variances: Integers, layer: int
) -> int:
    count = 0
    for index in range(len(means)):
        algorithm.deepest_means[count] = means[index]
        algorithm.deepest_variances[count] = variances[index]
        count += int(algorithm.layers[index] == layer)
    algorithm.deepest_count[0] = count
    return count

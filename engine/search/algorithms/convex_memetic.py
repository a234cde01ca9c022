"""Convex memetic: Convex GSEMO's population, varied by local search. It is not from the paper.

Near a corner of variance v, g behaves like the linear weights μᵢ + K_α / (2√v) · σᵢ². The run is a
series of episodes. Each picks such weights, starts from the corner that is best under them, and
offers the population every solution that its search arrives at.

Where variances do not add, σᵢ² is replaced by what element i adds to that corner's variance. This
is only true near the corner, so every other evaluation is then a plain mutation.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....instances import InputError
from ..compiler.kernels import implements, inlined, subroutine
from ..core.arrays import Bits, Floats, Integers, has, unpack
from ..core.costs import carry_exposures, variance_after
from ..core.population import announce, member_point, member_violation, open_place, overwrite
from ..core.randomness import draw_below
from ..core.state import State
from . import convex_gsemo
from .archive import archive_step, enforce_cap, is_news, overflows_at_once, pushed_out, would_keep
from .interface import Setup, Stepper, step
from .local_search import Working, linear_cost, new_working, rebuild, vary

# One episode in this many explores the hull; the others serve an α that was asked for.
_EXPLORE_ONE_IN = 4


class Linearisation(NamedTuple):
    """Lets a local search, which adds up the elements' variances, work where they do not add.

    Where they do add, steps get None in its place, and are then compiled to nothing.
    """

    no_bits: Bits
    """The empty solution."""
    elements: Integers
    """Scratch."""


class ConvexMemetic(NamedTuple):
    archive: convex_gsemo.ConvexGsemo
    searcher: Any
    working: Working
    linearisation: Linearisation | None
    k_alphas: Floats
    """Each K_α in integer units: g is proportional to mean + this · √variance."""


def build(setup: Setup) -> Stepper:
    instance, weights = setup.instance, setup.weights
    if setup.local_search is None:
        raise InputError("convex-memetic needs to know the problem, so it takes no constraint")
    archive = convex_gsemo.build(setup)
    working = new_working(instance.size, weights.loadings.shape[1])
    k_alphas = setup.k_alphas * (math.sqrt(weights.variances.unit) / weights.means.unit)
    searcher = setup.local_search(instance, weights)
    no_bits, elements = np.zeros_like(working.bits), np.zeros(instance.size, np.int64)
    linearisation = None if weights.variances_add else Linearisation(no_bits, elements)

    def forget() -> None:
        working.sums["stale"] = True

    memory = {"working": working.bits, "episode": working.episode.view(np.int64)}
    # A searcher may carry something of its own from one evaluation to the next.
    if len(kept := getattr(searcher, "memory", ())):
        memory["searcher"] = np.asarray(kept).view(np.int64)
    return Stepper(
        data=ConvexMemetic(archive.data, searcher, working, linearisation, k_alphas),
        memory=memory,
        forget=forget,
        working_solution=lambda: unpack(working.bits, instance.size),
    )


@implements(step, ConvexMemetic)
def _step(algorithm: ConvexMemetic, problem: Any, state: State, subrun: int) -> None:
    episode, working = algorithm.working.episode[0], algorithm.working
    state.attempts[0].parent = -1
    is_first = episode.left <= 0
    if is_first:
        _begin_episode(algorithm, state)
    episode.left -= 1
    if not is_first and _mutates(algorithm.linearisation, algorithm, problem, state):
        return
    if is_first or vary(algorithm.searcher, working, algorithm.archive, problem, state):
        _offer(algorithm, state)


@inlined
def _mutates(
    linearisation: Linearisation | None, algorithm: ConvexMemetic, problem: Any, state: State
) -> bool:
    """Make a plain mutation, if it is the turn of one."""
    if linearisation is None:
        return False
    if algorithm.working.episode[0].left & 1:
        archive_step(algorithm.archive, problem, state, algorithm.archive.cap)
        return True
    return False


@subroutine
def _begin_episode(algorithm: ConvexMemetic, state: State) -> None:
    population, working = state.population, algorithm.working
    episode = working.episode[0]
    if draw_below(state.generators[0], _EXPLORE_ONE_IN) == 0:
        episode.per_mean, episode.per_variance = _normal_of_an_edge(state)
    else:
        k = algorithm.k_alphas[draw_below(state.generators[0], len(algorithm.k_alphas))]
        episode.per_mean, episode.per_variance = _tangent_at_best(state, k)
    episode.left = algorithm.searcher.episode_length
    parent, least = 0, math.inf
    for member in range(state.tally.members):
        cost = linear_cost(working, population.means[member], population.variances[member])
        if cost < least:
            parent, least = member, cost
    _linearise(algorithm.linearisation, state, parent)
    rebuild(algorithm.searcher, working, state, population.bits[population.slots[parent]])


@inlined
def _tangent_at_best(state: State, k: float) -> tuple[float, float]:
    """The linear weights that g behaves like at its best member."""
    best_deviation, least = 0.0, math.inf
    for member in range(state.tally.members):
        mean, variance = member_point(state.population, member)
        deviation = math.sqrt(variance)
        cost = mean - state.population.means[0] + k * deviation
        if cost < least:
            best_deviation, least = deviation, cost
    return 1.0, k / (2 * max(best_deviation, 1.0))


@inlined
def _normal_of_an_edge(state: State) -> tuple[float, float]:
    """Weights that look for a new corner between two neighbours, or beyond an end of the hull."""
    right = draw_below(state.generators[0], state.tally.members + 1)
    if right == 0:
        return 1.0, 0.0
    if right == state.tally.members:
        return 0.0, 1.0
    left_mean, left_variance = member_point(state.population, right - 1)
    right_mean, right_variance = member_point(state.population, right)
    return 1.0, (right_mean - left_mean) / (left_variance - right_variance)


@subroutine
def _offer(algorithm: ConvexMemetic, state: State) -> None:
    """Convex GSEMO's survival, for the working solution, if that is feasible."""
    archive, sums = algorithm.archive, algorithm.working.sums
    if sums.infeasible:
        return
    bits, exposures = algorithm.working.bits, algorithm.working.exposures
    variance = _true_variance(algorithm.linearisation, state, bits, exposures, sums.variance)
    point = sums.mean, variance
    if member_violation(state.population, 0) > 0:
        first, stop = 0, state.tally.members
    elif would_keep(archive, state, point):
        first, stop = pushed_out(archive, state, point)
    else:
        return
    if not overflows_at_once(state, first, stop, archive.cap):
        changed = is_news(state, point, 0.0, first, stop)
        overwrite(state, open_place(state, point, first, stop), bits, exposures, sums.size)
        enforce_cap(state, archive.cap)
        announce(state, 0, point, 0.0, changed)


@subroutine
def _linearise(linearisation: Linearisation | None, state: State, member: int) -> None:
    """Set each element's variance to the difference that it makes to this member's variance."""
    if linearisation is None:
        return
    population, flips = state.population, linearisation.elements[:1]
    slot, variance = population.slots[member], population.variances[member]
    bits, exposures = population.bits[slot], population.exposures[slot]
    # By itself, a linearisation sends the search back and forth between two extremes.
    is_damped = draw_below(state.generators[0], 2) == 0
    for element in range(len(state.weights)):
        flips[0], weight = element, state.weights[element]
        change = variance_after(state.costs, bits, exposures, flips, variance) - variance
        change *= 1 - 2 * has(bits, element)
        weight.variance = (weight.variance + change) // 2 if is_damped else change


@inlined
def _true_variance(
    linearisation: Linearisation | None,
    state: State,
    bits: Bits,
    exposures: Integers,
    added_up: int,
) -> int:
    """The solution's variance from scratch. It fills `exposures` too."""
    if linearisation is None:
        return added_up
    count = 0
    for element in range(len(state.weights)):
        linearisation.elements[count] = element
        count += has(bits, element)
    for factor in range(len(exposures)):
        exposures[factor] = 0
    chosen, no_bits = linearisation.elements[:count], linearisation.no_bits
    variance = variance_after(state.costs, no_bits, exposures, chosen, 0)
    carry_exposures(state.loadings, no_bits, exposures, chosen)
    return variance

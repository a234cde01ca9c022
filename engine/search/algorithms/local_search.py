"""The solution that a local search works on, and what it may ask of a problem's searcher."""

from typing import Any, NamedTuple

import numpy as np

from ..compiler.kernels import inlined
from ..core.arrays import Bits, Integers, Record, Records, flip, has, record, records, words_for
from ..core.state import State


class Working(NamedTuple):
    bits: Bits
    exposures: Integers
    """Scratch, filled when the solution is offered to the population."""
    episode: Records
    """One record: the episode's linear weights, and how many of its evaluations are left."""
    sums: Record
    """The sums over `bits`, unless they are `stale`. An `infeasible` solution is not offered."""


def new_working(elements: int, factors: int) -> Working:
    return Working(
        bits=np.zeros(words_for(elements), np.int64),
        exposures=np.zeros(factors, np.int64),
        episode=records(1, per_mean=np.float64, per_variance=np.float64, left=np.int64),
        sums=record(
            mean=np.int64, variance=np.int64, size=np.int64, stale=np.bool_, infeasible=np.bool_
        ),
    )


@inlined
def linear_cost(working: Working, mean: int, variance: int) -> float:
    episode = working.episode[0]
    return episode.per_mean * mean + episode.per_variance * variance


@inlined
def element_cost(working: Working, state: State, element: int) -> float:
    weight = state.weights[element]
    return linear_cost(working, weight.mean, weight.variance)


@inlined
def toggle(working: Working, state: State, element: int) -> None:
    sign = 1 - 2 * has(working.bits, element)
    flip(working.bits, element)
    working.sums.mean += sign * state.weights[element].mean
    working.sums.variance += sign * state.weights[element].variance
    working.sums.size += sign


@inlined
def clear(working: Working) -> None:
    for word in range(len(working.bits)):
        working.bits[word] = 0
    working.sums.mean = working.sums.variance = working.sums.size = 0


def rebuild(searcher: Any, working: Working, state: State, parent: Bits) -> None:
    """Make the working solution a feasible and good one for the episode's weights."""
    raise NotImplementedError


def vary(searcher: Any, working: Working, archive: Any, problem: Any, state: State) -> bool:
    """One of an episode's later evaluations. True if it changed the working solution."""
    raise NotImplementedError

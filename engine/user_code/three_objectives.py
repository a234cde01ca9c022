"""`gsemo3d` and `sliding-window`, after Neumann and Witt: the violation is a third objective.

They use nothing but the interface of users' algorithms. To vary them, copy this file, import
`compiled` from `fractile.engine`, and give `three_objectives.py:sliding_window` as the algorithm.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .decorator import compiled

SLIDING_SHARE = 0.9
"""The share of the budget after which the window rests at violation 0."""
USUAL_BUDGET = 10_000_000
"""The evaluations that the window plans for where a run has no budget of them."""


@compiled
def gsemo3d(task: Any, rng: Any) -> Iterator[list[Any]]:
    """GSEMO that keeps every point which is undominated in mean, variance and violation."""
    population = [task.evaluate(rng.random(task.size) < 0.5)]
    while True:
        yield population
        admit(task.mutate(population[rng.integers(len(population))]), population)


@compiled
def sliding_window(task: Any, rng: Any, *, half_width: int = 10) -> Iterator[list[Any]]:
    """GSEMO3D from the empty set, with parents from a window of violations that moves to 0."""
    population = [task.evaluate(np.zeros(task.size))]
    start = population[0].violation
    duration = SLIDING_SHARE * (task.budget if task.budget < math.inf else USUAL_BUDGET)
    while True:
        centre = start * max(0.0, 1 - math.sqrt(task.evaluations / duration))
        least, most = max(0.0, centre - half_width), centre + half_width
        # If the window has passed all members, those that are nearest to it stay.
        del population[count_up_to(population, max(most, population[0].violation)) :]
        task.show_window(least, most)
        yield population
        # If all members are ahead of the window, the parents are those that are nearest to it.
        first = count_below(population, min(least, population[-1].violation))
        stop = len(population)
        if centre == 0 and population[0].violation > 0:
            # Time is running out, so all effort goes into reaching a feasible solution.
            stop = count_up_to(population, population[0].violation)
        admit(task.mutate(population[rng.integers(first, stop)]), population)


def admit(child: Any, population: list[Any]) -> None:
    """Add the child unless a member is better, and drop the members that are no better than it.

    The population is kept in order of violation, so each test has only one side to look at.
    """
    # A member that beats the child is most likely one of a similar violation.
    for place in range(count_up_to(population, child.violation) - 1, -1, -1):
        member = population[place]
        if is_as_cheap(member, child):
            if member.violation < child.violation or not is_as_cheap(child, member):
                return
            break
    first = kept = count_below(population, child.violation)
    for place in range(first, len(population)):
        if not is_as_cheap(child, population[place]):
            if kept < place:
                population[kept] = population[place]
            kept += 1
    del population[kept:]
    population.insert(first, child)


def is_as_cheap(one: Any, other: Any) -> bool:
    return (one.mean <= other.mean) & (one.variance <= other.variance)


def count_below(population: list[Any], violation: float) -> int:
    low, high = 0, len(population)
    while low < high:
        middle = (low + high) // 2
        if population[middle].violation < violation:
            low = middle + 1
        else:
            high = middle
    return low


def count_up_to(population: list[Any], violation: float) -> int:
    return count_below(population, np.nextafter(violation, math.inf))

"""What branch and bound asks of a problem: the least linear cost, with some elements fixed.

Unlike a direction's, these costs are arbitrary floats of either sign.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ..model.bounds import Bounds, Chosen
from ..model.clock import Clock

Floats = NDArray[Any]


class Fixed(NamedTuple):
    """The elements that a part of the search has decided, the user's forced elements among them."""

    included: Chosen
    excluded: Chosen

    @property
    def free(self) -> Chosen:
        return ~(self.included | self.excluded)

    def allows(self, chosen: Chosen) -> bool:
        return not ((self.included & ~chosen) | (self.excluded & chosen)).any()


def forced_in(instance: Instance) -> Fixed:
    included = np.zeros(instance.size, np.bool_)
    included[list(instance.included)] = True
    return Fixed(included, ~instance.allowed)


class Cheapest(NamedTuple):
    bound: float
    """No solution with the fixed elements costs less. The bound is infinite if there is none."""
    amounts: Floats | None = None
    """How much of each element the relaxation's optimum takes, if one was found."""
    other_cost: float = 0.0
    """What a model's other variables add to that optimum's mean, with the engine's sign."""
    reduced_costs: Callable[[], Floats] | None = None
    """Where positive, taking the element raises the bound by that much. Where negative, leaving
    it out raises the bound by the opposite."""


Advance = Callable[[float], tuple[bool, Chosen | None]]
"""Searches briefly below a cutoff. Returns whether the search is over, and any better choice."""
QuadraticSearch = Callable[[Floats, float, Fixed, Chosen], Advance]
"""Starts to minimise c · x + w |Fᵀx|², given c, w, the forced elements and a feasible choice."""


class Relaxation(ABC):
    quadratic_search: Callable[[Floats], QuadraticSearch] | None = None
    """Builds the problem's own method for quadratic costs, if it has one, from the factors F."""
    is_integral = True
    """Whether the relaxation's optima are usually solutions, unlike a linear program's."""
    is_slow = False
    """Whether a call may take so long that the levels should take turns after each call."""

    def __init__(self, bounds: Bounds, clock: Clock) -> None:
        self.bounds, self.clock = bounds, clock

    @abstractmethod
    def cheapest(self, costs: Floats, per_mean: float, fixed: Fixed) -> Cheapest:
        """The costs of a model's other variables count `per_mean` times."""

    @abstractmethod
    def offer(self, chosen: Chosen) -> None:
        """Add a choice to the bounds if it is feasible. It keeps the user's forced elements."""

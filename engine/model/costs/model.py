"""What every cost model offers: a solution's mean and variance, and g at a level."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ....instances import Instance
from ....instances.base.errors import one_of, quoted
from ....instances.base.registry import Registry
from .sense import sense_of
from .units import Column, column_of, refined

UNKNOWN_LEAST = -(2**200)
"""Stands for the least mean where variables besides the elements have costs."""


class CostModel(ABC):
    """An instance's costs in integer units, so that sums never drift.

    Means always add up. A subclass says how variances combine. The engine always minimises, so
    where the instance has gains, the means here are negated.
    """

    variances_add: ClassVar[bool] = False
    """Whether a solution's variance is the sum of its elements' variances. Skipping and the
    linear optima need that."""
    kernel_data: Any = None
    """A NamedTuple whose class implements `variance_after` for kernels, unless variances add."""
    evaluator: Any = None
    """What kernels call for a point, if that is a function's values and not sums."""
    warnings: tuple[str, ...] = ()
    """Reasons to doubt the `evaluator`."""

    def __init__(self, instance: Instance, variances: Column) -> None:
        self.sense, kind = sense_of(instance), instance.kind
        sign = self.sense.sign
        self.means = column_of(sign * instance.means, sign * kind.fixed_cost(instance))
        self.least_mean = self.means.least
        """No solution has a lower one, in units."""
        if kind.has_other_costs(instance):
            self.means, self.least_mean = refined(self.means), UNKNOWN_LEAST
        self.variances = variances
        """Each element's variance by itself, in the unit of all variances."""
        self.loadings = np.zeros((instance.size, 0), np.int64)
        """A row for each element. A search keeps each member's sum of rows: its exposures."""

    @abstractmethod
    def variance_in_units(self, chosen: NDArray[np.bool_]) -> int:
        """A solution's variance from scratch; 0 for no elements. Kernels must give exactly this."""

    def variance(self, elements: NDArray[np.int64]) -> float:
        """The variance of these elements' total, from the user's own numbers."""
        return self.variances.amount(self.point_of(elements)[1])

    @property
    def is_exact(self) -> bool:
        """Whether a point in units gives the user's own sums."""
        return self.means.exact and self.variances.exact and self.least_mean != UNKNOWN_LEAST

    @cached_property
    def is_rounded(self) -> bool:
        """Whether a point in units may be noticeably off the user's own sums."""
        return any(
            column.is_coarse or column.capped.any() for column in (self.means, self.variances)
        )

    def totals(self, elements: NDArray[np.int64], other_cost: float = 0) -> tuple[float, float]:
        """The mean and the variance of these elements, from the user's own numbers."""
        return self.sense.signed(self.means.total(elements)) + other_cost, self.variance(elements)

    def point(self, chosen: NDArray[np.bool_]) -> tuple[int, int]:
        """The mean and the variance of these elements, in units."""
        return int(self.means.counts @ chosen) + self.means.base, self.variance_in_units(chosen)

    def point_of(self, elements: Sequence[int] | NDArray[np.int64]) -> tuple[int, int]:
        """`point`, for elements that are given by their indices."""
        chosen = np.zeros(len(self.loadings), np.bool_)
        chosen[np.asarray(elements, np.int64)] = True
        return self.point(chosen)

    def check(self) -> None:  # noqa: B027 (sums cannot fail)
        """Raise what went wrong in the `evaluator`."""

    def verify(self, members: Any, which: Iterable[int]) -> None:  # noqa: B027
        """Raise if these `Members` now get other points than they have."""

    def exposures(self, chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
        return self.loadings[chosen].sum(axis=0)

    def uncapped(self, chosen: NDArray[np.bool_], point: tuple[int, int]) -> tuple[int, int]:
        """The point of these elements with their prohibitive costs in full."""
        mean, variance = (column.hidden_by_cap(chosen) for column in (self.means, self.variances))
        return point[0] + mean, point[1] + variance

    def sums(self, point: tuple[int, int]) -> tuple[float, float]:
        """The user's mean and variance at a point that is given in units."""
        return self.sense.signed(self.means.amount(point[0])), self.variances.amount(point[1])

    def cost(self, point: tuple[int, int], k_alpha: float) -> float:
        """g, to be minimised, at a point that is given in units."""
        return self.means.amount(point[0]) + k_alpha * math.sqrt(self.variances.amount(point[1]))

    def cheapest(
        self, means: NDArray[np.int64], variances: NDArray[np.int64], k_alphas: NDArray[np.float64]
    ) -> NDArray[np.int64]:
        """For each K_α, the index of the point of least g; of equals, the first."""
        # Measured from the least mean, since a huge common part would swallow the differences.
        extra_means = self.means.amounts(means - means.min())
        deviations = np.sqrt(self.variances.amounts(variances))
        return np.array([(extra_means + k * deviations).argmin() for k in k_alphas])


COST_MODELS: Registry[Any] = Registry(__package__ or "", "independent", "correlated")
"""What makes the `CostModel` of an instance, by the name in `Instance.cost_model`."""
_known: WeakKeyDictionary[Instance, CostModel] = WeakKeyDictionary()


def cost_model_of(instance: Instance, make: Callable[[], CostModel] | None = None) -> CostModel:
    """The instance's cost model. Only a run has one for a function, which it gives as `make`."""
    if instance not in _known and make:
        _known[instance] = make()
    if instance not in _known:
        instance.require_sums("this", "run an algorithm on it")
        if (name := instance.cost_model) not in list(COST_MODELS):
            raise instance.error(f"the cost model is {one_of(COST_MODELS)}, not {quoted(name)}")
        _known[instance] = COST_MODELS[name](instance)
    return _known[instance]

"""A run at one evaluation, frozen."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ..model.confidence import k_alpha, one_beta
from ..model.solution import Solution, solution_of
from ..model.weights import weights_of
from ..search.checkpoint import Members
from ..search.core.arrays import unpack
from ..search.ranking import hull_layers
from ..search.settings import Settings
from .trace import Sample


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    """The population after `evaluations` evaluations. It never changes, whatever the run does.

    Arrays have an entry for each member, and a member is an index into them.
    """

    instance: Instance = field(repr=False)
    settings: Settings = field(repr=False)
    evaluations: int
    seconds: float
    """Time spent searching; compiling and waiting for the consumer do not count."""
    max_population: int
    """The largest size that the population has had."""
    _members: Members = field(repr=False)
    _samples: tuple[Sample, ...] = field(repr=False)
    _lane_per_beta: bool = field(repr=False)
    _sums_break_ties: bool = field(repr=False)

    @property
    def population_size(self) -> int:
        return len(self._members)

    @property
    def means(self) -> NDArray[np.float64]:
        return weights_of(self.instance).means.amounts(self._members.means)

    @property
    def variances(self) -> NDArray[np.float64]:
        return weights_of(self.instance).variances.amounts(self._members.variances)

    @property
    def violations(self) -> NDArray[np.float64]:
        """0 for a feasible member."""
        return self._members.violations

    @property
    def trace(self) -> tuple[Sample, ...]:
        """Convergence so far: twenty samples for each power of ten, and one for this moment."""
        if self._samples and self._samples[-1].evaluations == self.evaluations:
            return self._samples
        violation = float(self.violations.min())
        now = Sample(self.evaluations, self.population_size, violation, self.costs)
        return (*self._samples, now)

    def layers(self, most: int | None = None) -> NDArray[np.int64]:
        """Each member's hull layer, from 1; 0 for those deeper than `most`, which saves time."""
        return hull_layers(self._members, self._sums_break_ties, most or self.population_size)

    def elements(self, member: int) -> tuple[int, ...]:
        """The indices of the elements that a member has chosen."""
        return tuple(np.flatnonzero(self._chosen(member)).tolist())

    @cached_property
    def best_members(self) -> tuple[int | None, ...]:
        """For each β of the run, the member of least cost; None while none is feasible."""
        if self._lane_per_beta:
            return tuple(None if bad else lane for lane, bad in enumerate(self.violations))
        return self._cheapest(self.settings.betas)

    @cached_property
    def costs(self) -> tuple[float, ...]:
        """For each β of the run, the least g; infinite while nothing is feasible."""
        weights = weights_of(self.instance)
        return tuple(
            math.inf if member is None else weights.cost(self._point(member), k_alpha(beta))
            for beta, member in zip(self.settings.betas, self.best_members, strict=True)
        )

    def best(self, *, alpha: float | None = None, beta: float | None = None) -> Solution | None:
        """The best solution at any confidence level; None while nothing is feasible.

        For a level that the (1+1) EA was run on, it is the result of that level's own run.
        """
        level = one_beta(alpha, beta)
        if level in self.settings.betas:
            member = self.best_members[self.settings.betas.index(level)]
        else:
            (member,) = self._cheapest((level,))
        return None if member is None else solution_of(self.instance, self._chosen(member), level)

    @cached_property
    def solutions(self) -> tuple[Solution, ...]:
        """The best solution for each β of the run that has a feasible one."""
        found = (self.best(beta=beta) for beta in self.settings.betas)
        return tuple(solution for solution in found if solution is not None)

    def _cheapest(self, betas: tuple[float, ...]) -> tuple[int | None, ...]:
        members, feasible = self._members, np.flatnonzero(self.violations == 0)
        if len(feasible) == 0:
            return (None,) * len(betas)
        k_alphas = np.array([k_alpha(beta) for beta in betas])
        points = members.means[feasible], members.variances[feasible]
        return tuple(feasible[weights_of(self.instance).cheapest(*points, k_alphas)].tolist())

    def _point(self, member: int) -> tuple[int, int]:
        return int(self._members.means[member]), int(self._members.variances[member])

    def _chosen(self, member: int) -> NDArray[np.bool_]:
        return unpack(self._members.bits[member], self.instance.size)

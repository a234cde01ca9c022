"""A run at one evaluation, frozen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ..model.optimum import front_held
from ..model.records import frame_of
from ..model.solution import Solution
from ..search.checkpoint import Members
from ..search.core.arrays import unpack
from ..search.objective import Objective, Score
from ..search.settings import Settings
from .trace import Sample, recorded_in

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    """The population after `evaluations` evaluations. It never changes, whatever the run does.

    Arrays have an entry for each member, and a member is an index into them.

    >>> from fractile.engine import Run
    >>> from fractile.instances import load
    >>> run = Run(load("karate"), seed=1)
    >>> early, late = run.send(10), run.send(9_990)
    >>> early.evaluations, late.evaluations, late.costs[0] < early.costs[0]
    (10, 10000, True)
    """

    instance: Instance = field(repr=False)
    settings: Settings = field(repr=False)
    evaluations: int
    seconds: float
    """Time spent searching; compiling and waiting for the consumer do not count."""
    max_population: int
    """The largest size that the population has had."""
    members: Members = field(repr=False)
    """The population in the engine's integer units."""
    objective: Objective = field(repr=False)
    warnings: tuple[str, ...] = ()
    """Reasons to doubt a user's code: it differs from Python when compiled, or it hung."""
    _samples: tuple[Sample, ...] = field(repr=False)
    _recorded: Mapping[str, float] = field(default_factory=dict, repr=False)
    _sums_break_ties: bool = field(repr=False)

    @property
    def population_size(self) -> int:
        return len(self.members)

    @property
    def search_per_beta(self) -> bool:
        """Whether the members are independent searches, one for each β."""
        return self.settings.declared.search_per_beta

    @property
    def means(self) -> NDArray[np.float64]:
        return self.objective.column(self.members, 0)

    @property
    def variances(self) -> NDArray[np.float64]:
        return self.objective.column(self.members, 1)

    @property
    def objectives(self) -> NDArray[np.float64]:
        """A row for each member: a function's values in the user's senses, or the two sums."""
        axes = range(len(self.objective.axes))
        return np.column_stack([self.objective.column(self.members, axis) for axis in axes])

    @property
    def front_held(self) -> int:
        """How many points of a function's stated optimum the feasible members match or beat."""
        return front_held(self.instance, self.objectives[self.violations == 0])

    @cached_property
    def sums(self) -> list[tuple[float, float]]:
        """Each member's mean and variance, as whole numbers where the user's are."""
        return list(self.objective.coordinates(self.members))

    @property
    def violations(self) -> NDArray[np.float64]:
        """0 for a feasible member."""
        return self.members.violations

    @property
    def trace(self) -> tuple[Sample, ...]:
        """Convergence so far: twenty samples for each power of ten, and one for this moment."""
        # A Python algorithm has no population before its first yield.
        if not self.population_size or (
            self._samples and self._samples[-1].evaluations == self.evaluations
        ):
            return self._samples
        violation = float(self.violations.min())
        now = Sample(self.evaluations, self.population_size, violation, self.costs)
        return (*self._samples, now.with_recorded(self._recorded))

    @property
    def recorded(self) -> dict[str, tuple[float | None, ...]]:
        """For each name of `task.record`, its value at each sample of `trace`; None until set."""
        return recorded_in(self.trace)

    def layers(self, most: int | None = None) -> NDArray[np.int64]:
        """Each member's hull layer, from 1; 0 for those deeper than `most`, which saves time.

        On a user's function they are fronts of undominated members, unless the algorithm is convex.
        """
        return self.objective.layers(
            self.members, self._sums_break_ties, most or self.population_size
        )

    def elements(self, member: int) -> tuple[int, ...]:
        """The indices of the elements that a member has chosen."""
        return tuple(np.flatnonzero(self.chosen(member)).tolist())

    @cached_property
    def best_members(self) -> tuple[int | None, ...]:
        """For each β of the run, the member of least cost; None while none is feasible."""
        if self.search_per_beta:
            return tuple(None if bad else subrun for subrun, bad in enumerate(self.violations))
        return self.objective.best_members(self.members, self.objective.scores)

    @cached_property
    def costs(self) -> tuple[float, ...]:
        """For each β of the run, the best g; infinite while nothing is feasible."""
        best = zip(self.best_members, self.objective.scores, strict=True)
        return tuple(self.objective.value_of(self.members, *each) for each in best)

    def best(
        self, *, alpha: float | None = None, beta: float | None = None, objective: str | None = None
    ) -> Solution | None:
        """The best solution at any confidence level; None while nothing is feasible.

        For a level that the (1+1) EA was run on, it is the result of that level's own run. A
        user's function has no levels: name an `objective`, if it has two.
        """
        score, scores = self.objective.score_at(alpha, beta, objective), self.objective.scores
        if score in scores:
            return self._solution(self.best_members[scores.index(score)], score)
        return self._solution(self.objective.best_members(self.members, [score])[0], score)

    @cached_property
    def best_solutions(self) -> tuple[Solution | None, ...]:
        """For each β of the run, the best solution; None while nothing is feasible."""
        return tuple(map(self._solution, self.best_members, self.objective.scores))

    @cached_property
    def solutions(self) -> tuple[Solution, ...]:
        """The best solution for each β of the run that has a feasible one."""
        return tuple(solution for solution in self.best_solutions if solution is not None)

    def to_frame(self, *, elements: bool = False) -> "DataFrame":
        """A pandas table with a row for each level, or with `elements` for each chosen element."""
        return frame_of(self.solutions, elements=elements)

    def point(self, member: int) -> tuple[int, int]:
        return self.members.point(member)

    def chosen(self, member: int) -> NDArray[np.bool_]:
        return unpack(self.members.bits[member], self.instance.size)

    def _solution(self, member: int | None, score: Score) -> Solution | None:
        return None if member is None else self.objective.solution(self.members, member, score)

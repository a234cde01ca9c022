"""An answer as a whole: its numbers, what was read, and its caveats.

The text, the JSON object, the sheet and the dashboard all render this one object.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ...instances import Instance
from ...instances.model.instance import INDEPENDENT
from ..model.confidence import DEFAULT_RISK
from ..model.costs.sense import Sense, sense_of
from ..model.optimum import Answer, Chance, Optimum
from ..model.solution import Solution
from . import sentences
from .caveats import Caveat, assumptions_of, caveats_of

if TYPE_CHECKING:
    from .assessment import Assessment


class IfIndependent(NamedTuple):
    """The best choice at one level if correlations are ignored."""

    claimed: Answer
    real_cost: float
    """What that choice needs with the correlations."""


@dataclass(frozen=True, eq=False)
class Findings:
    instance: Instance
    solutions: Sequence[Solution] = ()
    """A solution for each level that has a feasible one."""
    optimum: Optimum | None = None
    """What the solver knows at these levels, if it ran."""
    present: "Assessment | None" = None
    """The user's own choice, at the same levels."""
    by_mean: tuple[float, float] | None = None
    """The mean and the variance of the safest among the choices with the best mean."""
    if_independent: Sequence[IfIndependent] = ()
    """What ignoring the correlations gives at each solution's level, if costs are correlated."""
    remarks: Sequence[str] = ()
    """How the search went, such as its seed or why it ended without a proof."""

    @property
    def sense(self) -> Sense:
        return sense_of(self.instance)

    @property
    def risk(self) -> str:
        return self.solutions[0].risk if self.solutions else DEFAULT_RISK

    @property
    def reading(self) -> str:
        return self.instance.read_as

    @cached_property
    def assumptions(self) -> tuple[str, ...]:
        return assumptions_of(self.instance, self.told if self.solutions else None)

    @cached_property
    def caveats(self) -> tuple[Caveat, ...]:
        return caveats_of(self.instance, self.solutions)

    @cached_property
    def is_certain(self) -> bool:
        """Whether the objective has no variance, so that the level makes no difference."""
        return not self.instance.variances.any()

    @property
    def is_correlated(self) -> bool:
        return self.instance.cost_model != INDEPENDENT

    @cached_property
    def distinct(self) -> Sequence[Solution]:
        """The solutions to print. With a certain objective, one stands for all its equals."""
        is_one = self.is_certain and len({each.cost for each in self.solutions}) == 1
        return [self.told] if is_one else self.solutions

    @cached_property
    def told(self) -> Solution:
        """The solution to put into words."""
        return sentences.told_level(self.solutions)

    @property
    def chance(self) -> Chance | None:
        return self.optimum and self.optimum.budget

    def bound_at(self, solution: Solution) -> Answer | None:
        """The solver's answer at this solution's level."""
        if isinstance(solution, Answer):
            return solution
        return self.optimum and self.optimum.best(beta=solution.beta)

    def is_proven(self, solution: Solution) -> bool:
        answer = self.bound_at(solution)
        return bool(answer and answer.proven and not self.sense.gap(solution.cost, answer.bound))

    @property
    def savings(self) -> list[float]:
        """How much better the solution is than the user's own choice, at each level."""
        pairs = zip(self.solutions, self.present.solutions if self.present else (), strict=False)
        return [self.sense.advantage(best.cost, own.cost) for best, own in pairs]

    @property
    def meaning(self) -> str:
        """What the answer promises, and what it saves against going by the mean."""
        told = self.told
        words = sentences.meaning(told, self._subject)
        if self.by_mean and not self.is_certain:
            other = self.sense.g(*self.by_mean, told.k_alpha)
            saving = sentences.saving(self.sense, told.cost, other, "choosing by the mean alone")
            words += f" {saving}"
        return words

    @property
    def correlation_effect(self) -> str:
        if not self.if_independent:
            return ""
        claimed, real_cost = self.if_independent[self.solutions.index(self.told)]
        return sentences.correlation_effect(self.told, claimed, real_cost)

    @property
    def comparison(self) -> str:
        """How the user's own choice stands against the best."""
        if not (present := self.present):
            return ""
        verdict = "feasible" if present.feasible else f"not feasible: {present.fault}"
        words = [f"Your choice is {verdict}."]
        if present.solutions:
            own = sentences.told_level(present.solutions)
            words.append(sentences.meaning(own, "it"))
            if present.feasible:
                words.append(sentences.saving(self.sense, own.cost, self.told.cost, self._subject))
        return " ".join(words)

    @property
    def _subject(self) -> str:
        return "the best choice" if self.is_proven(self.told) else "the best choice found"

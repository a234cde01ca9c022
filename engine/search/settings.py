"""What decides a run, checked once."""

import math
from dataclasses import dataclass
from typing import Any

from ...instances.base.options import MOST_COUNT, check_choice, check_seconds, checked_whole
from ..model.confidence import DEFAULT_RISK, RISKS, Level, level_of
from .algorithms import ALGORITHMS, CAP, MU, Algorithm, algorithm_options, declared_as, is_own

DEFAULT_ALGORITHM = "convex-gsemo"
DEFAULT_EVALUATIONS = 10_000_000
MUTATIONS = ("standard", "nonempty", "skipping")
MOST_EVALUATIONS = MOST_COUNT


@dataclass(frozen=True, init=False, eq=False)
class Settings:
    """With the instance, these decide every bit of a run; the budgets only say where it ends.

    Each option that the algorithm declares is an attribute too; `mu` and `max_population` always.
    """

    algorithm: str
    seed: int
    betas: tuple[float, ...]
    evaluations: int | None
    """None where only `seconds` limits the run."""
    seconds: float | None = None
    mutation: str = "standard"
    mu: int = MU.default
    max_population: int | None = CAP.default
    risk: str = DEFAULT_RISK
    digest: str | None = None
    """Of the file, where the algorithm is the user's own."""

    def __init__(self, **given: Any) -> None:
        options = algorithm_options()
        if unknown := given.keys() - self.__dataclass_fields__.keys() - options.keys():
            raise TypeError(f"a run has no setting {min(unknown)!r}")
        values = vars(self)
        values |= {
            name: given.get(name, each.default) for name, each in self.__dataclass_fields__.items()
        }
        if not is_own(self.algorithm):
            check_choice("algorithm", self.algorithm, ALGORITHMS)
        check_choice("mutation", self.mutation, MUTATIONS)
        check_choice("risk", self.risk, RISKS)
        check_seconds(self.seconds)
        values["seed"] = checked_whole("seed", self.seed, 0, 2**64 - 1)
        if self.evaluations is not None:
            values["evaluations"] = checked_whole("evaluations", self.evaluations, 0, MOST_COUNT)
        for name, option in options.items():
            value = option.checked(given.get(name, option.default))
            if name in values or option in self.declared.options:
                values[name] = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).items()))

    @property
    def declared(self) -> Algorithm:
        return declared_as(self.algorithm)

    @property
    def options(self) -> dict[str, Any]:
        """The values of the options that the algorithm reads."""
        return {option.name: getattr(self, option.name) for option in self.declared.options}

    @property
    def levels(self) -> list[Level]:
        return [level_of(beta, self.risk) for beta in self.betas]

    def share_used(self, evaluations: int, seconds: float) -> float:
        """How much of the budget that is, by the limit that is nearer."""
        return max(
            evaluations / (self.evaluations or math.inf), seconds / (self.seconds or math.inf)
        )

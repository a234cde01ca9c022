"""What decides a run, checked once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...instances.base.errors import InputError, quoted
from ...instances.base.options import MOST_COUNT, check_choice, check_seconds, checked_whole
from ..model.confidence import DEFAULT_RISK, RISKS, Level, level_of
from .algorithms import (
    ALGORITHMS,
    CAP,
    MU,
    VARIATION_OPTIONS,
    Algorithm,
    algorithm_options,
    declared_as,
    is_own,
)

if TYPE_CHECKING:
    from ...instances import Instance

DEFAULT_ALGORITHM = "convex-gsemo"
DEFAULT_EVALUATIONS = 10_000_000
MUTATIONS = ("standard", "nonempty", "skipping")
MOST_EVALUATIONS = MOST_COUNT
WARNING_MODULE = "fractile.algorithm"
"""The module of the Python warnings that repeat a run's `warnings`, by which to filter them."""
RESERVED_NAMES = ("digest", "mutation", "risk")
"""Results record these beside an algorithm's options, so no option can have such a name."""


def default_algorithm(instance: "Instance") -> str:
    """The default for an instance. A hull would keep few of the points of a function's front."""
    if not instance.function:
        return DEFAULT_ALGORITHM
    return "gsemo" if len(instance.function.names) > 1 else "one-plus-one"


@dataclass(frozen=True, init=False, eq=False, kw_only=True)
class Settings:
    """The settings and the instance decide every bit of a run; the budgets only say where it ends.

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
    """The digest of the file, where the algorithm is the user's own."""
    options: dict[str, Any]
    """The value of each of the algorithm's options. For a user's own, of those that were given."""

    def __init__(self, *, options: Mapping[str, Any] | None = None, **given: Any) -> None:
        """`options` must be the algorithm's own. Among `given`, other algorithms' are ignored."""
        fields = self.__dataclass_fields__
        if unknown := given.keys() - fields.keys() - algorithm_options().keys():
            raise TypeError(f"a run has no setting {min(unknown)!r}")
        values = vars(self)
        values |= {name: given.get(name, each.default) for name, each in fields.items()}
        if not is_own(self.algorithm):
            check_choice("algorithm", self.algorithm, ALGORITHMS)
        check_choice("mutation", self.mutation, MUTATIONS)
        check_choice("risk", self.risk, RISKS)
        check_seconds(self.seconds)
        values["seed"] = checked_whole("seed", self.seed, 0, 2**64 - 1)
        if self.evaluations is not None:
            values["evaluations"] = checked_whole("evaluations", self.evaluations, 0, MOST_COUNT)
        own = values["options"] = self._checked_options(given, options or {})
        for option in (MU, CAP):
            name = option.name
            values[name] = own[name] if name in own else option.checked(values[name])

    def _checked_options(self, loose: dict[str, Any], named: Mapping[str, Any]) -> dict[str, Any]:
        if is_own(self.algorithm):
            return dict(named)
        declared = {option.name: option for option in self.declared.options}
        if unknown := named.keys() - declared.keys():
            has = f"it has {', '.join(declared)}" if declared else "it has none"
            raise InputError(f"{self.algorithm} has no option {quoted(min(unknown))}; {has}")
        given = {**loose, **named}
        return {
            name: each.checked(given.get(name, each.default)) for name, each in declared.items()
        }

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["options"][name]
        except KeyError:
            raise AttributeError(f"a run has no setting {name!r}") from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.algorithm, self.seed, self.betas))

    @property
    def declared(self) -> Algorithm:
        return declared_as(self.algorithm)

    @property
    def keeps_best(self) -> bool:
        """Whether the population is sure never to lose its best solution at any level."""
        declared, is_capped = self.declared, self.options.get("max_population") is not None
        return not (declared.may_lose_best or is_capped)

    @property
    def recorded_options(self) -> dict[str, Any]:
        """The options as JSON, a batch's cells and saved runs have them."""
        unset = {
            each.name
            for each in self.declared.options
            if each in VARIATION_OPTIONS and self.options[each.name] == each.default
        }
        return {name: value for name, value in self.options.items() if name not in unset}

    @property
    def levels(self) -> list[Level]:
        return [level_of(beta, self.risk) for beta in self.betas]

    def check_fits(self, instance: "Instance") -> None:
        """Refuse, on a user's function, what only sums allow."""
        if self.declared.needs_sums:
            instance.require_sums(self.algorithm, "try gsemo or convex-gsemo")
        if self.mutation == "skipping":
            instance.require_sums("skipping", "nonempty is the same process")
        if self.risk != DEFAULT_RISK:
            instance.require_sums("a risk measure", "leave it out")

    def share_used(self, evaluations: int, seconds: float) -> float:
        """How much of the budget that is, by the limit that is nearer."""
        return max(
            evaluations / (self.evaluations or math.inf), seconds / (self.seconds or math.inf)
        )

"""Whether the user's numbers are costs or gains, and all that follows from that."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

_ROUNDING = 4e-16


@dataclass(frozen=True, kw_only=True)
class Sense:
    """The engine always minimises, so it negates gains. Amounts here have the user's sign."""

    sign: int
    """1 for costs and −1 for gains."""
    noun: str
    """`cost` or `gain`."""
    verb: str
    """What a choice does: it `costs` or `gains` an amount."""
    bound_side: str
    """Which bound a solver proves: `lower` or `upper`."""
    bound_symbol: str
    """Between the optimum and that bound: `≥` or `≤`."""

    @property
    def maximise(self) -> bool:
        return self.sign < 0

    @property
    def worst(self) -> float:
        """What stands for the amount while there is no feasible solution."""
        return self.sign * math.inf

    def signed(self, amount: Any) -> Any:
        """Turns the user's amounts into those that the engine minimises, and back."""
        return amount if self.sign > 0 else 0 - amount

    def g(self, mean: Any, variance: Any, k_alpha: float) -> Any:
        """The budget that is kept, or the gain that is reached, at K_α. It takes arrays too."""
        deviation = math.sqrt(variance) if isinstance(variance, int | float) else variance**0.5
        return mean + self.sign * k_alpha * deviation

    def advantage(self, amount: Any, other: Any) -> Any:
        """By how much `amount` is better than `other`; negative if it is worse."""
        return other - amount if self.sign > 0 else amount - other

    def best(self, amounts: Iterable[float]) -> float:
        return min(amounts, key=self.signed, default=self.worst)

    def gap(self, amount: float, bound: float) -> float:
        """By what share of the bound an amount is worse than that bound."""
        shortfall = self.advantage(bound, amount)
        if shortfall <= abs(bound) * _ROUNDING and shortfall < math.inf:
            return 0.0
        return shortfall / abs(bound) if bound and math.isfinite(bound) else math.inf

    def either(self, for_costs: str, for_gains: str) -> str:
        """The words that fit this sense."""
        return for_costs if self.sign > 0 else for_gains


COST = Sense(sign=1, noun="cost", verb="costs", bound_side="lower", bound_symbol="≥")
GAIN = Sense(sign=-1, noun="gain", verb="gains", bound_side="upper", bound_symbol="≤")


def sense_of(question: Any) -> Sense:
    """The sense of an instance, a batch's cell, or anything else that has `maximise`."""
    return GAIN if question.maximise else COST


def senses_of(question: Any) -> tuple[Sense, ...]:
    """The sense of each score: of each objective of a `function`, or else one for all levels."""
    senses = question.function.maximise if question.function else (question.maximise,)
    return tuple(GAIN if each else COST for each in senses)


def sense_at(question: Any, beta: float) -> Sense:
    """The sense of the score that this β stands for."""
    return senses_of(question)[question.betas.index(beta) if question.function else 0]

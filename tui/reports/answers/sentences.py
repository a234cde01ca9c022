"""What an answer means, for someone who has not read the paper."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

from ...output.numbers import alpha_text, amount_text, gap_text, percent_text

if TYPE_CHECKING:
    from ....engine import Chance, Solution
    from ....instances import Instance

Priced = TypeVar("Priced", bound="Solution")


def told_level(solutions: Sequence[Priced]) -> Priced:
    """The one to put into words: that nearest to α = 0.99."""
    return min(solutions, key=lambda solution: abs(math.log(solution.beta) - math.log(0.01)))


def meaning(instance: "Instance", solution: "Solution", risk: str, subject: str) -> str:
    amount, alpha = amount_text(solution.cost), alpha_text(solution.beta)
    return f"At α = {alpha}, {subject} {_promise(instance, amount, solution.beta, risk)}."


def saving(instance: "Instance", cost: float, other: float, whose: str) -> str:
    """How a budget, or a gain, stands against another."""
    better, worse = ("more", "less") if instance.maximise else ("less", "more")
    saved = cost - other if instance.maximise else other - cost
    if abs(saved) <= 1e-12 * abs(other):
        return f"{whose[0].upper()}{whose[1:]} does as well."
    share = f" ({gap_text(abs(saved / other))})" if other > 0 and cost > 0 else ""
    verb = "reach" if instance.maximise else "need"
    return (
        f"That is {amount_text(abs(saved))}{share} {better if saved > 0 else worse} than the "
        f"{amount_text(other)} that {whose} would {verb}."
    )


def chance_sentence(instance: "Instance", chance: "Chance", risk: str) -> str:
    budget, solution = amount_text(chance.budget), chance.solution
    keep, best = ("reach", "highest") if instance.maximise else ("stay within", "least")
    if solution is None:
        who, found = ("No choice", "") if chance.proven else ("No choice that was found", " found")
        return (
            f"{who} has even a probability of 1/2 to {keep} {budget}: the {best} mean{found} is "
            f"{amount_text(chance.best_mean)}."
        )
    subject = "The best choice" if chance.proven else "The best choice found, which is not proven,"
    sums = (
        f"Its mean is {amount_text(solution.mean)} and its standard deviation "
        f"{amount_text(solution.deviation)}."
    )
    held = (
        f" It did so in {percent_text(seen.held)} of the samples."
        if (seen := solution.observed)
        else ""
    )
    if not solution.variance:
        return f"{subject} is certain to {keep} {budget}. {sums}"
    return f"{subject} {_promise(instance, budget, solution.beta, risk)}.{held} {sums}"


def _promise(instance: "Instance", amount: str, beta: float, risk: str) -> str:
    if risk == "cvar":
        verb = "gains" if instance.maximise else "costs"
        share = (
            f"its worst {percent_text(beta)} of outcomes"
            if beta > 1e-16
            else "its very worst outcomes"
        )
        return f"{verb} {amount} on average in {share}"
    claim = f"gains at least {amount}" if instance.maximise else f"stays within {amount}"
    if beta < 1e-16:
        odds = "almost surely"
    elif beta < 1e-4:
        odds = f"in all but one case of {float(f'{1 / beta:.2g}'):,.0f}"
    else:
        odds = f"with {'at least ' * (risk == 'cantelli')}{percent_text(1 - beta)} probability"
    return f"{claim} {odds}" + ", whatever the distributions" * (risk == "cantelli")

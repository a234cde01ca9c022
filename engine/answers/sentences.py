"""What an answer means, for someone who has not read the paper."""

import math
from collections.abc import Sequence
from typing import TypeVar

from ...instances import Instance
from ..model.confidence import DEFAULT_RISK
from ..model.costs.sense import Sense, sense_of
from ..model.numbers import alpha_text, amount_text, gap_text, odds_text, percent_text
from ..model.optimum import Answer, Chance
from ..model.solution import Solution

Priced = TypeVar("Priced", bound=Solution)


def heading(instance: Instance, risk: str) -> str:
    """The question in one line."""
    parts = [instance.name, instance.kind.title(instance), *["maximised"] * instance.maximise]
    forced = (("included", instance.included), ("excluded", instance.excluded))
    parts += [f"{len(elements):,} {word}" for word, elements in forced if elements]
    costs = instance.function.title if instance.function else instance.costs_title
    return " · ".join([*parts, costs, *[f"risk {risk}"] * (risk != DEFAULT_RISK)])


def told_level(solutions: Sequence[Priced]) -> Priced:
    """The solution whose level is nearest to α = 0.99."""
    return min(solutions, key=lambda each: abs(math.log(each.beta or 5e-324) - math.log(0.01)))


def meaning(solution: Solution, subject: str) -> str:
    amount = amount_text(solution.cost)
    if not solution.instance.variances.any():
        return _sentence(f"{subject} {sense_of(solution.instance).verb} {amount}")
    return f"At α = {alpha_text(solution.beta)}, {subject} {_promise(solution, amount)}."


def saving(sense: Sense, cost: float, other: float, whose: str) -> str:
    """How a budget, or a gain, stands against another."""
    if abs(cost - other) <= 1e-12 * abs(other):
        return _sentence(f"{whose} does as well")
    return (
        f"That is {_difference(cost, other)} than the {amount_text(other)} that {whose} would "
        f"{sense.either('need', 'reach')}."
    )


def correlation_effect(best: Solution, claimed: Answer, real_cost: float) -> str:
    """What ignoring the correlations would have promised, and what would have come of it."""
    sense = sense_of(best.instance)
    choice = "the same choice" if claimed.elements == best.elements else "another choice"
    claim = (
        f"Taking the {sense.noun}s as independent would have claimed {amount_text(claimed.cost)} "
        f"at α = {alpha_text(best.beta)}, for {choice}{'' if claimed.proven else ' (not proven)'}."
    )
    real = f"That choice really {sense.either('needs', 'reaches')} {amount_text(real_cost)}"
    if abs(real_cost - best.cost) > 1e-12 * abs(best.cost):
        real += f", which is {_difference(real_cost, best.cost)} than this one"
    return f"{claim} {real}."


def chance_sentence(sense: Sense, chance: Chance) -> str:
    budget, solution = amount_text(chance.budget), chance.solution
    keep = sense.either("stay within", "reach")
    if solution is None:
        who, found = ("No choice", "") if chance.proven else ("No choice that was found", " found")
        return (
            f"{who} has even a probability of 1/2 to {keep} {budget}: the "
            f"{sense.either('least', 'highest')} mean{found} is {amount_text(chance.best_mean)}."
        )
    subject = "The best choice" if chance.proven else "The best choice found, which is not proven,"
    sums = (
        f"Its mean is {amount_text(solution.mean)} and its standard deviation "
        f"{amount_text(solution.deviation)}."
    )
    if not solution.variance:
        return f"{subject} is certain to {keep} {budget}. {sums}"
    tests = ((solution.observed, "the samples"), (solution.held_out, "those held out"))
    shares = [f"in {percent_text(seen.held)} of {which}" for seen, which in tests if seen]
    held = f" It did so {' and '.join(shares)}." if shares else ""
    return f"{subject} {_promise(solution, budget)}.{held} {sums}"


def _promise(solution: Solution, amount: str) -> str:
    sense, beta, risk = sense_of(solution.instance), solution.beta, solution.risk
    if risk == "cvar":
        share = f"worst {percent_text(beta)} of" if beta > 1e-16 else "very worst"
        return f"{sense.verb} {amount} on average in its {share} outcomes"
    if beta < 1e-16:
        odds = "almost surely"
    elif beta < 1e-4:
        odds = f"in all but one case of {odds_text(beta)}"
    else:
        odds = f"with {'at least ' * (risk == 'cantelli')}{percent_text(1 - beta)} probability"
    claim = f"{sense.either('stays within', 'gains at least')} {amount} {odds}"
    return claim + ", whatever the distributions" * (risk == "cantelli")


def _difference(amount: float, other: float) -> str:
    share = f" ({gap_text(abs((amount - other) / other))})" if other > 0 and amount > 0 else ""
    return f"{amount_text(abs(amount - other))}{share} {'more' if amount > other else 'less'}"


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."

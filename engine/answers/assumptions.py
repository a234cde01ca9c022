"""What an answer takes for granted, where the user's own numbers do not say it."""

from ...instances import Instance
from ...instances.model.instance import INDEPENDENT
from ..model.costs.sense import sense_of
from ..model.numbers import amount_text, percent_text
from ..model.rules.uncertain import uncertain_rules
from ..model.solution import Solution


def assumptions_of(instance: Instance, solution: Solution | None) -> tuple[str, ...]:
    """Clauses that follow "Assumed:". Generated costs are what they are said to be."""
    found = [_independence(instance), _certain_part(instance, solution)]
    found = found if instance.variances.any() else []
    return tuple(filter(None, [*found, _separate_rules(instance)]))


def _separate_rules(instance: Instance) -> str:
    if not (count := len(uncertain_rules(instance))):
        return ""
    words = f"the {instance.kind.noun}s' amounts in a rule are independent"
    return words + ", and each rule's chance is its own, not that of all together" * (count > 1)


def _independence(instance: Instance) -> str:
    is_generated = instance.instance_seed is not None or (
        instance.weights == "given" and not (instance.reading.columns or instance.cost_note)
    )
    if is_generated or instance.cost_model != INDEPENDENT:
        return ""
    return f"the {instance.kind.noun}s' {sense_of(instance).noun}s are independent"


def _certain_part(instance: Instance, solution: Solution | None) -> str:
    """Only a model's 0/1 variables have a variance, and they may be a small part of its cost."""
    kind, noun = instance.kind, sense_of(instance).noun
    has = kind.has_other_costs(instance), kind.fixed_cost(instance)
    sources = " and ".join(
        words
        for words, is_there in zip(("other variables", "constant"), has, strict=True)
        if is_there
    )
    if not sources:
        return ""
    if solution is None:
        return f"the {noun} of the model's {sources} is certain"
    uncertain = sum(instance.means[list(solution.elements)].tolist())
    certain = solution.mean - uncertain
    if abs(certain) <= 1e-12 * abs(uncertain):
        return ""
    is_share = certain * uncertain >= 0
    share = f" ({percent_text(certain / solution.mean)})" if is_share else ""
    return (
        f"{amount_text(certain)} of the mean {noun} of {amount_text(solution.mean)}{share} comes "
        f"from the model's {sources}, and is certain"
    )

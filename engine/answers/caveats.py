"""What an answer takes for granted, and reasons to doubt it though it is right as it was asked."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...instances import Instance
from ...instances.base.errors import counted, quoted
from ...instances.base.spelling import setting
from ...instances.model.instance import INDEPENDENT
from ...instances.model.problems.linear_data import typed_rules
from ...instances.model.rules import COUNT
from ..model.costs.model import cost_model_of
from ..model.costs.sense import sense_of
from ..model.numbers import alpha_text, amount_text, number_text, percent_text
from ..model.optimum import stated_optimum
from ..model.rules.totals import RuleTotal
from ..model.rules.uncertain import uncertain_rules
from ..model.solution import Solution
from .sentences import told_level

Solutions = Sequence[Solution]
_NEARLY_SURE = 0.9999
_MOST_RULES = 3
_LEAST_TELLING_LOG_RATIO = 0.2
# On weekly returns, a 95 % budget fitted to this many held in 93 to 95 % of the other weeks.
_ENOUGH_OCCASIONS_PER_ELEMENT = 4


class Caveat(NamedTuple):
    kind: str
    """The caveat's name in JSON."""
    headline: str
    """A summary that is short enough for a status line."""
    text: str


def assumptions_of(instance: Instance, solution: Solution | None) -> tuple[str, ...]:
    """The clauses that follow "Assumed:". Nothing need be assumed about generated costs."""
    found = [_independence(instance), _certain_part(instance, solution)]
    found = found if instance.variances.any() else []
    return tuple(filter(None, [*found, _separate_rules(instance)]))


def caveats_of(instance: Instance, solutions: Solutions) -> tuple[Caveat, ...]:
    """The caveats, with the gravest first."""
    if instance.function:
        return tuple(beyond_optimum(instance, solutions))
    checks = (
        failure_when_held_out,
        contradicting_samples,
        uncertain_plain_rules,
        few_occasions,
        spare_edges,
        count_of_gains,
        count_without_effect,
        levels_without_effect,
        warnings_of_input,
        rounded_costs,
    )
    return tuple(caveat for check in checks for caveat in check(instance, solutions))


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


def _separate_rules(instance: Instance) -> str:
    if not (count := len(uncertain_rules(instance))):
        return ""
    words = f"the {instance.kind.noun}s' amounts in a rule are independent"
    return words + ", and each rule's chance is its own, not that of all together" * (count > 1)


def failure_when_held_out(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    failed = [
        each
        for each in solutions
        if (seen := each.held_out) and seen.contradicts_model and 1 - seen.held > each.beta
    ]
    if not failed or instance.held_out is None:
        return
    solution = told_level(failed)
    seen = solution.held_out
    assert seen
    held = _held_in(seen.held, instance.held_out.shape[1])
    text = f"at α = {alpha_text(solution.beta)}, {number_text(solution.cost)} {held} samples"
    text += " that were kept out of the fit."
    if sense_of(instance).advantage(solution.cost, seen.cost) > 0:
        text += f" Their mean and deviation would make it {number_text(seen.cost)}."
    yield Caveat("held_out", f"{held} held-out samples", text)


def contradicting_samples(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    doubted = [each for each in solutions if (seen := each.observed) and seen.contradicts_model]
    if not doubted or instance.samples is None:
        return
    solution = told_level(doubted)
    seen = solution.observed
    assert seen
    held, noun = _held_in(seen.held, instance.samples.shape[1]), sense_of(instance).noun
    record = f"At α = {alpha_text(solution.beta)}, {number_text(solution.cost)} {held}"
    ratio = seen.deviation / solution.deviation if solution.variance else math.inf
    is_plain = abs(math.log(ratio or 1e-9)) > _LEAST_TELLING_LOG_RATIO
    is_independent = instance.cost_model == INDEPENDENT
    if not is_independent and not is_plain:
        advice = f"{setting('risk', 'cantelli')} holds for any distribution"
        text = f"the samples say that these {noun}s are not Normal. {record}; {advice}."
        yield Caveat("not_normal", f"not Normal: {held} samples", text)
        return
    cause = "not independent" if is_independent else "not correlated as given"
    cause = cause if is_plain else f"not Normal, or {cause}"
    text = (
        f"the samples say that these {noun}s are {cause}. {record}, and the totals vary "
        f"{ratio:.2g} times as much as assumed, which would make it {number_text(seen.cost)}."
    )
    if is_independent and not uncertain_rules(instance):
        text += f" {setting('correlated', True)} chooses with the samples' covariances."
    yield Caveat("dependence", f"{cause}: {held} samples" if is_plain else f"{held} samples", text)


def uncertain_plain_rules(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    """A rule without `at` limits only the mean of a column, though the table has its deviation."""
    if not solutions or not instance.reading.rule_variances:
        return
    least: dict[str, tuple[RuleTotal, Solution]] = {}
    for solution in solutions:
        for rule in solution.rules:
            is_doubtful = rule.required is None and rule.deviation and rule.chance < _NEARLY_SURE
            if is_doubtful and (rule.rule not in least or rule.chance < least[rule.rule][0].chance):
                least[rule.rule] = rule, solution
    for rule, solution in sorted(least.values(), key=lambda pair: pair[0].chance)[:_MOST_RULES]:
        chance, is_one = percent_text(rule.chance), len({each.elements for each in solutions}) == 1
        choice = "this choice" if is_one else f"the choice for α = {alpha_text(solution.beta)}"
        more = "95%" if rule.chance < 0.95 else "99.99%"
        yield Caveat(
            "uncertain_rule",
            f"{rule.rule} holds with only {chance}",
            f"the total of {quoted(rule.rule)} is uncertain, and {choice} keeps that rule with "
            f"only {chance} probability. Add 'at {more}' to the rule to require that much.",
        )


def few_occasions(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    """Among many elements, some offset each other in a few samples by chance, and get chosen."""
    if instance.samples is None or instance.cost_model == INDEPENDENT:
        return
    size, occasions = instance.samples.shape
    if instance.held_out is None and occasions < _ENOUGH_OCCASIONS_PER_ELEMENT * size:
        counts = f"{counted(occasions, 'sample')} for {counted(size, instance.kind.noun)}"
        yield Caveat(
            "few_occasions",
            f"only {counts}",
            f"with only {counts}, the fit flatters the choice, which will do worse on other "
            f"occasions. {setting('hold_out', '25%')} tests it on samples kept out of the fit.",
        )


def spare_edges(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    """A tree's edges need only join all nodes, and with correlations more may be safer."""
    if instance.problem == "spanning-tree" and instance.cost_model != INDEPENDENT and solutions:
        solution = max(solutions, key=lambda each: len(each.elements))
        if (spare := len(solution.elements) - len(instance.labels) + 1) > 0:
            headline = f"{counted(spare, 'spare edge')}, so no tree"
            text = f"the choice for α = {alpha_text(solution.beta)} has {headline}: a spare edge"
            text += " is kept where it hedges the others by more than it costs."
            yield Caveat("spare_edges", headline, text)


def count_of_gains(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    if instance.maximise and instance.k:
        rule = setting("require", f"'count <= {instance.k}'")
        yield Caveat(
            "at_least_k",
            f"k means at least {instance.k:,}",
            f"{setting('k')} means at least {instance.k:,}, so every sure gain is taken; for at "
            f"most that many, give {rule} in its place",
        )


def count_without_effect(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    """A built-in market has its own `count = 10`, which `k` does not replace."""
    rules = typed_rules(instance.data) if "rule_labels" in instance.data else {}
    counts = {rule.relation: rule for rule in rules if rule.column == COUNT and not rule.per}
    if counts.keys() >= {"=", ">="}:
        least = f"{counts['>='].bound:g}"
        rule = setting("require", f"'count = {least}'")
        text = f"'at least {least}' has no effect beside the rule {quoted(str(counts['=']))}"
        yield Caveat("at_least_k", text, f"{text}; for just that many, give only {rule}")


def levels_without_effect(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    is_asked = instance.betas and any(each.beta not in instance.betas for each in solutions)
    if is_asked and not instance.variances.any():
        yield Caveat(
            "unused_level",
            "α has no effect",
            "the objective is certain, so α has no effect; a rule holds with the probability after "
            "its own 'at'",
        )


def warnings_of_input(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    for text in instance.reading.warnings:
        yield Caveat("input", text, text)


def rounded_costs(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    costs = cost_model_of(instance)
    for name, column in (("means", costs.means), ("variances", costs.variances)):
        if column.is_coarse:
            yield Caveat(
                "rounding",
                f"the search sees rounded {name}",
                f"the {name} span too wide a range for 64 bits, so the search sees them rounded "
                f"to {column.float_unit:.2g}; costs are from your own numbers",
            )


def beyond_optimum(instance: Instance, solutions: Solutions) -> Iterator[Caveat]:
    assert instance.function
    for solution in solutions if instance.function.optimum else ():
        stated = stated_optimum(instance).best(beta=solution.beta).cost
        if solution.sense.gap(stated, solution.cost):
            found = f"{solution.record()['objective']} reached {solution.cost!r}"
            text = f"{found}, which beats the stated optimum of {stated!r}; correct optimum="
            yield Caveat("beyond_optimum", "the stated optimum is wrong", text)


def _held_in(share: float, count: int) -> str:
    return f"held in {round(share * count):,} of {count:,}"

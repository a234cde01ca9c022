"""How far a choice is from keeping the rules, as a number and in words.

Each rule counts what it is missed by in multiples of its largest coefficient. So rules in euros and
in tonnes weigh alike, and one flip lowers a rule's share of the violation by 1 at most. An
uncertain rule is missed by the excess of mean + K · deviation over its limit.
"""

import math

import numpy as np

from ....instances import Instance
from ....instances.model.problems.linear_data import typed_texts
from ...model.rules.uncertain import UncertainRule, uncertain_rules
from ...model.rules.whole import whole_rules

STEPS = 2**24
"""A rule's share is rounded up to this many steps in 1, so that floats add the shares exactly."""


def violation_unit(rule: UncertainRule) -> float:
    """The excess that counts as 1: the largest load or deviation of a single element."""
    largest = max(np.abs(rule.loads).max(initial=0), math.sqrt(rule.variances.max(initial=0)))
    return float(largest) or 1.0


def violation_words(instance: Instance, violation: float) -> str:
    rules, is_forced = whole_rules(instance), bool(instance.included or instance.excluded)
    if len(rules) == 1 and not is_forced and (uncertain := uncertain_rules(instance)):
        amount = violation * violation_unit(uncertain[0])
        return f"misses {rules.given.rule_labels[0]} by about {amount:,.6g}"
    if len(rules) == 1 and not is_forced:
        largest = max(rules.largest[0], 1)
        units = max(1, round(violation * STEPS) * largest // STEPS)
        given, unit = rules.given, rules.unit(0)
        # A bound between two possible totals was moved to the feasible one, so the amount is off.
        is_exact = largest <= STEPS and all(
            math.isinf(bound) or float(whole * unit) == bound
            for bound, whole in ((given.lower[0], rules.lower[0]), (given.upper[0], rules.upper[0]))
        )
        amount = float(units * unit)
        words = f"{amount:,.15g}" if is_exact else f"about {amount:,.6g}"
        return f"misses {given.rule_labels[0]} by {words}"
    worth = f"{violation:,.0f}" if violation >= 100 else f"{violation:.3g}"
    return f"misses {_names(instance)} by {worth} {'item’s' if worth == '1' else 'items’'} worth"


def _names(instance: Instance) -> str:
    """The rules as the user typed them if there are one or two, and else `the rules`."""
    texts = list(dict.fromkeys(typed_texts(instance.data)))
    is_plain = len(texts) <= 2 and not (instance.included or instance.excluded)
    return " or ".join(texts) if is_plain else "the rules"

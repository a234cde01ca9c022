"""The rules in forms that HiGHS's tolerances cannot blur.

At first long coefficients are rounded, and the right-hand sides are loosened to match, so that no
feasible choice is lost. If a solution then breaks a rule, that rule is added digit by digit, which
is exact.
"""

import math
from typing import Any

import numpy as np

from .....instances import Instance
from .....instances.base.errors import quoted
from .....instances.model.problems.linear_data import OtherVariables, Rules
from ....model.clock import GaveUp
from ....model.rules.whole import WholeRules, per_rule, whole_rules
from ...highs import Flags, Floats, Program

_MOST_DIGITS = 6
_BASE = 1000
# HiGHS drops a smaller coefficient, refuses a larger one, and takes a larger bound for infinite.
_SMALLEST, _LARGEST, _LARGEST_BOUND = 1e-12, 1e15, 1e20
_LARGE_BOUND, _ROUNDING = 1e7, 1e-14


def free_others(instance: Instance) -> OtherVariables | None:
    """The variables that are not 0/1, unless they are all constants."""
    return OtherVariables.within(instance.data) if instance.kind.has_other_costs(instance) else None


def program_of(instance: Instance) -> Program:
    rules, others = whole_rules(instance), free_others(instance)
    lower, upper = np.zeros(instance.size), instance.allowed.astype(np.float64)
    lower[list(instance.included)] = 1
    is_whole = np.ones(instance.size, np.bool_)
    coefficients, row_lower, row_upper = _rounded(rules)
    if others is not None:
        lower, upper = np.append(lower, others.other_lower), np.append(upper, others.other_upper)
        is_whole = np.append(is_whole, others.other_is_whole)
        is_mixed, mixed = _is_mixed(instance, rules), _balanced(rules.given)
        coefficients = np.where(is_mixed[rules.rows], mixed[0], coefficients)
        row_lower = np.where(is_mixed, mixed[1], row_lower)
        row_upper = np.where(is_mixed, mixed[2], row_upper)
    return Program(
        starts=rules.given.starts,
        variables=rules.given.variables,
        coefficients=coefficients,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        is_whole=is_whole,
    )


def _rounded(rules: WholeRules) -> tuple[Floats, Floats, Floats]:
    """Short whole numbers that every choice of elements keeps if it keeps the rule itself."""
    sizes = [10 ** max(0, len(str(largest)) - _MOST_DIGITS) for largest in rules.largest]
    steps, reach = np.array(sizes, object), rules.spans + 1
    # Coefficients are rounded towards feasibility, so a rule with one bound needs no loosening.
    signs = np.where(rules.upper == math.inf, -1, 1).astype(object)[rules.rows]
    short = signs * (signs * rules.coefficients // steps[rules.rows])
    errors = rules.coefficients - short * steps[rules.rows]
    lower, upper = (np.minimum(np.maximum(s, -reach), reach) for s in (rules.lower, rules.upper))
    lower = -((rules.sums(np.maximum(errors, 0)) - lower) // steps)
    upper = (upper - rules.sums(np.minimum(errors, 0))) // steps
    return (
        short.astype(np.float64),
        np.where(rules.lower < -rules.spans, -math.inf, lower.astype(np.float64)),
        np.where(rules.upper > rules.spans, math.inf, upper.astype(np.float64)),
    )


def _balanced(given: Rules) -> tuple[Floats, Floats, Floats]:
    """The user's floats, with each rule scaled by a power of two. Extreme rules are left out."""
    scales, is_extreme = row_scales(given.starts, given.coefficients), _is_extreme(given)
    coefficients = given.coefficients * np.repeat(scales * ~is_extreme, np.diff(given.starts))
    lower, upper = given.lower * scales, given.upper * scales
    # The rounding error of a large bound exceeds HiGHS's absolute tolerances, so it is loosened.
    lower = np.where(np.abs(lower) > _LARGE_BOUND, lower * (1 - _ROUNDING * np.sign(lower)), lower)
    upper = np.where(np.abs(upper) > _LARGE_BOUND, upper * (1 + _ROUNDING * np.sign(upper)), upper)
    lower[is_extreme], upper[is_extreme] = -math.inf, math.inf
    return coefficients, lower, upper


def _is_extreme(given: Rules) -> Flags:
    """Whether each rule has numbers that HiGHS cannot take."""
    sizes, scales = np.abs(given.coefficients), row_scales(given.starts, given.coefficients)
    least, most = (per_rule(pick, given.starts, sizes) for pick in (np.minimum, np.maximum))
    bounds = np.array([given.lower, given.upper]) * scales
    is_extreme = (least * scales <= _SMALLEST) | (most * scales >= _LARGEST)
    return is_extreme | (np.isfinite(bounds) & (np.abs(bounds) >= _LARGEST_BOUND)).any(axis=0)


def _is_mixed(instance: Instance, rules: WholeRules) -> Flags:
    return rules.sums((rules.given.variables >= instance.size).astype(np.int64)) > 0


def refuse_extreme_rules(instance: Instance) -> None:
    """Raise an InputError if HiGHS cannot take a rule that has variables besides the elements."""
    rules = whole_rules(instance)
    if len(extreme := np.flatnonzero(_is_mixed(instance, rules) & _is_extreme(rules.given))):
        label = quoted(str(rules.given.rule_labels[extreme[0]]))
        raise instance.error(f"the numbers of the rule {label} span too wide a range for HiGHS")


def row_scales(starts: Any, coefficients: Floats) -> Floats:
    """The power of two that brings each row's coefficients nearest to 1."""
    sizes = np.abs(coefficients)
    least, most = (per_rule(pick, starts, sizes) for pick in (np.minimum, np.maximum))
    return np.ldexp(1.0, -((np.frexp(least)[1] + np.frexp(most)[1]) // 2).clip(-1000, 1000))


def spread(instance: Instance, others: OtherVariables) -> float:
    """The ratio of the largest to the smallest number in the model, with 1 counted among them."""
    rules = whole_rules(instance).given
    numbers = rules.coefficients, rules.lower, rules.upper, instance.means, *others[1:4], [1]
    sizes = np.abs(np.concatenate(numbers))
    sizes = sizes[(sizes > 0) & (sizes < math.inf)]
    return float(sizes.max() / sizes.min())


def with_digit_rows(program: Program, rules: WholeRules, rule: int, is_over: bool) -> Program:
    """One bound of a rule as in written addition: a row for each digit, and whole carries."""
    entries, sign = rules.entries(rule), 1 if is_over else -1
    variables, rest = rules.given.variables[entries], sign * rules.coefficients[entries]
    bound = sign * (rules.upper if is_over else rules.lower)[rule]
    sizes = np.maximum(-program.lower, program.upper)[variables]
    if abs(bound) == math.inf:
        raise GaveUp("HiGHS's solution breaks a rule")
    carry: list[int] = []
    while abs(rest).max(initial=0) > _BASE:
        digits = (rest + _BASE // 2) % _BASE - _BASE // 2
        program = program.with_whole_variable(float(sizes.sum()) + 2)
        row = np.concatenate([digits.astype(np.float64), [1] * len(carry), [-_BASE]])
        carry.append(program.size - 1)
        program = program.with_row([*variables, *carry], row, -math.inf, bound % _BASE)
        rest, bound, carry = (rest - digits) // _BASE, bound // _BASE, carry[-1:]
    row = np.append(rest.astype(np.float64), [1] * len(carry))
    return program.with_row([*variables, *carry], row, -math.inf, float(bound))

"""The arrays that the linear problem keeps in `Instance.data`, and how typed rules give them."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ..content import Content, Floats
from ..rules import COUNT, Rule, parsed_rule

Data = Mapping[str, NDArray[Any]]

OFFSET = "offset"
"""The key of the constant in a model's objective, if it has one."""
GROUPS = "group_labels"
"""The key of the value that each row's items share (or an empty text), if a rule has `per`."""


class Rules(NamedTuple):
    """`lower[i] ≤ Σ coefficients · variables ≤ upper[i]`, over the entries from `starts[i]` on.

    The `repr` of each float is exactly the user's number.
    """

    rule_labels: NDArray[np.str_]
    starts: NDArray[np.int64]
    variables: NDArray[np.int32]
    """The instance's elements come first, and then the `OtherVariables`."""
    coefficients: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def within(cls, data: Data) -> "Rules | None":
        return cls(*(data[name] for name in cls._fields)) if "coefficients" in data else None


class Uncertainty(NamedTuple):
    """The arrays for rules with `at`, which have one bound and entries for elements only."""

    entry_variances: Floats
    """The variance of each of the rules' coefficients."""
    rule_betas: Floats
    """The probability with which each rule may fail; 0 for a plain rule."""

    @classmethod
    def within(cls, data: Data) -> "Uncertainty | None":
        return cls(*(data[name] for name in cls._fields)) if "rule_betas" in data else None


class OtherVariables(NamedTuple):
    """A model's variables that are not 0/1. Their costs are certain, and have the user's sign."""

    other_labels: NDArray[np.str_]
    other_costs: Floats
    other_lower: Floats
    other_upper: Floats
    other_is_whole: NDArray[np.bool_]

    @classmethod
    def within(cls, data: Data) -> "OtherVariables | None":
        return cls(*(data[name] for name in cls._fields)) if "other_costs" in data else None


def constant_values(data: Data, size: int) -> Floats | None:
    """The values of a model's other variables, if it has some and they are all fixed.

    Pyomo writes a constant as a variable that its bounds, or a rule on it alone, hold at 1.
    """
    rules, others = Rules.within(data), OtherVariables.within(data)
    if rules is None or others is None:
        return None
    lower, upper = others.other_lower.copy(), others.other_upper.copy()
    rows = np.flatnonzero((np.diff(rules.starts) == 1) & (rules.lower == 1) & (rules.upper == 1))
    entries = rules.starts[rows]
    is_fixing = (rules.variables[entries] >= size) & (rules.coefficients[entries] == 1)
    fixed = rules.variables[entries][is_fixing] - size
    lower[fixed], upper[fixed] = lower[fixed].clip(min=1), upper[fixed].clip(max=1)
    is_allowed = np.isfinite(lower) & (~others.other_is_whole | (lower == np.rint(lower)))
    return lower if (is_allowed & (lower == upper)).all() else None


def as_fraction(number: float) -> Fraction:
    """The finite number as the user spelt it, so that 0.1 is a tenth."""
    return Fraction(repr(float(number)))


class RuleBlock(NamedTuple):
    """The rows that one typed rule, or one model, gives."""

    rules: Rules
    uncertainty: Uncertainty
    groups: NDArray[np.str_]


def plain_block(rules: Rules) -> RuleBlock:
    count = len(rules.lower)
    certain = Uncertainty(np.zeros(len(rules.variables)), np.zeros(count))
    return RuleBlock(rules, certain, np.full(count, ""))


def columns_of(rule: Rule) -> set[str]:
    """The names in a content's data that this rule reads."""
    return {
        f"column/{rule.column}",
        *[f"variance/{rule.column}"] * (rule.at is not None),
        *[f"percent/{rule.column}"] * rule.in_percent,
        *[f"group/{rule.per}"] * (rule.per is not None),
    }


def block_of(rule: Rule, content: Content) -> RuleBlock:
    """One row, or with `per` one for each group, in the order in which the groups first occur."""
    column, variances = _column(rule, content), _variances(rule, content)
    is_refused = rule.in_percent and f"percent/{rule.column}" not in content.data
    rule = rule._replace(in_percent=False)
    if is_refused:
        cause = f"the limit {rule.bound:g}% is in percent, and {quoted(rule.column)} is not"
        raise content.error(f"{cause}; write the limit in the column's own unit, without the sign")
    groups, group_of = _groups(rule, content)
    used = np.flatnonzero((column != 0) | (variances != 0))
    used = used[np.argsort(group_of[used], kind="stable")]
    text, count = str(rule), len(groups)
    rules = Rules(
        rule_labels=np.array([f"{text}: {group}" if group else text for group in groups.tolist()]),
        starts=np.searchsorted(group_of[used], np.arange(count + 1)).astype(np.int64),
        variables=used.astype(np.int32),
        coefficients=column[used].astype(np.float64) + 0.0,
        lower=np.full(count, -np.inf if rule.relation == "<=" else rule.bound),
        upper=np.full(count, np.inf if rule.relation == ">=" else rule.bound),
    )
    return RuleBlock(rules, Uncertainty(variances[used], np.full(count, rule.beta)), groups)


def joined(blocks: list[RuleBlock]) -> dict[str, NDArray[Any]]:
    """The instance's data. It has the arrays for `at` and `per` only where a rule needs them."""
    each_rules, each_uncertainty, each_groups = zip(*blocks, strict=True)
    rules = Rules(*map(np.concatenate, zip(*each_rules, strict=True)))
    lengths = np.concatenate([[0], *(np.diff(part.starts) for part in each_rules)])
    data = rules._replace(starts=np.cumsum(lengths, dtype=np.int64))._asdict()
    uncertainty = Uncertainty(*map(np.concatenate, zip(*each_uncertainty, strict=True)))
    if uncertainty.rule_betas.any():
        data |= uncertainty._asdict()
    if ((groups := np.concatenate(each_groups)) != "").any():
        data[GROUPS] = groups
    return data


def typed_texts(data: Data) -> list[str]:
    """Each row's label without its group."""
    labels = data["rule_labels"].tolist()
    if GROUPS not in data:
        return labels
    pairs = zip(labels, data[GROUPS].tolist(), strict=True)
    return [label.removesuffix(f": {group}") if group else label for label, group in pairs]


def typed_rules(data: Data) -> dict[Rule, list[int]]:
    """The rules that were typed, each with its rows. A model's own rows are left out."""
    rows: dict[str, list[int]] = {}
    for row, text in enumerate(typed_texts(data)):
        if "=" in text:
            rows.setdefault(text, []).append(row)
    rules = {}
    for text, own in rows.items():
        with suppress(InputError):
            rules[parsed_rule(text)] = own
    return rules


def _column(rule: Rule, content: Content) -> NDArray[Any]:
    if (column := content.data.get(f"column/{rule.column}")) is not None:
        return column
    if rule.column.lower() == COUNT:
        return np.ones(len(content.labels))
    cause = f"there is no column {quoted(rule.column)} for the rule {quoted(str(rule))}"
    raise content.error(f"{cause}; {COUNT} is the number of items chosen")


def _variances(rule: Rule, content: Content) -> NDArray[np.float64]:
    if rule.at is None:
        return np.zeros(len(content.labels))
    if (variances := content.data.get(f"variance/{rule.column}")) is not None:
        return variances.astype(np.float64) + 0.0
    if rule.column.lower() == COUNT:
        cause = f"the number of items chosen is certain; leave out 'at' in {quoted(str(rule))}"
        raise content.error(cause)
    cause = f"the rule {quoted(str(rule))} needs the deviations of {quoted(rule.column)}"
    advice = f"add a column {quoted(rule.column + '_sd')}, or leave out 'at'"
    raise content.error(f"{cause}; {advice}")


def _groups(rule: Rule, content: Content) -> tuple[NDArray[np.str_], NDArray[np.intp]]:
    """The groups' values, and the index of each item's group."""
    if rule.per is None:
        return np.array([""]), np.zeros(len(content.labels), np.intp)
    needs = f"the rule {quoted(str(rule))}"
    if (values := content.data.get(f"group/{rule.per}")) is None:
        raise content.error(f"there is no column {quoted(rule.per)} for {needs}")
    if len(blank := np.flatnonzero(values == "")):
        item = quoted(content.labels[int(blank[0])])
        raise content.error(f"{item} has nothing under {quoted(rule.per)}, which {needs} needs")
    groups, firsts, group_of = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return groups[order], np.argsort(order)[group_of]

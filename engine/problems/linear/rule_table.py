"""The rules as kernels read them: by rule, and by element.

Numbers of 17 digits add up to more than a word holds. So each number has two parts,
`high · 2**shift + low`, which are summed apart. Most rules have a shift of 0 and no low parts.

Each uncertain rule is followed by a row that adds up its variance. That row has the same elements
and no bounds, so it is summed and cached like any other rule.

In the violation, each rule counts what it is missed by in multiples of its largest coefficient. So
rules in euros and in tonnes weigh alike, and one flip lowers a rule's share by 1 at most. An
uncertain rule is missed by the excess of mean + K · deviation over its limit.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances import Instance
from ....instances.base.errors import quoted
from ....instances.model.problems.linear_data import typed_texts
from ...model.rules.uncertain import UncertainRule, uncertain_rules
from ...model.rules.whole import MOST_BITS, WholeRules, per_rule, whole_rules
from ...search.compiler.kernels import inlined
from ...search.core.arrays import Bits, Flags, Indices, Record, Records, has, records, unsigned

_HUGE = 10**300
_EXACT_STEPS = 2**51
"""A huge K must not raise the violation to where floats no longer add its steps exactly."""
STEPS = 2**24
"""A rule's share is rounded up to this many steps in 1, so that floats add the shares exactly."""


class RuleTable(NamedTuple):
    rules: Records
    row_starts: Indices
    row_entries: Records
    """The `index` of an entry is its element here, and its rule in `column_entries`."""
    column_starts: Indices
    column_entries: Records


def rule_table(instance: Instance, whole: WholeRules) -> RuleTable:
    uncertain = uncertain_rules(instance)
    whole, places, variance_units = _with_variance_rows(whole, uncertain)
    starts, elements = whole.given.starts.astype(np.uint32), whole.given.variables
    shifts = _shifts(instance, whole)
    rules = records(
        len(whole),
        lower=np.int64,
        lower_low=np.int64,
        upper=np.int64,
        upper_low=np.int64,
        shift=np.int64,
        steps_per_unit=np.float64,
        rise_is_harmless=np.bool_,
        fall_is_harmless=np.bool_,
        is_uncertain=np.bool_,
        is_variance=np.bool_,
        low_unit=np.float64,
        k=np.float64,
        spare=np.float64,
        most_steps=np.float64,
    )
    reach = whole.spans + 1
    for name, bound in (("lower", whole.lower), ("upper", whole.upper)):
        within_reach = np.minimum(np.maximum(bound, -reach), reach)
        rules[name], rules[f"{name}_low"] = _parts(within_reach, shifts)
    rules["shift"] = shifts
    rules["steps_per_unit"] = STEPS / np.maximum(whole.largest >> shifts, 1).astype(np.float64)
    rules["rise_is_harmless"] = (whole.upper >= whole.spans) & (shifts == 0)
    rules["fall_is_harmless"] = (whole.lower <= -whole.spans) & (shifts == 0)
    rules["low_unit"] = np.ldexp(1.0, -rules["shift"])
    for rule, place, unit in zip(uncertain, places.tolist(), variance_units, strict=True):
        _make_uncertain(rules[place : place + 2], rule, unit, len(uncertain))
    by_row = records(len(elements), high=np.int64, low=np.int64, index=np.uint32)
    by_row["high"], by_row["low"] = _parts(whole.coefficients, shifts[whole.rows])
    by_row["index"] = elements
    order = np.argsort(elements, kind="stable")
    by_column = by_row[order]
    by_column["index"] = whole.rows[order]
    column_starts = np.searchsorted(elements[order], np.arange(instance.size + 1))
    return RuleTable(rules, starts, by_row, column_starts.astype(np.uint32), by_column)


def _with_variance_rows(
    whole: WholeRules, uncertain: list[UncertainRule]
) -> tuple[WholeRules, NDArray[np.int64], list[float]]:
    """The longer list of rules, each uncertain rule's place in it, and its unit of variance."""
    given, copies = whole.given, np.ones(len(whole), np.int64)
    copies[[rule.row for rule in uncertain]] = 2
    rows = np.repeat(np.arange(len(whole)), copies)
    lengths = np.diff(given.starts)[rows]
    starts = np.append(0, np.cumsum(lengths))
    entries = np.arange(starts[-1]) + np.repeat(given.starts[rows] - starts[:-1], lengths)
    labels, variables = given.rule_labels[rows], given.variables[entries]
    longer = replace(
        whole,
        given=given._replace(rule_labels=labels, starts=starts, variables=variables),
        coefficients=whole.coefficients[entries],
        lower=whole.lower[rows],
        upper=whole.upper[rows],
    )
    places, units = np.searchsorted(rows, [rule.row for rule in uncertain]), []
    for rule, place in zip(uncertain, places.tolist(), strict=True):
        counts, unit = _in_whole_numbers(rule.variances)
        longer.coefficients[longer.entries(place)] = rule.whole_loads.astype(object)
        longer.coefficients[longer.entries(place + 1)] = counts
        longer.lower[place : place + 2] = -math.inf
        longer.upper[place : place + 2] = math.floor(rule.limit / rule.unit), math.inf
        units.append(unit)
    return longer, places, units


def _in_whole_numbers(variances: NDArray[np.float64]) -> tuple[list[int], float]:
    """Counts of a unit, rounded up where the two words of a total cannot hold them exactly."""
    bits = 2 * MOST_BITS - 2 - len(variances).bit_length()
    exponent = max(math.frexp(variances.sum())[1] - bits, -1074)
    counts = list(map(math.ceil, np.ldexp(variances, -exponent).tolist()))
    factor = math.gcd(*counts) or 1
    return [count // factor for count in counts], math.ldexp(factor, exponent)


def _make_uncertain(pair: Records, rule: UncertainRule, variance_unit: float, count: int) -> None:
    """Fill in a rule and its variance row, in units of their high parts."""
    own, variance = pair
    shift = int(own["shift"])
    high_unit = float(rule.unit * 2**shift)
    own["is_uncertain"] = variance["is_variance"] = True
    own["rise_is_harmless"] = own["fall_is_harmless"] = False
    own["k"] = rule.k * math.sqrt(variance_unit / variance["low_unit"]) / high_unit
    # What the limit has beyond the stored bound, which is whole and within the totals' reach.
    stored = (int(own["upper"]) << shift) + int(own["upper_low"])
    own["spare"] = min(max(rule.limit / rule.unit - stored, -_HUGE), _HUGE) / 2**shift
    own["steps_per_unit"] = STEPS * high_unit / violation_unit(rule)
    own["most_steps"] = _EXACT_STEPS // count


def _shifts(instance: Instance, whole: WholeRules) -> Any:
    lengths = np.diff(whole.given.starts).tolist()
    shifts = [max(0, int(span).bit_length() - MOST_BITS) for span in whole.spans]
    for label, shift, length in zip(whole.given.rule_labels, shifts, lengths, strict=True):
        if shift + length.bit_length() > MOST_BITS:
            raise instance.error(
                f"the numbers of the rule {quoted(str(label))} span too many digits for a search "
                "to add them exactly; round them, or use solve"
            )
    return np.array(shifts, object)


def _parts(values: Any, shifts: Any) -> tuple[Any, Any]:
    high = values >> shifts
    return high, values - (high << shifts)


def violation_of(table: RuleTable, chosen: Flags) -> float:
    """The violation of a choice, from scratch."""
    rules, entries, starts = table.rules, table.row_entries, table.row_starts.astype(np.int64)
    present = chosen[entries["index"]]
    high, low = (per_rule(np.add, starts, entries[part] * present) for part in ("high", "low"))
    totals = high + low * rules["low_unit"]
    # The same operations, in the same order, as in `uncertain_excess`.
    excess = (high - rules["upper"]) + (low - rules["upper_low"]) * rules["low_unit"]
    variances = np.roll(totals, -1) * rules["is_uncertain"]
    excess = (excess - rules["spare"]) + rules["k"] * np.sqrt(variances)
    high, low = high + (low >> rules["shift"]), low & ((1 << rules["shift"]) - 1)
    over = high - rules["upper"] + (low > rules["upper_low"])
    under = rules["lower"] - high + (low < rules["lower_low"])
    missed = np.where(rules["is_uncertain"], excess, np.maximum(over, under)).clip(min=0)
    most = np.where(rules["is_uncertain"], rules["most_steps"], math.inf)
    return float(np.ceil(np.minimum(missed * rules["steps_per_unit"], most)).sum()) / STEPS


@inlined
def over_and_under(rule: Record, high: int, low: int) -> tuple[int, int]:
    """How far this total lies above the rule and below it, in units of the high part."""
    high += low >> rule.shift
    low &= (1 << rule.shift) - 1
    return (
        high - rule.upper + int(low > rule.upper_low),
        rule.lower - high + int(low < rule.lower_low),
    )


@inlined
def steps_missed(rule: Record, high: int, low: int) -> int:
    """The rule's share of the violation at this total, which is 0 just where the rule is kept."""
    over, under = over_and_under(rule, high, low)
    return math.ceil(max(over, under, 0) * rule.steps_per_unit)


@inlined
def uncertain_excess(
    table: RuleTable, index: int, total: tuple[int, int], variance: tuple[int, int]
) -> float:
    """How far mean + K · deviation lies above the limit, in units of the high part."""
    rule, low_unit = table.rules[unsigned(index)], table.rules[unsigned(index + 1)].low_unit
    excess = (total[0] - rule.upper) + (total[1] - rule.upper_low) * rule.low_unit
    return (excess - rule.spare) + rule.k * math.sqrt(variance[0] + variance[1] * low_unit)


@inlined
def uncertain_steps(rule: Record, excess: float) -> int:
    """An uncertain rule's share of the violation at this excess."""
    return math.ceil(min(max(excess, 0.0) * rule.steps_per_unit, rule.most_steps))


@inlined
def total_of(table: RuleTable, bits: Bits, rule: int) -> tuple[int, int]:
    high = low = 0
    for index in range(table.row_starts[unsigned(rule)], table.row_starts[unsigned(rule + 1)]):
        entry = table.row_entries[unsigned(index)]
        present = has(bits, entry.index)
        high += present * entry.high
        low += present * entry.low
    return high, low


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

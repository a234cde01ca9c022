"""The violation of an offspring, from the rules that its flips touch.

A member is only its bits. The parent's total of a short rule is added up anew. The totals of long
rules are cached beside a copy of the bits that they belong to, and are corrected for each bit in
which the parent differs from that copy. So the cache is right whatever happened to the population.
"""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...model.rules.whole import whole_rules
from ...search.compiler.intrinsics import lowest_bit
from ...search.compiler.kernels import implements, inlined, subroutine
from ...search.core.arrays import (
    Bits,
    Indices,
    Integers,
    Records,
    has,
    records,
    unsigned,
    words_for,
)
from ...search.core.constraint import Constraint, is_too_small, violation_after
from ...search.core.mutation import Offspring
from .exact.feasibility import refuse_if_plainly_infeasible
from .rule_table import (
    STEPS,
    RuleTable,
    rule_table,
    steps_missed,
    total_of,
    uncertain_excess,
    uncertain_steps,
    violation_of,
)

_SHORT_RULE = 8
# Adding one entry takes about as long as comparing this many words.
_WORDS_PER_ENTRY = 3
_CACHE_BYTES = 2**24
_MOST_LINES = 2**14


class LinearRules(NamedTuple):
    table: RuleTable
    places: Integers
    """Where a long rule's total is in a line of the cache; −1 for a short rule."""
    cached_bits: Integers
    """A cache line for each slot of the population. Slots share lines if there are too few."""
    cached_totals: Records
    changes: Records
    """Scratch, as is `touched`: what the flips add to each rule."""
    touched: Indices


def build(instance: Instance) -> Constraint:
    if instance.kind.has_other_costs(instance):
        raise instance.error(
            "the model has variables that are not 0/1, which a search that flips bits "
            "cannot set; use solve"
        )
    refuse_if_plainly_infeasible(instance)
    table, words = rule_table(instance, whole_rules(instance)), words_for(instance.size)
    is_long = np.diff(table.row_starts) > max(_SHORT_RULE, words // _WORDS_PER_ENTRY)
    long_rules = int(is_long.sum())
    fitting = min(_MOST_LINES, max(16, _CACHE_BYTES // (8 * words + 16 * long_rules)))
    lines = 1 << (fitting.bit_length() - 1) if long_rules else 1
    data = LinearRules(
        table=table,
        places=np.where(is_long, np.cumsum(is_long) - 1, -1),
        cached_bits=np.zeros((lines, words), np.int64),
        cached_totals=records(lines * long_rules, high=np.int64, low=np.int64).reshape(lines, -1),
        changes=records(len(is_long), high=np.int64, low=np.int64, is_touched=np.bool_),
        touched=np.zeros(len(is_long), np.uint32),
    )
    return Constraint(data=data, violation=lambda chosen: violation_of(table, chosen))


@implements(is_too_small, LinearRules)
def _is_too_small(problem: LinearRules, size: int) -> bool:
    return False


@implements(violation_after, LinearRules)
def _violation_after(
    problem: LinearRules, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    table, line = problem.table, unsigned(child.slot & (len(problem.cached_bits) - 1))
    violation, is_cached = before, False
    for place in range(_gather_changes(problem, bits, child.flips)):
        index = problem.touched[unsigned(place)]
        rule, change = table.rules[index], problem.changes[index]
        change.is_touched = False
        is_harmless = rule.rise_is_harmless if change.high > 0 else rule.fall_is_harmless
        if before == 0 and (is_harmless or violation > limit):
            continue
        if rule.is_variance:
            continue
        if problem.places[index] >= 0 and not is_cached:
            _refresh(problem, line, bits)
            is_cached = True
        high, low = _parent_total(problem, line, bits, index)
        if rule.is_uncertain:
            steps = _uncertain_rise(problem, line, bits, index, (high, low), before > 0)
        else:
            steps = steps_missed(rule, high + change.high, low + change.low)
            if before > 0:
                steps -= steps_missed(rule, high, low)
        violation += steps / STEPS
    return violation


@inlined
def _parent_total(problem: LinearRules, line: int, bits: Bits, index: int) -> tuple[int, int]:
    if problem.places[index] < 0:
        return total_of(problem.table, bits, index)
    total = problem.cached_totals[line, unsigned(problem.places[index])]
    return total.high, total.low


@inlined
def _uncertain_rise(
    problem: LinearRules, line: int, bits: Bits, index: int, total: tuple[int, int], may_miss: bool
) -> int:
    """How many more steps the offspring misses an uncertain rule by than its parent does."""
    table, rule = problem.table, problem.table.rules[index]
    variance = _parent_total(problem, line, bits, unsigned(index + 1))
    change, spread = problem.changes[index], problem.changes[unsigned(index + 1)]
    new_total = total[0] + change.high, total[1] + change.low
    new_variance = variance[0] + spread.high, variance[1] + spread.low
    steps = uncertain_steps(rule, uncertain_excess(table, index, new_total, new_variance))
    if may_miss:
        steps -= uncertain_steps(rule, uncertain_excess(table, index, total, variance))
    return steps


@inlined
def _gather_changes(problem: LinearRules, bits: Bits, flips: Integers) -> int:
    """Add up what the flips change in each rule, and return how many rules they touch."""
    table, count = problem.table, 0
    for element in flips:
        sign = 1 - 2 * has(bits, element)
        first = table.column_starts[unsigned(element)]
        for index in range(first, table.column_starts[unsigned(element + 1)]):
            entry = table.column_entries[unsigned(index)]
            change = problem.changes[entry.index]
            if not change.is_touched:
                change.is_touched, change.high, change.low = True, 0, 0
                problem.touched[unsigned(count)] = entry.index
                count += 1
            change.high += sign * entry.high
            change.low += sign * entry.low
    return count


@inlined
def _refresh(problem: LinearRules, line: int, bits: Bits) -> None:
    cached = problem.cached_bits[line]
    for word in range(len(bits)):
        if cached[unsigned(word)] != bits[unsigned(word)]:
            _refresh_word(problem, line, bits, word)


@subroutine
def _refresh_word(problem: LinearRules, line: int, bits: Bits, word: int) -> None:
    table, differing = problem.table, problem.cached_bits[line, word] ^ bits[word]
    problem.cached_bits[line, word] = bits[word]
    while differing:
        element = 64 * word + lowest_bit(differing)
        differing &= differing - 1
        sign = 2 * has(bits, element) - 1
        for index in range(table.column_starts[element], table.column_starts[element + 1]):
            entry = table.column_entries[index]
            if problem.places[entry.index] >= 0:
                total = problem.cached_totals[line, problem.places[entry.index]]
                total.high += sign * entry.high
                total.low += sign * entry.low

"""Dual values from the linear relaxation, which tell the search where to look.

An element's reduced cost is its cost less its coefficients times the rules' dual values. A solution
costs the Lagrangian bound, plus the reduced cost of each element that it sets against the sign of
that cost, plus each rule's slack times its dual value. So a solution near the optimum can differ
from the relaxation only in elements of small reduced cost.

In an uncertain rule, each episode replaces the square root by a tangent. That gives a stricter
rule, which loses nothing at one deviation. So episodes try different deviations: that of the
solution they start from, or a random one.
"""

import math
from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...model.rules.uncertain import uncertain_rules
from ...search.algorithms.local_search import Working, element_cost
from ...search.compiler.kernels import inlined, subroutine
from ...search.core.arrays import Bits, Floats, Indices, Record, Records, record, records
from ...search.core.randomness import draw_below
from ...search.core.state import State
from .exact.outer_approximation import variance_range
from .rule_table import STEPS, RuleTable, total_of

_DEPTH_STEPS = 1024
_FEWEST_ROUNDS, _MOST_ROUNDS, _ENTRIES_IN_ALL_ROUNDS = 40, 300, 10_000_000
_ROUNDS_PER_BALANCE = 20


class Tangents(NamedTuple):
    """Deviations are square roots of the high parts of the variance rows' totals."""

    rules: Records
    """Each uncertain rule's row, and the least and the most deviation worth trying."""
    deviations: Floats
    """Where this episode's tangents touch."""


class Duals(NamedTuple):
    """The relaxation's state. It follows from the weights and tangents, so no checkpoint has it."""

    rounds: int
    rules: Records
    """Each rule is measured in multiples of its largest coefficient, as the violation is."""
    elements: Records
    """`value` is the element's value in the relaxation, from `least` to `most`."""
    order: Indices
    """The elements that are not forced, by the size of their reduced cost."""
    row_entries: Records
    """Each rule's entries for those elements, in the same order, up to the rule's `stop`."""
    summary: Record
    tangents: Tangents


def new_duals(instance: Instance, table: RuleTable) -> Duals:
    count, entries = len(table.rules), table.row_entries
    floats = dict.fromkeys(("scale", "lower", "upper", "step", "total", "dual"), np.float64)
    rules = records(count, **floats, earlier=np.float64, stop=np.int64)
    floats = dict.fromkeys(("least", "most", "step", "value", "cost", "reduced"), np.float64)
    elements = records(instance.size, **floats, earlier=np.float64)
    elements["most"] = instance.allowed
    elements["least"][list(instance.included)] = 1
    rules["scale"] = table.rules["steps_per_unit"] / STEPS
    for bound in ("lower", "upper"):
        rules[bound] = table.rules[bound] * rules["scale"]
    rows = np.repeat(np.arange(count), np.diff(table.row_starts))
    sizes = np.abs(entries["high"]) * rules["scale"][rows]
    rules["step"] = 1 / np.bincount(rows, sizes, count).clip(min=1)
    elements["step"] = 1 / np.bincount(entries["index"], sizes, instance.size).clip(min=1e-3)
    rounds = _ENTRIES_IN_ALL_ROUNDS // (len(entries) + instance.size)
    return Duals(
        rounds=min(max(rounds, _FEWEST_ROUNDS), _MOST_ROUNDS),
        rules=rules,
        elements=elements,
        order=np.flatnonzero(elements["least"] < elements["most"]).astype(np.uint32),
        row_entries=entries.copy(),
        summary=record(bound=np.float64, typical_cost=np.float64),
        tangents=_new_tangents(instance, table),
    )


def _new_tangents(instance: Instance, table: RuleTable) -> Tangents:
    uncertain = uncertain_rules(instance)
    rules = records(len(uncertain), row=np.int64, least=np.float64, most=np.float64)
    rules["row"] = np.flatnonzero(table.rules["is_uncertain"])
    lower, upper = np.zeros(instance.size), instance.allowed.astype(np.float64)
    lower[list(instance.included)] = 1
    for place, (rule, row) in enumerate(zip(uncertain, rules["row"].tolist(), strict=True)):
        least, most = variance_range(rule, lower, upper)
        least = max(least, rule.variances[rule.variances > 0].min(initial=most))
        counts = table.row_entries["high"][slice(*table.row_starts[row + 1 : row + 3])]
        per_variance = float(counts.sum()) / (float(rule.variances.sum()) or 1)
        for end, variance in (("least", least), ("most", most)):
            rules[end][place] = math.sqrt(max(variance * per_variance, 1))
    return Tangents(rules, rules["most"].copy())


@subroutine
def draw_tangents(tangents: Tangents, table: RuleTable, bits: Bits, state: State) -> None:
    """Choose the episode's deviations. No random number is drawn if no rule is uncertain."""
    if len(tangents.rules) == 0:
        return
    follows_parent = draw_below(state.generators[0], 2) == 0
    # Large deviations are the likelier ones, since a good choice uses up its limit.
    depth = (draw_below(state.generators[0], _DEPTH_STEPS) / _DEPTH_STEPS) ** 2
    for place in range(len(tangents.rules)):
        rule = tangents.rules[place]
        deviation = rule.most * (rule.least / rule.most) ** depth
        if follows_parent:
            deviation = math.sqrt(total_of(table, bits, rule.row + 1)[0])
        tangents.deviations[place] = min(max(deviation, rule.least), rule.most)


@subroutine
def set_duals(duals: Duals, table: RuleTable, working: Working, state: State) -> None:
    """Chambolle and Pock's primal-dual method, with a step size for each rule and element."""
    for index in range(len(duals.elements)):
        element = duals.elements[index]
        element.reduced = element.cost = element_cost(working, state, index)
        element.value = element.most if element.cost < 0 else element.least
    for rule in duals.rules:
        rule.dual = rule.total = 0.0
    if len(duals.tangents.rules):
        _lay_tangents(duals, table)
    _sort(duals)
    balance = duals.summary.typical_cost = _median_cost(duals)
    for done in range(duals.rounds):
        if done % _ROUNDS_PER_BALANCE == 0:
            balance = _rebalanced(duals, balance, done > 0)
        _primal_step(duals, table, 1 / balance)
        for uncertain in duals.tangents.rules:
            duals.rules[uncertain.row].total += duals.rules[uncertain.row + 1].total
        for rule in duals.rules:
            step = rule.step * balance
            raised = rule.dual + step * (rule.lower - rule.total)
            lowered = rule.dual + step * (rule.upper - rule.total)
            rule.dual, rule.total = max(raised, 0.0) + min(lowered, 0.0), 0.0
        for uncertain in duals.tangents.rules:
            duals.rules[uncertain.row + 1].dual = duals.rules[uncertain.row].dual
    _primal_step(duals, table, 1 / balance)
    bound = 0.0
    for rule in duals.rules:
        bound += rule.dual * (rule.lower if rule.dual > 0 else rule.upper)
    for element in duals.elements:
        bound += element.reduced * (element.most if element.reduced < 0 else element.least)
    duals.summary.bound = bound
    _sort(duals)
    _order_entries(duals, table)


@subroutine
def _lay_tangents(duals: Duals, table: RuleTable) -> None:
    """Scale each variance row by its tangent's slope, so that it shares its rule's dual value."""
    for place in range(len(duals.tangents.rules)):
        row, deviation = duals.tangents.rules[place].row, duals.tangents.deviations[place]
        given, rule, variance = table.rules[row], duals.rules[row], duals.rules[row + 1]
        rule.upper = (given.upper + given.spare - given.k * deviation / 2) * rule.scale
        variance.scale = rule.scale * given.k / (2 * deviation)
        variance.lower = variance.upper = 0.0
    for rule in duals.rules:
        rule.step = 0.0
    for index in range(len(duals.elements)):
        total = 0.0
        for place in range(table.column_starts[index], table.column_starts[index + 1]):
            entry = table.column_entries[place]
            size = abs(entry.high) * duals.rules[entry.index].scale
            duals.rules[entry.index - int(table.rules[entry.index].is_variance)].step += size
            total += size
        duals.elements[index].step = 1 / max(total, 1e-3)
    for rule in duals.rules:
        rule.step = 1 / max(rule.step, 1.0)


@subroutine
def _rebalanced(duals: Duals, balance: float, has_moved: bool) -> float:
    """The ratio of dual to primal steps. Whichever has moved further gains, as in PDLP."""
    dual_move = primal_move = 0.0
    for rule in duals.rules:
        dual_move += (rule.dual - rule.earlier) ** 2 / rule.step
        rule.earlier = rule.dual
    for element in duals.elements:
        primal_move += (element.value - element.earlier) ** 2 / element.step
        element.earlier = element.value
    if not has_moved or dual_move == 0:
        return balance
    wanted = math.sqrt(dual_move / max(primal_move, 1e-12))
    return min(max(math.sqrt(balance * wanted), balance / 4), balance * 4)


@subroutine
def _primal_step(duals: Duals, table: RuleTable, step: float) -> None:
    for index in range(len(duals.elements)):
        element = duals.elements[index]
        entries = table.column_entries[table.column_starts[index] : table.column_starts[index + 1]]
        reduced = element.cost
        for entry in entries:
            rule = duals.rules[entry.index]
            reduced -= rule.dual * rule.scale * entry.high
        value = element.value - step * element.step * reduced
        value = min(max(value, element.least), element.most)
        extrapolated = 2 * value - element.value
        element.value, element.reduced = value, reduced
        if extrapolated != 0:
            for entry in entries:
                rule = duals.rules[entry.index]
                rule.total += extrapolated * rule.scale * entry.high


@inlined
def _median_cost(duals: Duals) -> float:
    """The median size of the costs that are not 0."""
    first = count_up_to(duals, 0.0)
    if first == len(duals.order):
        return 1.0
    return abs(duals.elements[duals.order[(first + len(duals.order) - 1) // 2]].reduced)


@inlined
def count_up_to(duals: Duals, size: float) -> int:
    """How many elements of `order` have a reduced cost of this size at most."""
    low, high = 0, len(duals.order)
    while low < high:
        middle = (low + high) // 2
        if math.fabs(duals.elements[duals.order[middle]].reduced) <= size:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _order_entries(duals: Duals, table: RuleTable) -> None:
    for index in range(len(duals.rules)):
        duals.rules[index].stop = table.row_starts[index]
    for element in duals.order:
        for index in range(table.column_starts[element], table.column_starts[element + 1]):
            entry = table.column_entries[index]
            rule = duals.rules[entry.index]
            placed = duals.row_entries[rule.stop]
            placed.index, placed.high, placed.low = element, entry.high, entry.low
            if table.rules[entry.index].is_uncertain:
                # Only the sign is read, and a variance can outweigh a negative load.
                variance = duals.rules[entry.index + 1].scale * table.column_entries[index + 1].high
                placed.high = -int(rule.scale * entry.high + variance < 0)
            rule.stop += 1


@subroutine
def _sort(duals: Duals) -> None:
    """Heapsort of `order`. The index breaks ties, so the earlier order does not matter."""
    order = duals.order
    for place in range(len(order) // 2, -1, -1):
        _sink(duals, place, len(order))
    for size in range(len(order) - 1, 0, -1):
        order[0], order[size] = order[size], order[0]
        _sink(duals, 0, size)


@subroutine
def _sink(duals: Duals, place: int, size: int) -> None:
    heap = duals.order
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += int(child + 1 < size and _precedes(duals, heap[child], heap[child + 1]))
        if _precedes(duals, heap[child], heap[place]):
            break
        heap[place], heap[child] = heap[child], heap[place]
        place = child


@inlined
def _precedes(duals: Duals, one: int, other: int) -> bool:
    size, other_size = abs(duals.elements[one].reduced), abs(duals.elements[other].reduced)
    return size < other_size or (size == other_size and one < other)

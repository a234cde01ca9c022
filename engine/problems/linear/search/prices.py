"""A price for each rule, from the linear relaxation, so that the search knows where to look.

An element's reduced cost is its cost less what it earns at those prices. Any solution costs
Lagrange's bound, plus the reduced cost of each element that it has on its dear side, plus the price
of its slack. So near the optimum only the elements of small reduced cost are in question.
"""

import math
from typing import NamedTuple

import numpy as np

from .....instances import Instance
from ....search.algorithms.local_search import Working, element_cost
from ....search.compiler.kernels import compiled, inlined
from ....search.core.arrays import Indices, Record, Records, record, records
from ....search.core.state import State
from ..measure import STEPS
from .rule_table import RuleTable

_FEWEST_ROUNDS, _MOST_ROUNDS, _ENTRIES_IN_ALL_ROUNDS = 40, 300, 10_000_000
_ROUNDS_PER_BALANCE = 20


class Prices(NamedTuple):
    """All of it follows from the episode's weights alone."""

    rounds: int
    rules: Records
    """Measured in multiples of each rule's largest coefficient, as the violation is."""
    elements: Records
    """`share` is the value in the relaxation, from `least` to `most`."""
    order: Indices
    """The elements that are not forced, by the size of their reduced cost."""
    row_entries: Records
    """Their entries in that order, up to each rule's `stop`."""
    summary: Record


def new_prices(instance: Instance, table: RuleTable) -> Prices:
    count, entries = len(table.rules), table.row_entries
    floats = dict.fromkeys(("scale", "lower", "upper", "step", "total", "price"), np.float64)
    rules = records(count, **floats, earlier=np.float64, stop=np.int64)
    floats = dict.fromkeys(("least", "most", "step", "share", "cost", "reduced"), np.float64)
    elements = records(instance.size, **floats, earlier=np.float64)
    elements["most"] = instance.allowed
    elements["least"][list(instance.included)] = 1
    rules["scale"] = table.rules["steps_per_unit"] / STEPS
    for side in ("lower", "upper"):
        rules[side] = table.rules[side] * rules["scale"]
    rows = np.repeat(np.arange(count), np.diff(table.row_starts))
    sizes = np.abs(entries["high"]) * rules["scale"][rows]
    rules["step"] = 1 / np.bincount(rows, sizes, count).clip(min=1)
    elements["step"] = 1 / np.bincount(entries["index"], sizes, instance.size).clip(min=1e-3)
    rounds = _ENTRIES_IN_ALL_ROUNDS // (len(entries) + instance.size)
    return Prices(
        rounds=min(max(rounds, _FEWEST_ROUNDS), _MOST_ROUNDS),
        rules=rules,
        elements=elements,
        order=np.flatnonzero(elements["least"] < elements["most"]).astype(np.uint32),
        row_entries=entries.copy(),
        summary=record(bound=np.float64, typical_cost=np.float64),
    )


@compiled
def set_prices(prices: Prices, table: RuleTable, working: Working, state: State) -> None:
    """Chambolle and Pock's primal-dual method, with a step size for each rule and element."""
    for index in range(len(prices.elements)):
        element = prices.elements[index]
        element.reduced = element.cost = element_cost(working, state, index)
        element.share = element.most if element.cost < 0 else element.least
    for rule in prices.rules:
        rule.price = rule.total = 0.0
    _sort(prices)
    balance = prices.summary.typical_cost = _median_cost(prices)
    for done in range(prices.rounds):
        if done % _ROUNDS_PER_BALANCE == 0:
            balance = _rebalanced(prices, balance, done > 0)
        _move_shares(prices, table, 1 / balance)
        for rule in prices.rules:
            step = rule.step * balance
            raised = rule.price + step * (rule.lower - rule.total)
            lowered = rule.price + step * (rule.upper - rule.total)
            rule.price, rule.total = max(raised, 0.0) + min(lowered, 0.0), 0.0
    _move_shares(prices, table, 1 / balance)
    bound = 0.0
    for rule in prices.rules:
        bound += rule.price * (rule.lower if rule.price > 0 else rule.upper)
    for element in prices.elements:
        bound += element.reduced * (element.most if element.reduced < 0 else element.least)
    prices.summary.bound = bound
    _sort(prices)
    _order_entries(prices, table)


@compiled
def _rebalanced(prices: Prices, balance: float, has_moved: bool) -> float:
    """The side that has lately moved further gets the longer steps, as in Applegate's PDLP."""
    of_prices = of_shares = 0.0
    for rule in prices.rules:
        of_prices += (rule.price - rule.earlier) ** 2 / rule.step
        rule.earlier = rule.price
    for element in prices.elements:
        of_shares += (element.share - element.earlier) ** 2 / element.step
        element.earlier = element.share
    if not has_moved or of_prices == 0:
        return balance
    wanted = math.sqrt(of_prices / max(of_shares, 1e-12))
    return min(max(math.sqrt(balance * wanted), balance / 4), balance * 4)


@compiled
def _move_shares(prices: Prices, table: RuleTable, step: float) -> None:
    for index in range(len(prices.elements)):
        element = prices.elements[index]
        entries = table.column_entries[table.column_starts[index] : table.column_starts[index + 1]]
        reduced = element.cost
        for entry in entries:
            rule = prices.rules[entry.index]
            reduced -= rule.price * rule.scale * entry.high
        share = element.share - step * element.step * reduced
        share = min(max(share, element.least), element.most)
        ahead = 2 * share - element.share
        element.share, element.reduced = share, reduced
        if ahead != 0:
            for entry in entries:
                rule = prices.rules[entry.index]
                rule.total += ahead * rule.scale * entry.high


@inlined
def _median_cost(prices: Prices) -> float:
    """Of those that are not 0."""
    first = count_up_to(prices, 0.0)
    if first == len(prices.order):
        return 1.0
    return abs(prices.elements[prices.order[(first + len(prices.order) - 1) // 2]].reduced)


@inlined
def count_up_to(prices: Prices, size: float) -> int:
    """How many elements of `order` have a reduced cost of this size at most."""
    low, high = 0, len(prices.order)
    while low < high:
        middle = (low + high) // 2
        if math.fabs(prices.elements[prices.order[middle]].reduced) <= size:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def entries_up_to(prices: Prices, first: int, stop: int, size: float) -> int:
    """The same among a rule's entries."""
    low, high = first + 0, stop
    while low < high:
        middle = (low + high) // 2
        if abs(prices.elements[prices.row_entries[middle].index].reduced) <= size:
            low = middle + 1
        else:
            high = middle
    return low - first


@inlined
def _order_entries(prices: Prices, table: RuleTable) -> None:
    for index in range(len(prices.rules)):
        prices.rules[index].stop = table.row_starts[index]
    for element in prices.order:
        for index in range(table.column_starts[element], table.column_starts[element + 1]):
            entry = table.column_entries[index]
            rule = prices.rules[entry.index]
            placed = prices.row_entries[rule.stop]
            placed.index, placed.high, placed.low = element, entry.high, entry.low
            rule.stop += 1


@compiled
def _sort(prices: Prices) -> None:
    """Heapsort. The index breaks ties, so the order that it starts from does not matter."""
    order = prices.order
    for place in range(len(order) // 2, -1, -1):
        _sink(prices, place, len(order))
    for size in range(len(order) - 1, 0, -1):
        order[0], order[size] = order[size], order[0]
        _sink(prices, 0, size)


@compiled
def _sink(prices: Prices, place: int, size: int) -> None:
    heap = prices.order
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += int(child + 1 < size and _precedes(prices, heap[child], heap[child + 1]))
        if _precedes(prices, heap[child], heap[place]):
            break
        heap[place], heap[child] = heap[child], heap[place]
        place = child


@inlined
def _precedes(prices: Prices, one: int, other: int) -> bool:
    size, other_size = abs(prices.elements[one].reduced), abs(prices.elements[other].reduced)
    return size < other_size or (size == other_size and one < other)

"""A chain of flips of the working solution: its rules' totals, and how to choose the next flip."""

import math
from typing import NamedTuple

import numpy as np

from ....search.algorithms.local_search import Working, toggle
from ....search.compiler.kernels import compiled, inlined
from ....search.core.arrays import Indices, Integers, Record, Records, has, record, records
from ....search.core.randomness import draw_below
from ....search.core.state import State
from .prices import Prices
from .rule_table import RuleTable, over_and_under, total_of

_CANDIDATES = 24
_MOST_LOOKED_AT = 512
_SHORTEST_TABU, _TABU_SPREAD = 2, 4
# A rule that is missed by a hair counts as missed by this much more, so that its penalty tells.
_LEAST_MISS = 0.25


class Chain(NamedTuple):
    table: RuleTable
    prices: Prices
    rules: Records
    elements: Records
    broken: Indices
    """The first `now.broken` of these are the rules not kept; a rule's `place` is its own here."""
    penalised: Indices
    flipped: Integers
    """The elements that the chain has flipped, once each."""
    now: Record
    """`reach` is the largest reduced cost in question, and `penalty` the cost of one of those."""


def new_chain(table: RuleTable, prices: Prices) -> Chain:
    rules, elements = len(prices.rules), len(prices.elements)
    counts = dict.fromkeys(("broken", "penalised", "flipped", "differing", "time"), np.int64)
    return Chain(
        table=table,
        prices=prices,
        rules=records(rules, high=np.int64, low=np.int64, place=np.int64, penalties=np.int64),
        elements=records(elements, tabu_until=np.int64, differs=np.bool_),
        broken=np.zeros(rules, np.uint32),
        penalised=np.zeros(rules, np.uint32),
        flipped=np.zeros(elements, np.int64),
        now=record(**counts, reach=np.float64, penalty=np.float64),
    )


@compiled
def add_up_rules(chain: Chain, working: Working) -> None:
    chain.now.broken = 0
    for index in range(len(chain.rules)):
        rule = chain.rules[index]
        rule.high, rule.low = total_of(chain.table, working.bits, index)
        rule.place = -1
        _file(chain, index)


@inlined
def _file(chain: Chain, index: int) -> None:
    """Keep the list of broken rules true."""
    rule, now = chain.rules[index], chain.now
    over, under = over_and_under(chain.table.rules[index], rule.high, rule.low)
    if max(over, under) > 0:
        if rule.place < 0:
            chain.broken[now.broken], rule.place = index, now.broken
            now.broken += 1
    elif rule.place >= 0:
        now.broken -= 1
        last = chain.broken[now.broken]
        chain.broken[rule.place], chain.rules[last].place = last, rule.place
        rule.place = -1


@compiled
def flip_element(chain: Chain, working: Working, state: State, element: int) -> None:
    table, now, mark = chain.table, chain.now, chain.elements[element]
    sign = 1 - 2 * has(working.bits, element)
    toggle(working, state, element)
    for index in range(table.column_starts[element], table.column_starts[element + 1]):
        entry = table.column_entries[index]
        chain.rules[entry.index].high += sign * entry.high
        chain.rules[entry.index].low += sign * entry.low
        _file(chain, entry.index)
    if mark.tabu_until == 0:
        chain.flipped[now.flipped] = element
        now.flipped += 1
    mark.tabu_until = now.time + _SHORTEST_TABU + draw_below(state.generators[0], _TABU_SPREAD)
    mark.differs = not mark.differs
    now.differing += 1 if mark.differs else -1


@compiled
def end_chain(chain: Chain, working: Working, state: State, keep: bool) -> None:
    """Undo it unless it is kept, and forget all else about it."""
    now = chain.now
    for element in chain.flipped[: now.flipped]:
        if not keep and chain.elements[element].differs:
            flip_element(chain, working, state, element)
        chain.elements[element].tabu_until, chain.elements[element].differs = 0, False
    for index in chain.penalised[: now.penalised]:
        chain.rules[index].penalties = 0
    now.flipped = now.penalised = now.differing = now.time = 0


@inlined
def repairing_flip(chain: Chain, working: Working, state: State) -> int:
    """Penalise a broken rule, and return the best element that brings it nearer, or −1."""
    now, generator = chain.now, state.generators[0]
    index = chain.broken[draw_below(generator, now.broken)]
    rule = chain.rules[index]
    if rule.penalties == 0:
        chain.penalised[now.penalised] = index
        now.penalised += 1
    rule.penalties += 1
    wanted = -1 if over_and_under(chain.table.rules[index], rule.high, rule.low)[0] > 0 else 1
    best, least, tried = -1, math.inf, 0
    for place in range(chain.table.row_starts[index], chain.prices.rules[index].stop):
        entry = chain.prices.row_entries[place]
        element = entry.index
        if tried == _CANDIDATES or abs(chain.prices.elements[element].reduced) > now.reach:
            break
        helps = (entry.high >= 0) == (wanted * (1 - 2 * has(working.bits, element)) > 0)
        if helps and chain.elements[element].tabu_until <= now.time:
            tried += 1
            rise = _rise(chain, working, element)
            if rise < least:
                best, least = element, rise
    return best


@inlined
def saving_flip(chain: Chain, working: Working, state: State, core: int) -> int:
    """The best of a few elements among the first `core` whose flip lowers the cost, or −1."""
    place, best, least, tried = draw_below(state.generators[0], core), -1, math.inf, 0
    for _ in range(min(core, _MOST_LOOKED_AT)):
        place = place + 1 if place + 1 < core else 0
        element = chain.prices.order[place]
        helps = (1 - 2 * has(working.bits, element)) * chain.prices.elements[element].cost < 0
        if helps and chain.elements[element].tabu_until <= chain.now.time:
            tried += 1
            rise = _rise(chain, working, element)
            if rise < least:
                best, least = element, rise
            if tried == _CANDIDATES:
                break
    return best


@compiled
def _rise(chain: Chain, working: Working, element: int) -> float:
    """What the flip adds to the cost and to the charges for broken rules."""
    table, sign = chain.table, 1 - 2 * has(working.bits, element)
    rise = sign * chain.prices.elements[element].cost
    for index in range(table.column_starts[element], table.column_starts[element + 1]):
        entry = table.column_entries[index]
        rule = chain.rules[entry.index]
        high, low = rule.high + sign * entry.high, rule.low + sign * entry.low
        rise += _charge(chain, entry.index, high, low)
        if rule.place >= 0:
            rise -= _charge(chain, entry.index, rule.high, rule.low)
    return rise


@inlined
def _charge(chain: Chain, index: int, high: int, low: int) -> float:
    """What mending the rule would cost at its price, and a penalty on top."""
    over, under = over_and_under(chain.table.rules[index], high, low)
    if over <= 0 and under <= 0:
        return 0.0
    priced = chain.prices.rules[index]
    miss = max(over, under) * priced.scale
    penalty = chain.now.penalty * (1 + chain.rules[index].penalties) * (miss + _LEAST_MISS)
    return (priced.price if under > 0 else -priced.price) * miss + penalty

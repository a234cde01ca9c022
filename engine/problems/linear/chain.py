"""A chain of flips of the working solution: its rules' totals, and how to choose the next flip."""

import math
from typing import NamedTuple

import numpy as np

from ...search.algorithms.local_search import Working, toggle
from ...search.compiler.kernels import inlined, subroutine
from ...search.core.arrays import Indices, Integers, Record, Records, has, record, records
from ...search.core.randomness import draw_below
from ...search.core.state import State
from .duals import Duals
from .rule_table import RuleTable, over_and_under, total_of, uncertain_excess

_CANDIDATES = 24
_MOST_LOOKED_AT = 512
_SHORTEST_TABU, _TABU_SPREAD = 2, 4
# This is added to every violation, so that a barely broken rule still has a noticeable penalty.
_LEAST_MISS = 0.25


class Chain(NamedTuple):
    table: RuleTable
    duals: Duals
    rules: Records
    elements: Records
    broken: Indices
    """The first `now.broken` entries are the broken rules. A rule's `place` is its index here."""
    penalised: Indices
    flipped: Integers
    """The elements that the chain has flipped, once each."""
    now: Record
    """A flip's reduced cost may be `most_reduced_cost`. A unit of violation costs `penalty`."""


def new_chain(table: RuleTable, duals: Duals) -> Chain:
    rules, elements = len(duals.rules), len(duals.elements)
    counts = dict.fromkeys(("broken", "penalised", "flipped", "differing", "time"), np.int64)
    return Chain(
        table=table,
        duals=duals,
        rules=records(rules, high=np.int64, low=np.int64, place=np.int64, penalties=np.int64),
        elements=records(elements, tabu_until=np.int64, differs=np.bool_),
        broken=np.zeros(rules, np.uint32),
        penalised=np.zeros(rules, np.uint32),
        flipped=np.zeros(elements, np.int64),
        now=record(**counts, most_reduced_cost=np.float64, penalty=np.float64),
    )


@subroutine
def add_up_rules(chain: Chain, working: Working) -> None:
    chain.now.broken = 0
    for index in range(len(chain.rules)):
        rule = chain.rules[index]
        rule.high, rule.low = total_of(chain.table, working.bits, index)
        rule.place = -1
        _update_broken(chain, index)


@inlined
def _miss(chain: Chain, index: int, sign: int, place: int) -> float:
    """The rule's excess, which is negative if its total falls short, and 0 if it is kept.

    That is after `sign` times the column entry at `place` is added.
    """
    table, rule = chain.table, chain.rules[index]
    high, low = rule.high, rule.low
    if sign:
        entry = table.column_entries[place]
        high, low = high + sign * entry.high, low + sign * entry.low
    if not table.rules[index].is_uncertain:
        over, under = over_and_under(table.rules[index], high, low)
        return float(over if over > 0 and over >= under else -max(under, 0))
    variance = chain.rules[index + 1].high, chain.rules[index + 1].low
    if sign:
        entry = table.column_entries[place + 1]
        variance = variance[0] + sign * entry.high, variance[1] + sign * entry.low
    return max(uncertain_excess(table, index, (high, low), variance), 0.0)


@inlined
def _update_broken(chain: Chain, index: int) -> None:
    """Add the rule to the list of broken rules, or remove it, as its total now requires."""
    index -= int(chain.table.rules[index].is_variance)
    rule, now = chain.rules[index], chain.now
    if _miss(chain, index, 0, 0) != 0:
        if rule.place < 0:
            chain.broken[now.broken], rule.place = index, now.broken
            now.broken += 1
    elif rule.place >= 0:
        now.broken -= 1
        last = chain.broken[now.broken]
        chain.broken[rule.place], chain.rules[last].place = last, rule.place
        rule.place = -1


@subroutine
def flip_element(chain: Chain, working: Working, state: State, element: int) -> None:
    table, now, mark = chain.table, chain.now, chain.elements[element]
    sign = 1 - 2 * has(working.bits, element)
    toggle(working, state, element)
    for index in range(table.column_starts[element], table.column_starts[element + 1]):
        entry = table.column_entries[index]
        chain.rules[entry.index].high += sign * entry.high
        chain.rules[entry.index].low += sign * entry.low
        _update_broken(chain, entry.index)
    if mark.tabu_until == 0:
        chain.flipped[now.flipped] = element
        now.flipped += 1
    mark.tabu_until = now.time + _SHORTEST_TABU + draw_below(state.generators[0], _TABU_SPREAD)
    mark.differs = not mark.differs
    now.differing += 1 if mark.differs else -1


@subroutine
def end_chain(chain: Chain, working: Working, state: State, keep: bool) -> None:
    """Undo the chain's flips unless `keep`, and clear its tabu marks and penalties."""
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
    """Penalise a broken rule, and return the best element that lessens its violation, or −1."""
    now, generator = chain.now, state.generators[0]
    index = chain.broken[draw_below(generator, now.broken)]
    rule = chain.rules[index]
    if rule.penalties == 0:
        chain.penalised[now.penalised] = index
        now.penalised += 1
    rule.penalties += 1
    wanted = -1 if _miss(chain, index, 0, 0) > 0 else 1
    best, least, tried = -1, math.inf, 0
    for place in range(chain.table.row_starts[index], chain.duals.rules[index].stop):
        entry = chain.duals.row_entries[place]
        element = entry.index
        is_too_dear = abs(chain.duals.elements[element].reduced) > now.most_reduced_cost
        if tried == _CANDIDATES or is_too_dear:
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
        element = chain.duals.order[place]
        helps = (1 - 2 * has(working.bits, element)) * chain.duals.elements[element].cost < 0
        if helps and chain.elements[element].tabu_until <= chain.now.time:
            tried += 1
            rise = _rise(chain, working, element)
            if rise < least:
                best, least = element, rise
            if tried == _CANDIDATES:
                break
    return best


@subroutine
def _rise(chain: Chain, working: Working, element: int) -> float:
    """What the flip adds to the cost and to the charges for broken rules."""
    table, sign = chain.table, 1 - 2 * has(working.bits, element)
    rise = sign * chain.duals.elements[element].cost
    for index in range(table.column_starts[element], table.column_starts[element + 1]):
        rule = table.column_entries[index].index
        rise += _charge(chain, rule, _miss(chain, rule, sign, index))
        if chain.rules[rule].place >= 0:
            rise -= _charge(chain, rule, _miss(chain, rule, 0, 0))
    return rise


@inlined
def _charge(chain: Chain, index: int, signed_miss: float) -> float:
    """What satisfying the rule would cost at its dual value, and a penalty on top."""
    if signed_miss == 0:
        return 0.0
    relaxed = chain.duals.rules[index]
    miss = abs(signed_miss) * relaxed.scale
    penalty = chain.now.penalty * (1 + chain.rules[index].penalties) * (miss + _LEAST_MISS)
    return (relaxed.dual if signed_miss < 0 else -relaxed.dual) * miss + penalty

"""Linear rules: chains of flips, steered by dual values and by penalties on broken ones.

A chain starts with a random element of small reduced cost, and ends at the first feasible choice
that costs no more; if it finds none, it is undone. Some episodes start afresh from the relaxation,
rounded at random. Only the working solution and the episode's weights and tangents outlast an
evaluation.
"""

import math
from typing import Any, NamedTuple

from ....instances import Instance
from ...model.costs.model import CostModel
from ...model.rules.whole import whole_rules
from ...search.algorithms.local_search import Working, linear_cost, rebuild, vary
from ...search.compiler.kernels import implements, inlined, subroutine
from ...search.core.arrays import Bits, Floats, flip, has
from ...search.core.randomness import draw_below
from ...search.core.state import State
from .chain import (
    Chain,
    add_up_rules,
    end_chain,
    flip_element,
    new_chain,
    repairing_flip,
    saving_flip,
)
from .duals import count_up_to, draw_tangents, new_duals, set_duals
from .rule_table import rule_table

# A chain may take more than d steps with probability _SHORTEST / d, up to _LONGEST.
_SHORTEST, _LONGEST = 3, 512
_SHORTEST_EPISODE = 500
_AFRESH_ONE_IN = 2
_PENALTY_SIZES = 8
_CHANCE_STEPS = 2**20


class Exchanges(NamedTuple):
    episode_length: int
    fixed_mean: int
    chain: Chain
    memory: Floats
    """What a checkpoint must hold: the episode's tangents."""


def build(instance: Instance, cost_model: CostModel) -> Exchanges:
    table = rule_table(instance, whole_rules(instance).tightened())
    duals = new_duals(instance, table)
    return Exchanges(
        episode_length=max(_SHORTEST_EPISODE, instance.size),
        fixed_mean=cost_model.means.base,
        chain=new_chain(table, duals),
        memory=duals.tangents.deviations,
    )


@implements(rebuild, Exchanges)
def _rebuild(searcher: Exchanges, working: Working, state: State, parent: Bits) -> None:
    chain, generator = searcher.chain, state.generators[0]
    for word in range(len(parent)):
        working.bits[word] = parent[word]
    for index in range(len(chain.elements)):
        element = chain.duals.elements[index]
        if not element.least <= has(working.bits, index) <= element.most:
            flip(working.bits, index)
    draw_tangents(chain.duals.tangents, chain.table, working.bits, state)
    _load(searcher, working, state)
    was_infeasible = working.sums.infeasible
    if was_infeasible or draw_below(generator, _AFRESH_ONE_IN) == 0:
        for index in range(len(chain.elements)):
            chance = chain.duals.elements[index].value * _CHANCE_STEPS
            if (draw_below(generator, _CHANCE_STEPS) < chance) != has(working.bits, index):
                flip_element(chain, working, state, index)
        _repair(chain, working, state, was_infeasible)


@subroutine
def _load(searcher: Exchanges, working: Working, state: State) -> None:
    """Work everything out from the working solution's bits and the episode's weights."""
    chain, sums = searcher.chain, working.sums
    set_duals(chain.duals, chain.table, working, state)
    sums.mean, sums.variance, sums.size = searcher.fixed_mean, 0, 0
    for element in range(len(chain.elements)):
        if has(working.bits, element):
            sums.mean += state.weights[element].mean
            sums.variance += state.weights[element].variance
            sums.size += 1
    add_up_rules(chain, working)
    sums.stale, sums.infeasible = False, chain.now.broken > 0


@implements(vary, Exchanges)
def _vary(searcher: Exchanges, working: Working, archive: Any, problem: Any, state: State) -> bool:
    chain, sums = searcher.chain, working.sums
    if sums.stale:
        _load(searcher, working, state)
    if sums.infeasible:
        # The order of the broken rules depends on the past, which a checkpoint does not hold.
        add_up_rules(chain, working)
        _repair(chain, working, state, True)
        return True
    cost = linear_cost(working, sums.mean - searcher.fixed_mean, sums.variance)
    gap = cost - chain.duals.summary.bound
    core = count_up_to(chain.duals, gap)
    if core == 0:
        return False
    chain.now.most_reduced_cost, chain.now.penalty = gap, _random_penalty(state, gap)
    succeeded = _improve(chain, working, state, core)
    end_chain(chain, working, state, succeeded)
    return succeeded


@inlined
def _random_penalty(state: State, most: float) -> float:
    """No one penalty suits all models, so each chain draws its own."""
    return most / (1 << draw_below(state.generators[0], _PENALTY_SIZES))


@inlined
def _improve(chain: Chain, working: Working, state: State, core: int) -> bool:
    sums, now, generator = working.sums, chain.now, state.generators[0]
    mean, variance = sums.mean, sums.variance
    element = chain.duals.order[draw_below(generator, 1 + draw_below(generator, core))]
    for _ in range(1 + _SHORTEST * _LONGEST // (_SHORTEST + draw_below(generator, _LONGEST))):
        if now.time > 0 and now.broken:
            element = repairing_flip(chain, working, state)
        elif now.time > 0:
            element = saving_flip(chain, working, state, core)
        now.time += 1
        if element >= 0:
            flip_element(chain, working, state, element)
            rise = linear_cost(working, sums.mean - mean, sums.variance - variance)
            if now.broken == 0 and rise <= 0 and now.differing > 0:
                return True
    return False


@subroutine
def _repair(chain: Chain, working: Working, state: State, keep_anyway: bool) -> None:
    """A long chain that ends at the first feasible choice, whatever it costs."""
    now = chain.now
    now.most_reduced_cost = math.inf
    now.penalty = _random_penalty(state, chain.duals.summary.typical_cost)
    while now.broken and now.time < _LONGEST + 4 * len(chain.rules):
        element = repairing_flip(chain, working, state)
        now.time += 1
        if element >= 0:
            flip_element(chain, working, state, element)
    end_chain(chain, working, state, keep_anyway or now.broken == 0)
    working.sums.infeasible = now.broken > 0

"""Choose edges that connect all nodes. The violation is the number of components, less one."""

from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ..search.compiler.kernels import implements, inlined, subroutine
from ..search.core import constraint
from ..search.core.arrays import Bits, Flags, Indices, Integers, Record, record
from ..search.core.mutation import Offspring
from .forests import (
    NO_PATH,
    Forests,
    Graph,
    are_connected,
    cuts_on_path,
    graph_of,
    new_forests,
    refresh,
)

# Where forests go stale too fast to help, refreshing them adds at most this share to the searches.
_REFRESH_SHARE = 0.5


class SpanningTree(NamedTuple):
    nodes: int
    graph: Graph
    forests: Forests
    budget: Record
    """The work, in visits of a search, that may go into refreshing forests."""
    basis: Integers
    """Scratch for `_cycles_closed`."""


def build(instance: Instance) -> constraint.Constraint:
    nodes = len(instance.labels)
    data = SpanningTree(
        nodes=nodes,
        graph=graph_of(instance),
        forests=new_forests(nodes, instance.size),
        budget=record(visits=np.float64),
        basis=np.zeros(64, np.int64),
    )

    def violation(chosen: Flags) -> float:
        return _components(nodes, instance.edges[chosen]) - 1

    return constraint.Constraint(data=data, violation=violation, sums_break_ties=True)


def _components(nodes: int, edges: Indices) -> int:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(nodes, nodes))
    return int(connected_components(graph, directed=False, return_labels=False))


@implements(constraint.repairs, SpanningTree)
def _joins_components(problem: SpanningTree, bits: Bits, edge: int, enough: float) -> int:
    one, other = problem.graph.ends[edge, 0], problem.graph.ends[edge, 1]
    return int(one != other and not are_connected(problem.graph, bits, one, other))


@implements(constraint.is_too_small, SpanningTree)
def _is_too_small(problem: SpanningTree, size: int) -> bool:
    return size < problem.nodes - 1


@implements(constraint.violation_after, SpanningTree)
def _violation_after(
    problem: SpanningTree, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    missing_edges = problem.nodes - 1 - child.size
    if missing_edges > limit:
        return float(missing_edges)
    if len(problem.forests.held) == 0:
        return constraint.violation_flip_by_flip(problem, bits, child, before, limit)
    return _with_forests(problem, bits, child, before, limit)


@subroutine
def _with_forests(
    problem: SpanningTree, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    """The number of components is nodes − edges + independent cycles."""
    parent_size = child.size
    for index in range(len(child.flips)):
        parent_size += 2 * ((child.removed >> index) & 1) - 1
    has_cycles = parent_size + before >= problem.nodes
    missing_edges = problem.nodes - 1 - child.size
    cycles = 0
    if before > 0 or not has_cycles:
        enough = len(child.flips) if has_cycles else limit - missing_edges
        cycles = _cycles_closed(problem, bits, child, has_cycles, enough)
    if cycles != NO_PATH and not has_cycles:
        return float(missing_edges + cycles)
    # Unless a path was missing, no added edge joins anything, and only removals need a search.
    settled, visits = 0.0 if cycles == NO_PATH else before, problem.graph.searches.visits
    violation = constraint.violation_flip_by_flip(
        problem, bits, child, before - settled, limit - settled
    )
    if cycles == NO_PATH:
        earned = _REFRESH_SHARE * (problem.graph.searches.visits - visits)
        problem.budget.visits = min(problem.budget.visits + earned, problem.nodes)
    return settled + violation


@inlined
def _cycles_closed(
    problem: SpanningTree, bits: Bits, child: Offspring, has_cycles: bool, enough: float
) -> int:
    """How many independent cycles the added edges close; may stop above `enough`.

    Each added edge closes a cycle with the parent's path between its ends; if there is no such
    path, the result is `NO_PATH`. A sum of these cycles is in the offspring if it avoids all
    removed edges. Gaussian elimination modulo 2 counts those sums.
    """
    forest = child.slot & (len(problem.forests.held) - 1)
    links, cycles, rank = problem.forests.links[forest], 0, 0
    for index in range(len(child.flips)):
        if (child.removed >> index) & 1 or cycles > enough:
            continue
        cuts = cuts_on_path(problem.graph, links, bits, child, child.flips[index])
        if cuts == NO_PATH and problem.budget.visits >= 0:
            held = problem.forests.held[forest]
            problem.budget.visits -= refresh(problem.graph, links, held, bits, has_cycles)
            cuts = cuts_on_path(problem.graph, links, bits, child, child.flips[index])
        if cuts == NO_PATH:
            return NO_PATH
        for row in range(rank):
            cuts = min(cuts, cuts ^ problem.basis[row])
        problem.basis[rank] = cuts
        rank, cycles = rank + int(cuts != 0), cycles + int(cuts == 0)
    return cycles

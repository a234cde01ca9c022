"""Choose nodes so that each node is chosen or next to a chosen one.

The violation is the number of nodes that are neither. It is found from the solution's bits alone,
since a count for each node and member would cost a large population gigabytes.
"""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...search.compiler.intrinsics import lowest_bit
from ...search.compiler.kernels import implements, inlined
from ...search.core.arrays import Bits, Flags, Indices, Integers, unsigned
from ...search.core.constraint import (
    Constraint,
    is_too_small,
    repairs,
    violation_after,
    violation_flip_by_flip,
)
from ...search.core.mutation import Offspring, apply_flips
from ..cover.reduction import cover_of


class DominatingSet(NamedTuple):
    """Each node's closed neighbourhood, twice: as a list, and as masks over a solution's words."""

    starts: Indices
    neighbours: Indices
    """Lowest degree first: those are the likeliest to have lost their only dominator."""
    mask_starts: Indices
    mask_words: Indices
    masks: Integers


def build(instance: Instance) -> Constraint:
    cover = cover_of(instance)
    nodes, neighbours = cover.rows, cover.columns
    bounds = np.arange(instance.size + 1)
    starts = np.searchsorted(nodes, bounds)
    degrees = np.diff(starts)
    words = neighbours >> 6
    new_mask = np.flatnonzero(np.r_[True, (np.diff(nodes) != 0) | (np.diff(words) != 0)])
    by_degree = np.argsort(nodes * (instance.size + 1) + degrees[neighbours], kind="stable")
    data = DominatingSet(
        starts=starts.astype(np.uint32),
        neighbours=neighbours[by_degree].astype(np.uint32),
        mask_starts=np.searchsorted(nodes[new_mask], bounds).astype(np.uint32),
        mask_words=words[new_mask].astype(np.uint32),
        masks=np.bitwise_or.reduceat(1 << (neighbours & 63), new_mask),
    )

    def violation(chosen: Flags) -> float:
        return int((~np.logical_or.reduceat(chosen[data.neighbours], data.starts[:-1])).sum())

    return Constraint(data=data, violation=violation)


@inlined
def _is_dominated(problem: DominatingSet, bits: Bits, node: int) -> bool:
    index, stop = unsigned(problem.mask_starts[node]), problem.mask_starts[unsigned(node + 1)]
    while not bits[problem.mask_words[index]] & problem.masks[index]:
        index += unsigned(1)
        if index == stop:
            return False
    return True


@implements(repairs, DominatingSet)
def _undominated_around(problem: DominatingSet, bits: Bits, node: int, enough: float) -> int:
    found = 0
    index, stop = unsigned(problem.starts[unsigned(node)]), problem.starts[unsigned(node + 1)]
    while index < stop:
        if not _is_dominated(problem, bits, problem.neighbours[index]):
            found += 1
            if found > enough:
                break
        index += unsigned(1)
    return found


@implements(is_too_small, DominatingSet)
def _is_too_small(problem: DominatingSet, size: int) -> bool:
    return False


@implements(violation_after, DominatingSet)
def _violation_after(
    problem: DominatingSet, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    if limit > 0:
        return violation_flip_by_flip(problem, bits, child, before, limit)
    apply_flips(bits, child.flips)
    violation = 0
    removed = child.removed
    while removed and not violation:
        violation = repairs(problem, bits, child.flips[unsigned(lowest_bit(removed))], 0.0)
        removed &= removed - 1
    apply_flips(bits, child.flips)
    return float(violation)

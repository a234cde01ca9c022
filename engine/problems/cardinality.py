"""Choose at least k items. The violation is how many are missing."""

from typing import NamedTuple

from ...instances import Instance
from ..search.compiler.kernels import implements
from ..search.core.arrays import Bits
from ..search.core.constraint import Constraint, is_too_small, violation_after
from ..search.core.mutation import Offspring


class Cardinality(NamedTuple):
    k: int


def build(instance: Instance) -> Constraint:
    k = int(instance.k or 0)
    return Constraint(data=Cardinality(k), violation=lambda chosen: max(0, k - int(chosen.sum())))


@implements(is_too_small, Cardinality)
def _is_too_small(problem: Cardinality, size: int) -> bool:
    return size < problem.k


@implements(violation_after, Cardinality)
def _violation_after(
    problem: Cardinality, bits: Bits, child: Offspring, before: float, limit: float
) -> float:
    return float(max(0, problem.k - child.size))

"""What the exact solver knows: the best solutions, their bounds, and the hull."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...instances import InputError, Instance
from ...instances.model.instance import Label
from .confidence import one_beta
from .solution import Solution

_ROUNDING = 4e-16


@dataclass(frozen=True, kw_only=True)
class Answer(Solution):
    """A solution, and a cost below which there is none. Where `proven`, that is its own.

    >>> from fractile.engine import solve
    >>> from fractile.instances import from_arrays
    >>> optimum = solve(from_arrays([10, 12], [25, 1], k=1, labels="ab"), alphas=0.9, hull=True)
    >>> answer = optimum.best(alpha=0.9)
    >>> answer.proven, answer.lower_bound == answer.cost
    (True, True)
    """

    lower_bound: float
    proven: bool


@dataclass(frozen=True, kw_only=True)
class Corner:
    """A corner of the hull: the best known solution for every K_α in `k_range`.

    >>> from fractile.engine import solve
    >>> from fractile.instances import from_arrays
    >>> optimum = solve(from_arrays([10, 12], [25, 1], k=1, labels="ab"), alphas=0.9, hull=True)
    >>> [(corner.labels, corner.k_range) for corner in optimum.hull]
    [(('a',), (0.0, 0.5)), (('b',), (0.5, inf))]
    """

    mean: float
    variance: float
    k_range: tuple[float, float] | None
    """None for a corner that is best for no α, as a flat one can be."""
    beta_range: tuple[float, float] | None
    """The same range as β, which falls as K_α rises."""
    _instance: Instance = field(repr=False, compare=False)
    _packed: bytes = field(repr=False)

    @property
    def elements(self) -> tuple[int, ...]:
        flags = np.unpackbits(np.frombuffer(self._packed, np.uint8))
        return tuple(np.flatnonzero(flags).tolist())

    @property
    def labels(self) -> tuple[Label, ...]:
        return self._instance.labels_of(self.elements)


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The result of `solve`.

    >>> from fractile.engine import solve
    >>> from fractile.instances import from_arrays
    >>> optimum = solve(from_arrays([10, 12], [25, 1], k=1, labels="ab"), alphas=0.9, hull=True)
    >>> optimum.proven, optimum.solutions[0].labels, len(optimum.hull)
    (True, ('b',), 2)
    """

    solutions: tuple[Answer, ...]
    """One for each β asked for."""
    hull: tuple[Corner, ...] = field(repr=False)
    """The hull of all solutions met, by rising mean."""
    hull_proven: bool
    """Whether that is the whole hull: exactly, or for a dominating set to HiGHS's precision."""
    seconds: float

    @property
    def proven(self) -> bool:
        return all(answer.proven for answer in self.solutions)

    def best(self, *, alpha: float | None = None, beta: float | None = None) -> Answer:
        """The answer for one of the confidence levels that were solved."""
        level = one_beta(alpha, beta)
        for answer in self.solutions:
            if answer.beta == level:
                return answer
        raise InputError(f"beta = {level:g} was not solved; pass it in betas or alphas")


def gap(cost: float, lower_bound: float) -> float:
    """By what share of the bound a cost lies above it."""
    if cost <= lower_bound * (1 + _ROUNDING):
        return 0.0
    return (cost - lower_bound) / lower_bound if lower_bound > 0 else math.inf

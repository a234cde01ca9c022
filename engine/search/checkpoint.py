"""A search at one evaluation: all that it takes to go on from there."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Members:
    """The population, one entry for each position. Sums are in integer units."""

    means: NDArray[np.int64]
    variances: NDArray[np.int64]
    violations: NDArray[np.float64]
    sizes: NDArray[np.int64]
    bits: NDArray[np.int64]

    def __post_init__(self) -> None:
        for array in vars(self).values():
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.means)

    def point(self, member: int) -> tuple[int, int]:
        return int(self.means[member]), int(self.variances[member])


@dataclass(frozen=True, eq=False, kw_only=True)
class Checkpoint:
    evaluations: int
    seconds: float
    peak: int
    members: Members
    births: NDArray[np.int64] | None = None
    """The evaluation that made each member, where that is known."""
    generators: NDArray[np.uint64]
    """Four words for each subrun."""
    memory: dict[str, NDArray[Any]]
    """What the algorithm and the mutation remember besides the population."""
    warnings: tuple[str, ...] = ()
    recorded: Mapping[str, float] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        arrays = [*vars(self.members).values(), self.generators, *self.memory.values()]
        return sum(array.nbytes for array in arrays)

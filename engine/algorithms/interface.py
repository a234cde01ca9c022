"""What the loop may ask of an algorithm, and the loop itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from ...instances import Instance
from ..core.arrays import Flags, unsigned
from ..core.compiler import Kernel, inlined
from ..core.mutation import Offspring
from ..core.state import State
from ..problems.interface import violation_after
from ..runs.settings import Settings
from ..weights import Weights


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """One run's algorithm, ready for kernels."""

    data: Any
    """A NamedTuple; its class chooses the implementation of `step`."""
    founders: int = 1
    """How many random solutions each lane starts with."""
    lane_per_beta: bool = False
    memory: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The arrays of `data` that carry over from one evaluation to the next."""
    rejection: str
    """The verdict on an offspring that is refused though no member beats it outright."""
    forget: Callable[[], None] = lambda: None
    """Clears what `data` has worked out from the population, when that is replaced."""
    working_solution: Callable[[], Flags] | None = None
    """The solution that a local search is changing."""


AlgorithmBuilder = Callable[[Instance, Weights, Settings], Algorithm]


def step(algorithm: Any, problem: Any, state: State) -> None:
    """One pass through the algorithm's repeat loop: one evaluation in each lane."""
    raise NotImplementedError


@inlined
def violation_of(problem: Any, state: State, child: Offspring, limit: float) -> float:
    """The offspring's violation, or any number above `limit` if that is where it lies."""
    population = state.population
    slot = unsigned(child.slot)
    return violation_after(
        problem, population.bits[slot], child, population.violations[slot], limit
    )


@Kernel
def advance(algorithm: Any, problem: Any, state: State, evaluations: int) -> None:
    """The one compiled loop. It ends early when a step asks it to halt."""
    done = 0
    while done < evaluations and not state.tally.halt:
        step(algorithm, problem, state)
        done += 1
    state.tally.evaluations += done

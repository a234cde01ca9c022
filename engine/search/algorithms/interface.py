"""What the loop may ask of an algorithm, and the loop itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from ....instances import Instance
from ...model.costs.model import CostModel
from ..compiler.intrinsics import reference_to
from ..compiler.kernels import Kernel, inlined, subroutine
from ..core.arrays import Flags, Floats, unsigned
from ..core.constraint import is_too_small, violation_under
from ..core.journal import LONGEST_TURN, is_full
from ..core.mutation import Offspring
from ..core.state import State


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What an algorithm is built from."""

    instance: Instance
    weights: CostModel
    k_alphas: Floats
    """K_α for each β of the run."""
    options: dict[str, Any]
    """The values of the options that the algorithm declares."""
    local_search: Callable[[Instance, CostModel], Any] | None
    """Builds the problem's local search, if it has one."""


@dataclass(frozen=True, kw_only=True)
class Stepper:
    """One run's algorithm, ready for kernels."""

    data: Any
    """A NamedTuple; its class chooses the implementation of `step`."""
    first_members: int = 1
    """How many random solutions each subrun starts with."""
    memory: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The arrays of `data` that carry over from one evaluation to the next."""
    forget: Callable[[], None] = lambda: None
    """Clears what `data` has worked out from the population, when that is replaced."""
    working_solution: Callable[[], Flags] | None = None
    """The solution that a local search is changing."""
    selects: bool = False
    """Whether `step` only mutates a uniformly drawn member of the subrun, and calls `select`."""


def step(algorithm: Any, problem: Any, state: State, subrun: int) -> None:
    """One pass through the algorithm's repeat loop: one evaluation."""
    raise NotImplementedError


def select(algorithm: Any, problem: Any, state: State, subrun: int, child: Offspring) -> None:
    """The half of `step` that follows the mutation: admit the offspring, or do nothing."""
    raise NotImplementedError


@inlined
def violation_of(problem: Any, state: State, child: Offspring, limit: float) -> float:
    """The offspring's violation, or any number above `limit` if that is where it lies."""
    bits = state.population.bits[unsigned(child.slot)]
    return violation_under(state.mutation, problem, bits, child, limit)


@inlined
def is_hopeless(problem: Any, child: Offspring) -> bool:
    """Whether a feasible parent beats the offspring outright. `&` and `|` spare branches."""
    too_small = is_too_small(problem, child.size) & (child.parent_violation <= 0)
    return child.only_costs_more | too_small


@subroutine
def repeat(algorithm: Any, problem: Any, state: State, subrun: int, evaluations: int) -> int:
    """The one compiled loop. It ends early when a step asks it to halt."""
    done, tally = 0, state.tally
    attempt = state.attempts[unsigned(subrun)]
    while True:
        attempt.evaluation += 1
        step(algorithm, problem, state, subrun)
        done += 1
        if done == evaluations or tally.halt:
            return done


@Kernel
def advance(algorithm: Any, problem: Any, state: State, evaluations: int) -> None:
    algorithm_at, problem_at = reference_to(algorithm), reference_to(problem)
    state_at, tally, subruns = reference_to(state), state.tally, len(state.generators)
    goal = tally.evaluations + evaluations
    while tally.evaluations < goal and not (tally.halt or is_full(state.journal)):
        # Subruns are independent and run one after another, unless all must stop together.
        turn = min(goal - tally.evaluations, 1 if subruns > 1 and tally.may_stop else LONGEST_TURN)
        for subrun in range(subruns):
            turn = repeat(algorithm_at, problem_at, state_at, subrun, turn)
        tally.evaluations += turn

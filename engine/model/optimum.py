"""What the exact solver knows: the best solutions, their bounds, and the hull."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...instances import InputError, Instance
from ...instances.model.instance import Label
from .confidence import one_beta
from .costs.sense import senses_of
from .numbers import alpha_of, finite
from .records import frame_of
from .solution import Solution

if TYPE_CHECKING:
    from pandas import DataFrame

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
    upper_bound: float = math.inf
    """The optimum lies between the two. One is `cost`: the upper for costs, the lower for gains."""
    proven: bool
    values: dict[str, float] = field(default_factory=dict, repr=False, hash=False)
    """A model's variables that are not 0/1, by name."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "other_values", self.values)

    @property
    def bound(self) -> float:
        """The bound that the solver proved: no solution is better."""
        return self.sense.best((self.lower_bound, self.upper_bound))

    def record(self) -> dict[str, Any]:
        values = {"values": self.values} if self.values else {}
        return super().record() | self.proof() | values

    def proof(self) -> dict[str, Any]:
        return {f"{self.sense.bound_side}_bound": finite(self.bound), "proven": self.proven}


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
        return self._instance.kind.solution_labels(self._instance, self.elements)

    def changes_from(self, other: "Corner") -> tuple[list[int], list[int]]:
        """The added and the dropped elements. It unpacks only the bytes that differ."""
        old = np.frombuffer(other._packed, np.uint8)  # noqa: SLF001 (of the same class)
        new = np.frombuffer(self._packed, np.uint8)
        places = np.flatnonzero(old != new)
        elements = (8 * places[:, None] + np.arange(8)).ravel()
        was, now = np.unpackbits(old[places]), np.unpackbits(new[places])
        return elements[now > was].tolist(), elements[now < was].tolist()


@dataclass(frozen=True, kw_only=True)
class Chance:
    """The choice that is most likely to stay within a budget, or for gains to reach it.

    >>> from fractile.engine import solve
    >>> from fractile.instances import from_arrays
    >>> chance = solve(from_arrays([10, 12], [25, 1], k=1, labels="ab"), budget=14).budget
    >>> chance.solution.labels, round(chance.alpha, 3), chance.proven
    (('b',), 0.977, True)
    """

    budget: float
    best_mean: float
    """The best mean that any choice has."""
    proven: bool
    solution: Solution | None = None
    """None if even the best mean misses the budget, so that no choice has a chance of 1/2."""
    values: dict[str, float] = field(default_factory=dict, repr=False, hash=False)

    @property
    def beta(self) -> float | None:
        return self.solution and self.solution.beta

    @property
    def alpha(self) -> float | None:
        return self.solution and alpha_of(self.solution.beta)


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
    """Whether that is the whole hull: exactly, or where HiGHS solves it, to its precision."""
    seconds: float
    obstacle: str = ""
    """Why something is unproven, if it is not for lack of time."""
    budget: Chance | None = None
    """The choice that is most likely to keep the budget, if one was given."""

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

    def to_frame(self, *, elements: bool = False) -> "DataFrame":
        """A pandas table with a row for each level, or with `elements` for each chosen element."""
        return frame_of(self.solutions, elements=elements)


def stated_optimum(instance: Instance) -> Optimum:
    """The best value of each objective, as given to `from_function`. No solution comes with it."""
    assert instance.function and instance.betas
    if not (front := instance.function.optimum):
        raise instance.error("its optimum is unknown; give it to from_function, as optimum=")
    answers = []
    for axis, (sense, beta) in enumerate(zip(senses_of(instance), instance.betas, strict=True)):
        best = sense.best(point[axis] for point in front)
        best = int(best) if best.is_integer() and abs(best) < 2**53 else best
        numbers: Any = dict.fromkeys(("cost", "lower_bound", "upper_bound"), best)
        numbers |= dict.fromkeys(("k_alpha", "mean", "variance"), 0.0)
        answers.append(Answer(beta=beta, elements=(), proven=True, _instance=instance, **numbers))
    return Optimum(solutions=tuple(answers), hull=(), hull_proven=False, seconds=0.0)


def front_held(question: Any, values: NDArray[np.float64]) -> int:
    """How many points of a `function`'s stated front are matched or beaten by these rows."""
    signs = [sense.sign for sense in senses_of(question)]
    front, values = np.array(question.function.optimum) * signs, values * signs
    front += _ROUNDING * np.abs(front)
    values = values[values[:, 0].argsort()]
    least = np.minimum.accumulate(np.append(np.inf, values[:, -1]))
    return int((least[values[:, 0].searchsorted(front[:, 0], "right")] <= front[:, -1]).sum())

"""What a user's algorithm is given: a task that evaluates solutions, and counts them."""

import math
import numbers
import reprlib
import sys
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...instances import Instance
from ..search.core.arrays import Flags, Integers, pack
from ..search.core.constraint import Constraint
from ..search.protocol import Birth
from ..search.settings import Settings
from .flipping import Flipper, Genome, Sums
from .member import Member, Units, are_set

MOST_REMEMBERED = 256
"""How many of the evaluations between two yields can be shown."""
MOST_RECORDED, LONGEST_NAME = 16, 40
SIGNATURE_FACTOR, SIGNATURE_MODULUS = 1_000_003, 2**61 - 1
_LOWEST_RATE = 1e-15
"""At this rate a second flip all but never happens, so lower ones make no difference."""
_FEW = 12

Window = tuple[float, float]
"""The least and the greatest violation from which an algorithm takes its parents."""


class Task:
    """The problem, as `search(task, rng)` sees it.

    Each `evaluate`, `flip` or `mutate` is one evaluation.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        constraint: Constraint,
        may_go_on: Callable[[int], int],
    ) -> None:
        """`may_go_on` gets the number of evaluations, and returns that at which to call it next."""
        self.units = Units(instance, settings.risk)
        self.instance, self.size, self.betas = instance, instance.size, settings.betas
        self.means: NDArray[Any] = self.units.cost_model.sense.signed(instance.means)
        self.variances = instance.variances
        self.rng = np.random.default_rng(settings.seed)
        self.flipper = Flipper(constraint, self.units.cost_model)
        self.evaluations = 0
        self.signature = 0
        """A digest of every solution so far, by which a replay is checked."""
        self.latest: deque[Member] = deque(maxlen=MOST_REMEMBERED)
        self.window: Window | None = None
        self.recorded: Mapping[str, float] = {}
        """The latest value of each name. A change makes a new mapping, since yields keep theirs."""
        self.has_read_budget = self.traces_ancestry = False
        self._budget = math.inf if settings.evaluations is None else settings.evaluations
        self._constraint, self._may_go_on, self._next_question = constraint, may_go_on, 0
        self._drawn, self._last_rate = np.empty(self.size, np.int64), [0.0, 0.0, 0.0]

    @property
    def budget(self) -> float:
        """How many evaluations the run may make; `inf` if only time limits it."""
        self.has_read_budget = True
        return self._budget

    def evaluate(self, chosen: ArrayLike) -> Member:
        """A member from a bool, or a 0 or a 1, for each element."""
        given = np.asarray(chosen)
        flags = given.astype(np.bool_) if given.dtype.kind in "biuf" else None
        if flags is None or given.shape != (self.size,) or (flags != given).any():
            raise ValueError(
                f"evaluate takes {self.size:,} bools, one for each element, not {given!r}"
            )
        member = self._counted(Member(self.units, *self.from_scratch(flags), None, None))
        if self.traces_ancestry:
            member.line = _birth_of(self.evaluations, member.sums, [], []), None
        return member

    def flip(self, member: Member, indices: ArrayLike) -> Member:
        """The member with these elements switched, each once. A mask of bools will do too."""
        self._check_parent("flip", member)
        return self._offspring(member, self._distinct(indices))

    def mutate(self, member: Member, rate: float | None = None) -> Member:
        """Standard bit mutation at this rate, or at 1/n, drawn again until a bit flips."""
        self._check_parent("mutate", member)
        rate = 1 / self.size if rate is None else float(rate)
        count = draw_flips(self.rng.random, rate, self._drawn, self._last_rate)
        return self._offspring(member, self._drawn[:count].copy())

    def show_window(self, least: float, most: float) -> None:
        """Have the dashboard mark this range of violations, from the next yield on."""
        self.window = float(least), float(most)

    def record(self, name: str, value: float) -> None:
        """Set a named value, from the next yield on. It is sampled with the run's trace."""
        if not (isinstance(name, str) and name in self.recorded):
            self._check_name(name)
        is_number = isinstance(value, float | numbers.Real | np.bool_)
        if not (is_number and abs(value) < math.inf and abs(int(value)) <= sys.float_info.max):
            shown = value.item() if isinstance(value, np.generic) else value
            raise (ValueError if is_number else TypeError)(
                f"record takes one finite number for {name!r}, not {reprlib.repr(shown)}; if there "
                "is none, leave the call out"
            )
        self.recorded = {**self.recorded, str(name): float(value)}

    def _check_name(self, name: Any) -> None:
        if not isinstance(name, str):
            usage = 'task.record("rate", 0.1)'
            raise TypeError(f"record takes a name first, as in {usage}, not {reprlib.repr(name)}")
        if not (0 < len(name) <= LONGEST_NAME and name.isprintable() and name == name.strip()):
            raise ValueError(
                f"a recorded name has 1 to {LONGEST_NAME} printable characters, and no space at "
                f"either end; {name[: LONGEST_NAME + 1]!r} needs another spelling"
            )
        if len(self.recorded) >= MOST_RECORDED:
            raise ValueError(
                f"a run records at most {MOST_RECORDED} names, and {name!r} is one more; record "
                "each quantity under one name"
            )

    def from_scratch(self, chosen: Flags) -> tuple[Sums, Genome]:
        """A solution's sums and genome. This counts no evaluation, and is not for algorithms."""
        costs, key = self.units.cost_model, int(np.bitwise_xor.reduce(self.flipper.keys[chosen]))
        violation = float(self._constraint.violation(chosen))
        genome = pack(chosen)
        if costs.loadings.size:
            genome = np.concatenate([genome, costs.exposures(chosen)])
        return (*costs.point(chosen), int(chosen.sum()), key, violation), genome

    def _check_parent(self, method: str, member: Any) -> None:
        if type(member) is not Member or not member.is_in(self.units):
            raise TypeError(f"{method} takes a member that this task has made, not {member!r}")

    def _offspring(self, parent: Member, flips: Integers) -> Member:
        genome, sums = parent.genome, parent.sums
        if len(flips):
            sums = self.flipper.sums_after(genome, flips, sums)
            self._constraint.check()
        child = self._counted(Member(self.units, sums, genome, flips, parent.sums[3]))
        if self.traces_ancestry:
            had = are_set(genome, flips) == 1
            added, removed = sorted(flips[~had].tolist()), sorted(flips[had].tolist())
            child.line = _birth_of(self.evaluations, sums, added, removed), parent.line
        return child

    def _distinct(self, indices: Any) -> Integers:
        given = np.asarray(list(indices) if isinstance(indices, set | frozenset) else indices)
        if given.dtype.kind == "b" and given.shape == (self.size,):
            return np.flatnonzero(given)
        if given.dtype.kind not in "iu" and given.size:
            raise TypeError(f"flip takes the indices of elements, not {indices!r}")
        elements = sorted(set(given.ravel().tolist()))
        if elements and not (elements[0] >= 0 and elements[-1] < self.size):
            raise IndexError(f"the elements are 0 to {self.size - 1}, and flip got {indices!r}")
        return np.array(elements, np.int64)

    def _counted(self, member: Member) -> Member:
        if self.evaluations >= self._next_question:
            self._next_question = self._may_go_on(self.evaluations)
        self.evaluations += 1
        self.signature = (self.signature * SIGNATURE_FACTOR + member.sums[3]) % SIGNATURE_MODULUS
        self.latest.append(member)
        return member


def _birth_of(evaluation: int, sums: Sums, added: list[int], removed: list[int]) -> Birth:
    return Birth(evaluation, tuple(added), tuple(removed), sums[0], sums[1], sums[4])


def draw_flips(uniform: Callable[[], float], rate: float, flips: Integers, last: Any) -> int:
    """Choose each of `len(flips)` elements with this probability, and again until one is chosen.

    It writes them to the front of `flips`, and returns how many they are. `last` has room for
    three floats, in which it keeps what it has worked out for the latest rate. `task.mutate` runs
    this same function in Python and in compiled algorithms.
    """
    size, count = len(flips), 0
    if not 0 < rate <= 1:
        raise ValueError("a rate of mutation is a probability above 0, such as 2 / task.size")
    if rate * size > _FEW or rate > 0.5:
        # The gaps between flips are geometric.
        scale = 1 / math.log1p(-rate) if rate < 1 else 0.0
        # Each whole string that the first gap spans is an attempt in which no bit flipped.
        element = int(math.log(1 - uniform()) * scale) % size
        while element < size:
            flips[count] = element
            count += 1
            element += 1 + int(math.log(1 - uniform()) * scale)
        return count
    if rate != last[0]:
        chance = max(rate, _LOWEST_RATE)
        odds = chance / (1 - chance)
        last[0], last[1] = rate, odds
        last[2] = size * odds / math.expm1(-size * math.log1p(-chance))
    # The number of flips is binomial, given that it is not 0. `chance` is that of `wanted` flips.
    odds, chance, wanted, left = last[1], last[2], 1, uniform()
    while left >= chance and chance > 0 and wanted < size:
        left -= chance
        chance *= odds * (size - wanted) / (wanted + 1)
        wanted += 1
    while count < wanted:
        element, place = int(uniform() * size), 0
        while place < count and flips[place] != element:
            place += 1
        flips[place] = element
        count += place == count
    return count

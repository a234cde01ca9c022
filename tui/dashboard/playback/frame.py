"""All that the screen shows of its runs at one moment, frozen."""

import enum
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ....engine import Snapshot
from ....engine.answers import Findings
from ....engine.model import cost_model_of, main_rule, rule_loads
from ....engine.runs import Step
from ....engine.search import algorithm_text
from .why import Why

SHOWN_LAYERS = 3


class Status(enum.Enum):
    COMPILING = enum.auto()
    RUNNING = enum.auto()
    PAUSED = enum.auto()
    SEEKING = enum.auto()
    FINISHED = enum.auto()
    FAILED = enum.auto()

    @property
    def is_at_rest(self) -> bool:
        return self not in (Status.RUNNING, Status.SEEKING)


@dataclass(frozen=True, eq=False, kw_only=True)
class Contender:
    """One run on screen. Derived values are computed on first use, so the search need not wait."""

    title: str
    snapshot: Snapshot
    step: Step | None
    """The latest evaluation that was explained. At speed, it is renewed twice a second."""
    depth: int
    """How many hull layers are told apart."""
    window: tuple[float, float] | None = None
    """The violations from which the algorithm says that it draws its parents."""
    has_exact_costs: bool = False
    """Whether `costs` come from the user's own numbers, and not from the engine's rounded ones."""
    lacks_code: bool = False
    """Whether it is a stored run of a user's algorithm whose file was not given."""

    @cached_property
    def layers(self) -> NDArray[np.int64]:
        """0 for a member that is deeper than `depth`."""
        size = self.snapshot.population_size
        return self.snapshot.layers(self.depth) if self.depth else np.zeros(size, np.int64)

    @cached_property
    def points(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The members' means and variances."""
        return self.snapshot.means, self.snapshot.variances

    @cached_property
    def costs(self) -> tuple[float, ...]:
        """For each β, with the user's sign; infinite while nothing is feasible."""
        snapshot, model = self.snapshot, cost_model_of(self.snapshot.instance)
        if model.is_exact or not self.has_exact_costs:
            return snapshot.costs
        exact = {solution.beta: solution.cost for solution in snapshot.solutions}
        return tuple(exact.get(beta, model.sense.worst) for beta in snapshot.settings.betas)

    @cached_property
    def loads(self) -> NDArray[np.float64]:
        """Each member's load on the instance's main rule, which must have one."""
        snapshot, rule = self.snapshot, main_rule(self.snapshot.instance)
        assert rule is not None
        chosen = np.array([snapshot.chosen(member) for member in range(snapshot.population_size)])
        return rule_loads(snapshot.instance, chosen, rule, snapshot.settings.risk)

    def sums(self, member: int) -> tuple[float, float]:
        """A member's mean and variance, from the user's own numbers."""
        model = cost_model_of(self.snapshot.instance)
        if model.is_exact:
            return model.sums(self.snapshot.point(member))
        return model.totals(np.flatnonzero(self.snapshot.chosen(member)))

    def in_detail(self, *, all_layers: bool) -> "Contender":
        """A copy with exact costs and, if asked, every layer. Both are too slow for each frame."""
        depth = self.snapshot.population_size if all_layers else self.depth
        detailed = replace(self, depth=depth, has_exact_costs=True)
        _ = detailed.layers, detailed.costs
        return detailed

    @property
    def current_step(self) -> Step | None:
        is_current = self.step and self.step.before.evaluations + 1 == self.snapshot.evaluations
        return self.step if is_current else None

    @cached_property
    def history(self) -> NDArray[np.float64]:
        """A row for each sample: evaluations, population size, violation, and the costs."""
        return np.array([(*sample[:3], *sample.costs) for sample in self.snapshot.trace])


@dataclass(frozen=True, eq=False, kw_only=True)
class Frame:
    contenders: tuple[Contender, ...]
    findings: Findings
    """The selected contender's best solutions, with what was read and the caveats."""
    status: Status
    position: int
    furthest: int
    end: int | None
    jumps: int
    """How many seeks have ended. After each, the plots choose their limits afresh."""
    pace: str
    rate: float
    """Evaluations a second, as measured."""
    counts_skipped: bool
    """Whether the rate counts skipped offspring, which are evaluations that are never made."""
    is_readable: bool
    """Whether it goes slowly enough for every evaluation to be seen."""
    improvements: NDArray[np.int64]
    """The evaluations that improved the selected contender at the selected α, so far as known."""
    last_improvement: tuple[int, bool] | None
    """The latest up to now, and whether that is exact; if not, it came no later than that."""
    progress: tuple[str, float | None] | None
    """What a seek or a lookup is doing, and its share if that is known."""
    outcome: str
    """What the last lookup found. It stands until the run is moved."""
    why: Why | None
    error: str = ""
    """Why a Python algorithm stopped, such as its traceback. The past can still be visited."""

    @property
    def has_members(self) -> bool:
        """A Python algorithm has none before its first yield."""
        return all(each.snapshot.population_size for each in self.contenders)

    @property
    def is_race(self) -> bool:
        return len(self.contenders) > 1


def child_of(step: Step, parent: int) -> NDArray[np.bool_]:
    """The offspring's elements."""
    child = step.before.chosen(parent).copy()
    child[[*step.added, *step.removed]] ^= True
    return child


def titles_of(snapshots: list[Snapshot]) -> list[str]:
    """The algorithms' names. Runs of one algorithm differ by their options, or else by a number."""
    titles = []
    for settings in (snapshot.settings for snapshot in snapshots):
        twins = [
            each.settings for each in snapshots if each.settings.algorithm == settings.algorithm
        ]
        differing = {
            name: value
            for name, value in settings.options.items()
            if any(twin.options.get(name, ...) != value for twin in twins)
        }
        titles.append(settings.declared.title + algorithm_text(" ", differing).rstrip())
    return [
        f"{title} #{titles[:index].count(title) + 1}" if titles.count(title) > 1 else title
        for index, title in enumerate(titles)
    ]

"""All that the screen shows of its runs at one moment, frozen, and how it is taken from them."""

import enum
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....engine import Snapshot
from ....engine.answers import Findings
from ....engine.model import main_rule, rule_loads
from ....engine.runs import BaseRun, Step, YieldStep, improvements
from ....engine.search import algorithm_text
from .lockstep import Lockstep
from .pace import FULL_SPEED
from .why import Why

SHOWN_LAYERS = 6
"""So many hull layers have an ink of their own."""
_LEAST_PEELED = 2
# Peeling costs members × layers. This much of it takes about 0.2 ms, and 8 ms.
_PEELING_IN_MOTION, _PEELING_AT_REST = 66_000, 4_000_000
# At speed, how often the rate is measured and one evaluation is explained.
_SAMPLE_SECONDS = 0.5
# Findings are slow to work out, so a moving run renews them rarely.
_LEAST_REVIEW_SECONDS, _REVIEW_SHARE_OF_TIME = 0.5, 0.01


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


class Census(NamedTuple):
    evaluations: int
    sizes: NDArray[np.intp]
    """How many members each of the shown layers has, and last how many lie deeper."""

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Census":
        sizes = np.bincount(snapshot.layers(SHOWN_LAYERS), minlength=SHOWN_LAYERS + 1)
        return cls(snapshot.evaluations, np.roll(sizes, -1))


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
    censuses: tuple[Census, ...] = ()
    """The layers' sizes at earlier evaluations, if the population's size is fixed."""

    @cached_property
    def layers(self) -> NDArray[np.int64]:
        """Each member's hull layer, or 0 if it is deeper than `depth`."""
        size = self.snapshot.population_size
        return self.snapshot.layers(self.depth) if self.depth else np.zeros(size, np.int64)

    @cached_property
    def deepest(self) -> int | None:
        """The number of layers; None if there are more than `depth`."""
        return int(self.layers.max()) if len(self.layers) and self.layers.all() else None

    @cached_property
    def ranks(self) -> NDArray[np.int64] | None:
        """The layers that the step's selection saw: the child's, and then the old members'.

        None if there is not one child, or if a moving population is too large to rank twice.
        """
        is_slow = not self.has_exact_costs and self.deepest is None
        is_brood = isinstance(self.step, YieldStep) and self.step.evaluations > 1
        if self.step is None or self.step.offspring is None or is_slow or is_brood:
            return None
        ranked = self.step.with_offspring()
        return ranked.layers(None if self.deepest else self.depth)

    @cached_property
    def points(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The members' means and variances."""
        return self.snapshot.means, self.snapshot.variances

    @cached_property
    def costs(self) -> tuple[float, ...]:
        """Each score's best value, with the user's sign; infinite while nothing is feasible."""
        snapshot, objective = self.snapshot, self.snapshot.objective
        if objective.costs.is_exact or not self.has_exact_costs:
            return snapshot.costs
        best = zip(snapshot.best_solutions, objective.scores, strict=True)
        return tuple(solution.cost if solution else score.sense.worst for solution, score in best)

    @cached_property
    def loads(self) -> NDArray[np.float64]:
        """Each member's load on the instance's main rule, which must have one."""
        snapshot, rule = self.snapshot, main_rule(self.snapshot.instance)
        assert rule is not None
        chosen = np.array([snapshot.chosen(member) for member in range(snapshot.population_size)])
        return rule_loads(snapshot.instance, chosen, rule, snapshot.settings.risk)

    def sums(self, member: int) -> tuple[float, float]:
        """A member's mean and variance, from the user's own numbers."""
        snapshot, objective = self.snapshot, self.snapshot.objective
        if objective.costs.is_exact:
            return objective.costs.sums(snapshot.point(member))
        return objective.coordinates_of(snapshot.chosen(member))

    def in_detail(self, *, all_layers: bool) -> "Contender":
        """A copy with exact costs and, if asked, every layer. Both are too slow for each frame."""
        snapshot = self.snapshot
        depth = snapshot.population_size if all_layers else _depth(snapshot, _PEELING_AT_REST)
        detailed = replace(self, depth=depth, has_exact_costs=True)
        _ = detailed.layers, detailed.costs
        return detailed

    @property
    def current_step(self) -> Step | None:
        is_current = self.step and self.step.before.evaluations + 1 == self.snapshot.evaluations
        return self.step if is_current else None

    @cached_property
    def recorded(self) -> Mapping[str, float]:
        """The present value of each name of `task.record`."""
        # Only generators record, and the trace of a large population is slow to work out.
        trace = () if self.snapshot.settings.declared.has_checkpoints else self.snapshot.trace
        return trace[-1].recorded if trace else {}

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
    """The evaluation of the latest improvement, and whether it is exact or an upper bound."""
    progress: tuple[str, float | None] | None
    """What a seek or a lookup is doing, and its share if that is known."""
    outcome: str
    """What the last lookup found. It stands until the run is moved."""
    why: Why | None
    error: str = ""
    """Why a user's code failed, such as its traceback. The past can still be visited."""

    @property
    def has_members(self) -> bool:
        """A Python algorithm has no members before its first yield."""
        return all(each.snapshot.population_size for each in self.contenders)

    @cached_property
    def recorded_names(self) -> list[str]:
        """The names that any contender has recorded by now."""
        return list(dict.fromkeys(name for each in self.contenders for name in each.recorded))

    @property
    def needs_processor(self) -> bool:
        """Whether the viewer waits for the compiler, or has asked for all the speed there is."""
        is_flat_out = self.status is Status.RUNNING and self.pace == FULL_SPEED
        return is_flat_out or self.status is Status.COMPILING

    @property
    def is_race(self) -> bool:
        return len(self.contenders) > 1


class Selection(NamedTuple):
    """What the viewer has selected, so far as it changes what a frame must contain."""

    contender: int = 0
    level: int = 0
    """An index into the objective's scores."""
    all_layers: bool = False


class Framing:
    """Makes the parts of frames from moving runs. The slow parts are renewed less often."""

    def __init__(self, lockstep: Lockstep) -> None:
        self._lockstep = lockstep
        self._steps: list[Step | None] = [None] * len(lockstep.timelines)
        self._explained_at = -math.inf
        self.improvements = np.zeros(0, np.int64)
        self._findings = Findings(lockstep.timelines[0].run.instance, ())
        self._reviewed: object = None
        self._next_review = 0.0
        self._censuses = [Censuses(timeline.run) for timeline in lockstep.timelines]
        self.restart_rate()

    @property
    def wants_sample(self) -> bool:
        return time.monotonic() - self._explained_at >= _SAMPLE_SECONDS

    def explain(self, selection: Selection) -> None:
        """Take the latest evaluations as the steps to show, and renew the timeline's marks."""
        timelines = self._lockstep.timelines
        self.improvements = improvements(timelines[selection.contender].run, selection.level)
        self._steps = [timeline.moment.step(selection.level) for timeline in timelines]
        self._explained_at = time.monotonic()

    def restart_rate(self) -> None:
        self._rate, self._measured = 0.0, (time.monotonic(), self._lockstep.position)

    def rate(self) -> float:
        """Evaluations a second."""
        (then, earlier), now, position = self._measured, time.monotonic(), self._lockstep.position
        if now - then >= _SAMPLE_SECONDS:
            self._rate, self._measured = (position - earlier) / (now - then), (now, position)
        return self._rate

    def findings(self, snapshot: Snapshot, status: Status) -> Findings:
        """The findings of this snapshot if the run is at rest, or else those of a recent one."""
        started = time.monotonic()
        is_due = status.is_at_rest or started >= self._next_review
        # In a race, the warnings about each algorithm show, whichever is selected.
        warnings = [text for each in self._lockstep.timelines for text in each.run.warnings]
        if warnings != list(self._findings.warnings):
            self._findings = replace(self._findings, warnings=warnings)
        if is_due and snapshot.population_size and snapshot.costs != self._reviewed:
            self._findings = Findings(snapshot.instance, snapshot.solutions, warnings=warnings)
            self._reviewed = snapshot.costs
            # Caveats are worked out on first use, which must not be while drawing.
            _ = self._findings.caveats
        if is_due and snapshot.population_size:
            # Even to see that nothing has changed takes a pass over the population.
            pause = (time.monotonic() - started) / _REVIEW_SHARE_OF_TIME
            self._next_review = started + max(pause, _LEAST_REVIEW_SECONDS)
        return self._findings

    def contenders(self, *, has_layers: bool) -> tuple[Contender, ...]:
        timelines = self._lockstep.timelines
        snapshots = [timeline.moment.snapshot for timeline in timelines]
        return tuple(
            Contender(
                title=title,
                snapshot=snapshot,
                step=step,
                depth=_depth(snapshot, _PEELING_IN_MOTION) if has_layers else 0,
                censuses=censuses.until(snapshot) if has_layers else (),
                window=timeline.window,
                lacks_code=not timeline.run.has_code,
            )
            for timeline, title, snapshot, step, censuses in zip(
                timelines, titles_of(snapshots), snapshots, self._steps, self._censuses, strict=True
            )
        )


class Censuses:
    """Counts the layers at each sample of a run's trace, while its population keeps one size."""

    def __init__(self, run: BaseRun) -> None:
        self._by_sample: dict[int, Census] = {}
        self._unseen_until = run.furthest
        self._is_fixed = not run.settings.declared.search_per_beta
        run.on_sample = self._take

    def until(self, snapshot: Snapshot) -> tuple[Census, ...]:
        """The censuses up to this snapshot. A past that was not watched is counted on a visit."""
        if snapshot.evaluations <= self._unseen_until or not self._by_sample:
            self._take(snapshot)
        taken = self._by_sample.values() if self._is_fixed else ()
        past = (each for each in taken if each.evaluations <= snapshot.evaluations)
        return tuple(sorted(past, key=lambda each: each.evaluations))

    def _take(self, snapshot: Snapshot) -> None:
        if self._is_fixed and (trace := snapshot.trace):
            self._is_fixed = all(
                each.population_size == snapshot.max_population > 1 for each in trace
            )
            if self._is_fixed:
                self._by_sample[len(trace)] = Census.of(snapshot)


def _depth(snapshot: Snapshot, effort: int) -> int:
    """How many layers to peel. An algorithm that selects by them has paid for all already."""
    size = max(snapshot.population_size, 1)
    return size if snapshot.settings.declared.drops_deepest else max(effort // size, _LEAST_PEELED)


def child_of(step: Step, parent: int) -> NDArray[np.bool_]:
    """The offspring's elements."""
    child = step.before.chosen(parent).copy()
    child[[*step.added, *step.removed]] ^= True
    return child


def titles_of(snapshots: list[Snapshot]) -> list[str]:
    """The algorithms' names. Runs of one algorithm differ by their options, or else by a number."""
    titles, every = [], [snapshot.settings for snapshot in snapshots]
    for settings in every:
        twins = [each for each in every if each.algorithm == settings.algorithm]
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

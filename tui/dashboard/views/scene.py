"""A frame as the viewer has chosen to look at it. Every panel is drawn from one of these."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....engine import Snapshot
from ....engine.model import CostModel, RuleTotal, Sense, rule_totals
from ....engine.search import Objective, Score, pack
from ....instances import Instance
from ...output.numbers import amount_text
from ..playback.frame import Contender, Frame, Selection, Status
from ..playback.session import Positions, Session
from ..playback.solver import Proof
from ..playback.why import Subject, Why


class Pinned(NamedTuple):
    """A member that others are compared with, though it may have left the population."""

    evaluation: int
    bits: bytes


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    frame: Frame
    proof: Proof
    positions: Positions
    has_solver: bool
    focus: int = 0
    """The contender whose steps and members are shown."""
    level: int = 0
    """The selected score, as an index."""
    picked: tuple[int, bytes] | None = None
    """The selected member's position and solution; it is followed as the population shifts."""
    element: int | None = None
    """The selected element, in the picture of the solution."""
    pinned: Pinned | None = None
    ancestor: int = 0
    """The selected row of the ancestry."""
    printed: tuple[str, ...] = ()
    """The latest lines that a user's algorithm has printed."""
    shows_deviation: bool = False
    shows_hull: bool = True
    has_ramp: bool = True
    """Whether the terminal has the colours to tell layers apart. If not, digits do."""
    sorting: int = 2
    """The order of the table of members: twice the column's index, and 1 more for descending."""

    @property
    def contender(self) -> Contender:
        return self.frame.contenders[self.focus]

    @property
    def snapshot(self) -> Snapshot:
        return self.contender.snapshot

    @property
    def instance(self) -> Instance:
        return self.snapshot.instance

    @property
    def objective(self) -> Objective:
        return self.snapshot.objective

    @property
    def score(self) -> Score:
        """The selected score, such as g at one α."""
        return self.objective.scores[self.level]

    @property
    def sense(self) -> Sense:
        return self.score.sense

    @property
    def cost_model(self) -> CostModel:
        return self.objective.costs

    @property
    def has_sums(self) -> bool:
        return self.objective.has_sums

    @property
    def has_one_axis(self) -> bool:
        """Whether the objective is a function with one value, which leaves no plane to draw."""
        return len(self.objective.axes) == 1

    @property
    def is_certain(self) -> bool:
        """Whether the objective is a sum of costs without variance."""
        return self.has_sums and self.frame.findings.is_certain

    @property
    def axis_names(self) -> tuple[str, ...]:
        names = tuple(axis.name for axis in self.objective.axes)
        return (names[0], "std dev σ") if self.shows_deviation else names

    @property
    def at_score(self) -> str:
        """The selected score within a sentence: `at α 0.99`, or `in ones`."""
        return f"{'at' if self.has_sums else 'in'} {self.score.name}"

    def worded(self, text: str) -> str:
        """A fixed text that speaks of sums, in the words of this run's objective."""
        return self.objective.worded(text, self.score)

    def point_text(self, coordinates: tuple[float, float]) -> str:
        """A point in the quantities of the axes, such as `mean 2,370  variance 138,016`."""
        across, up = coordinates
        if self.is_certain:
            return f"{self.sense.noun} {amount_text(across)}"
        values = across, up**0.5 if self.shows_deviation else up
        named = zip(self.axis_names, map(amount_text, values), strict=False)
        return "  ".join(f"{name} {value}" for name, value in named)

    @property
    def has_layers(self) -> bool:
        """Whether layers or fronts mean anything: the members are one population, in a plane."""
        return not (self.snapshot.search_per_beta or self.is_certain or self.has_one_axis)

    @property
    def beta(self) -> float:
        return self.score.level.beta

    @property
    def k_alpha(self) -> float:
        return self.score.level.k

    @property
    def whose(self) -> str:
        """The end of a panel's title, which in a race names the contender."""
        return f" · {self.contender.title}" * self.frame.is_race

    @property
    def selection(self) -> Selection:
        return Selection(self.focus, self.level, all_layers=self.picked is not None)

    @property
    def shows_step(self) -> bool:
        """Whether the last step is marked on the plot, where at speed it would only flicker."""
        return self.frame.is_readable and self.frame.status is not Status.FINISHED

    @property
    def best_member(self) -> int | None:
        return self.snapshot.best_members[self.level]

    @cached_property
    def picked_member(self) -> int | None:
        """The selected member's index; None if there is none, or it is not in the population."""
        if self.picked is None:
            return None
        position, solution = self.picked
        if self.snapshot.search_per_beta:
            return position
        rows = self.snapshot.members.bits
        copies = np.flatnonzero((rows == np.frombuffer(solution, rows.dtype)).all(axis=1))
        return int(copies[np.abs(copies - position).argmin()]) if len(copies) else None

    @property
    def member(self) -> int:
        """The member on show: the selected one, else the best, else the nearest to feasible."""
        for member in (self.picked_member, self.best_member):
            if member is not None:
                return member
        snapshot = self.snapshot
        return self.level if snapshot.search_per_beta else int(snapshot.violations.argmin())

    @cached_property
    def chosen(self) -> NDArray[np.bool_]:
        """The elements of the member on show."""
        return self.snapshot.chosen(self.member)

    @cached_property
    def rules(self) -> tuple[RuleTotal, ...]:
        """The totals of the member on show, one for each rule."""
        return rule_totals(self.instance, np.flatnonzero(self.chosen), self.snapshot.settings.risk)

    @property
    def subject(self) -> Subject | None:
        """What the panels behind `w` explain; None unless the run stands still."""
        if self.frame.status not in (Status.PAUSED, Status.FINISHED) or self.contender.lacks_code:
            return None
        known = self.pinned or (self.proof.answers[self.level] if self.proof.answers else None)
        goal = (known and known.bits) or None
        return Subject(self.frame.position, self.focus, self.level, self.member, goal)

    @property
    def why(self) -> Why | None:
        """The answer about the present subject; None until the player has begun on it."""
        why = self.frame.why
        return why if why and why.subject == self.subject else None

    def picking(self, focus: int, member: int) -> "Scene":
        contender = self.frame.contenders[focus]
        solution = contender.snapshot.members.bits[member].tobytes()
        level = member if contender.snapshot.search_per_beta else self.level
        return replace(self, focus=focus, level=level, picked=(member, solution))

    def picking_next(self, offset: int) -> "Scene":
        """The first press selects the member on show; later ones move along."""
        member = self.member + (offset if self.picked_member is not None else 0)
        return self.picking(self.focus, member % self.snapshot.population_size)

    def with_next_element(self, offset: int) -> "Scene":
        """The scene with another element selected. Those of the member on show come first."""
        order = np.argsort(~self.chosen, kind="stable")
        place = min(offset, 0)
        if self.element is not None:
            place = (order == self.element).argmax() + offset
        return replace(self, element=int(order[place % len(order)]))

    def with_pin_toggled(self) -> "Scene":
        bits = np.packbits(self.chosen).tobytes()
        is_pinned = self.pinned is not None and self.pinned.bits == bits
        return replace(self, pinned=None if is_pinned else Pinned(self.frame.position, bits))

    def picking_ancestor(self, why: Why) -> "Scene":
        """The scene with the selected ancestor as its member, for when the run has gone there."""
        chosen = self.chosen.copy()
        for descendant in why.ancestors[: self.ancestor]:
            chosen[[*descendant.added, *descendant.removed]] ^= True
        return replace(self, picked=(self.member, pack(chosen).tobytes()), ancestor=0)

    def at_level(self, level: int) -> "Scene":
        return replace(self, level=level % len(self.objective.scores), picked=None)

    def focused_on(self, focus: int) -> "Scene":
        return replace(self, focus=focus % len(self.frame.contenders), picked=None)


def first_scene(session: Session) -> Scene:
    frame, proof = session.news()
    betas = frame.contenders[0].snapshot.settings.betas
    return Scene(
        frame=frame,
        proof=proof,
        positions=session.positions,
        has_solver=session.solver.is_wanted,
        level=betas.index(session.recipe.beta) if session.recipe.beta in betas else 0,
    )

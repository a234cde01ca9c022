"""What a run asks of a search, be it a compiled loop or a user's generator."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from .checkpoint import Checkpoint, Members
from .core.constraint import Constraint
from .journal import Journal


class Birth(NamedTuple):
    """How a solution arose from its parent. The sums are in integer units."""

    evaluation: int
    added: tuple[int, ...]
    removed: tuple[int, ...]
    mean: int
    variance: int
    violation: float


class Search(Protocol):
    problem: Constraint
    origin: Checkpoint
    """The search at evaluation 0."""
    seconds: float
    """Time spent searching."""
    skips: bool
    """Whether the evaluations may include offspring that were counted but never made."""
    has_code: bool
    """False for a stored run of a user's algorithm whose file was not given."""
    end: int | None
    """Where the algorithm ended by itself, once the search has got there."""
    is_compiling: bool
    window: Any
    """What the algorithm last gave to `task.show_window`, if anything."""
    recorded: Mapping[str, float]
    """What the algorithm last gave to `task.record`, by name."""
    warnings: tuple[str, ...]
    """Reasons to doubt the run. Each has a headline, a colon and the details."""
    was_abandoned: bool
    """Whether `abandon` ended the latest call of `advance`."""

    @property
    def evaluations(self) -> int: ...

    @property
    def peak(self) -> int:
        """The largest size that the population has had."""
        ...

    @property
    def has_stopped(self) -> bool:
        """Whether the stop condition ended the latest call of `advance`."""
        ...

    def compile(self) -> object:
        """Do now what the first `advance` would otherwise wait for."""

    def note_in(self, journal: Journal | None) -> None:
        """From now on, note the improvements in this journal, or in none."""

    def advance(self, evaluations: int, seconds: float = ...) -> None:
        """Go on for so many evaluations, or until the stop condition holds or the time is used."""

    def stop_at(self, corners: Sequence[tuple[int, int]] | None, *, at_ties: bool = False) -> None:
        """Stop at each new feasible point that is not inside the hull of these corners.

        With no corners, stop at each change of the population's points; with None, never.
        `at_ties` also stops where a member gives way to another with the same point. A search
        may stop more often than it is asked to.
        """

    def abandon(self) -> None:
        """End the present call soon, even in a user's code. Any thread or signal may ask."""

    def members(self) -> Members:
        """A frozen copy of the population."""
        ...

    def checkpoint(self) -> Checkpoint: ...

    def restore(self, checkpoint: Checkpoint) -> None: ...

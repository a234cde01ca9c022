"""A search with its budget, its trace and its journals, as a generator of snapshots."""

import bisect
import functools
import math
import secrets
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, NamedTuple

from ...instances import InputError, Instance
from ...instances.base.options import checked_whole, parse_count
from ...instances.base.spelling import setting
from ...instances.model.function import FunctionError, absent
from ..model.confidence import Levels, chosen_betas
from ..model.geometry import Point, add_corner
from ..model.rules.uncertain import under_risk
from ..problems import PROBLEMS
from ..problems.forced import constraint_of
from ..search.algorithms import is_own, parse_algorithm
from ..search.checkpoint import Checkpoint
from ..search.core.constraint import Constraint
from ..search.driver import CompiledSearch
from ..search.journal import Journal
from ..search.objective import Objective, SumObjective
from ..search.protocol import Search
from ..search.settings import DEFAULT_EVALUATIONS, MOST_EVALUATIONS, Settings, default_algorithm
from ..user_code.code import Code, SearchFunction, code_of, read_code, stored_code
from ..user_code.driver import PythonSearch
from ..user_code.function import guarded
from ..user_code.objective import FunctionObjective
from .snapshot import Snapshot
from .trace import Sample, next_mark

_DEFAULT_STRIDE_SECONDS = 0.05


class Stop(NamedTuple):
    """Where a search stops before its stride is done. See `Search.stop_at`."""

    corners: Sequence[Point] = ()
    """With no corners, the search stops at each change of the population's points."""
    at_ties: bool = False

    @classmethod
    def outside(cls, points: Iterable[Point]) -> "Stop":
        """A stop at each new feasible point that is not inside the hull of these points."""
        corners: list[Point] = []
        for point in points:
            add_corner(corners, point)
        return cls(corners)


class BaseRun(Generator[Snapshot, int | None, None]):
    """A run that only goes forward. `Run` adds `until`, which needs a timeline of it."""

    def __init__(
        self,
        instance: Instance,
        *,
        algorithm: "str | SearchFunction | Code | None" = None,
        seed: int | None = None,
        evaluations: float | str | None = None,
        seconds: float | None = None,
        betas: Levels = None,
        alphas: Levels = None,
        mutation: str = "standard",
        stride: int | None = None,
        **options: Any,
    ) -> None:
        if evaluations is None and seconds is None:
            evaluations = DEFAULT_EVALUATIONS
        self._instance = instance
        betas = chosen_betas(instance, betas, alphas)
        algorithm = default_algorithm(instance) if algorithm is None else algorithm
        code, options = _resolved(algorithm, options)
        self.code = code
        """The algorithm, if it is the user's own."""
        self._settings = Settings(
            seed=secrets.randbelow(10**9) if seed is None else seed,
            betas=betas,
            evaluations=None if evaluations is None else parse_count(evaluations),
            seconds=seconds,
            mutation=mutation,
            **options,
        )
        self._stride = stride if stride is None else _checked_stride(stride, 1)
        kind = FunctionObjective if instance.function else SumObjective
        self.objective: Objective = kind(instance, self._settings)
        try:
            self.search = _new_search(self.objective, self._settings, code)
        except FunctionError as error:
            raise error.at(0) from error.__cause__
        self.end = self._settings.evaluations
        """The last evaluation. A limit in seconds becomes one of these when it is reached."""
        self.furthest = 0
        self.on_sample: Callable[[Snapshot], object] | None = None
        """A callback that gets the snapshot of each new sample of the trace."""
        self._closed, self._stored_warnings = False, ()
        self._journals: list[Journal] = []
        self._samples: list[Sample] = []
        self._samples += self.snapshot.trace[-1:]
        self._next_mark = next_mark(0)

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def settings(self) -> Settings:
        """The checked options, the drawn seed among them."""
        return self._settings

    @property
    def evaluations(self) -> int:
        """Where the run stands. Unlike `snapshot`, this copies nothing."""
        return self.search.evaluations

    @property
    def seconds(self) -> float:
        """The time spent searching up to there."""
        return self.search.seconds

    @property
    def has_code(self) -> bool:
        """False for a stored run that was opened without the user's code that it needs to move."""
        return self.search.has_code

    def require_code(self) -> None:
        """Refuse a stored run that cannot move, and say what to name."""
        if self._instance.lacks_code and (origin := self._instance.code):
            flag = setting("instance", origin.name)
            raise InputError(f"a stored run holds no code; name its instance with {flag}")
        if self.code and not self.code.is_present:
            self.code.loaded()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt a user's algorithm or objective, as far as they are known yet."""
        texts = self._stored_warnings + self.objective.costs.warnings + self.search.warnings
        return tuple(dict.fromkeys(texts))

    @property
    def finished(self) -> bool:
        return self.end is not None and self.search.evaluations >= self.end

    @property
    def snapshot(self) -> Snapshot:
        """The run as it stands. At evaluation 0 that is the random first population."""
        search = self.search
        return Snapshot(
            instance=self._instance,
            settings=self._settings,
            evaluations=search.evaluations,
            seconds=search.seconds,
            max_population=search.peak,
            members=search.members(),
            objective=self.objective,
            warnings=self.warnings,
            _samples=self.samples_until(search.evaluations),
            _recorded=dict(search.recorded),
            _sums_break_ties=search.problem.sums_break_ties,
        )

    def send(self, stride: int | None, /) -> Snapshot:
        """Go on by `stride` evaluations, or to the end of the budget if that comes first."""
        if self._closed or self.finished:
            raise StopIteration
        stride = self._stride if stride is None else _checked_stride(stride, 0)
        if stride is None:
            self.advance(MOST_EVALUATIONS, _DEFAULT_STRIDE_SECONDS)
        else:
            self.advance(stride)
        return self.snapshot

    def throw(self, kind: Any, value: Any = None, traceback: Any = None, /) -> Snapshot:
        self._closed = True
        raise (kind if value is None else value)

    def finish(self) -> Snapshot:
        """Use up the budget, and return the last snapshot."""
        self.advance(MOST_EVALUATIONS)
        return self.snapshot

    def journals(self) -> list[Journal]:
        """From the first call on, the run notes its improvements.

        The first journal starts at evaluation 0. If the run had gone on before, a second starts
        there, and the first grows only as the past is replayed.
        """
        if not self._journals:
            search, about = self.search, (self.objective, self._settings)
            self._journals = [Journal(*about, 0, search.origin.members)]
            # A generator cannot go on without replaying its past anyway.
            if search.evaluations and self._settings.declared.has_checkpoints:
                self._journals.append(Journal(*about, search.evaluations, search.members()))
        return self._journals

    def take_up(self, checkpoint: Checkpoint, samples: list[Sample]) -> None:
        """Go on from where a stored run stood."""
        self.search.restore(checkpoint)
        self._stored_warnings = checkpoint.warnings
        self._samples, self.furthest = samples, checkpoint.evaluations
        self._next_mark = next_mark(checkpoint.evaluations)
        if checkpoint.seconds >= (self._settings.seconds or math.inf):
            self.end = checkpoint.evaluations

    def end_at(self, evaluation: int) -> None:
        """Let the run end here, whatever its budget says."""
        self.end = evaluation

    def restart(self) -> None:
        """Go back to evaluation 0, from where the run repeats itself."""
        self.search.restore(self.search.origin)

    def compile(self) -> None:
        """Do now what the first step would otherwise wait for."""
        self.search.compile()

    def abandon(self) -> None:
        """End the present call, even in a user's code. Any thread or signal may ask."""
        self.search.abandon()

    def samples_until(self, evaluation: int) -> tuple[Sample, ...]:
        past = bisect.bisect_right(self._samples, evaluation, key=lambda s: s.evaluations)
        return tuple(self._samples[:past])

    def advance(self, stride: int, seconds: float = math.inf, stop: Stop | None = None) -> bool:
        """Go on by `stride` evaluations, or until the time is used. True if `stop` came first."""
        if stop is None:
            self._advance(stride, seconds)
            return False
        corners = stop.corners if self.objective.has_sums else ()
        self.search.stop_at(corners, at_ties=stop.at_ties)
        try:
            self._advance(stride, seconds)
        finally:
            self.search.stop_at(None)
        return self.search.has_stopped

    def _advance(self, stride: int, seconds: float) -> None:
        search = self.search
        goal, deadline = search.evaluations + stride, search.seconds + seconds
        limit = self._settings.seconds or math.inf
        search.note_in(journal := self._journal_to_fill())
        while search.evaluations < goal and not self.finished:
            mark = self._next_mark
            stop = min(goal, mark, self.end or goal)
            if search.evaluations < self.furthest:
                # A replay must get as far as the run did, however long it takes this time.
                search.advance(
                    min(stop, self.furthest) - search.evaluations, deadline - search.seconds
                )
            else:
                search.advance(stop - search.evaluations, min(deadline, limit) - search.seconds)
                self.furthest = search.evaluations
                if search.seconds >= limit:
                    self.end = search.evaluations
            if journal:
                journal.extend_to(search.evaluations)
            if search.evaluations == mark:
                self._samples += self.snapshot.trace[len(self._samples) :]
                self._next_mark = next_mark(mark)
                if self.on_sample:
                    self.on_sample(self.snapshot)
            self.end = self.end if search.end is None else search.end
            # A generator's `seconds` stand still while it replays, but the caller's time passes.
            is_cut_short = search.evaluations < stop and seconds < math.inf
            if (
                search.has_stopped
                or search.was_abandoned
                or is_cut_short
                or search.seconds >= deadline
            ):
                break

    def __reduce__(self) -> tuple[Any, ...]:
        """Kernels' addresses mean nothing in another process, so a pickle holds a checkpoint."""
        keywords = vars(self._settings) | {"algorithm": self.code or self._settings.algorithm}
        start = functools.partial(type(self), self._instance, **keywords, stride=self._stride)
        return (
            start,
            (),
            (self.search.checkpoint(), self._samples, self.end, self.furthest, self._closed),
        )

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        checkpoint, samples, *rest = state
        self.take_up(checkpoint, list(samples))
        self.end, self.furthest, self._closed = rest
        self._next_mark = next_mark(self.furthest)

    def _journal_to_fill(self) -> Journal | None:
        if not self._settings.declared.has_checkpoints:
            return next(iter(self._journals), None)
        return next((each for each in self._journals if each.covers(self.search.evaluations)), None)


def _checked_stride(stride: int, least: int) -> int:
    return checked_whole("stride", stride, least, MOST_EVALUATIONS)


def _resolved(
    algorithm: str | SearchFunction | Code, keywords: dict[str, Any]
) -> tuple[Code | None, dict[str, Any]]:
    """The algorithm's code if it is the user's own, and the run's keywords for `Settings`."""
    keywords = dict(keywords)
    options, digest = keywords.pop("options", None), keywords.pop("digest", None)
    if isinstance(algorithm, str):
        algorithm, in_name = parse_algorithm(algorithm)
        options = {**(options or {}), **in_name} if in_name else options
    if (code := _code_of(algorithm, digest)) is None:
        return None, keywords | {"algorithm": algorithm, "options": options}
    if code.is_present and options is None and keywords.keys() - {"risk"}:
        names = [each.name for each in code.options() if each.name in keywords]
        options = {name: keywords.pop(name) for name in names}
    if code.is_present and options:
        options = code.checked_options(options)
    return code, keywords | {"algorithm": code.name, "digest": code.digest, "options": options}


def _new_search(objective: Objective, settings: Settings, code: Code | None) -> Search:
    instance = objective.searched
    if instance.lacks_code:
        unknown = Constraint(data=None, violation=absent)
        return PythonSearch(instance, settings, unknown, absent, has_code=False)
    problem = PROBLEMS[instance.problem]
    # The factor K of an uncertain rule depends on the run's risk measure.
    ruled = under_risk(instance, settings.risk)
    constraint, costs = constraint_of(ruled), objective.costs
    # A program that made its own constraint gets that constraint's own exceptions.
    if instance.function or (instance.has_code and instance.code):
        constraint = guarded(constraint, costs)
    if code:
        return PythonSearch(instance, settings, constraint, code.loaded, has_code=code.is_present)
    if generator := settings.declared.generator:
        load = functools.partial(generator, settings.options)
        return PythonSearch(instance, settings, constraint, load, has_code=True)
    return CompiledSearch(
        ruled, settings, constraint, problem.local_search, problem.mutation_events
    )


def _code_of(algorithm: str | SearchFunction | Code, digest: str | None) -> Code | None:
    if isinstance(algorithm, Code):
        return algorithm
    if not (callable(algorithm) or is_own(algorithm)):
        return None
    code = read_code(algorithm) if isinstance(algorithm, str) else code_of(algorithm)
    return code if digest is None else stored_code(code.name, digest, code)

"""The generator of snapshots that the dashboard, the commands and the library all consume."""

import bisect
import functools
import math
import secrets
from collections import deque
from collections.abc import Generator
from typing import TYPE_CHECKING, Any

from ...instances import Instance
from ...instances.base.options import checked_whole, parse_count
from ..model.confidence import Levels, chosen_betas
from ..search.checkpoint import Checkpoint
from ..search.journal import Journal
from ..search.settings import DEFAULT_ALGORITHM, DEFAULT_EVALUATIONS, MOST_EVALUATIONS, Settings
from ..user_code.code import Code, SearchFunction
from .snapshot import Snapshot
from .starting import new_search, resolved
from .trace import Sample, next_mark

if TYPE_CHECKING:
    from ..model.optimum import Optimum


_DEFAULT_STRIDE_SECONDS = 0.05


class Run(Generator[Snapshot, int | None, None]):
    """One run of an evolutionary algorithm, as a generator of frozen snapshots.

    `next(run)` works for `stride` evaluations, by default for a twentieth of a second, and
    `run.send(n)` for exactly `n`. Strides never change a run: the seed alone decides it. The
    budget is 10,000,000 evaluations, or has no such limit when only `seconds` is given. Further
    keywords are the algorithm's own options, such as `mu` and `max_population`.

    `algorithm` is a name, a generator function `search(task, rng)`, or `"mine.py:search"`.
    A name may carry options, as in `"convex-mu-plus-one(mu=20)"`.

    >>> from fractile.instances import load
    >>> run = Run(load("karate"), algorithm="gsemo", seed=1, evaluations=100_000)
    >>> run.send(500).evaluations
    500
    >>> len(run.finish().best(alpha=0.99).labels)
    4
    """

    def __init__(
        self,
        instance: Instance,
        *,
        algorithm: "str | SearchFunction | Code" = DEFAULT_ALGORITHM,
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
        code, options = resolved(algorithm, options)
        self.code = code
        """The algorithm, if it is the user's own."""
        self._settings = Settings(
            seed=secrets.randbelow(10**9) if seed is None else seed,
            betas=chosen_betas(instance, betas, alphas),
            evaluations=None if evaluations is None else parse_count(evaluations),
            seconds=seconds,
            mutation=mutation,
            **options,
        )
        self._stride = stride if stride is None else _checked_stride(stride, 1)
        self.search = new_search(instance, self._settings, code)
        self.end = self._settings.evaluations
        """The last evaluation. A limit in seconds becomes one of these when it is reached."""
        self.furthest = 0
        self._closed = False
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
            _samples=self.samples_until(search.evaluations),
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

    def until(self, condition: str, optimum: "Optimum | None" = None) -> Snapshot | None:
        """Go on to the first evaluation at which the condition holds at all the run's levels.

        It is `feasible`, `optimal`, `gap<1%`, `cost<3000` or `gain>3000`, `members>1000`,
        `has LABEL` or `stalled 1M`. The result is None if the budget ends first. For `optimal` and
        `gap`, the instance is solved first, unless its `optimum` is given.
        """
        from .debugging.until import Until

        search = Until(self, condition, optimum)
        if search.condition.needs_optimum and optimum is None:
            from ..solvers.solver import solve

            settings = self._settings
            search.optimum = solve(self._instance, betas=settings.betas, risk=settings.risk)
        (last,) = deque(search, maxlen=1)
        return None if search.found_at is None else last

    def journals(self) -> list[Journal]:
        """From the first call on, the run notes its improvements.

        The first journal starts at evaluation 0. If the run had gone on before, a second starts
        there, and the first grows only as the past is replayed.
        """
        if not self._journals:
            search, about = self.search, (self._instance, self._settings)
            self._journals = [Journal(*about, 0, search.origin.members)]
            # A generator cannot go on without replaying its past anyway.
            if search.evaluations and self._settings.declared.build is not None:
                self._journals.append(Journal(*about, search.evaluations, search.members()))
        return self._journals

    def take_up(self, checkpoint: Checkpoint, samples: list[Sample]) -> None:
        """Go on from where a stored run stood."""
        self.search.restore(checkpoint)
        self._samples, self.furthest = samples, checkpoint.evaluations
        self._next_mark = next_mark(checkpoint.evaluations)
        if checkpoint.seconds >= (self._settings.seconds or math.inf):
            self.end = checkpoint.evaluations

    def abandon(self) -> None:
        """From another thread or a signal: end the present call, even in a user's code."""
        self.search.abandon()

    def samples_until(self, evaluation: int) -> tuple[Sample, ...]:
        past = bisect.bisect_right(self._samples, evaluation, key=lambda s: s.evaluations)
        return tuple(self._samples[:past])

    def advance(self, stride: int, seconds: float = math.inf) -> None:
        """Go on by `stride` evaluations, or until the time is used or the search stops itself."""
        search = self.search
        goal, deadline = search.evaluations + stride, search.seconds + seconds
        limit = self._settings.seconds or math.inf
        journal = search.journal = self._journal_to_fill()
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
                journal.known_until = max(journal.known_until, search.evaluations)
            if search.evaluations == mark:
                self._samples += self.snapshot.trace[len(self._samples) :]
                self._next_mark = next_mark(mark)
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
        start = functools.partial(Run, self._instance, **keywords, stride=self._stride)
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
        if self._settings.declared.build is None:
            return next(iter(self._journals), None)
        return next((each for each in self._journals if each.covers(self.search.evaluations)), None)


def _checked_stride(stride: int, least: int) -> int:
    return checked_whole("stride", stride, least, MOST_EVALUATIONS)

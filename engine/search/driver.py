"""The Python side of a compiled search: how it begins, its state, and the calls of its loop."""

import math
import struct
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from ...instances import Instance
from ...instances.model.function import FunctionError
from ..model.costs.model import cost_model_of
from .algorithms import HEAVY_TAIL, RATE, START
from .algorithms.interface import Setup, Stepper, advance
from .algorithms.skipping_loop import advance_skipping
from .checkpoint import Checkpoint, Members
from .core.arrays import Integers, pack, records, unpack, words_for
from .core.constraint import Constraint
from .core.journal import new_journal_arrays
from .core.mutation import RateMutation, StandardMutation, new_rate_mutation
from .core.randomness import flip_thresholds, new_generators
from .core.skipping import Sampler, new_sampler
from .core.state import State, StopHull, new_attempts, new_population, new_tally
from .journal import Journal
from .settings import Settings

# Compiled code ignores Ctrl-C, so a call of it is kept to about this long.
_CALL_SECONDS = 0.02
_NO_JOURNAL = new_journal_arrays(np.zeros(0), 0)


class CompiledSearch:
    """A `Search` whose state is plain arrays, which it can copy out and back in."""

    warnings: tuple[str, ...] = ()
    recorded: Mapping[str, float] = MappingProxyType({})
    has_code, was_abandoned, is_compiling, window = True, False, False, None
    end: int | None = None

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        problem: Constraint,
        local_search: Any,
        mutation_events: Any = None,
    ) -> None:
        self._costs = costs = cost_model_of(instance)
        self._elements = instance.size
        self.problem = problem
        setup = Setup(
            instance=instance,
            weights=costs,
            k_alphas=np.array([level.k for level in settings.levels]),
            options=settings.options,
            local_search=local_search,
        )
        assert settings.declared.build is not None, "a Python algorithm has a driver of its own"
        self.algorithm = settings.declared.build(setup)
        origin = _first_checkpoint(instance, settings, self.problem, self.algorithm)
        subruns = len(origin.generators)
        self._state = State(
            population=new_population(0, instance.size, 0),
            tally=new_tally(),
            weights=records(instance.size, mean=np.int64, variance=np.int64),
            costs=costs.kernel_data,
            evaluator=costs.evaluator,
            loadings=costs.loadings,
            mutation=_mutation_of(settings, instance.size, subruns),
            sums_break_ties=self.problem.sums_break_ties,
            generators=new_generators(subruns),
            attempts=new_attempts(subruns),
            stop_hull=StopHull(np.zeros(0, np.int64), np.zeros(0, np.int64)),
            journal=_NO_JOURNAL,
        )
        self._state.weights["mean"] = costs.means.counts
        self._state.weights["variance"] = costs.variances.counts
        self._memory = dict(self.algorithm.memory)
        if self.algorithm.working_solution and not costs.variances_add:
            self._memory["linearised"] = self._state.weights["variance"]
        can_skip = self.algorithm.selects and not settings.declared.keeps_worse
        can_skip &= costs.variances_add and isinstance(self._state.mutation, StandardMutation)
        self._sampler: Sampler | None = None
        if settings.mutation == "skipping" and can_skip and mutation_events is not None:
            self._sampler = new_sampler(mutation_events(instance, costs), subruns, instance.size)
            self._memory |= self._sampler.memory
        self.skips = self._sampler is not None
        self.origin = replace(origin, memory=self._copied_memory())
        self._journal: Journal | None = None
        # A plain view, as a record's field is slow to read and this one is read all the time.
        self._evaluations = np.asarray(self._state.tally)["evaluations"]
        self._kernel: Callable[..., Any] | None = None
        self._call_size = 1 if instance.has_code else 16
        self._may_fail = instance.function is not None
        self._members: tuple[int, Members] | None = None
        self.seconds = 0.0
        self.restore(self.origin)

    @property
    def evaluations(self) -> int:
        return self._evaluations.item()

    @property
    def peak(self) -> int:
        return int(self._state.tally["peak"])

    @property
    def attempts(self) -> Any:
        """Each subrun's latest offspring."""
        return self._state.attempts

    def latest_flips(self, subrun: int) -> Integers:
        return self._state.mutation.latest_flips(self._state.attempts, subrun)

    @property
    def has_stopped(self) -> bool:
        return bool(self._state.tally["has_stopped"])

    def compile(self) -> Callable[..., Any]:
        if self._kernel is None:
            data = self.algorithm.data, self.problem.data, self._state
            if self._sampler is None:
                self._kernel = advance.specialise(*data, 0)
            else:
                self._kernel = advance_skipping.specialise(*data, self._sampler, 0, 0)
        return self._kernel

    def stop_at(self, corners: Sequence[tuple[int, int]] | None, *, at_ties: bool = False) -> None:
        means, variances = np.array(corners or [], np.int64).reshape(-1, 2).T
        self._state = self._state._replace(stop_hull=StopHull(means.copy(), variances.copy()))
        tally = self._state.tally
        tally["may_stop"], tally["stops_at_ties"] = corners is not None, at_ties

    def note_in(self, journal: Journal | None) -> None:
        self._journal = journal

    def abandon(self) -> None:
        """Each call of the kernel is short, so there is nothing to cut off."""

    def advance(self, evaluations: int, seconds: float = math.inf) -> None:
        kernel, tally = self.compile(), self._state.tally
        start = self.evaluations
        goal, deadline = start + evaluations, self.seconds + seconds
        tally["has_stopped"] = False
        while (left := goal - self.evaluations) > 0:
            self._make_room(self._journal)
            tally["halt"] = False
            data = self.algorithm.data, self.problem.data, self._state
            before = self.checkpoint() if self._may_fail else None
            started = time.perf_counter()
            if self._sampler is None:
                size = min(left, self._call_size)
                kernel(*data, size)
            else:
                # Evaluations are no measure of time here, so a call is sized by its effort.
                size = kernel(*data, self._sampler, left, self._call_size)
            taken = time.perf_counter() - started
            self.seconds += taken
            self._check(before)
            if taken > _CALL_SECONDS or not tally["halt"]:
                fitting = int(size * _CALL_SECONDS / max(taken, 1e-9))
                self._call_size = max(1, min(fitting, max(self._call_size, 2 * size)))
            if self.has_stopped or (self.seconds >= deadline and self.evaluations > start):
                break

    def _check(self, before: Checkpoint | None) -> None:
        """Raise a fault of the user's code, from a state that the run has truly had."""
        try:
            self.problem.check()
        except BaseException as error:
            if isinstance(error, FunctionError):
                error.at(self.evaluations, is_exact=False)  # A constraint does not halt the kernel.
            if before:
                self._put_back(before)
            raise

    def members(self) -> Members:
        """The same object until an offspring is accepted."""
        accepted = int(self._state.attempts["accepted"].sum())
        if self._members is None or self._members[0] != accepted:
            population, count = self._state.population, self._state.tally["members"]
            slots = population.slots[:count]
            members = Members(
                means=population.means[:count].copy(),
                variances=population.variances[:count].copy(),
                violations=population.violations[slots],
                sizes=population.sizes[slots],
                bits=population.bits.take(slots, axis=0),
            )
            self._members = accepted, members
        return self._members[1]

    def births(self) -> Integers:
        """The evaluation that made each member, or `UNKNOWN_BIRTH`."""
        population = self._state.population
        return population.births[population.slots[: self._state.tally["members"]]]

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(
            evaluations=self.evaluations,
            seconds=self.seconds,
            peak=self.peak,
            members=self.members(),
            births=self.births(),
            generators=self._state.generators.view(np.uint64).reshape(-1, 4).copy(),
            memory=self._copied_memory(),
        )

    def restore(self, checkpoint: Checkpoint) -> None:
        if self._may_fail:
            # A function that has changed since then must be noticed before anything is replayed.
            self._costs.verify(checkpoint.members, {0, len(checkpoint.members) - 1})
        self._put_back(checkpoint)

    def _put_back(self, checkpoint: Checkpoint) -> None:
        self._move_in(checkpoint.members, checkpoint.births)
        self._state.tally["evaluations"] = checkpoint.evaluations
        self._state.attempts["evaluation"] = checkpoint.evaluations
        self._state.tally["peak"] = checkpoint.peak
        self._state.generators.view(np.uint64)[:] = checkpoint.generators.ravel()
        for name, array in self._memory.items():
            array[...] = checkpoint.memory[name]
        self.algorithm.forget()
        if self._sampler is not None:
            self._sampler.forget()
        self.seconds = checkpoint.seconds
        self._members = None
        self._call_size = min(self._call_size, 4096)

    def _copied_memory(self) -> dict[str, Any]:
        return {name: array.copy() for name, array in self._memory.items()}

    def _make_room(self, journal: Journal | None) -> None:
        if self._state.tally["members"] == len(self._state.population.slots):
            self._move_in(self.members(), self.births())
        if journal:
            journal.make_room()
        if (arrays := journal.arrays if journal else _NO_JOURNAL) is not self._state.journal:
            self._state = self._state._replace(journal=arrays)

    def _move_in(self, members: Members, births: Integers | None) -> None:
        """Move these members into a population with room to grow."""
        count, factors = len(members), self._costs.loadings.shape[1]
        population = new_population(count + max(8, count // 2), self._elements, factors)
        for name, array in vars(members).items():
            getattr(population, name)[:count] = array
        if births is not None:
            population.births[:count] = births
        for member, bits in enumerate(members.bits if factors else ()):
            population.exposures[member] = self._costs.exposures(unpack(bits, self._elements))
        self._state = self._state._replace(population=population)
        self._state.tally["members"] = count
        self._state.tally["latest_stamp"] = len(population.slots)


def _mutation_of(
    settings: Settings, elements: int, subruns: int
) -> StandardMutation | RateMutation:
    rate, exponent = (
        settings.options[each.name] if each in settings.declared.options else each.default
        for each in (RATE, HEAVY_TAIL)
    )
    nonempty = settings.mutation != "standard"
    if rate == 1 and exponent is None:
        return StandardMutation(flip_thresholds(elements, nonempty=nonempty))
    return new_rate_mutation(elements, subruns, rate, exponent, nonempty=nonempty)


def subrun_stream(seed: int, beta: float | None) -> np.random.SFC64:
    """A subrun's stream depends on its own β alone, never on which others were asked for."""
    key = () if beta is None else struct.unpack("<2I", struct.pack("<d", beta))
    return np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key))


def _first_checkpoint(
    instance: Instance, settings: Settings, problem: Constraint, algorithm: Stepper
) -> Checkpoint:
    per_beta = settings.declared.search_per_beta
    subruns = settings.betas if per_beta else (None,)
    streams = [subrun_stream(settings.seed, beta) for beta in subruns]
    words = words_for(instance.size)
    is_empty = settings.options.get("start") == "empty" and START in settings.declared.options
    solutions = [
        np.zeros(instance.size, np.bool_)
        if is_empty
        else unpack(np.asarray(stream.random_raw(words)).view(np.int64), instance.size)
        for stream in streams
        for _ in range(algorithm.first_members)
    ]
    members = members_of(instance, problem, solutions)
    if not per_beta:
        counted = (members.violations == 0) | problem.sums_break_ties
        keys = (members.variances * counted, members.means * counted, members.violations)
        order = np.lexsort((-np.arange(len(members)), *keys))
        members = Members(**{name: array[order] for name, array in vars(members).items()})
    return Checkpoint(
        evaluations=0,
        seconds=0.0,
        peak=len(members),
        members=members,
        births=np.zeros(len(members), np.int64),
        generators=np.array([stream.state["state"]["state"] for stream in streams], np.uint64),
        memory={name: array.copy() for name, array in algorithm.memory.items()},
    )


def members_of(instance: Instance, problem: Constraint, solutions: list[np.ndarray]) -> Members:
    """Evaluate these solutions from scratch."""
    points = list(map(cost_model_of(instance).point, solutions))
    return Members(
        means=np.array([mean for mean, _ in points], np.int64),
        variances=np.array([variance for _, variance in points], np.int64),
        violations=np.array([problem.violation(chosen) for chosen in solutions], np.float64),
        sizes=np.array([chosen.sum() for chosen in solutions], np.int64),
        bits=np.array([pack(chosen) for chosen in solutions]),
    )

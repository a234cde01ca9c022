"""The exact solver beside the dashboard: in a process of its own, so that it slows nothing."""

import contextlib
import ctypes
import dataclasses
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....engine import Run
from ....engine.answers import Findings, IfIndependent, with_independence
from ....engine.experiments import Child
from ....engine.model import Answer, Optimum, Sense, stated_optimum
from ....engine.problems import PROBLEMS
from ....engine.solvers import solving
from ....instances import InputError, Instance

_PR_SET_PDEATHSIG = 1
_LOWEST_PRIORITY = 19
_SHARE_FOR_INDEPENDENCE = 0.05


class PackedAnswer(NamedTuple):
    """An answer small enough to send after each step: no instance, and a bit for each element."""

    fields: dict[str, Any]
    bits: bytes

    @classmethod
    def of(cls, answer: Answer, size: int) -> "PackedAnswer":
        chosen = np.zeros(size, np.bool_)
        chosen[list(answer.elements)] = True
        names = {field.name for field in dataclasses.fields(answer)} - {"elements", "_instance"}
        return cls({name: getattr(answer, name) for name in names}, np.packbits(chosen).tobytes())

    def chosen(self, instance: Instance) -> NDArray[np.bool_]:
        return np.unpackbits(np.frombuffer(self.bits, np.uint8), count=instance.size).astype(bool)

    def unpacked(self, instance: Instance) -> Answer:
        elements = tuple(np.flatnonzero(self.chosen(instance)).tolist())
        return Answer(**self.fields, elements=elements, _instance=instance)


@dataclass(frozen=True, kw_only=True)
class Proof:
    """What has been proved so far."""

    bounds: Sequence[float] = ()
    """A g that no solution beats, for each β; empty until the solver's first answer."""
    proven: Sequence[bool] = ()
    """Whether each β's bound is the optimum."""
    answers: Sequence[PackedAnswer] = ()
    """The solver's best solution for each β. A function's stated optimum has no bits."""
    corners: Sequence[Sequence[float]] = ()
    """Means and variances that are known to be on the exact hull, or a function's stated front."""
    is_whole_hull: bool = False
    best_mean: tuple[float, float] | None = None
    """The sums of the choice with the best mean that the solver has met."""
    if_independent: Sequence[tuple[PackedAnswer, float]] = ()
    """The best choice for each β if correlations are ignored, and its cost with them."""
    senses: Sequence[Sense] = ()
    remark: str = ""
    """What the solver is doing, or why it knows no more."""
    obstacle: str = ""
    """What stands in the way of a proof, if it is not time."""
    refusal: str = ""
    """Why the instance has no solution."""

    @classmethod
    def of(cls, optimum: Optimum, size: int, **more: Any) -> "Proof":
        answers = optimum.solutions
        return cls(
            bounds=[answer.bound for answer in answers],
            proven=[answer.proven for answer in answers],
            answers=[PackedAnswer.of(answer, size) for answer in answers],
            senses=[answer.sense for answer in answers],
            **more,
        )

    def findings(self, instance: Instance) -> Findings:
        """The answer as `solve` gives it."""
        return Findings(
            instance,
            [answer.unpacked(instance) for answer in self.answers],
            by_mean=self.best_mean if self.is_whole_hull else None,
            if_independent=[
                IfIndependent(claimed.unpacked(instance), real_cost)
                for claimed, real_cost in self.if_independent
            ],
        )

    def gap(self, level: int, cost: float) -> float | None:
        """The cost's gap to the bound, as a share; None if either is missing."""
        if not self.bounds or not math.isfinite(self.bounds[level]):
            return None
        share = self.senses[level].gap(cost, self.bounds[level])
        return share if share < math.inf else None


class BackgroundSolver:
    def __init__(self, run: Run, seconds: float, on_news: Callable[[], None]) -> None:
        instance, settings = run.instance, run.settings
        self._question = instance, settings.betas, settings.risk, seconds
        self._on_news = on_news
        self._lock = threading.Lock()
        self._child: Child | None = None
        can_solve = PROBLEMS[instance.problem].linear_optimum is not None
        self._is_waiting = self.is_wanted = can_solve and seconds > 0
        idle = "" if can_solve or instance.function else "no exact solver for your constraint"
        self.proof = Proof(remark="solving exactly…" if self.is_wanted else idle)
        if instance.function and (front := instance.function.optimum):
            self.proof = Proof.of(stated_optimum(instance), 0, corners=front)
        self.is_done = not self.is_wanted

    def start(self) -> None:
        """Start, unless that has happened already."""
        if self._is_waiting:
            self._is_waiting = False
            threading.Thread(target=self._listen, name="fractile-solver", daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            self._is_waiting, self.is_done = False, True
            if self._child:
                self._child.process.kill()

    def _listen(self) -> None:
        try:
            self._follow()
        except InputError as error:
            # Such as rules that clash, which only the solver can tell.
            self.proof, remark = Proof(refusal=str(error)), str(error)
        except (RuntimeError, OSError, ValueError, MemoryError):
            remark = "the exact solver failed"
        else:
            is_proven = self.proof.proven and all(self.proof.proven)
            remark = "" if is_proven else self.proof.obstacle or "no proof within the time limit"
        self.proof = dataclasses.replace(self.proof, remark=remark)
        self.is_done = True
        self._on_news()

    def _follow(self) -> None:
        with self._lock:
            if self.is_done:
                return
            child = self._child = Child(is_silent=True)
        with contextlib.closing(child):
            for proof in child.results(_proofs, *self._question):
                if proof != self.proof:
                    self.proof = proof
                    self._on_news()


def stand_back() -> None:
    """Give this child process the lowest priority, and tie its life to its parent's."""
    if sys.platform == "linux":
        # Have Linux end this process with its parent, even while compiled code holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)


def _proofs(
    instance: Instance, betas: Sequence[float], risk: str, seconds: float
) -> Iterator[Proof]:
    """What is proved after each step of the solver. This runs in the child process."""
    stand_back()
    if_independent = None
    for optimum in solving(instance, betas, hull=True, seconds=seconds, risk=risk):
        answers, is_whole = optimum.solutions, optimum.hull_proven
        if if_independent is None:
            if_independent = _if_independent(Findings(instance, answers), seconds)
        known = optimum.hull if is_whole else [answer for answer in answers if answer.proven]
        remark = "solving the hull…" if optimum.proven else "solving exactly…"
        yield Proof.of(
            optimum,
            instance.size,
            corners=sorted({(each.mean, each.variance) for each in known}),
            is_whole_hull=is_whole,
            best_mean=(optimum.hull[0].mean, optimum.hull[0].variance),
            if_independent=if_independent,
            remark="" if is_whole else remark,
            obstacle=optimum.obstacle,
        )


def _if_independent(findings: Findings, seconds: float) -> list[tuple[PackedAnswer, float]]:
    """The value of `Proof.if_independent`, which is empty unless the costs are correlated."""
    found = with_independence(findings, seconds * _SHARE_FOR_INDEPENDENCE, lambda: False)
    size = findings.instance.size
    return [(PackedAnswer.of(claimed, size), cost) for claimed, cost in found.if_independent]

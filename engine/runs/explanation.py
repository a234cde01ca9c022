"""Why one evaluation ended as it did, worked out from the run before and after it."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..problems import PROBLEMS
from ..search.algorithms import CAP, Verdict
from ..search.checkpoint import Members
from ..search.core.arrays import Flags, Integers
from ..search.core.constraint import Constraint
from ..search.core.state import SKIPPED
from ..search.driver import members_of
from ..user_code.member import Member
from ..user_code.recording import Yield, members_of as python_members
from .snapshot import Snapshot


@dataclass(frozen=True, kw_only=True)
class Step:
    """One offspring and its fate. Members are indices into `before`, except for `member`."""

    before: Snapshot
    parent: int | None = None
    """None where local search changed its own working solution."""
    added: tuple[int, ...] = ()
    removed: tuple[int, ...] = ()
    mean: float = math.nan
    variance: float = math.nan
    violation: float = math.nan
    verdict: str
    """`accepted`: it is now `member`, and `pushed_out` have left. `unchanged`: no bit flipped, or
    local search found nothing better. `skipped`: it was counted but never made, so it has no sums.
    Anything else is a rejection."""
    reason: str = ""
    """Why it was rejected or is unchanged, in words."""
    rival: int | None = None
    member: int | None = None
    pushed_out: tuple[int, ...] = ()
    offspring: Members | None = field(default=None, repr=False, compare=False)
    """The offspring as a population of one; None if it was skipped."""

    def with_offspring(self) -> Snapshot:
        """The population that selection chose from: the offspring, and then all of `before`."""
        assert self.offspring is not None
        new, old = vars(self.offspring), vars(self.before.members)
        joined = {name: np.concatenate([new[name], old[name]]) for name in old}
        return replace(self.before, members=Members(**joined))


@dataclass(frozen=True, kw_only=True)
class YieldStep(Step):
    """A Python algorithm's way from one yield to the next, with its last offspring as a `Step`.

    `pushed_out` has all who left, and `parent` is None unless it came from a member of `before`.
    """

    evaluations: int
    evaluated: tuple[tuple[float, float, float], ...]
    """The mean, variance and violation of each; of very many, the latest."""
    entered: tuple[int, ...]
    """Indices into the population that was yielded."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """What is kept of an evaluation, so that only an explanation that is wanted gets made."""

    problem: Constraint
    before: Snapshot
    attempts: Any
    flips: list[Integers]
    accepted: Flags
    working: tuple[Flags, Flags] | None
    """A local search's solution before and after."""


@dataclass(frozen=True, eq=False)
class Moment:
    """A snapshot, and the evaluation that led to it."""

    snapshot: Snapshot
    evidence: Evidence | YieldStep | None = None

    def step(self, beta_index: int = 0) -> Step | None:
        """The latest offspring, for the (1+1) EA that of one β's run; None at evaluation 0."""
        if not isinstance(self.evidence, Evidence):
            return self.evidence
        subrun = beta_index if self.snapshot.search_per_beta else 0
        return explain(self.evidence, self.snapshot, subrun)


def explain(evidence: Evidence, after: Snapshot, subrun: int) -> Step:
    before, attempt = evidence.before, evidence.attempts[subrun]
    if attempt["parent"] == SKIPPED:
        return Step(before=before, verdict="skipped", reason="its child had no chance")
    parent = int(attempt["parent"]) if attempt["parent"] >= 0 else None
    if parent is None:
        assert evidence.working is not None
        start, child = evidence.working
    else:
        start = before.chosen(parent)
        child = start.copy()
        child[evidence.flips[subrun]] ^= True
    offspring = members_of(before.objective.searched, evidence.problem, [child])
    point = int(offspring.means[0]), int(offspring.variances[0])
    violation = float(offspring.violations[0])
    fate: dict[str, Any]
    if evidence.accepted[subrun]:
        fate = _acceptance(before, after, offspring.bits[0], subrun)
    elif (start == child).all() and not before.settings.declared.keeps_worse:
        reason = "nothing better was found" if parent is None else "no bit flipped"
        fate = {"verdict": "unchanged", "reason": reason}
    else:
        fate = _rejection(before, point, violation, subrun)
    mean, variance = before.objective.coordinates_of(child)
    return Step(
        before=before,
        parent=parent,
        added=tuple(np.flatnonzero(child & ~start).tolist()),
        removed=tuple(np.flatnonzero(start & ~child).tolist()),
        mean=mean,
        variance=variance,
        violation=violation,
        offspring=offspring,
        **fate,
    )


def explain_yield(earlier: Yield, latest: Yield, after: Snapshot) -> YieldStep:
    members = python_members(earlier.population, after.instance.size)
    before = replace(after, evaluations=after.evaluations - 1, members=members)
    old, new, child = set(earlier.population), set(latest.population), latest.evaluated[-1]
    objective = after.objective
    parent = next(
        (at for at, m in enumerate(earlier.population) if m.sums[3] == child.parent_key), None
    )
    start = child.chosen if parent is None else earlier.population[parent].chosen
    rejection = after.settings.declared.rejection

    def shown(member: Member) -> tuple[float, float]:
        if objective.has_sums:
            return objective.costs.sense.signed(member.mean), member.variance
        return objective.costs.sums(member.sums[:2])

    return YieldStep(
        before=before,
        parent=parent,
        added=tuple(np.flatnonzero(child.chosen & ~start).tolist()),
        removed=tuple(np.flatnonzero(start & ~child.chosen).tolist()),
        mean=shown(child)[0],
        variance=shown(child)[1],
        violation=child.violation,
        offspring=python_members([child], after.instance.size),
        verdict="accepted" if child in new else rejection.name,
        reason="" if child in new else objective.worded(rejection.words, objective.scores[0]),
        member=latest.population.index(child) if child in new else None,
        pushed_out=tuple(at for at, m in enumerate(earlier.population) if m not in new),
        evaluations=latest.evaluations - earlier.evaluations,
        evaluated=tuple((*shown(m), m.violation) for m in latest.evaluated),
        entered=tuple(at for at, m in enumerate(latest.population) if m not in old),
    )


def _acceptance(before: Snapshot, after: Snapshot, bits: Any, subrun: int) -> dict[str, Any]:
    if before.search_per_beta:
        return {"verdict": "accepted", "member": subrun, "pushed_out": (subrun,)}
    member = int((after.members.bits == bits).all(axis=1).argmax())
    staying = Counter(row.tobytes() for row in after.members.bits)
    staying[bits.tobytes()] -= 1
    pushed_out = []
    # Of identical members the newest stand first, and it is the oldest that leaves.
    for index, row in enumerate(before.members.bits):
        staying[row.tobytes()] -= 1
        if staying[row.tobytes()] < 0:
            pushed_out.append(index)
    return {"verdict": "accepted", "member": member, "pushed_out": tuple(pushed_out)}


def _rejection(
    before: Snapshot, point: tuple[int, int], violation: float, subrun: int
) -> dict[str, Any]:
    members, algorithm = before.members, before.settings.declared
    verdict, rival = algorithm.rejection, None
    if violation > (
        members.violations[subrun] if before.search_per_beta else members.violations.max()
    ):
        words = PROBLEMS[before.instance.problem].violation_words(before.instance, violation)
        worse = ", which is worse than before" if members.violations.min() > 0 else ""
        verdict = Verdict("infeasible", f"infeasible, {words}{worse}")
    elif not (algorithm.search_per_beta or algorithm.keeps_worse):
        rivals = np.flatnonzero((members.means <= point[0]) & (members.variances <= point[1]))
        if len(rivals):
            rival = int(rivals[-1])
            words = f"dominated by member {rival + 1:,}, as good in both mean and variance"
            verdict = Verdict("dominated", words)
        elif point[0] < members.means[0] and CAP in algorithm.options:
            # A point left of every member is a corner, so only the cap can have refused it.
            words = "a corner, but the population is full and its variance is the highest"
            verdict = Verdict("over-cap", words)
    reason = before.objective.worded(verdict.words, before.objective.scores[subrun])
    return {"verdict": verdict.name, "reason": reason, "rival": rival}

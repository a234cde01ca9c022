"""Why one evaluation ended as it did, worked out from the run before and after it."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.weights import weights_of
from ..search.algorithms.interface import Algorithm
from ..search.core.arrays import Flags
from ..search.core.constraint import Problem
from ..search.first_population import members_of
from .snapshot import Snapshot


@dataclass(frozen=True, kw_only=True)
class Step:
    """One offspring and its fate. Members are indices into `before`, except for `member`."""

    before: Snapshot
    parent: int | None
    """None where local search changed its own working solution."""
    added: tuple[int, ...]
    removed: tuple[int, ...]
    mean: float
    variance: float
    violation: float
    verdict: str
    """One of:

    - `accepted`: it is now `member`, and `pushed_out` have left;
    - `unchanged`: no bit flipped, or local search found nothing better;
    - `infeasible`: its violation is above that of the members;
    - `dominated`: by `rival`;
    - `inside-hull`: it is no corner;
    - `over-cap`: a corner, but the population is full and its variance is the highest;
    - `costlier`: its g is worse than its parent's, in the (1+1) EA;
    - `deepest`: it had the highest (layer, variance), in the Convex (μ+1) EA.
    """
    rival: int | None = None
    member: int | None = None
    pushed_out: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """What is kept of an evaluation, so that only an explanation that is wanted gets made."""

    problem: Problem
    algorithm: Algorithm
    before: Snapshot
    attempts: Any
    accepted: Flags
    working: tuple[Flags, Flags] | None
    """A local search's solution before and after."""


def explain(evidence: Evidence, after: Snapshot, lane: int) -> Step:
    before, attempt = evidence.before, evidence.attempts[lane]
    parent = int(attempt["parent"]) if attempt["parent"] >= 0 else None
    if parent is None:
        assert evidence.working is not None
        start, child = evidence.working
    else:
        start = before._chosen(parent)
        child = start.copy()
        child[attempt["flips"][: attempt["flip_count"]]] ^= True
    offspring = members_of(before.instance, evidence.problem, [child])
    point = int(offspring.means[0]), int(offspring.variances[0])
    violation = float(offspring.violations[0])
    fate: dict[str, Any]
    if evidence.accepted[lane]:
        fate = _acceptance(before, after, offspring.bits[0], lane)
    elif (start == child).all() and evidence.algorithm.rejection != "deepest":
        fate = {"verdict": "unchanged"}
    else:
        fate = _rejection(evidence, point, violation, lane)
    weights = weights_of(before.instance)
    return Step(
        before=before,
        parent=parent,
        added=tuple(np.flatnonzero(child & ~start).tolist()),
        removed=tuple(np.flatnonzero(start & ~child).tolist()),
        mean=weights.means.amount(point[0]),
        variance=weights.variances.amount(point[1]),
        violation=violation,
        **fate,
    )


def _acceptance(before: Snapshot, after: Snapshot, bits: Any, lane: int) -> dict[str, Any]:
    if before._lane_per_beta:
        return {"verdict": "accepted", "member": lane, "pushed_out": (lane,)}
    member = int((after._members.bits == bits).all(axis=1).argmax())
    staying = Counter(row.tobytes() for row in after._members.bits)
    staying[bits.tobytes()] -= 1
    pushed_out = []
    # Of identical members the newest stand first, and it is the oldest that leaves.
    for index, row in enumerate(before._members.bits):
        staying[row.tobytes()] -= 1
        if staying[row.tobytes()] < 0:
            pushed_out.append(index)
    return {"verdict": "accepted", "member": member, "pushed_out": tuple(pushed_out)}


def _rejection(
    evidence: Evidence, point: tuple[int, int], violation: float, lane: int
) -> dict[str, Any]:
    members, rule = evidence.before._members, evidence.algorithm.rejection
    if violation > (members.violations[lane] if rule == "costlier" else members.violations.max()):
        return {"verdict": "infeasible"}
    if rule in ("costlier", "deepest"):
        return {"verdict": rule}
    rivals = np.flatnonzero((members.means <= point[0]) & (members.variances <= point[1]))
    if len(rivals):
        return {"verdict": "dominated", "rival": int(rivals[-1])}
    # A point left of every member is a corner, so only the cap can have refused it.
    return {"verdict": "over-cap" if point[0] < members.means[0] else rule}

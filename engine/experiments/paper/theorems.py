"""The paper's theorems as experiments: times beside each bound, and failures on the trap."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ..planning.plan import Block
from ..statistics.times import Growth, Times, scaling, slope, times_of
from ..store.cell import Cell, Job
from ..store.folder import Folder
from ..store.series import Series
from .reproduction import ending

_RUNS, _TRAP_RUNS, _QUICK_RUNS, _QUICK_SIZES = 30, 60, 5, 3
_EDGES_PER_NODE = 2
_BUDGET = 10**9
_TRAP_SIZES = (100, 200, 400, 800, 1600)
# The last exchange takes about 270 n evaluations, so few runs are still on their way after this.
_TRAP_BUDGET_PER_ITEM = 3000


class Terms(NamedTuple):
    """What the bounds of one run are made of."""

    n: int
    """Items, or nodes."""
    elements: int
    population: int
    """P_max, or μ."""
    ell: int
    """The pairs of elements of which one has the lower mean and the other the lower variance."""
    v_max: float
    """The largest variance of an element."""


def _on_the_trap(terms: Terms) -> float:
    return terms.n**3 * math.log(terms.n)


def _for_the_hull(terms: Terms) -> float:
    # With no such pair there is still the one corner to find.
    steps = terms.population * terms.elements**2 * max(terms.ell, 1)
    return steps * (math.log(terms.n) + math.log(terms.v_max))


class Theorem(NamedTuple):
    number: int
    algorithm: str
    problem: str
    family: str
    sizes: tuple[int, ...]
    formula: str
    bound: Callable[[Terms], float] = _for_the_hull

    @property
    def hull(self) -> bool:
        return self.bound is _for_the_hull

    @property
    def has_mu(self) -> bool:
        return self.algorithm == "convex-mu-plus-one"

    def block(self, n: int) -> Block:
        is_graph = self.problem == "spanning-tree"
        elements = _EDGES_PER_NODE * n if is_graph else n
        # The least μ that is at least ℓ + 2 whatever weights are drawn.
        options = {"mu": [math.comb(elements, 2) + 2]} if self.has_mu else {}
        return {
            "instance": f"{self.family}-{n}" + f"-{elements}" * is_graph,
            "problem": [self.problem],
            "algorithm": [self.algorithm],
            "evaluations": [_BUDGET],
            "until_optimal": True,
            "hull": self.hull,
            "options": options,
        }

    def is_about(self, cell: Cell) -> bool:
        return cell.algorithm == self.algorithm and cell.instance.startswith(f"{self.family}-")


_LOGS = "ℓ (log n + log v_max)"
_CONVEX = "convex-mu-plus-one"
THEOREMS = (
    Theorem(2, "gsemo", "cardinality", "trap", (50, 100, 200, 300), "n^3 log n", _on_the_trap),
    Theorem(3, "gsemo", "cardinality", "items", (16, 24, 32, 48, 64), f"P_max n² {_LOGS}"),
    Theorem(4, "gsemo", "spanning-tree", "random", (8, 12, 16, 24, 32), f"P_max m² {_LOGS}"),
    Theorem(5, _CONVEX, "cardinality", "items", (8, 12, 16, 20, 24), f"μ n² {_LOGS}"),
    Theorem(6, _CONVEX, "spanning-tree", "random", (5, 6, 8, 10, 12), f"μ m² {_LOGS}"),
)


class Failures(NamedTuple):
    """The (1+1) EA on one trap."""

    n: int
    runs: int
    failures: int
    """Runs that end on the local optimum."""
    undecided: int
    """Runs that end on neither that nor the optimum."""

    @property
    def share(self) -> float:
        return self.failures / self.runs


class Measurement(NamedTuple):
    """One size. The terms and the bound are means over its runs, each with its own."""

    n: int
    elements: int
    population: float
    ell: float
    v_max: float
    bound: float
    times: Times

    @property
    def ratio(self) -> float | None:
        return None if self.times.mean is None else self.times.mean / self.bound


class Study(NamedTuple):
    theorem: Theorem
    measurements: list[Measurement]
    growth: Growth
    bound_exponent: float | None
    """The slope of the bound itself, over the sizes that `growth` is fitted to."""


def theorem_blocks(
    *, quick: bool, repetitions: int | None, seed: int, mutation: str
) -> list[Block]:
    def common(runs: int) -> Block:
        usual = _QUICK_RUNS if quick else runs
        count = usual if repetitions is None else repetitions
        return {"repetitions": count, "seed": seed, "mutation": [mutation]}

    most = _QUICK_SIZES if quick else None
    blocks = [
        common(_TRAP_RUNS)
        | {"instance": f"trap-{n}", "algorithm": ["one-plus-one"]}
        | {"evaluations": [_TRAP_BUDGET_PER_ITEM * n]}
        for n in _TRAP_SIZES[:most]
    ]
    return blocks + [common(_RUNS) | each.block(n) for each in THEOREMS for n in each.sizes[:most]]


def trap_failures(series: Sequence[Series]) -> list[Failures]:
    found = []
    for one in series:
        if not one.cell.until_optimal and (results := list(one.results.values())):
            endings = list(map(ending, results))
            counts = endings.count("local optimum"), endings.count("neither")
            found.append(Failures(results[0].dimension, len(results), *counts))
    return found


def studies(folder: Folder, series: Sequence[Series]) -> list[Study]:
    found = []
    for theorem in THEOREMS:
        for growth in scaling([one for one in series if theorem.is_about(one.cell)]):
            measured = [_measurement(theorem, folder, point.series) for point in growth.points]
            fitted = [(each.elements, each.bound) for each in measured if each.times.mean]
            exponent = float(slope(*zip(*fitted, strict=True))) if len(fitted) > 1 else None
            found.append(Study(theorem, measured, growth, exponent))
    return found


def incomparable_pairs(instance: Instance) -> int:
    means, variances = instance.means, instance.variances
    return int(np.sum((means[:, None] > means) & (variances[:, None] < variances)))


def _measurement(theorem: Theorem, folder: Folder, series: Series) -> Measurement:
    runs = []
    for repetition, result in series.results.items():
        instance = folder.instance(Job(series.cell, repetition), result.fingerprint)
        population = series.cell.mu or result.peak_population
        sizes = len(instance.labels), instance.size, population, incomparable_pairs(instance)
        runs.append(Terms(*sizes, float(instance.variances.max())))
    _, _, population, ell, v_max = map(statistics.fmean, zip(*runs, strict=True))
    bound = statistics.fmean(map(theorem.bound, runs))
    return Measurement(runs[0].n, runs[0].elements, population, ell, v_max, bound, times_of(series))

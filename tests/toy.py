"""A problem and an algorithm from outside the source. `FRACTILE_PLUGINS=tests.toy` brings them in.

The problem: the items stand in pairs, and each pair needs at least one. The algorithm: GSEMO, but
an offspring must be undominated even with a margin added to its mean.
"""

import sys
from typing import NamedTuple

import numpy as np

from fractile.engine.problems import PROBLEMS, Problem
from fractile.engine.search.algorithms import ALGORITHMS, Algorithm, Verdict
from fractile.engine.search.algorithms.archive import (
    archive_step,
    dominated_by,
    pushed_out,
    would_keep,
)
from fractile.engine.search.algorithms.interface import Stepper, step
from fractile.engine.search.compiler.kernels import implements
from fractile.engine.search.core.arrays import has
from fractile.engine.search.core.constraint import (
    Constraint,
    is_too_small,
    repairs,
    violation_after,
    violation_flip_by_flip,
)
from fractile.engine.search.core.hull import is_undominated
from fractile.instances.base.options import Option
from fractile.instances.model.problems import KINDS
from fractile.instances.model.problems.declaration import ProblemKind


class PairsKind(ProblemKind):
    noun = "twin"

    def fields(self, content, options):
        return {"data": {"partners": np.arange(len(content.labels))[::-1]}}


class Pairs(NamedTuple):
    partners: np.ndarray


@implements(repairs, Pairs)
def _repairs(problem, bits, element, enough):
    return 1 - has(bits, problem.partners[element])


@implements(violation_after, Pairs)
def _violation_after(problem, bits, child, before, limit):
    return violation_flip_by_flip(problem, bits, child, before, limit)


@implements(is_too_small, Pairs)
def _is_too_small(problem, size):
    return False


def constraint(instance):
    partners = instance.data["partners"]
    return Constraint(
        data=Pairs(partners), violation=lambda chosen: int((~chosen & ~chosen[partners]).sum()) // 2
    )


def linear_optimum(bounds, clock):
    partners, weights = bounds.instance.data["partners"], bounds.weights

    def minimise(direction):
        costs = direction.costs(weights)
        first = np.arange(len(costs)) < partners
        return bounds.add_solution((costs < costs[partners]) | ((costs == costs[partners]) & first))

    bounds.add_solution(np.ones(len(partners), bool))
    return minimise


class Picky(NamedTuple):
    margin: int


@implements(would_keep, Picky)
def _would_keep(algorithm, state, point):
    population = state.population
    dearer = point[0] + algorithm.margin, point[1]
    return is_undominated(population.means, population.variances, state.tally.members, dearer)


@implements(pushed_out, Picky)
def _pushed_out(algorithm, state, point):
    return dominated_by(state, point)


@implements(step, Picky)
def _step(algorithm, problem, state, lane):
    archive_step(algorithm, problem, state, sys.maxsize)


KINDS.register("pairs", PairsKind())
PROBLEMS.register(
    "pairs",
    Problem(
        constraint=constraint,
        violation_words=lambda instance, violation: f"{violation:.0f} lonely pairs",
        linear_optimum=linear_optimum,
    ),
)
ALGORITHMS.register(
    "picky",
    Algorithm(
        title="Picky GSEMO",
        build=lambda setup: Stepper(data=Picky(setup.options["margin"])),
        rejection=Verdict("too-close", "it saves less than the margin"),
        options=(Option("margin", int, "What an offspring must save.", 0),),
    ),
)

"""Selection and Kruskal's algorithm with forced elements, negative means and gains."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, solve
from fractile.engine.model.costs.model import cost_model_of
from fractile.engine.model.geometry import Direction
from fractile.engine.problems.greedy import sorted_by_cost
from fractile.instances import InputError, from_arrays
from tests.engine import transcription
from tests.engine.cases import STYLES, instance_of

BETAS = (0.5, 0.1, 1e-9)


@st.composite
def instances(draw, styles=STYLES):
    problem = draw(st.sampled_from(["cardinality", "spanning-tree"]))
    seed = draw(st.integers(0, 10**6))
    instance, rng = (
        instance_of(problem, draw(st.sampled_from(styles)), seed, 8),
        random.Random(seed),
    )
    if problem == "cardinality":
        signs = [rng.choice([1, 1, -1]) for _ in range(instance.size)]
        instance = replace(instance, means=instance.means * signs, maximise=draw(st.booleans()))
    order = rng.sample(range(instance.size), instance.size)
    included = order[: draw(st.integers(0, 5))]
    try:
        return replace(instance, included=included, excluded=order[8 - draw(st.integers(0, 3)) :])
    except InputError:
        return replace(instance, included=included)


def is_feasible(instance, elements):
    if not set(instance.included) <= set(elements) or set(instance.excluded) & set(elements):
        return False
    if instance.k:
        return len(elements) >= instance.k
    reached, pairs = {0}, instance.edges[list(elements)].tolist()
    for _ in pairs:
        reached |= {node for pair in pairs if reached & set(pair) for node in pair}
    return len(reached) == len(instance.labels)


def feasible_choices(instance):
    elements = range(instance.size)
    every = (c for size in elements for c in itertools.combinations(elements, size + 1))
    return [choice for choice in every if is_feasible(instance, choice)]


def best_cost(instance, choices, k):
    sign, means, variances = 1 - 2 * instance.maximise, instance.means, instance.variances
    sums = ((means[list(c)].sum(), variances[list(c)].sum()) for c in choices)
    return sign * min(sign * mean + k * math.sqrt(variance) for mean, variance in sums)


def point_of(instance, elements):
    return cost_model_of(instance).point(np.isin(range(instance.size), elements))


@pytest.mark.slow
@settings(max_examples=100)
@given(instances(), st.sampled_from(["normal", "cantelli", "cvar"]))
def test_levels_and_hull_are_those_of_brute_force(instance, risk):
    choices = feasible_choices(instance)
    optimum = solve(instance, betas=BETAS, hull=True, risk=risk)
    assert optimum.proven and optimum.hull_proven
    for answer in optimum.solutions:
        assert answer.elements in choices
        assert answer.cost == pytest.approx(best_cost(instance, choices, answer.k_alpha), rel=1e-12)
    hull = transcription.corners({point_of(instance, choice) for choice in choices})
    assert {point_of(instance, corner.elements) for corner in optimum.hull} == set(hull)


@settings(max_examples=40)
@given(instances(["spread", "ties", "decimals"]))
def test_each_episode_starts_with_the_best_choice_for_its_weights(instance):
    choices, run = feasible_choices(instance), Run(instance, algorithm="convex-memetic", seed=1)
    points = np.array([point_of(instance, choice) for choice in choices])
    for stride in [1, *[2 * instance.size] * 8]:
        run.send(stride)
        working = run.search.algorithm.data.working
        elements = tuple(np.flatnonzero(run.search.algorithm.working_solution()).tolist())
        costs = points @ [working.episode[0].per_mean, working.episode[0].per_variance]
        assert costs[choices.index(elements)] == pytest.approx(costs.min(), abs=1e-9)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-9, 9)), min_size=2, max_size=12))
def test_the_order_is_exact_where_means_cancel_variances(items):
    variances = [scale * 2**57 + 11 for scale, _ in items]
    means = [cost - variance for (_, cost), variance in zip(items, variances, strict=True)]
    instance = replace(from_arrays([1] * len(items), variances, k=1), means=means)
    weights, direction = cost_model_of(instance), Direction(1, 1)
    points = zip(weights.means.counts.tolist(), weights.variances.counts.tolist(), strict=True)
    costs = list(map(direction.value, points))
    assert [costs[item] for item in sorted_by_cost(weights, direction)] == sorted(costs)

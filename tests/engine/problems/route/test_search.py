"""The violation of routes, and the algorithms on them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st

from fractile.engine import Run, solve
from fractile.engine.problems.forced import constraint_of
from fractile.instances import InputError, load
from tests.engine.cases import state_of

from .cases import ROUTE_STYLES, random_map, route_instance, routes_of

seeds, styles, few = st.integers(0, 10**6), st.sampled_from(ROUTE_STYLES), st.integers(0, 3)


def violation_of(instance):
    return constraint_of(instance).violation


def members_of(snapshot):
    return [frozenset(snapshot.elements(member)) for member in range(snapshot.population_size)]


@pytest.mark.slow
@settings(max_examples=20)
@given(seeds, st.integers(0, 2), st.integers(0, 1))
def test_only_routes_are_feasible_and_one_flip_always_helps(seed, included, excluded):
    instance = random_map(seed, included=included, excluded=excluded, nodes=5, legs=5 + seed % 2)
    assume(routes := routes_of(instance))
    violation = violation_of(instance)
    every = itertools.product((False, True), repeat=instance.size)
    table = {frozenset(np.flatnonzero(x).tolist()): violation(np.array(x)) for x in every}
    assert {edges for edges, value in table.items() if value == 0} == set(routes)
    assert min(table.values()) == 0
    for edges, value in table.items():
        if value:
            assert min(table[edges ^ {edge}] for edge in range(instance.size)) < value


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds, styles, few)
def test_each_offspring_is_judged_as_from_scratch(seed, style, included):
    """A wrong violation shows in a member, or in an offspring that was refused though better."""
    instance = random_map(seed, style, included=included, excluded=1, nodes=6, legs=8)
    assume(routes_of(instance))
    violation = violation_of(instance)
    run = Run(instance, algorithm="one-plus-one", seed=seed, betas=[0.5], mutation="nonempty")
    means, before = np.array(instance.means.tolist(), object), run.snapshot
    for _ in range(100):
        after, attempt = run.send(1), run.search.attempts[0]
        parent = before.chosen(0)
        child = parent.copy()
        child[attempt["flips"][: attempt["flip_count"]]] ^= True
        assert after.violations[0] == violation(after.chosen(0))
        assert after.violations[0] == min(violation(parent), violation(child))
        if violation(child) == 0 and means[child].sum() + 1e-9 < means[parent].sum() < 1e29:
            assert (after.chosen(0) == child).all()
        before = after


@pytest.mark.parametrize("included", [(), (40, 130)])
def test_flipping_bits_finds_a_route_through_a_town(included):
    town = replace(load("town-100"), included=included, excluded=(0,))
    for seed in range(3):
        end = Run(town, algorithm="one-plus-one", seed=seed, evaluations=50_000).finish()
        for answer in end.solutions:
            (nodes, onward) = zip(*answer.labels, strict=True)
            assert ("1", *onward) == (*nodes, "100") and len(set(nodes)) == len(nodes)
            assert set(included) <= set(answer.elements) and 0 not in answer.elements
        assert not end.violations.any()


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds, styles, few)
def test_the_local_search_keeps_to_routes(seed, style, included):
    instance = random_map(seed, style, included=included, excluded=1, nodes=9, legs=18)
    assume(routes := routes_of(instance))
    run = Run(instance, algorithm="convex-memetic", seed=seed)
    for stride in [1, *[2 * instance.size] * 20]:
        snapshot = run.send(stride)
        assert set(members_of(snapshot)) <= set(routes)
        assert frozenset(np.flatnonzero(run.search.algorithm.working_solution())) in routes


@pytest.mark.parametrize("included", [(), (40, 130), (8, 81, 150)])
def test_the_local_search_reaches_the_optimum_and_repeats_itself(included):
    town = replace(load("town-100"), included=included, excluded=(0,))
    run = Run(town, algorithm="convex-memetic", seed=2, evaluations=300_000)
    run.send(1000)
    checkpoint, end = run.search.checkpoint(), run.finish()
    assert end.costs == pytest.approx([answer.cost for answer in solve(town).solutions], rel=1e-9)
    again = Run(town, algorithm="convex-memetic", seed=2, evaluations=300_000)
    again.take_up(checkpoint, list(run.samples_until(1000)))
    assert state_of(again.finish()) == state_of(end)


def test_a_run_says_at_once_that_no_route_has_the_included_leg():
    dead_end = route_instance([(0, 1), (1, 2), (1, 3)], [1] * 3, [1] * 3, included=(1,))
    with pytest.raises(InputError, match="no route from '0' to '3' uses the included leg '1 - 2'"):
        Run(dead_end, algorithm="gsemo")

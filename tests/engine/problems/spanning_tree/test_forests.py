"""The forests that spare the searches never change a violation, whatever they were made for."""

import random
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run
from fractile.engine.model.costs.model import cost_model_of
from fractile.engine.problems import forests, spanning_tree
from fractile.engine.search.core.arrays import pack
from fractile.engine.user_code.flipping import Flipper
from fractile.instances import Instance, load
from tests.engine.cases import ALGORITHMS, state_of


def parts(nodes, pairs):
    leaders = list(range(nodes))

    def leader(node):
        while leaders[node] != node:
            leaders[node] = node = leaders[leaders[node]]
        return node

    for one, other in pairs:
        leaders[leader(one)] = leader(other)
    return len(set(map(leader, range(nodes))))


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([3, 12, 70]), st.sampled_from([2, 100]))
def test_any_flips_of_any_parent_count_the_components(seed, nodes, reach):
    """Parents near a tree, on deep and on shallow graphs, take turns at one forest."""
    rng = random.Random(seed)
    edges = [(rng.randrange(max(0, node - reach), node), node) for node in range(1, nodes)]
    edges += [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(nodes)]
    size, labels = len(edges), tuple(map(str, range(nodes)))
    costs = {"means": [1] * size, "variances": [1] * size}
    graph = Instance(name="g", problem="spanning-tree", labels=labels, edges=edges, **costs)
    with patch.object(forests, "FEWEST_NODES", 0):
        constraint = spanning_tree.build(graph)
    problem, flipper = constraint.data, Flipper(constraint, cost_model_of(graph))
    parents = [(np.arange(size) < nodes - 1, 0)] * 3
    for _ in range(200):
        place = rng.randrange(3)
        (parent, before), child = parents[place], parents[place][0].copy()
        inside, outside = np.flatnonzero(parent).tolist(), np.flatnonzero(~parent).tolist()
        flips = [
            e for own in (inside, outside) for e in rng.sample(own, min(len(own), rng.randrange(4)))
        ]
        rng.shuffle(flips)
        child[flips] ^= True
        bits, sums = pack(parent), (0, 0, len(inside), 0, float(before))
        problem.budget["visits"] = rng.choice([-1, 0, nodes])
        *_, after = flipper.sums_after(bits, np.array(flips, np.int64), sums)
        assert after == parts(nodes, graph.edges[child].tolist()) - 1
        assert (bits == pack(parent)).all()
        if after <= 2 and child.sum() + after - (nodes - 1) <= seed % 3:
            parents[place] = child, after
    assert problem.forests.held.any() or nodes == 3, "the forests went unused"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_run_is_the_same_with_forests_and_after_going_back(algorithm):
    graph = load("random-300", problem="spanning-tree")
    options = {"algorithm": algorithm, "seed": 4, "evaluations": 60_000, "betas": [0.1, 1e-6]}
    with patch.object(forests, "FEWEST_NODES", 10**9):
        searched = Run(graph, **options).finish()
    run = Run(graph, **options)
    run.send(500)
    checkpoint, samples = run.search.checkpoint(), list(run.samples_until(500))
    assert state_of(run.finish()) == state_of(searched)
    assert run.search.problem.data.forests.held.any()
    run.take_up(checkpoint, samples)
    assert state_of(run.finish()) == state_of(searched)


def test_included_edges_that_close_cycles_change_nothing_either():
    graph = load("random-150-900", problem="spanning-tree")
    dense = np.flatnonzero((graph.edges < 40).all(axis=1))
    graph = replace(graph, included=dense, excluded=np.setdiff1d(range(0, 900, 50), dense))
    assert len(dense) > 40
    options = {"algorithm": "convex-memetic", "seed": 4, "evaluations": 60_000}
    with patch.object(forests, "FEWEST_NODES", 10**9):
        searched = Run(graph, **options).finish()
    assert state_of(Run(graph, **options).finish()) == state_of(searched)

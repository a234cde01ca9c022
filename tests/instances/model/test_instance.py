import pickle

import networkx
import numpy as np
import pytest
from hypothesis import given

from fractile.instances import InputError, Instance, from_arrays, from_networkx, load
from fractile.instances.model.graphs import component_roots
from tests.instances.samples import as_networkx, costs, edge_set, graphs, labelled

PATH = [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("means", "options", "cause"),
    [
        ([], {"k": 1}, "no item"),
        ([1, 2], {"k": 3}, "k is 3"),
        ([1, 2], {"k": 0}, "k is 0"),
        ([1, 2], {"k": 1.5}, "whole number"),
        ([1, 2], {"k": True}, "whole number"),
        ([1, -2], {"edges": [(0, 1)], "labels": "ab"}, "mean of node 'b' is -2"),
        ([1, np.nan], {"edges": PATH}, "mean of edge '1 - 2' is nan"),
        ([1, 2, np.inf], {"edges": PATH}, "mean of node '2' is inf"),
        ([1e308, 1e308], {"k": 1}, "too large to add up"),
        (["1", "2"], {"k": 1}, "real numbers"),
        ([1j, 2], {"k": 1}, "real numbers"),
        ([[1], [2, 3]], {"k": 1}, "real numbers"),
        ([[1, 2]], {"k": 1}, "shape"),
        ([1, 2], {}, "exactly one"),
        ([1, 2], {"k": 1, "edges": PATH}, "exactly one"),
        ([1, 2], {"k": 1, "problem": "spanning-tree"}, "not spanning-tree"),
        ([1, 2], {"k": 1, "labels": "aa"}, "'a' is repeated"),
        ([1, 2], {"k": 1, "labels": "abc"}, "each of 3 elements"),
        ([1, 2, 3], {"edges": [*PATH, (2, 0)]}, "do not tell the problem"),
        ([1, 2], {"edges": [(0, 1), (2, 3)]}, "2 components"),
        ([1, 2], {"edges": [(0, 1), (1, 1)], "problem": "spanning-tree"}, "self-loop"),
        ([1, 2], {"edges": [(0, 2)], "problem": "dominating-set"}, "outside the nodes 0 to 1"),
        ([1, 2], {"edges": [(0, -1)]}, "outside"),
        ([1, 2], {"edges": [(0, 2**32 + 1)]}, "outside"),
        ([1, 2], {"edges": [(0, 0.5)]}, "pairs of whole numbers"),
        ([1, 2], {"edges": [(0, 1, 1)]}, "pairs of whole numbers"),
    ],
)
def test_bad_arrays_are_refused_with_their_cause(means, options, cause):
    with pytest.raises(InputError, match=cause):
        from_arrays(means, [1] * len(means), **options)


def test_an_unknown_problem_is_refused():
    with pytest.raises(InputError, match="not 'knapsack'"):
        Instance(name="x", problem="knapsack", means=[1], variances=[1], labels=["a"])


def test_the_arguments_tell_the_problem():
    assert from_arrays([1, 2], [1, 1], k=1).problem == "cardinality"
    assert from_arrays([1, 2], [1, 1], constraint=sum).problem == "custom"
    assert from_arrays([1, 2], [1, 1], edges=PATH).problem == "spanning-tree"
    graph = from_arrays([1, 2, 3], [1, 1, 1], edges=[*PATH, (1, 0), (2, 2)])
    assert (graph.problem, graph.edges.tolist()) == ("dominating-set", [[0, 1], [1, 2]])


def test_an_instance_owns_its_numbers_and_keeps_large_ones_exact():
    means = np.array([2**62 + 1, 0], np.uint64)
    instance = from_arrays(means, [-0.0, 0.5], k=1)
    means[0] = 5
    assert instance.means.tolist() == [2**62 + 1, 0]
    assert not instance.means.flags.writeable
    assert instance.fingerprint == from_arrays([2**62 + 1, 0], [0, 0.5], k=1).fingerprint


def test_an_instance_survives_pickling():
    assert costs(pickle.loads(pickle.dumps(load("karate")))) == costs(load("karate"))


@given(graphs())
def test_components_agree_with_networkx(graph):
    nodes, edges = graph
    parts = networkx.connected_components(as_networkx(nodes, edges))
    lowest = {node: min(part) for part in parts for node in part}
    roots = component_roots(nodes, np.array(edges) - 1) + 1
    assert dict(enumerate(roots.tolist(), 1)) == lowest


@given(graphs())
def test_the_largest_component_agrees_with_networkx(graph):
    whole = as_networkx(*graph)
    largest = whole.subgraph(max(networkx.connected_components(whole), key=len))
    instance = from_networkx(whole, largest_component=True)
    assert set(instance.labels) == set(map(str, largest))
    assert edge_set(instance) == labelled(largest.edges)


def test_networkx_costs_stay_with_their_nodes_and_edges():
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from([("z", {"mu": 1, "std": 0.1}), ("a", {"mu": 2, "std": 3})])
    graph.add_edges_from([("z", "a", {"mean": mean, "variance": 1}) for mean in (5, 6)])
    with pytest.raises(InputError, match="--problem"):
        from_networkx(graph)
    assert costs(from_networkx(graph, problem="dominating-set")) == [("a", 2, 9), ("z", 1, 0.01)]
    tree = from_networkx(graph, problem="spanning-tree")
    assert costs(tree) == [(("z", "a"), 5, 1), (("z", "a"), 6, 1)]


def test_a_lone_attribute_is_no_cost():
    assert from_networkx(networkx.Graph([(1, 2, {"weight": 3, "avg": 4})])).weights == "uniform"


def test_networkx_graphs_with_gaps_or_clashes_are_refused():
    graph = networkx.path_graph(2)
    graph.nodes[0].update(mean=1, variance=1)
    with pytest.raises(InputError, match="node '1': it has no mean"):
        from_networkx(graph)
    with pytest.raises(InputError, match="both called '1'"):
        from_networkx(networkx.Graph([(1, "1")]))

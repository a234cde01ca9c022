import math
import subprocess
import sys
from fractions import Fraction
from statistics import NormalDist

import networkx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.instances import InputError, load
from fractile.instances.generators.weights import Draws
from fractile.instances.loading.building import build
from fractile.instances.loading.sources import read_source
from fractile.instances.model.load_options import LoadOptions
from tests.instances.samples import edge_set, labelled
from tests.support import DATA, needs_data


def test_karate_is_zacharys_graph():
    edges = [(u + 1, v + 1) for u, v in networkx.karate_club_graph().edges]
    assert edge_set(load("karate")) == labelled(edges)


@pytest.mark.parametrize(
    ("name", "edges"), [("c-fat200-5", 8473), ("c-fat500-1", 4459), ("c-fat500-10", 46627)]
)
def test_c_fat_graphs_have_the_published_sizes(name, edges):
    assert len(load(name).edges) == edges


@needs_data
@pytest.mark.parametrize("name", ["c-fat200-1", "c-fat200-2"])
def test_c_fat_graphs_are_the_dimacs_files(name):
    assert load(name).fingerprint == load(DATA / "graphs" / f"{name}.clq").fingerprint


def test_the_trap_is_the_papers_instance():
    trap = load("trap-100")
    assert trap.k == 51
    assert trap.means.tolist() == [10_000 + 1 / (2 * math.sqrt(1.48 * 51))] * 50 + [10_000] * 50
    assert trap.variances.tolist() == [1] * 50 + [2] * 50
    assert [-NormalDist().inv_cdf(beta) for beta in trap.betas] == [pytest.approx(1, abs=1e-15)]


@settings(max_examples=50)
@given(st.integers(1, 25), st.floats(0, 1), st.integers(0, 2**70))
def test_random_graphs_are_connected_and_of_the_size_asked_for(nodes, density, seed):
    edges = nodes - 1 + round(density * (nodes - 1) * (nodes - 2) / 2)
    graph = networkx.empty_graph(nodes)
    graph.add_edges_from(load(f"random-{nodes}-{edges}", instance_seed=seed).edges.tolist())
    assert (len(graph), graph.number_of_edges()) == (nodes, edges)
    assert networkx.is_connected(graph)
    assert networkx.number_of_selfloops(graph) == 0


@pytest.mark.parametrize(
    ("name", "problem", "n"),
    [("items-90", None, 90), ("karate", None, 34), ("karate", "spanning-tree", 78)],
)
def test_weights_follow_the_papers_settings(name, problem, n):
    uniform = load(name, problem=problem)
    assert n <= uniform.means.min() < uniform.means.max() <= 2 * n
    assert n**2 <= uniform.variances.min() < uniform.variances.max() <= 2 * n**2
    negative = load(name, problem=problem, weights="negative")
    assert negative.variances.tolist() == [(n**2 - mean) * n**2 for mean in negative.means.tolist()]


def test_degree_weights_follow_the_papers_formula():
    degrees = [degree for _, degree in networkx.karate_club_graph().degree]
    expected = [float(Fraction((34 + degree) ** 5, 34**4)) for degree in degrees]
    assert load("karate", weights="degree").means.tolist() == expected


@pytest.mark.parametrize("n", [21_363, 55_108, 55_109])
def test_negative_weights_neither_round_nor_overflow(n):
    instance = load(f"items-{n}", weights="negative")
    exact = [(n**2 - mean) * n**2 for mean in instance.means.tolist()]
    assert instance.variances.tolist() == (exact if n**4 < 2**63 else list(map(float, exact)))


def test_draws_are_uniform_and_include_both_ends():
    assert np.bincount(Draws(1, 0).between(0, 2, 30_000)) == pytest.approx([10_000] * 3, rel=0.03)
    # Plain remainders would put 3/4 of these below 2^62, and not 2/3.
    large = Draws(1, 0).below(np.full(30_000, 3 * 2**61))
    assert (large < 2**62).mean() == pytest.approx(2 / 3, abs=0.01)


def test_a_seed_means_the_same_instance_under_every_numpy():
    words = np.random.PCG64(np.random.SeedSequence(7, spawn_key=(0,))).random_raw(4).tolist()
    assert load("items-4", instance_seed=7).means.tolist() == [4 + word % 5 for word in words]
    assert load("karate").fingerprint == "fece7dcb9907bda4"
    assert load("items-10").fingerprint == "60558fd6509a8331"
    assert load("random-50").fingerprint == "528080b0aa43dcb8"
    assert load("random-5-10").fingerprint == "6a3c1a3b1ad244f6"


@pytest.mark.parametrize("name", ["karate", "random-20"])
def test_one_reading_serves_every_seed(name):
    content = read_source(name, LoadOptions())
    built = [build(content, LoadOptions(instance_seed=seed)).fingerprint for seed in (1, 2, 3)]
    assert built == [load(name, instance_seed=seed).fingerprint for seed in (1, 2, 3)]
    assert len(set(built)) == 3


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("karte", {}, "no such file, and not one of the names karate"),
        ("absent.mtx", {}, "absent.mtx: no such file"),
        ("trap-7", {}, "even"),
        ("trap-2000000", {}, "cannot tell"),
        ("items-0", {}, "at least one"),
        ("items-1000000000000", {}, "limit"),
        ("c-fat10000000-1000", {}, "limit"),
        ("c-fat10-9", {}, "C from 1"),
        ("random-5-3", {}, "4 to 10 edges"),
        ("items-5", {"k": 6}, "k is 6"),
        ("items-5", {"weights": "degree"}, "nodes of a graph"),
        ("items-5", {"problem": "spanning-tree"}, "needs a graph"),
        ("items-5", {"largest_component": True}, "needs a graph"),
        ("karate", {"k": 3}, "--problem cardinality"),
        ("karate", {"problem": "cardinality"}, "with --k"),
        ("karate", {"problem": "tree"}, "--problem must be"),
        ("karate", {"weights": "unifrom"}, "--weights takes uniform"),
        ("karate", {"instance_seed": -1}, "--instance-seed must be"),
    ],
)
def test_bad_names_and_options_are_refused(name, options, cause):
    with pytest.raises(InputError, match=cause):
        load(name, **options)


def test_loading_imports_nothing_heavy(write):
    path = write("%%MatrixMarket\n2 2 1\n1 2\n")
    script = (
        "import sys; from fractile.instances import load\n"
        "load('karate', problem='spanning-tree'), load('c-fat200-1'), load(sys.argv[1])\n"
        "print(*{'scipy', 'networkx', 'numba', 'rich', 'typer', 'textual'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "\n"

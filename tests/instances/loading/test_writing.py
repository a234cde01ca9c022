import csv
from dataclasses import asdict

import networkx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from fractile.instances import InputError, from_arrays, from_networkx, load
from fractile.instances.base.csv_writing import cell_text, text_cell
from fractile.instances.loading.writing import write_tables
from fractile.instances.model.labels import tidy
from tests.instances.samples import costs
from tests.support import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ODD = ["u", "v", "mean", "variance", "Total", "#x", "% y", "=1+1", "'=a", "-5", "007", "7", "nan"]
labels = st.sampled_from(ODD) | st.text("ab1 ,;\"'\t\n=#é", min_size=1, max_size=5).map(tidy)
amounts = st.integers(0, 2**62) | st.floats(0, 1e200)


def read_back(instance, folder):
    written = write_tables(instance, folder, overwrite=True)
    return load(written.files[0], **asdict(written.options))


@pytest.mark.slow
@settings(max_examples=120)
@given(
    nodes=st.lists(labels.filter(bool), min_size=2, max_size=6, unique=True),
    problem=st.sampled_from(["dominating-set", "spanning-tree", "cardinality"]),
    data=st.data(),
)
def test_every_problem_reads_back_the_same(tmp_path_factory, nodes, problem, data):
    graph = networkx.empty_graph(nodes, networkx.MultiGraph)
    ends = st.sampled_from(nodes)
    graph.add_edges_from(data.draw(st.lists(st.tuples(ends, ends), max_size=5)))
    if problem == "spanning-tree":
        networkx.add_path(graph, nodes)
    for attributes in (graph.edges if problem == "spanning-tree" else graph.nodes).values():
        attributes.update(mean=data.draw(amounts), variance=data.draw(amounts))
    instance = from_networkx(graph, problem=problem, k=2 if problem == "cardinality" else None)
    again = read_back(instance, tmp_path_factory.getbasetemp() / "written")
    assert costs(again) == costs(instance)
    assert (again.edges.tolist(), again.k) == (instance.edges.tolist(), instance.k)
    assert again.fingerprint == instance.fingerprint


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("trap-100", {}),
        ("random-1", {}),
        ("karate", {"weights": "degree"}),
        ("karate", {"problem": "spanning-tree"}),
        ("items-21363", {"weights": "negative"}),
        pytest.param(DATA / "graphs" / "ca-Erdos992.mtx", {}, marks=needs_data),
        pytest.param(DATA / "formats" / "netscience.gml", {}, marks=needs_data),
    ],
)
def test_usual_instances_read_back_with_no_more_than_k_and_weights(tmp_path, name, options):
    instance = load(name, **options)
    first, *weights = write_tables(instance, tmp_path).files
    again = load(first, k=instance.k, weights=weights[0] if weights else None)
    assert again.fingerprint == instance.fingerprint


def test_no_file_is_replaced_unasked(tmp_path):
    (tmp_path / "karate-nodes.csv").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        write_tables(load("karate"), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_labels_are_not_written_as_formulas(tmp_path):
    instance = from_networkx(networkx.path_graph(["=A1", "+1", "-b", "@c", "d"]))
    for path in write_tables(instance, tmp_path).files:
        with path.open(newline="") as file:
            starts = {cell[0] for row in csv.reader(file) for cell in row}
        assert "'" in starts
        assert not starts & set("=+-@")


@given(st.text("'=+-@\t\ra"))
def test_reading_a_cell_undoes_writing_it(text):
    assert cell_text(text_cell(text)) == text
    assert not text_cell(text).startswith(tuple("=+-@\t\r"))


sides = st.floats(-1e19, 1e19) | st.sampled_from([0.1, 0.3, 0.8, 1e-7])


@settings(max_examples=25)
@given(
    names=st.lists(
        st.sampled_from(["New York", "RHS", "$1", "*", "50% off", "%41", "bound", "cost"])
        | labels.filter(bool),
        min_size=2,
        max_size=3,
        unique=True,
    ),
    limits=st.tuples(sides, sides).map(sorted),
)
def test_a_model_reads_back_with_any_labels_and_ranges(tmp_path_factory, names, limits):
    ones = [1] * len(names)
    instance = from_arrays(ones, ones, labels=names, rules=([ones], *limits))
    again = read_back(instance, tmp_path_factory.getbasetemp() / "written")
    assert list(again.labels) == names
    assert [again.data["lower"][0], again.data["upper"][0]] == limits


def correlated_instances():
    rng = np.random.default_rng(1)
    matrix = np.corrcoef(rng.normal(size=(4, 3)))
    costs = [1, 2, 3, 4], [0.3, 2, 0, 1e9]
    yield load("market-9")
    yield load("seaside", exclude="Cinema")
    yield from_arrays(*costs, k=2, correlation=matrix.round(2), labels=["=a", "b,c", "7", "#"])
    yield from_arrays(*costs, rules=([[1, 2, 3, 4]], 1, 5), correlation=matrix)
    yield from_arrays(*costs, edges=[(0, 1), (1, 0), (1, 2), (0, 2)], correlation=matrix)
    yield load(pd.DataFrame(rng.normal(size=(3, 5)), [*"xyz"], [*"abcde"]), samples="history", k=2)


def test_correlated_costs_read_back_the_same(tmp_path):
    for instance in correlated_instances():
        again = read_back(instance, tmp_path)
        assert instance.cost_data.keys() == again.cost_data.keys() != set()
        assert all((again.cost_data[name] == a).all() for name, a in instance.cost_data.items())


@pytest.mark.parametrize("variances", [[0, 0, 0], [1, 2, 3]])
def test_uncertain_rules_and_groups_read_back_the_same(tmp_path, variances):
    columns = {"spend": [5, 0, 7.5], "spend_sd": [0.1, 2, 0], "kind": ["a", "b c", "a"]}
    rules = "spend <= 9 at 95%", "count <= 1 per kind", "spend >= 1 at 60% per kind"
    instance = from_arrays([3, 4, 5], variances, columns=columns, require=rules, maximise=True)
    assert instance.data["entry_variances"][:3].tolist() == [0.01, 4, 0]
    again = read_back(instance, tmp_path)
    assert all((again.data[name] == array).all() for name, array in instance.data.items())

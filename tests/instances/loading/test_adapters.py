import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.sparse import csc_array

from fractile.engine import solve
from fractile.instances import InputError, from_arrays, from_networkx, load
from fractile.instances.loading.writing import write_tables
from fractile.instances.model.rules import parsed_rule
from tests.support import DATA, needs_data

COSTS = [6, 5, 4], [1, 4, 9]
COVERS = [[1, 1, 0], [1, 0, 1]]
TRIANGLE = [(0, 1), (2, 1), (0, 2)]


@pytest.mark.parametrize(
    ("keywords", "problem", "labels"),
    [
        ({"covers": COVERS}, "set-cover", ("0",)),
        ({"covers": csc_array(COVERS), "exclude": 0}, "set-cover", ("1", "2")),
        ({"covers": COVERS, "k": 2}, "linear", ("1", "2")),
        (
            {"require": "w <= 0.3", "columns": {"w": [0.3, 0.1, 0.2]}, "maximise": True},
            "linear",
            ("1", "2"),
        ),
        ({"rules": (csc_array([[1, 1, 1]]), 2, 2), "include": [0]}, "linear", ("0", "2")),
        ({"rules": LinearConstraint([1, 2, 1], 2)}, "linear", ("1",)),
        ({"edges": TRIANGLE, "from_": 2, "to": 0}, "route", (("2", "0"),)),
        (
            {"edges": TRIANGLE, "from_": 2, "to": 0, "exclude": [(2, 0)]},
            "route",
            (("2", "1"), ("1", "0")),
        ),
        ({"k": 1, "include": "b", "labels": "abc"}, "cardinality", ("b",)),
    ],
)
def test_arrays_give_each_problem_and_it_can_be_written(keywords, problem, labels, tmp_path):
    instance = from_arrays(*COSTS, **keywords)
    assert (instance.problem, solve(instance, betas=0.5).solutions[0].labels) == (problem, labels)
    written = write_tables(instance, tmp_path)
    assert (
        solve(load(written.files[0], **written.options.given()), betas=0.5).solutions[0].labels
        == labels
    )


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"covers": [[1, 1]]}, "each of the 3 items"),
        ({"covers": [[1, 1, 0], [0, 0, 0]]}, "row '1' is covered by no item"),
        ({"covers": COVERS, "exclude": [0, 1]}, "only excluded items"),
        ({"covers": COVERS, "maximise": True}, "does not apply to set-cover"),
        ({"require": "w <= 3"}, "no column 'w'"),
        ({"require": "w <= 3", "columns": {"w": [1, 2, 2**60 + 1]}}, "exactly"),
        ({"rules": [[1, 1, 1]]}, "matrix, lower, upper"),
        ({"edges": TRIANGLE, "from_": 2, "to": 0, "directed": True}, "no path from '2' to '0'"),
        ({"edges": TRIANGLE, "from_": 2}, "needs both"),
        ({"edges": TRIANGLE, "from_": 2, "to": 7}, "no node '7'"),
        ({"edges": [(0, 1), (1, 0), (1, 2)], "from_": 0, "to": 2}, "listed both ways"),
        ({"k": 1, "include": "pmup", "labels": ["pump", "b", "c"]}, "did you mean 'pump'"),
        ({"k": 1, "include": 1, "exclude": 1}, "both included and excluded"),
        ({"k": 3, "exclude": 1}, "only 2 items"),
    ],
)
def test_each_refusal_names_its_cause(keywords, cause):
    with pytest.raises(InputError, match=cause):
        from_arrays(*COSTS, **keywords)


@pytest.mark.parametrize(
    "text",
    [
        "a < 3",
        "a <= b",
        "<= 3",
        "a <= 1,5",
        "a <= 1e999",
        "1 <= a <= 2",
        "a <= 0.12345678901234567891",
        "a <= __import__('os')",
    ],
)
def test_what_is_no_rule_is_refused(text):
    with pytest.raises(InputError, match="require"):
        parsed_rule(text)


def test_a_directed_graph_of_networkx_gives_a_directed_route():
    graph = nx.DiGraph()
    graph.add_edges_from([("a", "b"), ("b", "c"), ("c", "a")], mean=1, std=1)
    route = from_networkx(graph, from_="a", to="c")
    assert solve(route).solutions[0].labels == (("a", "b"), ("b", "c"))


@needs_data
@pytest.mark.parametrize("file", ["models/egout.mps", "models/lseu.mps", "covers/scp41.txt"])
def test_real_models_and_covers_are_written_and_read_back(file, tmp_path):
    instance = load(DATA / file, cv=0.3)
    written = write_tables(instance, tmp_path)
    assert np.array_equal(
        load(written.files[0], **written.options.given()).variances, instance.variances
    )

import csv

import pytest
from hypothesis import given, settings, strategies as st

from fractile.instances import InputError, load
from fractile.instances.base.reporter import Reporter
from fractile.instances.loading.building import draft, summarise
from fractile.instances.loading.sources import read_source
from fractile.instances.model.load_options import LoadOptions
from tests.instances.samples import BANNER, WRITERS, costs, edge_set, graphs, labelled, rows
from tests.support import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore:.*went unused")
LADDER = 7, [(1, 2), (1, 3), (2, 4), (3, 4), (3, 5), (4, 6)]


@needs_data
def test_every_real_graph_has_the_listed_counts():
    with (DATA / "files.csv").open() as file:
        listed = [row for row in csv.DictReader(file) if row["nodes"]]
    assert len(listed) > 20
    for row in listed:
        content = read_source(DATA / row["file"], LoadOptions())
        summary = summarise(content, draft(content, LoadOptions(), Reporter()), None)
        for count in ("nodes", "edges", "isolated", "components"):
            assert summary[count] == int(row[count]), (row["file"], count)


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=25)
@given(graph=graphs())
def test_each_format_round_trips(read, name, graph):
    nodes, edges = graph
    instance = read(WRITERS[name](nodes, edges), name)
    assert list(instance.labels) == [str(node) for node in range(1, nodes + 1)]
    assert edge_set(instance) == labelled(edges)


@pytest.mark.parametrize("name", WRITERS)
def test_the_content_alone_tells_the_format(read, name):
    expected = read(WRITERS["pace.gr"](*LADDER)).fingerprint
    assert read(WRITERS[name](*LADDER), "download").fingerprint == expected


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "pajek.net"])
@pytest.mark.parametrize("named", [True, False])
def test_a_file_without_its_last_lines_is_refused(read, name, named):
    lines = WRITERS[name](*LADDER).strip().split("\n")
    with pytest.raises(InputError, match=r"line \d+: .*(cut short|--format metis)"):
        read("\n".join(lines[:-3]) + "\n", name if named else "download")


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 2**62), st.integers(0, 99)), min_size=1, max_size=8))
def test_tree_files_round_trip(read, numbers):
    edges = [(node, node + 1, *pair) for node, pair in enumerate(numbers)]
    instance = read(f"{len(edges) + 1}\n" + rows(edges, "{} {} {} {}\n"))
    assert costs(instance) == [((str(u), str(v)), *pair) for u, v, *pair in edges]


COMPLETE = [(u, v, 1, 1) for u in range(6) for v in range(u + 1, 6)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.mtx", "", "a.mtx: the file is empty"),
        ("a.mtx", "<!DOCTYPE html>\n<html><body>404</body></html>", "a.mtx: this is a web page"),
        ("a.mtx", "version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("a.txt", '{"nodes": []}', "JSON"),
        ("a.txt", "# only a comment\n", "no nodes"),
        ("a.mtx", f"{BANNER}3 3 2\n1 2\n\n2 4\n", "line 5: node 4 is outside"),
        ("a.mtx", f"{BANNER}3 3 2\n1 2\n2", "line 4: expected two node numbers.*cut short"),
        ("a.mtx", f"{BANNER}3 3 1\n1 2\n2 3\n", "line 2: 1 edges are declared, but 2 follow"),
        ("a.mtx", f"{BANNER}3 4 1\n1 2\n", "not square"),
        ("a.mtx", f"{BANNER}1 2\n", "no line declares the size"),
        ("a.mtx", "%%MatrixMarket matrix array real general\n2 2\n", "dense array"),
        ("a.hgr", "p cnf 3 1\n1 2 0\n", "satisfiability"),
        ("a.txt", "e 1 2\ne 2 3\n", "no line `p edge"),
        ("a.graph", "3 2\n2\n1 3\n1\n", "line 4: node 3 lists node 1"),
        ("a.graph", "2 1\n2\n1\n1\n", "line 4: more lines follow"),
        ("a.txt", "3 3\n2 3\n1 3\n1 2\n", "--format metis or --format edge-list"),
        ("a.txt", "6\n" + rows(COMPLETE[:-1], "{} {} {} {}\n"), "14 of 15; the file is cut short"),
        ("a.txt", "2\n0 1 -4 1\n", "line 2: the mean '-4' is negative"),
        ("a.net", '*Vertices 3\n1 "a"\n', "cut short"),
        ("a.net", "*Vertices 3\n*Edges\n1 4\n", "line 3: '4' is not a vertex"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        (
            "a.graphml",
            WRITERS["networkx.graphml"](*LADDER).replace('target="6"', 'target="8"'),
            "unknown node",
        ),
    ],
)
def test_bad_graph_files_get_file_line_and_cause(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_a_last_number_that_may_be_cut_is_remarked_on(read):
    with pytest.warns(UserWarning, match="line 3: no line end"):
        read("p ds 12 2\n1 2\n2 1")


def test_metis_may_lose_the_empty_lines_at_its_end(read):
    assert read("4 1\n2\n1\n", "a.graph").size == 4


def test_gml_keeps_labels_costs_and_repeated_edges(read):
    text = """graph [ node [ id 0 label "Zoë" ] node [ id 1 label "b 1e3" ]
    edge [ source 0 target 1 mean 1e+3 variance 2 ] edge [ source 1 target 0 mean 5 variance 2.5 ] ]
    """
    assert costs(read(text)) == [(("Zoë", "b 1e3"), 1000, 2), (("Zoë", "b 1e3"), 5, 2.5)]


def test_gml_nodes_of_one_label_stay_apart(read):
    with pytest.warns(UserWarning, match="ids are used"):
        instance = read('graph [ node [ id 4 label "a" ] node [ id 7 label "a" ] ]')
    assert list(instance.labels) == ["4", "7"]


def test_graphml_defaults_and_declared_encoding_count(read):
    text = """<?xml version="1.0" encoding="windows-1251"?>
    <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
    <key id="m" for="node" attr.name="mean" attr.type="double"/>
    <key id="v" for="node" attr.name="variance" attr.type="int"><default>4</default></key>
    <graph edgedefault="undirected"><node id="ю"><data key="m">1.5</data></node>
    <node id="a"><data key="m">2</data><data key="v">9</data></node>
    <edge source="a" target="ю" directed="true"/></graph></graphml>"""
    assert costs(read(text.encode("cp1251"))) == [("a", 2, 9), ("ю", 1.5, 4)]


@pytest.mark.parametrize(
    "edges", ["*Edgeslist\n2 1 3\n", "*Matrix\n0 1 0\n0 0 2\n0 0 0\n", "*arcs\n1 2 1.0\n3 2\n"]
)
def test_pajek_sections_names_and_costs(read, edges):
    names = ["c d", "b", "a"]
    vertices = rows(enumerate(names, 1), '{0} "{1}" 0.0 0.0 ellipse mean {0} variance 4\n')
    instance = read(f"*Network test\n*Vertices 3\n{vertices}{edges}")
    assert edge_set(instance) == labelled([("c d", "b"), ("b", "a")])
    assert costs(instance) == [("a", 3, 4), ("b", 2, 4), ("c d", 1, 4)]


@needs_data
def test_real_tree_files_give_their_costs():
    path = DATA / "trees" / "data50corr0.0seed16931.txt"
    lines = [line.split() for line in path.read_text().splitlines()[1:]]
    assert costs(load(path)) == [((u, v), int(first), int(second)) for u, v, first, second in lines]


def test_the_hint_on_several_metis_weights_works(read):
    text = "3 2 010 2\n5 50 2\n6 60 1 3\n7 70 2\n"
    with pytest.warns(UserWarning, match="--cv 0.3"):
        read(text, "path.graph")
    with pytest.warns(UserWarning, match="the first of each node's weights"):
        assert read(text, "path.graph", cv=0.3).means.tolist() == [5, 6, 7]

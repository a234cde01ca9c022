import pytest
from hypothesis import given, settings, strategies as st

from fractile.instances import InputError
from fractile.instances.loading.sources import read_source
from fractile.instances.model.load_options import LoadOptions
from tests.instances.samples import edge_set, graphs, labelled, rows

TRIANGLE = labelled([(1, 2), (2, 3), (1, 3)])


@pytest.mark.filterwarnings("ignore:.*went unused")
@settings(max_examples=100)
@given(
    graph=graphs(),
    label=st.sampled_from([lambda n: n - 1, lambda n: n * 10**12, "n{}".format, "é-{}".format]),
    delimiter=st.sampled_from([" ", "  ", "\t", ",", ", ", ";"]),
    extra=st.sampled_from(["", "0.5", "1700000000"]),
    end=st.sampled_from(["\n", "\r\n", "\r", " \n\n", "\n# remark\n"]),
)
def test_edge_lists_round_trip(read, graph, label, delimiter, extra, end):
    edges = [(label(u), label(v)) for u, v in graph[1]]
    row = delimiter.join(["{}", "{}", *filter(None, [extra])]) + end
    instance = read("% head\n" + rows([edges[0][::-1], *edges], row), "graph.edges", header=False)
    assert edge_set(instance) == labelled(edges)
    assert set(instance.labels) == {str(end) for edge in edges for end in edge}


@pytest.mark.parametrize(
    "text",
    [
        "source,target\n1,2\n2,3\n3,1\n",
        "FromNodeId ToNodeId\n1 2\n2 3\n3 1\n",
        "Road map\n\nWeight;Node 2;Node 1\n0,5;1;2\n7;2;3\n1;3;1\n",
        "Exported by,me\nfrom,to,cost\n1,2,9\n2,3,9\n3,1,9\n",
        "# mean and std of the degree\n1 2\n2 3 # remark\n3 1\n",
        "1 2 {}\n2 3 {}\n3 1 {}\n",
        '"1","2"\n"2","3"\n"3","1"\n,\n',
        "1.000000000000000000e+00 2.0\n2 3\n3E+00 1\n",
        "sep=;\n1;2\n2;3\n3;1\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*went unused")
@pytest.mark.filterwarnings("error")
def test_ordinary_lists_need_no_flag(read, text):
    assert edge_set(read(text)) == TRIANGLE


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("node1,node2\nnode2,node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("a b\nb c\ni j\n", [("a", "b"), ("b", "c"), ("i", "j")]),
        ("New York\tBoston\nBoston\tSan Jose\n", [("New York", "Boston"), ("Boston", "San Jose")]),
        ('"New York" Boston\nBoston Rome\n', [("New York", "Boston"), ("Boston", "Rome")]),
        ("Doe, J;Roe, A\nRoe, A;Poe, E\n", [("Doe, J", "Roe, A"), ("Roe, A", "Poe, E")]),
        ("from to\nann bob\n", [("ann", "bob")]),
        ("007 008\n008 009\n", [("007", "008"), ("008", "009")]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_text_labels_come_back(read, text, edges):
    assert edge_set(read(text)) == labelled(edges)


@pytest.mark.parametrize(
    ("text", "message", "flag", "edges"),
    [
        ("person,friend\nann,bob\nbob,cy\n", "line 1: .*--header", {"header": True}, 2),
        ("person,friend\nann,bob\nbob,cy\n", "line 1: .*--no-header", {"header": False}, 3),
        ("u,v\nv,w\n", "line 1: .*--no-header", {"header": False}, 2),
        ("4 3\n1 2\n2 3\n2 4\n", "numbers of nodes and edges", {"header": True}, 3),
        ("4\n1 2\n2 3\n", "graph's size", {"header": True}, 2),
        ("1 2\n2 3\n3 NaN\n", "line 3: 'NaN'", {"format": "edge-list"}, 3),
        ("1 2\n2 3\n3 4 5\n", "line 3: .*--format edge-list", {"format": "edge-list"}, 3),
        ("a b\nb #c\n", "taken for comments", {"format": "edge-list"}, 2),
    ],
)
def test_two_readings_name_the_flag_that_decides(read, text, message, flag, edges):
    with pytest.raises(InputError, match=message):
        read(text)
    assert len(read(text, **flag).edges) == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n3", "line 3: expected two nodes"),
        ("1,2,5\n2,,5\n", "line 2: a node's cell is empty"),
        ("1\t2\t5\n\t3\t5\n", "line 2: a node's cell is empty"),
        ("1,2\n#REF!,3\n", "line 2: .*#REF!"),
        ("0 1 1\n1 0 0\n1 0 0\n", "square matrix"),
        ("id,price,risk\n1,20,3\n2,30,4\n", "--columns"),
        ("pump,12.5,3\nvalve,7.5,2\n", "--columns"),
        ("pump,10,2\nvalve,10,3\n", "items without a header"),
        ("a b 0,5\nb c 1,5\n", "--delimiter"),
        ("404: Not Found", "line 1"),
        ("# Nodes: 4 Edges: 1\n10 20\n", "4 nodes are declared and the edges name 2"),
    ],
)
def test_what_is_no_edge_list_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_unknown_header_over_numbers_is_skipped_aloud(read):
    with pytest.warns(UserWarning, match="line 1: read 'user friend' as a header"):
        assert edge_set(read("user,friend\n1,2\n2,3\n3,1\n")) == TRIANGLE


def test_further_columns_are_costs_only_when_the_user_says_so(read):
    with pytest.warns(UserWarning, match="--columns"):
        assert read("1 2 30 4\n2 3 50 6\n").weights == "uniform"
    tree = read("1 2 30 4\n2 3 50 6\n", columns="u=1,v=2,mean=3,std=4")
    assert (tree.means.tolist(), tree.variances.tolist()) == ([30, 50], [16, 36])


@pytest.mark.parametrize("twin", ["BONN", "Bonn.", "Ｂｏｎｎ"])
def test_labels_that_look_alike_are_remarked_on(read, twin):
    with pytest.warns(UserWarning, match="read as different"):
        assert read(f"Bonn Ulm\nUlm {twin}\n").size == 3


def test_what_folds_away_is_counted_and_a_loop_still_makes_a_node(write):
    content = read_source(write("1 2\n2 1\n1 2\n9 9\n"), LoadOptions())
    assert (list(content.labels), content.repeats, content.self_loops) == (["1", "2", "9"], 2, 1)


def test_the_sides_of_a_bipartite_list_are_different_nodes(read):
    instance = read("% bip unweighted\n% 2 2 3\n1 1\n2 1\n")
    assert instance.size == 5
    assert edge_set(instance) == labelled([("left-1", "right-1"), ("left-2", "right-1")])


def test_line_numbers_hold_beyond_the_first_block(read):
    with pytest.raises(InputError, match="line 300002: node 9 is outside"):
        read("p ds 2 200001\n" + "1 2\n2 1\nc remark\n" * 100_000 + "1 9\n")


@pytest.mark.parametrize("node", ["unit", "-", "?"])
def test_a_first_edge_is_never_taken_for_a_row_of_units(read, node):
    assert len(read(f"source,target\n{node},bay\nbay,hill\n", format="table").edges) == 2

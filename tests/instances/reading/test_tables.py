import csv
import io

import pytest
from hypothesis import given, settings, strategies as st

from fractile.instances import InputError, load
from tests.instances.samples import costs
from tests.support import DATA, needs_data

PARTS = [("pump", 1200.5, 4), ("valve", 7, 0.01)]
HEADER = "item,mean,variance\n"
THREE = HEADER + "a,10,1\nb,20,2\nc,35,4\n"
amounts = st.integers(0, 2**53) | st.floats(0, 1e100).filter(lambda value: value % 1)


@settings(max_examples=80)
@given(
    items=st.dictionaries(
        st.text('aé,;"\t ', max_size=6).map("x{}z".format),
        st.tuples(amounts, amounts),
        min_size=1,
        max_size=6,
    ),
    order=st.permutations(range(4)),
    style=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
    title=st.sampled_from(["", "Mean and variance of parts\r\n\r\n"]),
)
@pytest.mark.filterwarnings("ignore:.*read as different")
def test_item_tables_round_trip(read, items, order, style, encoding, title):
    delimiter, mark = style
    table = [("Item", "MU", "Var", "Note")] + [
        (label, *(repr(value).replace(".", mark) for value in pair), "x")
        for label, pair in items.items()
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([row[at] for at in order] for row in table)
    decimal = "point" if mark == "." else "comma"
    instance = read((title + text.getvalue()).encode(encoding), k=1, decimal=decimal, totals=False)
    assert costs(instance) == [(label, *pair) for label, pair in items.items()]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Expected cost (EUR),Std. Dev. (EUR)\npump,1200.5,2\nvalve,7,0.1\n",
        "σ;μ;Project\n2;1.200,5;pump\n;;\n0,1;7;valve\n",
        "item\tcost\tσ²\npump\t1\xa0200,5\t4\nvalve\t7\t1E-2\n",
        'item,mean,var,std\npump,"$1,200.50",4,2\nvalve,$7.00,0.01,0.1\n',
        "Costs, mean, variance\nYear,24\n\nitem,mean,variance,\npump,1200.5,4,\nvalve,7,.01,\n",
        "# item mean variance\npump   1200.5 4\n# remark here\nvalve 7 0.01\n",
        "```csv\nitem, mean, variance\n pump , 1200.5, 4\nvalve, 7, 0.01\n```\n",
        ",mean,variance\npump,1200.5,4\nvalve,7,0.01\n",
    ],
)
@pytest.mark.filterwarnings("error")
def test_ordinary_tables_need_no_flag(read, text):
    assert costs(read(text, k=1)) == PARTS


@pytest.mark.parametrize(
    ("text", "message", "flag", "first"),
    [
        ("item;mean;var\na;1.200;4\n", "line 2: .*--decimal", {"decimal": "comma"}, (1200, 4)),
        ("item;mean;var\na;1,200;4\n", "line 2: .*--decimal", {"decimal": "comma"}, (1.2, 4)),
        (HEADER + 'a,"1,200",4\n', "line 2: .*--decimal", {"decimal": "point"}, (1200, 4)),
        ("item,mean,mu,var\na,1,2,3\n", "--columns mean=2", {"columns": "mean=2"}, (1, 3)),
        ("item,mean,var,std\na,1,4,3\n", "line 2: .*--columns", {"columns": "std=std"}, (1, 9)),
        ("item,mean (net),std (est.)\na,1,3\n", "different units", {"columns": "std=3"}, (1, 9)),
        ("part,p,q\na,1,3\n", "--columns", {"columns": "mean=q,variance=p"}, (3, 1)),
        (THREE + "Yhteensä,65,7\n", "line 5: .*--totals", {"totals": True}, (10, 1)),
        (THREE + "Total,5,5\n", "line 5: .*--no-totals", {"totals": False}, (10, 1)),
    ],
)
def test_two_readings_name_the_flag_that_decides(read, text, message, flag, first):
    with pytest.raises(InputError, match=message):
        read(text, k=1)
    assert costs(read(text, k=1, **flag))[0] == ("a", *first)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,1,2\nb,1,2\n\na,3,4\n", "line 5: the item 'a' is repeated; .* line 2"),
        (HEADER + "a,,2\n", "line 2: the mean cell is empty"),
        (HEADER + "a,1,2\nb,1", "line 3: the variance cell is empty"),
        (HEADER + ",1,2\n", "line 2: the 'item' cell is empty"),
        (HEADER + "a,1,-2\n", "line 2: the variance '-2' is negative"),
        ("item,mean,std\na,1,-2\n", "line 2: the std '-2' is negative"),
        (HEADER + "a,NaN,2\n", "line 2: the mean 'NaN' is not a finite number"),
        (HEADER + "a,1e999,2\n", "line 2: the mean '1e999' is too large"),
        (HEADER + "a,1_0,2\n", "line 2: the mean '1_0'"),
        (HEADER + "a,1,200,4\n", "line 2: this row has 4 cells"),
        ("item,mean,var,note\na,1,200,4,\nb,3,4,\n", "line 2: this row has 5 cells"),
        (HEADER + '"a,1,2\nb,3,4\n', "line 2: a quote is never closed"),
        (HEADER + '"a,1,2\nb,3,4\nc",5,6\n', "line 2: a quote opens here"),
        (HEADER + "a,$1,2\nb,€1,2\n", "line 3: '€1' is not in"),
        ("item;mean;var\na;1,5;2\nb;2.5;2\n", "line 3: '2.5' does not fit the decimal comma"),
        ("item,mean,risk\na,1,2\n", "line 1: there is no variance or std column"),
        ("u,v,mean\n1,2,3\n", "line 1: items were asked for"),
        (HEADER, "no rows"),
    ],
)
def test_bad_tables_get_file_line_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"parts.csv.*{message}"):
        read(text, "parts.csv", k=1)


@pytest.mark.parametrize(
    "text",
    [
        THREE + "Total,65,7\n",
        THREE + "Summe:,65,\n",
        HEADER + "a,10,1\nb,20,2\nSubtotal,30,3\nc,35,4\nSubtotal,35,4\nGrand total,65,7\n",
        THREE.replace(HEADER, HEADER + "TOTAL,65,7\n"),
    ],
)
def test_totals_are_left_out_aloud(read, text):
    with pytest.warns(UserWarning, match="left out the totals row"):
        assert list(read(text, k=1).labels) == ["a", "b", "c"]


@pytest.mark.filterwarnings("error")
def test_a_name_that_mentions_a_total_is_an_item(read):
    assert read(HEADER + "a,10,1\nTotal Energies,10,1\nb,3,3\n", k=1).size == 3


def test_points_between_tabs_are_decimal_but_remarked_on(read):
    with pytest.warns(UserWarning, match="--decimal comma"):
        assert read("item\tmean\tvar\na\t1.125\t4\n", k=1).means.tolist() == [1.125]


def test_whole_numbers_above_two_to_the_53_stay_exact(read):
    instance = read(f"{HEADER}a,1,{2**62 + 1}\nb,1,1e3\n", k=1)
    assert instance.variances.tolist() == [2**62 + 1, 1000]


def test_a_choice_among_unknown_columns_is_remarked_on(read):
    with pytest.warns(UserWarning, match="took the names from 'x'.*item=2"):
        assert list(read("x,y,mu,sigma\nA,B,3,4\n", k=1).labels) == ["A"]


def test_items_need_a_k(read):
    with pytest.raises(InputError, match="--k"):
        read(THREE)


@pytest.mark.parametrize("ends", ["u,v", "From,To", "node_1,node_2", "City A,City B"])
def test_parallel_edges_with_costs_stay_and_loops_go(read, ends):
    tree = read(f"{ends},mean,variance\nb,a,1,2\na,b,3,4\na,a,9,5\n")
    assert costs(tree) == [(("b", "a"), 1, 2), (("a", "b"), 3, 4)]


def test_a_users_costs_are_never_replaced_unasked(read):
    text = "u,v,mean,variance\na,b,1,2\nb,a,3,4\n"
    with pytest.raises(InputError, match="--weights"):
        read(text, problem="dominating-set")
    assert read(text, problem="dominating-set", weights="uniform").edges.tolist() == [[0, 1]]


def test_rows_that_could_be_items_or_edges_need_a_flag(read):
    text = "item,start,end,mean,variance\nroof,May,June,1,2\n"
    with pytest.raises(InputError, match="items or edges"):
        read(text)
    assert costs(read(text, k=1)) == [("roof", 1, 2)]


def test_weights_are_matched_by_label(read, write):
    nodes = write("node,mean,variance\n10,5,6\n2,3,4\n1,1,2\n", "nodes.csv")
    assert costs(read("1 2\n2 10\n", weights=nodes)) == [("1", 1, 2), ("2", 3, 4), ("10", 5, 6)]
    edges = write("u,v,mean,variance\n10,2,5,6\n1,2,3,4\n", "edges.csv")
    assert costs(read("1 2\n2 10\n", weights=edges)) == [(("1", "2"), 3, 4), (("2", "10"), 5, 6)]


def test_weights_may_cover_more_than_the_largest_component(read, write):
    nodes = write("node,mean,variance\n1,1,2\n2,3,4\n8,5,6\n", "nodes.csv")
    instance = read("1 2\n8 8\n9 9\n", weights=nodes, largest_component=True)
    assert costs(instance) == [("1", 1, 2), ("2", 3, 4)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("node,mean,var\n1,1,1\n2,1,1\n3,1,1\n4,1,1\n", ", line 5: .*unknown node '4'"),
        ("node,mean,var\n1,1,1\n3,1,1\n", ": no weight for the node '2'"),
        ("node,mean,var\n1,1,1\n1,1,1\n", ", line 3: the node '1' is repeated"),
        ("mean,var\n1,1\n1,1\n1,1\n", ": costs for nodes need the columns node"),
        ("u,v,mean,var\n1,2,1,1\n1,3,1,1\n", ", line 3: .*unknown edge '1 - 3'"),
        ("u,v,mean,var\n1,2,1,1\n", ": no weight for the edge '2 - 3'"),
        ("u,v,mean,var\n1,2,1,1\n2,3,1,1\n2,1,5,5\n", ", line 4: the edge '1 - 2' is repeated"),
    ],
)
def test_weights_that_do_not_match_are_refused(read, write, table, message):
    with pytest.raises(InputError, match=f"weights.csv{message}"):
        read("1 2\n2 3\n", weights=write(table, "weights.csv"))


@needs_data
@pytest.mark.parametrize("setting", ["degree", "negative"])
def test_real_weight_tables_are_read_exactly(setting):
    path = DATA / "optima" / f"ca-Erdos992.{setting}.csv"
    lines = [line.split(",") for line in path.read_text().splitlines()[1:]]
    instance = load(DATA / "graphs" / "ca-Erdos992.mtx", weights=path)
    assert costs(instance) == [(node, float(mean), int(spread)) for node, mean, spread in lines]

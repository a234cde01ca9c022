"""Correlation and covariance matrices, against numpy's and pandas' own."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy.sparse import csr_array

from fractile.instances import InputError, from_arrays, load
from fractile.instances.loading.matrix_sources import MAX_DENSE
from tests.instances.samples import costs

pytestmark = pytest.mark.filterwarnings("error")
ITEMS = "item,mean,std\nA,1,2\nB,2,3\nC,3,4\n"
RIGHT = [[4, 3, 0], [3, 9, -3], [0, -3, 16]]


def history(elements, occasions, seed=1, names="S{}"):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(occasions, elements)) + rng.normal(size=(occasions, 1))
    return pd.DataFrame(values, columns=[names.format(at + 1) for at in range(elements)])


def table_of(returns):
    return pd.DataFrame({"mean": returns.mean(), "variance": returns.var()}).rename_axis("item")


def sigma(instance):
    assert instance.cost_model == "correlated"
    data = instance.cost_data
    if "covariance" in data:
        return data["covariance"]
    return data["factors"] @ data["factors"].T + np.diag(data.get("specific", 0 * instance.means))


@pytest.fixture
def with_file(read, write):
    def with_file(option, text, items=ITEMS, **options):
        options = options or {"k": 1}
        return read(items, "items.csv", **{option: write(text, "matrix.csv")}, **options)

    return with_file


FORMS = {
    "square": lambda matrix: matrix.to_csv(),
    "named corner": lambda matrix: matrix.rename_axis("stock").to_csv(sep="\t"),
    "German": lambda matrix: matrix.to_csv(sep=";", decimal=","),
    "from R": lambda matrix: matrix.to_csv(sep=" ", index_label=False),
    "triangle": lambda matrix: matrix.where(np.tri(len(matrix), dtype=bool)).to_csv(),
    "stacked": lambda matrix: matrix.stack().to_csv(),
    "stacked, with titles": lambda matrix: matrix.stack().reset_index().to_csv(index=False),
    "bare pairs": lambda matrix: matrix.stack().to_csv(header=False),
}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=5)
@given(
    elements=st.integers(2, 6),
    names=st.sampled_from(["S{}", "{}", "x, {}"]),
    power=st.integers(-6, 9),
    is_correlation=st.booleans(),
    seed=st.integers(0, 99),
)
def test_each_form_in_any_order_gives_the_sample_covariance(
    read, write, form, elements, names, power, is_correlation, seed
):
    returns = history(elements, 5, seed, names) * 10.0**power
    shuffled = returns.sample(frac=1, axis=1, random_state=seed)
    text = FORMS[form](shuffled.corr() if is_correlation else shuffled.cov())
    option = {"correlation" if is_correlation else "covariance": write(text, "matrix.csv")}
    instance = read(table_of(returns).to_csv(), "items.csv", k=1, **option)
    assert np.allclose(sigma(instance), np.cov(returns.T), rtol=1e-9, atol=0)
    assert (sigma(instance).diagonal() == instance.variances).all()


@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("correlation", "a,b,correlation\nA,B,0.5\nC,B,-25%\n"),
        ("correlation", "A,B,C\n1,0.5,0\n0.5,1,-0.25\n0,-0.25,1\n"),
        ("correlation", "Weekly\n\n,C,A,B\nA,0,1,0.5\nB,-0.25,0.5,1\nC,1,0,-0.25\n"),
        ("covariance", "A B 3\nB C -3\n"),
    ],
)
def test_what_people_type(with_file, option, text):
    assert sigma(with_file(option, text)).tolist() == RIGHT


def test_a_covariance_or_loadings_supply_the_variances(with_file):
    means = "item,mean\nA,1\nB,2\nC,3\n"
    square = pd.DataFrame(RIGHT, [*"ABC"], [*"ABC"]).to_csv()
    assert with_file("covariance", square, means).variances.tolist() == [4, 9, 16]
    instance = with_file("covariance", "item,factor 1,specific\nC,-1,15\nA,0,4\nB,3,0\n", means)
    assert sigma(instance).tolist() == [[4, 0, 0], [0, 9, -3], [0, -3, 16]]


def test_a_certain_cost_needs_no_correlations(with_file):
    instance = with_file("correlation", ",A,B\nA,1,\nB,,\n", "item,mean,std\nA,1,2\nB,2,0\nC,1,0\n")
    assert sigma(instance).tolist() == np.diag([4, 0, 0]).tolist()


@pytest.mark.parametrize("text", ['"b,a",c-b,0.5\n', "u,v,x,y,r\na,b,b,c,0.5\n"])
def test_edges_go_by_their_ends(with_file, text):
    roads = "u,v,mean,std\na,b,1,2\nb,c,1,3\nx,y,1,1\n"
    instance = with_file("correlation", text, roads, largest_component=True)
    assert sigma(instance).tolist() == [[4, 3], [3, 9]]


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("correlation", ",A,B,C\nA,1,.5,0\nB,.4,1,0\nC,0,0,1", "not symmetric: 'A' and 'B'"),
        ("correlation", "A,B,.5\nB,A,.4", "not symmetric"),
        ("correlation", ",A,B,D\nA,1,0,0\nB,0,1,0\nD,0,0,1", "'D' is unknown"),
        ("correlation", "A,b,.5", "'b' is unknown"),
        ("correlation", ",A,B,B\nA,1,0,0\nB,0,1,0\nC,0,0,1", "'B' is repeated"),
        ("correlation", "A,B,.5\nA,B,.5", "line 2: the pair 'A' and 'B' is repeated"),
        ("correlation", ",A,B\nA,1,0\nB,0,1", "no numbers for 'C'"),
        ("correlation", ",A,B,C\nA,1,0,0\nB,0,1,0", "not square"),
        ("correlation", ",A,B,C\nA,1,,0\nB,,1,0\nC,0,0,1", "for 'A' and 'B' is missing"),
        ("correlation", ",A,B,C\nA,1,x,0\nB,0,1,0\nC,0,0,1", "line 2: 'x' is not a finite"),
        ("correlation", "1,.5,0,0\n.5,1,0,0\n0,0,1,0\n0,0,0,1", "no labels"),
        ("correlation", "1,.5,0\n.5,1,0\n0,0,1", "no labels"),
        ("correlation", "A,C,-1.02", "'A' and 'C' comes to -1.02, which is beyond ±1"),
        ("correlation", "A,A,4", "with itself is 4, not 1.*--covariance"),
        ("correlation", "A,B,.9\nB,C,.9\nA,C,.5", "not positive semidefinite"),
        ("correlation", "item,factor 1\nA,2\nB,3\nC,4", "loadings.*--covariance"),
        ("covariance", "A,B,7", "beyond ±1"),
        ("covariance", "B,B,10", "'B' is 10 here, which contradicts the 9"),
        ("covariance", "A,A,1\nB,B,1\nC,C,1", "contradicts.*--correlation"),
        ("covariance", "A,A,-4", "negative"),
        ("covariance", "item,factor 1\nA,2\nB,3\nC,5", "'C' is 25 here"),
        ("covariance", "item,factor 1\nA,2\nB,3", "a loading of 'C' is missing"),
    ],
)
def test_each_fault_gets_its_message(with_file, option, text, message):
    with pytest.raises(InputError, match=f"matrix.csv.*{message}"):
        with_file(option, text)


@pytest.mark.parametrize(("elements", "places"), [(6, 2), (40, 2), (40, 6), (150, 2), (150, 3)])
def test_a_rounded_singular_matrix_is_mended_with_a_note(elements, places):
    returns = history(elements, max(3, elements // 3))
    with pytest.warns(UserWarning, match="mere rounding.*semidefinite"):
        given = returns.corr().round(places)
        instance = from_arrays(returns.mean(), returns.var(), k=1, correlation=given)
    assert np.linalg.eigvalsh(sigma(instance)).min() > -1e-12
    assert np.abs(sigma(instance) - returns.cov()).max(axis=None) < 10.0 ** (1.5 - places)
    assert (sigma(instance).diagonal() == instance.variances).all()


def test_a_fault_among_few_elements_does_not_pass_for_the_rounding_of_many():
    matrix = np.eye(400)
    matrix[:3, :3] = [[1, 0.9, 0.45], [0.9, 1, 0.9], [0.45, 0.9, 1]]
    with pytest.raises(InputError, match="look first at '0', '1', '2'"):
        from_arrays(np.ones(400), np.ones(400), k=1, correlation=matrix)


def test_the_tables_variances_stand_where_the_matrix_rounds_them(with_file):
    with pytest.warns(UserWarning, match="deviations differ"):
        instance = with_file("covariance", "A,A,4.01\nA,B,3")
    assert sigma(instance).diagonal().tolist() == [4, 9, 16]


def test_too_large_a_matrix_is_refused_before_it_is_read(write):
    with pytest.raises(InputError, match=f"above the limit of {MAX_DENSE:,}"):
        load(f"items-{MAX_DENSE + 1}", correlation=write("this,is,never\nlooked,at,again"))


def test_the_library_takes_matrices_of_each_kind():
    means, frame = [1, 2, 3], pd.DataFrame(RIGHT, [*"ABC"], [*"ABC"])
    for matrix in (RIGHT, csr_array(RIGHT), pd.DataFrame(RIGHT), frame):
        assert sigma(from_arrays(means, k=1, covariance=matrix)).tolist() == RIGHT
    turned = frame.loc[[*"CAB"], [*"BCA"]]
    table = pd.DataFrame({"mean": means}, [*"ABC"])
    for instance in (
        from_arrays(table["mean"], k=1, covariance=turned),
        from_arrays(means, k=1, labels="ABC", covariance=turned.stack()),
        load(table, k=1, covariance=turned),
        load(table, k=1, covariance=np.array(RIGHT)),
    ):
        assert (tuple(instance.labels), sigma(instance).tolist()) == (("A", "B", "C"), RIGHT)
    with pytest.raises(InputError, match=r"shape \(3, 3\), not \(2, 2\)"):
        from_arrays(means, k=1, covariance=np.eye(2))
    with pytest.raises(InputError, match="not both"):
        from_arrays(means, means, k=1, covariance=RIGHT, correlation=np.eye(3))


@pytest.mark.parametrize("index", [None, [*"abcd"], [7, 3, 9, 1]])
def test_a_re_sorted_series_changes_nothing(index):
    table = pd.DataFrame({"mean": [4, 3, 2, 1], "var": [1, 50, 9, 70], "w": [3, 1, 4, 2]}, index)
    covers = pd.DataFrame([[1, 1, 0, 0], [0, 1, 0, 1]], columns=table.index)

    def instance(other, covers):
        rule = {"require": "w >= 4", "columns": other[["w"]], "covers": covers}
        return from_arrays(table["mean"], other["var"], **rule)

    turned = instance(table.sort_values("var"), covers.iloc[:, ::-1])
    assert turned.fingerprint == instance(table, covers).fingerprint
    assert turned.variances.tolist() == [1, 50, 9, 70]


def test_re_sorted_row_numbers_are_matched_too():
    means, variances = pd.Series([3, 1, 2]), pd.Series([30, 10, 20])
    turned = from_arrays(means.sort_values(), variances, k=1)
    assert turned.fingerprint == from_arrays(means, variances, k=1).fingerprint
    matrix = pd.DataFrame(np.diag(variances))
    for instance in (
        from_arrays(means.sort_values(), covariance=matrix, k=1),
        load(means.sort_values(), covariance=matrix, k=1),
    ):
        assert costs(instance) == [("1", 1, 10), ("2", 2, 20), ("0", 3, 30)]


def test_labelled_rules_are_matched_both_ways_and_positions_still_force():
    rules = pd.DataFrame([[1, 2], [3, 4]], ["r", "s"], ["b", "a"]), 0, pd.Series([9, 5], ["s", "r"])
    means = pd.Series([1, 2], ["a", "b"])
    for each, labels in ((means, None), ([1, 2], "ab")):
        data = from_arrays(each, [0, 0], labels=labels, rules=rules).data
        assert (data["coefficients"].tolist(), data["upper"].tolist()) == ([2, 1, 4, 3], [5, 9])
    forced = from_arrays(means, means, k=1, include=1, exclude="a")
    assert (forced.included, forced.excluded) == ((1,), (0,))


def test_a_covariance_beside_means_in_percent_has_its_unit_named(with_file):
    with pytest.warns(UserWarning, match="percent squared"):
        with_file("covariance", "A,A,0.04\nB,B,0.01", "item,mean\nA,5%\nB,2%\n")


def test_series_with_other_labels_are_refused():
    means = pd.Series([1, 2], ["a", "b"])
    with pytest.raises(InputError, match="'c' is in variances but not in means"):
        from_arrays(means, pd.Series([1, 2], ["a", "c"]), k=1)
    assert from_arrays(means, means, k=1, labels="ba").means.tolist() == [2, 1]


def test_a_data_frame_loads_as_its_file_does(write):
    path = write("supplier,mean,std,load\nAsh,0.1,0.3,1\nBeech,1.234,1e-9,2\n", "bids.csv")
    frame, rule = pd.read_csv(path), {"require": "load >= 2"}
    expected = load(path, **rule).fingerprint
    for each in (frame, frame.set_index("supplier"), frame.set_axis([5, 2])):
        assert load(each, **rule).fingerprint == expected
    nodes = pd.DataFrame({"node": [2, 1], "mean": [5, 6], "std": [1, 2]})
    graph = load(pd.DataFrame({"u": [1], "v": [2]}), weights=nodes)
    assert graph.means.tolist() == [6, 5]
    timed = frame.assign(mean=pd.to_timedelta([90, 30], "min"))
    assert load(timed, k=1).means.tolist() == [1.5, 0.5]
    with pytest.raises(InputError, match="DataFrame, line 3: the mean cell is empty"):
        load(frame.assign(mean=[1, None]), k=1)


def test_the_safe_choice_at_the_seaside_is_a_hedge():
    seaside = load("seaside")
    choices = np.array([np.isin(range(15), four) for four in itertools.combinations(range(15), 4)])

    def best(matrix, k):
        deviations = np.sqrt(np.einsum("ci,ij,cj->c", choices, matrix, choices))
        chosen = choices[np.argmax(choices @ seaside.means - k * deviations)]
        return seaside.labels_of(np.flatnonzero(chosen))

    assert "Umbrellas" in best(sigma(seaside), 1.645)
    assert "Umbrellas" not in best(sigma(seaside), 0) + best(np.diag(seaside.variances), 1.645)


def test_a_market_has_hedges_and_is_decided_by_its_seed():
    market = load("market-24")
    is_hedge = np.char.startswith(market.labels, "hedge")
    assert is_hedge.sum() == 3 and (sigma(market)[is_hedge][:, ~is_hedge] < 0).all()
    assert (sigma(market).diagonal() == market.variances).all()
    assert (
        market.fingerprint == "5cd81443e3fada42" != load("market-24", instance_seed=2).fingerprint
    )


@pytest.mark.parametrize(
    "text",
    [
        ",4 A,B-b,C\n0,{}\n1,{}\n2,{}\n",
        '"","4 A","B-b","C"\n"1",{}\n"2",{}\n"3",{}\n',
        '"","V1","V2","V3"\n"4 A",{}\n"B-b",{}\n"C",{}\n',
        ",4 A,B-b,C,\n4 A,{},\nB-b,{},\nC,{},\n",
        "4 A,B-b,C,,\n{},,\n{},,\n{},,\n",
        '"X4.A","B.b","C"\n"X4.A",{}\n"B.b",{}\n"C",{}\n',
        '"","X4.A","B.b","C"\n"4 A",{}\n"B-b",{}\n"C",{}\n',
    ],
)
def test_a_matrix_as_programs_label_it(with_file, text):
    text = text.format(*(",".join(map(str, row)) for row in RIGHT))
    instance = with_file("covariance", text, "item,mean\nC,1\nB-b,2\n4 A,3\n")
    assert sigma(instance)[::-1, ::-1].tolist() == RIGHT


def test_correlations_given_as_covariances_are_warned_of(with_file):
    with pytest.warns(UserWarning, match="as in a correlation matrix"):
        with_file("covariance", ",A,B\nA,1,0.5\nB,0.5,1\n", "item,mean\nA,5\nB,2\n")

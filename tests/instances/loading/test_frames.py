"""pandas objects keep their index, their titles and their types."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

from fractile.instances import InputError, from_arrays, load
from tests.instances.samples import costs

pytestmark = pytest.mark.filterwarnings("error")

BIDS = pd.DataFrame({"name": [*"abc"], "mean": [100, 104, 112], "var": [900, 81, 4]})
MATRIX = pd.DataFrame([[4, 1, -1], [1, 9, 2], [-1, 2, 16]], [*"bac"], [*"bac"])
MEANS = pd.Series({"a": 6, "b": 5, "c": 4})


@pytest.mark.parametrize("index", [[0, 1, 2], [7, 3, 9], [*"xyz"]])
def test_labels_go_by_their_index(index):
    bids = BIDS.set_axis(index)
    for named, measured in (
        (bids, bids[::-1]),
        (bids[::-1], bids),
        (bids.iloc[[1, 2, 0]], bids[::-1]),
    ):
        instance = from_arrays(measured["mean"], measured["var"], k=1, labels=named["name"])
        assert sorted(costs(instance)) == list(BIDS.itertuples(index=False))


def test_labels_beside_plain_lists_keep_their_order():
    assert tuple(from_arrays([1, 2, 3], [0] * 3, k=1, labels=pd.Series([2, 0, 1])).labels) == (
        *"201",
    )


def test_edges_go_by_their_index():
    roads = BIDS.assign(u=[0, 1, 2], v=[1, 2, 3])
    instance = from_arrays(roads["mean"][::-1], roads["var"][::-1], edges=roads[["u", "v"]])
    assert dict(each[:2] for each in costs(instance))["0", "1"] == 100


def test_one_labelled_side_of_a_matrix_labels_the_other(write):
    expected = from_arrays(MEANS, covariance=MATRIX, k=1).fingerprint
    for frame in (MATRIX.set_axis(range(3), axis=1), MATRIX.reset_index(drop=True)):
        for matrix in (frame, write(frame.to_csv(), "matrix.csv")):
            assert from_arrays(MEANS, covariance=matrix, k=1).fingerprint == expected
            assert load(MEANS, covariance=matrix, k=1).fingerprint == expected


@pytest.mark.parametrize("kind", ["Float64", "Int64", object])
def test_nullable_numbers_are_numbers(kind):
    covers = pd.DataFrame([[1, 1, 0], [0, 1, 1]], columns=[*"cab"])
    edges = pd.DataFrame([[0, 1], [1, 2]])

    def fingerprints(typed):
        arguments = [
            {"covariance": typed(MATRIX), "k": 1},
            {"correlation": typed(MATRIX // MATRIX * (MATRIX > 3)), "k": 1},
            {"covers": typed(covers)},
            {"rules": (typed(covers), 1, typed(pd.Series([2, 1])))},
            *[{"edges": typed(edges)}] * (kind != "Float64"),
        ]
        variances = pd.Series({"a": 9, "b": 4, "c": 16})
        instances = [from_arrays(typed(MEANS), typed(variances), **each) for each in arguments]
        instances.append(load(typed(BIDS.set_index("name")), k=1))
        return [instance.fingerprint for instance in instances]

    assert fingerprints(lambda value: value.astype(kind)) == fingerprints(lambda value: value)


@pytest.mark.parametrize("level", [[3, 1, 2], ["late", "early", "night"], [0.5, 1.5, 2.5]])
def test_every_level_of_a_historys_index_is_an_occasion(level):
    index = pd.MultiIndex.from_product([pd.date_range("2024-03-04", periods=4), level])
    gains = pd.DataFrame(np.random.default_rng(1).normal(size=(12, 2)), index, ["a", "b"])
    for frame in (gains, gains.rename_axis(["date", "shift"])):
        instance = load(frame, samples="history", k=1)
        assert instance.samples.tolist() == gains.T.to_numpy().tolist()


def test_stacked_and_crossed_quotes_are_not_taken_for_a_history():
    days, numbers = pd.date_range("2024-03-04", periods=4), np.random.default_rng(1).normal
    crossed = pd.MultiIndex.from_product([["Close", "Volume"], ["a", "b"]])
    quotes = pd.DataFrame(numbers(size=(4, 4)), days, crossed)
    with pytest.warns(UserWarning, match="'Close', 'Volume'"):
        load(quotes, samples="history", k=1)
    with pytest.raises(InputError, match="--samples rows"):
        load(quotes.stack(future_stack=True), samples="history", k=1)


def test_default_titles_are_no_row():
    cables = pd.DataFrame([[1, 2, 5], [2, 3, 7], [0, 3, 9]])
    expected = [(("0", "3"), 9, 0), (("1", "2"), 5, 0), (("2", "3"), 7, 0)]
    for frame in (cables, cables[::-1]):
        assert sorted(costs(load(frame, columns="u=1,v=2,mean=3", cv=0))) == expected
    assert len(load(cables[[0, 1]]).edges) == 3
    items = load(pd.DataFrame([["a", 5, 1], ["b", 6, 2]]), columns="item=1,mean=2,std=3", k=1)
    assert costs(items) == [("a", 5, 1), ("b", 6, 4)]
    with pytest.raises(InputError, match="no title says"):
        load(pd.DataFrame(np.eye(3)))


def test_cells_are_not_parsed_as_text():
    frame = pd.DataFrame(
        {"item": ['#1, "x"', "a\nb"], "mean": [1.234, 2], "sd": np.float32([0.1, 1])}
    )
    instance = load(frame.assign(note=["x,y", None]), k=1, decimal="comma")
    assert costs(instance) == [('#1, "x"', 1.234, 0.01), ("a\nb", 2, 1)]
    assert instance.reading.user_columns([0, 1])["note"] == ["x,y", ""]


ITEMS, EDGES = "A,4,60\nB,5,120\nC,6,90\n", "1,2,7\n2,3,4\n3,4,5\n4,1,6\n5,1,9\n"


@pytest.mark.parametrize(
    ("text", "options", "is_warned"),
    [
        ("My plan,,\n,,\nitem,mean,std\n" + ITEMS, {"k": 2}, False),
        ("item,mean,std\n,h,min\n" + ITEMS, {"k": 2}, False),
        ("My plan,,\nitem,a,b\n" + ITEMS, {"k": 2, "columns": "mean=a,std=b"}, False),
        (ITEMS, {"k": 2, "columns": "item=1,mean=2,std=3"}, True),
        (ITEMS, {"k": 2, "columns": "item=1,mean=2,std=3", "header": False}, False),
        (EDGES, {"cv": 0.1}, True),
        ("x,y,w\n" + EDGES, {"cv": 0.1, "header": True}, False),
        ("a,b\nb,c\nc,a\nc,d\n", {}, True),
        ("a,b\nb,c\nc,a\nc,d\n", {"header": True}, False),
        (".1,.2\n.3,-.1\n-.2,.5\n", {"k": 1, "samples": "history", "header": False}, False),
    ],
)
def test_a_frame_with_the_wrong_line_as_titles_is_its_file(read, text, options, is_warned):
    expected = read(text, "input.csv", **options).fingerprint
    with warnings.catch_warnings(record=True, action="always") as seen:
        assert load(pd.read_csv(io.StringIO(text)), **options).fingerprint == expected
    assert ["read as a row" in str(each.message) for each in seen] == [True] * is_warned


def test_titles_in_the_rows_of_an_untitled_frame_count():
    edges = pd.DataFrame([["source", "target"], ["a", "b"], ["b", "c"]])
    weights = pd.DataFrame([["node", "mean", "var"], *BIDS.to_numpy()])
    assert costs(load(edges, weights=weights)) == list(BIDS.itertuples(index=False))
    assert len(load(pd.DataFrame({3: [1, 2, 4], 5: [2, 4, 6]})).edges) == 3


def test_arrays_hide_no_gap_and_no_other_unit():
    with pytest.raises(InputError, match="the mean of item '1' is nan"):
        from_arrays(np.ma.masked_equal([5, -999, 7], -999), [1, 1, 1], k=1)
    columns = {"load (kg)": [1, 2], "load sd (g)": [100, 200]}
    with pytest.raises(InputError, match="different units"):
        from_arrays([5, 6], [1, 1], columns=columns, require="load (kg) <= 4 at 90%")

"""Observations that belong together: histories, dated rows, covariances and held-out parts."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.instances import InputError, load
from tests.support import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("error")


def history(values, first="date", names=None):
    names = names or [f"S{at}" for at in range(values.shape[1])]
    rows = [[f"2025-01-{at + 1:02}", *map(repr, row)] for at, row in enumerate(values.tolist())]
    return "".join(",".join(row) + "\n" for row in [[first, *names], *rows])


def covariance(instance):
    data = instance.cost_data
    return data["covariance"] if "covariance" in data else data["factors"] @ data["factors"].T


@settings(max_examples=25)
@given(st.integers(2, 7), st.integers(4, 9), st.integers(-6, 9), st.booleans())
def test_each_form_gives_numpys_covariance(read, size, occasions, power, holds_out):
    random = np.random.default_rng([size, occasions])
    values = random.normal(size=(occasions, size)) * 10.0**power
    wide = [["item", *(f"d{at}" for at in range(occasions))]]
    wide += [[f"S{at}", *map(repr, row)] for at, row in enumerate(values.T.tolist())]
    long = [f"S{at},{day + 8},{value.item()!r}\n" for (day, at), value in np.ndenumerate(values)]
    long = long[-size:] + long[:-size]
    options = {"k": 1, "hold_out": "25%" if holds_out else None}
    fitted = occasions - holds_out * int(occasions / 4 + 0.5)
    for instance in (
        read(history(values), samples="history", **options),
        read("item,day,cost\n" + "".join(long), samples="rows", correlated=True, **options),
        read(
            "".join(",".join(row) + "\n" for row in wide),
            samples=f"d0:d{occasions - 1}",
            correlated=True,
            **options,
        ),
    ):
        assert ("factors" in instance.cost_data) == (fitted < size)
        expected = np.cov(values[:fitted].T)
        assert np.allclose(covariance(instance), expected, 1e-9, 1e-12 * expected.max())
        assert np.allclose(instance.means, values[:fitted].mean(axis=0), 1e-9, 0)
        assert np.array_equal(instance.samples, values[:fitted].T)
        assert np.array_equal(instance.held_out, values[fitted:].T if holds_out else None)


RETURNS = np.array([[0.01, 0.05], [0.03, -0.06], [-0.01, 0.08], [0.02, -0.02]])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (history(RETURNS, ""), None),
        (history(RETURNS, names=["MU", "SD"]), ["MU", "SD"]),
        (history(RETURNS, names=["7203", "6758"]), ["7203", "6758"]),
        ("Weekly returns\n\n" + history(RETURNS).replace(",", ";").replace(".", ","), None),
        ("Price,Close,Close\n" + history(RETURNS, "Ticker"), None),
        ("T,DAY\n0.01,0.05\n0.03,-0.06\n-0.01,0.08\n0.02,-0.02\n", ["T", "DAY"]),
        (
            "year\tmonth\tS0\tS1\n9\t1\t.01\t.05\n9\t2\t.03\t-.06\n9\t3\t-.01\t.08\n9\t4\t.02\t-.02",
            None,
        ),
        ("obs,S0,S1\n199611,.01,.05\n199612,.03,-.06\n199701,-.01,.08\n199702,.02,-.02\n", None),
        (",S0,S1,note\n0,.01,.05,\n1,.03,-.06,crash\n2,-.01,.08,\n3,.02,-.02,\n", None),
    ],
)
def test_a_history_as_programs_write_it(read, text, names):
    instance = read(text, samples="history", k=1)
    assert list(instance.labels) == (names or ["S0", "S1"])
    assert np.array_equal(instance.samples, RETURNS.T)


def test_only_a_history_is_correlated_unasked(read):
    rows = "item,day,cost\na,mon,1\na,tue,2\nb,mon,3\nb,tue,5\n"
    assert read(rows, samples="rows", k=1).cost_model == "independent"
    assert read(history(RETURNS), samples="history", k=1).cost_model == "correlated"
    assert not read(history(RETURNS), samples="history", k=1, independent=True).cost_data


def test_a_history_gives_the_costs_of_edges_by_their_names(read, write):
    weights = write(history(abs(RETURNS), names=["c-b", "a-b"]), "history.csv")
    route = read("u,v\na,b\nb,c\n", weights=weights, samples="history", from_="a", to="c")
    assert np.allclose(covariance(route), np.cov(abs(RETURNS).T[::-1]))


@pytest.mark.parametrize("gap", ["", "NaN", "#N/A"])
def test_a_gap_is_refused_with_a_way_out(read, gap):
    text = history(RETURNS).replace("-0.06", gap)
    with pytest.raises(InputError, match=r"line 3: 'S1' has no number.*--independent"):
        read(text, samples="history", k=1)
    with pytest.warns(UserWarning, match="1 gap"):
        instance = read(text, samples="history", k=1, correlated=False)
    assert instance.means[1] == pytest.approx(0.11 / 3)


def test_the_empty_first_row_of_returns_is_left_out(read):
    text = history(RETURNS).replace("S1\n", "S1\n2024-12-31,,\n")
    with pytest.warns(UserWarning, match="line 2: left out 1 row"):
        assert np.array_equal(read(text, samples="history", k=1).samples, RETURNS.T)


@pytest.mark.parametrize("occasions", [5, 28])
def test_prices_are_told_from_returns_and_from_sales(read, occasions):
    random, options = np.random.default_rng(1), {"samples": "history", "k": 1, "maximise": True}
    returns = random.normal(0, 0.02, (occasions, 4))
    with pytest.warns(UserWarning, match="look like prices"):
        read(history(50 * np.cumprod(1 + returns, axis=0)), **options)
    read(history(returns), **options)
    read(history(random.uniform(50, 150, (occasions, 4))), **options)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [("b,mon,3\nb,wed,5\n", "'a' has no row for 'wed'"), ("b,mon,3\nb,mon,5\n", "'b' has 2 rows")],
)
def test_dates_that_do_not_pair_the_rows_are_named(read, rows, fault):
    text = "item,day,cost\na,mon,1\na,tue,2\n" + rows
    with pytest.warns(UserWarning, match=f"'day' cannot pair.*{fault}"):
        assert read(text, samples="rows", k=1).reading.unused_columns == ("day",)
    with pytest.raises(InputError, match=fault):
        read(text, samples="rows", k=1, correlated=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "--samples history"),
        ({"samples": "history", "hold_out": "75%"}, "3 of 4 occasions"),
        ({"samples": "history", "hold_out": 25}, "between 0 and 1"),
        ({"samples": "history", "require": "S0 <= 1"}, "give the history as --weights"),
        ({"samples": "history", "require": "S0 <= 1 at 90%"}, "the samples are correlated"),
        ({"columns": "mean=S0", "cv": 0.1, "hold_out": 0.25}, "needs observations"),
        ({"columns": "mean=S0", "cv": 0.1, "correlated": True}, "needs observations"),
    ],
)
def test_what_cannot_be_done_is_refused(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(history(RETURNS), k=1, **options)


@needs_data
def test_the_streets_of_manhattan_keep_their_covariance_as_a_factor():
    path = DATA / "routes" / "manhattan-hourly.csv"
    route = load(path, samples="h00:h23", correlated=True, from_=1, to=400, directed=True)
    assert route.cost_data["factors"].shape == (9452, 24)
    assert np.allclose(np.square(route.cost_data["factors"]).sum(axis=1), route.variances)


@pytest.mark.parametrize("options", [{}, {"k": 1}])
@pytest.mark.parametrize(
    ("first", "names"),
    [("date", ["S1", "S2"]), ("", ["a", "b"]), ("Date", ["COST", "MSFT"]), ("when", ["X", "Y"])],
)
def test_a_history_without_its_flag_gets_the_hint(read, first, names, options):
    with pytest.raises(InputError, match="give --samples history"):
        read(history(RETURNS, first, names), **options)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("day,stock,return\n1,A,.1\n1,B,.2\n2,A,.3\n2,B,.1\n", "--samples rows and --correlated"),
        (",A,B\ncount,5,5\nmean,.1,.2\nstd,.3,.4\nmin,0,0\n", "transpose"),
    ],
)
def test_other_shapes_are_no_history(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, samples="history", k=1)

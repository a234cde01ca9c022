"""Units that differ are converted, refused or warned of: in spreads, histories and rules."""

import pytest

from fractile.instances import InputError, from_arrays

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("titles", "cells", "variance"),
    [
        ("mean (%),sd bp", "6,300", 9),
        ("mean,sd (bps)", "6%,300", 9),
        ("mean %,SD (basis points)", "6,300", 9),
        ("mean (%),variance (bp²)", "6,90000", 9),
        ("mean (%),sd (‰)", "6,30", 9),
        ("mean (bp),sd", "600,3%", 90000),
        ("mean_bps,sd_pct", "600,3", 90000),
        ("mean,variance", "6%,9", 9),
        ("mean (%),sd", "6,0.5", 0.25),
    ],
)
def test_a_spread_is_converted_to_the_unit_of_the_mean(read, titles, cells, variance):
    assert read(f"item,{titles}\na,{cells}\n", k=1).variances.tolist() == [variance]


@pytest.mark.parametrize("title", ["sd (bp)", "sd_bps", "variance (bp)", "sd (‰)"])
def test_basis_points_beside_a_bare_mean_are_refused(read, title):
    with pytest.raises(InputError, match="different units"):
        read(f"item,mean,{title}\na,0.06,300\n", k=1)


@pytest.mark.parametrize(
    "rows",
    ["mean,variance\na,6%,0.0009", "mean (%),var\na,6,0.0009", "mean (%),sd\na,6,0.03"],
)
def test_shares_beside_a_mean_in_percent_are_warned_of(read, rows):
    with pytest.warns(UserWarning, match="has no unit.*if it is 3.0%"):
        read(f"item,{rows}\n", k=1)


def history(read, titles):
    return read(f"day,{titles}\n1,1,-120\n2,-2,60\n3,4,0\n", samples="history", k=1)


@pytest.mark.parametrize(
    ("titles", "factor"),
    [("a (%),b (bp)", 0.01), ("a %,b bps", 0.01), ("a_min,b_sec", 1 / 60), ("a [kg],b [t]", 1000)],
)
def test_a_history_is_converted_to_one_unit(read, titles, factor):
    with pytest.warns(UserWarning, match="converted to that of 'a"):
        assert history(read, titles).means[1] == pytest.approx(-20 * factor)


def test_a_history_tells_units_from_names(read):
    for titles in ("a (EUR),b (USD)", "a,b (bp)"):
        with pytest.warns(UserWarning, match="different units"):
            history(read, titles)
    bonds = "Bond 5%,Gilt", "Bill 3 months,Note 2 years", "bill_3_months,note_2_years"
    for titles in (*bonds, "Shell,BP", "Sprint (S),Dominion (D)", "Plan h,Plan d", "a (%),b (%)"):
        assert history(read, titles).means[1] == -20


def test_a_limit_in_percent_needs_a_column_in_percent(read):
    def limited(title, sign, rule):
        return read(f"item,mean,sd,{title}\na,5,1,2.5{sign}\nb,6,1,1{sign}\n", require=rule)

    expected = limited("fee", "", "fee <= 3.5").fingerprint
    assert limited("fee", "%", "fee <= 3.5%").fingerprint == expected
    assert limited("fee (%)", "", "fee<=3.5 %").fingerprint == expected
    for title, rule in (("fee", "fee <= 3%"), ("fee (bp)", "fee <= 3%"), ("fee", "count <= 50%")):
        with pytest.raises(InputError, match="is in percent, and"):
            limited(title, "", rule)
    with pytest.raises(InputError, match="is in percent, and"):
        from_arrays([1], [1], columns={"fee": [0.02]}, require="fee <= 3%")


@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("TRUE", "FALSE"), ("Y", "n"), ("Ja", "0")])
def test_yes_and_no_count_as_one_and_nought_in_a_rule(read, yes, no):
    text = "item,mean,sd,local\na,5,1,{}\nb,6,1,{}\n"
    one, other = (read(text.format(*c), require="local >= 1") for c in ((yes, no), (1, 0)))
    assert one.fingerprint == other.fingerprint


@pytest.mark.parametrize(("titles", "variance"), [("mean (M),sd (k)", 4), ("mu (k),sd (m)", 4e12)])
def test_an_m_beside_a_bare_factor_is_a_million(read, titles, variance):
    assert read(f"item,{titles}\na,6,2000\n", k=1).variances.tolist() == [variance]


@pytest.mark.parametrize("titles", ["mean_ms,sd_us", "mean_mg,sd_kg"])
def test_a_short_word_in_the_place_of_a_unit_is_warned_of(read, titles):
    with pytest.warns(UserWarning, match="read in one unit"):
        read(f"item,{titles}\na,6,2\n", k=1)


@pytest.mark.parametrize(("title", "cells"), [("unit", ("h", "min")), ("Currency", ("EUR", "JPY"))])
def test_a_column_of_units_that_differ_is_warned_of(read, title, cells):
    text = f"item,mean,sd,{title}\na,5,1,{{}}\nb,60,9,{{}}\n"
    with pytest.warns(UserWarning, match=f"the rows differ in '{title}'"):
        read(text.format(*cells), k=1)
    for alike in ((cells[0], cells[0]), ("sales", "repairs")):
        assert not read(text.format(*alike), k=1).reading.warnings

"""Awkward tables and models: each is read rightly, or refused with a way out."""

import itertools
import warnings

import numpy as np
import openpyxl
import pandas
import pytest

from fractile.engine import assess, solve
from fractile.engine.answers.caveats import caveats_of
from fractile.engine.problems.linear.rule_table import violation_words
from fractile.instances import InputError, load
from fractile.tui.output.console import ASCII_SPELLINGS

HISTORY = {"samples": "history", "maximise": True, "require": "count = 2"}
WORKS = """project,benefit,spend,spend_sd,district
Bridge,90,50,20,north
Clinic,70,40,4,north
Library,55,30,3,south
Park,25,15,2,south
"""


@pytest.fixture
def read(tmp_path):
    def loaded(text, name="table.csv", **options):
        (tmp_path / name).write_text(text)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return load(tmp_path / name, **options)

    return loaded


def table(titles):
    rows = [
        [name, *(str(10 * at + row) for at in range(1, titles.count(",") + 1))]
        for row, name in enumerate("abc")
    ]
    return "\n".join([titles, *map(",".join, rows)])


@pytest.mark.parametrize(
    ("titles", "options", "mean", "other"),
    [
        ("item,cost,duration", {"cv": 0.1}, "cost", "duration"),
        ("item,distance,cost_eur", {"cv": 0.1}, "cost_eur", "distance"),
        ("item,profit,profit_sd,load,load_sd", {"maximise": True}, "profit", "load"),
    ],
)
def test_a_cost_or_gain_beside_a_lesser_rival_is_taken_with_a_warning(
    read, titles, options, mean, other
):
    reading = read(table(titles), k=1, **options).reading
    assert reading.columns["mean"] == mean
    assert any(f"for '{other}', give" in warning for warning in reading.warnings)


@pytest.mark.parametrize("titles", ["item,cost,time,sd", "item,cost,cost_sd,time,time_sd"])
def test_a_time_that_may_own_a_spread_is_a_rival_of_the_cost(read, titles):
    with pytest.raises(InputError, match="could both be"):
        read(table(titles), k=1)


def test_a_knapsack_without_maximise_is_refused_and_both_ways_out_work(read):
    rule = "spend <= 100 at 95%"
    with pytest.raises(InputError, match=r"maximise=True .* 'benefit', or columns='mean=3'"):
        read(WORKS, require=rule)
    assert read(WORKS, require=rule, maximise=True).reading.columns["mean"] == "benefit"
    assert read(WORKS, require=rule, columns="mean=3").reading.columns["mean"] == "spend"


def test_only_a_column_without_repeats_is_offered_for_the_names(read):
    options = {"require": "spend <= 100 at 95%", "maximise": True}
    assert not read(WORKS, **options).reading.warnings
    distinct = WORKS.replace("north", "n", 1).replace("south", "s", 1)
    assert "for 'district'" in read(distinct, **options).reading.warnings[0]


def test_groups_that_differ_only_in_case_get_a_warning(read):
    rules = ["spend <= 100 at 95%", "count <= 1 per district"]
    instance = read(WORKS.replace("north", "North", 1), require=rules, maximise=True)
    assert "'North' and 'north' are read as different" in instance.reading.warnings[0]


def test_a_count_with_a_probability_is_not_sent_to_add_a_column(read):
    with pytest.raises(InputError, match="number of items chosen is certain"):
        read(table("item,mean,std"), require="count <= 2 at 95%")


def test_an_assessment_names_just_the_broken_rules(read):
    rules = ["spend <= 100 at 95%", "count <= 2", "count <= 1 per district"]
    instance = read(WORKS, require=rules, maximise=True)
    assert assess(instance, ["Clinic", "Park"]).feasible
    assert assess(instance, ["Bridge", "Clinic"]).fault == (
        "it breaks spend <= 100 at 95%; it breaks count <= 1 per district: north"
    )


@pytest.mark.parametrize(("limit", "offer"), [(11, "'at 95%'"), (13, "'at 99.99%'")])
def test_the_probability_offered_for_a_plain_rule_exceeds_its_chance(read, limit, offer):
    text = "item,mean,std,load,load_sd\na,5,1,10,1\nb,4,1,50,1\n"
    instance = read(text, require=f"load <= {limit}", maximise=True)
    assert any(
        offer in caveat.text
        for caveat in caveats_of(instance, solve(instance, alphas=0.9).solutions)
    )


def test_the_file_of_a_series_without_a_name_holds_means(read):
    instance = read(pandas.Series({"a": 1.5, "b": 2.5}).to_csv(), cv=0.1, k=1)
    assert (list(instance.labels), list(instance.means)) == (["a", "b"], [1.5, 2.5])


@pytest.mark.parametrize("sense", ["OBJSENSE\n MAX", "OBJSENSE MAX", " OBJSENSE MAX"])
def test_the_headings_above_the_rows_of_mps_come_in_any_order(read, sense):
    """PuLP writes OBJSENSE above NAME."""
    rest = (
        "ROWS\n N gain\n L room\nCOLUMNS\n a gain 3 room 1\nRHS\n R room 1\nBOUNDS\n BV B a\nENDATA"
    )
    for headings in itertools.permutations([sense, "NAME my model", "OBJNAME\n gain"]):
        assert read("\n".join([*headings, rest]), "model.mps", cv=0.1).maximise


@pytest.mark.slow
def test_only_a_row_that_is_left_out_may_hold_an_uncalculated_formula(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "bids.xlsx"
    for row in [
        ["item", "cost", "sd"],
        ["a", 10, 1],
        ["b", 12, 2],
        ["c", 9, 4],
        ["Total", "=SUM(B2:B4)"],
    ]:
        book.active.append(row)
    book.save(path)
    assert list(load(path, k=1, totals=True).means) == [10, 12, 9]
    book.active["B3"] = "=B2+2"
    book.save(path)
    with pytest.raises(InputError, match="B3 holds a formula"):
        load(path, k=1, totals=True)


def weeks():
    returns = np.random.default_rng(1).normal(0, 0.02, (40, 3)).round(4)
    dates = pandas.date_range("2020-01-05", periods=40, freq="W", name="Date")
    return pandas.DataFrame(returns, dates, ["Oil", "Air", "Gas"])


@pytest.mark.parametrize("added", [{"Year": 2020}, {"week": range(40)}, {"day no": 7, "month": 1}])
def test_a_numbered_occasion_at_the_right_of_a_history_is_no_element(read, added):
    instance = read(weeks().assign(**added).to_csv(), **HISTORY)
    assert list(instance.labels) == ["Oil", "Air", "Gas"]
    assert len(instance.reading.warnings) == len(added)


def test_a_history_that_lies_on_its_side_gets_a_hint_that_works(read):
    text = weeks().T.to_csv()
    assert "samples='2:41' correlated=True" in read(text, **HISTORY).reading.warnings[0]
    instance = read(text, **HISTORY | {"samples": "2:41", "correlated": True})
    assert instance.fingerprint == read(weeks().to_csv(), **HISTORY).fingerprint


def test_the_latest_dates_are_held_out_in_whatever_order_the_rows_are(read):
    for frame in (weeks(), weeks()[::-1], weeks().sample(frac=1, random_state=1)):
        held_out = read(frame.to_csv(), hold_out=0.25, **HISTORY).held_out
        assert held_out.tolist() == weeks()[30:].T.to_numpy().tolist()


def test_prices_among_returns_get_a_warning_and_an_interest_rate_does_not(read):
    drift = (1 + weeks().Oil).cumprod()
    assert (
        "like prices"
        in read(weeks().assign(Gold=90 * drift).to_csv(), **HISTORY).reading.warnings[0]
    )
    assert not read(weeks().assign(Cash=drift / 1000).to_csv(), **HISTORY).reading.warnings


@pytest.mark.parametrize("name", ["market-30", "seaside"])
def test_k_beside_a_built_in_count_gets_a_way_to_that_many(name):
    assert "'count = 2'" in caveats_of(load(name, k=2), ())[0].text
    assert not caveats_of(load(name, require="count = 2"), ())


def test_the_words_for_a_violation_have_an_ascii_spelling(read):
    instance = read(WORKS, require=["spend <= 100 at 95%", "count <= 2"], maximise=True)
    words = violation_words(instance, 2.5).translate(str.maketrans(ASCII_SPELLINGS))
    assert words == "misses spend <= 100 at 95% or count <= 2 by 2.5 items' worth"

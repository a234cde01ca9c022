"""The order of a history's occasions in time, and the checks of its plausibility."""

import re
from datetime import datetime

import numpy as np
import pytest

from fractile.instances import InputError

pytestmark = pytest.mark.filterwarnings("error")

RETURNS = np.random.default_rng(3).normal(0.5, 2, (8, 3)).round(2)
DAYS = [datetime(2023, 12, 1 + 7 * n) for n in range(5)] + [
    datetime(2024, 1, n) for n in (5, 12, 19)
]
MONTHS = [datetime(2023 + n // 12, n % 12 + 1, 1) for n in range(6, 14)]
HISTORY = {"samples": "history", "k": 1, "maximise": True}


def table(title, labels, values=RETURNS, order=range(8), names="Kelp,Flint,Moss"):
    rows = (f"{labels[at]},{','.join(map(str, values[at]))}\n" for at in order)
    return f"{title},{names}\n" + "".join(rows)


def spelt(moments, pattern):
    return [moment.strftime(pattern) for moment in moments]


ISO = spelt(DAYS, "%F")
OCCASIONS = [
    *(
        ("Date", spelt(DAYS, pattern))
        for pattern in (
            *("%F", "%Y/%m/%d", "%Y%m%d", "%-m/%-d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d.%m.%y"),
            *("%m/%d/%y", "%d-%b-%y", '"%B %-d, %Y"', "%a %d %b %Y", "%F 16:00:00-05:00", "%s"),
            *("%FT%TZ", "%-m/%-d/%Y 4:00 PM", "%F 09:30 EST", "%G-W%V", "%Y年%-m月%-d日", "%d%m%Y"),
            *("%d%b%Y", '"%A, %d %B %Y"', "%a %m/%d/%Y", "%Y%m%d %T", "%Y_%m_%d", "X%Y.%m.%d"),
            *("%Y. %m. %d.", "%d.%m.%Y %R Uhr", "%m%d%y", "%d%m%y", "%G week %V"),
        )
    ),
    *(
        ("Month", spelt(MONTHS, pattern))
        for pattern in ("%b %Y", "%B %Y", "%b-%y", "%Y-%m", "%m/%Y", "%Y%m", "%YM%m", "%Y %b")
    ),
    *(("Month,Year", spelt(MONTHS, pattern)) for pattern in ("%-m,%Y", "%b,%Y", "%m,%y")),
    ("YEAR,MONTH", spelt(MONTHS, "%Y,%m")),
    ("Day,Month,Year", spelt(DAYS, "%-d,%-m,%Y")),
    ("Week,Year", spelt(DAYS, "%V,%G")),
    ("Weekday,Date", spelt(DAYS, "%A,%d/%m/%Y")),
    ("No,Date", [f"{8 - at},{day}" for at, day in enumerate(ISO)]),
    ("No,Date", [f"{900_008 - n},{45_000 + n}" for n in range(8)]),
    ("Jahr,Monat", [f"{2022 + n // 4},{'abcd'[n % 4]}" for n in range(8)]),
    ("Quarter", [f"Q{n % 4 + 1} {2022 + n // 4}" for n in range(8)]),
    ("Quarter", [f"{2022 + n // 4}Q{n % 4 + 1}" for n in range(8)]),
    ("Quarter,Year", [f"Q{n % 4 + 1},{2022 + n // 4}" for n in range(8)]),
    ("Time,Date", [f"{hour}:30,{day}" for day in ISO[:2] for hour in (8, 9, 10, 11)]),
    ("When", [f"2024-03-01 {12 - n:02}:00{1 - 2 * n:+03}:00" for n in range(8)]),
    ("Month", spelt(MONTHS, "%m%Y")),
    ("Quarter", [f"Q{n % 4 + 1}{2022 + n // 4}" for n in range(8)]),
    ("Period", [f"FY{year % 100:02}" for year in range(1995, 2003)]),
    ("Date", [f"12/31/{year}" for year in range(56, 64)]),
    ("Date", [f"{n} days ago" for n in range(9, 1, -1)]),
    ("week", [f"T{n}" for n in range(7, 15)]),
]
WITHOUT_A_YEAR = [("Month", spelt(MONTHS, "%-m")), ("Month", spelt(MONTHS, "%b"))]


@pytest.mark.parametrize(("title", "labels"), OCCASIONS + WITHOUT_A_YEAR)
def test_the_latest_occasions_are_held_out_however_they_are_spelt(read, title, labels):
    for order in (range(8), range(7, -1, -1)):
        instance = read(table(title, labels, order=order), hold_out="25%", **HISTORY)
        assert instance.held_out.tolist() == RETURNS[6:].T.tolist()
        assert instance.samples.tolist() == RETURNS[:6].T.tolist()


@pytest.mark.parametrize("pattern", ["%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"])
def test_each_shape_of_observations_is_sorted_and_says_what_was_held_out(read, pattern):
    days, order = spelt(DAYS, pattern), [3, 7, 0, 5, 1, 6, 2, 4]
    rows = [f"{n},{days[at]},{RETURNS[at, i]}\n" for i, n in enumerate("abc") for at in order]
    wide = table("item", "abc", RETURNS[order].T, range(3), ",".join(days[at] for at in order))
    right = "a,b,c,When\n" + "".join(
        f"{','.join(map(str, RETURNS[at]))},{days[at]}\n" for at in order
    )
    for text, samples in (
        (table("Date", days, order=order), "history"),
        (right, "history"),
        ("item,date,return\n" + "".join(rows), "rows"),
        (wide, f"{days[3]}:{days[4]}"),
    ):
        instance = read(text, hold_out="25%", **HISTORY | {"samples": samples})
        assert instance.held_out.tolist() == RETURNS[6:].T.tolist()
        assert f"fitted on {days[0]} to {days[5]}, holding out {days[6]} to {days[7]}" in (
            instance.read_as
        )


@pytest.mark.parametrize(
    "labels",
    [
        [f"{n % 3 + 1}/{8 - n}/2024" for n in (0, 4, 2, 7, 1, 5, 3, 6)],
        [f"{name} 2023" for name in ("Dez", "Nov", "Okt", "Sep", "Aug", "Jul", "Jun", "Mai")],
        spelt(DAYS, "%b %-d"),
        spelt(DAYS, "%b %d"),
        spelt(DAYS, "%m/%d"),
        [*ISO[:7], "later"],
    ],
)
def test_an_order_that_cannot_be_told_is_warned_of_only_where_it_matters(read, labels):
    with pytest.warns(UserWarning, match=f"order of the rows, from '{labels[0]}' to"):
        instance = read(table("Date", labels), hold_out="25%", **HISTORY)
    assert instance.held_out.tolist() == RETURNS[6:].T.tolist()
    read(table("Date", labels), **HISTORY)


@pytest.mark.parametrize(
    ("title", "numbers"),
    [
        ("Unnamed: 0", range(8)),
        ("Unnamed: 0.1", [0, 1, 4, 5, 9, 11, 12, 20]),
        ("level_0", [5, 2, 7, 1, 0, 3, 4, 6]),
        ("X", range(1, 9)),
        ("Zeile", np.arange(108.0, 100, -1)),
    ],
)
def test_a_counter_is_no_element(read, title, numbers):
    values = np.column_stack([RETURNS, numbers]).astype(object)
    with pytest.warns(UserWarning, match=f"took '{title}' for an occasion"):
        instance = read(table("Date", ISO, values, names=f"Kelp,Flint,Moss,{title}"), **HISTORY)
    assert instance.samples.tolist() == RETURNS.T.tolist()


@pytest.mark.parametrize("labels", [ISO, spelt(MONTHS, "%b %Y"), list("12345678")])
def test_a_repeated_occasion_is_named(read, labels):
    order = [0, 1, 2, 3, 2, 3, 4, 5]
    text = table("Date", labels, order=order)
    numbered = "".join(f"{at or 'No'},{line}\n" for at, line in enumerate(text.splitlines()))
    for each in (text, numbered):
        with pytest.warns(UserWarning, match=f"line 6: .*'{labels[2]}' is also on line 4"):
            read(each, **HISTORY)
    read(table("Day", ["mon", "tue", "wed", "thu"] * 2), **HISTORY)


@pytest.mark.parametrize("code", [-99.99, -999, -9999, 9999, 999.9, -99])
def test_a_code_for_a_missing_value_is_named_in_each_shape(read, code):
    values = RETURNS.copy()
    values[2:4, 1] = code
    rows = [f"{'abc'[n]},{ISO[at]},{value}\n" for (at, n), value in np.ndenumerate(values)]
    for text, samples in (
        (table("Date", ISO, values), "history"),
        ("item,date,return\n" + "".join(rows), "rows"),
        (table("item", "abc", values.T, range(3), ",".join(ISO)), "2:9"),
    ):
        with pytest.warns(UserWarning, match=re.escape(f"has {code}, which") + ".*2 in all"):
            read(text, **HISTORY | {"samples": samples})
    values[[0, 1, 4, 5, 6, 7], 1] = code * np.array([0.5, 1.4, 0.7, 1.2, 0.4, 1.6])
    read(table("Date", ISO, values), **HISTORY)


@pytest.mark.parametrize("stray", [0, "", -99.99])
def test_a_stray_cell_does_not_hide_prices(read, stray):
    prices = (80 * np.cumprod(1 + RETURNS / 100, axis=0)).round(2).astype(object)
    prices[4] = [prices[4, 0], stray, prices[4, 2]]
    with pytest.warns(UserWarning) as caught:
        read(table("Date", ISO, prices), independent=True, **HISTORY)
    assert any("these look like prices" in str(each.message) for each in caught)


@pytest.mark.parametrize("upper", ["Close,Close,Volume,Volume", "A,B,A,B"])
def test_several_fields_for_each_stock_are_refused_by_name(read, upper):
    lower = "A,B,A,B" if "Close" in upper else "Close,Close,Volume,Volume"
    text = f"Price,{upper}\nTicker,{lower}\nDate,,,,\n2024-01-05,1,2,3,4\n2024-01-12,2,1,5,6\n"
    with pytest.raises(InputError, match="'Close', 'Volume'"):
        read(text, **HISTORY)


@pytest.mark.parametrize(("delimiter", "quote"), [(" ", '"'), ("\t", ""), (",", '"'), (";", '"')])
def test_rs_header_has_no_title_above_the_names(read, delimiter, quote):
    def written(titles, names, values):
        rows = [
            [f"{quote}{name}{quote}", *map(str, row)]
            for name, row in zip(names, values, strict=True)
        ]
        rows.insert(0, [f"{quote}{title}{quote}" for title in titles])
        return "".join(delimiter.join(row) + "\n" for row in rows)

    assert read(written("abc", ISO, RETURNS), **HISTORY).samples.tolist() == RETURNS.T.tolist()
    items = read(written(["mean", "sd"], "xy", [[5, 1], [6, 2]]), k=1)
    assert (list(items.labels), items.means.tolist()) == (["x", "y"], [5, 6])


def test_a_column_called_total_is_an_element_if_the_user_says_so(read):
    text = table("Date", ISO, names="Apple,Shell,Total")
    assert read(text, totals=False, **HISTORY).samples.tolist() == RETURNS.T.tolist()


@pytest.mark.parametrize("row", [",-,-,-", "Date,,,"])
def test_a_row_without_numbers_does_not_hide_the_order(read, row):
    text = table("Ticker", ISO, order=range(7, -1, -1)).replace("\n", f"\n{row}\n", 1)
    with pytest.warns(UserWarning, match="left out 1 row"):
        assert read(text, hold_out=0.25, **HISTORY).held_out.tolist() == RETURNS[6:].T.tolist()


@pytest.mark.parametrize("code", [-998, 65535, 1e20, -3.4028235e38, -2147483648])
def test_any_whole_number_far_beyond_fractions_may_be_a_code(read, code):
    values = RETURNS.copy()
    values[3, 1] = code
    with pytest.warns(UserWarning, match="'Flint' has .* a code"):
        read(table("date", ISO, values), **HISTORY)


def test_a_loss_among_whole_numbers_is_no_code(read):
    read(table("date", ISO, [[n, -n, 7] for n in (12, -66, 20, -5, 77, -11, 30, 4)]), **HISTORY)


@pytest.mark.parametrize(
    ("cells", "remark"),
    [
        ([420, 7, 130, 99, 5, 1, 77, 3], "'other' has whole numbers far above"),
        ([f"({n}.5)" for n in range(8)], "'other' is left out"),
        ([f"{n} bp" for n in range(8)], "'other' is left out"),
    ],
)
def test_a_column_that_may_or_may_not_be_an_element_is_named(read, cells, remark):
    labels = [f"{day},{cell}" for day, cell in zip(ISO, cells, strict=True)]
    with pytest.warns(UserWarning, match=remark):
        read(table("date,other", labels), **HISTORY)


@pytest.mark.parametrize("title", ["#", "# day"])
def test_titles_may_look_like_a_comment(read, title):
    values = (RETURNS * 10).astype(int)
    instance = read(table(title, range(8), values), **HISTORY)
    assert tuple(instance.labels) == ("Kelp", "Flint", "Moss")
    assert instance.samples.tolist() == values.T.tolist()


def test_labels_that_may_count_either_way_are_not_sorted(read):
    with pytest.warns(UserWarning, match="cannot be told"):
        instance = read(table("when", [f"t-{8 - n}" for n in range(8)]), hold_out=0.25, **HISTORY)
    assert instance.held_out.tolist() == RETURNS[6:].T.tolist()

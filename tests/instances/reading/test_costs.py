"""Costs as people tabulate them, in any spelling, separator, encoding and kind of workbook."""

import csv
import io
import statistics
import zipfile

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, strategies as st

from fractile.instances import InputError
from tests.instances.samples import costs
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*as a percentage of the mean", "ignore:.*took the names from"
)

# Each table has the same costs: means of 12.5 and 20, and deviations of 2.5 and 1.
RIGHT = [("Säge", 12.5, 6.25), ("Bohrer", 20, 1)]
KINDS = {
    "units": ([["item", "mean_eur", "sd_eur"], [12.5, 2.5], [20, 1]], {}),
    "words": ([["Task", "avg_minutes", "StDev Minutes"], [12.5, 2.5], [20, 1]], {}),
    "minutes": ([["item", "time_min", "sd_sec"], [12.5, 150], [20, 60]], {}),
    "two units": ([["item", "Mean (min)", "SD (s)"], [12.5, 150], [20, 60]], {}),
    "percent": ([["item", "Mean", "Std Dev (% of mean)"], [12.5, 20], [20, 5]], {}),
    "percent signs": ([["item", "mean", "std"], [12.5, "20%"], [20, "5%"]], {}),
    "shares": ([["item", "cost", "CV"], [12.5, 0.2], [20, 0.05]], {}),
    "three points": ([["item", "min", "likely", "max"], [5, 12.5, 20], [17, 20, 23]], {}),
    "PERT's words": (
        [["Activity", "Pessimistic", "Most Likely", "Optimistic"], [20, 12.5, 5], [23, 20, 17]],
        {},
    ),
    "samples": ([["item", "q1", "q2", "q3"], [10, 12.5, 15], [21, 19, 20]], {"samples": "q1:q3"}),
}


def table(kind):
    (header, *rows), options = KINDS[kind]
    named = [[label, *row] for (label, *_), row in zip(RIGHT, rows, strict=True)]
    return [header, *named], options | {"k": 1}


def as_text(rows, delimiter=",", point="."):
    text = io.StringIO()
    cells = [[c if isinstance(c, str) else str(c).replace(".", point) for c in row] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows(cells)
    return text.getvalue()


def as_xlsx(**sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        percent = book.add_format({"num_format": "0%"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str) and cell[:-1].isdigit() and cell.endswith("%"):
                        sheet.write(row, column, int(cell[:-1]) / 100, percent)
                    else:
                        sheet.write(row, column, cell)
    return data.getvalue()


def as_ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return f'<table:table-cell office:value-type="float" office:value="{value}">'

    body = "".join(
        f"<table:table-row>{''.join(cell(value) + '</table:table-cell>' for value in row)}"
        "</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Costs">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


FORMS = {
    "plain.csv": as_text,
    "german.csv": lambda rows: as_text(rows, ";", ",").encode("utf-8-sig"),
    "unicode.txt": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "titled.csv": lambda rows: as_text([["Costs of 2026"], [], *rows, []]),
    "upper.csv": lambda rows: as_text([[title.upper() for title in rows[0]], *rows[1:]], "|"),
    "units.csv": lambda rows: as_text([rows[0], ["", *"-" * (len(rows[0]) - 1)], *rows[1:]]),
    "notes.csv": lambda rows: as_text([[*rows[0], "note"], [*rows[1], "a\nb"], [*rows[2], "c"]]),
    "book.xlsx": lambda rows: as_xlsx(Costs=[["Costs of 2026"], [], *rows], Empty=[]),
    "book.ods": as_ods,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_table_reads_the_same_in_each_form(read, kind, form):
    rows, options = table(kind)
    assert costs(read(FORMS[form](rows), form, **options)) == RIGHT


def test_the_old_format_of_excel(read):
    assert costs(read((ROOT / "tests/samples/costs.xls").read_bytes(), "costs.xls", k=1)) == RIGHT


def test_of_several_sheets_one_must_be_named(read):
    book = as_xlsx(Old=[["item", "mean", "std"], ["a", 1, 1]], New=table("units")[0])
    with pytest.raises(InputError, match=r"--member.*'Old' or 'New'"):
        read(book, "book.xlsx", k=1)
    assert costs(read(book, "book.xlsx", k=1, member="new")) == RIGHT


def test_a_cut_workbook_is_refused(read):
    with pytest.raises(InputError, match="damaged"):
        read(as_xlsx(Costs=table("units")[0])[:-300], "book.xlsx", k=1)


def test_a_small_workbook_cannot_ask_for_all_memory(read):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "item")
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="more than the limit"):
        read(data.getvalue(), "book.xlsx", k=1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*looks like a code")
@given(st.lists(st.lists(st.integers(0, 10**6), min_size=3, max_size=3), min_size=1, max_size=5))
def test_samples_give_the_mean_and_the_sample_variance(read, observations):
    wide = [[f"part {index}", *row] for index, row in enumerate(observations)]
    long = [[row[0], row[column]] for column in (1, 2, 3) for row in wide]
    for instance in (
        read(as_text([["item", "mon", "tue", "wed"], *wide]), k=1, samples="mon:wed"),
        read(as_text([["item", "cost"], *long]), k=1, samples="rows"),
    ):
        assert np.allclose(instance.means, list(map(statistics.mean, observations)))
        assert np.allclose(instance.variances, list(map(statistics.variance, observations)))


@pytest.mark.parametrize("cv", [0.3, "0.3", "30%", "30 %"])
def test_one_cost_and_a_share(read, cv):
    assert costs(read("item,price\na,10\nb,0.7\n", k=1, cv=cv)) == [
        ("a", 10, 9),
        ("b", 0.7, 0.0441),
    ]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("item,price\na,10\nb,7\n", {}, "--cv"),
        ("item,mean,std\na,10,1\nb,7,2\n", {"cv": 0.3}, "their own spread"),
        ("item,length_km,time_min\na,10,1\nb,7,2\n", {"cv": 0.3}, "could both be the mean"),
        ("item,mean_eur,sd_usd\na,10,1\nb,7,2\n", {}, "different units"),
        ("item,mean_cost,sd_time\na,10,1\nb,7,2\n", {}, "different things"),
        ("item,min,likely,max\na,1,5,4\nb,1,2,3\n", {}, "line 2.*not between"),
        ("item,cost\na,1\na,2\nb,3\n", {"samples": "rows"}, "'b' has one observation"),
        ("item,q1,q2,total\na,1,2,3\nb,2,2,4\n", {"samples": "q1:total"}, "no observation"),
        ("item,q1,q2\na,1,2\nb,2,2\n", {"samples": "q1:q9"}, "names no columns"),
        ("item,mean,std\na,10,1\nb,7,2\n", {"require": "load <= 9"}, "load"),
        ("a b\nb c\nc d\n", {}, "expected a table"),
    ],
)
def test_doubtful_costs_are_refused(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, k=1, **options)

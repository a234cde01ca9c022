"""Workbooks are read as they look, on samples from LibreOffice, openpyxl, XlsxWriter and xlwt."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from fractile.instances import InputError, load
from fractile.instances.reading.sheets.sheet import percent_scale
from tests.instances.samples import costs
from tests.support import ROOT

SAMPLES = ROOT / "tests/samples/workbooks"
each_format = pytest.mark.parametrize(
    "file", [f"libreoffice.{end}" for end in ("xlsx", "xls", "ods")]
)
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(percentage|for the mean)")


def book(*, merged=(), hidden_columns=(), **sheets):
    workbook, data = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for letter in hidden_columns:
        sheet.column_dimensions[letter].hidden = True
    workbook.save(data)
    return data.getvalue()


def rows_covered(instance):
    starts, items = instance.data["row_starts"], instance.data["row_items"].tolist()
    spans = zip(instance.data["row_labels"], starts, starts[1:], strict=False)
    return {row: "".join(instance.labels_of(items[start:stop])) for row, start, stop in spans}


@each_format
def test_percent_formats_and_hidden_rows(file):
    with pytest.warns(UserWarning, match="hidden rows.*: row 4;"):
        instance = load(SAMPLES / file, member="percent", k=1)
    assert costs(instance) == [("Ash", 100, 1600), ("Beech", 110, 30.25), ("Cherry", 50, 400)]


@each_format
def test_times_are_hours(file):
    instance = load(SAMPLES / file, member="times", k=1)
    assert costs(instance) == [("Ash", 26, 2.25), ("Beech", 20, 81)]
    assert "mean (hours)" in instance.read_as


@each_format
def test_a_merged_cell_counts_for_each_of_its_rows(file):
    instance = load(SAMPLES / file, member="merged")
    assert (instance.variances.tolist(), rows_covered(instance)) == (
        [1, 1, 4],
        {"x": "AB", "y": "C"},
    )


@each_format
def test_an_error_is_refused_by_its_cell(file):
    with pytest.raises(InputError, match="the cell E2 holds the error #N/A"):
        load(SAMPLES / file, member="errors")


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("formulas.xlsx", "D2 holds a formula that was never calculated; open"),
        ("nocacherow.xlsx", "A4 holds a formula that was never calculated"),
        ("xlwt.xls", "A3 holds a formula that was never calculated"),
        ("errrow.xlsx", "A2 holds the error #REF!"),
    ],
)
def test_a_row_without_values_does_not_vanish(file, message):
    with pytest.raises(InputError, match=message):
        load(SAMPLES / file, k=1)


@pytest.mark.parametrize(
    ("file", "options", "right"),
    [
        ("percent.xlsx", {}, [("Ash", 100, 1600), ("Beech", 110, 30.25)]),
        ("pct.xls", {}, [("risky", 100, 1600), ("safe", 110, 1.21)]),
        ("fmt_pad.xlsx", {}, [("risky", 100, 1600), ("safe", 110, 1)]),
        ("merged.xlsx", {"samples": "rows"}, [("Ash", 100, 1600), ("Beech", 110, 25)]),
    ],
)
def test_other_writers_spellings(file, options, right):
    assert costs(load(SAMPLES / file, k=1, **options)) == right


@pytest.mark.parametrize(
    ("code", "scales"),
    {
        "0.0%": (2, 2),
        "[Red][<0.5]0%;-0%": (2, 2),
        "[<1]0.0%;#,##0": (None, 2),
        "[>=100]0;[<=-100]0;0%": (None, 2),
        "[=112]0%;0": (2, None),
        "[<>112]0%;0": (None, 2),
        '0.0"%"': (0, 0),
        "0\\%": (0, 0),
        "0%;0.00": (2, None),
        "#,##0_)_%;(#,##0)_%": None,
        "0*%": None,
        '0" per 100%; net"': None,
        "[$%-409]0": None,
    }.items(),
)
def test_which_formats_show_a_percentage(code, scales):
    scale = percent_scale(code)
    assert (scale and (scale(112), scale(-0.3))) == scales


@pytest.mark.parametrize("rows", [[[1, 2], ["#REF!", "#REF!"]], [["u", "v"], [1, 2], ["=A2", 3]]])
def test_a_list_of_edges_has_no_bad_cell_for_a_node(read, rows):
    with pytest.raises(InputError, match=r"the cell A\d holds"):
        read(book(edges=rows), "book.xlsx")


def test_a_bad_cell_that_is_not_used_and_a_hidden_column_are_remarked_on(read):
    rows = [["=TODAY()"], ["item", "mean", "std", "note"], ["a", 1, 2, "#DIV/0!"]]
    with pytest.warns(UserWarning) as remarks:
        assert costs(read(book(a=rows, hidden_columns="C"), "book.xlsx", k=1)) == [("a", 1, 4)]
    first, second = (str(remark.message) for remark in remarks)
    assert "D3 holds the error #DIV/0!" in first and re.search("hidden columns.*: C$", second)


def test_a_stored_zero_stands_beside_calculated_formulas(read):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["item", "mean", "std"])
        for row, value in ((1, 3), (2, 0)):
            sheet.write_row(row, 0, [f"x{row}", 5])
            sheet.write_formula(row, 2, f"={value}", None, value)
    with pytest.warns(UserWarning, match="row 3 is read as its stored 0"):
        assert read(data.getvalue(), "book.xlsx", k=1).variances.tolist() == [9, 0]


def test_cells_that_are_merged_only_for_show_stay_single(read):
    rows = [
        ["Mean and std of bids"],
        ["item", "mean", None, "std"],
        ["a", 1, None, 2],
        [],
        ["b", 3, None, 4],
    ]
    merged = ["A1:D1", "B2:C2", "A3:A4", "B3:C4", "D3:D4", "B5:C5"]
    assert costs(read(book(a=rows, merged=merged), "book.xlsx", k=1)) == [("a", 1, 4), ("b", 3, 16)]


def test_times_of_day_stay_names_and_a_titles_unit_holds(read):
    eight, nine, long = datetime.time(8), datetime.time(9), datetime.time(1, 30)
    rows = [
        ["name", "mean (min)", "std", "wait"],
        [eight, long, long, long],
        [nine, long, nine, eight],
    ]
    instance = read(book(a=rows), "book.xlsx", require="wait <= 2")
    assert costs(instance) == [("08:00", 90, 90**2), ("09:00", 90, 540**2)]
    assert instance.data["coefficients"].tolist() == [1.5, 8]


def test_the_only_sheet_with_a_table_is_taken_and_named(read, write):
    bids = [["item", "mean", "std"], ["a", 1, 2], ["b", 1, 3]]
    notes = [["Mean and variance of the bids"], ["Author", "purchasing"], ["Version", 3]]
    with pytest.warns(UserWarning, match="read the sheet 'Bids'"):
        assert read(book(Notes=notes, Bids=bids), "book.xlsx", k=1).size == 2
    path = write(
        book(Bids=bids, Correlations=[[None, "a", "b"], ["a", 1], ["b", 0.5, 1]]), "b.xlsx"
    )
    with pytest.warns(UserWarning, match="read the sheet 'Correlations'"):
        instance = load(path, member="bids", correlation=path, k=1)
    assert instance.cost_data["covariance"].tolist() == [[4, 3], [3, 9]]


def test_an_open_document_formula_without_a_value_is_refused(read):
    source, data = zipfile.ZipFile(SAMPLES / "libreoffice.ods"), io.BytesIO()
    with zipfile.ZipFile(data, "w") as target:
        for name in source.namelist():
            bare = rb"\1/>"
            part = re.sub(
                rb'(table:formula="of:=1/20").*?</table:table-cell>', bare, source.read(name)
            )
            target.writestr(name, part)
    with pytest.warns(UserWarning, match="hidden"), pytest.raises(InputError, match=r"D3.*never"):
        read(data.getvalue(), "book.ods", member="percent", k=1)

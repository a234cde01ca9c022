"""What the terminal says, the sheet says, in both formats."""

import csv

import pytest
from python_calamine import CalamineWorkbook
from scipy.stats import norm

from fractile.engine import Run, assess, solve, write_sheet
from fractile.engine.answers.findings import Findings
from fractile.engine.answers.sheets import write_findings
from fractile.instances import from_arrays, load
from tests.support import ROOT

TABLES = ROOT / "tests" / "tui" / "commands" / "tables"
MODEL = """Minimize
 cost: 6 a + 9 b + 2 y + 10
Subject To
 need: 3 a + 5 b + y >= 4
Bounds
 y <= 2
Binary
 a b
End
"""


@pytest.fixture
def sheets(tmp_path):
    """Writes both formats, and gives each table as records. The CSV file's is under `csv`."""

    def written(instance, solutions=None, **asked):
        optimum = None if solutions else solve(instance, **asked)
        findings = Findings(instance, solutions or optimum.solutions, optimum)
        for name in ("out.csv", "out.xlsx"):
            write_findings(tmp_path / name, findings)
        book = CalamineWorkbook.from_path(tmp_path / "out.xlsx")
        tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
        with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
            tables["csv"] = list(csv.reader(file))
        assert all(len(set(titles)) == len(titles) for titles, *_ in tables.values())
        return {
            name: [dict(zip(titles, row, strict=True)) for row in rows]
            for name, (titles, *rows) in tables.items()
        }

    return written


def notes_of(tables):
    return tables["csv"][0]["notes"], " | ".join(": ".join(n.values()) for n in tables["notes"])


def test_held_the_risk_and_the_warning_about_dependence(sheets):
    week = load(TABLES / "long-week.csv", samples="rows", from_="home", to="work")
    tables = sheets(week, alphas=0.95, risk="cvar")
    for row in (tables["summary"][0], *tables["csv"]):
        assert float(row["held"]) == pytest.approx(6 / 7) and row["risk"] == "cvar"
    for notes in (*notes_of(tables), tables["summary"][0]["warnings"]):
        assert "not independent" in notes and "held in 6 of 7" in notes
    assert all("Read as: minimise" in notes for notes in notes_of(tables))


def test_each_rule_has_its_total_and_its_chance(sheets):
    rules = ["spend <= 100 at 90%", "count >= 1"]
    plan = load(TABLES / "uncertain-spend.csv", maximise=True, require=rules)
    tables = sheets(plan, alphas=0.95)
    assert [row["item"] for row in tables["csv"]] == ["Bakery", "Depot", "Garage"]
    chance, (spend, count), row = norm.cdf(100, 95, 14**0.5), tables["rules"], tables["csv"][2]
    assert (spend["total"], spend["chance"]) == pytest.approx((95, chance))
    assert (count["rule"], count["total"], count["chance"]) == ("count >= 1", 3, 1)
    assert float(row[f"chance of {rules[0]}"]) == pytest.approx(chance)
    assert float(row["total of count >= 1"]) == 3


def test_the_users_own_columns_stand_beside_each_chosen_row(sheets, tmp_path):
    (file := tmp_path / "in.csv").write_text(
        'stock,mean,std,beta,code,notes\nA,9,1,1.5,007,x\nB,1,1,-0.5,012,"=1+1, or so"\n'
    )
    tables = sheets(load(file, k=1, columns="item=stock"), alphas=0.9)
    own = ["beta", "beta (input)", "code"]
    assert [tables["choices"][0][title] for title in (*own, "notes")] == [
        *(0.1, -0.5, "012", "=1+1, or so")
    ]
    assert [tables["csv"][0][title] for title in (*own, "notes (input)")] == [
        *("0.1", "-0.5", "012", "'=1+1, or so")
    ]
    assert all("Unused: beta, code, notes" in notes for notes in notes_of(tables))


def test_a_models_other_variables_and_the_share_that_is_certain(sheets, tmp_path):
    (file := tmp_path / "in.lp").write_text(MODEL)
    model = load(file, cv=0.1)
    tables = sheets(model, alphas=0.9, budget=18.5)
    for table in ("choices", "csv"):
        assert [(row["item"], float(row["value"])) for row in tables[table]] == 2 * [
            *(("a", 1), ("y", 1))
        ]
    assert [row["proven optimal"] for row in tables["summary"]] == [True, True]
    assert [row["total"] for row in tables["rules"]] == [4, 4]
    assert all("12 of the mean cost of 18 (66.6 %)" in notes for notes in notes_of(tables))
    write_sheet(tmp_path / "one.csv", model, solve(model, alphas=0.9).solutions)
    assert assess(model, tmp_path / "one.csv").solutions[0].labels == ("a",)


def test_a_runs_solution_is_not_called_proven(sheets):
    items = load("items-8")
    tables = sheets(items, Run(items, seed=1, evaluations=1000, alphas=0.9).finish().solutions)
    assert tables["summary"][0]["proven optimal"] is False


@pytest.mark.parametrize("label", ["x" * 40_000, "😀" * 20_000], ids=["letters", "emoji"])
def test_a_label_too_long_for_a_cell_is_cut_and_keeps_its_numbers(sheets, label):
    tables = sheets(from_arrays([5], [4], k=1, labels=[label]), alphas=0.5)
    (row,) = tables["choices"]
    assert row["item"].endswith("…") and len(row["item"].encode("utf-16-le")) <= 2 * 32_767
    assert (row["mean"], row["std"], row["budget"]) == (5, 2, 5)
    assert tables["csv"][0]["item"] == label


def test_an_empty_choice_keeps_its_row(sheets):
    tables = sheets(from_arrays([5, 6], [4, 1], require="count <= 1"), alphas=0.9)
    assert [(row["item"], row["budget"]) for row in tables["csv"]] == [("", "0.0")]


def test_parallel_edges_are_told_apart_and_read_back(sheets, tmp_path):
    roads = load(TABLES / "parallel.csv", from_="s", to="t")
    assert [row["parallel"] for row in sheets(roads, alphas=[0.5, 0.99])["choices"]] == [1, 2]
    sheets(roads, alphas=0.99)
    assert assess(roads, tmp_path / "out.csv").solutions[0].elements == (1,)


def test_results_turn_into_data_frames():
    pytest.importorskip("pandas")
    bids, levels = load(TABLES / "bids.csv", k=2), {"alphas": [0.5, 0.99]}
    optimum = solve(bids, **levels)
    results = optimum, Run(bids, seed=1, evaluations=500, **levels).finish()
    for result in (*results, assess(bids, ["Ash", "Cherry"], **levels)):
        frame, rows = result.to_frame(), result.to_frame(elements=True)
        assert frame["alpha"].tolist() == [0.5, 0.99]
        assert frame["cost"].tolist() == [each.cost for each in result.solutions]
        assert rows.groupby("alpha")["item"].agg(list).tolist() == frame["solution"].tolist()
        assert rows.groupby("alpha")["mean"].sum().tolist() == frame["mean"].tolist()
    assert optimum.to_frame()["proven"].all()

"""Small tables that were once answered wrongly, through the command at α = 0.95."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.support import fractile

TABLES = Path(__file__).with_name("tables")


def solved(command, *more):
    level = [] if "--alpha" in command or "--beta" in command else ["--alpha", 0.95]
    return fractile("solve", *shlex.split(command), *level, *more, cwd=TABLES)


def document(command):
    done = solved(command, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.mark.parametrize(
    ("command", "choice", "cost"),
    [
        ("counts.csv --k 1", ["Rail"], 33.4673),
        ("describe.csv --maximise --require 'count = 1'", ["CCC"], 0.003424),
        ("negative-loads.csv --require 'w <= -30'", ["C"], 3.64485),
        ("links.csv --from 1 --to 4 --cv 10%", [["1", "2"], ["2", "3"], ["3", "4"]], 832.653),
    ],
)
def test_the_right_choice_at_the_right_cost(command, choice, cost):
    (best,) = document(command)[0]["best"]
    assert best["solution"] == choice and best["cost"] == pytest.approx(cost, rel=1e-4)


def test_a_spare_edge_in_a_tree_is_remarked_on(tmp_path):
    (tmp_path / "ring.csv").write_text("from,to,mean,std\na,b,1,10\nb,c,1,10\na,c,1,10\n")
    for correlation, size, kinds in ((-0.5, 3, ["spare_edges"]), (0.5, 2, [])):
        pairs = "".join(f"{pair},{correlation}\n" for pair in ("a-b,b-c", "a-b,a-c", "b-c,a-c"))
        (tmp_path / "pairs.csv").write_text(pairs)
        found, _ = document(f"{tmp_path}/ring.csv --correlation {tmp_path}/pairs.csv")
        assert len(found["best"][0]["solution"]) == size
        assert [caveat["kind"] for caveat in found.get("caveats", [])] == kinds


def test_a_limited_column_is_not_taken_for_the_objective():
    done = solved("which-column.csv --maximise --require 'cost <= 100'")
    assert done.returncode == 2 and "NPV" in done.stderr


def test_a_plain_rule_on_an_uncertain_column_gets_its_chance_and_what_was_read_is_said():
    command = "uncertain-spend.csv --maximise --require 'spend <= 100'"
    found, warnings = document(command)
    (best,), columns = found["best"], found["instance"]["columns"]
    assert best["solution"] == ["Bakery", "Cinema"]
    assert best["rules"] == [
        {"rule": "spend <= 100", "total": 100, "deviation": pytest.approx(629**0.5), "chance": 0.5}
    ]
    assert "only 50 % probability" in warnings and "at 95%" in warnings
    assert "uncertain_rule" in [caveat["kind"] for caveat in found["caveats"]]
    assert (columns["mean"], columns["std"]) == ("profit", "profit_sd")
    for words in (["solve"], ["info"], ["run", "--evaluations", 999, "--seed", 1]):
        done = fractile(*words, *shlex.split(command), cwd=TABLES)
        text = done.stdout
        assert "Add 'at 95%'" in done.stderr
        assert "\nRead as: maximise profit ± profit_sd, by project" in text
        assert "\nAssumed: the items' gains are independent" in text


def test_rows_of_one_day_are_tested_together():
    found, warnings = document("long-week.csv --samples rows --from home --to work")
    assert found["best"][0]["held"] == 6 / 7
    assert "not independent" in warnings and "--correlated" in warnings


def test_the_hint_for_a_table_of_returns_leads_to_the_right_stock():
    command = "returns.csv --maximise --require 'count = 1'"
    hint = re.search(r"--samples \w[\w:]*", solved(command).stderr)
    (best,) = document(f"{command} {hint[0]}")[0]["best"]
    assert best["solution"] == ["CCC"] and best["cost"] == pytest.approx(0.003424, rel=1e-4)


def test_the_header_of_a_list_is_no_item():
    (level,) = document("bids.csv --k 2 --compare ours.csv")[0]["compare"]["levels"]
    assert level["cost"] == pytest.approx(299.182, abs=1e-3)


@pytest.mark.parametrize("more", ["", "--risk cvar --beta 1e-16 --beta .05 --beta 1e-200"])
def test_a_huge_variance_is_never_worth_its_mean(more):
    found, _ = document(f"huge-variance.csv --k 1 --maximise --exclude D {more}")
    assert {tuple(best["solution"]) for best in found["best"]} == {("A", "B")}


@pytest.mark.parametrize("more", [[], ["--hull"]])
def test_the_saving_is_against_the_safer_of_two_equal_means(more):
    assert "0.781209 (5.97 %)" in solved("tie.csv --k 1 --alpha .999", *more).stdout


def test_parallel_edges_have_names_of_their_own():
    command = "parallel.csv --from s --to t --alpha .5 --alpha .99"
    text = solved(command, "--hull").stdout
    assert "0.5: s–t #1\nα = 0.99: instead s–t #2" in text and "add s–t #2; drop s–t #1" in text
    assert [best["parallel"] for best in document(command)[0]["best"]] == [[1], [2]]

"""A decision maker's questions on the command line."""

import csv
import shlex

import pytest
from python_calamine import CalamineWorkbook

from fractile.tui.commands.main import COMMANDS, EXAMPLES
from fractile.tui.output.numbers import alpha_range_text, percent_text
from tests.support import DATA, fractile, fractile_json, needs_data

BIDS = "item,mean,std\n=A1,100,30\nB b,104,18\nC,112,5\nD,98,35\nE,109,8\n"


@pytest.fixture
def bids(tmp_path):
    (tmp_path / "bids.csv").write_text(BIDS)
    return ["solve", tmp_path / "bids.csv", "--k", "3"]


def sentences(*words):
    done = fractile(*words)
    assert done.returncode == 0, done.stderr
    return " ".join(done.stdout.split())


def test_the_answer_is_said_in_words_with_what_it_saves_and_what_changes(bids):
    text = sentences(*bids, "--alpha", "60%", "--alpha", "99%", "--hull")
    assert "stays within 372.277 with 99 % probability. That is 44.8479 (10.75 %) less" in text
    assert "from α = 0.785 up" in text and "add C; drop =A1" in text and "K =" not in text


def test_a_budget_within_reach_and_one_below_every_mean(bids):
    chance = fractile_json(*bids, "--budget", "380")["budget"]
    assert (chance["solution"], chance["mean"], chance["proven"]) == (["B b", "C", "E"], 325, True)
    assert chance["alpha"] == pytest.approx(0.99660, abs=1e-5)
    assert "the least mean is 302" in sentences(*bids, "--budget", "300")


@pytest.mark.parametrize(
    "text", ["=A1\nB b\nD\n", "D; =A1; B b", "item,mean\n'=A1,1\nD,2\nB b,3\n"]
)
def test_a_present_choice_is_scored_however_it_is_listed(bids, tmp_path, text):
    (tmp_path / "mine.txt").write_text(text)
    compared = fractile_json(*bids, "--alpha", 0.99, "--compare", tmp_path / "mine.txt")["compare"]
    assert compared["feasible"] and compared["levels"][0]["saving"] == pytest.approx(
        44.8479, abs=1e-4
    )


def test_an_infeasible_or_unknown_choice_is_said_to_be(bids, tmp_path):
    (file := tmp_path / "mine.txt").write_text("C\n")
    assert "not feasible: 2 items short of k" in sentences(*bids, "--compare", file)
    file.write_text("C\nZ\n")
    assert "line 2: there is no item 'Z'" in fractile(*bids, "--compare", file).stderr


def test_sheets_keep_text_as_text_and_never_replace_the_input(bids, tmp_path):
    for name in ("a.csv", "a.xlsx"):
        sentences(*bids, "--alpha", 0.5, "--out", tmp_path / name)
    rows = list(csv.reader((tmp_path / "a.csv").read_text("utf-8").splitlines()))
    cells = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()
    notes = "Read as: minimise mean ± std, by item | Assumed: the items' costs are independent"
    assert (
        rows[1] == ["'=A1", "100", "900", "30.0", "0.5", "0.5", "302.0", notes] and len(rows) == 4
    )
    assert cells[1] == ["=A1", 100, 900, 30, 0.5, 0.5, 302] and len(cells) == 4
    assert fractile(*bids, "--out", bids[1]).returncode == 2 and bids[1].read_text() == BIDS


def test_a_routes_sheet_is_in_travelling_order_and_reads_back_as_a_choice(tmp_path):
    route, sheet = ["solve", "town-30", "--from", 30, "--to", 1, "--alpha", 0.9], tmp_path / "a.csv"
    (best,) = fractile_json(*route, "--out", sheet)["best"]
    rows = list(csv.DictReader(sheet.read_text().splitlines()))
    assert [[row["from"], row["to"]] for row in rows] == best["solution"] and rows[0][
        "from"
    ] == "30"
    assert fractile_json(*route, "--compare", sheet)["compare"]["levels"][0]["saving"] == 0


def test_gains_have_an_upper_bound_and_keep_their_sign():
    found = fractile_json(
        "run", "portfolio-12", "--seed", 1, "--evaluations", "1e5", "--gap", "--alpha", 0.9
    )
    (best,) = found["best"]
    assert 0 < best["cost"] == best["upper_bound"] < best["mean"] and "lower_bound" not in best
    assert best["mean"] in [member["mean"] for member in found["population"]]


def test_samples_that_move_together_get_a_warning(tmp_path):
    hours = ",".join(f"h{hour}" for hour in range(24))
    rows = [
        ",".join([name, *(str(10 + 20 * (h % 4 == 0) + ord(name) % 3) for h in range(24))])
        for name in "abcdef"
    ]
    (tmp_path / "a.csv").write_text("\n".join([f"item,{hours}", *rows]))
    words = ["solve", tmp_path / "a.csv", "--samples", "h0:h23", "--k", 5, "--alpha", 0.99]
    assert fractile_json(*words)["best"][0]["held"] == 0.75
    done = fractile(*words)
    assert "75 %" in done.stdout and "not independent" in done.stderr and "18 of 24" in done.stderr


@needs_data
def test_manhattans_streets_are_slow_together():
    trip = ["--samples", "h00:h23", "--directed", "--from", 1, "--to", 4091]
    assert (
        "not independent"
        in fractile("solve", DATA / "routes" / "manhattan-hourly.csv", *trip).stderr
    )


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve", "run", "info"])
def test_random_costs_say_so_with_their_seed(command):
    for source in ("karate", "cover-20"):
        text = sentences(
            command, source, "--instance-seed", "1e3", *["--evaluations", 9] * (command == "run")
        )
        assert "random" in text and "instance seed 1000" in text


def test_counts_are_read_alike_in_every_flag():
    words = ["run", "karate", "--algorithm", "convex-mu-plus-one", "--evaluations", "1e1"]
    found = fractile_json(*words, "--mu", "1e2", "--seed", "2k")
    assert (found["settings"]["mu"], found["seed"]) == (100, 2000)


@pytest.mark.slow
@pytest.mark.parametrize("name", [command.__name__ for command in COMMANDS])
def test_help_begins_with_examples_that_use_its_own_flags(name):
    text = fractile(name, "--help").stdout
    before, _, flags = text.partition("Options:")
    for example in EXAMPLES[name]:
        assert f"fractile {name} {example}" in before
        assert all(word in flags for word in shlex.split(example) if word.startswith("--"))
    assert max(section.count("\n  -") for section in flags.split("\n\n")) <= 12


@pytest.mark.parametrize(
    ("betas", "words"),
    [
        ((0.5, 0), "for every α"),
        ((0.5, 1e-136), "from α = 0.5 to near certainty"),
        ((1e-136, 0), "only at near certainty"),
        ((0.9, 0.7), "for no α"),
    ],
)
def test_far_levels_are_words(betas, words):
    assert alpha_range_text(*betas) == words


def test_only_certainty_reads_as_100_percent():
    assert [percent_text(share) for share in (1, 0.99996, 0.5)] == ["100 %", "99.996 %", "50 %"]

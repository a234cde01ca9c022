"""A problem, an algorithm and a cost model that are only declared work in every front end."""

import csv
import itertools
import math

import pytest

from fractile.engine import Run, solve
from fractile.engine.runs.saved import save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.instances import InputError, load
from tests import toy_costs
from tests.engine.cases import state_of
from tests.support import PROGRAM, ROOT, fractile, fractile_json, fractile_process
from tests.terminal import Terminal

PLUGIN = {"FRACTILE_PLUGINS": "tests.toy", "PYTHONPATH": str(ROOT)}
TOY = ["items-12", "--problem", "pairs", "--alpha", "0.99"]
PICKY = ["--algorithm", "picky", "--seed", "1"]


def ask(*words):
    return fractile_json(*words, env=PLUGIN)


def test_solve_and_run_find_the_optimum_of_brute_force():
    items = load("items-12")
    choices = map(list, itertools.product(*((item, 11 - item) for item in range(6))))
    least = min(
        items.means[c].sum() + 2.3263478740408408 * math.sqrt(items.variances[c].sum())
        for c in choices
    )
    (solved,) = ask("solve", *TOY)["best"]
    (found,) = ask("run", *TOY, *PICKY, "--evaluations", "20k")["best"]
    assert solved["proven"] and solved["cost"] == found["cost"] == pytest.approx(least)


def test_the_option_is_a_flag_and_is_saved_with_the_problems_data(tmp_path):
    words, file = ["run", *TOY, *PICKY, "--margin", "9"], tmp_path / "toy.run"
    ask(*words, "--evaluations", 30, "--save", file)
    resumed, whole = ask("resume", file, "--evaluations", 5000), ask(*words, "--evaluations", 5000)
    assert resumed | {"seconds": 0} == whole | {"seconds": 0}
    assert whole["settings"]["margin"] == 9
    assert whole["population"] != ask("run", *TOY, *PICKY, "--evaluations", 5000)["population"]
    assert "What an offspring must save" in " ".join(
        fractile("run", "-h", env=PLUGIN).stdout.split()
    )
    refusal = fractile_process("resume", file)
    assert refusal.returncode == 2 and "'pairs'" in refusal.stderr


def test_the_option_is_an_axis_of_a_plan(tmp_path):
    plan, out = tmp_path / "plan.toml", tmp_path / "out"
    plan.write_text(
        'instance = "items-12"\nproblem = "pairs"\nalgorithm = "picky"\nmargins = [0, 9]\n'
        "evaluations = 20000\nalpha = 0.99\nrepetitions = 2\n"
    )
    assert ask("batch", plan, "--out", out, "--jobs", 1)["done"] == 4
    rows = list(csv.DictReader(fractile("export", out).stdout.splitlines()))
    assert {row["algorithm"] for row in rows} == {"picky (margin=0)", "picky (margin=9)"}
    assert "0 %" in fractile("report", out, "--gap", "--jobs", 1, env=PLUGIN).stdout


@pytest.mark.slow
def test_the_dashboard_has_their_words_their_optimum_and_a_field_for_the_option():
    words = ["watch", *TOY, *PICKY, "--margin", "9", "--paused"]
    with Terminal([*PROGRAM, *words], size=(160, 56), env=PLUGIN) as terminal:
        terminal.wait_for("PAUSED", "Picky GSEMO", "twins", "exact hull")
        unseen = {"lonely pairs", "saves less than the margin"}
        for evaluation in range(1, 200):
            terminal.send(".")
            terminal.wait_for(f"eval {evaluation} ")
            if not (unseen := {words for words in unseen if words not in terminal.text}):
                break
        assert not unseen
        terminal.send("o")
        terminal.wait_for("[x] Picky GSEMO", "margin            9")


@pytest.mark.slow
def test_gsemo_runs_on_a_cost_model_of_its_own_rewinds_and_is_drawn(tmp_path):
    def start():
        return Run(toy_costs.items(), algorithm="gsemo", seed=1, evaluations=50_000, alphas=0.99)

    choices = list(map(list, itertools.combinations(range(10), 4)))
    points = {(toy_costs.MEANS[c].sum(), toy_costs.DEVIATIONS[c].sum() ** 2) for c in choices}
    front = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    timeline = timeline_of(start())
    end = timeline.seek(50_000).snapshot
    assert set(end.sums) == front
    assert state_of(timeline.seek(77).snapshot) == state_of(start().send(77))
    with pytest.raises(InputError, match="as-one"):
        solve(toy_costs.items())
    timeline.seek(50_000)
    save_run(timeline.run, tmp_path / "a.run")
    plugin = PLUGIN | {"FRACTILE_PLUGINS": "tests.toy_costs"}
    with Terminal(
        [*PROGRAM, "watch", str(tmp_path / "a.run")], size=(160, 48), env=plugin
    ) as screen:
        best = end.best(alpha=0.99)
        screen.wait_for("FINISHED", f"variance {best.variance:,.0f}", f"{best.cost:.3f}")
        screen.send(",")
        screen.wait_for("eval 49,999")
    refusal = fractile_process("resume", tmp_path / "a.run")
    assert refusal.returncode == 2 and "'as-one'" in refusal.stderr

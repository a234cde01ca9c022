"""Users' own objectives on screen."""

import csv
import dataclasses
import re

import pytest

from fractile.engine import Run
from fractile.engine.runs.saved import open_run, save_run
from fractile.instances import from_function
from fractile.tui.dashboard.launch.recipe import Recipe
from fractile.tui.dashboard.playback.frame import Status
from fractile.tui.dashboard.screens.actions import each_action, idle_keys, run_actions

from .driving import LARGE, SMALL, paused, piloted, recipe_of, scenario, watching

OF_SUMS = re.compile(r"α|σ|\bmean\b|varian|g\(x\)|\brisk|budget|weights", re.IGNORECASE)
FILE = """
import numpy as np
from fractile.instances import from_function

calls = []

def instance(*, n=12):
    def value(x):
        calls.append(0)
        return {value}
    return from_function(value, n, {keywords})
"""
ONES = 'maximise=True, names="ones", optimum=n'


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(value="x.sum()", keywords=ONES):
        (tmp_path / "mine.py").write_text(FILE.format(value=value, keywords=keywords))
        return "mine.py:instance"

    return write


def trade(**keywords):
    """Opposite senses, values below zero, and names that look like markup."""
    return from_function(
        lambda x: (x[:8].sum() - 3, x @ range(12) / 4),
        12,
        maximise=(True, False),
        names=("[b]ones", "load"),
        **keywords,
    )


def points_of(snapshot):
    return snapshot.objectives.tolist(), snapshot.members.bits.tolist()


def runs_of(instance, *algorithms):
    return paused(*(Run(instance, algorithm=name, seed=1, evaluations=300) for name in algorithms))


@piloted
async def test_two_objectives_show_the_front_that_is_held(picture):
    async with watching(scenario("A whole front")) as viewer:
        # How far a lookup goes depends on the clock, and the timeline would show it.
        await viewer.press("end")
        await viewer.go_to("optimal")
        found = Run(viewer.scene.instance, seed=1).until("optimal").evaluations
        assert f"optimal first holds at evaluation {found:,}." in viewer.text
        assert "front held 31 of 31" in viewer.text
        await viewer.go_to(4000)
        await viewer.press("n")
        assert await viewer.looks() == picture


@piloted
async def test_one_objective_shows_its_progress_and_its_bits(written, picture):
    recipe = recipe_of(written("np.cumprod(x).sum()") + "(n=60)", ["one-plus-one"])
    async with watching(recipe) as viewer:
        await viewer.press("end")
        await viewer.go_to("ones>30")
        assert await viewer.looks() == picture
        await viewer.go_to(0)
        rows = re.findall(r"│ +\d+((?: [01]{10})+)", viewer.text)
        assert "".join(rows).replace(" ", "") == "".join(map(str, 1 * viewer.scene.chosen))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "size"),
    [
        (lambda: runs_of(trade(constraint=lambda x: max(x.sum() - 4, 0)), "gsemo"), SMALL),
        (lambda: runs_of(trade(optimum=[(5, 7)]), "convex-mu-plus-one", "one-plus-one"), LARGE),
        (lambda: runs_of(from_function(lambda x: 1e308 * (-1) ** x[0], 999), None), SMALL),
    ],
    ids=["constraint", "race", "one"],
)
@piloted
async def test_no_key_fails_or_speaks_of_sums(make, size, written):
    keys = [each.keys.split(",")[0] for each in each_action(run_actions())]
    keys = [key for key in keys if key not in ("space", "q", "t", "ctrl+z", "ctrl+p", "o")]
    async with watching(make(), size) as viewer:
        screen = viewer.run_screen
        await viewer.go_to(150)
        for key in keys:
            await viewer.press(key)
            assert not OF_SUMS.search(viewer.text), (key, viewer.text)
            if key in idle_keys(viewer.scene):
                assert viewer.app.screen is screen and not viewer.scene.shows_deviation
                assert f"{key} has no meaning" in viewer.text
            elif viewer.app.screen is not screen:
                for _ in range(3 * (key == "question_mark")):
                    await viewer.press("pagedown")
                    assert not OF_SUMS.search(viewer.text), viewer.text
                await viewer.press("escape")
            elif key == "M":
                await viewer.press(key)
            viewer.app.clear_notifications()
        assert not screen.session.player.failure


@piloted
async def test_each_objective_has_its_own_sense_in_a_race_and_its_own_column(written):
    instance = trade(optimum=[(-3, 0.5), (5, 7)])
    async with watching(runs_of(instance, "gsemo", "one-plus-one")) as viewer:
        await viewer.press(".", ".", ".")
        values = [each.snapshot.objectives for each in viewer.scene.frame.contenders]
        ones, load = max(v[:, 0].max() for v in values), min(v[:, 1].min() for v in values)
        for name, gap in (("ones", (5 - ones) / 5), ("load", (load - 0.5) / 0.5)):
            row = re.search(rf"{name}  .* ([\d,.]+) %", viewer.text)
            assert float(row[1].replace(",", "")) == pytest.approx(100 * gap, rel=0.01)
        await viewer.pilot.resize_terminal(*SMALL)
        await viewer.press("right", "escape")
        assert re.search(r"GSEMO +0/2 ", viewer.text)
        await viewer.press("p")
        await viewer.type("all.csv")
        await viewer.press("enter")
        await viewer.until_shown("Saved")
    with open("all.csv", encoding="utf-8-sig") as file:  # noqa: PTH123
        rows = list(csv.DictReader(file))
    assert [[float(row["[b]ones"]), float(row["load"])] for row in rows] == values[0].tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("x.sum() if x.sum() < 11 else {}[0]", "KeyError"),
        ("x.sum() + len(calls) / 1e6", "cannot be replayed"),
    ],
    ids=["raises", "drifts"],
)
@piloted
async def test_a_bad_function_is_told_its_run_is_saved_and_r_mends_it(
    written, tmp_path, value, words
):
    recipe = recipe_of(written(value.replace("len(calls)", "max(len(calls) - 60, 0)")))
    async with watching(dataclasses.replace(recipe, save=tmp_path / "kept.run")) as viewer:
        await viewer.go_to(5)
        await viewer.press("end")
        assert viewer.scene.frame.status is Status.FAILED
        assert words in " ".join(viewer.text.replace("│", " ").split())
        assert "mine.py, line" in viewer.text and "R reloads" in viewer.text
        await viewer.press(",", "home", "end")
        assert viewer.scene.frame.status is Status.FAILED
        viewer.run_screen.session.stop()
        assert open_run(tmp_path / "kept.run").evaluations == viewer.scene.frame.furthest >= 5
        mended = written("x.sum(), x[:4].sum()", "maximise=(True, False)")
        # After a failure, the mended run plays on.
        await viewer.pilot.press("R")
        await viewer.until_shown("f1 (max)")
        await viewer.press("end")
        assert points_of(viewer.scene.snapshot) == points_of(recipe_of(mended).runs[0].finish())
        assert "f2 (min)" in viewer.text


@pytest.mark.slow
@piloted
async def test_a_saved_run_moves_once_its_file_is_named_and_the_form_takes_one(written, tmp_path):
    source, file = written(), tmp_path / "mine.run"
    (run,) = recipe_of(f"{source}(n=20)").runs
    early = run.send(49)
    run.send(1)
    save_run(run, file)
    async with watching(Recipe(runs=[open_run(file)], paused=True)) as viewer:
        await viewer.press(",", "d", "T", "w", "w")
        assert viewer.position == 50 and "--instance" in viewer.text
    async with watching(Recipe(runs=[open_run(file, instance=source)], paused=True)) as viewer:
        await viewer.press(",")
        await viewer.reopen("R")
        assert points_of(viewer.scene.snapshot) == points_of(early)
        await viewer.press("o", "tab")
        await viewer.type("lotz-8")
        await viewer.settle()
        assert not any(viewer.app.screen._row_of(name).display for name in ("alpha", "weights"))
        await viewer.type(f"{source}(n=7)")
        await viewer.pilot.press("enter")
        await viewer.until(lambda: viewer.scene.instance.size == 7)

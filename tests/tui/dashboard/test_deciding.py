"""Changing the question, saving the answer, and what must stay in sight meanwhile."""

import re
import shlex
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from fractile.engine import Run, solve
from fractile.engine.answers.sheets import write_sheet
from fractile.instances import InputError, load
from fractile.tui.dashboard.launch.recipe import with_alpha, with_forcing
from tests.engine.cases import state_of

from .driving import SMALL, piloted, recipe_of, solved, watching


def test_an_alpha_is_added_in_its_place_or_changed():
    recipe = recipe_of(betas=(0.2, 0.01))
    for text, betas in (("95%", (0.2, 0.05, 0.01)), ("0.8 to 1-1e-9", (1e-9, 0.01))):
        assert with_alpha(recipe, text).runs[0].settings.betas == betas
    for text, cause in (("0.99", "already"), ("0.7 to 0.9", "no α 0.7"), ("sure", "a number")):
        with pytest.raises(InputError, match=cause):
            with_alpha(recipe, text)


def test_forcing_is_undone_and_the_command_repeats_it():
    recipe = recipe_of("town-16", ["convex-memetic"])
    for text in ("out 1,2", "out 6-7", "free 2,1"):
        recipe = with_forcing(recipe, text)
    assert recipe.runs[0].instance.fingerprint == load("town-16", exclude="6,7").fingerprint
    assert shlex.split(recipe.command())[3:5] == ["--exclude", "6,7"]
    for text, cause in (("6,7", "in, out or free"), ("out 1,16", "there is no leg")):
        with pytest.raises(InputError, match=cause):
            with_forcing(recipe, text)


@pytest.mark.slow
@piloted
async def test_the_selected_element_is_forced_out_and_the_run_repeated_to_the_same_place():
    algorithm = "convex-memetic"
    async with watching(recipe_of("items-12", [algorithm], {"k": 4}), SMALL) as viewer:
        await viewer.go_to(700)
        await viewer.press("down", ">")
        label = viewer.scene.snapshot.solutions[3].labels[0]
        assert f"◉ item {label}: " in viewer.text
        await viewer.press("F")
        await viewer.reopen("enter")
        again = Run(load("items-12", k=4, exclude=label), algorithm=algorithm, seed=1).send(700)
        assert state_of(viewer.scene.snapshot) == state_of(again) and viewer.scene.level == 3
        await viewer.press("A")
        await viewer.type("0.95")
        await viewer.reopen("enter")
        assert "▸0.95 " in viewer.text and "1 forced" in viewer.text and viewer.position == 700


@pytest.mark.slow
@piloted
async def test_each_file_is_what_its_name_says(tmp_path, monkeypatch):
    async def save(key, name, answer="Saved "):
        viewer.app.clear_notifications()
        await viewer.press(key)
        await viewer.type(name)
        await viewer.press("enter")
        await viewer.until_shown(answer)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("item,mean,std\n<a>,10,5\nb,12,1\nc,30,2\n")
    recipe = recipe_of("in.csv", options={"k": 1}, evaluations=200, betas=(0.5, 0.01))
    async with watching(solved(recipe), SMALL) as viewer:
        await viewer.press("end", "P", "P")
        await save("S", "proven.xlsx")
        await save("s", "member.xlsx")
        for name, cause in (("member.ods", "cannot be written"), ("in.csv", "that is an input")):
            await save("s", name, cause)
            await viewer.press("escape")
    instance = recipe.runs[0].instance
    write_sheet("solved.xlsx", instance, solve(instance, betas=(0.5, 0.01)).solutions)
    proven, expected, member = (
        list(openpyxl.load_workbook(f"{name}.xlsx").worksheets[0].values)
        for name in ("proven", "solved", "member")
    )
    assert proven == expected and member == [("item", "mean", "variance"), ("b", 12, 1)]
    first, second = tmp_path.glob("*.svg")
    words = "".join(ElementTree.parse(first).getroot().itertext())
    assert "Objectivespace" in re.sub(r"\s", "", words) and first.read_text() == second.read_text()


@piloted
async def test_an_optimum_that_the_samples_contradict_is_not_shown_as_sound(tmp_path):
    rush = np.tile([0, 9], 12) + np.random.default_rng(1).integers(10, 12, (12, 24))
    rows = [["road", *(f"h{hour}" for hour in range(24))]]
    rows += [[f"r{road}", *times] for road, times in enumerate(rush.tolist())]
    (file := tmp_path / "roads.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    recipe = recipe_of(file, options={"k": 10, "samples": "h0:h23"}, betas=(0.01,))
    async with watching(solved(recipe), SMALL) as viewer:
        await viewer.press("end")
        assert "held in 12 of 24" in viewer.text and "optimal?" in viewer.text
        await viewer.press("enter")
        assert "Warning: the samples say" in viewer.text

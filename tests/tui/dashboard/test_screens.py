"""What the screens show. After a wanted change: pytest --snapshot-update, and read the diff."""

import itertools
import re
from functools import partial

import pytest

from fractile.engine import Run
from fractile.engine.experiments.statistics.overview import Overview
from fractile.instances import from_arrays
from fractile.tui.dashboard.screens.batch import BatchScreen
from tests.engine.cases import ALGORITHMS, PROBLEMS, instance_of
from tests.engine.experiments.support import prepared, run_batch, view_of

from .driving import SMALL, both_sizes, paused, piloted, recipe_of, scenario, watching


@both_sizes
@piloted
async def test_the_opening_run(size, picture):
    async with watching(scenario("Hull layers"), size) as viewer:
        await viewer.go_to(6000)
        await viewer.press("n")
        assert all(key in viewer.text for key in ("layer 1", "layer 2", "deeper", "exact hull"))
        assert viewer.text == picture(name="run")
        for key, name, back in (("c", "curves", "c"), ("?", "help", "q"), ("o", "form", "escape")):
            await viewer.press(key)
            assert viewer.text == picture(name=name)
            await viewer.press(back)


@both_sizes
@piloted
async def test_the_trap(size, picture):
    async with watching(scenario("The trap"), size) as viewer:
        await viewer.press("end")
        single, convex = (
            viewer.scene.proof.gap(0, c.costs[0]) for c in viewer.scene.frame.contenders
        )
        assert single > 0 and convex == 0
        assert viewer.text == picture


@piloted
async def test_gsemo_drowns_while_convex_gsemo_wins(picture):
    async with watching(scenario("Drowning")) as viewer:
        await viewer.press("end")
        gsemo, convex = viewer.scene.frame.contenders
        assert gsemo.snapshot.population_size > 9000 and convex.snapshot.population_size < 10
        assert convex.costs[viewer.scene.level] < gsemo.costs[viewer.scene.level]
        assert viewer.text == picture


@piloted
async def test_the_violation_falls_before_anything_is_feasible(picture):
    async with watching(recipe_of("items-200", options={"k": 190}), SMALL) as viewer:
        await viewer.go_to(150)
        assert "Nothing is feasible yet" in viewer.text and viewer.text == picture


@piloted
async def test_a_batch_and_one_of_its_runs(tmp_path, monkeypatch, picture):
    monkeypatch.chdir(tmp_path)
    out = tmp_path / "out"
    prepared(out)
    opening = partial(
        BatchScreen, Overview(out.relative_to(tmp_path)), paused=True, solve_seconds=0
    )
    async with watching(opening, SMALL) as viewer:
        assert "IDLE" in viewer.text and "0 / 8 runs" in viewer.text
        run_batch(out)
        min(out.glob("runs/*negative_gsemo*/2.jsonl")).write_text("{")
        await viewer.until_shown("7 / 8 runs")
        keys = {"end": 7, "pageup": 0, "pagedown": 7, "up": 6, "home": 0, "n": 5, "tab": 6}
        for key, cursor in keys.items():
            await viewer.press(key)
            assert viewer.app.screen.scene.cursor == cursor
        await viewer.press("right", "right", "left", "down")
        assert re.sub(r"(done .* )\d\.\d\d │", r"\1s.ss │", viewer.text) == picture
        await viewer.press("enter")
        await viewer.until(lambda: viewer.run_screen and viewer.run_screen.is_active)
        await viewer.press("end")
        assert list(viewer.scene.contender.costs) == view_of(out).entries[7].result.costs
        await viewer.press("q")
        assert "Table so far" in viewer.text


@pytest.mark.parametrize(
    ("problem", "style"), zip(PROBLEMS, ["ties", "huge", "decimals"], strict=True)
)
@piloted
async def test_every_algorithm_is_drawn_and_explained(problem, style):
    instance = instance_of(problem, style, 1, 30)
    runs = [Run(instance, algorithm=name, seed=1, evaluations=999, mu=6) for name in ALGORITHMS]
    async with watching(paused(*runs)) as viewer:
        for contender in viewer.scene.frame.contenders:
            await viewer.press(".")
            assert f"Last step · {contender.title}" in viewer.text
            assert any(f"{word}: " in viewer.text for word in ("accepted", "rejected", "unchanged"))
            await viewer.press("right")
            assert f"of {viewer.scene.snapshot.population_size} · {contender.title}" in viewer.text
            await viewer.press("escape", "tab")


@piloted
async def test_any_size_at_any_moment():
    async with watching(recipe_of(algorithms=["gsemo", "convex-gsemo"])) as viewer:
        sizes = [(1, 1), (79, 24), (80, 23), (81, 25), (300, 36), (2, 90), SMALL]
        for (width, height), key in zip(sizes, itertools.cycle("]?")):
            await viewer.press(key)
            await viewer.pilot.resize_terminal(width, height)
            await viewer.press("escape")
            assert ("Objective space" in viewer.text) == (width >= 80 and height >= 24)
            assert ("too small" in viewer.text) == ((width, height) in sizes[1:3])


@piloted
async def test_labels_and_names_stay_text():
    labels = ["[red]", "\x1b[2Jx", "[/]", "$text"]
    instance = from_arrays([1, 2, 3, 4], [4, 3, 2, 1], k=4, labels=labels, name="[b]\x07")
    async with watching(paused(Run(instance, seed=1, evaluations=500))) as viewer:
        for key in ("end", "enter"):
            await viewer.press(key)
            assert r"[red], \x1b[2Jx, [/], $text" in viewer.text and "\x1b" not in viewer.text
        await viewer.press("escape")
        assert viewer.text.startswith(r" [b]\x07")

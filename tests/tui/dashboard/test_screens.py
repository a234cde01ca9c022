"""What the screens show. After a wanted change: pytest --snapshot-update, and read the diff."""

import dataclasses
import itertools

import pytest

from fractile.engine import Run
from fractile.instances import from_arrays
from tests.engine.cases import ALGORITHMS, PROBLEMS, instance_of

from .driving import SMALL, both_sizes, paused, piloted, recipe_of, scenario, watching


@pytest.mark.slow
@both_sizes
@piloted
async def test_the_opening_run(size, picture):
    async with watching(scenario("Hull layers"), size) as viewer:
        await viewer.go_to(300)
        await viewer.press("n")
        told = ("30 members · 8 layers", "deepest: 8", "layer 5 of 9", "alone on layer 9", "0.9999")
        assert all(words in viewer.text for words in told)
        assert 2 * viewer.run_screen.large_panel.region.area >= size[0] * size[1] or size != SMALL
        assert viewer.text == picture(name="run")
        views = [("?", "help", "q"), ("o", "form", "escape")]
        views += [("c", "curves", "c"), ("M", "whole", "M"), ("T", "table", "T")] * (size == SMALL)
        for key, name, back in views:
            await viewer.press(key)
            assert viewer.text == picture(name=name)
            await viewer.press(back)
        await viewer.press("end")
        assert viewer.text.count("optimal") >= 4 and "×2" in viewer.text
        assert viewer.scene.contender.costs == pytest.approx(viewer.scene.proof.bounds, rel=1e-12)


@piloted
async def test_without_colour_and_in_ascii_the_layers_are_digits(picture):
    recipe = dataclasses.replace(scenario("Hull layers"), solve_seconds=0, at=311)
    async with watching(recipe, SMALL, has_colour=False) as viewer:
        assert await viewer.looks() == picture


@pytest.mark.slow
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


@pytest.mark.slow
@piloted
async def test_gsemo_drowns_while_convex_gsemo_wins(picture):
    async with watching(scenario("Drowning")) as viewer:
        for _ in range(4):
            await viewer.press(".")
            drawn = "".join(
                t for line in viewer.run_screen.large_panel.scatter.chart.lines() for t, _ in line
            )
            assert "●" in drawn and "■" in drawn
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


@pytest.mark.slow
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


@pytest.mark.parametrize(
    ("source", "options", "kept"),
    [("items-60", {"k": 28}, "k = 28"), ("town-100", {"from_": "12", "to": "99"}, "from 12 to 99")],
)
@piloted
async def test_a_narrow_heading_keeps_the_question_and_the_footer_keeps_o(source, options, kept):
    recipe = recipe_of(source, ["convex-memetic"], {**options, "instance_seed": 10**9}, seed=10**9)
    async with watching(recipe, SMALL) as viewer:
        heading, _, task, *_, footer = viewer.text.splitlines()
        assert kept in heading and "random" in heading and "o new run" in footer
        assert task.startswith(" Choose ") and task.endswith(".")


@pytest.mark.parametrize("title", ["Across town", "A portfolio"])
@piloted
async def test_a_scenario_says_to_press_down_only_once_that_shows_something(title):
    async with watching(dataclasses.replace(scenario(title), solve_seconds=0), SMALL) as viewer:
        assert "press down" not in viewer.text
        await viewer.go_to(2 * viewer.position if title == "Across town" else 1000)
        before = viewer.scene.member
        await viewer.press("down")
        assert "press down" in viewer.text and viewer.scene.member != before


@pytest.mark.slow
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

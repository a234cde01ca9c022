"""Every key and every click of a run's screen."""

import csv
import itertools
import json

import pytest

from fractile.engine import Run
from fractile.instances import load
from fractile.tui.dashboard.playback.frame import Status
from fractile.tui.dashboard.screens.actions import each_action, run_actions
from tests.engine.cases import points_of, state_of

from .driving import SMALL, piloted, recipe_of, solved, watching


def fresh(evaluations, algorithm="gsemo"):
    return Run(load("karate"), algorithm=algorithm, seed=1, evaluations=evaluations).finish()


@piloted
async def test_steps_and_seeks_show_what_a_fresh_run_gives():
    moves = [(".", 1), (".", 2), (",", 1), ("]", 2), ("]", 4), ("end", 5000), (".", 5000)]
    moves += [("[", 2500), (",", 2499), ("home", 0), (",", 0)]
    async with watching(recipe_of()) as viewer:
        assert "PAUSED" in viewer.text and "eval 0 / 5,000" in viewer.text
        for key, evaluation in moves:
            await viewer.press(key)
            assert f"eval {evaluation:,} " in viewer.text
            assert state_of(viewer.scene.snapshot) == state_of(fresh(evaluation))


@piloted
async def test_a_seek_by_number_or_by_mouse():
    async with watching(recipe_of()) as viewer:
        for text, cause in (("1.5", "must be a whole number"), ("6k", "the run ends at 5,000")):
            await viewer.go_to(text)
            assert cause in viewer.text
            await viewer.press("escape")
        await viewer.go_to("1.2k")
        assert state_of(viewer.scene.snapshot) == state_of(fresh(1200))
        await viewer.click(*viewer.place_of("100─" if "100─" in viewer.text else "100━"))
        assert 90 <= viewer.position <= 110
        _, y = viewer.place_of("Population size")
        rows = [row[:50] for row in viewer.text.splitlines()[y:]]
        axis = next(below for row, below in itertools.pairwise(rows) if "└" in row)
        await viewer.click(axis.rindex(" 10 ") + 2, y + 3)
        assert 8 <= viewer.position <= 12
        await viewer.click(158, 1)
        assert "FINISHED" in viewer.text


@pytest.mark.slow
@piloted
async def test_play_pause_speed_and_restart():
    async with watching(recipe_of(evaluations=10**12)) as viewer:
        for key, pace in (("+", "×2"), ("-", "×1 "), ("-", "×1/2"), ("f", "full speed")):
            await viewer.press(key)
            assert pace in viewer.text.splitlines()[0] + " "
        await viewer.pilot.press("space")
        await viewer.until(lambda: viewer.position > 10_000 and "RUNNING" in viewer.text)
        await viewer.press("space")
        assert "PAUSED" in viewer.text
        assert state_of(viewer.scene.snapshot) == state_of(fresh(viewer.position))
        await viewer.press("r")
        assert (viewer.position, viewer.scene.frame.status) == (0, Status.PAUSED)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["gsemo", "one-plus-one"])
@piloted
async def test_n_stops_at_each_change_and_explains_it(algorithm):
    def on_show(snapshot):
        lane = snapshot.point(2) if algorithm == "one-plus-one" else None
        return lane or points_of(snapshot)

    async with watching(recipe_of(algorithms=[algorithm])) as viewer:
        await viewer.go_to(3)
        for _ in range(3):
            start = viewer.position
            await viewer.press("n")
            before, *same, after = (
                on_show(fresh(at, algorithm)) for at in range(start, viewer.position + 1)
            )
            assert after != before and all(each == before for each in same)
            step = viewer.scene.contender.step
            flipped = viewer.scene.instance.labels_of(step.removed or step.added)
            assert "accepted: " in viewer.text and ", ".join(flipped) in viewer.text


@pytest.mark.slow
@piloted
async def test_selecting_levels_and_members():
    async with watching(recipe_of(options={"weights": "negative"})) as viewer:
        await viewer.press("end", "down", "down", "up")
        assert "▸0.9999 " in viewer.text and "the best at α 0.9999" in viewer.text
        best, size = viewer.scene.best_member, viewer.scene.snapshot.population_size
        await viewer.press("right", "right", "right", "left")
        assert f"Member {(best + 1) % size + 1} of {size}" in viewer.text
        labels = viewer.scene.instance.labels_of(viewer.scene.snapshot.elements((best + 1) % size))
        await viewer.press("enter")
        assert "At evaluation 5,000" in viewer.text and ", ".join(labels) in viewer.text
        await viewer.press("escape", "escape")
        assert viewer.scene.picked is None
        await viewer.click(*viewer.place_of("1−1e-16"))
        assert viewer.scene.beta == 1e-16
        rows = viewer.text.splitlines()
        y = max(y for y, row in enumerate(rows[:33]) if "◆" in row)
        await viewer.click(rows[y].index("◆"), y)
        assert viewer.scene.picked_member == viewer.scene.best_member and "◉" in viewer.text


@piloted
async def test_the_table_sorts_by_any_column_and_selects():
    async with watching(recipe_of("items-20", ["convex-mu-plus-one"], mu=6), SMALL) as viewer:

        def column(index):
            first = viewer.place_of("violation")[1] + 1
            cells = [row.split()[1 + index] for row in viewer.text.splitlines()[first : first + 6]]
            return [float(cell.replace(",", "")) for cell in cells]

        await viewer.go_to(50)
        await viewer.press("T")
        assert column(1) == sorted(viewer.scene.snapshot.layers())
        await viewer.press("right", "right")
        assert column(2) == sorted(viewer.scene.snapshot.means)
        for is_descending in (False, True):
            await viewer.click(*viewer.place_of("variance"))
            assert column(3) == sorted(viewer.scene.snapshot.variances, reverse=is_descending)
        await viewer.click(5, viewer.place_of("violation")[1] + 2)
        await viewer.press("down")
        assert viewer.scene.picked_member + 1 == column(0)[2]
        await viewer.press("T", "M")
        assert viewer.run_screen.large_panel.region.size == (80, 21) and "◉" in viewer.text


@pytest.mark.slow
@piloted
async def test_zoom_pan_and_what_the_plot_shows():
    async with watching(solved(recipe_of())) as viewer:

        def limits():
            chart = viewer.run_screen.panels["space"].scatter.chart
            return chart.x, chart.y

        await viewer.press("end")
        x, y = limits()
        await viewer.press("z")
        assert limits()[0].high - limits()[0].low < x.high - x.low
        await viewer.press("x", "L", "K")
        assert limits()[0].low > x.low and limits()[1].low > y.low
        await viewer.press("H", "J")
        assert (limits()[0].low, limits()[1].high) == pytest.approx((x.low, y.high))
        await viewer.press("z", "a")
        assert limits() == (x, y)
        for key, words in (("v", "↑ variance"), ("e", "+ exact hull"), ("c", "Population size")):
            assert words in viewer.text
            await viewer.press(key)
            assert words not in viewer.text
        await viewer.press("t")
        assert viewer.app.theme == "light"


@piloted
async def test_a_race_stays_in_lockstep_and_names_its_leader():
    algorithms = ["one-plus-one", "gsemo", "convex-gsemo"]
    async with watching(recipe_of(algorithms=algorithms)) as viewer:
        await viewer.go_to(90)
        await viewer.press("tab", "n", ",")
        contenders = viewer.scene.frame.contenders
        for contender, algorithm in zip(contenders, algorithms, strict=True):
            assert state_of(contender.snapshot) == state_of(fresh(viewer.position, algorithm))
        assert "Last step · GSEMO" in viewer.text
        first_row = viewer.place_of("Race at")[1] + 2
        rows = viewer.text.splitlines()[first_row : first_row + 3]
        standing = sorted(contenders, key=lambda contender: contender.costs[viewer.scene.level])
        assert all(each.title in row for each, row in zip(standing, rows, strict=True))
        leader = min(contenders, key=lambda contender: contender.costs[viewer.scene.level])
        assert leader.title in viewer.text.splitlines()[viewer.place_of("▸0.99")[1]]


@pytest.mark.slow
@piloted
async def test_saving_a_member_and_the_population(tmp_path):
    async def save(key, path):
        await viewer.press(key)
        await viewer.type(path)
        await viewer.press("enter")

    async with watching(recipe_of()) as viewer:
        await viewer.press("end")
        await save("s", tmp_path / "best.csv")
        await viewer.until_shown("Saved member")
        await save("p", tmp_path / "all.json")
        await viewer.until_shown("Saved the population")
        for path, cause in (("best.csv", "that file exists"), ("no/x.csv", "cannot write")):
            await save("p", tmp_path / path)
            await viewer.until_shown(cause)
            await viewer.press("escape")
    rows = list(csv.DictReader((tmp_path / "best.csv").read_text().splitlines()))
    best = fresh(5000).best(alpha=0.99)
    assert tuple(row["node"] for row in rows) == best.labels
    assert sum(int(row["mean"]) for row in rows) == best.mean
    population = json.loads((tmp_path / "all.json").read_text())["population"]
    assert {(each["mean"], each["variance"]) for each in population} == points_of(fresh(5000))


@piloted
async def test_help_and_the_palette_list_every_action():
    wanted = {action.words for action in each_action(run_actions())}
    async with watching(recipe_of(), SMALL) as viewer:
        commands = viewer.app.get_system_commands(viewer.run_screen)
        assert {command.title for command in commands} == wanted - {"Command palette"}
        await viewer.press("?")
        pages = viewer.text
        await viewer.press("pagedown")
        pages += viewer.text
        await viewer.press("pagedown")
        assert "GSEMO. It flips" in pages
        assert all(words in pages + viewer.text for words in wanted)
        await viewer.press("escape", "ctrl+p")
        await viewer.type("seek to the end")
        await viewer.until_shown("key: end")
        await viewer.press("enter")
        await viewer.until_shown("FINISHED")
        await viewer.pilot.press("q")
    assert viewer.app.return_code == 0

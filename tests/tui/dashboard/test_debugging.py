"""When and why: conditions, improvements and the panels behind `w`, against single steps."""

import dataclasses
import itertools

import numpy as np
import pytest

from fractile.engine import Run
from fractile.engine.runs.debugging.conditions import parse_condition
from fractile.engine.runs.saved import open_run, save_run
from fractile.instances import InputError, load
from fractile.instances.model.load_options import LoadOptions
from fractile.tui.commands.flags import LevelOptions, SearchOptions
from fractile.tui.commands.watch import ScreenOptions, watch
from fractile.tui.output import console
from tests.engine.cases import state_of

from .driving import LARGE, SMALL, paused, piloted, recipe_of, scenario, solved, watching

pytestmark = pytest.mark.slow
OWN = """
def search(task, rng):
    best = task.evaluate(rng.random(task.size) < 0.5)
    while True:
        yield [best]
        child = task.mutate(best)
        if (child.violation, child.mean) <= (best.violation, best.mean):
            best = child
"""


def stepped(algorithm, evaluations):
    run = Run(load("karate"), algorithm=algorithm, seed=1, evaluations=evaluations, stride=1)
    return list(run)


@pytest.mark.parametrize("algorithm", ["convex-gsemo", "mine.py:search"])
@piloted
async def test_conditions_and_improvements_in_a_race_are_those_of_single_steps(
    algorithm, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(OWN)
    past, rival = stepped(algorithm, 300), stepped("gsemo", 300)
    best = itertools.accumulate((snapshot.costs[2] for snapshot in past), min)
    better = [at for at, (old, new) in enumerate(itertools.pairwise(best), 2) if new < old]
    limit = past[better[-3] - 1].costs[2] + 0.001
    recipe = recipe_of(algorithms=["gsemo", algorithm], evaluations=300)
    async with watching(recipe, SMALL) as viewer:
        await viewer.press("tab")
        await viewer.go_to(f"cost<{limit}")
        assert viewer.position == better[-3] and f"at evaluation {better[-3]}." in viewer.text
        assert state_of(viewer.scene.frame.contenders[0].snapshot) == state_of(
            rival[better[-3] - 1]
        )
        for key, evaluation in (("i", -2), ("i", -1), ("i", -1), ("I", -2), ("I", -3)):
            await viewer.press(key)
            assert viewer.position == better[evaluation] and "improved now" in viewer.text
        await viewer.press("end")
        assert f"improved {300 - better[-1]} ago" in viewer.text
        assert "┃" in viewer.text.splitlines()[1]
        await viewer.go_to("members>9000")
        assert "never holds" in viewer.text
        for text, cause in (("optimal", "needs the exact solver"), ("cheap", "not a condition")):
            await viewer.go_to(text)
            assert cause in viewer.text
            await viewer.press("escape")


@piloted
async def test_a_long_search_shows_its_progress_and_escape_goes_back():
    async with watching(recipe_of(evaluations=10**13), SMALL) as viewer:
        await viewer.go_to(77)
        for text, words in (("members>9000", "Looking for members>9000…"), ("1e12", "Going to 1,")):
            await viewer.press("g")
            await viewer.type(text)
            await viewer.pilot.press("enter")
            await viewer.until_shown(words)
            await viewer.until(lambda: viewer.position > 77)
            await viewer.press("escape")
            assert state_of(viewer.scene.snapshot) == state_of(stepped("gsemo", 77)[-1])


@piloted
async def test_until_waits_for_the_solver():
    recipe = solved(recipe_of())
    until = parse_condition("gap<20%", recipe.runs[0].instance)
    async with watching(dataclasses.replace(recipe, until=until), SMALL) as viewer:
        *_, before, now = stepped("gsemo", viewer.position)
        assert now.costs[2] < 1.2 * viewer.scene.proof.bounds[2] <= before.costs[2]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"at": "6k"}, "ends at evaluation 5,000"),
        ({"at": "1", "until": "feasible"}, "either --at or --until"),
        ({"until": "optimal", "solve_seconds": 0}, "needs the exact solver"),
    ],
)
def test_a_place_that_cannot_be_reached_is_refused(flags, cause):
    search, screen = SearchOptions(evaluations="5k"), ScreenOptions(**flags)
    with pytest.raises(InputError, match=cause):
        watch("karate", LoadOptions(), search=search, levels=LevelOptions(), screen=screen)


@piloted
async def test_a_saved_run_opens_where_it_stands_and_its_past_is_found_on_demand(tmp_path):
    past = stepped("gsemo", 400)
    run = Run(load("karate"), algorithm="gsemo", seed=1, evaluations=5000)
    run.send(400)
    save_run(run, tmp_path / "kept.run")
    opened = open_run(tmp_path / "kept.run")
    async with watching(paused(opened), SMALL) as viewer:
        assert viewer.position == 400 and viewer.scene.contender.step is None
        assert opened.journals()[0].known_until == 0
        await viewer.press("I")
        at = viewer.position
        assert past[at - 2].costs[2] > past[at - 1].costs[2] == past[-1].costs[2]


@piloted
async def test_an_ancestor_is_visited_and_compared_with_a_pinned_member():
    async with watching(recipe_of(), SMALL) as viewer:
        await viewer.go_to(300)
        await viewer.press("w", "m", "down", "down")
        pinned, ancestor = viewer.scene.chosen, viewer.scene.why.ancestors[2]
        assert viewer.scene.why.fates.total() == 300 and "This is the pinned member" in viewer.text
        await viewer.press("enter")
        scene = viewer.scene
        assert viewer.position == ancestor.evaluation == scene.why.ancestors[0].evaluation
        assert scene.picked_member == scene.contender.step.member
        assert scene.why.way.stops[-1].flips == (scene.chosen != pinned).sum() > 0
        await viewer.pilot.press("space")
        await viewer.until_shown("Pause to see why")


@piloted
async def test_why_makes_the_trap_plain(picture, monkeypatch):
    async with watching(scenario("The trap"), LARGE) as viewer:
        await viewer.go_to("3M")
        await viewer.press("w")
        scene, large = viewer.scene, viewer.text
        await viewer.pilot.resize_terminal(*SMALL)
        await viewer.press("down")
        small = viewer.text
        monkeypatch.setattr(console, "_ascii_requested", True)
        await viewer.press("t")
        await viewer.press("up")
        assert "A local optimum" in small and large + small + viewer.text == picture
    # Swapping s items of variance 2 for items of variance 1 costs s · δ in the mean.
    swaps, (dear, cheap) = np.arange(491), scene.instance.means[[0, -1]]
    rises = swaps * (dear - cheap) + scene.k_alpha * (np.sqrt(1010 - swaps) - np.sqrt(1010))
    assert scene.why.way.first_better == 2 * (rises < 0).argmax() > 800
    assert [each.better for each in scene.why.neighbours] == [0, 0]

import pytest

from fractile.instances import load
from fractile.tui.dashboard.launch.request import FieldErrors, Request
from fractile.tui.dashboard.launch.scenarios import SCENARIOS

from .driving import SMALL, piloted, recipe_of, watching

FIELDS = {"instance": "karate", "problem": "", "k": "", "weights": "", "budget": "", "seed": ""}


async def start(viewer):
    earlier = viewer.run_screen
    await viewer.pilot.press("enter")
    await viewer.until(lambda: viewer.run_screen is not earlier and viewer.run_screen.is_active)
    return viewer.run_screen.session.recipe


@piloted
async def test_a_race_is_started_from_the_form():
    async with watching(recipe_of(), SMALL) as viewer:
        await viewer.press("o", "tab")
        await viewer.type("c-fat200-1")
        await viewer.press("down", "right", "right", "down", "down")
        await viewer.type("negative")
        await viewer.press("down", "space", "tab")
        await viewer.type("soon")
        await viewer.press("enter")
        await viewer.until_shown("budget must be a whole number")
        assert viewer.place_of("budget must be")[1] == viewer.place_of("soon")[1] + 1
        await viewer.type("2k")
        recipe = await start(viewer)
    expected = load("c-fat200-1", problem="spanning-tree", weights="negative")
    assert recipe.runs[0].instance.fingerprint == expected.fingerprint
    assert recipe.command() == (
        "fractile watch c-fat200-1 --problem spanning-tree --weights negative "
        "--algorithm gsemo --algorithm one-plus-one --evaluations 2000 --seed 1"
    )
    assert not viewer.app.sessions[0].player.is_alive


@piloted
async def test_a_scenario_says_what_to_look_for_and_escape_changes_nothing():
    async with watching(recipe_of(), SMALL) as viewer:
        await viewer.press(".")
        before = viewer.text
        await viewer.press("o")
        assert all(each.title in viewer.text and each.hint in viewer.text for each in SCENARIOS)
        await viewer.press("escape")
        assert viewer.text == before
        await viewer.press("o", "down", "down")
        await start(viewer)
        await viewer.until_shown(f"Look: {SCENARIOS[2].hint}")
        assert "trap-1000" in viewer.text


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"instance": "absent.mtx"}, "instance", "absent.mtx"),
        ({"instance": ""}, "instance", "empty"),
        ({"instance": "-"}, "instance", "keyboard"),
        ({"instance": "items-9", "problem": "spanning-tree"}, "problem", "items-9"),
        ({"instance": "items-9", "k": "10"}, "k", "from 1 to the 9 items"),
        ({"k": "3", "problem": "dominating-set"}, "k", "problem has no k"),
        ({"weights": "absent.csv"}, "weights", "absent.csv"),
        ({"algorithms": ()}, "algorithms", "at least one"),
        ({"budget": "0"}, "budget", "at least 1"),
        ({"seed": "-1"}, "seed", "whole number"),
    ],
)
def test_each_error_names_its_own_field(typed, field, cause):
    with pytest.raises(FieldErrors) as raised:
        Request(**{**FIELDS, "algorithms": ("gsemo",), **typed}).recipe(recipe_of())
    assert list(raised.value.causes) == [field] and cause in raised.value.causes[field]

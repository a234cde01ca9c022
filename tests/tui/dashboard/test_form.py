import pytest

from fractile.instances import load
from fractile.instances.generators.built_in import FAMILIES, family_of
from fractile.instances.model.kinds import KINDS, LOADABLE
from fractile.tui.dashboard.launch.request import FieldErrors, Request, problem_fields, request_of
from fractile.tui.dashboard.launch.scenarios import SCENARIOS
from fractile.tui.dashboard.playback.frame import titles_of

from .driving import SMALL, piloted, recipe_of, watching

FIELDS = {"instance": "karate", "problem": "", "weights": "", "budget": "", "seed": ""}


async def start(viewer):
    earlier = viewer.run_screen
    await viewer.pilot.press("enter")
    await viewer.until(lambda: viewer.run_screen is not earlier and viewer.run_screen.is_active)
    return viewer.run_screen.session.recipe


@pytest.mark.slow
@piloted
async def test_a_race_is_started_from_the_form():
    async with watching(recipe_of(), SMALL) as viewer:
        await viewer.press("o", "tab")
        await viewer.type("c-fat200-1")
        await viewer.press("tab", "tab", "right", "right", "down", "down", "down")
        await viewer.type("negative")
        await viewer.press("down", "down", "down", "down", "space")
        viewer.app.screen.query_one("#budget").focus()
        await viewer.settle()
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


@pytest.mark.slow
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


@pytest.mark.slow
@piloted
async def test_the_fields_are_those_of_the_chosen_problem():
    options = {"require": ["spend <= 300", "count >= 2"], "exclude": "3"}
    async with watching(recipe_of("portfolio-20", options=options, risk="cvar"), SMALL) as viewer:
        await viewer.press("o", "tab", "tab", "tab")
        assert all(name.replace("-", " ") in viewer.text for name in LOADABLE)
        for name in LOADABLE:
            await viewer.press("right")
            rows = {field: viewer.app.screen._row_of(field) for field in problem_fields()}
            assert {field for field, row in rows.items() if row.display} == {*KINDS[name].options}
        await viewer.press("right")
        before, recipe = viewer.run_screen.session.recipe, await start(viewer)
    assert recipe.command() == before.command()
    assert "--require 'count >= 2' --exclude 3" in recipe.command()
    assert "--risk cvar" in recipe.command()


@pytest.mark.slow
@piloted
async def test_another_file_keeps_the_alphas_is_completed_and_is_read_as_told(tmp_path):
    (tmp_path / "offers.csv").write_text("name,a,b,c\nx,5,1,9\ny,6,2,8\n")
    current = recipe_of("items-9", options={"instance_seed": 7}, betas=(0.05, 1e-12))
    async with watching(current, SMALL) as viewer:
        await viewer.press("o", "tab")
        await viewer.type(tmp_path / "of")
        await viewer.press("end")
        await viewer.until(lambda: viewer.app.focused._suggestion)
        await viewer.press("right")
        for field, text in (("k", "1"), ("columns", "item=name,mean=c,std=b")):
            viewer.app.screen.query_one(f"#{field}").value = text
        recipe = await start(viewer)
    (run,) = recipe.runs
    assert run.instance.means.tolist() == [9, 8] and run.settings.betas == (0.05, 1e-12)
    assert "--instance-seed" not in recipe.command()


@piloted
async def test_a_listed_instance_starts_whatever_was_asked_of_the_one_before():
    options = {"k": 5, "problem": "cardinality", "include": "7", "weights": "negative"}
    async with watching(recipe_of("items-9", options=options), SMALL) as viewer:
        await viewer.press("o", "tab", "tab", "down", "down", "enter")
        fields = viewer.app.screen.query("Input")
        shown = {each.id for each in fields if each.query_ancestor(".row").display}
        assert not shown & {"k", "from_", "delimiter", "mu"} and {"weights", "rate"} <= shown
        assert all(len(each.placeholder) < fields.first().size.width for each in fields)
        recipe = await start(viewer)
    assert recipe.runs[0].instance.fingerprint == load("karate").fingerprint


@piloted
async def test_a_built_in_instance_keeps_the_flags_that_gave_it_another_problem():
    current = recipe_of(options={"from_": "1", "to": "30"})
    async with watching(current, SMALL) as viewer:
        await viewer.press("o", "tab")
        assert (await start(viewer)).command() == current.command()


def test_each_listed_instance_loads_as_its_problem():
    for family in FAMILIES:
        assert load(family.example).problem == family.problem
        assert family_of(family.example.replace("0", "00")) is family


def test_options_in_brackets_come_back_in_the_form_the_command_and_the_titles():
    texts = "convex-mu-plus-one(mu=5); convex-mu-plus-one(mu=7)"
    recipe = Request(**FIELDS, algorithms=(), own_algorithm=texts).recipe(recipe_of())
    again = request_of(recipe).recipe(recipe)
    assert [run.snapshot.population_size for run in again.runs] == [5, 7]
    assert "--algorithm 'convex-mu-plus-one(mu=7)'" in again.command() == recipe.command()
    assert titles_of([run.snapshot for run in again.runs])[0] == "Convex (μ+1) EA (mu=5)"


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"instance": "absent.mtx"}, "instance", "absent.mtx"),
        ({"instance": ""}, "instance", "empty"),
        ({"instance": "-"}, "instance", "keyboard"),
        ({"instance": "items-9", "problem": "spanning-tree"}, "problem", "items-9"),
        ({"instance": "items-9", "load_options": {"k": "10"}}, "k", "from 1 to the 9 items"),
        ({"load_options": {"k": "3"}, "problem": "dominating-set"}, "k", "problem has no k"),
        ({"problem": "route"}, "from_", "needs both"),
        ({"problem": "route", "load_options": {"from_": "1"}}, "to", "needs both"),
        ({"load_options": {"cv": "0.3"}}, "cv", "own costs"),
        ({"load_options": {"cv": "much"}}, "cv", "a share"),
        ({"instance": "portfolio-9", "load_options": {"require": "x <= 1"}}, "require", "'x'"),
        ({"own_algorithm": "absent.py:search"}, "own_algorithm", "no file"),
        ({"weights": "absent.csv"}, "weights", "absent.csv"),
        ({"algorithms": ()}, "algorithms", "at least one"),
        ({"instance": "items-9", "load_options": {"k": "3", "exclude": "x"}}, "exclude", "'x'"),
        ({"instance": "items-9", "load_options": {"k": "3", "include": "x"}}, "include", "'x'"),
        ({"load_options": {"positions": "absent.csv"}}, "positions", "absent.csv"),
        ({"load_options": {"delimiter": "colon"}}, "delimiter", "semicolon"),
        ({"alpha": "0.9 0.2"}, "alpha", "at least 0.5"),
        ({"budget": "0"}, "budget", "at least 1"),
        ({"seed": "-1"}, "seed", "whole number"),
    ],
)
def test_each_error_names_its_own_field(typed, field, cause):
    with pytest.raises(FieldErrors) as raised:
        Request(**{**FIELDS, "algorithms": ("gsemo",), **typed}).recipe(recipe_of())
    assert list(raised.value.causes) == [field] and cause in raised.value.causes[field]

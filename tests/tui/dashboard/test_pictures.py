"""The solution and its distribution as pictures, and all views on gains and on each risk."""

import csv
import dataclasses
import itertools
import math
import re

import numpy as np
import pytest
from scipy import stats

from fractile.engine import Run, solve
from fractile.instances import from_arrays, load
from fractile.tui.dashboard.playback.session import Positions
from fractile.tui.dashboard.views.bells import bells_of
from fractile.tui.dashboard.views.solution import divide_of, marks_of
from fractile.tui.output import console
from fractile.tui.output.numbers import amount_text, number_text, percent_text
from fractile.tui.plotting.graph_layout import fitted_map, laid_out
from tests.support import DATA, needs_data

from .driving import SMALL, both_sizes, paused, piloted, recipe_of, scenario, solved, watching

STREETS = {"samples": "h00:h23", "directed": True, "from_": "100", "to": "2244"}
STREETS["positions"] = str(DATA / "routes" / "manhattan-nodes.csv")


def large_panel(viewer):
    """Without the solver's panels, and as text alone, which is all there is without colour."""
    x, y, width, height = viewer.run_screen.large_panel.region
    return "".join(line[x : x + width] + "\n" for line in viewer.text.splitlines()[y : y + height])


def route_on(panel):
    return {found.start() for found in re.finditer("[#\u2580-\u259f]", panel)}


@pytest.mark.slow
@both_sizes
@pytest.mark.parametrize(
    ("source", "options"),
    [
        pytest.param("town-100", {}, id="town"),
        pytest.param(
            DATA / "routes" / "manhattan-hourly.csv", STREETS, id="island", marks=needs_data
        ),
    ],
)
@piloted
async def test_a_route_on_its_map_changes_with_alpha(source, options, size, picture, monkeypatch):
    recipe = recipe_of(source, ["convex-memetic"], options, evaluations=20_000, betas=(0.5, 1e-16))
    async with watching(recipe, size) as viewer:
        await viewer.press("end", "d")
        fast = large_panel(viewer)
        await viewer.press("down")
        safe = large_panel(viewer)
        assert len(route_on(fast) ^ route_on(safe)) > 5
        monkeypatch.setattr(console, "_ascii_requested", True)
        await viewer.press("up")
        plain = large_panel(viewer)
        assert plain.isascii() and len(route_on(plain)) > 10
        assert fast + safe + plain == picture
        await viewer.press("z", "L")
        assert route_on(large_panel(viewer)) != route_on(plain)
        await viewer.press("a")
        assert large_panel(viewer) == plain


@piloted
async def test_a_graph_shows_the_chosen_the_uncovered_and_the_flips():
    async with watching(recipe_of(options={"problem": "spanning-tree"})) as viewer:
        await viewer.press("end", "d")
        assert "33 chosen" in viewer.text and "×" not in large_panel(viewer)
    async with watching(recipe_of("random-30-32", seed=4)) as viewer:
        await viewer.press("d")
        scene, drawing = viewer.scene, large_panel(viewer).split("\n", 3)[3]
        assert drawing.count("●") == scene.chosen.sum()
        assert drawing.count("×") == scene.snapshot.violations[0] > 0
        await viewer.press("n")
        step, drawing = viewer.scene.contender.step, large_panel(viewer).split("\n", 3)[3]
        assert (drawing.count("▲"), drawing.count("▼")) == (len(step.added), len(step.removed))
        await viewer.press("d")
        assert "Objective space" in viewer.text


@piloted
async def test_flips_are_marked_only_on_the_member_that_they_concern():
    async with watching(recipe_of(options={"weights": "negative"})) as viewer:
        await viewer.go_to(900)
        await viewer.press("n")
        scene = viewer.scene
    members = range(scene.snapshot.population_size)
    marked = [member for member in members if marks_of(scene.picking(0, member))]
    assert len(members) > 1 and marked == [scene.contender.step.member]


def test_a_graph_too_large_says_so_without_any_work():
    positions = Positions(load("random-10001"), lambda: pytest.fail("it was laid out"))
    assert positions.points() is None and "too large to draw" in positions.obstacle


@pytest.mark.parametrize("side", [8, 40])
def test_a_grid_is_laid_out_as_a_grid(side):
    town = load(f"town-{side**2}")
    some = np.random.default_rng(1).integers(side**2, size=(2, 500))
    drawn, true = (
        np.hypot(*(points[some[0]] - points[some[1]]).T)
        for points in (laid_out(side**2, town.edges), town.positions)
    )
    assert np.corrcoef(drawn, true)[0, 1] > 0.98


@pytest.mark.parametrize("edges", [[], [[0, 1]], [[0, 0], [1, 2], [1, 2], [3, 4]]])
def test_loose_nodes_get_places_of_their_own(edges):
    for nodes in (5, 1)[: 2 - bool(edges)]:
        points = laid_out(nodes, np.array(edges, np.int32).reshape(-1, 2))
        places = fitted_map(points, 40, 20).places
        assert (abs(places - 0.5) <= 0.5).all() and len({*map(tuple, places.T.round(2))}) == nodes


def test_a_map_keeps_its_shape_and_is_turned_to_fill_the_panel():
    points = np.random.default_rng(1).random((200, 2)) * [1, 6]
    for (width, height), arrows in (((80, 15), "←→"), ((30, 40), "↑")):
        places, north = fitted_map(points, width, height)
        drawn = places.T * [width, 2 * height]
        scales = np.hypot(*np.diff(drawn, axis=0).T) / np.hypot(*np.diff(points, axis=0).T)
        assert north in arrows and np.ptp(scales) < 1e-9 and scales[0] * 6 > 75


@pytest.mark.parametrize("maximise", [False, True])
def test_the_line_parts_each_optimum_from_the_rest_and_no_worse_swap(maximise):
    means, variances = np.random.default_rng(2).integers(-40, 0, 14), np.arange(1, 15) ** 2
    instance = dataclasses.replace(from_arrays(abs(means), variances, k=5), maximise=maximise)
    instance = dataclasses.replace(instance, means=means if maximise else -means)
    for answer in solve(instance).solutions:
        chosen = np.isin(range(14), answer.elements)
        price, height, strays = divide_of(instance, chosen, answer.k_alpha)
        side = (instance.means + price * variances - height) * (-1 if maximise else 1)
        assert strays == 0 and (side[chosen] <= 0).all() and (side[~chosen] >= 0).all()
        assert divide_of(instance, ~chosen, answer.k_alpha) is None


def test_the_line_has_as_many_items_on_its_good_side_as_are_chosen():
    instance = load("items-60", k=28)
    snapshot = Run(instance, algorithm="convex-mu-plus-one", seed=1).send(400)
    choices = [snapshot.chosen(member) for member in range(snapshot.population_size)]
    divides = [(chosen, line) for chosen in choices if (line := divide_of(instance, chosen, 2.3))]
    for chosen, (price, height, strays) in divides:
        is_good = instance.means + price * instance.variances < height
        assert is_good.sum() == chosen.sum() and strays == (is_good != chosen).sum() > 0
    assert divides


@pytest.mark.slow
@piloted
async def test_a_portfolio(picture):
    async with watching(scenario("A portfolio"), SMALL) as viewer:
        await viewer.press("end")
        items = viewer.text
        await viewer.press("b")
        assert items + viewer.text == picture


@pytest.mark.slow
@pytest.mark.parametrize(
    ("risk", "maximise"), [("normal", True), ("cantelli", False), ("cvar", False), ("cvar", True)]
)
@piloted
async def test_gains_negative_means_and_risks_agree_with_brute_force(risk, maximise):
    means, variances = np.array([-30, -24, -9, 7, 12, -2]), np.array([400, 90, 4, 30, 200, 1])
    instance = dataclasses.replace(from_arrays(means, variances, k=4), maximise=maximise)
    sign, z = -1 if maximise else 1, stats.norm.isf(0.01)
    k = {"normal": z, "cantelli": math.sqrt(99), "cvar": stats.norm.pdf(z) / 0.01}[risk]
    choices = [np.array(x) for x in itertools.product([0, 1], repeat=6) if sum(x) >= 4]
    best = sign * min(sign * means @ x + k * math.sqrt(variances @ x) for x in choices)
    runs = [
        Run(instance, algorithm="gsemo", seed=1, evaluations=budget, risk=risk)
        for budget in (30, 3000)
    ]
    async with watching(solved(paused(*runs))) as viewer:
        await viewer.press("end", "tab", "b")
        row = viewer.text.splitlines()[viewer.place_of("▸0.99")[1]]
        assert number_text(best) in row and "optimal" in row
        assert f"{amount_text(best)} at α 0.99" in viewer.text
        mine, by_mean = bells_of(viewer.scene)
        assert by_mean.mean == sign * min(sign * means @ x for x in choices)
        assert mine.budget == pytest.approx(best)
        bell = stats.norm(sign * mine.mean, mine.deviation)
        if risk == "cvar":
            assert bell.expect(lb=sign * mine.tail, conditional=True) == pytest.approx(sign * best)
        if risk != "cantelli":
            assert bell.sf(sign * mine.tail) == pytest.approx(0.01)
        await viewer.press("b")
        chart = viewer.run_screen.panels["space"].scatter.chart
        assert chart.count(*viewer.scene.contender.points) == viewer.scene.snapshot.population_size
        assert min(chart.x_ticks.labels) < 0


@piloted
async def test_a_prohibitive_cost_is_shown_as_given_and_spoils_no_picture():
    instance = from_arrays([1.25, 2.5, 3, 1e30], [1, 2, 3, 4], k=4)
    async with watching(paused(Run(instance, seed=1, evaluations=300))) as viewer:
        await viewer.press("end", "d")
        assert "mean 1e+30" in viewer.text and "1 far off the chart" in viewer.text
        await viewer.press("b")
        assert "budget 1e+30" in viewer.text


@piloted
async def test_a_route_is_listed_and_saved_in_travelling_order(tmp_path):
    options = {"from_": "16", "to": "1"}
    async with watching(recipe_of("town-16", ["convex-memetic"], options)) as viewer:
        await viewer.press("end", "s")
        await viewer.type(tmp_path / "route.csv")
        await viewer.press("enter")
        await viewer.until_shown("Saved member")
        legs = list(csv.DictReader((tmp_path / "route.csv").read_text().splitlines()))
        assert [leg["u"] for leg in legs] + ["1"] == ["16"] + [leg["v"] for leg in legs]
        assert f"legs 16–{legs[0]['v']}, {legs[0]['v']}–" in viewer.text
        instance = viewer.scene.instance
    means = dict(zip(instance.labels_of(range(instance.size)), instance.means, strict=True))
    assert all(means[leg["v"], leg["u"]] == int(leg["mean"]) for leg in legs)


@pytest.mark.slow
@piloted
async def test_random_costs_and_skipped_offspring_are_announced_at_80_columns():
    options = {"instance_seed": 20261222}
    recipe = recipe_of("c-fat200-1", options=options, mutation="skipping", evaluations=10**15)
    async with watching(recipe, SMALL) as viewer:
        await viewer.go_to(50_000)
        assert "skipped: its child had no chance" in viewer.text
        await viewer.press("d", "d", "home", "n")
        assert "accepted: " in viewer.text
        await viewer.pilot.press("f", "space")
        await viewer.until_shown("/s with skipped")
        assert "random weights (seed 20261222)" in viewer.text


@pytest.mark.slow
@piloted
async def test_the_safe_choice_is_seen_to_be_a_hedge(picture):
    async with watching(scenario("A hedge"), SMALL) as viewer:
        instance = viewer.scene.instance
        riskiest = int(instance.variances.argmax())
        assert not viewer.scene.chosen[riskiest]
        await viewer.press("down", "down")
        items, chosen = await viewer.looks(), viewer.scene.chosen
        assert chosen[riskiest] and "◆Umbrellas" in items and "dividing line" not in items
        await viewer.press("b")
        assert items + await viewer.looks() == picture
        (mine, independent), proof = bells_of(viewer.scene), viewer.scene.proof
    assert mine.deviation < np.sqrt(instance.variances[chosen].sum())
    assert independent.budget == proof.if_independent[2][1] < mine.budget


@pytest.mark.slow
@piloted
async def test_an_uncertain_rule_is_drawn_and_explained_in_its_own_words(tmp_path, picture):
    profits, spends, deviations = np.random.default_rng(3).integers(5, 40, (3, 14))
    rows = zip(range(14), profits, spends, deviations // 3, strict=True)
    table = "item,profit,spend,spend_sd\n" + "".join("p{},{},{},{}\n".format(*row) for row in rows)
    (tmp_path / "plan.csv").write_text(table)
    options = {"maximise": True, "require": "spend <= 150 at 95%"}
    async with watching(solved(recipe_of(tmp_path / "plan.csv", options=options)), SMALL) as viewer:
        await viewer.go_to(300)
        while viewer.scene.contender.step.verdict != "infeasible":
            await viewer.press(".")
        space, chosen = await viewer.looks(), viewer.scene.chosen
        await viewer.press("b")
        assert "breaks spend <= 150 at" in space and space + await viewer.looks() == picture
        total = stats.norm(spends @ chosen, np.sqrt((deviations // 3) ** 2 @ chosen))
        assert viewer.scene.contender.loads.tolist() == pytest.approx([total.ppf(0.95)])
        assert f"holds with {percent_text(total.cdf(150))}" in viewer.text


@pytest.mark.slow
@piloted
async def test_violations_are_shades_and_the_window_moves_towards_none(picture):
    recipe = recipe_of("random-100", ["sliding-window(half_width=4)"], evaluations=6000)
    async with watching(recipe, SMALL) as viewer:
        await viewer.go_to(1000)
        early, text = viewer.scene.contender.window, await viewer.looks()
        assert all(shade in text.split("\n", 5)[5] for shade in "▓▒░") and text == picture
        await viewer.go_to(3000)
        assert viewer.scene.contender.window < early
        await viewer.go_to(1000)
        assert viewer.scene.contender.window == early

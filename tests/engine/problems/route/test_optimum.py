"""`solve` on routes, against all simple paths and the recorded answers."""

import csv
import math
import random
from dataclasses import replace
from unittest.mock import patch

import highspy
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import solve
from fractile.engine.model.clock import OutOfTime
from fractile.engine.model.costs.model import cost_model_of
from fractile.engine.problems.route import linear_optimum, negotiation, network, program
from fractile.instances import InputError, load
from tests.engine import transcription
from tests.support import DATA, fractile_json, needs_data

from .cases import ROUTE_STYLES, random_map, route_instance, routes_of, sums_of

BETAS = (0.5, 0.1, 1e-9)
seeds, styles = st.integers(0, 10**6), st.sampled_from(ROUTE_STYLES)
risks = st.sampled_from(["normal", "cantelli", "cvar"])


def least_cost(instance, routes, k):
    points = (sums_of(instance, route) for route in routes)
    return min(mean + k * math.sqrt(variance) for mean, variance in points)


def check_against_all_paths(instance, risk="normal", *, exact_hull=True):
    routes = routes_of(instance)
    if not routes:
        with pytest.raises(InputError, match=r"no route from '0' to .* without visiting a node"):
            solve(instance)
        return
    optimum = solve(instance, betas=BETAS, hull=True, risk=risk)
    columns = cost_model_of(instance).means, cost_model_of(instance).variances
    for answer in optimum.solutions:
        least = least_cost(instance, routes, answer.k_alpha)
        assert frozenset(answer.elements) in routes
        assert answer.lower_bound <= least * (1 + 1e-12)
        if least < 1e30:
            assert answer.proven
            assert answer.cost == pytest.approx(least, rel=1e-12)
    if exact_hull and all(column.exact for column in columns):

        def point(route):
            return tuple(int(column.counts[sorted(route)].sum()) for column in columns)

        assert optimum.hull_proven
        found = {point(corner.elements) for corner in optimum.hull}
        assert found == set(transcription.corners(set(map(point, routes))))


@pytest.mark.slow
@settings(max_examples=100)
@given(seeds, styles, risks, st.integers(0, 2))
def test_levels_and_hull_are_those_of_all_simple_paths(seed, style, risk, excluded):
    check_against_all_paths(random_map(seed, style, excluded=excluded), risk)


@pytest.mark.slow
@settings(max_examples=120)
@given(seeds, styles, risks, st.integers(1, 4), st.sampled_from([0, 1, 6]), st.booleans())
def test_included_legs_lie_on_the_best_simple_path(
    seed, style, risk, included, tracked, negotiates
):
    """With few chains tracked and few arcs at first, small maps take the ways of large ones."""
    instance = random_map(seed, style, included=included, excluded=seed % 2, nodes=8)
    heuristic = negotiation.negotiated_route if negotiates else lambda *_: None
    with (
        patch.object(network, "MOST_TRACKED", tracked),
        patch.object(program, "FIRST_ARCS", 4),
        patch.object(negotiation, "negotiated_route", heuristic),
        patch.object(linear_optimum, "negotiated_route", heuristic),
    ):
        check_against_all_paths(instance, risk, exact_hull=style != "huge")


def test_a_difference_that_floats_cannot_see_decides():
    big = 2**60
    for means, best in (([big, 2, big + 1], (2,)), ([big, 1, big + 2], (0, 1))):
        instance = route_instance([(0, 1), (1, 2), (0, 2)], means, [0, 0, 0])
        assert solve(instance, betas=[0.5]).solutions[0].elements == best


def test_legs_are_listed_in_travelling_order():
    instance = route_instance([(3, 1), (2, 0), (1, 2), (0, 3)], [1, 1, 1, 9], [1] * 4)
    assert solve(instance, betas=[0.5]).solutions[0].labels == (("0", "2"), ("2", "1"), ("1", "3"))


@pytest.mark.parametrize(
    ("included", "cause"),
    [
        ((0, 1, 3), "3 of them meet at '1'"),
        ((1, 2, 3), "they close a cycle, with the leg '1 - 2'"),
        ((2,), "uses the included leg '2 - 3' without visiting a node twice$"),
    ],
)
def test_included_legs_that_no_route_has_are_named(included, cause):
    edges = [(0, 1), (1, 2), (2, 3), (3, 1), (1, 4)]
    with pytest.raises(InputError, match=cause):
        solve(route_instance(edges, [1] * 5, [1] * 5, included=included))


def detour():
    """The shortest walk over the leg 2 - 3 passes node 1 twice."""
    edges = [(0, 1), (1, 2), (2, 3), (3, 1), (1, 4), (3, 4), (0, 2)]
    return route_instance(edges, [1, 1, 1, 1, 1, 30, 20], [4] * 7, included=(2,))


def test_bounds_hold_when_the_time_runs_out():
    with patch.object(program, "_run", side_effect=OutOfTime):
        optimum = solve(instance := detour(), betas=BETAS)
    for answer in optimum.solutions:
        assert not answer.proven and frozenset(answer.elements) in routes_of(instance)
        assert 0 < answer.lower_bound <= least_cost(instance, routes_of(instance), answer.k_alpha)


def test_an_unexpected_status_ends_unproven_with_its_reason():
    status = highspy.HighsModelStatus.kSolveError
    with patch.object(highspy.Highs, "getModelStatus", return_value=status):
        optimum = solve(detour())
    assert not optimum.proven and "HiGHS ended with the status" in optimum.obstacle


def test_no_time_for_a_first_route_is_not_called_no_route():
    with (
        patch.object(program, "_run", side_effect=OutOfTime),
        patch.object(negotiation, "negotiated_route", return_value=None),
        pytest.raises(InputError, match="the time ran out"),
    ):
        solve(detour())


@pytest.mark.parametrize("included", [(), (7, 16)])
def test_a_town_agrees_with_all_its_paths(included):
    check_against_all_paths(replace(load("town-16"), included=included))


@pytest.mark.slow
@needs_data
def test_routes_across_manhattan_cost_what_is_recorded():
    with (DATA / "answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("routes/")]
    assert len(rows) == 6
    for flags in {row["flags"] for row in rows}:
        trip = [row for row in rows if row["flags"] == flags]
        levels = [word for row in trip for word in ("--beta", row["beta"])]
        answer = fractile_json("solve", DATA / trip[0]["file"], *flags.split(), *levels)
        costs = {best["beta"]: best["cost"] for best in answer["best"] if best["proven"]}
        expected = {float(row["beta"]): float(row["cost"]) for row in trip}
        assert costs == pytest.approx(expected, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_many_scattered_legs_get_a_route_without_the_program(seed):
    town = load("town-900")
    town = replace(town, included=random.Random(seed).sample(range(town.size), 12))
    with (
        patch.object(program, "_run", side_effect=OutOfTime),
        patch.object(network, "MOST_TRACKED", 2),
    ):
        (answer,) = solve(town, betas=[0.1]).solutions
    nodes, onward = zip(*answer.labels, strict=True)
    assert ("1", *onward) == (*nodes, "900") and len(set(nodes)) == len(nodes)
    assert set(town.included) <= set(answer.elements)

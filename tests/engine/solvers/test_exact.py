"""The exact solver, against brute force, published fronts and simulation."""

import csv
import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st
from scipy.optimize import linprog

from fractile.engine import Run, solve
from fractile.engine.model.geometry import Direction, Line, add_corner, outline
from fractile.engine.problems.cover import linear_optimum as domination
from fractile.engine.runs.debugging.finding import until_optimal
from fractile.engine.solvers.solver import solving
from fractile.instances import InputError, from_arrays, load
from tests.engine import transcription
from tests.engine.cases import (
    ALGORITHMS,
    PROBLEMS,
    STYLES,
    bits_of,
    instance_of,
    least_cost,
    points_of,
    true_hull,
)
from tests.support import DATA, needs_data

BETAS = [0.5, 0.2, 0.01, 1e-16]


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_answers_and_hulls_are_those_of_brute_force(problem, style):
    for seed in range(8):
        instance = instance_of(problem, style, seed)
        whole = solve(instance, betas=BETAS, hull=True)
        for answer in solve(instance, betas=BETAS).solutions + whole.solutions:
            assert transcription.violation(instance, bits_of(instance, answer.elements)) == 0
            assert answer.cost == pytest.approx(least_cost(instance, answer.beta), rel=1e-12)
            assert answer.proven and answer.lower_bound == answer.cost
        found = {transcription.sums(instance, bits_of(instance, c.elements)) for c in whole.hull}
        assert whole.hull_proven
        if (problem, style) == ("dominating-set", "huge"):
            # HiGHS works in floats, and these corners stand out by 1e-17 of their cost.
            grown = {tuple(w * (1 + Fraction(1, 10**12)) for w in p) for p in true_hull(instance)}
            assert transcription.corners(found | grown) == found
        else:
            assert found == true_hull(instance)


wide = st.sampled_from([0, 20, 22, 10**9, 1e24, 1e30, 1e60])


@given(
    st.lists(st.tuples(st.integers(10**10, 10**12), wide), min_size=2, max_size=5),
    st.booleans(),
    st.sampled_from(["normal", "cvar"]),
)
@example([(991257599202, 22), (783372555652, 0), (35949683152, 1e30)], True, "cvar")
def test_a_prohibitive_variance_is_not_worth_a_large_mean(items, maximise, risk):
    means, variances = zip(*items, strict=True)
    instance, sign = from_arrays(means, variances, k=1, maximise=maximise), 1 - 2 * maximise
    choices = [c for size in range(len(items)) for c in itertools.combinations(items, size + 1)]
    for answer in solve(instance, betas=[1e-16, 0.05, 1e-200], risk=risk).solutions:
        best = sign * min(
            sign * sum(m for m, _ in c) + answer.k_alpha * math.sqrt(sum(v for _, v in c))
            for c in choices
        )
        slack = 1e-9 * abs(best)
        assert answer.lower_bound - slack <= best <= answer.upper_bound + slack
        if min(variances) < 1e24 and 10**9 not in variances and 1e24 not in variances:
            assert answer.proven and answer.cost == pytest.approx(best, rel=1e-9)


def test_a_certain_optimum_takes_one_linear_solve(monkeypatch):
    lines = []
    monkeypatch.setattr(domination.Bounds, "add_line", lambda bounds, line: lines.append(line))
    optimum = solve(from_arrays([3, 1, 2], [0, 0, 0], k=2), hull=True)
    assert optimum.proven and optimum.hull_proven and len(lines) == 1


def test_each_corner_is_best_exactly_within_its_range():
    hull = solve(load("items-60", k=9), hull=True).hull
    ranges = [corner.k_range for corner in hull if corner.k_range]
    assert ranges[0][0] == 0 and ranges[-1][1] == math.inf and len(ranges) > 3
    assert all(left[1] == right[0] for left, right in itertools.pairwise(ranges))
    for k in np.geomspace(0.01, 1000, 300):
        best = min(hull, key=lambda corner, k=k: corner.mean + k * math.sqrt(corner.variance))
        assert best.k_range[0] <= k <= best.k_range[1]


def test_a_flat_corner_is_best_for_no_alpha():
    hull = solve(from_arrays([0, 5, 10], [100, 49, 0], k=1), hull=True).hull
    assert [corner.k_range for corner in hull] == [(0, 1), None, (1, math.inf)]


points = st.tuples(st.integers(0, 12), st.integers(0, 12))


@given(st.lists(points, max_size=25))
def test_the_incremental_hull(added):
    hull = []
    for point in added:
        add_corner(hull, point)
    assert hull == sorted(transcription.corners(added))


@given(st.lists(st.tuples(points.filter(any), st.integers(0, 10**6)), max_size=8), points)
def test_the_outline_bounds_what_a_linear_program_finds(cuts, prices):
    vertices = outline((Line(Direction(*direction), least) for direction, least in cuts), 0)
    rows = [(0, 0)] + [(-a, -b) for (a, b), _ in cuts]
    least = linprog(prices, rows, [0] + [-least for _, least in cuts]).fun
    assert (
        least - sum(prices) - 1e-6 <= min(map(Direction(*prices).value, vertices)) <= least + 1e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_bounds_hold_at_every_stage_of_an_unfinished_solve(seed, monkeypatch):
    instance = load("random-60-110", instance_seed=seed, weights=["uniform", "negative"][seed % 2])
    truth = solve(instance, betas=BETAS).solutions
    stages, add_line = [], domination.Bounds.add_line

    def watch(knowledge, line):
        add_line(knowledge, line)
        stages.append(knowledge.optimum(0))

    monkeypatch.setattr(domination.Bounds, "add_line", watch)
    monkeypatch.setattr(domination, "_HARD_AFTER_SECONDS", 0)
    solve(instance, betas=BETAS)
    assert not stages[0].proven
    for stage in stages:
        for answer, best in zip(stage.solutions, truth, strict=True):
            assert answer.lower_bound <= best.cost <= answer.cost * (1 + 1e-12)
            assert not answer.proven or answer.cost == pytest.approx(best.cost, rel=1e-12)


def test_a_cancelled_solve_still_answers():
    instance = load("random-1500-2600")
    *_, optimum = solving(instance, BETAS, cancelled=lambda: True)
    graph = nx.Graph(instance.edges.tolist())
    assert not optimum.proven
    for answer in optimum.solutions:
        assert nx.is_dominating_set(graph, answer.elements)
        assert 0 < answer.lower_bound < answer.cost


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_budget_holds_at_its_confidence(problem):
    instance, draws = (
        load("karate", problem=problem, k=9 if problem == "cardinality" else None),
        200_000,
    )
    costs = np.random.default_rng(1).normal(
        instance.means, np.sqrt(instance.variances), (draws, instance.size)
    )
    betas = [0.5, 0.2, 0.01, 0.001]
    found = Run(instance, seed=1, evaluations=20_000, betas=betas).finish().solutions
    for solution in solve(instance, betas=betas).solutions + found:
        overruns = (costs[:, solution.elements].sum(axis=1) > solution.cost).mean()
        assert abs(overruns - solution.beta) < 4 * math.sqrt(solution.beta / draws)


@pytest.mark.slow
@settings(max_examples=40)
@given(
    st.sampled_from(PROBLEMS),
    st.sampled_from(STYLES[:4]),
    st.sampled_from(ALGORITHMS),
    st.booleans(),
    st.integers(0, 50),
)
def test_the_hunt_stops_at_the_first_evaluation_with_the_optimum(
    problem, style, algorithm, hull, seed
):
    instance = instance_of(problem, style, seed, n=7)
    options = {"algorithm": algorithm, "seed": seed, "betas": BETAS, "evaluations": 400, "mu": 5}

    def holds(snapshot):
        if hull:
            return points_of(snapshot) >= true_hull(instance)
        return all(
            cost <= least_cost(instance, beta) * (1 + 1e-12)
            for beta, cost in zip(BETAS, snapshot.costs, strict=True)
        )

    optimum, plain = solve(instance, betas=BETAS, hull=hull), Run(instance, stride=1, **options)
    snapshots = itertools.chain([plain.snapshot], plain)
    first = next((snapshot.evaluations for snapshot in snapshots if holds(snapshot)), None)
    hunted = Run(instance, **options)
    until = until_optimal(hunted, optimum, hull=hull)
    list(until)
    assert until.found_at == first
    assert hunted.snapshot.evaluations == (400 if first is None else first)


def test_there_is_no_hunt_without_a_proof():
    instance = load("random-1500-2600")
    *_, optimum = solving(instance, BETAS, cancelled=lambda: True)
    with pytest.raises(InputError, match="proven"):
        until_optimal(Run(instance, betas=BETAS), optimum, hull=False)


def published_optima():
    if not DATA.is_dir():
        return []
    with (DATA / "optima" / "optima.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("weights", sorted({row["weights"] for row in published_optima()}))
def test_published_optima(weights):
    rows = [row for row in published_optima() if row["weights"] == weights]
    instance = load(DATA / "graphs" / rows[0]["graph"], weights=DATA / "optima" / weights)
    optimum = solve(instance, betas=[row["beta"] for row in rows], seconds=None)
    assert optimum.proven
    costs = [answer.cost for answer in optimum.solutions]
    assert costs == pytest.approx([float(row["cost"]) for row in rows], rel=1e-7)


@needs_data
@pytest.mark.parametrize(
    ("name", "count"), [("0.0seed16931", 100), ("0.8seed25542", 26), ("-0.8seed25168", 196)]
)
def test_published_tree_fronts(name, count):
    front = np.loadtxt(DATA / "trees" / f"NDdata50corr{name}.txt", int, skiprows=1)
    hull = solve(load(DATA / "trees" / f"data50corr{name}.txt"), hull=True).hull
    corners = np.array([(corner.mean, corner.variance) for corner in hull])
    assert len(corners) == count
    assert set(map(tuple, corners.tolist())) <= set(map(tuple, front.tolist()))
    for left, right in itertools.pairwise(corners):
        normal = np.array([left[1] - right[1], right[0] - left[0]])
        assert (front @ normal).min() == left @ normal

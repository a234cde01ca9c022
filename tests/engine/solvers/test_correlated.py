"""`solve` with correlated costs, against brute force and proven portfolios."""

import csv
import itertools
import math
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import norm

from fractile.engine import Run, solve
from fractile.engine.model.bounds import Bounds
from fractile.engine.model.costs import model
from fractile.engine.model.costs.independent import IndependentCosts, independent_twin
from fractile.engine.problems import PROBLEMS, counting, greedy
from fractile.engine.runs.debugging.finding import until_optimal
from fractile.engine.solvers.correlated import search
from fractile.instances import InputError, from_arrays, load
from tests.engine import transcription
from tests.engine.problems.cover.cases import K_OF, set_cover
from tests.support import ROOT, fractile_json, needs_data

from .correlated_cases import MARKETS, MATRICES, SHAPES, case_of, market, proven_gains

BETAS = [0.5, 0.2, 0.01, 1e-12]
matrices, seeds = st.sampled_from(MATRICES), st.integers(0, 10**6)


@pytest.fixture(autouse=True, scope="module")
def without_local_search():
    """On a busy machine it would start beside a proof, and compile for seconds."""
    with patch("fractile.engine.solvers.proving._MEMETIC_AFTER_SECONDS", math.inf):
        yield


def best_cost(instance, sums, k):
    sign = -1 if instance.maximise else 1
    return sign * min(sign * mean + k * math.sqrt(variance) for mean, variance in sums.values())


def check_bounds(instance, sums, optimum):
    """Returns whether each answer is the optimum, too."""
    are_best = []
    for answer in optimum.solutions:
        best, (mean, variance) = best_cost(instance, sums, answer.k_alpha), sums[answer.elements]
        slack = 1e-9 * max(abs(best), abs(mean))
        assert (answer.mean, answer.variance) == pytest.approx((float(mean), float(variance)))
        assert answer.lower_bound - slack <= best <= answer.upper_bound + slack
        are_best.append(abs(answer.cost - best) <= slack)
    return all(are_best)


def check_every_stage(instance, sums, **options):
    stages, add = [], Bounds.add_level_bound

    def add_and_look(bounds, index, bound):
        revision = bounds.revision
        add(bounds, index, bound)
        if bounds.revision != revision:
            stages.append(bounds.optimum(0))

    with patch.object(Bounds, "add_level_bound", add_and_look):
        optimum = solve(instance, betas=BETAS, seconds=None, **options)
    for stage in stages:
        check_bounds(instance, sums, stage)
    assert check_bounds(instance, sums, optimum) and optimum.proven


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=5)
@given(matrix=matrices, seed=seeds, risk=st.sampled_from(["normal", "cantelli", "cvar"]))
def test_each_bound_on_the_way_holds_and_the_end_is_brute_force(shape, matrix, seed, risk):
    check_every_stage(*case_of(shape, matrix, seed), risk=risk)


@settings(max_examples=5)
@given(st.sampled_from(["items", "count"]), matrices, seeds, st.booleans())
def test_items_need_not_wait_for_the_compiled_search(shape, matrix, seed, is_too_large):
    setting = (greedy, "_MOST_COUNTED_ITEMS") if is_too_large else (search, "_ALONE_SECONDS")
    with patch.object(*setting, 0), patch.object(counting, "_WORK_PER_SLICE", 1):
        check_every_stage(*case_of(shape, matrix, seed))


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=2)
@given(matrix=st.sampled_from(MATRICES[:4]), seed=seeds)
def test_the_hull_and_the_best_chance_are_those_of_brute_force(shape, matrix, seed):
    instance, sums = case_of(shape, matrix, seed)
    sign = -1 if instance.maximise else 1
    budget = best_cost(instance, sums, 1.5) + sign * 0.37
    optimum = solve(instance, betas=0.1, hull=True, budget=budget, seconds=None)
    points = {(sign * mean, variance) for mean, variance in sums.values()}
    found = [sums[corner.elements] for corner in optimum.hull]
    assert optimum.hull_proven and optimum.budget.proven
    assert {(sign * mean, variance) for mean, variance in found} == transcription.corners(points)
    margins = [
        (sign * budget - mean) / math.sqrt(variance) if variance else math.inf
        for mean, variance in points
        if mean <= sign * budget
    ]
    assert optimum.budget.solution.k_alpha == pytest.approx(max(margins))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_diagonal_matrix_gives_the_independent_answer(shape):
    instance, _ = case_of(shape, "full", 0)
    diagonal = replace(instance, cost_data={"covariance": np.diag(instance.variances)})
    ours, theirs = (solve(each, hull=True) for each in (diagonal, independent_twin(instance)))
    assert ours.proven and ours.hull_proven
    assert [(a.cost, a.elements) for a in ours.solutions] == [
        (a.cost, a.elements) for a in theirs.solutions
    ]


@pytest.mark.slow
@settings(max_examples=3)
@given(st.sampled_from(["items", "tree", "cover"]), matrices, seeds)
def test_a_linear_optimum_is_all_that_a_problem_needs(shape, matrix, seed):
    instance, sums = case_of(shape, matrix, seed)
    problems = {instance.problem: replace(PROBLEMS[instance.problem], relaxation=None)}
    with (
        patch.object(search, "PROBLEMS", problems),
        patch("fractile.engine.solvers.correlated.linear_optimum.PROBLEMS", problems),
    ):
        check_every_stage(instance, sums)


@pytest.mark.slow
def test_a_plugin_is_solved_with_correlated_costs(tmp_path):
    instance, _ = case_of("cover", "full", 0)
    covariance, labels = instance.cost_data["covariance"], list("abcdefgh")
    with (tmp_path / "items.csv").open("w") as items, (tmp_path / "matrix.csv").open("w") as matrix:
        rows = zip(labels, instance.means, instance.variances, strict=True)
        csv.writer(items).writerows([("item", "mean", "variance"), *rows])
        rows = ([label, *row] for label, row in zip(labels, covariance, strict=True))
        csv.writer(matrix).writerows([["", *labels], *rows])
    words = tmp_path / "items.csv", "--covariance", tmp_path / "matrix.csv", "--problem", "pairs"
    plugin = {"FRACTILE_PLUGINS": "tests.toy", "PYTHONPATH": str(ROOT)}
    (answer,) = fractile_json("solve", *words, "--beta", 1e-9, env=plugin)["best"]
    every = map(np.array, itertools.product((0, 1), repeat=8))
    least = min(
        x @ instance.means + norm.isf(1e-9) * math.sqrt(x @ covariance @ x)
        for x in every
        if (x | x[::-1]).all()
    )
    assert answer["proven"] and answer["cost"] == pytest.approx(least)


@pytest.mark.slow
@pytest.mark.parametrize("risk", ["normal", "cantelli"])
def test_an_uncertain_rule_holds_beside_a_correlated_objective(risk):
    items, _ = case_of("cover", "full", 2)
    covariance, (loads, deviations) = (
        items.cost_data["covariance"],
        np.random.default_rng(1).integers(1, 9, (2, 8)),
    )
    options = {"columns": {"load": loads, "load_sd": deviations}, "require": "load <= 30 at 90%"}
    instance = from_arrays(items.means + 20, covariance=covariance, maximise=True, **options)
    sums = {
        tuple(np.flatnonzero(x)): (x @ instance.means, x @ covariance @ x)
        for x in map(np.array, itertools.product((0, 1), repeat=8))
        if x @ loads + K_OF[risk](0.1) * math.sqrt(x @ deviations**2) <= 30
    }
    check_every_stage(instance, sums, risk=risk)


def test_a_cost_model_without_a_method_is_refused(monkeypatch):
    class Unknown(IndependentCosts):
        variances_add = False

    monkeypatch.setattr(model, "COST_MODELS", {"unknown": Unknown})
    with pytest.raises(InputError, match="no exact solver for the cost model 'unknown'"):
        solve(replace(load("items-8"), cost_model="unknown"))


@pytest.mark.slow
@pytest.mark.parametrize("hull", [False, True])
def test_a_run_stops_at_the_correlated_optimum(hull):
    instance, sums = case_of("items", "full", 1)
    run = Run(instance, algorithm="gsemo", seed=1, betas=BETAS, evaluations=10**6)
    until = until_optimal(run, solve(instance, betas=BETAS, hull=hull), hull=hull)
    list(until)
    assert until.found_at == run.snapshot.evaluations < 10**6
    best = [best_cost(instance, sums, answer.k_alpha) for answer in until.optimum.solutions]
    assert list(run.snapshot.costs) == pytest.approx(best)


@pytest.mark.slow
def test_local_search_on_a_route_survives_negative_costs():
    cases = [case_of("route", "hedges", seed) for seed in range(8)]
    for instance, sums in (case for case in cases if "factors" in case[0].cost_data):
        run = Run(instance, algorithm="convex-memetic", seed=1, betas=BETAS, evaluations=10**5)
        for found in run.finish().solutions:
            assert found.cost == pytest.approx(best_cost(instance, sums, found.k_alpha))


def test_local_search_on_a_cover_keeps_a_column_that_only_looks_dominated():
    cover = set_cover([{0}, {1, 2}], [1, 1, 2], [4, 4, 4])
    hedged = replace(cover, cost_model="correlated", cost_data={"factors": [[2], [2], [-2]]})
    for instance, has_it in ((cover, False), (hedged, True)):
        searcher = PROBLEMS["set-cover"].local_search(instance, model.cost_model_of(instance))
        assert (2 in searcher.coverage.columns["element"]) == has_it


@needs_data
@pytest.mark.parametrize("name", MARKETS)
def test_the_best_ten_stocks_of_real_markets(name):
    gains = proven_gains(name)
    optimum = solve(market(name), betas=list(gains), seconds=None)
    assert optimum.proven
    assert [a.cost for a in optimum.solutions] == pytest.approx(list(gains.values()), rel=1e-6)

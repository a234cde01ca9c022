"""Correlated costs in the searches: every member's sums are those of xᵀΣx, however it was made."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, solve
from fractile.engine.model.costs.model import cost_model_of
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.instances import from_arrays, load
from tests.engine.cases import state_of

FORMS = ("covariance", "factors")


def correlated(form, seed, size=9, scale=1.0, factors=2, is_singular=False):
    """Items under a count, and their Σ. The first two items are a perfect hedge if singular."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(size=(size, factors)) * scale
    specific = rng.random(size) * scale**2 * (not is_singular)
    loadings[1] = -loadings[0]
    matrix = loadings @ loadings.T + np.diag(specific)
    data = {"covariance": matrix}
    if form == "factors":
        data = {"factors": loadings, "specific": specific}
    items = from_arrays(rng.random(size) * scale, matrix.diagonal(), k=2 + seed % 3)
    return replace(items, cost_model="correlated", cost_data=data), matrix


def assert_true_sums(snapshot, matrix):
    costs = cost_model_of(snapshot.instance)
    for member in range(snapshot.population_size):
        chosen = snapshot.chosen(member)
        assert snapshot.point(member) == costs.point(chosen)
        assert snapshot.variances[member] == pytest.approx(
            chosen @ matrix @ chosen, rel=1e-9, abs=1e-12 * matrix.max()
        )


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=12)
@given(st.integers(0, 999), st.integers(-6, 12), st.integers(1, 4), st.booleans())
def test_the_memetic_search_finds_the_optimum_of_brute_force(form, seed, power, factors, singular):
    """It makes plain mutations too, so this covers both ways into the population."""
    instance, matrix = correlated(form, seed, 9, 10.0**power, factors, singular)
    end = Run(instance, algorithm="convex-memetic", seed=1, evaluations=400_000).finish()
    assert_true_sums(end, matrix)
    every = np.array(list(itertools.product((0, 1), repeat=9)))
    every = every[every.sum(axis=1) >= instance.k]
    deviations = np.sqrt(((every @ matrix) * every).sum(axis=1).clip(0))
    for found in end.solutions:
        least = (every @ instance.means + found.k_alpha * deviations).min()
        assert found.cost == pytest.approx(least, abs=1e-6 * 10.0**power)


@pytest.mark.parametrize("form", FORMS)
def test_a_run_is_the_same_when_saved_and_rewound(form, tmp_path):
    instance, matrix = correlated(form, 1, size=150)

    def start():
        return Run(instance, algorithm="convex-memetic", seed=1, evaluations=4000)

    end = start().finish()
    assert_true_sums(end, matrix)
    (run := start()).send(1111)
    save_run(run, tmp_path / "a.run")
    past = timeline_of(open_run(tmp_path / "a.run"))
    assert state_of(past.seek(4000).snapshot) == state_of(end)
    past.seek(1110)
    assert state_of(past.seek(1111).snapshot) == state_of(run.snapshot)


def test_a_diagonal_matrix_of_decimals_gives_the_exact_independent_sums():
    items = from_arrays([1, 2, 3], [0.1, 0.2, 0.4], k=2)
    twin = replace(
        items, cost_model="correlated", cost_data={"covariance": np.diag(items.variances)}
    )
    assert cost_model_of(twin).totals(np.array([0, 1])) == (3, 0.3)


@pytest.mark.parametrize("seed", range(6))
def test_a_perfect_hedge_keeps_a_budget_of_just_its_cost(seed, tmp_path):
    swings = np.random.default_rng(seed).integers(-300, 300, (7 if seed % 2 else 3, 2)) / 100
    rows = [
        f"w{n},{10 + a:.2f},{10 - a:.2f},{9 + b:.2f},{9 + 2 * b:.2f}"
        for n, (a, b) in enumerate(swings)
    ]
    (file := tmp_path / "weeks.csv").write_text("\n".join(["week,a,b,c,d", *rows]))
    chance = solve(load(file, samples="history", k=2), alphas=0.9, budget=20).budget
    assert (chance.solution.labels, chance.alpha) == (("a", "b"), 1)

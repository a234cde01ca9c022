"""Budgets, risk measures, forced elements and prohibitive costs, against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, stats

from fractile.engine import Run, assess, solve
from fractile.engine.model.confidence import RISKS
from fractile.instances import InputError, from_arrays
from tests.engine.contract import EVERY_PROBLEM, all_sums, example, feasible_choices

each_problem = pytest.mark.parametrize("problem", EVERY_PROBLEM)
styles, seeds = st.sampled_from(["spread", "ties", "decimals"]), st.integers(0, 999)
FACTORS = {
    "normal": stats.norm.isf,
    "cantelli": lambda beta: math.sqrt((1 - beta) / beta),
    "cvar": lambda beta: integrate.quad(
        lambda x: x * stats.norm.pdf(x) / beta, stats.norm.isf(beta), 40
    )[0],
}


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.parametrize("beta", [0.5, 0.05, 1e-6, 1e-16])
def test_each_factor_and_its_inverse(risk, beta):
    assert RISKS[risk].k(beta) == pytest.approx(FACTORS[risk](beta), rel=1e-7)
    assert RISKS[risk].beta(RISKS[risk].k(beta)) == pytest.approx(beta, rel=1e-9)


@pytest.mark.slow
@each_problem
@settings(max_examples=12)
@given(
    styles,
    seeds,
    st.sampled_from(list(RISKS)),
    st.lists(st.integers(0, 7), unique=True, max_size=3),
)
def test_risks_and_forced_elements(problem, style, seed, risk, forced):
    free = example(problem, style, seed)
    choices = feasible_choices(free)
    possible = choices[choices[:, forced[:1]].all(axis=1) & ~choices[:, forced[1:]].any(axis=1)]
    if len(possible) == 0:
        with pytest.raises(InputError):
            solve(replace(free, included=forced[:1], excluded=forced[1:]))
        return
    instance = replace(free, included=forced[:1], excluded=forced[1:])
    (means, deviations), sign = all_sums(instance), -1 if instance.maximise else 1
    for answer in solve(instance, betas=[0.5, 0.05], risk=risk).solutions:
        best = sign * (means + FACTORS[risk](answer.beta) * deviations).min()
        assert answer.proven and answer.cost == pytest.approx(best, abs=1e-9)
        assert answer.elements in {tuple(np.flatnonzero(choice)) for choice in possible}


@pytest.mark.parametrize(
    ("problem", "algorithm"), [("spanning-tree", "convex-gsemo"), ("dominating-set", "gsemo")]
)
def test_a_search_keeps_to_forced_elements_under_its_risk(problem, algorithm):
    instance = replace(example(problem), included=[1], excluded=[4])
    end = Run(instance, algorithm=algorithm, seed=1, evaluations=100_000, risk="cantelli").finish()
    assert end.costs == pytest.approx(
        [each.cost for each in solve(instance, risk="cantelli").solutions]
    )


@pytest.mark.slow
@each_problem
@settings(max_examples=12)
@given(styles, seeds, st.sampled_from([-1, 0, 0.5, 1, 2, 7, 60, 900]))
def test_the_best_chance_of_a_budget(problem, style, seed, extra):
    instance = example(problem, style, seed)
    (means, deviations), sign = all_sums(instance), -1 if instance.maximise else 1
    means, limit = means.round(9), round(float(means.min()) + extra, 9)
    chance = solve(instance, betas=0.1, budget=sign * limit).budget
    assert chance.proven and chance.best_mean == pytest.approx(sign * means.min())
    if extra < 0:
        assert chance.solution is chance.alpha is None
        return
    risks = [
        stats.norm.sf(limit, m, d) if d else float(m > limit)
        for m, d in set(zip(means, deviations, strict=True))
    ]
    assert chance.beta == pytest.approx(min(risks), rel=1e-6, abs=1e-300)


def test_a_certain_choice_that_costs_just_the_budget_wins():
    chance = solve(from_arrays([8, 10], [4, 0], k=1), budget=10).budget
    assert (chance.solution.elements, chance.alpha) == ((1,), 1)


def test_cantellis_budget_holds_on_skewed_costs_where_the_normal_one_fails():
    rng, shapes, scales = np.random.default_rng(1), np.full(6, 0.1), np.arange(10, 16)
    items, held = from_arrays(shapes * scales, shapes * scales**2, k=3), {}
    for risk in ("normal", "cantelli"):
        (answer,) = solve(items, alphas=0.99, risk=risk).solutions
        totals = rng.gamma(shapes, scales, (100_000, 6))[:, answer.elements].sum(axis=1)
        held[risk] = (totals <= answer.cost).mean()
    assert held["normal"] < 0.98 < 0.99 < held["cantelli"]


@each_problem
@pytest.mark.parametrize("column", ["means", "variances"])
@pytest.mark.parametrize("huge", [1e9, 1e30, 1e150])
def test_a_prohibitive_cost_leaves_the_rest_proven(problem, column, huge):
    plain = example(problem, "decimals", 3)
    values = getattr(plain, column) + np.float64(1 / 3)
    banned = int(np.flatnonzero(~feasible_choices(plain).all(axis=0))[0])
    rest = replace(plain, **{column: values}, excluded=[banned])
    values[banned] = -huge if plain.maximise and column == "means" else huge
    found = solve(replace(plain, **{column: values}), betas=[0.2, 1e-6])
    assert found.proven
    assert [each.cost for each in found.solutions] == pytest.approx(
        [each.cost for each in solve(rest, betas=[0.2, 1e-6]).solutions], rel=1e-9
    )


def test_a_prohibitive_cost_is_shown_as_the_users_own():
    items = from_arrays([1e30, 900.5, 500.5, 10.5], [0, 1, 4, 9], k=1)
    optimum, end = (
        solve(items, alphas=0.9, hull=True),
        Run(items, seed=1, evaluations=2000).finish(),
    )
    assert optimum.proven and optimum.hull_proven
    assert (
        [corner.mean for corner in optimum.hull] == end.means.tolist() == [10.5, 500.5, 900.5, 1e30]
    )
    assert end.best(alpha=0.9).cost == optimum.solutions[0].cost == pytest.approx(14.3447, abs=1e-4)


@each_problem
def test_any_choice_is_assessed_by_its_labels(problem):
    instance, rng = example(problem), np.random.default_rng(1)
    feasible = {tuple(choice) for choice in feasible_choices(instance)}
    for chosen in [feasible_choices(instance)[0], *(rng.random((20, instance.size)) < 0.5)]:
        found = assess(instance, instance.labels_of(np.flatnonzero(chosen)), alphas=0.5)
        assert found.feasible == (tuple(chosen) in feasible)
        assert found.solutions[0].cost == instance.means @ chosen

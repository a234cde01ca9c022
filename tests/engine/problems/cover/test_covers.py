"""Set covers and dominating sets, solved and searched, against brute force and published optima."""

import csv

import highspy
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, solve
from fractile.engine.problems.cover import linear_optimum
from fractile.engine.problems.cover.programs import LinearProgram
from fractile.instances import load
from tests.support import DATA, needs_data

from .cases import BETAS, K_OF, least_costs, small_covers, violation

risks = st.sampled_from(sorted(K_OF))
prohibitive = st.integers(0, 100) | st.sampled_from([0.1, 2.75, 1e9, 1e18, 1e30, 1e60])


@pytest.mark.slow
@settings(max_examples=150)
@given(small_covers() | small_covers(prohibitive), risks)
def test_solve_proves_what_brute_force_finds(case, risk):
    instance, rows = case
    optimum = solve(instance, betas=BETAS, risk=risk)
    for answer, least in zip(optimum.solutions, least_costs(instance, rows, risk), strict=True):
        assert violation(instance, rows, answer.elements) == 0
        assert answer.lower_bound <= least * (1 + 1e-9)
        # An optimum that cannot avoid a prohibitive cost may lack the digits for a proof.
        if least < 1e9 or optimum.proven:
            assert answer.proven and answer.cost == pytest.approx(least, rel=1e-9)


@settings(max_examples=40)
@given(small_covers(), st.integers(0, 99))
def test_the_incremental_violation_is_the_count_from_scratch(case, seed):
    instance, rows = case
    for snapshot in Run(instance, algorithm="gsemo", seed=seed, evaluations=40, stride=1):
        for member, counted in enumerate(snapshot.violations):
            assert counted == violation(instance, rows, snapshot.elements(member))


@pytest.mark.slow
@settings(max_examples=40)
@given(small_covers(), risks)
def test_local_search_finds_what_brute_force_does(case, risk):
    instance, rows = case
    options = {"seed": 1, "evaluations": 30_000, "betas": BETAS, "risk": risk}
    found = Run(instance, algorithm="convex-memetic", **options).finish()
    assert all(violation(instance, rows, each.elements) == 0 for each in found.solutions)
    assert list(found.costs) == pytest.approx(least_costs(instance, rows, risk))


def test_an_unexpected_status_leaves_the_best_solution_and_the_reason(monkeypatch):
    instance = load("random-60-110")
    truth = solve(instance, betas=BETAS)
    failed = highspy.HighsModelStatus.kSolveError
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda highs: failed)
    optimum = solve(instance, betas=BETAS)
    assert not optimum.proven and "Solve error" in optimum.obstacle
    for answer, best in zip(optimum.solutions, truth.solutions, strict=True):
        assert answer.lower_bound <= best.cost <= answer.cost < 2 * best.cost


@pytest.mark.parametrize("needed", [0.3, 40])
def test_a_relaxation_that_stalls_in_short_slices_is_given_longer_ones(needed, monkeypatch):
    instance = load("random-60-110")
    truth, go_on, stalls = solve(instance, betas=BETAS), LinearProgram.solve, []

    def stall(relaxation, seconds):
        vertex = go_on(relaxation, seconds)
        if seconds >= needed:
            return vertex
        stalls.append(seconds)
        assert len(stalls) < 1000
        return vertex._replace(optimal=False)

    monkeypatch.setattr(LinearProgram, "solve", stall)
    monkeypatch.setattr(linear_optimum, "_HARD_AFTER_SECONDS", 0)
    optimum = solve(instance, betas=BETAS, seconds=None)
    assert optimum.proven and stalls
    assert [answer.cost for answer in optimum.solutions] == [a.cost for a in truth.solutions]


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", ["scp41", "scp61"])
def test_published_covers(name):
    with (DATA / "answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == f"covers/{name}.txt"]
    instance = load(DATA / rows[0]["file"], cv=0.3)
    optimum = solve(instance, betas=[row["beta"] for row in rows], seconds=None)
    assert optimum.proven
    costs = [answer.cost for answer in optimum.solutions]
    assert costs == pytest.approx([float(row["cost"]) for row in rows], rel=1e-7)

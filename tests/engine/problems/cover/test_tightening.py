"""The bounds for large covers, on covers small enough for an independent optimum."""

import itertools
import math
from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import Bounds as Box, LinearConstraint, milp
from scipy.sparse import csr_array

from fractile.engine import solve
from fractile.engine.model.bounds import Bounds
from fractile.engine.model.clock import Clock, OutOfTime
from fractile.engine.problems.cover import linear_optimum
from fractile.engine.problems.cover.reduction import cover_of, open_cover
from fractile.engine.problems.cover.tightening import tightener
from fractile.engine.problems.cover.tightening.elimination import narrow_optimum
from fractile.engine.problems.cover.tightening.greedy import greedy_cover
from fractile.instances import load
from tests.support import DATA, needs_data

from .cases import BETAS, least_costs, small_covers, violation


def least_linear_cost(cover, costs):
    covered = LinearConstraint(
        csr_array((np.ones(len(cover.rows)), (cover.rows, cover.columns))), 1
    )
    options = {"mip_rel_gap": 0}
    return milp(costs, constraints=covered, integrality=1, bounds=Box(0, 1), options=options).fun


@pytest.fixture
def narrow_blocks(monkeypatch):
    """Every cover counts as large, and its blocks are so narrow that much is set aside."""
    monkeypatch.setattr(linear_optimum, "_LARGE_ROWS", 0)
    monkeypatch.setattr(tightener, "_FIRST_WIDTH", 1)
    monkeypatch.setattr(tightener, "MOST_WIDTH", 3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["random-70-140", "random-90-130", "town-64", "cover-60"])
@pytest.mark.parametrize("weights", ["uniform", "negative"])
def test_every_bound_holds_whenever_the_solve_is_stopped(name, weights, narrow_blocks, monkeypatch):
    problem = "set-cover" if name.startswith("cover") else "dominating-set"
    instance, moments, ascents = load(name, problem=problem, weights=weights), [], []
    add_line, ascend = Bounds.add_line, tightener.Tightener._ascend

    def add_and_look(bounds, line):
        add_line(bounds, line)
        moments.append((line, bounds.weights, bounds.optimum(0).solutions))

    monkeypatch.setattr(Bounds, "add_line", add_and_look)
    monkeypatch.setattr(
        tightener.Tightener, "_ascend", lambda *given: ascents.append(1) or ascend(*given)
    )
    optimum = solve(instance, betas=BETAS)
    assert optimum.proven and ascents
    least = {}
    for line, units, answers in moments:
        if line.direction not in least:
            least[line.direction] = least_linear_cost(
                cover_of(instance), line.direction.costs(units)
            )
        assert line.least / line.direction.scale <= least[line.direction] * (1 + 1e-9)
        for early, final in zip(answers, optimum.solutions, strict=True):
            assert early.lower_bound <= final.cost * (1 + 1e-9) <= early.cost * (1 + 2e-9)


def test_the_way_of_large_covers_ends_at_brute_force(narrow_blocks):
    @settings(max_examples=60)
    @given(small_covers())
    def check(case):
        optimum = solve(case[0], betas=BETAS)
        assert optimum.proven and not any(violation(*case, a.elements) for a in optimum.solutions)
        assert [answer.cost for answer in optimum.solutions] == pytest.approx(least_costs(*case))

    check()


@pytest.mark.parametrize("directions", [1, 3])
@pytest.mark.parametrize(
    ("gaps", "is_lent"),
    [((0.2, 0.15), True), ((0.05, 0.04), True), ((0.05, 0.01), False), ((0.001, 0.0005), False)],
)
def test_local_search_gets_a_core_only_if_the_gap_is_wide(directions, gaps, is_lent, monkeypatch):
    clock, events, ticks = Clock(None), [], itertools.count()
    cover = SimpleNamespace(rows=[0])
    program = SimpleNamespace(cover=cover, costs=np.ones(1), best_known=lambda: np.ones(1))

    def rounds():
        for gap in gaps:
            events.append(gap)
            yield gap

    monkeypatch.setattr(tightener, "Tightener", lambda *_: SimpleNamespace(rounds=rounds))
    monkeypatch.setattr(tightener, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    monkeypatch.setattr(clock.cores, "give_way", lambda _: events.append("lent"))
    tightener.tighten([program] * directions, clock, math.inf)
    assert ("lent" in events) == is_lent
    assert events[:directions] == [gaps[0]] * directions
    assert events.count(gaps[1]) == directions


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_dynamic_programming_finds_the_cheapest_cover(seed):
    cover = cover_of(load("random-40-60", instance_seed=seed))
    costs = np.random.default_rng(seed).integers(0, 9, 40).astype(float)
    chosen = narrow_optimum(cover, costs)
    assert cover.covered_by(chosen).all()
    assert costs @ chosen == pytest.approx(least_linear_cost(cover, costs))


@given(small_covers(), st.integers(0, 99))
def test_the_greedy_cover_has_no_redundant_column(case, seed):
    cover = open_cover(replace(case[0], included=()))
    costs = np.random.default_rng(seed).integers(0, 4, len(cover.elements)).astype(float)
    chosen = greedy_cover(cover, costs)
    assert cover.covered_by(chosen).all()
    for column in np.flatnonzero(chosen):
        assert not cover.covered_by(chosen & (np.arange(len(chosen)) != column)).all()


def test_a_large_cover_has_a_good_solution_before_any_work_on_its_bound(monkeypatch):
    instance = load("random-60-110")
    (best,) = solve(instance, betas=0.5).solutions
    monkeypatch.setattr(linear_optimum, "_LARGE_ENTRIES", 0)
    monkeypatch.setattr(linear_optimum, "reduced", Mock(side_effect=OutOfTime))
    (first,) = solve(instance, betas=0.5).solutions
    assert not first.proven and first.cost < 1.15 * best.cost


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("seconds", [0.01, 0.3, 1])
def test_a_tiny_time_limit_brackets_the_published_optimum(seconds):
    (answer,) = solve(
        load(DATA / "covers" / "scpnre1.txt", cv=0.3), betas=0.5, seconds=seconds
    ).solutions
    assert answer.lower_bound <= 29 <= answer.cost

"""`solve` under linear rules, against brute force and published optima."""

import csv
import itertools
import math
from fractions import Fraction

import highspy
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import LinearConstraint, linprog, milp

from fractile.engine import solve
from fractile.engine.model.bounds import Bounds
from fractile.engine.model.clock import Clock
from fractile.engine.model.confidence import level_of
from fractile.engine.problems import highs
from fractile.engine.problems.linear.exact import fixing, knapsack as packing, linear_optimum
from fractile.engine.problems.linear.exact.formulation import program_of
from fractile.instances import InputError, load
from tests.support import DATA, needs_data

from .models import (
    INF,
    exact,
    feasibility_test,
    feasible_choices,
    knapsack,
    model,
    partition,
    small_models,
)

BETAS = [0.5, 0.1, 1e-6]


def point_of(instance, choice, other_cost=0):
    """The mean, as a cost, and the variance."""
    means, variances = (
        sum(map(exact, itertools.compress(column.tolist(), choice)))
        for column in (instance.means, instance.variances)
    )
    mean = means + exact(instance.kind.fixed_cost(instance)) + other_cost
    return -mean if instance.maximise else mean, variances


def plain_hull(points):
    hull = []
    for x, y in sorted(set(points)):
        if hull and y >= hull[-1][1]:
            continue
        while len(hull) > 1:
            (ax, ay), (bx, by) = hull[-2:]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def flags(instance, answer):
    return [element in answer.elements for element in range(instance.size)]


def assert_optimal(instance, optimum, points):
    sign = -1 if instance.maximise else 1
    assert optimum.proven, optimum.obstacle
    for answer in optimum.solutions:
        least = min(mean + answer.k_alpha * math.sqrt(variance) for mean, variance in points)
        assert answer.cost == pytest.approx(sign * least, rel=1e-11, abs=1e-9)


def assert_agrees_with_brute_force(instance, risk="normal", hull=True):
    points = [point_of(instance, choice) for choice in feasible_choices(instance)]
    if not points:
        with pytest.raises(InputError, match="infeasible: no choice keeps the rule"):
            solve(instance, betas=BETAS)
        return
    optimum = solve(instance, betas=BETAS, hull=hull, risk=risk)
    assert_optimal(instance, optimum, points)
    choices = [flags(instance, found) for found in (*optimum.hull, *optimum.solutions)]
    assert all(map(feasibility_test(instance), choices))
    if hull:
        corners = [point_of(instance, flags(instance, corner)) for corner in optimum.hull]
        assert optimum.hull_proven and corners == plain_hull(points)


@pytest.mark.slow
@settings(max_examples=120)
@given(small_models(), st.sampled_from(["normal", "cantelli", "cvar"]))
def test_optima_and_hulls_agree_with_brute_force(instance, risk):
    assert_agrees_with_brute_force(instance, risk)


@settings(max_examples=40)
@given(small_models(most_rules=2), st.data())
def test_prohibitive_costs_blur_no_others(instance, data):
    """A huge cost that an optimum can do without, or a huge gain that none can have."""
    choices, means = feasible_choices(instance), instance.means.astype(float)
    spare = [at for at in range(instance.size) if choices and not choices[0][at]]
    for element in data.draw(st.sets(st.sampled_from(spare), max_size=3)) if spare else ():
        is_beyond_reach = not any(choice[element] for choice in choices)
        cost = -1e15 if is_beyond_reach else data.draw(st.sampled_from([1e9, 1e15, 1e30]))
        means[element] = -cost if instance.maximise else cost
    fields = {**vars(instance), "means": means}
    assert_agrees_with_brute_force(type(instance)(**fields), hull=False)


def test_a_rule_is_kept_on_the_users_numbers():
    def best_gain(loads, lower, upper):
        instance = model([5, 4, 1], [1, 1, 1], [loads], [lower], [upper], maximise=True)
        return solve(instance, betas=0.5).solutions[0].cost

    assert best_gain([0.1, 0.2, 0.3], 0.3, 0.3) == 9
    assert best_gain([0.1, 0.2, 0.3], -INF, 0.3) == 9
    assert best_gain([0.5, 0.500000001, 1], 1, 1) == 1
    assert best_gain([1e15, 1e-15, 1], 1, 1e15) == 5


def test_countless_near_misses_are_cut_off_at_once():
    """Any ten of the dear items miss the limit by less than HiGHS can see."""
    loads = [1 + index * 1e-12 for index in range(1, 41)]
    rules = [[*loads, 1], [1] * 41], [-INF, 3], [10, INF]
    instance = model([*range(100, 140), 1], [1] * 41, *rules, maximise=True)
    (answer,) = solve(instance, betas=0.5).solutions
    assert answer.proven and answer.cost == sum(range(131, 140))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_dynamic_programming_and_highs_agree_on_larger_knapsacks(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    loads = rng.random(150) * 50 if seed % 2 else rng.integers(-10, 60, 150)
    means = np.rint(loads + rng.integers(0, 30, 150))
    sides = ([-INF], [700]) if seed < 4 else ([700], [INF])
    instance = model(means, rng.integers(0, 400, 150), [loads], *sides, maximise=seed < 4)
    packed = solve(instance, betas=0.01)
    monkeypatch.setattr(packing, "_MOST_STATES", 0)
    programmed = solve(instance, betas=0.01)
    assert packed.proven and programmed.proven
    assert packed.solutions[0].cost == pytest.approx(programmed.solutions[0].cost, rel=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_other_variables_agree_with_brute_force(seed):
    """Sites supply up to their capacity, whole lorries bring 7 each, and shortage is dear."""
    rng, sign = np.random.default_rng(seed), -1 if seed % 2 else 1
    sizes, demand = rng.integers(3, 20, 5).tolist(), 30.5
    others = [("lorries", sign * 25, 0, 2, True), ("short", sign * 6.5, 0, INF, False)]
    rules = [[*sizes, 7, 1]], [demand], [INF]
    costs = sign * rng.integers(5, 60, 5), rng.integers(0, 300, 5)
    instance = model(*costs, *rules, others=others, offset=3, maximise=sign < 0)

    def other_cost(choice):
        left = Fraction(demand) - sum(itertools.compress(sizes, choice))
        return sign * min(25 * n + Fraction(13, 2) * max(0, left - 7 * n) for n in range(3))

    choices = itertools.product((False, True), repeat=5)
    points = [point_of(instance, choice, other_cost(choice)) for choice in choices]
    optimum = solve(instance, betas=BETAS, hull=True)
    assert_optimal(instance, optimum, points)
    corners = [(sign * corner.mean, corner.variance) for corner in optimum.hull]
    assert corners == plain_hull(points)
    for answer in optimum.solutions:
        supply = sum(sizes[at] for at in answer.elements) + 7 * answer.values["lorries"]
        assert supply + answer.values["short"] >= demand


def test_a_big_constant_lets_nothing_through_a_closed_site():
    """Within HiGHS's tolerance, the site could be open by 1e-8 and carry the flow."""
    rules = [[-1e8, 1, 0], [0, 1, 1]], [-INF, 1], [0, INF]
    others = [("flow", 1, 0, INF, False), ("bought", 70, 0, INF, False)]
    cheap, dear = solve(model([50], [100], *rules, others=others), betas=[0.5, 1e-6]).solutions
    assert (cheap.cost, cheap.values, cheap.proven) == (51, {"flow": 1, "bought": 0}, True)
    assert (dear.cost, dear.values, dear.proven) == (70, {"flow": 0, "bought": 1}, True)


def test_an_infeasible_model_names_the_rules_that_clash():
    matrix = [[1, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 0, 1], [2, 2, 0, 0]]
    sides = [1, 2, -INF, 0, -INF], [INF, INF, 1, 2, 3]
    with pytest.raises(InputError, match=r"keeps the rules 'r1' and 'r4' together$"):
        solve(model([1] * 4, [1] * 4, matrix, *sides))
    forced = {"included": [2, 3], "excluded": [0]}
    with pytest.raises(InputError, match=r"'r0' with the item 'x2' included and .*'x3' included$"):
        solve(model([1] * 4, [1] * 4, [[0, 0, 1, 1]], [-INF], [1], **forced))


@pytest.mark.parametrize("is_whole", [False, True])
def test_an_unbounded_model_is_told_from_an_infeasible_one(is_whole):
    others = [("y", -1, 0, INF, is_whole)]
    with pytest.raises(InputError, match="the model is unbounded"):
        solve(model([1, 1], [1, 1], [[1, 1, 1]], [1], [INF], others=others))
    with pytest.raises(InputError, match=r"infeasible: no choice keeps the rule 'r1'$"):
        solve(model([1, 1], [1, 1], [[1, 1, 1], [2, 2, 0]], [1, 1], [INF, 1], others=others))


def hard_knapsack(size, rules):
    rng = np.random.default_rng(1)
    loads = rng.integers(1, 1000, (rules, size))
    gains = loads.sum(axis=0) // rules + rng.integers(0, 500, size)
    sides = np.full(rules, -INF), loads.sum(axis=1) // 2
    return model(gains, rng.integers(1, 300, size) ** 2, loads, *sides, maximise=True)


def test_a_hard_model_gives_every_level_a_close_bound_that_holds(monkeypatch):
    instance, surveyed = hard_knapsack(30, 3), []
    survey = linear_optimum.RuleSolver._bound_all_levels

    def note(solver):
        survey(solver)
        surveyed.append(solver._bounds.optimum(0))

    monkeypatch.setattr(linear_optimum, "_SECONDS_BEFORE_BOUNDING", 0)
    monkeypatch.setattr(linear_optimum.RuleSolver, "_bound_all_levels", note)
    optimum = solve(instance, betas=BETAS)
    assert optimum.proven
    for early, final in zip(surveyed[0].solutions, optimum.solutions, strict=True):
        assert early.cost <= final.cost <= early.upper_bound <= 1.1 * final.cost


def test_no_solution_in_time_is_not_called_infeasible():
    rng = np.random.default_rng(1)
    matrix = rng.integers(0, 100, (6, 50))
    totals = matrix @ rng.integers(0, 2, 50)
    with pytest.raises(InputError, match="was found in time, and there may be none"):
        solve(model([1] * 50, [1] * 50, matrix, totals, totals), seconds=0.1)


def test_an_unexpected_status_leaves_the_best_solution_unproven(monkeypatch):
    monkeypatch.delitem(highs._STATUSES, highspy.HighsModelStatus.kOptimal)
    instance = hard_knapsack(30, 3)
    optimum = solve(instance, betas=0.1)
    assert not optimum.proven and "HiGHS ended with the status" in optimum.obstacle
    assert feasibility_test(instance)(flags(instance, optimum.solutions[0]))


def real(file):
    folder, name = file.split("/")
    return knapsack(name) if folder == "knapsacks" else load(DATA / file, cv=0.3)


@needs_data
@pytest.mark.slow
def test_published_optima():
    with (DATA / "answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(("knap", "models"))]
    rows += [
        {"file": "knapsacks/knapPI_1_10000_1000_1", "beta": 0.5, "cost": 563_647},
        {"file": "models/egout.mps", "beta": 0.5, "cost": 568.1007},
    ]
    assert len(rows) == 17
    for file, group in itertools.groupby(rows, lambda row: row["file"]):
        costs = {float(row["beta"]): float(row["cost"]) for row in group}
        optimum = solve(real(file), betas=list(costs))
        found = {answer.beta: answer.cost for answer in optimum.solutions}
        assert optimum.proven and found == pytest.approx(costs, rel=1e-7), file


@needs_data
@pytest.mark.parametrize(("name", "corners"), [("nw41", 4), ("nw08", 6), ("nw23", 4)])
def test_published_hulls_of_crew_schedules(name, corners):
    front = np.loadtxt(DATA / "partitions" / f"Y_N_spp{name}.txt", skiprows=2)
    optimum = solve(partition(name), hull=True)
    hull = [(corner.mean, corner.variance) for corner in optimum.hull]
    assert optimum.hull_proven and len(hull) == corners
    assert hull == plain_hull(map(tuple, front.tolist()))


@pytest.mark.parametrize("seed", range(3))
def test_sifting_gives_the_optimum_of_the_whole_relaxation(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    matrix = np.vstack([rng.integers(-5, 100, (2, 1500)), np.ones(1500)])
    bounds = [-INF, 20_000, 400], [15_000, INF, 400]
    instance = model([0] * 1500, [0] * 1500, matrix, *bounds, included=[3, 4], excluded=[5])
    program, costs = program_of(instance), rng.normal(size=1500)
    monkeypatch.setattr(fixing, "_SMALL", 40)
    values, duals = fixing.sifted(program, costs, Clock(None))
    rows = LinearConstraint(matrix, *bounds)
    least = milp(costs, constraints=rows, bounds=(program.lower, program.upper)).fun
    assert costs @ values == pytest.approx(least)
    reduced = costs - duals @ matrix
    cheapest = np.where(reduced < 0, program.upper, program.lower)
    assert reduced @ cheapest + duals @ [15_000, 20_000, 400] == pytest.approx(least)


@pytest.mark.slow
def test_on_very_many_items_the_first_solution_is_a_good_one():
    rng = np.random.default_rng(1)
    loads, gains = rng.integers(1, 100, (3, 20_000)), rng.integers(10, 1000, 20_000)
    sides = [-INF, -INF, 300_000], [200_000, 220_000, INF]
    instance = model(gains, gains, loads, *sides, maximise=True)
    bounds = Bounds(instance, [level_of(0.5, "normal")], "normal")
    linear_optimum.RuleSolver(bounds, Clock(None))
    first = bounds.optimum(0).solutions[0]
    relaxed = linprog(
        -gains,
        loads * [[1], [1], [-1]],
        [200_000, 220_000, -300_000],
        bounds=(0, 1),
        method="highs-ipm",
    )
    assert first.cost >= 0.9999 * -relaxed.fun
    assert feasibility_test(instance)(np.isin(range(20_000), first.elements))

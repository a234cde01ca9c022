"""Models with continuous and whole variables, against enumeration in fractions."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import milp

from fractile.engine import Run, solve
from fractile.engine.problems.highs import ModelStatus
from fractile.engine.problems.linear.exact import checked, completion
from fractile.engine.problems.linear.exact.rational import (
    RationalProgram,
    fractions_of,
    rational_minimum,
)
from fractile.instances import InputError
from fractile.instances.model.problems.linear_data import OtherVariables

from .models import INF, exact, model, plain_rules

BETAS = [0.5, 0.01]


def mixed_model(seed, lowest=-6, highest=12):
    """An equality or two, a constant, and up to two continuous variables and a whole one."""
    rng = random.Random(seed)
    powers = [rng.randint(lowest, highest) for _ in range(rng.choice([1, 2, 4]))]

    def number(signs=(1, 1, -1)):
        return float(f"{rng.choice(signs) * rng.randint(1, 999)}e{rng.choice(powers) - 2}")

    size = rng.randint(1, 5)
    others = [
        (f"y{at}", number(), rng.choice([0, 0, -number([1])]), 10.0 ** rng.randint(0, 12), False)
        for at in range(rng.randint(1, 2))
    ]
    others += [("n", number(), 0, 3, True)] * rng.randint(0, 1)
    planted = [rng.randint(0, 1) for _ in range(size)]
    planted += [rng.randint(0, 3) if whole else min(number([1]), top) for *_, top, whole in others]
    matrix, bounds = [], []
    for _ in range(rng.randint(1, 3)):
        matrix.append([number() * (rng.random() < 0.8) for _ in planted])
        total = float(f"{sum(a * x for a, x in zip(matrix[-1], planted, strict=True)):.6g}")
        bounds.append(rng.choice([(total, total), (total, total), (total, INF), (-INF, total)]))
    means = [number() for _ in range(size)]
    return model(
        means,
        [float(f"{(mean * rng.random()) ** 2:.3g}") for mean in means],
        matrix,
        *zip(*bounds, strict=True),
        others=others,
        offset=rng.choice([0, number(), 10.0 ** rng.randint(0, highest)]),
        maximise=rng.random() < 0.5,
    )


def cheapest_vertex(rows, costs):
    """Of a polygon or an interval, whose rows are coefficients and two bounds; None if empty."""
    if len(costs) == 1:
        rows, costs = (
            [([*row, 0], *bounds) for row, *bounds in rows] + [([0, 1], 0, 0)],
            [*costs, 0],
        )
    lines = [(row, bound) for row, *bounds in rows for bound in bounds if abs(bound) != INF]
    found = []
    for ((a, b), e), ((c, d), f) in itertools.combinations(lines, 2):
        if determinant := a * d - b * c:
            x, y = Fraction(e * d - b * f) / determinant, Fraction(a * f - e * c) / determinant
            if all(lower <= p * x + q * y <= upper for (p, q), lower, upper in rows):
                found.append(costs[0] * x + costs[1] * y)
    return min(found, default=None)


def enumerated(instance):
    """For each feasible choice of the elements, its least mean as a cost and its variance."""
    others, size = OtherVariables.within(instance.data), instance.size
    sign = -1 if instance.maximise else 1
    costs = [
        sign * exact(cost) for cost in (*instance.means.tolist(), *others.other_costs.tolist())
    ]
    continuous = [size + at for at, is_whole in enumerate(others.other_is_whole) if not is_whole]
    whole = [at for at in range(len(costs)) if at not in continuous]
    box = [
        ([int(at == own) for at in continuous], *(exact(b[own - size].item()) for b in others[2:4]))
        for own in continuous
    ]
    rules, points = plain_rules(instance), {}
    for values in itertools.product(*(range(2 if at < size else 4) for at in whole)):
        fixed, rows = dict(zip(whole, values, strict=True)), list(box)
        for terms, lower, upper in rules:
            known = sum(size * fixed.get(at, 0) for at, size in terms)
            rows.append(
                ([dict(terms).get(at, 0) for at in continuous], lower - known, upper - known)
            )
        if (mean := cheapest_vertex(rows, [costs[at] for at in continuous])) is not None:
            mean += sum(costs[at] * value for at, value in fixed.items())
            mean += sign * exact(instance.kind.fixed_cost(instance))
            variance = sum(map(exact, itertools.compress(instance.variances.tolist(), values)))
            points[values[:size]] = min(points.get(values[:size], (INF,)), (mean, variance))
    return points


def assert_agrees_with_enumeration(instance):
    """Returns whether it was proven. What is not proven must still be feasible, and bounded."""
    if not (points := enumerated(instance)):
        with pytest.raises(InputError, match="infeasible: no choice keeps the rule"):
            solve(instance, betas=BETAS)
        return True
    optimum, sign = solve(instance, betas=BETAS), -1 if instance.maximise else 1
    for answer in optimum.solutions:
        costs = {x: mean + answer.k_alpha * math.sqrt(var) for x, (mean, var) in points.items()}
        own = tuple(int(element in answer.elements) for element in range(instance.size))
        # A mean may cancel against its margin, or against its other terms.
        room = 2e-9 * max(abs(costs[own]), answer.k_alpha * answer.deviation)
        room += 1e-15 * (abs(instance.means) @ own + abs(instance.kind.fixed_cost(instance)))
        assert sign * answer.cost == pytest.approx(costs[own], rel=0, abs=room)
        assert sign * answer.bound <= min(costs.values()) + room
        assert not answer.proven or costs[own] <= min(costs.values()) + room
    return optimum.proven


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**9))
def test_numbers_from_a_millionth_to_a_million_millions(seed):
    assert_agrees_with_enumeration(mixed_model(seed))


@pytest.mark.parametrize("in_fractions", [True, False])
def test_ordinary_numbers_with_wide_bounds_are_proven(in_fractions, monkeypatch):
    if not in_fractions:
        monkeypatch.setattr(checked, "_MOST_CELLS", -1)
        monkeypatch.setattr(completion, "_MOST_CELLS", -1)
    assert all(assert_agrees_with_enumeration(mixed_model(seed, 0, 1)) for seed in range(8))


@pytest.mark.parametrize("most_cells", [400, -1])
def test_a_completion_that_presolve_misses_is_found(most_cells, monkeypatch):
    monkeypatch.setattr(completion, "_MOST_CELLS", most_cells)
    others = [("y", 10, 0, 1e6, False)]
    instance = model([5, 30], [1, 9], [[1.81, 4.36, 2.42]], [4.36], [4.36], others=others)
    (answer,) = solve(instance, betas=0.5).solutions
    assert answer.proven and answer.cost == pytest.approx(5 + 10 * 2.55 / 2.42, rel=1e-12)


@pytest.mark.parametrize("case", [(178, -3, 6), (72, -3, 6), (384, -6, 12), (975, -6, 12)])
def test_highs_alone_is_right_where_huge_bounds_mislead_its_presolve(case, monkeypatch):
    monkeypatch.setattr(checked, "_MOST_CELLS", -1)
    monkeypatch.setattr(completion, "_MOST_CELLS", -1 if case[1] > -6 else 400)
    assert_agrees_with_enumeration(mixed_model(*case))


def assert_fractions_agree_with_highs(seed):
    rng = np.random.default_rng(seed)
    matrix, costs = rng.integers(-4, 5, (4, 5)), rng.integers(-3, 6, 5)
    totals, is_whole = rng.integers(-6, 7, 4), rng.random(5) < 0.4
    rows = totals - rng.choice([0, 2, INF], 4), totals + rng.choice([0, 3, INF], 4)
    ends = [np.where(is_whole, 3, rng.choice([0, 4, INF], 5)) * sign for sign in (-1.0, 1.0)]
    program = RationalProgram(
        matrix.tolist(), *map(fractions_of, (*rows, *ends)), is_whole.tolist()
    )
    status, values = rational_minimum(program, costs.tolist(), 10**6)

    def highs(costs):
        limits = {"constraints": (matrix, *rows), "bounds": ends, "options": {"presolve": False}}
        return milp(costs, integrality=is_whole, **limits)

    if not highs(0 * costs).success:
        assert status is ModelStatus.INFEASIBLE
    elif (result := highs(costs)).success:
        assert status is ModelStatus.OPTIMAL and float(costs @ values) == pytest.approx(
            result.fun, abs=1e-4
        )
    else:
        assert status is ModelStatus.UNBOUNDED


@pytest.mark.slow
def test_the_simplex_method_in_fractions_agrees_with_highs_on_free_and_bounded_variables():
    for seed in range(40):
        assert_fractions_agree_with_highs(seed)


def test_equations_that_clash_only_by_their_writers_rounding_are_kept():
    third = 0.333333333333
    others = [(name, 3, 0, 10, False) for name in "xy"]
    rules = [[0, 1, 0], [0, 0, 1], [1, 1, 2]], [third, third, 1], [third, third, 1]
    (answer,) = solve(model([5], [1], *rules, others=others), betas=0.5).solutions
    assert answer.proven and answer.cost == pytest.approx(2) and not answer.elements


def test_variables_that_their_bounds_or_an_equation_fix_are_constants():
    others = [("one", 100, 0, INF, False), ("rate", 10, 0.1, 0.1, False)]
    rules = [[0.9, 0.5, 0.4, 0, 3], [0, 0, 0, 1, 0]], [-INF, 1], [1.2, 1]
    instance = model([50, 30, 28], [1, 1, 1], *rules, others=others, maximise=True)
    (answer,) = solve(instance, betas=0.5).solutions
    assert (answer.cost, answer.proven, answer.values) == (159, True, {"one": 1, "rate": 0.1})
    *_, last = Run(instance, algorithm="gsemo", seed=1, evaluations=500, betas=0.5)
    assert last.best(beta=0.5).cost == 159


@pytest.mark.parametrize(
    ("loads", "limit", "elements"),
    [([25e6, -17, -84], -30, (2,)), ([1e20, 1e20, 1e20], 1e20, ()), ([-1, -1, 9], -2, (0, 1))],
)
def test_a_single_rule_with_negative_or_huge_loads(loads, limit, elements):
    (answer,) = solve(model([3, 4, 2], [1, 1, 1], [loads], [-INF], [limit]), betas=0.05).solutions
    assert answer.proven and answer.elements == elements

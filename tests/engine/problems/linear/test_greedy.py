"""A solve that runs out of time has a greedy choice, and one that does not is not changed by it."""

import numpy as np
import pytest

from fractile.engine import solve
from fractile.engine.model.clock import OutOfTime
from fractile.engine.problems.linear.exact import linear_optimum
from fractile.instances import from_arrays

SIZE = 24
RULES = {
    "uncertain": ["a <= 200 at 95%", "b <= 220 at 90%"],
    "groups": ["count <= 1 per team", "a <= 100"],
    "assignment": ["count = 1 per team"],
    "cover": ["a >= 200 at 95%", "b >= 150"],
    "mixed": ["count = 5", "a <= 200 at 95%"],
}


def instance_of(rules, seed, maximise, most=50, **more):
    rng = np.random.default_rng(seed)
    means, variances = rng.integers(1, most, (2, SIZE))
    a, b = rng.integers(10, 40, (2, SIZE))
    teams = [f"t{place % 6}" for place in range(SIZE)]
    columns = {"a": a, "a_sd": a / 8, "b": b, "b_sd": b / 8, "team": teams}
    return from_arrays(means, variances, columns=columns, require=rules, maximise=maximise, **more)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", RULES)
def test_a_solve_without_time_for_the_exact_search_has_a_good_choice(name, seed, monkeypatch):
    instance = instance_of(RULES[name], seed, name != "cover", include=[3] * seed)
    (best,) = solve(instance, alphas=0.9).solutions

    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr(linear_optimum.RuleSolver, "__call__", out_of_time)
    (found,) = solve(instance, alphas=0.9).solutions
    assert not found.proven and set(instance.included) <= set(found.elements)
    assert min(found.cost / best.cost, best.cost / found.cost) >= 0.75
    forced = {"include": found.labels, "exclude": set(instance.labels) - set(found.labels)}
    monkeypatch.undo()
    assert solve(instance_of(RULES[name], seed, name != "cover", **forced), alphas=0.9).proven


@pytest.mark.parametrize("name", ["groups", "assignment", "mixed"])
def test_the_greedy_choice_breaks_no_tie(name, monkeypatch):
    instance = instance_of(RULES[name], 0, True, most=3)
    with_greedy = solve(instance, alphas=[0.5, 0.9])
    monkeypatch.setattr(linear_optimum, "greedy_choices", lambda *_: [])
    without = solve(instance, alphas=[0.5, 0.9])
    assert [a.elements for a in with_greedy.solutions] == [a.elements for a in without.solutions]

"""`task.mutate` and the two algorithms that are built on it, against their definitions."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from fractile.engine import Run, solve
from fractile.engine.user_code import three_objectives
from fractile.engine.user_code.task import draw_flips
from fractile.instances import load

from .support import uncompiled


def drawn(size, rate, times):
    rng, flips, last = np.random.default_rng(1), np.zeros(size, np.int64), [0.0] * 3
    for _ in range(times):
        yield tuple(sorted(flips[: draw_flips(rng.random, rate, flips, last)].tolist()))


@pytest.mark.parametrize("rate", [0.05, 0.25, 0.5, 0.7])
def test_each_set_of_flips_has_its_probability_given_that_some_bit_flips(rate):
    sets = [each for count in range(1, 5) for each in itertools.combinations(range(4), count)]
    chances = np.array([rate ** len(each) * (1 - rate) ** (4 - len(each)) for each in sets])
    seen = Counter(drawn(4, rate, 10_000))
    assert seen.keys() <= set(sets)
    assert (
        stats.chisquare([seen[each] for each in sets], 10_000 * chances / chances.sum())[1] > 1e-3
    )


@pytest.mark.parametrize(
    ("size", "rate"), [(1, 1.0), (9, 1.0), (900, 1e-300), (900, 0.01), (900, 0.1)]
)
def test_the_number_of_flips_at_any_rate(size, rate):
    counts = [len(set(flips)) for flips in drawn(size, rate, 500)]
    assert np.mean(counts) == pytest.approx(max(size * rate, 1), rel=0.05)


def spied(function, evaluations, name="karate", **options):
    """For each step: the population before it, the window, the parent, the child."""
    steps = []

    def search(task, rng):
        mutate = task.mutate

        def noted(parent):
            steps.append((list(population), task.window, parent, child := mutate(parent)))
            return child

        task.mutate = noted
        for population in uncompiled(function)(task, rng, **options):
            yield population

    Run(load(name), algorithm=search, seed=1, evaluations=evaluations).finish()
    return steps


def point(member):
    return member.mean, member.variance, member.violation


def undominated(points):
    return {p for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points)}


def test_gsemo3d_holds_just_the_undominated_points_of_all_it_has_seen():
    steps = spied(three_objectives.gsemo3d, 300)
    seen = {point(steps[0][2]), *(point(child) for *_, child in steps[:-1])}
    assert sorted(map(point, steps[-1][0])) == sorted(undominated(seen))


def test_the_window_slides_from_the_empty_set_to_0_and_leaves_nobody_behind():
    steps = spied(three_objectives.sliding_window, 1000, half_width=3)
    assert point(steps[0][2]) == (0, 0, 34)
    for evaluations, (population, (least, most), parent, _) in enumerate(steps, 1):
        centre = 34 * max(0, 1 - (evaluations / 900) ** 0.5)
        assert (least, most) == pytest.approx((max(centre - 3, 0), centre + 3))
        violations = [member.violation for member in population]
        assert max(violations) <= max(most, min(violations))
        assert parent.violation >= min(least, max(violations))


def test_when_time_runs_out_the_least_violating_are_the_parents():
    late = spied(three_objectives.sliding_window, 50, "random-300", half_width=200)[45:]
    assert len(late) == 4
    for population, _, parent, _ in late:
        assert 0 < parent.violation == population[0].violation < population[-1].violation


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gsemo3d", "sliding-window"])
def test_both_reach_the_optimum(name):
    items = load("items-10", k=4)
    optimum = [answer.cost for answer in solve(items).solutions]
    end = Run(items, algorithm=name, seed=1, evaluations=50_000).finish()
    assert end.costs == pytest.approx(optimum, rel=1e-12)

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from fractile.engine import solve
from fractile.instances import from_arrays


def sampled(seed, together, **options):
    rng = np.random.default_rng(seed)
    samples = rng.normal(100, 10, (8, 40)) + rng.normal(0, together, 40)
    items = from_arrays(samples.mean(axis=1), samples.var(axis=1, ddof=1), k=5, **options)
    (answer,) = solve(replace(items, samples=samples), alphas=0.9).solutions
    return answer, samples[list(answer.elements)].sum(axis=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_share_that_held_and_the_budget_that_was_needed(sign):
    answer, totals = sampled(1, 15, maximise=sign < 0)
    assert answer.observed.held == (sign * totals <= sign * answer.cost).mean() < 0.9
    assert answer.observed.cost == pytest.approx(
        totals.mean() + sign * norm.ppf(0.9) * totals.std(ddof=1)
    )


def test_costs_that_move_together_are_noticed_and_chance_is_not():
    assert all(sampled(seed, 15)[0].observed.contradicts_model for seed in range(10))
    assert sum(sampled(seed, 0)[0].observed.contradicts_model for seed in range(60)) <= 1

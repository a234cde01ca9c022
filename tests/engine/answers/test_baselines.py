"""What the answer is compared with, against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import solve
from fractile.engine.answers.findings import Findings, with_best_mean
from fractile.engine.model.confidence import RISKS
from tests.engine.contract import EVERY_PROBLEM, all_sums, example


def findings_of(instance, **asked):
    optimum = solve(instance, **asked)
    return with_best_mean(Findings(instance, optimum.solutions, optimum), 60, lambda: False)


@pytest.mark.parametrize("problem", EVERY_PROBLEM)
@settings(max_examples=5)
@given(st.integers(0, 999), st.sampled_from(list(RISKS)), st.sampled_from([1, 10**8]))
def test_of_equal_means_the_safest_is_the_one_to_beat(problem, seed, risk, scale):
    plain = example(problem, "ties", seed)
    variances = np.random.default_rng(seed).integers(1, 99, plain.size) * scale
    instance = replace(plain, variances=variances)
    mean, deviation = min(zip(*all_sums(instance), strict=True))
    found = findings_of(instance, alphas=0.999, risk=risk)
    assert found.risk == risk
    assert (found.sense.signed(found.by_mean[0]), math.sqrt(found.by_mean[1])) == pytest.approx(
        (mean, deviation)
    )

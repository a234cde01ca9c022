import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, strategies as st
from scipy.special import ndtri

from fractile.engine import Run, solve
from fractile.engine.model.costs import units
from fractile.engine.model.costs.model import cost_model_of
from fractile.instances import from_arrays, load
from tests.support import DATA, needs_data


def column_of(values):
    return cost_model_of(from_arrays(values, [1] * len(values), k=1)).means


@given(st.lists(st.integers(0, 10**9), min_size=1, max_size=20), st.integers(0, 6))
def test_short_decimals_are_exact(digits, places):
    column = column_of([float(Fraction(whole, 10**places)) for whole in digits])
    assert column.exact
    assert [int(n) * column.unit for n in column.counts] == [
        Fraction(d, 10**places) for d in digits
    ]


@given(
    st.lists(st.floats(0, 1e100), min_size=1, max_size=20)
    | st.lists(st.integers(0, 2**62), min_size=1, max_size=20)
)
def test_any_weights_fit_in_64_bits_and_are_never_overstated(values):
    column = column_of(values)
    counts = column.counts.tolist()
    assert min(counts) >= 0 and sum(counts) < 2**63
    for count, value, is_capped in zip(counts, values, column.capped, strict=True):
        if is_capped:
            assert max(column.counts[~column.capped]) < count <= Fraction(value) / column.unit
        elif column.exact or column.exact_below_cap:
            assert float(count * column.unit) == float(value)
        else:
            assert 0 <= Fraction(value) - count * column.unit < column.unit


@needs_data
def test_variances_that_overflow_in_sum_give_right_costs():
    instance = load(DATA / "graphs" / "ca-CondMat.mtx", weights="negative")
    means, variances = instance.means.tolist(), instance.variances.tolist()
    assert sum(variances) > 2**64 and cost_model_of(instance).variances.exact
    solutions = Run(instance, seed=1, evaluations=2e6).finish().solutions
    assert len(solutions) == 10
    for solution in solutions:
        mean, variance = (sum(w[i] for i in solution.elements) for w in (means, variances))
        assert (solution.mean, solution.variance) == (mean, variance)
        assert solution.cost == pytest.approx(mean - ndtri(solution.beta) * math.sqrt(variance))


def test_weights_lost_in_rounding_are_never_called_proven():
    instance = from_arrays([0.1 * 10**power for power in range(30, -1, -1)], [0] * 31, k=1)
    assert cost_model_of(instance).means.is_coarse
    optimum = solve(instance, betas=[0.1], hull=True)
    assert not optimum.proven and not optimum.hull_proven
    assert optimum.solutions[0].lower_bound <= 0.1 and "64 bits" in optimum.obstacle


@given(
    st.lists(st.floats(-1e12, 1e30).filter(lambda v: abs(v) > 1e-9), min_size=1, max_size=6),
    st.floats(-1e18, 1e18),
)
@example([2e6, 0.000026, 3.5], 1e9)
def test_a_constant_is_never_capped(values, constant):
    column = units.column_of(np.array(values), constant)
    assert abs(column.base * column.unit - Fraction(constant)) <= max(
        column.unit, abs(constant) / 1e15
    )
    for element, value in enumerate(values):
        assert column.total(np.array([element])) == pytest.approx(
            value + constant, abs=1e-15 * max(abs(value), abs(constant))
        )

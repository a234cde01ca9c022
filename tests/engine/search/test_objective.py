"""The objective's scores, against g worked out from each member's own elements."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.special import ndtri

from fractile.engine import Run, solve
from fractile.engine.runs.debugging.finding import until_optimal
from fractile.instances import from_arrays

BETAS = (0.5, 0.01, 1e-16)
amounts = st.lists(st.floats(1e-12, 1e12), min_size=6, max_size=6)


def run_on(means, variances, maximise, **options):
    instance = from_arrays(means, variances, k=2, maximise=maximise)
    return Run(instance, algorithm="gsemo", seed=1, betas=BETAS, evaluations=600, **options)


def test_scores_and_axes_have_the_users_names_and_senses():
    objective = run_on([1] * 6, [1] * 6, True).objective
    assert [score.name for score in objective.scores] == ["α 0.5", "α 0.99", "α 1−1e-16"]
    assert [(axis.name, axis.sense.maximise) for axis in objective.axes] == [
        ("mean", True),
        ("variance", False),
    ]


@settings(max_examples=40)
@given(amounts, amounts, st.booleans())
def test_each_score_is_the_best_g_of_the_population(means, variances, maximise):
    snapshot, sign = run_on(means, variances, maximise).finish(), -1 if maximise else 1
    members = [list(snapshot.elements(m)) for m in np.flatnonzero(snapshot.violations == 0)]
    sums = [(math.fsum(np.take(means, m)), math.fsum(np.take(variances, m))) for m in members]
    for beta, cost in zip(BETAS, snapshot.costs, strict=True):
        least = min((sign * mean - ndtri(beta) * variance**0.5, mean) for mean, variance in sums)
        # Points count as exact while their units change no number by a millionth.
        assert cost == pytest.approx(sign * least[0], rel=1e-6, abs=1e-6 * least[1])
    assert pickle.loads(pickle.dumps(snapshot)).costs == snapshot.costs


@settings(max_examples=25)
@given(amounts, amounts)
def test_both_ways_of_waiting_for_the_optimum_end_where_stepping_first_holds_it(means, variances):
    """Amounts of such different sizes are often rounded to the engine's integer units."""
    stepped = run_on(means, variances, False, stride=1)
    optimum = solve(stepped.instance, betas=BETAS)
    if not optimum.proven:
        return
    least = [answer.cost for answer in optimum.solutions]
    until = until_optimal(run_on(means, variances, False), optimum, hull=False)
    *_, last = until
    end = run_on(means, variances, False).until("optimal", optimum)
    assert until.found_at == (end and end.evaluations)
    if end:
        assert last.costs == pytest.approx(least, rel=1e-9)
    if not stepped.objective.points_are_exact:
        snapshots = [stepped.snapshot, *stepped]
        reached = (s for s in snapshots if np.all(s.costs <= np.multiply(least, 1 + 4e-16)))
        assert until.found_at == next((each.evaluations for each in reached), None)

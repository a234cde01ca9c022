import math
import random
import statistics

import pytest
from scipy.stats import mannwhitneyu

from fractile.engine.experiments.statistics.comparison import compare, spread
from fractile.engine.experiments.statistics.convergence import Convergence
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.statistics.ranking import holm, mann_whitney
from fractile.engine.experiments.store.folder import Folder
from tests.engine.experiments.support import invent, run_batch, view_of


@pytest.mark.parametrize("values", [2, 5, 40, 10**9])
@pytest.mark.parametrize(
    "sizes", [(1, 1), (1, 9), (3, 3), (8, 8), (8, 9), (9, 9), (5, 60), (30, 30)]
)
def test_p_values_are_scipys(sizes, values):
    chance = random.Random(values)
    for shift in (0, 0, 0, 0.2, 0.2, 0.5, 2):
        first = [chance.randrange(values) for _ in range(sizes[0])]
        second = [chance.randrange(values) + int(shift * values) for _ in range(sizes[1])]
        if len({*first, *second}) > 1:
            expected = mannwhitneyu(first, second, alternative="two-sided").pvalue
            assert mann_whitney(first, second) == pytest.approx(expected, rel=1e-9)
            assert mann_whitney(second, first) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("size", [1, 3, 30])
def test_equal_samples_do_not_differ(size):
    """Every reordering gives the same ranks, so p is 1. scipy says 1 or NaN, by its version."""
    sample = [4.5] * size
    assert mann_whitney(sample, sample) == 1


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.005]) == pytest.approx([0.06, 0.03, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_spread_keeps_the_digits_of_large_close_values():
    values = [4e9 + step * 1e-3 for step in (1, 5, 2, 9)]
    assert spread(values) == pytest.approx((statistics.mean(values), statistics.stdev(values)))
    assert spread([0.1] * 3) == (0.1, 0)
    assert spread([2.0]) == (2, None)


def test_infeasible_runs_are_counted_rank_last_and_do_not_win(tmp_path):
    costs = {"gsemo": [1, 2, None, None], "convex-gsemo": [5, 6, 7, 8], "one-plus-one": [None] * 4}
    invent(
        tmp_path / "out",
        lambda job: [costs[job.cell.algorithm][job.repetition - 1]],
        algorithms=list(costs),
        weights=None,
        betas=0.1,
        repetitions=4,
    )
    series = view_of(tmp_path / "out").series
    (row,) = compare(series)[0].rows
    found = [(s.runs, s.infeasible, s.cost and s.cost.mean, s.is_best) for s in row.scores]
    assert found == [(4, 2, 1.5, False), (4, 0, 6.5, True), (4, 4, None, False)]
    expected = mannwhitneyu([5, 6, 7, 8], [math.inf] * 4).pvalue
    assert row.p_values[1, 2] == pytest.approx(expected)
    assert compare(series, corrected=True)[0].rows[0].p_values[1, 2] == pytest.approx(3 * expected)


def test_convergence_is_the_median_of_the_runs_at_each_evaluation(tmp_path):
    run_batch(tmp_path / "out", weights=None, algorithms="gsemo", repetitions=4)
    overview = Overview(tmp_path / "out")
    (series,) = overview.refresh().series
    (band,) = Convergence(Folder(tmp_path / "out")).bands([series], 1e-6)
    assert (band.evaluations[0], band.evaluations[-1]) == (1, 2000)
    for at, median in list(zip(band.evaluations.tolist(), band.median, strict=True))[::7]:
        costs = [overview.open(job).send(at).costs[1] for job in series.jobs]
        assert median == pytest.approx(statistics.median(costs))

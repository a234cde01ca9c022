import math

import numpy as np
import pytest

from fractile.engine.experiments.statistics.times import scaling, time_tests, times_of
from tests.engine.experiments.support import invent, view_of

BUDGET = 10**9


def timed(out, time_of, **plan):
    """Each run is optimal after `time_of(size, job)`, or never for None."""

    def fields(job):
        size = int(job.cell.instance.replace("c-fat", "c-").split("-")[1])
        at = time_of(size, job)
        return {"dimension": size, "optimal_at": at, "evaluations": BUDGET if at is None else at}

    usual = {"weights": None, "algorithms": "gsemo", "betas": 0.1, "until-optimal": True}
    invent(out / "out", lambda job: [1.0], fields, **usual | plan)
    return view_of(out / "out")


def items(*sizes):
    return [f"items-{size}" for size in sizes]


def test_the_exponent_is_the_least_squares_slope_inside_its_interval(tmp_path):
    chance, sizes = np.random.default_rng(1), (10, 20, 30, 80)
    noisy = lambda size, _: int(size**2.5 * chance.exponential(100))  # noqa: E731
    view = timed(tmp_path, noisy, instances=items(*sizes[::-1]), repetitions=40)
    (growth,) = scaling(view.series)
    means = [np.mean([r.optimal_at for r in one.results.values()]) for one in view.series[::-1]]
    assert growth.exponent == pytest.approx(np.polyfit(np.log(sizes), np.log(means), 1)[0])
    # The log of a mean of 40 exponential times has a variance of about 1/40.
    error = math.sqrt(1 / 40 / (4 * np.log(sizes).var()))
    assert growth.low < 2.5 < growth.high
    assert growth.high - growth.low == pytest.approx(2 * 1.96 * error, rel=0.3)
    assert scaling(view.series) == [growth]


def test_a_run_that_never_got_there_is_in_no_mean_and_no_fit(tmp_path):
    def time_of(size, job):
        return None if job.repetition > {40: 2, 80: 1}.get(size, 3) else size**2

    view = timed(tmp_path, time_of, instances=items(10, 20, 40, 80), repetitions=3)
    (growth,) = scaling(view.series)
    assert growth.exponent == pytest.approx(2)
    assert [point.times for point in growth.points[2:]] == [
        (3, 1, None, None, pytest.approx((3200 + BUDGET) / 3), 1600),
        (3, 2, None, None, pytest.approx((6400 + 2 * BUDGET) / 3), None),
    ]


def test_it_ranks_last_in_a_test(tmp_path):
    def time_of(_, job):
        return None if job.cell.algorithm == "gsemo" and job.repetition == 1 else job.seed % 1000

    view = timed(tmp_path, time_of, instances="items-9", algorithms=["gsemo", "convex-gsemo"])
    from scipy.stats import mannwhitneyu

    samples = [[time_of(9, job) or 1e99 for job in one.jobs] for one in view.series]
    assert time_tests(view.tables[0], corrected=False) == {(0, 1): mannwhitneyu(*samples).pvalue}
    assert [times_of(one).unfinished for one in view.series] == [1, 0]


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ({"instances": [*items(10, 20), "trap-10", "trap-20"]}, ["items-N", "trap-N"]),
        (
            {"instances": [f"c-fat{n}-{c}" for n in (50, 90) for c in (1, 2)]},
            ["c-fatN-1", "c-fatN-2"],
        ),
        ({"instances": ["random-10-20", "random-20-40"]}, ["random-N-M"]),
        ({"instances": [{"instance": f"items-{n}", "k": n // 5} for n in (10, 20)]}, ["items-N"]),
        ({"instances": items(10, 20), "k": [2, 3]}, ["items-N (k=2)", "items-N (k=3)"]),
        ({"instances": items(10, 20), "weights": ["uniform", "negative"]}, ["items-N"] * 2),
        ({"instances": items(10, 20), "risk": ["normal", "cvar"]}, ["items-N"] * 2),
        (
            {"instances": items(10, 20), "algorithms": "convex-mu-plus-one", "mu": [2, 3]},
            ["items-N"] * 2,
        ),
    ],
)
def test_each_curve_has_each_size_once(tmp_path, plan, expected):
    growths = scaling(timed(tmp_path, lambda size, _: size**3, **plan).series)
    assert [growth.family for growth in growths] == expected
    assert len({(growth.question, growth.algorithm) for growth in growths}) == len(expected)
    assert all(len(each.points) == 2 and each.exponent == pytest.approx(3) for each in growths)

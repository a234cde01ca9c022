"""Shared repetitions, paired tests, and several folders as one."""

import csv
import dataclasses
import math
import random

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import friedmanchisquare, wilcoxon

from fractile.engine.experiments.statistics.comparison import compare, fairness_notes, scores_at
from fractile.engine.experiments.statistics.convergence import Convergence
from fractile.engine.experiments.statistics.ranking import duel, ranking
from fractile.engine.experiments.store.folder import Folder
from fractile.instances import InputError
from tests.engine.experiments.support import invent, prepared, run_batch, view_of
from tests.support import fractile, fractile_json

THREE = ["one-plus-one", "gsemo", "convex-gsemo"]
PLAN = {"algorithms": THREE, "weights": None, "betas": [0.1], "repetitions": 7}


def ordered(job):
    """The instances differ by far more than the algorithms, of which the first is best."""
    return [1000.0 * job.repetition + THREE.index(job.cell.algorithm) * job.repetition]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    invent(out := tmp_path_factory.mktemp("fair") / "out", ordered, **PLAN)
    return out


@pytest.fixture(scope="module")
def whole(out):
    return view_of(out).series


@given(st.lists(st.sets(st.integers(1, 7)), min_size=3, max_size=3), st.booleans())
def test_who_is_worse_on_every_shared_instance_never_gets_the_star(whole, finished, maximise):
    series = [
        dataclasses.replace(
            one,
            cell=dataclasses.replace(one.cell, extras=(("maximise", True),) * maximise),
            results={number: one.results[number] for number in sorted(kept)},
        )
        for one, kept in zip(whole, finished, strict=True)
    ]
    present = [index for index, kept in enumerate(finished) if kept]
    shared = set(range(1, 8)).intersection(*filter(None, finished)) if present else set()
    best = [present[-1 if maximise else 0]] if shared and len(present) > 1 else []
    (table,) = compare(series, paired=True)
    for scores in (table.rows[0].scores, scores_at(series, 0)):
        assert [index for index, score in enumerate(scores) if score.is_best] == best
    assert table.shared == len(shared)
    assert bool(fairness_notes([table])) == any(kept - shared for kept in finished)


def test_reports_and_curves_say_and_use_what_is_shared(tmp_path):
    def costs(job):
        return None if job.cell.algorithm == THREE[2] and job.repetition > 3 else ordered(job)

    invent(out := tmp_path / "out", costs, **PLAN)
    assert "3 of 7 on karate" in fractile("report", out, "--compact").stdout
    bands = Convergence(Folder(out)).bands(view_of(out).series, 0.1)
    assert [band.median[-1] for band in bands] == [2000, 2002, 2004]
    (table,) = fractile_json("report", out, "--only", THREE[0], "--only", THREE[1])["tables"]
    assert table["shared_repetitions"] == 7 and len(table["rows"][0]["algorithms"]) == 2
    assert "has no algorithm 'mine'" in fractile("report", out, "--only", "mine").stderr


@pytest.mark.parametrize(
    ("runs", "spread"),
    [(1, 0), (5, 3), (7, 2), (9, 0), (14, 4), (30, 0), (50, 0), (51, 0), (60, 5)],
)
def test_the_paired_tests_equal_scipys(runs, spread):
    """With a `spread`, values are few, so that differences tie and are zero."""
    chance = random.Random(runs)
    samples = [
        [chance.randint(0, spread) if spread else chance.gauss(shift, 1) for _ in range(runs)]
        for shift in (0, 0.2, 0.7)
    ]
    for one, other in ((0, 1), (2, 0)):
        found, leads = duel(samples[one], samples[other]), np.subtract(samples[other], samples[one])
        assert found.p_value == pytest.approx(wilcoxon(leads).pvalue, rel=1e-12)
        assert found[1:4] == ((leads > 0).sum(), (leads == 0).sum(), (leads < 0).sum())
    assert ranking(samples, paired=True).p_value == friedmanchisquare(*samples).pvalue


def test_infeasible_runs_tie_with_each_other_and_lose_to_all_else():
    assert duel([math.inf, math.inf, 1], [math.inf, 5, math.inf])[1:4] == (1, 1, 1)
    assert duel([math.inf] * 20, [math.inf] * 20).p_value == 1
    assert ranking([[math.inf, 1]] * 3, paired=True).p_value == 1


def test_only_the_paired_tests_see_a_small_steady_lead(out):
    assert "--paired" in fractile("report", out).stdout
    usual, paired = (
        fractile_json("report", out, "--compact", *words)["tables"][0]
        for words in ([], ["--paired"])
    )
    assert usual["rows"][0]["tests"][0]["p"] > 0.5
    counts = {"p": 2 / 2**7, "wins": 7, "ties": 0, "losses": 0}
    assert paired["rows"][0]["tests"][0] == {"algorithms": THREE[:2], **counts}
    assert paired["rankings"][0]["friedman_p"] == pytest.approx(math.exp(-7))
    assert "2(+) 3(+)" in fractile("report", out, "--compact", "--paired").stdout
    text = fractile("report", out, "--paired", "--format", "csv").stdout
    assert next(csv.DictReader(text.splitlines()))["wins_vs_gsemo"] == "7"


def test_runs_that_never_overlap_get_their_marks_or_the_note():
    for runs in range(2, 9):
        samples = [[10 * shift + run // 2 for run in range(runs)] for shift in range(4)]
        for found in (ranking(samples), ranking(samples, paired=True)):
            assert found.has_too_few_runs != (len(found.differences(0)) == 3)


def test_several_folders_report_as_one(out, tmp_path):
    invent(
        first := tmp_path / "a", lambda job: ordered(job) if job.repetition < 5 else None, **PLAN
    )
    invent(
        second := tmp_path / "b", lambda job: ordered(job) if job.repetition > 3 else None, **PLAN
    )
    words = "--hypervolume", "--paired"
    joint, alone = (fractile_json("report", *each, *words) for each in ([first, second], [out]))
    assert joint["tables"] == alone["tables"] and joint["done"] == 21
    invent(tmp_path / "levels", ordered, **PLAN | {"betas": [0.2]})
    assert len(fractile_json("report", out, tmp_path / "levels")["tables"]) == 2
    invent(tmp_path / "seed", ordered, **PLAN, seed=2)
    assert "cannot be compared" in fractile("report", out, tmp_path / "seed").stderr
    with pytest.raises(InputError, match=r"only the new levels, betas = \[0.2\]"):
        prepared(out, **PLAN | {"betas": [0.1, 0.2]})


def test_a_name_does_not_hide_a_smaller_budget_and_may_leave_the_plan(tmp_path):
    short = {"algorithm": "convex-gsemo", "name": "Short", "evaluations": 200}
    run_batch(out := tmp_path / "out", algorithms=["gsemo", short], weights=None)
    (table,) = view_of(out).tables
    assert table.algorithms == ("gsemo (evaluations=2000)", "Short (evaluations=200)")
    assert run_batch(out, algorithms="gsemo", weights=None).earlier == 2

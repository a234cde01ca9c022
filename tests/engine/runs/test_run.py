"""The generator: strides, budgets, snapshots and the past."""

import math

import pytest
from hypothesis import given, settings, strategies as st
from scipy.special import ndtri

from fractile.engine import Run, solve
from fractile.engine.model.confidence import PAPER_BETAS, RISKS, beta_from_alpha
from fractile.engine.runs import history, timelines
from fractile.engine.runs.timelines import CompiledTimeline
from fractile.instances import InputError, load
from fractile.instances.base.options import parse_count
from tests.engine import transcription
from tests.engine.cases import ALGORITHMS, PROBLEMS, STYLES, instance_of, population_of, state_of


@st.composite
def recipes(draw):
    """Functions that start the same run afresh."""
    seed = draw(st.integers(0, 99))
    instance = instance_of(draw(st.sampled_from(PROBLEMS)), draw(st.sampled_from(STYLES)), seed, 40)
    options = {
        "algorithm": draw(st.sampled_from(ALGORITHMS)),
        "mutation": draw(st.sampled_from(["standard", "nonempty"])),
        "max_population": draw(st.sampled_from([None, 3])),
    }
    return lambda **more: Run(instance, seed=seed, mu=6, betas=[0.2, 1e-6], **options, **more)


@pytest.mark.slow
@given(recipes(), st.lists(st.integers(0, 3) | st.integers(0, 3000), max_size=12))
def test_any_strides_give_the_same_run_and_leave_snapshots_alone(start, strides):
    run = start()
    snapshots = [(snapshot := run.send(stride), state_of(snapshot)) for stride in strides]
    assert state_of(run.snapshot) == state_of(start(evaluations=sum(strides)).finish())
    assert all(state_of(snapshot) == then for snapshot, then in snapshots)


@pytest.mark.slow
@settings(max_examples=60)
@given(recipes(), st.lists(st.integers(0, 5) | st.integers(0, 6000), min_size=2, max_size=6))
def test_seeking_from_anywhere_gives_a_fresh_run_of_that_length(start, targets):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(timelines, "_LEAST_SPACING", 97)
        patch.setattr(timelines, "_LEAST_SPACING_PER_BYTE", 0)
        patch.setattr(history, "MOST_CHECKPOINTS", 6)
        past = CompiledTimeline(start(evaluations=5000))
        for target in targets:
            fresh = start(evaluations=min(target, 5000)).finish()
            assert state_of(past.seek(target).snapshot) == state_of(fresh)
        assert len(past._history) <= 6


@settings(max_examples=40)
@given(recipes(), st.integers(0, 150))
def test_the_next_change_is_the_first_evaluation_with_other_points(start, origin):
    def points(snapshot):
        members = snapshot.members
        columns = members.means.tolist(), members.variances.tolist(), members.violations.tolist()
        return sorted(zip(*columns, strict=True))

    past, plain = CompiledTimeline(start(evaluations=400)), start(evaluations=400, stride=1)
    past.seek(origin)
    before = points(plain.send(origin))
    change = next((s.evaluations for s in plain if points(s) != before), None)
    assert past.next_change() == (change is not None)
    assert past.moment.snapshot.evaluations == (change or 400)


@pytest.mark.slow
@settings(max_examples=60)
@given(recipes())
def test_an_explanation_accounts_for_the_change(start):
    past = CompiledTimeline(start())
    instance = past.run.instance
    for evaluation in range(1, 60):
        moment = past.seek(evaluation)
        step, after = moment.step(), population_of(moment.snapshot)
        before = population_of(step.before)
        if step.before.search_per_beta:
            before, after = before[:1], after[:1]
        if step.verdict != "accepted":
            assert after == before
        else:
            staying = [x for index, x in enumerate(before) if index not in step.pushed_out]
            assert sorted([*staying, after[step.member]]) == sorted(after)
        if step.parent is not None:
            flipped = step.added + step.removed
            child = [bit ^ (i in flipped) for i, bit in enumerate(before[step.parent])]
            assert step.violation == transcription.violation(instance, child)
            assert step.mean == pytest.approx(float(transcription.sums(instance, child)[0]))
        if step.verdict == "dominated":
            rival = transcription.sums(instance, before[step.rival])
            assert float(rival[0]) <= float(step.mean) and float(rival[1]) <= float(step.variance)
        if step.verdict == "infeasible":
            assert step.violation > min(step.before.violations)


def test_iteration_ends_on_the_budget():
    run = Run(load("karate"), seed=1, evaluations=2500, stride=1000)
    assert [snapshot.evaluations for snapshot in run] == [1000, 2000, 2500]
    assert run.finished and list(run) == []


def test_a_limit_in_seconds_lifts_the_other_and_its_end_can_be_repeated():
    run = Run(load("karate"), seed=1, seconds=0.02)
    assert run.settings.evaluations is None
    end = run.finish()
    assert end.seconds >= 0.02
    assert state_of(end) == state_of(
        Run(run.instance, seed=1, evaluations=end.evaluations).finish()
    )


def test_nothing_is_best_while_nothing_is_feasible():
    first = Run(load("items-200", k=200), seed=1).snapshot
    assert first.best(alpha=0.9) is None and first.solutions == ()
    assert first.violations[0] > 0 and set(first.costs) == {math.inf}


def test_a_seed_means_the_same_run_in_every_release():
    """Saved runs are replayed from their seeds, so these figures may never change."""
    ends = {
        algorithm: [
            Run(instance, algorithm=algorithm, seed=7, evaluations=3000).finish().means.sum()
            for instance in (
                load("items-90"),
                load("karate", problem="spanning-tree"),
                load("random-900"),
            )
        ]
        for algorithm in ALGORITHMS
    }
    assert ends == {
        "one-plus-one": [53692, 36284, 3715754],
        "gsemo": [96975, 18938, 383443],
        "convex-gsemo": [28295, 11392, 384581],
        "convex-mu-plus-one": [291271, 183353, 31745468],
        "convex-memetic": [59448, 27789, 634533],
    }


@pytest.mark.parametrize("beta", [*PAPER_BETAS, 0.5, 1e-300])
def test_k_alpha_comes_from_beta(beta):
    assert RISKS["normal"].k(beta) == pytest.approx(-ndtri(beta), rel=1e-14)


@pytest.mark.parametrize(("alpha", "beta"), [(0.99, 0.01), ("0.9999", 1e-4), ("1-1e-16", 1e-16)])
def test_alpha_is_turned_into_beta_in_decimal(alpha, beta):
    assert beta_from_alpha(alpha) == beta


@pytest.mark.parametrize("levels", [{"betas": 0.1}, {"betas": "0.1"}, {"alphas": 0.9}])
def test_one_level_needs_no_list(levels):
    assert Run(load("items-9"), **levels).settings.betas == (0.1,)
    assert [answer.beta for answer in solve(load("items-9"), **levels).solutions] == [0.1]


@pytest.mark.parametrize("start", [Run, solve])
def test_what_is_no_instance_is_named(start):
    with pytest.raises(InputError, match=r"need an Instance.*got a str"):
        start("karate")


@pytest.mark.parametrize("text", ["1e7", "10M", "10_000_000", "10,000,000", "0.01G", "10000k", 1e7])
def test_spellings_of_a_budget(text):
    assert parse_count(text) == 10_000_000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"betas": [beta]}, "beta") for beta in (0, 0.51, -1, math.nan, "x")),
        *(({"alphas": [alpha]}, "alpha") for alpha in (1, 0.3, "nan", "95", "100%")),
        *(({"evaluations": n}, "evaluations") for n in (-1, 1.5, "", "inf", "nan", "1e999999999")),
        *(({"seconds": seconds}, "seconds") for seconds in (0, math.nan, math.inf)),
        ({"algorithm": "gesmo"}, "did you mean gsemo"),
        ({"mutation": "none"}, "mutation"),
        ({"seed": -1}, "seed"),
        ({"mu": 0}, "mu"),
        ({"max_population": 0}, "max_population"),
        ({"stride": 0}, "stride"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        Run(load("karate"), **options)

"""A run that skips keeps the promises of every run."""

import random
from dataclasses import replace

import numpy as np
import pytest

from fractile.engine import Run
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import CompiledTimeline
from fractile.engine.search.core.skipping import ALONE
from fractile.engine.search.driver import members_of
from fractile.instances import from_arrays, load
from tests.engine import cases

SERVED = pytest.mark.parametrize("algorithm", ["one-plus-one", "gsemo", "convex-gsemo"])
BETAS = (0.5, 0.1, 1e-8)


def start(algorithm, instance=None, **given):
    settings = {"mutation": "skipping", "seed": 5, "betas": BETAS, "evaluations": 60_000} | given
    return Run(instance or load("random-60"), algorithm=algorithm, **settings)


def all_of(run):
    checkpoint = run.search.checkpoint()
    hidden = [checkpoint.generators, *checkpoint.memory.values()]
    return cases.state_of(run.snapshot), [array.tolist() for array in hidden]


def points(snapshot):
    return snapshot.means.tolist(), snapshot.variances.tolist(), snapshot.violations.tolist()


@SERVED
def test_any_strides_give_the_same_bits(algorithm):
    whole, pieces, rng = start(algorithm), start(algorithm), random.Random(1)
    whole.finish()
    while not pieces.finished:
        before, stride = pieces.search.evaluations, rng.choice([1, 2, 7, 100, 3000])
        assert pieces.send(stride).evaluations == min(before + stride, 60_000)
    assert whole.search.skips
    assert whole.search._sampler.schedules["skips"].all()
    assert all_of(pieces) == all_of(whole)


@SERVED
def test_a_saved_run_goes_on_with_the_same_bits(algorithm, tmp_path):
    whole, run = start(algorithm), start(algorithm)
    whole.finish()
    for stride in (0, 30, 400, 2001, 20_000):
        run.send(stride)
        save_run(run, tmp_path / "saved")
        run = open_run(tmp_path / "saved")
    run.finish()
    assert all_of(run) == all_of(whole)


@pytest.mark.parametrize("filling", [0, -1, 2**62])
def test_a_damaged_memory_neither_hangs_nor_loses_feasibility(filling):
    run = start("gsemo")
    run.send(5000)
    checkpoint = run.search.checkpoint()
    for name, array in checkpoint.memory.items():
        damaged = {name: np.full(array.shape, filling).astype(array.dtype)}
        run.search.restore(replace(checkpoint, memory=checkpoint.memory | damaged))
        run.search.advance(20_000)
        assert run.search.evaluations == 25_000
        assert not run.snapshot.violations.any()


@SERVED
def test_rewinding_gives_the_same_bits(algorithm):
    timeline = CompiledTimeline(start(algorithm, evaluations=10**6))
    timeline.seek(10**6)
    for target in (700_001, 3, 150_000, 149_999, 900):
        fresh = start(algorithm, evaluations=target).finish()
        assert cases.state_of(timeline.seek(target).snapshot) == cases.state_of(fresh)


@SERVED
def test_the_next_change_is_found_to_the_evaluation(algorithm):
    run, timeline, changes = (
        start(algorithm),
        CompiledTimeline(start(algorithm, evaluations=2500)),
        [],
    )
    before = points(run.snapshot)
    for evaluation in range(1, 2501):
        if (now := points(run.send(1))) != before:
            changes.append(evaluation)
        before = now
    found = []
    while timeline.next_change():
        found.append(timeline.position)
    assert found == changes
    assert run.search._sampler.schedules["skips"].all()
    assert all_of(timeline.run) == all_of(run)


@SERVED
def test_a_step_is_explained_as_skipped_or_as_the_child_that_was_made(algorithm):
    timeline, verdicts = CompiledTimeline(start(algorithm)), []
    for evaluation in range(1500, 2000):
        moment = timeline.seek(evaluation)
        step = moment.step()
        verdicts.append(step.verdict)
        if step.verdict == "skipped":
            assert step.reason == "its child had no chance"
            if not moment.snapshot.search_per_beta:
                assert moment.snapshot.members is step.before.members
        else:
            assert step.removed
        if step.verdict == "accepted":
            assert moment.snapshot.means[step.member] == step.mean
    assert 400 < verdicts.count("skipped") < 500


def test_a_lane_does_not_depend_on_the_other_lanes():
    together = start("one-plus-one", evaluations=3000).finish()
    for subrun, beta in enumerate(together.settings.betas):
        alone = start("one-plus-one", betas=[beta], evaluations=3000).finish()
        assert (alone.chosen(0) == together.chosen(subrun)).all()


@SERVED
@pytest.mark.parametrize("style", cases.STYLES)
def test_sums_stay_exact_and_the_optimum_is_found(algorithm, style):
    instance = cases.instance_of("dominating-set", style, seed=1)
    run = start(algorithm, instance, evaluations=200_000)
    end = run.finish()
    chosen = [end.chosen(member) for member in range(end.population_size)]
    for name, array in vars(members_of(instance, run.search.problem, chosen)).items():
        assert (array == getattr(end.members, name)).all()
    for beta in BETAS:
        assert end.best(beta=beta).cost == pytest.approx(float(cases.least_cost(instance, beta)))


@pytest.mark.parametrize(
    ("source", "algorithm"),
    [("items-30", "gsemo"), ("karate", "convex-mu-plus-one"), ("karate", "convex-memetic")],
)
def test_elsewhere_it_draws_as_nonempty_does(source, algorithm):
    runs = [
        start(algorithm, load(source), mutation=mutation, evaluations=2000)
        for mutation in ("skipping", "nonempty")
    ]
    for run in runs:
        run.finish()
        assert not run.search.skips
    assert all_of(runs[0]) == all_of(runs[1])


def test_a_hub_takes_room_for_its_edges_and_none_for_pairs():
    """A star whose centre has more partners than a bound can count, and a leaf that covers it."""
    n = ALONE + 10
    edges = np.c_[np.zeros(n - 1, int), np.arange(1, n)]
    star = from_arrays(np.ones(n, int), np.ones(n, int), edges=edges, problem="dominating-set")
    search = start("gsemo", star).search
    sampler = search._sampler
    arrays = [*sampler, *sampler.events, *sampler.events.covering]
    assert sum(getattr(array, "nbytes", 0) for array in arrays) < 100 * n
    members = members_of(star, search.problem, [np.arange(n) < 2])
    search.restore(replace(search.origin, members=members))
    search.advance(10**9)
    assert search.members().sizes.tolist() == [1]


def test_a_run_with_no_event_left_still_counts_to_its_budget():
    lonely = from_arrays(
        [1, 2, 3], [1, 2, 3], edges=np.zeros((0, 2), int), problem="dominating-set"
    )
    end = start("gsemo", lonely, evaluations=10**10).finish()
    assert (end.evaluations, end.means.tolist()) == (10**10, [6])


def test_a_call_ends_with_its_effort_whether_it_skips_or_not():
    """Ctrl-C waits for a call, whose time must not depend on the rate."""
    search = start("one-plus-one", load("random-2000")).search
    kernel, lengths = search.compile(), []
    for _ in range(60):
        before = search.evaluations
        data = search.algorithm.data, search.problem.data, search._state, search._sampler
        assert 20_000 <= kernel(*data, 10**15, 20_000) < 40_000
        lengths.append(search.evaluations - before)
    assert lengths[0] < 10_000
    assert lengths[-1] > 100 * lengths[0]


def test_a_survey_of_a_large_graph_may_be_cut_short_and_saved_anywhere():
    whole, cut = (start("one-plus-one", load("random-3000"), evaluations=10**5) for _ in range(2))
    whole.finish()
    search, restored_at = cut.search, set()
    kernel = search.compile()
    while left := 10**5 - search.evaluations:
        kernel(search.algorithm.data, search.problem.data, search._state, search._sampler, left, 1)
        if search._sampler.recount["checks"] and search.evaluations not in restored_at:
            restored_at.add(search.evaluations)
            search.restore(search.checkpoint())
    assert restored_at
    assert (search.members().bits == whole.search.members().bits).all()
    assert all_of(cut)[1] == all_of(whole)[1]


def test_strides_do_not_matter_where_lanes_often_start_and_stop_skipping():
    def run():
        instance = cases.instance_of("dominating-set", "ties", seed=22)
        return start("one-plus-one", instance, evaluations=5000)

    whole, single, schedules = run(), run(), []
    whole.finish()
    while not single.finished:
        single.advance(1)
        schedules.append(single.search._sampler.schedules["skips"].tolist())
    assert np.count_nonzero(np.diff(schedules, axis=0)) > 10
    assert all_of(single) == all_of(whole)

import errno
import os
import shutil

import pytest

from fractile.engine import Run
from fractile.engine.experiments.execution import batch as batch_module
from fractile.engine.experiments.execution.segments import run_segment
from fractile.engine.experiments.processes.pool import WorkerDied
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.store.folder import CHECKPOINT, Folder
from fractile.engine.experiments.store.results import read_details
from fractile.engine.runs.saved import save_run
from fractile.instances import InputError, load
from tests.engine.experiments.support import (
    Threads,
    Warnings,
    exported,
    prepared,
    run_batch,
    view_of,
)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def files(out):
    return {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}


def first_result(out):
    return min(out.glob("runs/*/1.jsonl"))


def test_each_result_is_that_of_the_run_alone(out):
    run_batch(out, algorithms=["gsemo", "one-plus-one"])
    for job, _, state, result, _ in view_of(out).entries:
        instance = load("karate", weights=job.cell.weights, instance_seed=job.instance_seed)
        options = {"algorithm": job.cell.algorithm, "seed": job.seed, "evaluations": 2000}
        alone = Run(instance, betas=[0.1, 1e-6], **options).finish()
        assert (state, result.fingerprint) == ("done", instance.fingerprint)
        assert result.costs == [solution.cost for solution in alone.solutions]
        assert result.peak_population == (
            alone.max_population if job.cell.algorithm == "gsemo" else 1
        )
    assert len(list(out.glob("sources/*"))) == 1


def test_a_grown_plan_does_only_what_is_missing_and_equals_a_fresh_one(out, tmp_path):
    run_batch(out, algorithms=["convex-gsemo"], weights=["negative"], repetitions=1)
    before = first_result(out), first_result(out).read_bytes()
    tally = run_batch(out)
    assert (tally.earlier, tally.done) == (1, 7)
    assert before[0].read_bytes() == before[1]
    assert run_batch(out).done == 0
    run_batch(tmp_path / "fresh", algorithms=["convex-gsemo", "gsemo"], betas=[1e-6, 0.1])
    assert exported(out) == exported(tmp_path / "fresh")


def test_shards_merge_by_copying(out, tmp_path):
    run_batch(out)
    for index in (2, 1):
        assert run_batch(tmp_path / f"box{index}", shard=(index, 2)).done == 4
        shutil.copytree(tmp_path / f"box{index}", tmp_path / "merged", dirs_exist_ok=True)
    assert exported(tmp_path / "merged") == exported(out)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"evaluations": 3000}, "evaluations is 2000 in the folder, but 3000 in the plan"),
        ({"seed": 2}, "seed is 1 in the folder"),
        ({"betas": [0.1]}, "betas is 0.1, 1e-06 in the folder"),
        ({"mutation": "nonempty"}, "mutation is standard"),
        ({"max_population": 3}, "max-population is not set"),
        ({"problem": "spanning-tree"}, "problem is dominating-set"),
        ({"instance_seed": 4}, "instance-seed is not set"),
        ({"algorithms": ["one-plus-one"], "betas": [0.2]}, "betas is"),
        ({"instances": ["c-fat200-1"], "evaluations": 5}, "evaluations is 2000"),
    ],
)
def test_a_changed_setting_is_refused_and_nothing_is_written(out, changes, cause):
    run_batch(out)
    before = files(out)
    with pytest.raises(InputError, match=cause):
        run_batch(out, **changes)
    assert files(out) == before


@pytest.mark.parametrize("name", ["graph.txt", "costs.csv"])
def test_a_changed_input_file_is_refused(out, tmp_path, name):
    (tmp_path / "graph.txt").write_text("a b\nb c\n")
    (tmp_path / "costs.csv").write_text("node,mean,variance\na,1,2\nb,2,3\nc,3,1\n")
    plan = {"instances": ["graph.txt"], "weights": ["costs.csv"]}
    run_batch(out, **plan)
    text = (tmp_path / name).read_text()
    (tmp_path / name).write_text(text.replace("b c", "a c").replace("b,2", "b,5"))
    with pytest.raises(InputError, match=r"the input of graph \(costs.csv weights\) differs"):
        run_batch(out, **plan)


def test_a_plan_may_change_while_nothing_has_been_done(out):
    prepared(out, evaluations=10**12)
    run_batch(out)
    assert (view_of(out).done, view_of(out).total) == (8, 8)


def test_a_merge_of_different_batches_is_refused(out, tmp_path):
    run_batch(out)
    run_batch(tmp_path / "other", seed=2)
    shutil.copytree(tmp_path / "other", out, dirs_exist_ok=True)
    with pytest.raises(InputError, match="mixes two batches: seed is"):
        view_of(out)


def test_settings_that_differ_are_spelt_out_in_the_labels(out):
    run_batch(
        out, weights=None, algorithms="convex-gsemo", max_population=[2, 3], evaluations=[5, 9]
    )
    (table,) = view_of(out).tables
    assert table.algorithms[1] == "convex-gsemo (max-population=2, evaluations=9)"
    assert len(set(table.algorithms)) == 4


def test_a_failed_run_is_reported_the_rest_go_on_and_the_next_start_retries(out, monkeypatch):
    def failing(segment):
        if segment.job.title == "karate, uniform, gsemo, repetition 1":
            raise MemoryError("no room")
        return run_segment(segment)

    with monkeypatch.context() as patch:
        patch.setattr(batch_module, "run_segment", failing)
        tally = run_batch(out, reporter := Warnings())
    assert (tally.done, list(tally.failures.values())) == (7, ["MemoryError: no room"])
    assert reporter.messages == [
        "karate, uniform, gsemo, repetition 1 failed: MemoryError: no room"
    ]
    assert [entry.error for entry in view_of(out).failures] == ["MemoryError: no room"]
    assert run_batch(out).done == 1
    assert not view_of(out).failures and not list(out.glob("runs/*/*.failed"))


def test_a_run_that_keeps_killing_its_worker_is_tried_twice(out, monkeypatch):
    tries = []

    def dying(segment):
        tries.append(segment.job)
        raise WorkerDied("its worker was ended by SIGSEGV")

    monkeypatch.setattr(batch_module, "run_segment", dying)
    tally = run_batch(out)
    assert (len(tally.failures), len(tries)) == (8, 16)


def test_a_long_run_goes_on_from_its_checkpoints(out, tmp_path, monkeypatch):
    plan = {"weights": None, "algorithms": "gsemo", "repetitions": 1, "evaluations": 1_000_000}
    run_batch(tmp_path / "unbroken", **plan)
    batch = prepared(out, segment_seconds=1e-4, **plan)
    with Threads() as workers:
        for _ in batch.work(workers, lambda: any(out.glob("runs/*/*.run"))):
            pass
    overview = Overview(out)
    (entry,) = overview.refresh().entries
    assert entry.state == "paused"
    assert 0 < overview.open(entry.job).snapshot.evaluations < 1_000_000
    segments = []
    monkeypatch.setattr(
        batch_module,
        "run_segment",
        lambda segment: segments.append(segment) or run_segment(segment),
    )
    run_batch(out, reporter := Warnings(), **plan)
    assert segments[0].checkpoint and not reporter.messages
    assert exported(out) == exported(tmp_path / "unbroken")
    assert read_details(first_result(out)) == read_details(first_result(tmp_path / "unbroken"))
    assert not list(out.glob("runs/*/*.run"))


@pytest.mark.parametrize("cause", ["cut off", "another run"])
def test_a_bad_checkpoint_costs_only_time(out, tmp_path, cause):
    run_batch(tmp_path / "unbroken")
    prepared(out)
    path = Folder(out).file(view_of(out).entries[0].job, CHECKPOINT)
    save_run(Run(load("karate"), algorithm="gsemo", seed=5), path)
    if cause == "cut off":
        path.write_bytes(path.read_bytes()[:200])
    run_batch(out, reporter := Warnings())
    (message,) = reporter.messages
    assert cause in message
    assert exported(out) == exported(tmp_path / "unbroken")


@pytest.mark.slow
@pytest.mark.parametrize(
    "pattern", ["runs/*/1.jsonl", "runs/*/cell.json", "sources/*", "batch.json"]
)
@pytest.mark.parametrize("kept", [0, 20, -3])
def test_a_cut_off_file_is_named_and_made_again(out, pattern, kept):
    run_batch(out)
    whole, path = exported(out), min(out.glob(pattern))
    path.write_bytes(path.read_bytes()[:kept])
    run_batch(out, reporter := Warnings())
    (message,) = reporter.messages
    assert message.startswith(f"{path}: the file is cut off or damaged")
    assert exported(out) == whole


def test_a_result_under_another_name_is_not_believed(out):
    run_batch(out)
    shutil.copy(first_result(out), first_result(out).with_name("2.jsonl"))
    (failure,) = view_of(out).failures
    assert "another run's result" in failure.error
    assert run_batch(out).done == 1


@pytest.mark.parametrize("pattern", ["runs/*/1.jsonl", "runs/*/cell.json", "batch.json"])
def test_a_newer_format_is_refused_and_left_alone(out, pattern):
    run_batch(out)
    path = min(out.glob(pattern))
    path.write_bytes(path.read_bytes().replace(b'"format":1', b'"format":99'))
    before = files(out)
    for attempt in (run_batch, view_of):
        with pytest.raises(InputError, match="newer Fractile"):
            attempt(out)
    assert files(out) == before


def test_a_full_disk_harms_no_earlier_result(out, monkeypatch):
    def full(_file):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    run_batch(out, shard=(1, 2))
    before = files(out)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"cannot write .*jsonl: No space left"):
            run_batch(out)
    assert files(out) == before
    assert run_batch(out).done == 4


def test_a_foreign_batch_json_is_not_overwritten(out):
    out.mkdir()
    (out / "batch.json").write_text('{"mine": true}')
    with pytest.raises(InputError, match="is not a batch's"):
        run_batch(out)
    assert (out / "batch.json").read_text() == '{"mine": true}'

"""Whatever befalls a batch, it exports the bytes of an undisturbed one."""

import json
import os
import random
import resource
import signal
import time

import pytest

from tests.engine.experiments.cluster import dask_cluster
from tests.engine.experiments.support import (
    OWN_CODE,
    exported,
    progress_in,
    run_batch,
    view_of,
    write_plan,
)
from tests.support import fractile, fractile_json
from tests.tui.commands.processes import children, is_alive, needs_proc, results, started, until

pytestmark = pytest.mark.slow

PLAN = {"repetitions": 12, "evaluations": 200_000}
RUNS = 48


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed") / "out"
    run_batch(out, **PLAN)
    return exported(out)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def command(tmp_path, out):
    return "batch", write_plan(tmp_path, **PLAN), "--out", out


def test_two_shards_of_one_and_of_two_jobs(command, out, undisturbed):
    assert fractile_json(*command, "--shard", "2/2", "--jobs", 1)["done"] == RUNS // 2
    done = fractile(*command, "--shard", "1/2", "--jobs", 2)
    assert done.stdout.startswith("24 of 24 runs done.")
    assert "Batch: " in done.stderr and "\x1b" not in done.stderr
    assert fractile(*command).stdout.startswith("48 of 48 runs done (48 from before).")
    assert fractile("export", out, "--format", "csv").stdout == undisturbed


def test_two_processes_on_one_folder(command, out, undisturbed):
    with started(*command, "--jobs", 1) as one, started(*command, "--jobs", 1) as other:
        assert (one.wait(), other.wait()) == (0, 0)
    assert exported(out) == undisturbed


@needs_proc
def test_killed_at_random_moments_and_no_worker_outlives_it(command, out, undisturbed):
    chance = random.Random(1)
    for goal in (0, 3, 20):
        with started(*command, "--jobs", 2) as batch:
            workers = until(lambda: children(batch))
            until(lambda goal=goal: results(out) >= goal)
            time.sleep(chance.uniform(0, 0.02))
            workers += children(batch)
            batch.kill()
            until(lambda workers=workers: not any(map(is_alive, workers)))
    assert fractile(*command).returncode == 0
    assert exported(out) == undisturbed


@needs_proc
def test_a_killed_worker_loses_nothing(command, out, undisturbed):
    with started(*command, "--jobs", 2) as batch:
        os.kill(until(lambda: children(batch))[0], signal.SIGKILL)
        assert "ended by SIGKILL; trying once more" in batch.communicate()[1]
        assert batch.returncode == 0
    assert exported(out) == undisturbed


@needs_proc
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_a_signal_in_a_long_run(tmp_path, out, stop):
    plan = write_plan(tmp_path, weights=None, algorithms="gsemo", evaluations=1e13, repetitions=1)
    with started("batch", plan, "--out", out) as batch:
        (worker,) = until(lambda: children(batch))
        assert [entry.state for entry in view_of(out).entries] == ["running"]
        batch.send_signal(stop)
        errors = batch.communicate()[1]
        until(lambda: not is_alive(worker))
    assert "Traceback" not in errors and not view_of(out).running
    if stop != signal.SIGKILL:
        assert batch.returncode == 128 + stop
        assert "The same command goes on" in errors


def test_a_disk_that_takes_no_more(command, out, undisturbed):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (700, 700))

    run_batch(out, shard=(1, 2), **PLAN)
    with started(*command, "--jobs", 1, preexec_fn=limit) as batch:
        last = batch.communicate()[1].splitlines()[-1]
    assert batch.returncode == 1
    assert last.startswith("fractile: cannot write") and last.endswith("File too large")
    assert run_batch(out, **PLAN).earlier == RUNS // 2
    assert exported(out) == undisturbed


def test_several_workers_on_a_cold_cache_with_no_home(tmp_path, out):
    small = {"algorithms": "gsemo", "weights": None, "repetitions": 6}
    run_batch(tmp_path / "warm", **small)
    (tmp_path / "temporary").mkdir()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), f"{os.devnull}/home")
    env = nowhere | {"TMPDIR": str(tmp_path / "temporary")}
    done = fractile("batch", tmp_path / "plan.toml", "--out", out, "--jobs", 3, env=env)
    assert done.returncode == 0 and "warning" not in done.stderr
    assert list((tmp_path / "temporary").rglob("*.nbc"))
    assert exported(out) == exported(tmp_path / "warm")


@pytest.fixture
def cluster(tmp_path):
    with dask_cluster(tmp_path / "far") as started_cluster:
        yield started_cluster


def test_a_dask_cluster_with_an_unfit_worker_and_one_killed_midway(
    command, out, tmp_path, cluster, undisturbed
):
    (metadata := tmp_path / "old" / "fractile-0.1.dist-info").mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: fractile\nVersion: 0.1\n")
    cluster.worker(PYTHONPATH=str(metadata.parent))
    with started(*command, "--scheduler", cluster.address) as batch:
        named = next(line for line in batch.stderr if "has Fractile 0.1" in line)
        assert "the worker at tcp://127.0.0.1:" in named
        doomed = cluster.worker()
        until(lambda: results(out) >= 5)
        doomed.kill()
        assert results(out) < RUNS
        cluster.worker(threads=2)
        errors = batch.stderr.read()
        assert batch.wait() == 0, errors
    assert "Fractile 0.1" not in errors and exported(out) == undisturbed
    assert fractile("status", out, "--wait").returncode == 0


def test_own_code_on_dask_and_a_lost_scheduler(tmp_path, out, cluster):
    (tmp_path / "mine.py").write_text(OWN_CODE)
    plan = {"weights": None, "algorithms": ["mine.py:search", "mine.py:crash"], "evaluations": 300}
    run_batch(tmp_path / "here", **plan | {"algorithms": "mine.py:search"})
    words = "batch", write_plan(tmp_path, **plan), "--scheduler", cluster.address, "--out"
    with started(*words, out) as batch:
        until(lambda: (out / ".running").exists())
        (tmp_path / "mine.py").unlink()
        worker = cluster.worker()
        errors = batch.communicate(timeout=200)[1]
    assert batch.returncode == 1 and errors.count("failed: its worker exited with 3") == 2
    assert exported(out) == exported(tmp_path / "here")
    assert fractile_json("status", out)["state"] == "failed"

    (tmp_path / "mine.py").write_text(OWN_CODE)
    write_plan(tmp_path, **plan | {"algorithms": "mine.py", "repetitions": 1, "evaluations": 1e12})
    with started(*words, tmp_path / "long"):
        assert until(lambda: progress_in(tmp_path / "long"))[0].evaluations > 0
        assert fractile_json("status", tmp_path / "long")["state"] == "running"
    assert fractile_json("status", tmp_path / "long")["state"] == "died"
    write_plan(tmp_path, **plan | {"algorithms": "mine.py:spin", "repetitions": 1})
    spinning = tmp_path / "spinning"
    with started(*words, tmp_path / "stopped"):
        pid = int(until(lambda: spinning.exists() and spinning.read_text()))
        assert fractile("stop", tmp_path / "stopped").returncode == 0
        until(lambda: not is_alive(pid))
    assert worker.poll() is None
    assert fractile_json("status", tmp_path / "stopped")["state"] == "stopped"
    spinning.unlink()
    with started(*words, tmp_path / "stopped") as batch:
        until(spinning.exists)
        cluster.scheduler.kill()
        errors = batch.communicate(timeout=200)[1]
    printed, line = (line for line in errors.splitlines() if "Batch: " not in line)
    assert batch.returncode == 1 and printed in OWN_CODE
    assert line.startswith("fractile: lost the scheduler at")
    assert not view_of(tmp_path / "stopped").failures
    lost = fractile("status", tmp_path / "stopped", "--wait")
    assert lost.returncode == 1 and lost.stdout.startswith("died: 0 of 1 run done")


def test_a_mistake_shows_the_users_traceback_once_and_two_jobs_change_nothing(tmp_path, out):
    (tmp_path / "mine.py").write_text(OWN_CODE)
    plan = {"weights": None, "algorithms": ["mine.py:search", "mine.py:slip"], "evaluations": 300}
    run_batch(tmp_path / "here", **plan)
    done = fractile("batch", tmp_path / "plan.toml", "--out", out, "--jobs", 2, "--json")
    assert done.returncode == 1 and len(json.loads(done.stdout)["failed"]) == 2
    assert done.stderr.count("Traceback") == done.stderr.count('File "') == 1
    assert "1 / 0" in done.stderr and exported(out) == exported(tmp_path / "here")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--shard", "0/2"], "I from 1 to N"),
        (["--jobs", "0"], "--jobs must be"),
        (["--jobs", "2", "--scheduler", "tcp://127.0.0.1:1"], "leave it out"),
    ],
)
def test_bad_flags_are_refused_before_any_work(command, out, words, cause):
    done = fractile(*command, *words)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert cause in done.stderr and not out.exists()


def test_the_whole_plan_is_checked_before_any_work(tmp_path, out):
    done = fractile("batch", write_plan(tmp_path, instances=["karate", "no.mtx"]), "--out", out)
    assert done.returncode == 2 and "no.mtx" in done.stderr and not out.exists()

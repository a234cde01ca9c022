"""`batch --detach`, `status` and `stop`."""

import contextlib
import json
import os
import platform
import re
import signal
import sys
import threading
import time

import pytest

from fractile.engine.experiments.store.presence import Presence
from tests.engine.experiments.support import (
    OWN_CODE,
    prepared,
    progress_in,
    run_batch,
    view_of,
    write_plan,
)
from tests.support import fractile, fractile_json
from tests.tui.commands.processes import is_alive, needs_proc, started, until

pytestmark = pytest.mark.slow

ENDLESS = {"weights": None, "algorithms": "gsemo", "evaluations": 1e13, "repetitions": 1}
LOSS = "1 unfinished run of mine.py:spin will start again from evaluation 0"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@contextlib.contextmanager
def detached(plan, out):
    """Its process id. The pipes have closed by then, as SSH needs them to."""
    pid = fractile_json("batch", plan, "--out", out, "--jobs", 1, "--detach")["pid"]
    try:
        yield pid
    finally:
        if is_alive(pid):
            os.kill(pid, signal.SIGKILL)


def state_of(out):
    """The state, which `status` and `report` must agree on."""
    (state,) = {fractile_json(command, out)["state"] for command in ("status", "report")}
    return state


def leave_file(out, host, pid):
    (out / ".running").mkdir(exist_ok=True)
    (path := out / ".running" / "1.json").write_text(
        json.dumps({"format": 1, "host": host, "pid": pid})
    )
    return path


@needs_proc
def test_a_detached_batch_has_its_own_session_and_stops_with_a_checkpoint(tmp_path, out):
    with detached(write_plan(tmp_path, **ENDLESS), out) as pid:
        assert os.getsid(pid) == pid
        (first,) = until(lambda: progress_in(out))
        until(lambda: progress_in(out)[0].evaluations > first.evaluations)
        assert first.share == first.evaluations / 1e13 and first.rate > 0 and first.costs[0] > 0
        assert state_of(out) == "running"
        (line,) = fractile("stop", out).stdout.splitlines()
        assert line.startswith("Stopped. 0 of 1 runs are done.")
        assert [entry.state for entry in view_of(out).entries] == ["paused"]
        until(lambda: not is_alive(pid))
    log = (out / "batch.log").read_text()
    assert "Stopped on request." in log and state_of(out) == "stopped"
    assert all(re.match(r"\d{4}-\d\d-\d\d [\d:]{8} \D", line) for line in log.splitlines())
    assert fractile_json("stop", out)["stopped"] == 0


@needs_proc
def test_a_detached_batch_ends_by_itself(tmp_path, out):
    with detached(write_plan(tmp_path), out) as pid:
        waited = fractile("status", out, "--wait")
        assert (waited.returncode, waited.stdout) == (0, "finished: 8 of 8 runs done.\n")
        until(lambda: not is_alive(pid))
    assert json.loads((out / "batch.log").read_text().splitlines()[-1])["done"] == 8
    assert view_of(out).done == 8 and not list(out.glob(".running/*"))


def test_a_killed_batch_has_died_until_its_shard_is_taken_up(tmp_path, out):
    with detached(write_plan(tmp_path, **ENDLESS), out) as pid:
        threading.Timer(0.1, os.kill, (pid, signal.SIGKILL)).start()
        waited = fractile("status", out, "--wait")
    assert waited.returncode == 1 and waited.stdout.startswith("died: 0 of 1 run done.")
    assert f"process {pid} on" in waited.stdout and "has died" in fractile("report", out).stdout
    fractile("stop", out)
    for shard, state in {(2, 2): "died", (1, 1): "stopped"}.items():
        with Presence(out, shard):
            assert state_of(out) == "running"
        assert state_of(out) == state
    with pytest.raises(OSError, match="disk"), Presence(out):
        raise OSError("the disk is full")
    assert state_of(out) == "died"


def test_a_batch_has_failed_once_all_shards_have_ended(tmp_path, out):
    (tmp_path / "mine.py").write_text(OWN_CODE)
    for shard, state in {(1, 2): "stopped", (2, 2): "failed"}.items():
        run_batch(out, shard=shard, weights=None, algorithms=["gsemo", "mine.py:slip"])
        assert state_of(out) == state
    waited = fractile("status", out, "--wait", "--json")
    found = json.loads(waited.stdout)
    assert (waited.returncode, found["runs"], found["done"], len(found["failed"])) == (1, 4, 2, 2)
    result = min(out.glob("runs/*/*.jsonl"))
    for damaged in (result.read_bytes()[:-1], b"{", b""):
        result.write_bytes(damaged)
        assert fractile_json("status", out)["done"] == 1


@pytest.mark.parametrize(("minutes", "state"), [(2, "running"), (20, "died")])
def test_another_machine_is_known_by_its_heartbeat(out, minutes, state):
    prepared(out)
    os.utime(leave_file(out, "elsewhere", 7), (0, time.time() - 60 * minutes))
    text = fractile("status", out).stdout
    assert text.startswith(state) and f"7 on elsewhere, last heard from {minutes} min ago" in text


def test_a_bad_plan_is_refused_before_detaching(tmp_path, out):
    done = fractile("batch", write_plan(tmp_path, repetitions=0), "--out", out, "--detach")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1) and not out.exists()
    assert fractile("stop", out).returncode == 2


@needs_proc
@pytest.mark.parametrize("how", ["stop", "ctrl-c"])
def test_code_that_never_yields_is_ended(tmp_path, out, how):
    (tmp_path / "mine.py").write_text(OWN_CODE)
    plan, mark = (
        write_plan(tmp_path, **ENDLESS | {"algorithms": "mine.py:spin"}),
        tmp_path / "spinning",
    )
    with started("batch", plan, "--out", out) as batch:
        worker = int(until(lambda: mark.exists() and mark.read_text()))
        if how == "stop":
            assert LOSS in fractile("stop", out).stdout
        else:
            batch.send_signal(signal.SIGINT)
        assert LOSS in batch.stderr.read()
        assert batch.wait() == 128 + (signal.SIGTERM if how == "stop" else signal.SIGINT)
    assert not is_alive(worker) and not view_of(out).failures


def test_a_process_that_has_inherited_the_id_is_left_alone(out):
    prepared(out)
    with started("-c", "import time; time.sleep(600)", program=[sys.executable]) as stranger:
        path = leave_file(out, platform.node(), stranger.pid)
        assert fractile("stop", out).stdout.startswith("No batch is at work")
        assert stranger.poll() is None and not path.exists()


def test_a_batch_on_another_host_is_asked_through_the_folder(out):
    def obey():
        until(path.with_suffix(".stop").exists)
        path.unlink()

    prepared(out)
    with started("-c", "import time; time.sleep(600)", program=[sys.executable]) as stranger:
        path = leave_file(out, "elsewhere", stranger.pid)
        threading.Thread(target=obey, daemon=True).start()
        assert fractile_json("stop", out)["stopped"] == 1 and stranger.poll() is None
    os.utime(leave_file(out, "elsewhere", os.getpid()), (0, 0))
    assert fractile_json("stop", out)["stopped"] == 0

import os
import signal
import time

import pytest

from fractile.engine.experiments.processes.pool import LocalPool, WorkerDied
from fractile.engine.model.clock import usable_cores


def test_a_worker_that_dies_takes_only_its_own_call_with_it():
    with LocalPool(2) as pool:
        calls = [pool.submit(time.sleep, 0.5), pool.submit(signal.raise_signal, signal.SIGKILL)]
        calls += [pool.submit(pow, 2, power) for power in range(4)]
        calls.append(pool.submit(int, "x"))
        with pytest.raises(WorkerDied, match="SIGKILL"):
            calls[1].result()
        assert [call.result() for call in (calls[0], *calls[2:6])] == [None, 1, 2, 4, 8]
        with pytest.raises(RuntimeError, match="ValueError: invalid literal"):
            calls[6].result()
        assert pool.submit(os.write, 1, b"noise").result() == 5


def test_shutting_down_ends_the_calls_under_way():
    pool = LocalPool(1)
    worker = pool.submit(os.getpid).result()
    call = pool.submit(time.sleep, 1000)
    pool.shutdown(cancel_futures=True)
    assert call.cancelled() or isinstance(call.exception(), WorkerDied)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


@pytest.mark.parametrize(
    ("files", "granted", "cores"),
    [
        ({}, "", 16),
        ({}, "4", 4),
        ({"cpu.max": "max 100000"}, "", 16),
        ({"cpu.max": "250000 100000"}, "", 3),
        ({"job/cpu.max": "200000 100000", "job/step/cpu.max": "max 100000"}, "8", 2),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, "", 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, "", 16),
    ],
)
def test_usable_cores(tmp_path, monkeypatch, files, granted, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", granted)
    written = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (written | {"proc/self/cgroup": "0::/job/step\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores

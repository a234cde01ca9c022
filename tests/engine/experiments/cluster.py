"""A Dask cluster on the loopback address, whose processes end with the test."""

import contextlib
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.tui.commands.processes import started, until

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextlib.contextmanager
def dask_cluster(folder):
    pytest.importorskip("distributed")
    folder.mkdir()
    options = {"program": [sys.executable, "-m", "dask"], "cwd": folder}
    with contextlib.ExitStack() as stack:

        def dask(*words, **env):
            env = os.environ | {"TMPDIR": str(folder)} | env
            process = started(*words, *_LOOPBACK, **options, env=env, stderr=subprocess.DEVNULL)
            return stack.enter_context(process)

        def worker(threads=1, **env):
            return dask("worker", address, "--no-nanny", "--nthreads", threads, **env)

        file = folder / "scheduler.json"
        scheduler = dask("scheduler", "--port", 0, "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield SimpleNamespace(address=address, scheduler=scheduler, worker=worker)

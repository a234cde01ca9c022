"""Processes that a test starts, watches through /proc, and always ends."""

import contextlib
import signal
import subprocess
import time
from pathlib import Path

import pytest

from tests.forking import forked
from tests.support import PROGRAM

needs_proc = pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="needs Linux's /proc")


def _hear_hang_ups():
    """Also where the tests themselves run under nohup."""
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@contextlib.contextmanager
def started(*words, program=PROGRAM, **options):
    command = [*program, *map(str, words)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    cold = {"preexec_fn": _hear_hang_ups} | options
    with forked(command, **options) or subprocess.Popen(command, **cold) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def status(pid):
    """The state, the parent and the rest of /proc/PID/stat; empty once the process has gone."""
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return []


def children(process):
    pids = (int(path.name) for path in Path("/proc").iterdir() if path.name.isdecimal())
    return [pid for pid in pids if status(pid)[1:2] == [str(process.pid)]]


def is_alive(pid):
    return status(pid)[:1] not in ([], ["Z"])


def results(out):
    return len(list(out.glob("runs/*/*.jsonl")))

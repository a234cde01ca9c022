"""What tests of every layer share: the real data, and the program run as a user runs it."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.forking import PROGRAM, forked

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def fractile(*words, stdin=None, env=None, cwd=None):
    """Run the program in a process of its own."""
    command = [*PROGRAM, *map(str, words)]
    options = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    options |= {"encoding": "utf-8", "env": {**os.environ, **(env or {})}, "cwd": cwd}
    with forked(command, **options) or subprocess.Popen(command, **options) as process:
        try:
            stdout, stderr = process.communicate(stdin or "", timeout=240)
        finally:
            process.kill()
    return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)


def fractile_json(*words, **options):
    done = fractile(*words, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)

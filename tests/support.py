"""What tests of every layer share: the real data, and the program run as a user runs it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
PROGRAM = [sys.executable, "-m", "fractile.tui"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def fractile(*words, stdin=None, env=None, cwd=None):
    """Run the program in a process of its own."""
    return subprocess.run(
        [*PROGRAM, *map(str, words)],
        input=stdin or "",
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **(env or {})},
        cwd=cwd,
        timeout=240,
    )


def fractile_json(*words, **options):
    done = fractile(*words, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)

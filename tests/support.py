"""What tests of every layer share: the real data, and the program run as a user runs it."""

import contextlib
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import pytest

from tests.forking import PROGRAM, forked

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")

_PLAIN_COMMANDS = ("run", "resume", "solve", "info", "generate", "report", "export", "status")
# A user's code, workers, a solver that may outlive its limit, and the process's own descriptors.
_NEEDS_A_PROCESS = re.compile(r"\.py\b|--jobs|seconds|/dev/|^report .*--gap")


def fractile(*words, stdin=None, env=None, cwd=None):
    """Run the program: in the test's process if that tests the same, since it has the kernels."""
    words = list(map(str, words))
    is_plain = (
        words and words[0] in _PLAIN_COMMANDS and not _NEEDS_A_PROCESS.search(" ".join(words))
    )
    if is_plain and not env and "PYTEST_CURRENT_TEST" in os.environ:
        return _in_this_process(words, stdin or "", cwd or ".")
    return fractile_process(*words, stdin=stdin, env=env, cwd=cwd)


def fractile_process(*words, stdin=None, env=None, cwd=None):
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


def _in_this_process(words, stdin, cwd):
    from fractile.instances.base import spelling
    from fractile.tui.commands import main
    from fractile.tui.output import console

    console.warn_once.cache_clear()
    texts = {}
    with (
        contextlib.chdir(cwd),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()), "utf-8")),
        mock.patch.object(spelling, "_of_process", spelling.as_flag),
        mock.patch.object(console, "_ascii_requested", False),
        _captured("stdout", 1, texts),
        _captured("stderr", 2, texts),
        warnings.catch_warnings(record=True) as caught,
    ):
        code = main.exit_code(words)
        for each in caught:
            if not issubclass(each.category, DeprecationWarning | ResourceWarning):
                print(each.message, file=sys.stderr)
    return subprocess.CompletedProcess([*PROGRAM, *words], code, **texts)


@contextlib.contextmanager
def _captured(name, descriptor, texts):
    """Keeps what Python writes to a stream, and what libraries write to its descriptor."""
    stream, earlier = io.TextIOWrapper(io.BytesIO(), "utf-8"), os.dup(descriptor)
    with tempfile.TemporaryFile() as file, mock.patch.object(sys, name, stream):
        os.dup2(file.fileno(), descriptor)
        try:
            yield
        finally:
            os.dup2(earlier, descriptor)
            os.close(earlier)
        stream.flush()
        file.seek(0)
        written = io.BytesIO(stream.buffer.getvalue() + file.read())
        texts[name] = io.TextIOWrapper(written, "utf-8").read()

"""Lack of memory gets one plain line, whichever library meets it."""

import errno
import resource
import sys

import numpy as np
import pytest

from fractile.tui.commands import main
from tests.tui.commands.processes import started


def _system_call():
    raise OSError(errno.ENOMEM, "Cannot allocate memory")


def _solver():
    raise MemoryError("std::bad_alloc")


@pytest.mark.parametrize(
    "fail", [lambda: np.zeros(2**57), lambda: bytes(2**60), _system_call, _solver]
)
def test_no_librarys_words_are_shown(fail, monkeypatch, capsys):
    monkeypatch.setattr(main, "app", lambda **_: fail())
    assert main.exit_code([]) == 1
    assert capsys.readouterr().err == f"fractile: {main._OUT_OF_MEMORY}\n"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to this limit")
def test_a_population_beyond_the_processs_limit():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

    words = ["items-100000", "--k", 10, "--algorithm", "convex-mu-plus-one", "--mu", 100_000]
    with started("run", *words, "--seed", 1, preexec_fn=limit) as process:
        output, errors = process.communicate()
    assert (process.returncode, output) == (1, "")
    assert errors.startswith("fractile: out of memory; ") and errors.count("\n") == 1

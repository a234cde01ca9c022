"""A forked run of the program cannot be told from a cold one."""

import os
import subprocess
import sys

import pytest

from tests import forking
from tests.support import PROGRAM, fractile, fractile_process

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def _fork_at_once(monkeypatch):
    monkeypatch.setattr(forking, "_COLD_STARTS", 0)


@pytest.mark.parametrize("words", [["info", "-"], ["info", "missing.csv"], ["--no-such-flag"]])
def test_output_and_exit_code_are_those_of_a_cold_start(words, tmp_path):
    table = "name,mean,variance\né,1,2\nb,3,4\n"
    cold = subprocess.run(
        [*PROGRAM, *words], input=table, capture_output=True, encoding="utf-8", cwd=tmp_path
    )
    for way in (fractile_process, fractile):
        assert vars(way(*words, stdin=table, cwd=tmp_path)) == vars(cold)


def test_it_is_our_child_and_dies_of_a_signal():
    with forking.forked([*PROGRAM, "info", "-"], stdin=subprocess.PIPE) as process:
        assert os.waitpid(process.pid, os.WNOHANG) == (0, 0)
        process.kill()
        assert process.wait() == -9

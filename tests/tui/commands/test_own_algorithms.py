import json
import signal
import subprocess

import pytest

from tests.engine.user_code.support import CLIMBER, saved_as
from tests.support import PROGRAM, fractile, fractile_json

RUN = ["run", "karate", "--seed", "1"]


def test_it_prints_aside_and_resumes_only_when_it_is_named(tmp_path):
    name, file = (
        saved_as(tmp_path, 'print("hello")\n' + CLIMBER + "            print(1)\n"),
        tmp_path / "a.run",
    )
    fractile_json(*RUN, "--algorithm", name, "--evaluations", 100, "--save", file)
    shown = fractile("resume", file, "--json")
    assert json.loads(shown.stdout)["evaluations"] == 100 and "hello" not in shown.stderr
    refusal = fractile("resume", file, "--evaluations", 300)
    assert refusal.returncode == 2 and "--algorithm mine.py:search" in refusal.stderr
    resumed = fractile_json("resume", file, "--evaluations", 300, "--algorithm", name)
    whole = fractile_json(*RUN, "--algorithm", name, "--evaluations", 300)
    assert resumed | {"seconds": 0} == whole | {"seconds": 0}


@pytest.mark.parametrize(
    "mistake",
    ["open('/no/such/file')\n" + CLIMBER, CLIMBER + "            open('/no/such/file')\n"],
)
def test_a_mistake_shows_the_users_traceback(tmp_path, mistake):
    done = fractile(*RUN, "--algorithm", saved_as(tmp_path, mistake))
    assert done.returncode == 1 and "open('/no/such/file')" in done.stderr
    assert done.stderr.count('File "') == done.stderr.count('mine.py"') == 1


@pytest.mark.slow
@pytest.mark.parametrize("wait", ["while True: pass", "__import__('time').sleep(999)"])
def test_one_ctrl_c_ends_code_that_never_yields(tmp_path, wait):
    name = saved_as(tmp_path, f"def search(task, rng):\n    print('in')\n    {wait}\n    yield")
    command = [*PROGRAM, *RUN, "--algorithm", name]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.stderr.readline() == b"in\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130 and b"Traceback" not in process.stderr.read()

import shlex

from fractile.instances import load
from tests.support import fractile, fractile_json


def test_the_printed_command_reads_the_same_instance_back(tmp_path):
    done = fractile("generate", "karate", "--weights", "degree", "--out", "my tables", cwd=tmp_path)
    _, *words = shlex.split(done.stdout.splitlines()[-1])
    expected = load("karate", weights="degree").fingerprint
    assert fractile_json(*words, cwd=tmp_path)["fingerprint"] == expected


def test_files_are_replaced_only_by_force(tmp_path):
    path = tmp_path / "trap-10-items.csv"
    path.write_text("mine")
    refused = fractile("generate", "trap-10", cwd=tmp_path)
    assert (refused.returncode, path.read_text()) == (2, "mine")
    written = fractile_json("generate", "trap-10", "--force", cwd=tmp_path)
    assert written["arguments"] == ["trap-10-items.csv", "--k", "6"]
    assert load(path, k=6).fingerprint == load("trap-10").fingerprint

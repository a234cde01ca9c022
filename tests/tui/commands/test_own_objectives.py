"""Instances from code on the command line, and the runs that are saved of them."""

import json
import shutil
import zipfile

import pytest

from tests.support import ROOT, _in_this_process

MINE = """
from pathlib import Path
from fractile.instances import from_arrays, from_function, load

Path("executed").touch()

def trade(n=8):
    def objectives(x):
        return x.sum() / 4, int(x[::2].sum())
    return from_function(objectives, n, maximise=(True, False), names=("[b]gain", "load"))

class Limit:
    def __call__(self, x):
        return max(0, 2 - int(x.sum()))

def limited():
    return from_arrays([3, 1, 2, 5], [1, 4, 2, 1], constraint=Limit())

def broken():
    return from_function(lambda x: 1 / int(x.sum()) - 100 / (1 + int(x.sum())), 6)

def nothing():
    return 3

instance = load("items-6", k=2)
"""


@pytest.fixture
def command(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return lambda *words: _in_this_process(list(map(str, words)), "", tmp_path)


def result(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) | {"seconds": None}


def test_text_and_json_have_the_users_names_and_no_alpha(command):
    words = "run", "mine.py:trade(n=6)", "--seed", 1, "--evaluations", 2000
    text, document = command(*words).stdout, result(command(*words, "--json"))
    assert "maximise [b]gain, minimise load" in text and not {"α", "mean"} & set(text.split())
    front = [[1.5, 3], [1.25, 2], [1, 1], [0.75, 0]]
    assert [member["objectives"] for member in document["population"]] == front
    best = [(each["objective"], each["cost"], each["solution"]) for each in document["best"]]
    assert best == [("[b]gain", 1.5, list("012345")), ("load", 0, list("135"))]
    assert "beta" not in json.dumps(document)
    assert "minimise load" in command("info", "mine.py:trade").stdout
    assert result(command("info", "mine.py", "--json"))["k"] == 2


@pytest.mark.parametrize("name", ["trade(n=12)", "limited"])
@pytest.mark.parametrize("algorithm", ["gsemo", "nsga2"])
def test_a_saved_run_holds_no_code_and_goes_on_with_it(command, tmp_path, name, algorithm):
    start = "run", f"mine.py:{name}", "--algorithm", algorithm, "--seed", 1, "--json"
    first = result(command(*start, "--evaluations", 100, "--save", "a.run"))
    with zipfile.ZipFile(tmp_path / "a.run") as file:
        assert json.loads(file.read("run.json"))["format"] == 4
        assert not any(b"def " in file.read(part) for part in file.namelist())
    (tmp_path / "executed").unlink()
    assert result(command("resume", "a.run", "--json")) == first
    longer, own = ("resume", "a.run", "--evaluations", 200), f"mine.py:{name.partition('(')[0]}"
    assert f"--instance {own}" in command(*longer).stderr and not (tmp_path / "executed").exists()
    assert "was made by" in command(*longer, "--instance", "mine.py:broken").stderr
    whole = result(command(*start, "--evaluations", 200))
    assert result(command(*longer, "--instance", own, "--json")) == whole
    (tmp_path / "mine.py").write_text(MINE + "# changed")
    assert "has changed" in command("resume", "a.run", "--instance", own).stderr


def test_the_sample_of_format_4_opens_and_goes_on(command, tmp_path):
    for name in ("function.run", "objectives.py"):
        shutil.copy(ROOT / "tests" / "samples" / "runs-4" / name, tmp_path)
    own, more = "objectives.py:trade", ("--evaluations", 300, "--json")
    resumed = result(command("resume", "function.run", "--instance", own, *more))
    assert resumed == result(command("run", f"{own}(n=12)", "--seed", 1, *more))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("run", "mine.py:broken", "--seed", 1), "mine.py, line 20: the function raised Zero"),
        (("run", "mine.py:nothing"), "gave 'int', not an instance"),
        (("run", "mine.py:trad"), "it has trade, limited, broken, nothing or instance"),
        (("run", "mine.py:trade(m=3)"), "it takes n"),
        (("run", "mine.py:trade(n=0)"), "mine.py, line 10: objectives: size"),
        (("run", "other.py:trade"), "there is no file"),
        (("run", "mine.py:trade", "--k", 3), "--k cannot change it"),
        (("run", "mine.py:trade", "--gap", "--seed", 1), "optimum="),
        (("run", "mine.py:trade", "--out", "a.csv", "--seed", 1), "needs costs that add up"),
        (("solve", "mine.py:trade"), "needs costs that add up"),
        (("generate", "mine.py:trade"), "no table can hold"),
    ],
)
def test_bad_input_gets_one_line(command, words, message):
    done = command(*words)
    assert done.returncode == 2 and message in done.stderr and done.stderr.count("\n") == 1

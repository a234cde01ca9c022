"""Batches on instances that code makes, and their reports, which need no code."""

import csv
import dataclasses
import io
import json
import re
import shutil
import zipfile

import numpy as np
import pytest

from fractile.engine import Run
from fractile.engine.experiments import Overview
from fractile.engine.experiments.store.results import packed_result, read_details, read_result
from fractile.engine.model.costs.sense import GAIN
from fractile.engine.user_code import INSTANCE, read_code
from fractile.instances import InputError, load
from tests.engine.experiments.support import (
    Threads,
    exported,
    grid_of,
    prepared,
    run_batch,
    view_of,
)
from tests.support import ROOT, fractile, fractile_json

MINE = """
from pathlib import Path
import numpy as np
from fractile.instances import from_arrays, from_function

Path(__file__).with_name("executed").touch()

def trade(n=6, k=1):
    def objectives(x):
        return x.sum() * k, x[::2].sum()
    front = [((n // 2 + i) * k, i) for i in range(n // 2 + 1)]
    return from_function(objectives, n, maximise=(True, False), names=("up", "down"), optimum=front)

def unknown():
    return from_function(lambda x: x @ np.arange(9), 9, maximise=True, names="=worth")

def items():
    return from_arrays([3, 1, 2, 5], [1, 4, 2, 1], k=2)

def rare():
    return from_function(lambda x: np.nan if x[:3].all() else x.sum(), 6, names="ones")

def noisy():
    return from_function(lambda x: np.random.random(), 6)

def unseeded():
    weights = np.random.random(6)
    return from_function(lambda x: x @ weights, 6)
"""
PLAN = {"weights": None, "betas": None, "algorithms": ["gsemo", "one-plus-one"], "evaluations": 40}
INSTANCES = [{"instance": "mine.py:trade", "n": [6, 12], "k": 2}, "mine.py:unknown", "lotz-5"]


@pytest.fixture
def out(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path / "out"


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    """A finished batch, whose code is gone."""
    folder = tmp_path_factory.mktemp("functions")
    (folder / "mine.py").write_text(MINE)
    assert not run_batch(folder / "out", instances=INSTANCES, repetitions=3, **PLAN).failures
    (folder / "mine.py").rename(folder / "moved.py")
    (folder / "executed").unlink()
    return folder / "out"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_results_are_those_of_the_runs_and_the_folder_holds_no_code(done):
    overview = Overview(done, codes=[read_code(f"{done.parent}/moved.py:trade", INSTANCE)])
    rows = [row for row in rows_of(exported(done)) if row["instance"] == "trade(n=12, k=2)"]
    jobs = [e.job for e in overview.refresh().entries if e.job.cell.instance == "trade(n=12, k=2)"]
    ends = [overview.open(job).finish() for job in jobs]
    (done.parent / "executed").unlink()
    assert [(r["objective"], r["sense"], r["cost"], r["other_objective"]) for r in rows] == [
        (name, sense, str(best.objectives[axis]), str(best.objectives[1 - axis]))
        for end in ends
        for axis, (name, sense) in enumerate((("up", "maximise"), ("down", "minimise")))
        for best in [end.best(objective=name)]
    ]
    with pytest.raises(InputError, match=r"holds no code.*mine\.py:trade"):
        Overview(done).open(jobs[0])
    for file in done.glob("sources/*.zip"):
        with zipfile.ZipFile(file) as source:
            assert not any(b"def " in source.read(name) for name in source.namelist())
    assert {json.loads(file.read_text())["format"] for file in done.glob("runs/*/cell.json")} == {4}


@pytest.mark.parametrize(
    "flags",
    [
        "report --gap --paired",
        "report --compact --hypervolume --effect-size --format latex",
        "report --anytime",
        "report --anytime --format csv",
        "report --anytime --compact --json",
        "report --gap --format csv",
        "export --trace",
    ],
)
def test_reports_have_the_users_names_and_need_no_code(done, flags):
    command, *words = flags.split()
    printed = fractile(command, done, *words)
    assert printed.returncode == 0, printed.stderr
    assert "down" in printed.stdout and not re.search("α|β|beta|alpha", printed.stdout)
    assert not (done.parent / "executed").exists()


def test_statistics_follow_each_objectives_own_sense(done):
    report = fractile_json("report", done, "--anytime", "--target", 0, "--hypervolume")
    table = next(each for each in report["tables"] if each["instance"] == "trade(n=12, k=2)")
    rows = [row for row in rows_of(exported(done)) if row["instance"] == table["instance"]]
    for row, best, pick in zip(table["rows"], (24, 0), (max, min), strict=True):
        assert best in row["optimum"].values()
        for score in row["algorithms"]:
            place = row["objective"], score["algorithm"]
            values = [float(r["cost"]) for r in rows if (r["objective"], r["algorithm"]) == place]
            (hits,) = (h for h in table["anytime"] if (h["objective"], h["algorithm"]) == place)
            assert score["mean"] == pytest.approx(np.mean(values))
            assert score["best"] == (score["mean"] == pick(a["mean"] for a in row["algorithms"]))
            assert hits["hits"] == values.count(best)
    assert any("No optimum is known for unknown" in note for note in report["notes"])


def test_a_whole_front_has_all_the_hypervolume_and_times_are_those_of_the_runs(out):
    plan = PLAN | {"algorithms": ["gsemo", "convex-gsemo"], "evaluations": 1500, "until": "optimal"}
    run_batch(out, instances=[{"instance": "mine.py:trade", "n": [4, 6]}, "lotz-4"], **plan)
    report = fractile_json("report", out, "--hypervolume")
    for table in report["tables"]:
        whole, corners = (each["mean"] for each in table["hypervolume"]["algorithms"])
        assert corners < whole == 1
    (row, *_) = (
        r for r in rows_of(exported(out))[::-1] if r["instance"] + r["algorithm"] == "lotz-4gsemo"
    )
    again = Run(load("lotz-4"), seed=int(row["seed"])).until("optimal")
    assert int(row["stopped_at"]) == again.evaluations
    growths = fractile_json("report", out, "--scaling")["scaling"]
    assert [size["size"] for size in growths[0]["sizes"]] == [4, 6]


def test_a_batch_that_is_cut_off_gives_the_same_export(out, tmp_path):
    plan = PLAN | {"instances": ["mine.py:trade(n=40)"], "evaluations": 5000, "repetitions": 1}
    run_batch(tmp_path / "unbroken", **plan)
    batch = prepared(out, segment_seconds=1e-3, **plan)
    with Threads() as workers:
        for _ in batch.work(workers, lambda: any(out.glob("runs/*/*.run"))):
            pass
    assert "paused" in {entry.state for entry in view_of(out).entries}
    (tmp_path / "mine.py").write_text(MINE + "# Only a comment is new.\n")
    batch = prepared(out, **plan)
    assert not run_batch(out, **plan).failures and not batch._reporter.messages
    assert exported(out) == exported(tmp_path / "unbroken")
    (tmp_path / "mine.py").write_text(MINE.replace("* k,", "* k + 1,"))
    with pytest.raises(InputError, match="holds another batch"):
        run_batch(out, **plan)


def test_a_batch_loses_only_the_bad_runs(out):
    plan = PLAN | {"algorithms": None, "repetitions": 12, "evaluations": 10}
    run_batch(
        out,
        instances=["mine.py:rare", "mine.py:noisy", "mine.py:unseeded", "mine.py:items"],
        **plan,
    )
    rare, noisy, unseeded, items = view_of(out).series
    assert rare.results and all("gave 'nan'" in error for error in rare.failures.values())
    assert len(rare.results) + len(rare.failures) == 12 > len(rare.results)
    lost = [*noisy.failures.values(), *unseeded.failures.values()]
    assert len(lost) == 24 and all("cannot be replayed" in error for error in lost)
    assert len(items.results) == 12 and items.cell.algorithm == "convex-gsemo"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"betas": 0.1}, "a confidence level needs costs"),
        ({"algorithms": "convex-memetic"}, "convex-memetic needs costs"),
        ({"weights": "uniform"}, "cannot change it"),
        ({"until": "optimal"}, "optimum="),
        ({"instances": [{"instance": "mine.py:trade", "m": 3}]}, "no key 'm'"),
        ({"instances": [{"instance": "mine.py:trade(n=4)", "n": 6}]}, "given twice"),
        ({"instances": [{"instance": "mine.py:trade", "n": "many"}]}, "n of mine.py:trade"),
    ],
)
def test_bad_plans(out, changes, words):
    with pytest.raises(InputError, match=words):
        grid_of(out.parent, **PLAN | {"instances": ["mine.py:unknown"]} | changes)


@pytest.mark.parametrize("kind", ["batch", "run"])
def test_a_replay_asks_for_the_code_of_its_instance_and_is_exact_with_it(out, kind):
    source = str(out.parent / "mine.py:unknown")
    if kind == "batch":
        run_batch(out, **PLAN | {"instances": [source]})
        fractile("export", out, "--format", "ioh", "--out", out.parent / "stored")
        for path in out.glob("runs/*/*.jsonl"):
            details = dataclasses.replace(read_details(path, [GAIN]), improvements=None)
            path.write_bytes(packed_result(read_result(path), details))
        assert "replayed" not in fractile("report", out, "--anytime", "--instance", source).stdout
    else:
        fractile("run", source, "--evaluations", 40, "--save", out)
    words = "export", out, "--format", "ioh", "--out"
    assert "--instance mine.py:unknown" in fractile(*words, out.parent / "rounded").stderr
    done = fractile(*words, out.parent / "exact", "--instance", source)
    assert done.returncode == 0 and "warning" not in done.stderr
    for path in out.parent.glob("stored/*/*/*.dat"):
        assert path.read_text() == (out.parent / "exact").joinpath(*path.parts[-3:]).read_text()


def test_the_sample_opens_without_its_code(tmp_path):
    sample = ROOT / "tests" / "samples" / "batch-4-function"
    assert (
        exported(shutil.copytree(sample / "out", tmp_path / "out"))
        == (sample / "export.csv").read_text()
    )

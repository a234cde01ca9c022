import csv
import io
import math

import pytest

from fractile.engine import Run
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.runs.saved import save_run
from fractile.instances import load
from tests.engine.experiments.support import exported, run_batch
from tests.support import fractile


def loaded(folder):
    manager = pytest.importorskip("iohinspector").DataManager()
    manager.add_folder(str(folder))
    return manager


def test_iohinspector_loads_the_right_runs_and_values(tmp_path):
    # The short runs end before they are feasible, and the long ones start so.
    plan = {"instances": ["random-60"], "weights": None, "evaluations": [1, 3000], "repetitions": 3}
    run_batch(tmp_path / "out", algorithms=["gsemo", "one-plus-one"], **plan)
    done = fractile(
        "export", tmp_path / "out", "--format", "iohprofiler", "--out", tmp_path / "ioh"
    )
    assert done.returncode == 0, done.stderr
    manager, overview = loaded(tmp_path / "ioh"), Overview(tmp_path / "out")
    data = manager.load(monotonic=False, include_meta_data=False)
    entries = {(e.labels.algorithm, e.job.repetition): e for e in overview.refresh().entries}
    assert len(manager.overview) == 24 == data["data_id"].n_unique()
    assert math.inf in data["raw_y"].to_list()
    for run in manager.overview.iter_rows(named=True):
        entry = entries[run["algorithm_name"], run["instance"]]
        level = entry.job.cell.betas.index(float(run["function_name"].partition("beta=")[2]))
        final = entry.result.costs[level] or math.inf
        assert (run["dimension"], run["evals"]) == (60, entry.result.evaluations)
        rows = data.filter(data["data_id"] == run["data_id"])
        assert run["best_y"] == rows["raw_y"][-1] == final
        assert rows["evaluations"].to_list().count(1) == 1
        replay = overview.open(entry.job)
        for at, cost in zip(rows["evaluations"], rows["raw_y"], strict=True):
            assert replay.send(at - replay.snapshot.evaluations).costs[level] == cost


def test_a_saved_run_is_exported_like_a_batch(tmp_path):
    run = Run(load("karate"), algorithm="gsemo", seed=3, evaluations=5000, betas=[0.1, 0.01])
    costs = [solution.cost for solution in run.finish().solutions]
    save_run(run, tmp_path / "saved")
    rows = list(csv.DictReader(io.StringIO(fractile("export", tmp_path / "saved").stdout)))
    assert [(row["seed"], float(row["cost"])) for row in rows] == [("3", cost) for cost in costs]
    fractile("export", tmp_path / "saved", "--format", "iohprofiler", "--out", tmp_path / "ioh")
    assert sorted(loaded(tmp_path / "ioh").overview["best_y"]) == costs


def test_csv_has_its_fixed_columns_in_utf_8_whatever_the_locale(tmp_path):
    run_batch(tmp_path / "out", instances=[{"instance": "karate", "name": 'Łódź, "a"\nb'}])
    text = fractile("export", tmp_path / "out", env={"PYTHONIOENCODING": "ascii"}).stdout
    assert text.startswith("instance,weights,algorithm,repetition,seed,beta,cost,")
    assert [row["instance"] for row in csv.DictReader(io.StringIO(text))] == ['Łódź, "a"\nb'] * 16
    fractile("export", tmp_path / "out", "--out", tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_text("utf-8") == text == exported(tmp_path / "out")


def test_bad_input(tmp_path):
    run_batch(out := tmp_path / "out")
    for words, cause in [
        ([tmp_path / "plan.toml"], "is not a saved run"),
        ([out, "--format", "iohprofiler"], "name one with --out"),
        ([out, "--format", "iohprofiler", "--out", out], "a new or an empty folder"),
    ]:
        done = fractile("export", *words)
        assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr

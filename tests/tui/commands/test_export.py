import csv
import io
import json
import math
import shutil

import pytest

from fractile.engine import Run, read_results
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.user_code.code import read_code
from fractile.instances import load
from tests.engine.experiments.support import OWN_CODE, exported, forget_improvements, run_batch
from tests.support import ROOT, fractile


def loaded(folder):
    manager = pytest.importorskip("iohinspector").DataManager()
    manager.add_folder(str(folder))
    return manager


@pytest.mark.slow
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


@pytest.mark.slow
def test_iohinspector_finds_the_same_without_the_worsenings_that_releases_wrote(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CODE.replace("<= (best", "!= (best"))
    plan = {"instances": [{"instance": "items-30", "k": 2}], "algorithms": "mine.py", "betas": 0.1}
    run_batch(out := tmp_path / "out", weights=None, evaluations=300, **plan)
    fractile("export", out, "--format", "ioh", "--out", tmp_path / "now")
    (file,) = shutil.copytree(tmp_path / "now", tmp_path / "then").glob("*/*/*.dat")
    overview, lines = Overview(out, codes=[read_code(str(tmp_path / "mine.py"))]), []
    for entry in overview.refresh().entries:
        run = overview.open(entry.job)
        rows = (f"{at} {run.send(1).costs[0]!r}" for at in range(1, 301))
        lines += ["evaluations raw_y", *rows]
    assert len(lines) > 5 * len(file.read_text().splitlines())
    file.write_text("\n".join([*lines, ""]))
    now, then = (loaded(tmp_path / name).load().drop("data_id") for name in ("now", "then"))
    assert len(now) > 4 and now.equals(then)


def written(folder):
    """By algorithm and β: the description, and the rows of the first run."""
    found = {}
    for path in folder.glob("*/*.json"):
        record = json.loads(path.read_text())
        text = (path.parent / record["scenarios"][0]["path"]).read_text()
        pairs = map(str.split, text.split("evaluations raw_y\n")[1].splitlines())
        beta = float(record["function_name"].partition("beta=")[2])
        found[record["algorithm"]["name"], beta] = record, [(int(a), float(c)) for a, c in pairs]
    return found


def stepped(run):
    """For each β, the first, the last and the improving rows among those of every evaluation."""
    start, costs = run.snapshot.costs, [run.send(1).costs for _ in range(run.end)]
    sense, rows = run.objective.scores[0].sense, {}
    for level, beta in enumerate(run.settings.betas):
        rows[beta], best = [], start[level]
        for at, now in enumerate(costs, 1):
            is_better, best = sense.advantage(now[level], best) > 0, sense.best([best, now[level]])
            if is_better or at in (1, len(costs)):
                rows[beta].append((at, now[level] if at == len(costs) else best))
    return rows


@pytest.mark.parametrize(
    "plan",
    [
        {"algorithms": ["gsemo", "one-plus-one", "convex-gsemo"], "max_population": 2},
        {"algorithms": ["convex-mu-plus-one", "mine.py:search"], "mu": 3},
        {"algorithms": "gsemo", "instances": "items-30", "maximise": True, "k": 29},
    ],
)
@pytest.mark.slow
def test_each_improvement_has_its_exact_evaluation(tmp_path, plan):
    (tmp_path / "mine.py").write_text(OWN_CODE)
    run_batch(out := tmp_path / "out", weights=None, repetitions=1, evaluations=1000, **plan)
    done = fractile("export", out, "--format", "iohprofiler", "--out", tmp_path / "ioh")
    assert done.returncode == 0 and "warning" not in done.stderr
    found, named = written(tmp_path / "ioh"), ["--algorithm", tmp_path / "mine.py"] * ("mu" in plan)
    forget_improvements(out)
    done = fractile("export", out, "--format", "ioh", "--out", tmp_path / "replayed", *named)
    assert "warning" not in done.stderr and written(tmp_path / "replayed") == found
    overview = Overview(out, codes=[read_code(str(tmp_path / "mine.py"))])
    for entry in overview.refresh().entries:
        for beta, rows in stepped(overview.open(entry.job)).items():
            record, exported_rows = found[entry.labels.algorithm, beta]
            assert exported_rows == rows and record["maximization"] == ("maximise" in plan)


def test_a_released_run_is_exact_too(tmp_path):
    path = ROOT / "tests" / "samples" / "runs-1" / "gsemo.run"
    fractile("export", path, "--format", "iohprofiler", "--out", tmp_path)
    saved = open_run(path)
    settings = vars(saved.settings) | {"evaluations": saved.search.evaluations}
    found = {beta: rows for (_, beta), (_, rows) in written(tmp_path).items()}
    assert found == stepped(Run(saved.instance, **settings))


def test_what_cannot_be_replayed_is_said_to_be_rounded(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CODE)
    run_batch(out := tmp_path / "out", weights=None, algorithms="mine.py", evaluations=300)
    forget_improvements(out)
    words = "export", out, "--format", "iohprofiler", "--out"
    done = fractile(*words, tmp_path / "ioh", cwd=tmp_path)
    assert "2 runs could not be replayed" in done.stderr and not done.stdout
    assert "--algorithm mine.py:search" in done.stderr
    record, rows = written(tmp_path / "ioh")["mine.py:search", 0.1]
    assert "rounded up" in record["algorithm"]["info"] and (rows[0][0], rows[-1][0]) == (1, 300)
    (tmp_path / "mine.py").write_text(OWN_CODE + "edited = True")
    done = fractile(*words, tmp_path / "other", "--algorithm", tmp_path / "mine.py")
    assert done.returncode == 2 and "has changed" in done.stderr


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


def test_the_trace_has_every_sample_and_the_frames_are_the_exports(tmp_path):
    pandas = pytest.importorskip("pandas")
    plan = {"instances": "random-60", "weights": None, "evaluations": 700}
    run_batch(out := tmp_path / "out", **plan)
    run_batch(tmp_path / "half", shard=(1, 2), **plan)
    results, overview = read_results(tmp_path / "half", str(out)), Overview(out)
    for words in ([], ["--trace"]):
        text = io.StringIO(fractile("export", out, *words).stdout)
        frame = results.to_frame(trace=bool(words))
        pandas.testing.assert_frame_equal(frame, pandas.read_csv(text))
    for entry in overview.refresh().entries:
        rows = frame[(frame.seed == entry.job.seed) & (frame.beta == 1e-6)].fillna(math.inf)
        assert rows[["evaluations", "population_size", "cost"]].to_numpy().tolist() == [
            [one.evaluations, one.population_size, one.costs[1]]
            for one in overview.open(entry.job).finish().trace
        ]
    with pytest.warns(UserWarning, match="2 of 4 runs have a result"):
        assert len(read_results(tmp_path / "half")) == 2


def test_bad_input(tmp_path):
    run_batch(out := tmp_path / "out")
    for words, cause in [
        ([tmp_path / "plan.toml"], "is not a saved run"),
        ([out, "--format", "ioh", "--trace"], "--trace goes with CSV"),
        ([out, "--format", "iohprofiler"], "name one with --out"),
        ([out, "--format", "iohprofiler", "--out", out], "a new or an empty folder"),
    ]:
        done = fractile("export", *words)
        assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr

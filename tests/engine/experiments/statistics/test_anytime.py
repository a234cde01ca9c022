"""Stored improvements and what follows from them, and conditions in plans."""

import json
import shutil
import warnings

import numpy as np
import pytest

from fractile.engine import solve
from fractile.engine.experiments.planning.plan import read_plan
from fractile.engine.experiments.statistics.comparison import caveats
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.statistics.sweeps import sweeps_of
from fractile.engine.experiments.store.folder import RESULT, Folder
from fractile.engine.experiments.store.results import read_details
from fractile.engine.user_code.code import read_code
from fractile.instances import InputError
from tests.engine.experiments.support import (
    OWN_CODE,
    exported,
    forget_improvements,
    grid_of,
    invent,
    run_batch,
    solved,
    view_of,
)
from tests.support import ROOT, fractile, fractile_json

PLAN = {"weights": None, "instance_seed": 1, "betas": [0.1], "repetitions": 4, "evaluations": 900}
ALGORITHMS = ["gsemo", "one-plus-one", "mine.py:search"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("anytime") / "out"
    (out.parent / "mine.py").write_text(OWN_CODE)
    run_batch(out, **PLAN, algorithms=ALGORITHMS)
    solved(out)
    return out


def anytime(out, *targets):
    words = (word for target in targets for word in ("--target", target))
    (table,) = fractile_json("report", out, "--anytime", *words)["tables"]
    return table


def stored(out):
    files = (Folder(out).file(entry.job, RESULT) for entry in view_of(out).entries)
    return [[each.tolist() for each in read_details(file).improvements] for file in files]


def test_hitting_times_are_where_until_stops(out):
    overview = Overview(out, codes=[read_code(str(out.parent / "mine.py"))])
    jobs = {one.cell.algorithm: one.jobs for one in overview.refresh().series}
    optimum = solve(overview.folder.instance(jobs["gsemo"][0]), betas=[0.1])
    records = anytime(out, "1000%", "50%", "0.1", "0")["anytime"]
    for record in records:
        condition = f"gap<={100 * record['target']}%"
        found = [overview.open(job).until(condition, optimum) for job in jobs[record["algorithm"]]]
        assert record["times"] == [each and each.evaluations for each in found]
    assert {0, 4} < {record["hits"] for record in records}


@pytest.mark.slow
def test_ert_and_the_ecdf_agree_with_iohinspector(out, tmp_path):
    ioh, polars = map(pytest.importorskip, ("iohinspector", "polars"))
    fractile("export", out, "--format", "ioh", "--out", tmp_path)
    manager, (bound,) = ioh.DataManager(), solved(out).values()
    manager.add_folder(str(tmp_path))
    data = manager.load(monotonic=True, include_meta_data=True)
    data = data["data_id", "algorithm_name", "evaluations", "raw_y"]
    targets = np.linspace(0.02, 1.49, 50)
    values, table = bound.cost * (1 + targets), anytime(out, *(f"{100 * t}%" for t in targets))
    with warnings.catch_warnings(action="ignore"):
        times = ioh.metrics.aggregate_running_time(
            data, f_min=values[0], f_max=values[-1], scale_f_log=False, eval_max=900
        )
    for record in table["anytime"]:
        is_target = np.isclose(times.raw_y, bound.cost * (1 + record["target"]))
        (theirs,) = times[is_target & (times.algorithm_name == record["algorithm"])].itertuples()
        assert (record["hits"], record["ert"] or np.inf) == pytest.approx(
            (theirs.success_count, theirs.ERT)
        )
    # Their ECDF is over all values between two bounds, so each value is made a count of targets.
    missed = polars.Series("raw_y", values.searchsorted(data["raw_y"].to_numpy()).astype(float))
    marks = np.arange(1, 901)
    with warnings.catch_warnings(action="ignore"):
        shares = ioh.metrics.get_data_ecdf(
            data.with_columns(missed),
            f_min=0,
            f_max=50,
            scale_f_log=False,
            eval_values=marks,
            turbo=True,
        )
    for curve in table["ecdf"]:
        theirs = shares[shares.algorithm_name == curve["algorithm"]].eaf.to_numpy()
        places = np.searchsorted(curve["evaluations"], marks, "right") - 1
        assert np.array(curve["shares"])[places] == pytest.approx(theirs)
        assert curve["area"] == pytest.approx(theirs[:-1] @ np.diff(np.log(marks)) / np.log(900))


@pytest.mark.parametrize("format", ["terminal", "markdown", "latex", "csv"])
def test_each_format_has_the_anytime_tables_and_the_tests_beside_them(out, format):
    alone, both = (
        fractile("report", out, "--anytime", "--format", format, *w) for w in ([], ["--paired"])
    )
    assert "ert" in alone.stdout.lower() and "Wilcoxon" not in alone.stdout
    assert (
        ("Wilcoxon" in both.stdout and "ERT" in both.stdout)
        == (format != "csv")
        == (not both.returncode)
    )


def test_without_stored_improvements_runs_are_replayed_or_said_to_be_rounded(out, tmp_path):
    forget_improvements(old := shutil.copytree(out, tmp_path / "old"))
    document = fractile_json("report", old, "--anytime")
    (note,) = document["notes"]
    assert "4 runs could not be replayed" in note and "--algorithm mine.py:search" in note
    assert document["tables"][0]["anytime"][:10] == anytime(out)["anytime"][:10]


@pytest.mark.parametrize("name", ["batch-1", "batch-2", "batch-3", "batch-4"])
@pytest.mark.slow
def test_every_format_has_an_anytime_report(tmp_path, name):
    folder = shutil.copytree(ROOT / "tests" / "samples" / name / "out", tmp_path / "out")
    done = fractile("report", folder, "--anytime")
    assert done.returncode == 0 and "ERT" in done.stdout and "replayed" not in done.stdout


@pytest.mark.parametrize("until", [None, "gap<30%", "stalled 300", "members>3"])
def test_checkpoints_change_no_improvement_and_no_stop(tmp_path, until):
    plan = {"weights": None, "until": until, "algorithms": ["gsemo"], "repetitions": 3}
    run_batch(whole := tmp_path / "whole", **plan)
    run_batch(cut := tmp_path / "cut", segment_seconds=0, **plan)
    assert stored(whole) == stored(cut) and exported(whole) == exported(cut)
    for job, _, _, result, _ in view_of(whole).entries if until else ():
        found = job.start(Folder(whole).instance(job)).until(until)
        assert result.stopped_at == (found and found.evaluations)
        assert result.evaluations == (found.evaluations if found else 2000)
    assert ("stopped_at" in exported(whole)) == bool(until)


def test_a_condition_is_checked_with_the_plan_and_its_times_are_reported(tmp_path):
    for changes, cause in [
        ({"until": "soon"}, "is not a condition"),
        ({"until": ["feasible", "optimal"]}, "takes one condition"),
        ({"until": "feasible", "until_optimal": True}, "one goal"),
    ]:
        with pytest.raises(InputError, match=cause):
            grid_of(tmp_path, **changes)
    sample = ROOT / "tests" / "samples" / "batch-4"
    assert (
        read_plan(sample / "plan.toml")
        and exported(sample / "out") == (sample / "export.csv").read_text()
    )
    assert "evaluations until gap<20%" in fractile("report", sample / "out", "--paired").stdout
    assert "stopped_at" in fractile_json("report", sample / "out")["tables"][0]
    assert json.loads(min(sample.glob("out/runs/*/cell.json")).read_text())["format"] == 4


def test_a_sweep_has_a_curve_for_each_value_of_the_other_options(tmp_path):
    entry = {
        "algorithm": "convex-mu-plus-one",
        "name": "L",
        "mu": [9, 3],
        "mutation": ["standard", "nonempty"],
    }
    invent(tmp_path / "out", lambda job: [1.0, 2.0], algorithms=["gsemo", entry], weights=None)
    curves = {"L (mutation=standard)": [(3, 2), (9, 1)], "L (mutation=nonempty)": [(3, 4), (9, 3)]}
    assert sweeps_of(view_of(tmp_path / "out").tables[0]) == {"mu": curves}


def test_nothing_is_marked_without_a_rival_that_has_runs(out, tmp_path):
    alone = shutil.copytree(out, tmp_path / "out")
    for result in alone.glob("runs/*/*.jsonl"):
        if "gsemo" not in result.parent.name:
            result.unlink()
    assert "*" in fractile("report", out, "--target", "50%").stdout
    text = fractile("report", alone, "--target", "50%").stdout
    assert "4 of 4" in text and "*" not in text
    assert [each["area"] is None for each in anytime(alone)["ecdf"]] == [False, True, True]


def test_folders_that_complete_each_other_have_finished(out, tmp_path):
    halves = [shutil.copytree(out, tmp_path / name) for name in "12"]
    for half in halves:
        for result in half.glob(f"runs/*/{half.name}.jsonl"):
            result.unlink()
    assert fractile_json("report", halves[0])["state"] == "stopped"
    assert fractile_json("report", *halves) == fractile_json("report", out)


def test_gap_keeps_its_tables_beside_the_anytime_ones(out):
    text = fractile("report", out, "--gap", "--anytime").stdout
    assert "gap A" in text and "ERT" in text


@pytest.mark.slow
def test_an_algorithm_that_is_never_feasible_is_drawn(tmp_path):
    pytest.importorskip("matplotlib")
    invent(tmp_path / "out", lambda job: [None if job.cell.algorithm == "gsemo" else 1.0], **PLAN)
    done = fractile("report", tmp_path / "out", "--figures", tmp_path / "figures")
    assert done.returncode == 0 and "Drew 2 figures" in done.stderr


def test_only_an_instance_from_code_is_said_to_have_no_known_optimum(out):
    # `reproduce --gap` solves its graphs, and not its traps.
    assert caveats(view_of(out).series, {}) == []


@pytest.mark.slow
def test_runs_that_end_at_their_start_have_figures(tmp_path):
    pytest.importorskip("matplotlib")
    plan = {"instances": [{"instance": "items-30", "k": 2}], "until": "feasible"}
    run_batch(out := tmp_path / "out", **PLAN | plan)
    assert {entry.result.evaluations for entry in view_of(out).entries} == {0}
    solved(out)
    done = fractile("report", out, "--anytime", "--figures", tmp_path / "figures")
    assert done.returncode == 0 and "Drew 4 figures" in done.stderr


@pytest.mark.slow
def test_the_anytime_figures_and_that_of_a_sweep(tmp_path):
    pytest.importorskip("matplotlib")
    run_batch(out := tmp_path / "out", **PLAN | {"evaluations": [50, 500], "algorithms": "gsemo"})
    solved(out)
    done = fractile("report", out, "--anytime", "--figures", tmp_path / "figures")
    assert done.returncode == 0 and "Warning" not in done.stderr
    kinds = sorted(path.stem.rpartition("_")[2] for path in (tmp_path / "figures").iterdir())
    assert kinds == ["box", "convergence", "ecdf", "ert", "sweep-evaluations"]

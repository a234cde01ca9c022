"""`task.record`: its values reach everything that shows a run, and change nothing else."""

import csv
import io
import json
import math
import pickle
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from fractile.engine import Run, experiments, read_results
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.engine.user_code.mistakes import users_traceback
from fractile.instances import InputError, load
from tests.engine.cases import state_of
from tests.support import ROOT

from . import parting
from .support import CLIMBER, saved_as, uncompiled
from .test_checking import ITEMS, RUN, fractile, fractile_json

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*differs from Python")]
BOTH = pytest.mark.parametrize("search", [parting.search, uncompiled(parting.search)])
RECORDER = CLIMBER.replace("        yield", "        task.record({})\n        yield")


def expected(snapshot, first=10):
    """What `parting.search` has set by each sample."""
    places = [each.evaluations for each in snapshot.trace]
    values = {
        "level": tuple(at // 100 + 1 if at >= first else None for at in places),
        "odd": tuple(at % 2 == 1 and at < 100 if at >= first else None for at in places),
    }
    return values if snapshot.evaluations >= first else {}


@BOTH
def test_values_are_sampled_with_the_trace_and_rewind_with_the_run(search, tmp_path):
    run = Run(ITEMS, algorithm=search, seed=1, evaluations=777, at=8)
    timeline = timeline_of(run)
    timeline.compile()
    for evaluation in (5, 33, 777, 9, 10, 333):
        snapshot = timeline.seek(evaluation).snapshot
        assert snapshot.recorded == expected(snapshot) and snapshot.evaluations == evaluation
        assert all(len(sample) == 4 for sample in snapshot.trace)
        assert pickle.loads(pickle.dumps(snapshot)).recorded == snapshot.recorded
        save_run(run, tmp_path / "a.run")
        assert open_run(tmp_path / "a.run").snapshot.recorded == snapshot.recorded
        header = json.loads(zipfile.ZipFile(tmp_path / "a.run").read("run.json"))
        assert header["format"] == (4 if snapshot.recorded else 3)
    resumed = open_run(tmp_path / "a.run", code=run.code).finish()
    assert resumed.recorded == expected(resumed) and resumed.evaluations == 777


def test_recording_changes_nothing(tmp_path):
    texts = CLIMBER, RECORDER.format('"mean", best.mean')
    names = [saved_as(tmp_path, text, f"{place}.py") for place, text in enumerate(texts)]
    plain, noted = (Run(ITEMS, algorithm=n, seed=1, evaluations=300).finish() for n in names)
    assert state_of(plain) == state_of(noted) and plain.trace == noted.trace
    assert not plain.recorded and noted.recorded["mean"][-1] == noted.means[0]


@BOTH
@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(({"name": name}, "printable") for name in ("", " a", "a\n", "\x1b[0m", "é" * 41)),
        ({"value": 9e307, "at": 200}, "finite number for 'level', not inf"),
    ],
)
def test_a_bad_name_or_value_is_an_error_with_its_line(search, options, words):
    with pytest.raises(ValueError, match=words) as caught:
        Run(ITEMS, algorithm=search, seed=1, evaluations=300, **options).finish()
    assert "task.record(name" in users_traceback(caught.value)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        *((each, "name first") for each in ("0.1, 'rate'", "[], 1")),
        *((f"'a', {v}", "one finite") for v in ("'1'", "None", "task.means", "1j", "10**400")),
        ("'a', float('nan')", "not nan"),
        ("str(task.evaluations), 1", "at most 16 names"),
    ],
)
def test_what_is_no_name_or_no_number_is_refused(given, words, tmp_path):
    with pytest.raises((TypeError, ValueError), match=words):
        Run(ITEMS, algorithm=saved_as(tmp_path, RECORDER.format(given)), evaluations=20).finish()


@pytest.mark.parametrize(("given", "words"), [("1, 1", "name first"), ("'a', 'b'", "one finite")])
def test_compiled_code_is_refused_for_the_same(given, words, tmp_path):
    text = "from fractile.engine import compiled\n@compiled\ndef search(task, rng):\n"
    with pytest.raises(InputError, match=f"line 4 .*{words}"):
        Run(ITEMS, algorithm=saved_as(tmp_path, f"{text}    task.record({given})")).finish()


def test_values_reach_the_json_the_results_and_the_exports(tmp_path, monkeypatch):
    monkeypatch.setattr(experiments.LocalPool, "submit", ThreadPoolExecutor(1).submit)
    name = saved_as(tmp_path, RECORDER.format('"cost", task.evaluations // 70'))
    curve = fractile_json(*RUN, "--algorithm", name, "--evaluations", 150)["recorded"]["cost"]
    assert curve[-1] == [150, 2] and all(value == at // 70 for at, value in curve)
    (tmp_path / "plan.toml").write_text(
        f'instances = ["items-30"]\nrepetitions = 1\nevaluations = 150\nbeta = 0.1\n'
        f'algorithms = ["{name}", "{saved_as(tmp_path, CLIMBER, "other.py")}"]'
    )
    fractile("batch", tmp_path / "plan.toml", "--out", out := tmp_path / "out")
    rows = csv.DictReader(io.StringIO(fractile("export", out, "--trace").stdout))
    filled = [row for row in rows if row["recorded_cost"]]
    assert [[int(row["evaluations"]), float(row["recorded_cost"])] for row in filled] == curve
    np.testing.assert_equal(read_results(out).to_frame()["recorded_cost"].tolist(), [2, math.nan])


def test_a_stored_run_shows_its_values_without_its_code():
    snapshot = open_run(ROOT / "tests" / "samples" / "runs-4" / "recorded.run").snapshot
    example = str(ROOT / "examples" / "self_adjusting.py")
    anew = Run(load("karate"), algorithm=example, seed=1, evaluations=150).finish()
    assert snapshot.recorded == anew.recorded and len(set(anew.recorded["rate"])) > 10

import shutil
import subprocess
import sys

import pytest

from fractile.engine.experiments.execution import optima as optima_module
from fractile.engine.experiments.execution.optima import Solved, solve_instance
from fractile.engine.experiments.statistics.comparison import caveats, compare
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.store import series as series_module
from fractile.engine.experiments.store.results import read_result
from fractile.instances import InputError
from tests.engine.experiments.support import Warnings, run_batch, solved, view_of


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_only_new_results_are_read(out, monkeypatch):
    run_batch(out, shard=(1, 2))
    overview = Overview(out)
    half = overview.refresh()
    assert (half.done, half.total, half.share({})) == (4, 8, 0.5)
    assert overview.refresh() is half
    run_batch(out)
    read = []
    monkeypatch.setattr(series_module, "read_result", lambda p: read.append(p) or read_result(p))
    assert (overview.refresh().done, len(read), half.done) == (8, 4, 4)


def test_any_run_replays_from_a_copy_of_the_folder(out, tmp_path):
    (tmp_path / "graph.txt").write_text("a b\nb c\nc d\nd e\n")
    run_batch(out, instances=["graph.txt"], evaluations=None, seconds=0.002)
    (tmp_path / "graph.txt").unlink()
    overview = Overview(shutil.move(out, tmp_path / "elsewhere"))
    for entry in overview.refresh().entries:
        last = overview.open(entry.job).finish()
        assert last.evaluations == entry.result.evaluations
        assert [solution.cost for solution in last.solutions] == entry.result.costs


def test_a_result_from_another_instance_is_neither_replayed_nor_compared(out):
    run_batch(out)
    overview = Overview(out)
    job, _, _, result, _ = overview.refresh().entries[0]
    path = overview.folder.file(job, ".jsonl")
    path.write_text(path.read_text().replace(result.fingerprint, "0" * 16))
    with pytest.raises(InputError, match="saw the instance 0000"):
        overview.open(job)
    with pytest.raises(InputError, match="saw another instance"):
        view_of(out)


def test_reading_results_needs_no_compiler(out):
    run_batch(out)
    program = (
        "import sys, pathlib; from fractile.engine.experiments.statistics import overview;"
        "import fractile.engine.experiments.export.tidy, "
        "fractile.engine.experiments.execution.optima;"
        "assert overview.Overview(pathlib.Path(sys.argv[1])).refresh().tables;"
        "assert not {'numba', 'scipy.stats', 'rich'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program, out], check=False).returncode == 0


def test_each_distinct_instance_is_solved_once_and_kept(out, monkeypatch):
    tasks = []
    monkeypatch.setattr(
        optima_module, "solve_instance", lambda *task: tasks.append(task) or solve_instance(*task)
    )
    run_batch(out)
    bounds = solved(out)
    assert len(tasks) == 4
    assert solved(out) == bounds and len(tasks) == 4
    series = view_of(out).series
    assert caveats(series, bounds) == []
    score = compare(series, bounds=bounds)[0].rows[1].scores[0]
    results = series[0].results.values()
    gaps = [r.costs[1] / bounds[r.fingerprint, 1e-6].cost - 1 for r in results]
    assert score.gap_proven and score.gap == pytest.approx(sum(gaps) / 2)


def test_a_bound_is_tried_again_only_with_more_time(out, monkeypatch):
    limits = []

    def weak(job, source, fingerprint, betas, seconds):
        limits.append(seconds)
        return [Solved(beta, 1e9, 1e8, False, seconds) for beta in betas]

    monkeypatch.setattr(optima_module, "solve_instance", weak)
    run_batch(out, weights=None, repetitions=1)
    *_, bounds = (solved(out, seconds) for seconds in (2, 2, 1, 5))
    assert limits == [2, 5]
    assert "costs less than its lower bound" in caveats(view_of(out).series, bounds)[0]


def test_optima_that_cannot_be_kept_are_still_used(out):
    run_batch(out)
    (out / "optima").write_text("")
    reporter = Warnings()
    assert len(solved(out, reporter=reporter)) == 8
    (message,) = reporter.messages
    assert message.endswith("the optima are not kept")

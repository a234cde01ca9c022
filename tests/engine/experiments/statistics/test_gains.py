"""Gains, negative costs and other risks, in every figure that a batch gives."""

import math
import time

import pytest

from fractile.engine import solve
from fractile.engine.experiments.execution import optima as optima_module
from fractile.engine.experiments.execution.optima import Optima, Solved
from fractile.engine.experiments.statistics.comparison import Bound, caveats, compare
from fractile.engine.experiments.statistics.convergence import Convergence
from fractile.engine.experiments.store.folder import Folder
from fractile.tui.reports.comparison import comparison_sheet
from tests.engine.experiments.support import Warnings, invent, run_batch, solved, view_of

GAINS = {"instances": "items-34", "weights": None, "maximise": True, "betas": 0.1}


def test_the_greatest_gain_is_best_and_an_infeasible_run_ranks_last(tmp_path):
    gains = {"gsemo": [-5, -6, -7, None], "convex-gsemo": [-1, -2, -3, -4]}
    out = tmp_path / "out"
    invent(out, lambda job: [gains[job.cell.algorithm][job.repetition - 1]], **GAINS, repetitions=4)
    series = view_of(out).series
    bounds = {(r.fingerprint, 0.1): Bound(-1, False) for r in series[0].results.values()}
    (table,) = compare(series, bounds=bounds)
    (row,) = table.rows
    assert [(score.is_best, score.gap) for score in row.scores] == [(False, 5), (True, 1.5)]
    assert row.p_values[0, 1] == pytest.approx(2 / math.comb(8, 4))
    assert comparison_sheet(table).groups[2][0].cells[0].startswith("≤ -1.0")
    assert caveats(series, bounds) == []
    assert "gains more than its upper" in caveats(series, dict.fromkeys(bounds, Bound(-2, True)))[0]
    (band,) = Convergence(Folder(out)).bands([series[0]], 0.1)
    assert (band.low[0], band.median[0]) == (-math.inf, -6.5)


def test_each_risk_has_its_own_optimum(tmp_path):
    out = tmp_path / "out"
    run_batch(out, **GAINS, algorithms="gsemo", repetitions=1, risk=["normal", "cantelli"])
    solved(out)
    view = view_of(out)
    cached = Optima(Folder(out), view.series, 60, Warnings())
    assert cached.unsolved == 0 and len(list(out.glob("optima/*"))) == 2
    for table, entry in zip(compare(view.series, bounds=cached.bounds), view.entries, strict=True):
        best = solve(Folder(out).instance(entry.job), betas=0.1, risk=table.cell.risk).solutions[0]
        assert table.rows[0].optimum == (best.cost, True)
        assert table.rows[0].scores[0].gap == pytest.approx(1 - entry.result.costs[0] / best.cost)


def test_a_solver_that_found_nothing_leaves_the_gap_unknown(tmp_path, monkeypatch):
    nothing = [Solved(0.1, -math.inf, math.inf, False, 60)]
    monkeypatch.setattr(optima_module, "solve_instance", lambda *_: nothing)
    invent(out := tmp_path / "out", lambda job: [3.0], **GAINS)
    assert solved(out) == solved(out, reporter=(reporter := Warnings())) and not reporter.messages
    (table,) = compare(view_of(out).series, bounds=solved(out))
    assert [column.cells[0] for column in comparison_sheet(table).groups[2][1:]] == ["unknown"] * 2


def test_solving_sleeps_while_there_is_no_worker(tmp_path, monkeypatch):
    class Nobody:
        def room(self):
            return 0

    invent(out := tmp_path / "out", lambda job: [3.0], **GAINS)
    naps = []
    monkeypatch.setattr(time, "sleep", naps.append)
    steps = Optima(Folder(out), view_of(out).series, 60, Warnings()).solve(Nobody())
    for _ in range(3):
        next(steps)
    assert len(naps) == 3 and min(naps) > 0.1

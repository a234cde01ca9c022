"""Plans and batch folders as each format wrote them. The samples may never change."""

import csv
import shutil

import pytest

from fractile.engine.experiments.execution.batch import Batch
from fractile.engine.experiments.execution.optima import Optima
from fractile.engine.experiments.planning.grid import build_grid
from fractile.engine.experiments.planning.merging import merge_grid
from fractile.engine.experiments.planning.plan import read_plan
from fractile.engine.experiments.store.folder import RESULT, Folder
from fractile.engine.experiments.store.results import read_details, result_of
from tests.engine.experiments.support import Threads, Warnings, exported, view_of
from tests.support import ROOT, fractile

SAMPLE = ROOT / "tests" / "samples" / "batch-1"


@pytest.fixture
def folder(tmp_path):
    return Folder(shutil.copytree(SAMPLE / "out", tmp_path / "out"))


def test_the_folder_opens_whole(folder):
    view, warnings = view_of(folder.path), Warnings()
    assert [entry.state for entry in view.entries] == ["done", "paused", *["done"] * 5, "failed"]
    for job, _, _, result, _ in (entry for entry in view.entries if entry.result):
        replayed, details = result_of(job.start(folder.instance(job, result.fingerprint)).finish())
        assert (replayed.seed, replayed.costs) == (result.seed, result.costs)
        assert read_details(folder.file(job, RESULT)) == details
    assert Optima(folder, view.series, 60, warnings).unsolved == 0 and not warnings.messages


def test_its_plan_takes_it_up_and_finishes_it(folder):
    warnings = Warnings()
    grid = build_grid(read_plan(SAMPLE / "plan.toml"), warnings)
    assert merge_grid(grid, folder, warnings) == 0
    batch = Batch(folder, grid.jobs(), warnings)
    with Threads() as workers:
        *_, tally = batch.work(workers, lambda: False)
    assert (tally.earlier, tally.done, warnings.messages) == (6, 2, [])
    then, now = (
        csv.DictReader(text.splitlines())
        for text in ((SAMPLE / "export.csv").read_text(), exported(folder.path))
    )
    assert all(old.items() <= new.items() for old, new in zip(then, now, strict=True))


@pytest.mark.parametrize("flags", [[], ["--trace"]])
def test_recorded_values_open_whole_without_their_code(tmp_path, flags):
    sample = SAMPLE.with_name("batch-4-recorded")
    done = fractile("export", shutil.copytree(sample / "out", tmp_path / "out"), *flags)
    assert done.stdout == (sample / ("trace.csv" if flags else "export.csv")).read_text()
    assert float(list(csv.DictReader(done.stdout.splitlines()))[-1]["flips"]) > 1


@pytest.mark.parametrize(("name", "cells"), [("batch-2", "*"), ("batch-3", "returns*")])
@pytest.mark.slow
def test_a_later_folder_opens_whole_and_its_plan_gives_the_same_again(tmp_path, name, cells):
    sample, warnings = SAMPLE.with_name(name), Warnings()
    folder = Folder(shutil.copytree(sample / "out", tmp_path / "out"))
    then = (sample / "export.csv").read_text().splitlines()
    assert exported(folder.path).splitlines() == then
    assert Optima(folder, view_of(folder.path).series, 60, warnings).unsolved == 0
    for entry in view_of(folder.path).entries:
        assert folder.instance(entry.job).fingerprint == entry.result.fingerprint
    for result in folder.path.glob(f"runs/{cells}/2.jsonl"):
        result.unlink()
    grid = build_grid(read_plan(sample / "plan.toml"), warnings)
    assert merge_grid(grid, folder, warnings) == 0
    with Threads() as workers:
        *_, tally = Batch(folder, grid.jobs(), warnings).work(workers, lambda: False)
    assert (tally.earlier, tally.done, warnings.messages) == (tally.total - 2, 2, [])
    assert exported(folder.path).splitlines() == then

"""The screen of a batch, with this process playing the part of a batch at work."""

import shutil
from functools import partial
from pathlib import Path

import pytest

from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.store.presence import (
    Presence,
    ProcessStatus,
    Progress,
    processes_at_work,
)
from fractile.engine.experiments.store.results import packed_result, read_details, read_result
from fractile.tui.dashboard.screens.batch import BatchScreen
from fractile.tui.output import console
from tests.engine.experiments.support import OWN_CODE, prepared, run_batch, view_of
from tests.support import ROOT
from tests.tui.dashboard.driving import LARGE, SMALL, piloted, watching

OUT = Path("out")


@pytest.fixture(scope="module")
def half_done(tmp_path_factory):
    """Five of eight repetitions, with one result damaged and all times made equal."""
    out = tmp_path_factory.mktemp("batch") / "out"
    run_batch(out, repetitions=5)
    for path in out.glob("runs/*/*.jsonl"):
        path.write_bytes(packed_result(read_result(path)._replace(seconds=0.5), read_details(path)))
    prepared(out, repetitions=8)
    return out


@pytest.fixture
def batch(half_done, tmp_path, monkeypatch):
    """The process at work on `OUT`. It has two runs under way."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(half_done, OUT)
    first, _, _, last = (series.jobs[5] for series in view_of(OUT).series)
    progress = {
        last: Progress(1500, 0.4, 0.75, 3750, (5000.25, 6000)),
        first: Progress(20, 0.1, 0.01, 200, (None, None)),
    }
    with Presence(OUT) as presence:
        presence.publish(ProcessStatus(progress, 12, 130).as_record())
        yield presence


def watched(size=SMALL):
    return watching(partial(BatchScreen, Overview(OUT), paused=True, solve_seconds=0), size)


async def curves(viewer):
    await viewer.until(lambda: viewer.app.screen.scene.bands)
    await viewer.settle()


@pytest.mark.parametrize(
    ("size", "is_ascii", "keys"),
    [(SMALL, False, ()), (LARGE, False, ()), (SMALL, True, ()), (SMALL, False, ("c", "z"))],
    ids=["80x24", "160x48", "ascii", "large-curves"],
)
@piloted
async def test_a_batch_at_work(batch, size, is_ascii, keys, monkeypatch, picture):
    monkeypatch.setattr(console, "_ascii_requested", is_ascii)
    async with watched(size) as viewer:
        await curves(viewer)
        await viewer.press(*keys)
        assert "2 min left" in viewer.text and viewer.text.isascii() == is_ascii
        assert viewer.text == picture


@pytest.mark.slow
@piloted
async def test_keys_filter_and_opening_a_run(batch):
    min(OUT.glob("runs/*negative_gsemo*/2.jsonl")).write_text("{")
    async with watched() as viewer:
        screen = viewer.app.screen
        keys = {"end": 31, "pageup": 21, "up": 20, "home": 0, "pagedown": 10, "n": 18, "tab": 25}
        for key, cursor in keys.items():
            await viewer.press(key)
            assert screen.scene.cursor == cursor, key
        selected = screen.scene.entry
        batch.publish(ProcessStatus({}, 12, 5).as_record())
        await screen.look()
        assert screen.scene.entry == selected and screen.scene.cursor == 24
        for words, count in {"failed": 1, "nothing": 0, "NEGATIVE convex done": 5}.items():
            await viewer.press("slash")
            await viewer.type(words)
            await viewer.press("enter", "down", "tab", "n", "z")
            assert len(screen.scene.listing.runs) == count and f"filter: {words}" in viewer.text
        await viewer.press("enter")
        await viewer.until(lambda: viewer.run_screen and viewer.run_screen.is_active)
        await viewer.press("end")
        assert list(viewer.scene.contender.costs) == selected.result.costs
        await viewer.press("q", "escape")
        assert len(screen.scene.listing.runs) == 32


@piloted
async def test_stopping_asks_first_and_says_what_it_loses(batch, picture):
    Path("mine.py").write_text(OWN_CODE)
    prepared(OUT, algorithms=["mine.py"])
    own = next(one.jobs[0] for one in view_of(OUT).series if one.cell.digest)
    batch.publish(ProcessStatus({own: Progress(9, 200, 0.5, 1, (1, 1))}, 4, None).as_record())
    (process,) = processes_at_work(OUT)
    async with watched() as viewer:
        await viewer.press("s")
        assert viewer.text == picture
        await viewer.press("enter", "escape")
        assert not process.is_asked_to_stop
        await viewer.press("s", "y")
        await viewer.app.screen.look()
        await viewer.until_shown("STOPPING")
        assert batch.is_asked_to_stop()


@piloted
async def test_a_run_of_ones_own_opens_once_its_file_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(OWN_CODE)
    Path("other.py").write_text("open('ran', 'w')")
    run_batch(OUT, weights=None, algorithms=["mine.py", "gsemo"], evaluations=50, repetitions=3)
    min(OUT.glob("runs/*gsemo*/2.jsonl")).unlink()
    async with watched() as viewer:
        assert "STOPPED" in viewer.text and "best mean of 2 shared repetitions" in viewer.text
        await viewer.press("enter")
        assert "This run is of mine.py:search" in viewer.text
        await viewer.type("other.py")
        await viewer.press("enter")
        await viewer.until_shown("made none of these runs")
        await viewer.press("ctrl+u")
        await viewer.type("mine.py")
        await viewer.press("enter")
        await viewer.until(lambda: viewer.run_screen and viewer.run_screen.is_active)
    assert not Path("ran").exists()


@pytest.mark.slow
@piloted
async def test_a_batch_on_a_function_has_its_names_and_asks_for_its_file(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests/samples/batch-4-function", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    async with watched(LARGE) as viewer:
        await curves(viewer)
        assert "far · value of gain" in viewer.text and "α" not in viewer.text
        await viewer.press("right")
        assert "far · value of load" in viewer.text
        await viewer.press("enter")
        await viewer.type("objectives.py")
        await viewer.press("enter")
        await viewer.until(lambda: viewer.run_screen and viewer.run_screen.is_active)
        await viewer.press("end")
        assert list(viewer.scene.contender.costs) == view_of(OUT).entries[0].result.costs

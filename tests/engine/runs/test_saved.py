import io
import json
import os
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import CompiledTimeline, timeline_of
from fractile.engine.user_code.code import read_code
from fractile.instances import InputError, load
from tests.engine.cases import ALGORITHMS, state_of
from tests.support import ROOT

from .test_run import recipes


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "karate.run"


def saved_bytes(path):
    run = Run(load("karate"), seed=1, evaluations=1000)
    run.send(500)
    save_run(run, path)
    return path.read_bytes()


@pytest.mark.slow
@settings(max_examples=60)
@given(start=recipes(), stops=st.lists(st.integers(0, 900), min_size=1, max_size=3))
def test_a_run_that_is_saved_and_opened_is_the_unbroken_run(path, start, stops):
    run = start(evaluations=4000)
    for stop in stops:
        run.send(stop)
        save_run(run, path)
        run = open_run(path)
    past = CompiledTimeline(run)
    assert state_of(past.seek(4000).snapshot) == state_of(start(evaluations=4000).finish())
    assert state_of(past.seek(7).snapshot) == state_of(start(evaluations=7).finish())


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_files_of_format_1_open_with_their_past_and_their_future(algorithm):
    run = open_run(ROOT / "tests" / "samples" / "runs-1" / f"{algorithm}.run", evaluations=3000)
    stored = state_of(run.snapshot)
    past = CompiledTimeline(run)
    past.seek(999)
    assert past.seek(1000).step() and state_of(past.moment.snapshot) == stored
    fresh = Run(run.instance, **vars(run.settings)).finish()
    assert state_of(past.seek(3000).snapshot) == state_of(fresh)


LATER_FORMATS = [
    *((2, name) for name in ("cover", "portfolio", "route", "skipping", "own")),
    *((3, name) for name in ("covariance", "history", "uncertain-rule", "heavy-tail", "own")),
]


@pytest.mark.parametrize(("version", "name"), LATER_FORMATS)
def test_files_of_later_formats_open_with_their_past_and_their_future(version, name, monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "samples" / f"runs-{version}")
    assert json.loads(zipfile.ZipFile(f"{name}.run").read("run.json"))["format"] == version
    code = read_code("mine.py:search") if name == "own" else None
    length = open_run(Path(f"{name}.run")).snapshot.evaluations
    run = open_run(Path(f"{name}.run"), evaluations=2 * length, code=code)
    stored, past = state_of(run.snapshot), timeline_of(run)
    future = state_of(past.seek(2 * length).snapshot)
    past.seek(length - 1)
    assert past.seek(length).step() and state_of(past.moment.snapshot) == stored
    assert state_of(past.seek(2 * length).snapshot) == future


@pytest.mark.slow
@given(data=st.data())
def test_a_damaged_file_is_refused_or_is_whole(path, data):
    content = bytearray(saved_bytes(path))
    expected = state_of(open_run(path).snapshot)
    place = data.draw(st.integers(0, 10**6)) % len(content)
    if data.draw(st.booleans()):
        del content[place:]
    else:
        content[place] ^= data.draw(st.integers(1, 255))
    path.write_bytes(content)
    try:
        assert state_of(open_run(path).snapshot) == expected
    except InputError as error:
        assert str(path) in str(error)


def test_a_newer_format_is_named(path):
    with zipfile.ZipFile(io.BytesIO(saved_bytes(path))) as old, zipfile.ZipFile(path, "w") as new:
        new.writestr("run.json", json.dumps(json.loads(old.read("run.json")) | {"format": 99}))
    with pytest.raises(InputError, match="format 99 by a newer Fractile"):
        open_run(path)


def test_a_full_disk_leaves_the_earlier_file(path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, os.strerror(28))

    earlier = saved_bytes(path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"cannot write .*No space left"):
        save_run(Run(load("karate")), path)
    assert path.read_bytes() == earlier and list(path.parent.iterdir()) == [path]


def test_a_smaller_budget_is_refused(path):
    saved_bytes(path)
    with pytest.raises(InputError, match="500 evaluations already"):
        open_run(path, evaluations=100)

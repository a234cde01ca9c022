import pytest

from fractile.engine import Run
from fractile.engine.runs import saved
from fractile.instances import load


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(saved, "time", clock := Clock())
    return clock


@pytest.fixture
def run():
    return Run(load("karate"), seed=1, evaluations=1000)


def test_it_is_due_at_intervals_and_keeps_the_run_as_it_stands(run, clock, tmp_path):
    autosave = saved.Autosave(run, tmp_path / "a.run", every=10)
    for evaluations in (100, 200):
        run.send(100)
        clock.now += 9
        assert not autosave.is_due
        clock.now += 1
        assert autosave.is_due
        autosave.save()
        assert saved.open_run(tmp_path / "a.run").snapshot.evaluations == evaluations


def test_a_slow_save_that_fails_is_not_tried_again_at_once(run, clock, tmp_path, monkeypatch):
    def slow_failure(*_):
        clock.now += 3
        raise OSError("the disk is full")

    autosave = saved.Autosave(run, tmp_path / "a.run", every=10)
    monkeypatch.setattr(saved, "save_run", slow_failure)
    with pytest.raises(OSError, match="full"):
        autosave.save()
    clock.now += 59
    assert not autosave.is_due
    clock.now += 1
    assert autosave.is_due

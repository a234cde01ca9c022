"""Compiling ahead. Kernels are only asked for here, since building all takes minutes."""

import threading

import pytest

from fractile.engine import Run
from fractile.engine.runs import precompiling
from fractile.engine.search.compiler.kernels import Kernel, signature_of
from fractile.tui.dashboard.playback import warming
from tests.engine.cases import ALGORITHMS, PROBLEMS, instance_of


@pytest.fixture
def kernels(monkeypatch):
    """The kernels that compiled searches ask for."""
    asked = set()

    def ask(instance, algorithm, **settings):
        if algorithm in ALGORITHMS:
            run = Run(instance, algorithm=algorithm, **settings)
            with monkeypatch.context() as patch:
                patch.setattr(Kernel, "specialise", lambda k, *a: asked.add((k, signature_of(a))))
                run.compile()

    for module in (precompiling, warming):
        monkeypatch.setattr(module, "warm_up", ask)
    monkeypatch.setattr(precompiling, "solve", lambda *_, **__: None)
    monkeypatch.setattr(warming, "stand_back", lambda: None)
    return asked


def test_precompile_covers_other_instances_and_every_scenario(kernels):
    for part in precompiling.precompilations().values():
        part()
    compiled = set(kernels)
    warming._warm_scenarios()
    for problem in PROBLEMS:
        for algorithm in ALGORITHMS:
            precompiling.warm_up(
                instance_of(problem, "decimals", 1), algorithm, mutation="nonempty"
            )
    assert kernels == compiled and len(compiled) > 25


def test_warming_gives_way_while_the_dashboard_is_busy(monkeypatch):
    children = []

    class Child:
        def __init__(self, is_silent):
            self.process, self.killed = self, threading.Event()
            self.kill = self.killed.set
            children.append(self)

        def results(self, function):
            self.killed.wait()
            raise RuntimeError

        def close(self):
            pass

    monkeypatch.setattr(warming, "Child", Child)
    monkeypatch.setattr(warming, "_QUIET_SECONDS", 0)
    background = warming.Warming()
    for is_busy in (True, False, False, True, False):
        background.follow(is_busy=is_busy)
    assert [child.killed.is_set() for child in children] == [True, False]
    background.stop()
    assert children[-1].killed.is_set()

"""Users' files beside each other, their options, and their variants of pymoo's algorithms."""

import sys
import warnings

import numpy as np
import pytest

from fractile.engine import Run, from_pymoo
from fractile.engine.user_code.code import read_code
from fractile.instances import InputError, load
from tests.engine.cases import state_of

from .support import CLIMBER, saved_as

KARATE = load("karate")
IMPORTS = {
    "at the top": ("from settings import FLIPS", "FLIPS"),
    "through a neighbour": ("from middle import FLIPS", "FLIPS"),
    "from a package": ("import parts.inner", "parts.inner.FLIPS"),
    "at each step": ("import importlib", "importlib.import_module('settings').FLIPS"),
}


def start(algorithm, evaluations=120, **more):
    return Run(KARATE, algorithm=algorithm, seed=1, evaluations=evaluations, **more)


@pytest.fixture
def forgotten_afterwards(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in ("settings", "middle", "parts", "parts.inner"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("way", IMPORTS)
def test_each_algorithm_has_its_own_neighbours(tmp_path, way, forgotten_afterwards):
    (statement, name), runs = IMPORTS[way], {}
    for flips in (1, 3):
        (folder := tmp_path / f"with{flips}" / "parts").mkdir(parents=True)
        for file in ("inner.py", "../settings.py"):
            (folder / file).write_text(f"FLIPS = {flips}")
        (folder / "../middle.py").write_text("from settings import FLIPS")
        text = f"{statement}\n{CLIMBER.replace(', 2,', f', {name},')}"
        runs[flips] = start(saved_as(folder.parent, text))
    for _ in range(4):
        ends = {flips: state_of(run.send(30)) for flips, run in runs.items()}
    for flips, end in ends.items():
        alone = saved_as(tmp_path, CLIMBER.replace(", 2,", f", {flips},"))
        assert end == state_of(start(alone).finish())
    assert ends[1] != ends[3]


def test_keyword_only_parameters_are_options(tmp_path):
    signature = "rng, *, flips=2, rate=1.0, greedy=False, word='a', other=None)"
    name = saved_as(tmp_path, CLIMBER.replace("rng)", signature).replace(", 2,", ", flips,"))
    code = read_code(name)
    assert [each.name for each in code.options()] == ["flips", "rate", "greedy", "word"]
    checked = code.checked_options({"word": "b", "rate": 2, "flips": 2.0})
    assert repr(checked) == "{'rate': 2.0, 'word': 'b'}"
    for wrong in ({"flips": 0.5}, {"rate": "fast"}, {"greedy": 1}, {"rate": True}, {"mu": 3}):
        with pytest.raises(InputError, match=next(iter(wrong))):
            code.checked_options(wrong)
    three = saved_as(tmp_path, CLIMBER.replace(", 2,", ", 3,"), "three.py")
    assert state_of(start(f"{name}(flips=3)").finish()) == state_of(start(three).finish())


def test_a_subclass_of_a_pymoo_algorithm_runs_as_its_base():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.soo.nonconvex.ga import GA

    for base in (GA, NSGA2):
        mine = type("Mine", (base,), {})
        ends = [state_of(start(from_pymoo(kind(10)), 50).finish()) for kind in (base, mine)]
        assert ends[0] == ends[1]


def test_pymoos_unseeded_tournament_repeats():
    from pymoo.algorithms.moo.nsga3 import NSGA3

    search = from_pymoo(NSGA3(np.linspace([0, 1], [1, 0], 12)))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert state_of(start(search, 96).finish()) == state_of(start(search, 96).finish())


def test_an_operator_that_draws_outside_the_seed_is_warned_of():
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.mutation import Mutation

    class Careless(Mutation):
        def _do(self, problem, x, **_):
            return np.random.random(x.shape)

    with pytest.warns(UserWarning, match="will not repeat") as caught:
        start(from_pymoo(GA(10, mutation=Careless())), 40).finish()
    assert len(caught) == 1

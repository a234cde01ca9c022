"""Compiled code that differs from Python says so everywhere, and code that hangs is ended."""

import importlib
import itertools
import json
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fractile.engine import Run, compiled, experiments
from fractile.engine.runs.run import verifier_of
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.search.compiler import cache
from fractile.engine.search.compiler.keys import Reach
from fractile.engine.user_code import recording
from fractile.engine.user_code.compiling import checking, program
from fractile.engine.user_code.decorator import marked
from fractile.instances import InputError, from_arrays, from_function, load
from tests.support import ROOT, _in_this_process

from . import idiomatic, parting
from .support import CLIMBER, saved_as

pytestmark = pytest.mark.slow
ITEMS, FILE = load("items-30"), parting.__file__
EXAMPLES = [each for each in sorted(ROOT.glob("examples/*.py")) if "def search" in each.read_text()]
RUN = ["run", "items-30", "--seed", "1", "--alpha", "0.9"]


@pytest.fixture(autouse=True)
def _unchecked(monkeypatch, tmp_path):
    """The machine code is kept, and its verdict is not."""
    monkeypatch.setattr(cache, "_note_path", lambda key: tmp_path / "notes" / key)
    monkeypatch.setattr(checking, "CHECKED_EVALUATIONS", 300)
    monkeypatch.setattr(checking, "_CHECK_SECONDS", 60)
    (tmp_path / "notes").mkdir()


def fractile(*words):
    """In this process, where the verdicts are set aside."""
    return _in_this_process(list(map(str, words)), "", ".")


def fractile_json(*words):
    return json.loads(fractile(*words, "--json").stdout)


def started(instance=ITEMS, evaluations=5, **options):
    run = Run(instance, algorithm=FILE, seed=1, evaluations=evaluations, **options)
    run.compile()
    return run


@pytest.mark.parametrize("at", [1, 200])
@pytest.mark.parametrize(
    ("way", "later", "words"),
    [
        (parting.PRINTS, 1, "code prints 'a half is 0', and Python prints 'a half is 0.5'"),
        (parting.IS_SILENT, 1, "Python prints 'some', and the compiled code does not"),
        (parting.EVALUATES, 2, "code evaluates another solution"),
        (parting.YIELDS, 1, "code yields a population of 1, and Python another"),
        (parting.GOES_ON, 1, "and Python raises ValueError"),
        (parting.RAISES, 1, "code raises ZeroDivisionError"),
        (parting.RECORDS, 1, "code records level = 0.0, and Python records level = 0.5"),
        (parting.ENDS, 1, "the compiled code ends"),
    ],
)
def test_each_way_of_parting_is_found_at_its_evaluation(way, later, words, at, capsys):
    with pytest.warns(UserWarning, match=f"differs from Python at evaluation {at + later}:"):
        (warning,) = started(way=way, at=at).snapshot.warnings
    assert words in warning and not capsys.readouterr().out and not parting.UNTOUCHED.any()


@pytest.mark.parametrize("file", [Path(FILE), *EXAMPLES], ids=lambda file: file.stem)
def test_what_agrees_gets_no_warning_and_is_not_checked_again(file, monkeypatch):
    run = Run(load("karate"), algorithm=str(file), seed=2, evaluations=500)
    assert not run.finish().warnings and verifier_of(run)(lambda _: True)
    monkeypatch.setattr(cache, "_notes", {})
    monkeypatch.setattr(checking.Comparison, "compare", lambda *_: pytest.fail("checked again"))
    assert not Run(ITEMS, algorithm=str(file), evaluations=5).finish().warnings


def test_a_constraint_that_does_not_repeat_itself_is_not_held_against_the_algorithm():
    class Counting:
        calls = itertools.count()

        def __call__(self, chosen):
            return next(self.calls)

    instance = from_arrays(range(9), range(9), constraint=Counting())
    assert not started(instance, way=parting.YIELDS).warnings
    with pytest.warns(UserWarning, match="differs from Python"):
        started(way=parting.YIELDS)


def test_verify_finds_a_rare_branch_and_later_runs_know_of_it(tmp_path, monkeypatch):
    late = [*RUN, "--algorithm", f"{FILE}:search(way={parting.YIELDS}, at=400)", "--evaluations"]
    before = fractile_json(*late, 500)
    assert "caveats" not in before and fractile_json(*late, 400, "--verify")["verified"] is True
    after = fractile_json(*late, 500, "--verify", "--save", tmp_path / "a.run")
    assert after["verified"] is False and after["best"] == before["best"]
    assert "differs from Python at evaluation 401" in after["caveats"][0]["text"]
    monkeypatch.setattr(cache, "_notes", {})
    for words in ([*late, 5], ["resume", tmp_path / "a.run"], ["export", tmp_path / "a.run"]):
        done = fractile(*words)
        assert done.returncode == 0 and done.stderr.count("differs from Python") == 1
    failed = fractile(*RUN, "--algorithm", f"{FILE}:search(way={parting.RAISES})")
    assert failed.returncode == 1 and "differs from Python" in failed.stderr
    refused = fractile(*RUN, "--algorithm", saved_as(tmp_path, CLIMBER), "--verify")
    assert refused.returncode == 2 and "@compiled" in refused.stderr


def test_a_compiled_objective_that_differs_from_python_says_so():
    @compiled
    def pair(x):
        return x[0] + x[1]

    with pytest.warns(UserWarning, match="differs from Python for .*: it gives 2.0, .* 1.0"):
        snapshot = Run(from_function(pair, 4), seed=1, evaluations=20).finish()
    assert len(snapshot.warnings) == 1


SPINNER = "def search(task, rng):\n    yield [task.evaluate(rng.random(task.size) < 0.5)]\n"
SPINNER += "    while True: pass\n"


@pytest.fixture
def _impatient(monkeypatch):
    monkeypatch.setattr(recording, "_HANG_SECONDS", 0.1)
    monkeypatch.setattr(recording, "_FIRST_HANG_SECONDS", 0.1)


@pytest.mark.usefixtures("_impatient")
def test_a_batch_and_its_reports_warn(tmp_path, monkeypatch):
    monkeypatch.setattr(experiments.LocalPool, "submit", ThreadPoolExecutor(1).submit)
    spinner = saved_as(tmp_path, SPINNER)
    (tmp_path / "plan.toml").write_text(
        f'instances = ["items-30"]\nrepetitions = 2\nseconds = 0.01\nevaluations = 99\nbeta = 0.1\n'
        f'algorithms = ["{FILE}:search(way={parting.YIELDS})", "{spinner}"]'
    )
    done = fractile("batch", tmp_path / "plan.toml", "--out", tmp_path / "out")
    assert done.returncode == 0 and done.stderr.count("differs from Python") == 1
    for command in ("report", "export"):
        said = fractile(command, tmp_path / "out").stderr
        assert said.count("(2 runs)") == 2 and "differs from Python" in said and "line 3" in said


@pytest.mark.usefixtures("_impatient")
@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("is_timed", [False, True])
def test_code_that_hangs_leaves_its_population_and_its_line(is_compiled, is_timed, tmp_path):
    cache.set_note(program.program_of(marked(idiomatic.search), (0, 1), True, 2).key, "agrees")
    options = {"algorithm": saved_as(tmp_path, SPINNER)}
    if is_compiled:
        options = {"algorithm": idiomatic.search, "act": idiomatic.SPIN}
    run = Run(ITEMS, seed=1, evaluations=99, seconds=0.01 if is_timed else 1000, **options)
    run.compile()
    done = threading.Event()

    def abandon_once_it_hangs():
        while not is_timed and not done.wait(0.01):
            if (under_way := run.search._recording) and under_way.hangs:
                run.abandon()
                break

    threading.Thread(target=abandon_once_it_hangs).start()
    with pytest.warns(UserWarning, match=r"hung after evaluation \d: .*(mine|idiomatic).py, line"):
        snapshot = run.finish()
    done.set()
    assert snapshot.population_size == snapshot.evaluations > 0 and run.finished == is_timed
    save_run(run, tmp_path / "a.run")
    opened = open_run(tmp_path / "a.run")
    assert opened.warnings == snapshot.warnings and opened.finished == is_timed


@pytest.mark.usefixtures("_impatient")
def test_code_that_hangs_before_its_first_yield_is_an_error_with_its_line(tmp_path):
    name = saved_as(tmp_path, "def search(task, rng):\n    while True: pass\n    yield")
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="line 2"):
        Run(ITEMS, algorithm=name, seconds=0.01).finish()


@pytest.mark.parametrize(
    "helper",
    [
        "def helper(*, flips=values.FLIPS): return flips",
        "def helper(*, flips=(1, np.array([values.FLIPS]))): return flips",
        "def helper(module=values): return module.FLIPS",
        "def read(module): return module.FLIPS\ndef helper(): return read(values)",
        "def helper():\n    v = values\n    return [v.FLIPS for _ in 'a']",
        "def make(module): return lambda: module.FLIPS\nhelper = make(values)",
        "ALL = (values,)\ndef helper(): return ALL[0].FLIPS",
        "class E(enum.Enum):\n    A = values.FLIPS\n    def __repr__(self): return ''\n"
        "def helper(): return E.A.value",
        "@numba.njit(fastmath=values.FLIPS > 5)\ndef helper(): return 1",
    ],
)
def test_the_key_covers_each_frozen_value(helper):
    def key(flips):
        values = type(sys)("values")
        values.FLIPS, names = flips, {"values": values, "__name__": "mine"}
        exec(f"import enum, numba, numpy as np\n{helper}\ndef search(): helper()", names)
        return Reach(names["search"], ()).key

    assert key(3.0) == key(3.0) != key(15.0)


def test_an_edited_module_is_compiled_as_it_now_reads(tmp_path, monkeypatch):
    texts = []

    def compiled(translation, _signature):
        texts.append("".join(translation._sources[str(tmp_path / "edited.py")]))

    monkeypatch.setattr(program._Translation, "compiled", compiled)
    monkeypatch.setattr(program, "_programs", {})
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "edited", raising=False)
    top = "from fractile.engine import compiled\n@compiled\ndef search(task, rng, *, flips={}): ..."
    for flips in ("3", "15"):
        (tmp_path / "edited.py").write_text(top.format(flips))
        module = importlib.reload(importlib.import_module("edited"))
        program.program_of(marked(module.search), (), True, 2)
    assert texts == [top.format(flips) + "\n" for flips in ("3", "15")]

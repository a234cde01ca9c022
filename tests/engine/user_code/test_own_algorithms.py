import json
import pickle
import subprocess
import sys
import threading
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, from_pymoo, solve
from fractile.engine.runs.debugging.finding import until_optimal
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.engine.user_code import interpreted, recording
from fractile.engine.user_code.code import read_code
from fractile.engine.user_code.mistakes import users_traceback
from fractile.engine.user_code.recording import ReplayDiffers
from fractile.instances import InputError, load
from tests.engine.cases import state_of
from tests.support import ROOT

from .support import CLIMBER, UNSEEDED, generations, saved_as

KARATE = load("karate")


def start(algorithm=generations, evaluations=300, **more):
    return Run(KARATE, algorithm=algorithm, seed=1, evaluations=evaluations, **more)


@pytest.fixture
def short_memory(monkeypatch):
    monkeypatch.setattr(recording, "_MOST_KEPT_EVALUATIONS", 20)


@pytest.mark.parametrize("budget", [7, 13, 14, 100])
def test_the_result_is_the_last_population_yielded_within_the_budget(budget):
    seen = []

    def spied(task, rng):
        for population in generations(task, rng):
            seen.append([tuple(np.flatnonzero(each.chosen)) for each in population])
            yield population

    end = start(spied, budget).finish()
    assert end.evaluations == budget and len(seen) == budget // 7
    assert [end.elements(member) for member in range(7)] == seen[-1]


@settings(max_examples=15)
@given(st.lists(st.integers(0, 40), max_size=6))
def test_strides_change_nothing(strides):
    run = start()
    for count, stride in enumerate(strides, 1):
        assert run.send(stride).evaluations == sum(strides[:count])
    assert state_of(run.finish()) == state_of(start().finish())


def test_any_seek_gives_a_fresh_run_of_that_length(short_memory):
    past = timeline_of(start())
    past.compile()
    for target in (200, 199, 190, 30, 300, 7, 150):
        assert state_of(past.seek(target).snapshot) == state_of(start(evaluations=target).finish())
    assert past.seek(0).snapshot.evaluations == 7


def test_a_step_is_a_yield_and_says_who_came_and_went():
    past = timeline_of(start())
    past.compile()
    for target in (14, 21, 28):
        assert past.neighbour(past.position, 1) == target
        earlier, moment = past.moment.snapshot, past.seek(target)
        step, later = moment.step(), moment.snapshot
        stayed = [earlier.elements(m) for m in range(7) if m not in step.pushed_out]
        came = [later.elements(member) for member in step.entered]
        assert came and sorted(stayed + came) == sorted(map(later.elements, range(7)))
        assert step.evaluations == len(step.evaluated) == 7
    assert past.neighbour(28, -1) == 21


def test_a_replay_that_differs_is_never_shown(tmp_path, short_memory):
    past = timeline_of(run := start(saved_as(tmp_path, UNSEEDED)))
    end = state_of(past.seek(200).snapshot)
    with pytest.raises(ReplayDiffers, match="must come from the rng"):
        past.seek(50)
    assert state_of(past.moment.snapshot) == end
    save_run(run, tmp_path / "a.run")
    with pytest.raises(ReplayDiffers):
        open_run(tmp_path / "a.run", code=run.code).finish()


def test_a_saved_run_goes_on_only_with_the_same_code(tmp_path):
    name, file = saved_as(tmp_path, CLIMBER), tmp_path / "a.run"
    (run := start(name)).send(100)
    save_run(run, file)
    assert state_of(open_run(file).snapshot) == state_of(run.snapshot)
    assert state_of(open_run(file, code=read_code(name)).finish()) == state_of(start(name).finish())
    with pytest.raises(InputError, match="holds no code"):
        open_run(file).finish()
    saved_as(tmp_path, CLIMBER + "# edited")
    with pytest.raises(InputError, match="has changed"):
        open_run(file, code=read_code(name))


@pytest.mark.parametrize("name", ["{}:search", "{}", "trap:search", "trap", "os:system", ["{}"]])
def test_a_name_in_a_saved_run_runs_nothing(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    saved_as(tmp_path, "open('sprung', 'w')\n" + CLIMBER, "trap.py")
    (run := start()).send(50)
    save_run(run, tmp_path / "a.run")
    with zipfile.ZipFile("a.run") as old, zipfile.ZipFile("b.run", "w") as new:
        header = json.loads(old.read("run.json"))
        header["settings"]["algorithm"] = json.loads(json.dumps(name).replace("{}", "trap.py"))
        for member in old.namelist():
            new.writestr(member, json.dumps(header) if member == "run.json" else old.read(member))
    with pytest.raises(InputError):
        open_run(tmp_path / "b.run").finish()
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("line", "kind", "words"),
    [
        ("1 / 0", ZeroDivisionError, "1 / 0"),
        ("task.flip(best, [34])", IndexError, "0 to 33"),
        ("task.flip(best, [0.5])", TypeError, "indices"),
        ("task.evaluate([1, 0])", ValueError, "34 bools"),
        ("best.chosen[0] = True", ValueError, "read-only"),
        ("best.mean = 0", AttributeError, "mean"),
        ("raise SystemExit(3)", RuntimeError, "return instead"),
        ("yield [best.chosen]", TypeError, "list of members"),
        ("yield []", TypeError, "an empty one"),
        ("while True: yield [best]", ValueError, "evaluates nothing"),
        ("def", SyntaxError, "mine.py"),
    ],
)
def test_a_mistake_has_the_users_frames_alone(tmp_path, monkeypatch, line, kind, words):
    monkeypatch.setattr(interpreted, "MOST_IDLE_YIELDS", 10)
    name = saved_as(
        tmp_path, CLIMBER.replace("        child =", f"        {line}\n        child =")
    )
    with pytest.raises(kind) as caught:
        start(name).finish()
    text = users_traceback(caught.value)
    assert words in text and text.count('File "') == text.count('mine.py"')


def test_code_that_ends_ends_the_run_and_code_that_never_yields_is_told_so():
    def brief(task, rng):
        yield [task.evaluate(np.ones(task.size)) for _ in range(3)]

    def mute(task, rng):
        while task.evaluate(np.ones(task.size)):
            pass
        yield

    assert [snapshot.evaluations for snapshot in start(brief)][-1] == 3
    with pytest.raises(InputError, match="no population in its 300 evaluations"):
        start(mute).finish()


def test_code_that_spins_can_be_abandoned():
    spinning = threading.Event()

    def stuck(task, rng):
        best = task.evaluate(np.ones(task.size))
        yield [best]
        yield [task.flip(best, 0)]
        while True:
            spinning.set()

    run = start(stuck)
    threading.Thread(target=lambda: spinning.wait() and run.abandon()).start()
    assert run.finish().population_size == 1 and not run.finished


@pytest.mark.slow
@pytest.mark.parametrize("example", ["heavy_tailed_gsemo"])
def test_the_examples_reach_the_optimum_and_the_time_is_exact(example):
    items, name = load("items-10", k=4), f"{ROOT}/examples/{example}.py:search"
    optimum = solve(items)

    def run_of(evaluations):
        return Run(items, algorithm=name, seed=1, evaluations=evaluations)

    list(until := until_optimal(run_of(50_000), optimum, hull=False))
    best = pytest.approx([answer.cost for answer in optimum.solutions], rel=1e-12)
    assert (
        run_of(until.found_at).finish().costs == best != run_of(until.found_at - 1).finish().costs
    )


@pytest.mark.parametrize("algorithm", ["gsemo", "one-plus-one", "convex-memetic", generations])
def test_a_pickled_run_goes_on_as_the_original(algorithm):
    (run := start(algorithm)).send(100)
    assert state_of(pickle.loads(pickle.dumps(run)).finish()) == state_of(run.finish())
    assert state_of(pickle.loads(pickle.dumps(run.snapshot))) == state_of(run.snapshot)


def test_any_kind_of_pymoo_algorithm_is_seeded_and_improves():
    from pymoo.algorithms.moo.moead import MOEAD
    from pymoo.algorithms.soo.nonconvex.ga import GA

    weights = np.linspace([0, 1], [1, 0], 8)
    for algorithm in ("nsga2", "sms-emoa", from_pymoo(GA(10)), from_pymoo(MOEAD(weights, 3))):
        run = start(algorithm, 200, mu=10)
        first, last = run.send(10), run.finish()
        assert last.costs[0] < first.costs[0]
        assert state_of(start(algorithm, 200, mu=10).finish()) == state_of(last)


def test_without_pymoo_a_message_names_the_extra(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"fractile\[pymoo\]"):
        start("nsga2")


def test_a_tracer_works_after_a_run():
    """As a debugger or a coverage tool sets one. A fault here is a hang, hence the process."""
    program = """
import sys
from fractile.engine import Run
from fractile.instances import load
def search(task, rng):
    yield [task.evaluate([True] * task.size)]
Run(load("karate"), algorithm=search).finish()
sys.settrace(lambda *_: None)
print((lambda: "traced")())
"""
    assert subprocess.check_output([sys.executable, "-c", program], timeout=120) == b"traced\n"

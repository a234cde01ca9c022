"""Users' own algorithms on screen."""

import signal

import pytest

from fractile.engine import Run
from fractile.engine.runs.saved import open_run, save_run
from fractile.instances import load
from fractile.tui.dashboard.playback.lockstep import Lockstep
from tests.engine.cases import points_of
from tests.support import PROGRAM
from tests.terminal import Terminal

from .driving import SMALL, paused, piloted, recipe_of, watching

GENERATIONS = """
import os, time

def search(task, rng):
    {first}
    members = [task.evaluate(rng.random(task.size) < 0.5) for _ in range(4)]
    for generation in range(10**9):
        yield members
        {each}
        children = [task.flip(m, rng.choice(task.size, 2, replace=False)) for m in members]
        members = sorted(members + children, key=lambda m: (m.violation, m.mean))[:4]
"""


@pytest.fixture
def written(tmp_path):
    def write(first="", each=""):
        (file := tmp_path / "mine.py").write_text(GENERATIONS.format(first=first, each=each))
        return f"{file}:search"

    return write


def test_a_race_that_is_short_of_time_never_takes_a_generator_back(written, monkeypatch):
    names = [written(), written(), "gsemo"]
    lockstep = Lockstep([Run(load("karate"), algorithm=name, seed=1) for name in names])
    for timeline in lockstep.timelines:
        timeline.compile()
    for run in lockstep.python_runs:
        monkeypatch.setattr(run.search, "rewind", lambda _: pytest.fail("it was taken back"))
    while not lockstep.approach(2000, 1e-4):
        assert len({timeline.position for timeline in lockstep.timelines}) == 1


def fresh(algorithm, evaluations):
    return Run(load("karate"), algorithm=algorithm, seed=1, evaluations=evaluations).finish()


@piloted
async def test_it_races_steps_by_yields_and_rewinds_exactly(written):
    algorithms = [written(), "convex-gsemo"]
    async with watching(recipe_of(algorithms=algorithms, evaluations=400)) as viewer:
        for key, evaluation in (("home", 4), (".", 8), ("end", 400), (",", 396)):
            await viewer.press(key)
            assert viewer.position == evaluation
            for each, name in zip(viewer.scene.frame.contenders, algorithms, strict=True):
                assert points_of(each.snapshot) == points_of(fresh(name, evaluation))
        await viewer.press("home", "n")
        now, before = viewer.scene.snapshot, fresh(algorithms[0], viewer.position - 4)
        new = [str(at + 1) for at in range(4) if now.point(at) not in map(before.point, range(4))]
        assert "evaluated 4 solutions" in viewer.text and "left    old member" in viewer.text
        assert f"entered member{'s' * (len(new) > 1)} {', '.join(new)}" in viewer.text
        assert f"--algorithm {algorithms[0]}" in viewer.run_screen.session.recipe.command()


@pytest.mark.slow
@piloted
async def test_a_mistake_is_shown_mended_and_loaded_again(written):
    async def reload():
        earlier = viewer.run_screen
        await viewer.pilot.press("R")
        await viewer.until(lambda: viewer.run_screen is not earlier and viewer.run_screen.is_active)

    recipe = recipe_of(algorithms=[written(first="task.nonsense")], evaluations=400)
    async with watching(recipe, SMALL) as viewer:
        await viewer.press("right", "enter", "s", "d", ".")
        assert "AttributeError" in viewer.text and "python_algorithms" not in viewer.text
        written(each="def (")
        await viewer.pilot.press("R")
        await viewer.until_shown("SyntaxError")
        written(each="1 / (generation - 5)")
        await reload()
        await viewer.until_shown("ZeroDivisionError")
        await viewer.press("home")
        assert "Objective space" in viewer.text and viewer.position == 4
        await viewer.press(".", ".")
        mended = written()
        await reload()
        await viewer.until_shown("eval 12 ")
        await viewer.press("end")
        assert points_of(viewer.scene.snapshot) == points_of(fresh(mended, 400))
        assert not any(session.player.failure for session in viewer.app.sessions)


@piloted
async def test_each_recorded_value_has_a_curve_that_rewinds_and_a_warning_shows(written):
    each = "for n in range(16): task.record(f'[b]{n}', generation * (n - 1) * 10.0 ** (20 * n))"
    recipe = recipe_of(algorithms=["gsemo", written(each=each)], evaluations=400)
    recipe.runs[1].search.warnings = ("mine.py differs from Python at evaluation 7: so",)
    async with watching(recipe) as viewer:
        await viewer.press("tab", "end")
        assert "[b]0 · -98 " in viewer.text and "V shows all 16" in viewer.text
        assert "differs from Python at evaluation 7" in viewer.text
        await viewer.press(",", "V")
        assert "[b]0 · -97 " in viewer.text and all(f"[b]{n} ·" in viewer.text for n in range(16))
        await viewer.press("V", "home")
        assert "[b]0" not in viewer.text


@piloted
async def test_what_it_prints_is_shown_once_though_the_past_is_replayed(written):
    recipe = recipe_of(algorithms=[written(each="print('[b]at', generation)")], evaluations=20)
    async with watching(recipe, SMALL) as viewer:
        await viewer.press("end")
        printed = viewer.scene.printed
        assert printed[:4] == tuple(f"[b]at {generation}" for generation in range(4))
        assert f"Printed (l): {printed[-1]}" in viewer.text
        await viewer.press("I", "w", "w", "home", "end", "l")
        assert viewer.scene.printed == printed and all(line in viewer.text for line in printed)


@piloted
async def test_a_replay_that_differs_shows_no_false_past(written):
    algorithm = written(first="rng.random(int.from_bytes(os.urandom(2)))")
    run = Run(load("karate"), algorithm=algorithm, seed=1, evaluations=400)
    last = run.finish()
    # As a saved run has, it has forgotten its past.
    run.search._recording = None
    async with watching(paused(run)) as viewer:
        await viewer.press("home")
        assert "replay" in viewer.text and "FAILED" in viewer.text
        assert viewer.position == 400 and points_of(viewer.scene.snapshot) == points_of(last)


@pytest.mark.slow
@piloted
async def test_a_stored_run_stands_still_and_no_key_runs_its_name(written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = Run(load("karate"), algorithm=written(), seed=1, evaluations=400)
    run.send(100)
    save_run(run, tmp_path / "kept.run")
    (tmp_path / "mine.py").write_text("open('ran', 'w')")
    async with watching(paused(open_run(tmp_path / "kept.run"))) as viewer:
        await viewer.press("home", "n", "R", "space", "o")
        assert not viewer.app.screen.query_one("#own_algorithm").value
        await viewer.press("escape")
        assert viewer.position == 100 and "A stored run holds no code" in viewer.text
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stuck", "shown", "key", "code"),
    [
        ({"first": "while True: print('\\x1b[2Jnoise')"}, "Waiting for the first", "q", 0),
        ({"each": "while generation == 2: pass"}, "eval 1", "\x03", 128 + signal.SIGINT),
        ({"each": "time.sleep(1000 * (generation == 2))"}, "eval 1", "q", 0),
    ],
)
def test_it_can_be_left_though_the_code_never_yields(written, stuck, shown, key, code):
    words = ["watch", "karate", "--algorithm", written(**stuck), "--solve-seconds", 0]
    with Terminal([*PROGRAM, *words]) as terminal:
        terminal.wait_for(shown)
        terminal.listen(0.5)
        assert b"noise" not in terminal.output
        terminal.send(key)
        assert terminal.exit_code() == code and "To repeat it" in terminal.printed
        assert (r"\x1b[2Jnoise" in terminal.printed) == ("noise" in str(stuck))

"""A compiled algorithm gives what the same function gives in Python, in every way it is run."""

import gc
import math
import re
import runpy
import subprocess
import sys
import threading
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, compiled
from fractile.engine.runs.debugging.finding import improvements
from fractile.engine.runs.debugging.lineage import ancestry, recent_offspring
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.engine.user_code import three_objectives
from fractile.engine.user_code.compiling.recording import CompiledRecording
from fractile.engine.user_code.member import amount
from fractile.engine.user_code.mistakes import users_traceback
from fractile.instances import InputError, from_arrays, load
from tests import toy_costs
from tests.engine.cases import state_of
from tests.engine.contract import EVERY_PROBLEM, example
from tests.support import ROOT

from . import idiomatic
from .support import CLIMBER, saved_as, uncompiled

pytestmark = pytest.mark.slow
ACTS = {name.lower(): act for name, act in vars(idiomatic).items() if name.isupper()}
KARATE = load("karate")
EXAMPLES = {
    **{
        file.stem: runpy.run_path(file)["search"]
        for file in sorted(ROOT.glob("examples/*.py"))
        if "def search" in file.read_text()
    },
    "gsemo3d": three_objectives.gsemo3d,
    "sliding-window": three_objectives.sliding_window,
}


def both(function=idiomatic.search, instance=KARATE, evaluations=400, **more):
    """The compiled run, and the one in Python."""
    forms = function, uncompiled(function)
    return [Run(instance, algorithm=f, seed=1, evaluations=evaluations, **more) for f in forms]


def all_of(run):
    """The signature is a digest of every solution that was evaluated on the way."""
    signature = run.search.checkpoint().memory["signature"].item()
    return state_of(run.snapshot), run.snapshot.max_population, run.search.window, signature


def check_same_end(runs):
    for run in runs:
        run.finish()
    assert isinstance(runs[0].search._recording, CompiledRecording)
    assert all_of(runs[0]) == all_of(runs[1])


def correlated(form):
    factors = np.random.default_rng(0).normal(size=(30, 3))
    data = factors @ factors.T if form == "covariance" else factors
    items = replace(load("items-30"), variances=(factors**2).sum(axis=1))
    return replace(items, cost_model="correlated", cost_data={form: data})


def uncertain_rule():
    amounts = np.random.default_rng(0).integers(1, 50, (3, 20))
    columns = {"spend": amounts[1], "spend_sd": amounts[2] / 10}
    rule = "spend <= 200 at 95%"
    return from_arrays(amounts[0], amounts[2], columns=columns, require=rule, maximise=True)


def long_decimals():
    """Their sums have more digits than a float."""
    counts = np.random.default_rng(0).integers(10**14, 10**15, (2, 60))
    return from_arrays(*(counts / 10**7), k=40)


class OffThree:
    """An object, which spares the time that numba would spend on a function."""

    def __call__(self, chosen):
        return abs(chosen.sum() - 3)


INSTANCES = {
    **{problem: lambda problem=problem: example(problem, "decimals") for problem in EVERY_PROBLEM},
    "forced": lambda: replace(load("items-30"), included=(3,), excluded=(4, 5)),
    "custom": lambda: from_arrays(*np.sqrt([range(9), range(9, 0, -1)]), constraint=OffThree()),
    "covariance": lambda: correlated("covariance"),
    "factors": lambda: correlated("factors"),
    "a plugin's costs": toy_costs.items,
    "uncertain rule": uncertain_rule,
    "long decimals": long_decimals,
}


@pytest.mark.parametrize("name", INSTANCES)
def test_every_example_gives_the_same_bits_on_every_problem(name):
    instance = INSTANCES[name]()
    for function in EXAMPLES.values():
        check_same_end(both(function, instance, 300))
    runs = both(instance=instance, evaluations=60, act=idiomatic.DRAWS)
    check_same_end(runs)
    task = runs[1].search._recording.task
    for member in runs[0].search.around()[1].population:
        sums, genome = task.from_scratch(member.chosen)
        assert member.sums == sums and (member.genome == genome).all()


@pytest.mark.parametrize("act", ["lists", "draws"])
def test_lists_keys_and_draws_behave_as_pythons(act):
    check_same_end(both(evaluations=3000, act=ACTS[act]))


@given(st.integers(-(2**62), 2**62), st.integers(0, 22), st.integers(0, 900))
def test_an_amount_is_the_nearest_float(count, fives, twos):
    assert amount(count, 1, 5**fives, 2.0**-twos) == float(Fraction(count, 5**fives * 2**twos))


def test_numbers_that_no_float_holds_run_as_python():
    runs = both(three_objectives.gsemo3d, example("cardinality", "huge"))
    assert len({repr(all_of(run)) for run in runs if run.finish()}) == 1
    assert not isinstance(runs[0].search._recording, CompiledRecording)


@settings(max_examples=12)
@given(st.sampled_from([1, 7]), st.lists(st.integers(-3, 400), min_size=1, max_size=6))
def test_seeks_steps_and_stops_at_changes_show_the_same(pause, moves):
    seen = []
    for run in both(pause=pause):
        timeline, trail = timeline_of(run), []
        timeline.compile()
        for move in moves:
            if move == -3:
                timeline.next_change()
            else:
                timeline.seek(move if move >= 0 else timeline.neighbour(timeline.position, -1))
            step = timeline.moment.step()
            trail.append((all_of(run), step and (step.added, step.removed, step.evaluated)))
        seen.append(trail)
    assert seen[0] == seen[1]


@pytest.mark.parametrize("act", ["lists", "draws"])
def test_the_debugger_finds_the_same(act):
    found = []
    for run in both(evaluations=4500, act=ACTS[act]):
        timeline = timeline_of(run)
        timeline.compile()
        timeline.seek(4000)
        *_, fates = recent_offspring(timeline, 0, 500)
        line = [each for each in ancestry(timeline, 0) if each]
        found.append((improvements(run, 0).tolist(), fates, line))
        assert line and fates.total() >= 500
    assert found[0] == found[1]


def test_slices_of_time_change_nothing():
    sliced, whole = (both(EXAMPLES["gsemo"], evaluations=300_000)[0] for _ in range(2))
    slices = 0
    while not sliced.finished:
        sliced.advance(10**9, 0.001)
        slices += 1
    whole.finish()
    assert slices > 1 and all_of(sliced) == all_of(whole)


@pytest.mark.parametrize(
    ("act", "kind"),
    [
        *((act, IndexError) for act in ("list", "array", "flip")),
        *(("unset", UnboundLocalError), ("rate", ValueError), ("level", InputError)),
    ],
)
def test_a_mistake_is_an_error_with_its_line(act, kind):
    for run in both(act=ACTS[act]):
        with pytest.raises(kind) as caught:
            run.finish()
        assert f"# {act}" in users_traceback(caught.value) and run.snapshot.population_size == 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("task.instance.edges", "the task has no instance"),
        ("best.fitness", "a member has no fitness"),
        ("best.mean = 0", "never change"),
        ("np.random.rand()", "outside the run's seed"),
        ("np.polyfit(SHARES, SHARES, 1)", "numba has no numpy.polyfit"),
        ("np.argsort(SHARES)", 'kind="stable"'),
        ("TABLE[0]", "TABLE is a global list"),
        ("typo", "typo is not defined"),
        ("best = 1", "best holds both"),
        ("best.mean + 'a'", "numba has no add for (float, str)"),
        ("task.mutate()", "mutate takes other arguments"),
        ("print(best)", "give it member.mean"),
        ("yield [1.0]", "a population is a list of members"),
        ("(each for each in SHARES)", "make a list"),
        ("import os", "top of the file"),
    ],
)
def test_what_cannot_be_compiled_gets_the_line_a_cause_and_a_way_out(tmp_path, line, words):
    top = (
        "import numpy as np\nfrom fractile.engine import compiled\nSHARES, TABLE = np.ones(3), [1]"
    )
    text = CLIMBER[: CLIMBER.index("        child")] + f"        {line}\n"
    with pytest.raises(InputError) as caught:
        Run(KARATE, algorithm=saved_as(tmp_path, f"{top}\n@compiled{text}")).finish()
    message, source = re.split(r"\n| The line is: ", str(caught.value))
    assert words in message and "remove @compiled" in message and len(message) < 400
    assert re.search(r"mine.py, line \d+", message) and (source.strip() == line or "=" in line)


def running_threads():
    return sum(thread.name == "compiled algorithm" for thread in threading.enumerate())


@pytest.mark.parametrize("act", ["spin", "mute"])
def test_code_that_never_yields_is_ended(act):
    gc.collect()
    before, (run, _) = running_threads(), both(act=ACTS[act], evaluations=10**15)
    run.search.compile()
    threading.Timer(0.2, run.abandon).start()
    run.finish()
    assert run.search.was_abandoned and running_threads() == before
    if act == "mute":
        check_same_end(both(act=ACTS[act]))
        timed, _ = both(act=ACTS[act], evaluations=10**15, seconds=0.05)
        assert timed.finish().population_size == 3 and timed.finished


def test_a_run_frees_its_members_and_its_thread():
    from numba.core.runtime import _nrt_python, rtsys

    def in_use():
        gc.collect()
        stats = rtsys.get_allocation_stats()
        return stats.mi_alloc - stats.mi_free, running_threads()

    _nrt_python.memsys_enable_stats()
    before = in_use()
    for function in (idiomatic.search, three_objectives.sliding_window):
        both(function, evaluations=2000)[0].finish()
        both(function, evaluations=2000)[0].send(1000)
    assert in_use() == before
    _nrt_python.memsys_disable_stats()


def test_another_process_compiles_nothing_for_another_option():
    both(EXAMPLES["gsemo"])[0].finish()
    program = f"""
from numba.core import event
from fractile.engine import Run
from fractile.instances import load
import runpy
search = runpy.run_path({str(ROOT / "examples" / "gsemo.py")!r})["search"]
with event.install_recorder("numba:run_pass") as compiling:
    Run(load("karate"), algorithm=search, evaluations=99, rate=3.0).finish()
print(len(compiling.buffer))
"""
    assert subprocess.check_output([sys.executable, "-c", program], timeout=300) == b"0\n"


def test_an_algorithm_that_plans_by_its_budget_says_so_when_that_changes(tmp_path):
    run = Run(KARATE, algorithm="sliding-window(half_width=1)", seed=1, evaluations=500)
    run.finish()
    save_run(run, tmp_path / "a.run")
    with pytest.raises(InputError, match="plans by its budget"):
        open_run(tmp_path / "a.run", evaluations=5000).finish()


def test_a_run_that_only_time_limits_has_an_infinite_budget():
    @compiled
    def search(task, rng):
        task.show_window(0, task.budget)
        yield task.evaluate(rng.random(task.size) < 0.5)

    check_same_end(runs := both(search, evaluations=None, seconds=60))
    assert runs[0].search.window == (0, math.inf)

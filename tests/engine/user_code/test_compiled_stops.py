"""Compiled algorithms where changes are far apart, and what they may not do in silence."""

import numpy as np
import pytest
from numba.core.runtime import _nrt_python, rtsys

from fractile.engine import Run, compiled
from fractile.engine.runs.timelines import timeline_of
from fractile.engine.user_code import driver
from fractile.engine.user_code.compiling.refusals import CannotCompile
from fractile.instances import InputError, from_arrays, load

from .support import uncompiled

KARATE = load("karate")


@compiled
def climber(task, rng, *, idle=1):
    best = task.evaluate(rng.random(task.size) < 0.5)
    population = [best]
    while True:
        for _ in range(idle):
            yield population
        child = task.mutate(best)
        if (child.violation, child.mean) < (best.violation, best.mean):
            best = child
        population.append(child)
        population *= 0
        population.append(best)


@pytest.mark.slow
@pytest.mark.parametrize("idle", [1, 2])
def test_a_run_stops_at_the_evaluation_of_each_change(idle):
    stepped = Run(KARATE, algorithm=uncompiled(climber), seed=1, evaluations=800, stride=1)
    costs = [(each.violations[0], each.sums[0]) for each in stepped]
    changes = [at + 1 for at in range(1, len(costs)) if costs[at] != costs[at - 1]]
    assert np.diff(changes).max() > 20
    timeline = timeline_of(Run(KARATE, algorithm=climber, seed=1, evaluations=800, idle=idle))
    timeline.compile()
    assert [timeline.position for _ in iter(timeline.next_change, False)] == changes


@pytest.mark.slow
def test_a_list_that_is_multiplied_by_zero_frees_its_members():
    run = Run(KARATE, algorithm=climber, seed=1, evaluations=5000)
    run.send(10)
    _nrt_python.memsys_enable_stats()
    try:
        before = rtsys.get_allocation_stats()
        run.finish()
        after = rtsys.get_allocation_stats()
    finally:
        _nrt_python.memsys_disable_stats()
    made, freed = after.alloc - before.alloc, after.free - before.free
    assert made > 4000 and made - freed < 1000


def test_running_as_python_is_said_once():
    driver._warn_of_python.cache_clear()
    instance = from_arrays([1e30, 2, 3], [1, 2, 1], k=1)
    with pytest.warns(UserWarning, match="runs as Python") as caught:
        for seed in (1, 2):
            Run(instance, algorithm=climber, seed=seed, evaluations=5).finish()
    assert len(caught) == 1


def test_a_parameter_with_the_name_of_a_setting_is_no_option():
    def search(task, rng, *, mutation=0.5, risk=2):
        assert (mutation, risk) == (0.5, 2)
        yield [task.evaluate(rng.random(task.size) < mutation)]

    run = Run(KARATE, algorithm=search, seed=1, risk="cantelli")
    assert run.finish().settings.risk == "cantelli" and not run.code.options()
    with pytest.raises(InputError, match="needs another name"):
        Run(KARATE, algorithm=search, options={"mutation": 0.1})


def test_a_refusal_is_one_line_since_the_commands_spell_out_a_line_break():
    refusal = CannotCompile("mine.py", 1, "a cause").with_source({"mine.py": ["  x = y\n"]})
    assert str(refusal).endswith("x = y") and str(refusal).isprintable()

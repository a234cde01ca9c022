"""What every problem and every algorithm promises. Each is tested by being registered."""

from pathlib import Path

import numpy as np
import pytest

from fractile.engine import Run, solve
from fractile.engine.problems import PROBLEMS, Problem
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.engine.search.algorithms import ALGORITHMS
from fractile.instances import load
from fractile.instances.loading.writing import write_tables
from fractile.instances.model import kinds, problems
from fractile.instances.model.kinds import KINDS
from fractile.instances.model.problems.declaration import ProblemKind

from .cases import state_of
from .contract import EVERY_PROBLEM, all_sums, example, feasible_choices

each_problem = pytest.mark.parametrize("problem", EVERY_PROBLEM)


def test_each_problem_is_declared_on_both_sides():
    """A registry knows its names without their modules, so each declaration is loaded too."""
    assert list(KINDS) == list(PROBLEMS)
    for name in KINDS:
        assert isinstance(KINDS[name], ProblemKind) and isinstance(PROBLEMS[name], Problem)
    on_disk = Path(problems.__file__).parent.glob("*.py")
    declaring = {file.stem for file in on_disk if "DECLARATION =" in file.read_text("utf-8")}
    assert declaring == {name.replace("-", "_") for name in kinds.BUILT_IN}


@each_problem
@pytest.mark.parametrize("algorithm", list(ALGORITHMS))
def test_a_run_is_true_and_the_same_however_it_is_reached(problem, algorithm, tmp_path):
    instance, is_compiled = example(problem), ALGORITHMS[algorithm].build is not None
    length, violation = 600 if is_compiled else 24, PROBLEMS[problem].constraint(instance).violation

    def start():
        return Run(
            instance, algorithm=algorithm, seed=1, evaluations=length, mu=4, betas=[0.2, 1e-6]
        )

    end = start().finish()
    for member in range(end.population_size):
        chosen = end.chosen(member)
        assert end.sums[member] == (instance.means @ chosen, instance.variances @ chosen)
        assert end.violations[member] == violation(chosen)
    (run := start()).send(length // 3)
    save_run(run, tmp_path / "a.run")
    past = timeline_of(open_run(tmp_path / "a.run"))
    past.compile()
    assert state_of(past.seek(length).snapshot) == state_of(end)
    for evaluation in range(5, 20):
        step = past.seek(evaluation).step()
        assert step is None or step.verdict == "accepted" or step.reason
    past.seek(length // 3 - 1)
    assert state_of(past.seek(length // 3).snapshot) == state_of(run.snapshot)


@each_problem
def test_flips_agree_with_evaluations_from_scratch(problem):
    instance = example(problem, "decimals")

    def wander(task, rng):
        members = [task.evaluate(feasible_choices(instance)[0])]
        for _ in range(300):
            parent, flips = members[rng.integers(len(members))], rng.random(task.size) < 0.2
            child, fresh = task.flip(parent, flips), task.evaluate(parent.chosen ^ flips)
            assert child.sums == fresh.sums and (child.chosen == fresh.chosen).all()
            assert not child.violation or PROBLEMS[problem].violation_words(
                instance, child.violation
            )
            members.append(child)
        yield members

    assert Run(instance, algorithm=wander, seed=1).finish().population_size == 301


@each_problem
@pytest.mark.parametrize("style", ["spread", "ties", "decimals"])
def test_solve_and_the_memetic_search_find_the_optimum(problem, style):
    instance = example(problem, style)
    (means, deviations), sign = all_sums(instance), -1 if instance.maximise else 1
    found = Run(instance, algorithm="convex-memetic", seed=1, evaluations=20_000).finish()
    for answer, solution in zip(solve(instance).solutions, found.solutions, strict=True):
        best = pytest.approx(sign * (means + answer.k_alpha * deviations).min(), abs=1e-12)
        assert answer.proven and answer.cost == best == solution.cost


@each_problem
def test_an_instance_is_written_out_and_read_back(problem, tmp_path):
    instance = load(KINDS[problem].example, problem=problem)
    written = write_tables(instance, tmp_path)
    again = load(written.files[0], **written.options.given())
    assert again.problem == problem and np.array_equal(again.means, instance.means)
    assert again.fingerprint == instance.fingerprint

"""Algorithms with names and options in a plan."""

import csv

import pytest

from fractile.engine import Run
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.store.folder import Folder
from fractile.engine.user_code.code import read_code
from fractile.instances import InputError
from tests.engine.experiments.support import exported, grid_of, prepared, run_batch, view_of

CODE = """
def search(task, rng, *, rate=1.0, k=1, seed=0):
    best = task.evaluate(rng.random(task.size) < 0.5)
    while True:
        yield [best]
        child = task.flip(best, rng.choice(task.size, int(rate) + k, replace=False))
        if (child.violation, child.cost(beta=0.1)) <= (best.violation, best.cost(beta=0.1)):
            best = child


def hasty(task, rng):
    for _ in range(5):
        yield [task.evaluate(rng.random(task.size) < 0.9 + 0.1 / (1 + task.budget / 100))]
"""
PLAN = {"weights": None, "evaluations": 60, "repetitions": 2}


@pytest.fixture
def out(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)
    return tmp_path / "out"


def mine(**keys):
    return [{"algorithm": "mine.py:search", **keys}]


def labels(out):
    return [each.algorithm for each in view_of(out).labels]


def test_a_sweep_grows_and_is_renamed_without_redoing_a_run(out):
    assert run_batch(out, **PLAN, algorithms="mine.py").done == 2
    assert run_batch(out, **PLAN, algorithms=mine(rate=[1, 2])).done == 2
    assert labels(out) == ["mine.py:search (rate=1.0)", "mine.py:search (rate=2.0)"]
    assert run_batch(out, **PLAN, algorithms=mine(name="Mine", rates=[3, 2.0, 1.0])).done == 2
    assert labels(out) == ["Mine (rate=3.0)", "Mine (rate=2.0)", "Mine (rate=1.0)"]
    assert run_batch(out, **PLAN, algorithms="mine.py(rate=2)").done == 0
    assert run_batch(out, **PLAN, algorithms="mine.py", rate=[2, 3]).done == 0


def test_each_run_has_its_options_whatever_their_names(out):
    run_batch(out, **PLAN, algorithms=mine(name="Mine", k=[1, 3], seed=7, rate=2))
    rows = list(csv.DictReader(exported(out).splitlines()))
    assert [row["algorithm"] for row in rows[::4]] == ["Mine (k=1)", "Mine (k=3)"]
    assert {(row["k"], row["option_seed"], row["base_algorithm"]) for row in rows} == {
        ("", "7", "mine.py:search")
    }
    for entry, row in zip(view_of(out).entries, rows[::2], strict=True):
        algorithm = f"{out.parent}/mine.py(k={row['option_k']}, rate={row['rate']})"
        given = {"seed": entry.job.seed, "evaluations": 60, "betas": entry.job.cell.betas}
        alone = Run(Folder(out).instance(entry.job), algorithm=algorithm, **given).finish()
        assert list(alone.costs) == entry.result.costs


def test_every_spelling_of_an_option_gives_the_released_cell(tmp_path):
    def keys(algorithms, **more):
        return [cell.key for cell in grid_of(tmp_path, algorithms=algorithms, **more).cells]

    assert keys(["gsemo(rate=1, start=random)"]) == keys("gsemo") != keys("gsemo", rate=2)
    released = keys("convex-mu-plus-one", mu=7)
    assert keys("convex-mu-plus-one(mu=7)") == released
    assert keys([{"algorithm": "convex-mu-plus-one", "name": "Ours", "mu": 7}], mu=9) == released


def test_cells_that_share_a_name_get_different_labels(out):
    entries = [{"algorithm": name, "name": "A"} for name in ("gsemo", "convex-gsemo")]
    entries += [{"algorithm": "gsemo", "name": "B", "mutation": "nonempty"}, "mine.py(rate=2)"]
    entries += ["convex-mu-plus-one(mu=3)", "gsemo(rate=2, start=empty)"]
    prepared(out, **PLAN, algorithms=entries)
    assert labels(out) == [
        *("A (algorithm=gsemo)", "A (algorithm=convex-gsemo)", "B"),
        "mine.py:search (rate=2.0, mutation=standard)",
        "convex-mu-plus-one (mu=3, mutation=standard)",
        "gsemo (rate=2.0, start=empty, mutation=standard)",
    ]


@pytest.mark.parametrize("keys", [{"algorithms": "mine.py", "mu": 3}, {"algorithms": mine(mu=3)}])
def test_an_option_that_the_users_code_lacks_is_refused(out, keys):
    with pytest.raises(InputError, match=r"takes mu|no option .mu"):
        grid_of(out.parent, **keys)


@pytest.mark.parametrize("budget", [{"evaluations": 10**6}, {"evaluations": None, "seconds": 60}])
def test_a_run_that_ended_early_is_replayed_with_its_own_budget(out, budget):
    run_batch(out, **PLAN | budget, algorithms="mine.py:hasty")
    overview = Overview(out, codes=[read_code(f"{out.parent}/mine.py:hasty")])
    for entry in overview.refresh().entries:
        assert list(overview.open(entry.job).finish().costs) == entry.result.costs

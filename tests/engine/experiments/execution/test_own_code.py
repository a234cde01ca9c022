import importlib.util
import json
import re
import shutil
import sys
from dataclasses import replace

import pytest

from fractile.engine import Run
from fractile.engine.experiments.export.replays import replayed_changes
from fractile.engine.experiments.export.tidy import runs_of_batch
from fractile.engine.experiments.statistics.convergence import Convergence
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.store.cell import Job
from fractile.engine.experiments.store.folder import RESULT, Folder
from fractile.engine.user_code.code import read_code
from fractile.instances import InputError
from tests.engine.experiments.support import (
    OWN_CODE,
    grid_of,
    invented_result,
    run_batch,
    view_of,
)

PLAN = {"weights": None, "algorithms": ["gsemo", "mine.py:search"], "evaluations": 300}


@pytest.fixture
def out(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CODE)
    return tmp_path / "out"


def test_a_result_is_that_of_the_run_alone_and_opens_only_with_its_code(out):
    run_batch(out, **PLAN)
    job, _, _, result, _ = view_of(out).entries[-1]
    code = read_code(str(out.parent / "mine.py"))
    options = {"seed": job.seed, "evaluations": 300, "betas": job.cell.betas}
    alone = Run(Folder(out).instance(job), algorithm=code, **options).finish()
    assert result.costs == list(alone.costs)
    assert Overview(out, codes=[code]).open(job).finish().costs == alone.costs
    with pytest.raises(InputError, match="holds no code"):
        Overview(out).open(job)
    assert not any(b"task.flip" in path.read_bytes() for path in out.rglob("*.*") if path.is_file())


def test_a_mistake_fails_its_run_alone(out):
    tally = run_batch(out, **PLAN | {"algorithms": ["mine.py:slip", "mine.py:search"]})
    line = OWN_CODE.split("\n").index("    1 / 0") + 1
    assert tally.done == 2
    assert [entry.error for entry in view_of(out).failures] == [
        f"ZeroDivisionError: division by zero (mine.py, line {line})"
    ] * 2
    for path in out.glob("runs/*/*.failed"):
        files = re.findall('File "(.*)"', json.loads(path.read_text())["traceback"])
        assert files == [str(out.parent / "mine.py")]


def test_an_edit_of_comments_is_the_same_algorithm(out):
    run_batch(out, **PLAN)
    (out.parent / "mine.py").write_text('"""Mine."""\n# A remark\n' + OWN_CODE.replace(", ", ",  "))
    tally = run_batch(out, **PLAN, repetitions=3)
    assert (tally.earlier, tally.done, len(view_of(out).series)) == (4, 2, 2)
    job, _, _, result, _ = view_of(out).entries[-3]
    named = Overview(out, codes=[read_code(str(out.parent / "mine.py"))])
    assert list(named.open(job).finish().costs) == result.costs


def test_the_way_out_for_a_comment_in_a_folder_of_an_earlier_release_works(out):
    run_batch(out, **PLAN)
    shutil.rmtree(out / "syntax")
    (file := out.parent / "mine.py").write_text(f"# A remark\n{OWN_CODE}")
    with pytest.raises(InputError, match="undo the edit, run this batch once, and then edit"):
        run_batch(out, **PLAN)
    for text in (OWN_CODE, f"# A remark\n{OWN_CODE}"):
        file.write_text(text)
        assert run_batch(out, **PLAN).earlier == 4
    file.write_text(OWN_CODE + "edited = True")
    with pytest.raises(InputError, match="the code of") as refusal:
        run_batch(out, **PLAN)
    assert "comments" not in str(refusal.value)


def test_all_that_differs_is_named_at_once(out):
    plan = PLAN | {"weights": ["uniform", "degree"], "repetitions": 1}
    run_batch(out, **plan)
    (out.parent / "mine.py").write_text(OWN_CODE + "edited = True")
    with pytest.raises(InputError, match=r"evaluations is 300.*; the code of") as refusal:
        run_batch(out, **plan | {"evaluations": 400})
    assert "evaluations = [300, 400]" in str(refusal.value)
    for path in str(refusal.value).partition("remove ")[2].partition(". Else")[0].split():
        shutil.rmtree(path)
    assert run_batch(out, **plan | {"evaluations": [300, 400]}).earlier == 2


def test_a_print_names_its_run_and_an_option_may_be_called_until(out, capsys):
    code = OWN_CODE.replace(
        "search(task, rng):", "search(task, rng, *, until=1):\n    print(until)"
    )
    (out.parent / "mine.py").write_text(code)
    run_batch(out, **PLAN, until=7)
    line = (
        r"^\d{4}-\d\d-\d\d [\d:]{8} karate, uniform, mine.py:search\(until=7\), repetition (.): 7$"
    )
    assert re.findall(line, capsys.readouterr().err, re.MULTILINE) == ["1", "2"]


def test_a_changed_file_is_noticed_and_keeps_its_seeds(out):
    run_batch(out, **PLAN)
    seeds = {job.seed for job in grid_of(out.parent, **PLAN).jobs()}
    (out.parent / "mine.py").write_text(OWN_CODE.replace("size, 2,", "size, 3,"))
    assert {job.seed for job in grid_of(out.parent, **PLAN).jobs()} == seeds
    with pytest.raises(InputError, match=r"the code of mine\.py:search differs"):
        run_batch(out, **PLAN)
    with pytest.raises(InputError, match="has changed"):
        Overview(out, codes=[read_code(str(out.parent / "mine.py"))]).open(
            view_of(out).entries[-1].job
        )


@pytest.mark.parametrize(
    "name", ["trap.py:search", "trap.py", "trap:search", "trap", "HERE/trap.py"]
)
def test_a_name_in_a_folder_runs_nothing(out, monkeypatch, name):
    (trap := out.parent / "trap.py").write_text("open(__file__ + '.ran', 'w')\nsearch = print\n")
    monkeypatch.chdir(out.parent)
    monkeypatch.syspath_prepend(out.parent)
    run_batch(out, **PLAN, repetitions=1)
    folder, real = Folder(out), view_of(out).entries[0]
    extras = (("digest", read_code(str(trap)).digest),)
    cell = replace(real.job.cell, algorithm=name.replace("HERE", str(out.parent)), extras=extras)
    folder.write_cell(cell, 2, folder.content(cell))
    forged = invented_result(Job(cell, 1), [1.0, 2.0], fingerprint=real.result.fingerprint)
    folder.file(Job(cell, 1), RESULT).write_bytes(forged)
    for repetition in (1, 2):
        with pytest.raises(InputError):
            Overview(out).open(Job(cell, repetition)).finish()
    (run,) = (run for run in runs_of_batch(folder, view_of(out).series) if run.cell == cell)
    assert isinstance(replayed_changes(run.start, run.result), str)
    assert run_batch(out, **PLAN, repetitions=1).done == 0
    assert not list(out.parent.glob("*.ran")) and "trap" not in sys.modules


def test_pymoos_algorithms_have_no_cost_before_their_first_population(out):
    pytest.importorskip("pymoo")
    tally = run_batch(
        out, **PLAN | {"algorithms": ["nsga2", "sms-emoa"], "mu": 20, "evaluations": 100}
    )
    assert tally.done == 4
    for series in view_of(out).series:
        (band,) = Convergence(Folder(out)).bands([series], 0.1)
        assert (band.median[band.evaluations < 20] == float("inf")).all() and band.evaluations[
            0
        ] == 1
        assert band.median[-1] < float("inf")


def test_without_pymoo_the_plan_names_the_extra(out, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"fractile\[pymoo\]"):
        grid_of(out.parent, algorithms="nsga2")

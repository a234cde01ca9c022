"""Reports on many algorithms, against the definitions worked out pair by pair."""

import csv
import itertools
import math
import random
import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import kruskal

from fractile.engine.experiments.statistics.ranking import holm, mann_whitney, ranking
from fractile.engine.experiments.statistics.standings import (
    Extras,
    hypervolume_shares,
    shares_of,
    standings_of,
)
from fractile.engine.experiments.store.folder import RESULT, Folder
from fractile.engine.experiments.store.results import read_details
from fractile.instances import InputError
from fractile.tui.output.tables import terminal_lines
from fractile.tui.reports.compact import comparison_document
from fractile.tui.reports.data import comparison_csv, comparison_json
from fractile.tui.reports.latex import latex_lines
from tests.engine.experiments.support import invent, run_batch, view_of
from tests.support import ROOT

EVERYTHING = Extras(compact=True, effect_size=True, hypervolume=True)


def sweep(out, count, **changes):
    """The larger μ is, the larger the number; every run of one is below every run of the next."""
    entry = {"algorithm": "convex-mu-plus-one", "name": "My variant", "mu": [*range(1, count + 1)]}

    def costs(job):
        return [4e6 + 1e5 * job.cell.mu + 999 * job.repetition for _ in job.cell.betas]

    plan = {"algorithms": [entry], "weights": None, "repetitions": 12, "instance_seed": 1}
    invent(out, costs, **plan | changes)
    (table,) = view_of(out).tables
    return table, standings_of(Folder(out), table, EVERYTHING)


@pytest.mark.parametrize("seed", range(8))
def test_the_ranking_follows_the_definitions(seed):
    chance = random.Random(seed)
    samples = [
        [chance.choice([math.inf, *range(shift, shift + 6)]) for _ in range(chance.randint(5, 14))]
        for shift in (0, 0, 2, 5)
    ]
    found, pairs = ranking([*samples, []]), list(itertools.combinations(range(4), 2))
    assert found.p_value == kruskal(*(np.minimum(sample, 99) for sample in samples)).pvalue
    corrected = holm([mann_whitney(samples[one], samples[other]) for one, other in pairs])
    for (one, other), p_value in zip(pairs, corrected, strict=True):
        duels = [(a < b) + (a == b) / 2 for a in samples[one] for b in samples[other]]
        assert found.pairs[one, other] == pytest.approx((p_value, np.mean(duels)))
        is_told = max(p_value, found.p_value) < 0.05
        assert found.differences(one).get(other) == (np.mean(duels) > 0.5 if is_told else None)
        assert found.differences(other).get(one) == (np.mean(duels) < 0.5 if is_told else None)


def test_samples_that_cannot_be_told_apart():
    assert ranking([[math.inf] * 9] * 3)[:1] == (1,) and ranking([[1], []]).p_value is None
    assert ranking([[1, 2, 3], [4, 5, 6]]).has_too_few_runs
    assert not ranking([[1, 2, 3, 4], [5, 6, 7, 8]]).has_too_few_runs


@given(
    st.lists(st.lists(st.tuples(*[st.integers(0, 10)] * 2), max_size=5), min_size=1, max_size=4),
    st.sampled_from([1e-9, 1, 1e12]),
)
def test_hypervolumes_equal_counted_squares(fronts, scale):
    fronts.append([(0, 10), (10, 0)])

    def squares(points):
        grid = itertools.product(range(11), repeat=2)
        return sum(any(a <= x and b <= y for a, b in points) for x, y in grid)

    whole = squares([point for front in fronts for point in front])
    moved = [(np.reshape(front, (-1, 2)) - (50, 0)) * (scale, 3) for front in fronts]
    assert shares_of(moved) == pytest.approx([squares(front) / whole for front in fronts])


@pytest.mark.parametrize("instance", ["karate", "portfolio-12"])
def test_the_hypervolume_is_that_of_the_final_populations(tmp_path, instance):
    run_batch(out := tmp_path / "out", instances=instance, weights=None, evaluations=150)
    folder, (table,) = Folder(out), view_of(out).tables
    shares = hypervolume_shares(folder, table.series)
    for repetition in range(2):
        jobs = [series.jobs[repetition] for series in table.series]
        ends = [job.start(folder.instance(job)).finish() for job in jobs]
        sign = -1 if instance == "portfolio-12" else 1
        fronts = [np.c_[sign * end.means, end.variances][end.violations == 0] for end in ends]
        assert [each[repetition] for each in shares] == pytest.approx(shares_of(fronts))


def test_results_without_populations_are_named():
    out = ROOT / "tests/samples/batch-2/out"
    with pytest.raises(InputError, match="kept no final populations"):
        hypervolume_shares(Folder(out), view_of(out).tables[0].series)


def test_held_out_occasions_are_reported():
    out = ROOT / "tests/samples/batch-3/out"
    table = view_of(out).tables[0]
    history = np.loadtxt(out.parent / "returns.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    job = table.series[0].jobs[0]
    (chosen,) = read_details(Folder(out).file(job, RESULT)).elements
    share = np.mean(history[5:, chosen].sum(axis=1) <= table.series[0].results[1].costs[0])
    row = next(csv.DictReader("".join(comparison_csv([table], False)).splitlines()))
    assert float(row["held_out"]) == share
    for extras in (EVERYTHING, Extras(hypervolume=True)):
        ranked = [(table, standings_of(Folder(out), table, extras))]
        text = "\n".join(terminal_lines(comparison_document(ranked, extras, [], holm=False), None))
        assert "held out" in text and f" {share * 100:.0f} %" in text


@pytest.mark.parametrize(("instance", "signs"), [("karate", "−+"), ("portfolio-12", "+−")])
def test_seven_algorithms_fit_a_terminal_and_all_formats_agree(tmp_path, instance, signs):
    table, standings = sweep(tmp_path / "out", 7, instances=instance, betas=0.1)
    document = comparison_document([(table, standings)], EVERYTHING, [], holm=False)
    rows = [line for line in terminal_lines(document, None) if re.match(r"\d: ", line)]
    assert len(rows) == 4 * 7 and max(map(len, rows)) <= 80
    expected = " ".join(f"{other}({signs[other > 3]})" for other in (1, 2, 4, 5, 6, 7))
    assert rows[2].startswith("3: My variant (mu=3)") and rows[2].endswith(expected)
    assert rows[9].endswith(expected)
    row = list(csv.DictReader("".join(comparison_csv([table], False, [standings])).splitlines()))[2]
    assert row["tests"] == expected.replace("−", "-")
    (record,) = comparison_json(view_of(tmp_path / "out"), [table], [], False, [standings])[
        "tables"
    ]
    pair = record["rankings"][0]["pairs"][1]
    assert pair["algorithms"] == ["My variant (mu=1)", "My variant (mu=3)"] and pair["significant"]
    assert pair["a12"] == 1 - float(row["a12_vs_My variant (mu=1)"]) == (instance == "karate")
    assert record["hypervolume"]["algorithms"][2]["mean"] == float(row["hypervolume_mean"])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_seven_and_fifteen_algorithms_fit_a_page(tmp_path):
    tables = [sweep(tmp_path / "seven", 7, betas=None), sweep(tmp_path / "fifteen", 15)]
    lines = latex_lines(comparison_document(tables, EVERYTHING, [], holm=False))
    (tmp_path / "report.tex").write_text("\n".join(lines), "ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape"]
    done = subprocess.run([*command, "report"], cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0 and not re.search(rb"Overfull|too large", done.stdout)

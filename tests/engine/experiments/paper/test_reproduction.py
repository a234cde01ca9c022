import csv
import math

import numpy as np
import pytest
from scipy.stats import chi2_contingency, ttest_ind_from_stats

from fractile.engine.experiments.paper.reproduction import (
    Part,
    ending,
    published,
    z_of_means,
    z_of_shares,
)
from fractile.engine.experiments.statistics.comparison import Spread
from fractile.engine.experiments.store.results import Result
from fractile.engine.model.confidence import level_of
from fractile.engine.model.solution import solution_of
from fractile.instances import InputError, load
from tests.support import DATA, needs_data


def runs(blocks):
    return sum(block["repetitions"] * len(block["algorithm"]) for block in blocks)


def test_the_whole_is_the_papers_design():
    blocks = Part().blocks()
    assert (runs(blocks[:6]), runs(blocks[6:])) == (180, 1350)
    assert {(*block["mutation"], *block["evaluations"]) for block in blocks} == {("nonempty", 1e7)}
    assert runs(Part(tables=[2]).blocks()) == 900
    assert runs(Part(tables=[4], instances=["ca-GrQc"]).blocks()) == 90
    assert not any(block["instance"].startswith("ca-") for block in Part(quick=True).blocks())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tables": [6]}, "no Table 6"),
        ({"instances": ["ca-grqc"]}, "did you mean ca-GrQc"),
        ({"tables": [1], "instances": ["ca-GrQc"]}, "none of the chosen"),
    ],
)
def test_a_part_that_the_paper_lacks_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        Part(**options).blocks()


@needs_data
@pytest.mark.parametrize("name", ["costs", "population"])
def test_the_packaged_figures_are_the_papers(name):
    _, *rows = csv.reader((DATA.parent / "paper" / f"{name}.csv").read_text().splitlines())
    assert [list(row.values()) for row in published(name)] == rows


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (1000, 20, "optimum"),
        (20, 1000, "local optimum"),
        (999, 21, "neither"),
        (21, 999, "neither"),
        (1000, 21, "neither"),
    ],
)
def test_a_run_on_the_trap_is_told_by_its_items(first, second, expected):
    chosen = np.concatenate([np.arange(1000) < first, np.arange(1000) < second])
    found = solution_of(load("trap-2000"), chosen, level_of(0.16, "normal"))
    sums = [found.cost], [found.mean], [found.variance], [len(found.elements)]
    assert ending(Result(1, "", 2000, "", 0, 0, 1, *sums)) == expected


def test_z_scores():
    welch = ttest_ind_from_stats(41_000, 900, 30, 40_000, 2500, 30, equal_var=False).statistic
    assert z_of_means(Spread(41_000, 900), 30, 40_000, 2500) == pytest.approx(welch)
    assert z_of_means(Spread(4.2, 0), 30, 4, 0) == pytest.approx(0.2 * math.sqrt(12))
    assert z_of_means(Spread(41_000, 0), 3, 40_000, 2500) == pytest.approx(0.66, abs=0.01)
    chi_squared = chi2_contingency([[4, 26], [10, 20]], correction=False).statistic
    assert z_of_shares(4, 30, 10) == pytest.approx(-math.sqrt(chi_squared))
    assert z_of_shares(0, 30, 0) == 0

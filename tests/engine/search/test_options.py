"""An algorithm's options: whose they are, how they are written, and those of variation."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from fractile.engine import Run
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.engine.search.algorithms import ALGORITHMS, Algorithm, algorithm_text, parse_algorithm
from fractile.engine.search.driver import members_of
from fractile.instances import InputError, load
from fractile.instances.base.options import Option
from tests.engine.cases import state_of

SIZE = 120
GRAPH = load(f"random-{SIZE}")


def test_options_of_one_name_do_not_leak(monkeypatch):
    for name, default in (("slow", 3), ("fast", 7)):
        options = Option("mu", int, "", default), Option("rate", float, "", default / 2)
        declared = Algorithm(title=name, build=ALGORITHMS["gsemo"].build, options=options)
        monkeypatch.setitem(ALGORITHMS._declared, name, declared)

    def options_of(algorithm, **given):
        return Run(GRAPH, algorithm=algorithm, **given).settings.recorded_options

    assert options_of("convex-mu-plus-one") == {"mu": 50}
    assert options_of("slow") == {"mu": 3, "rate": 1.5}
    assert options_of("fast", mu=0) == {"mu": 0, "rate": 3.5}
    assert options_of("fast(rate=0)", rate=9.0) == {"mu": 7, "rate": 0}
    assert options_of("gsemo", mu=9) == {}


values = st.one_of(
    st.integers(), st.floats(allow_nan=False), st.booleans(), st.none(), st.text("ab ,=()'1.")
)


@given(
    st.sampled_from(["gsemo", "a (old)/mine.py:search"]),
    st.dictionaries(st.sampled_from("ab"), values),
)
def test_a_name_with_options_is_read_as_it_is_written(name, options):
    assert parse_algorithm(algorithm_text(name, options)) == (name, options)


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        ("gsemo(mu=3)", "no option 'mu'; it has rate, heavy_tail, start"),
        ("gsemo(rate)", "written as in"),
        ("gsemo(rate=1, rate=2)", "twice"),
        ("gsemo(rate=0)", "from 0.01"),
        ("gsemo(rate=nan)", "from 0.01"),
        ("gsemo(rate=2*2)", r"not '2\*2'"),
        ("gsemo(heavy-tail=0.5)", "from 1 to"),
        ("gsemo(start=full)", "random or empty"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(algorithm, cause):
    with pytest.raises(InputError, match=cause):
        Run(GRAPH, algorithm=algorithm)


def test_defaults_that_are_spelt_out_give_the_released_run():
    plain, spelt = (
        Run(GRAPH, algorithm=name, seed=1, evaluations=3000)
        for name in ("gsemo", "gsemo(rate=1, heavy_tail=none, start=random)")
    )
    assert state_of(plain.finish()) == state_of(spelt.finish())


def test_an_empty_start():
    first = Run(GRAPH, algorithm="convex-mu-plus-one(mu=3, start=empty)").snapshot
    assert first.members.sizes.tolist() == [0, 0, 0] and (first.violations == SIZE).all()


@pytest.mark.parametrize(
    ("rate", "exponent", "mutation"),
    [
        (2.5, None, "standard"),
        (0.3, None, "nonempty"),
        (70, None, "standard"),
        (1, 1.5, "standard"),
    ],
)
def test_flips_follow_their_law_and_sums_stay_true(rate, exponent, mutation):
    run = Run(GRAPH, algorithm="gsemo", seed=1, rate=rate, heavy_tail=exponent, mutation=mutation)
    flips, hits = [], np.zeros(SIZE)
    for _ in range(3000):
        run.search.advance(1)
        flips.append(len(set(latest := run.search.latest_flips(0))))
        hits[latest] += 1
    strengths = np.arange(1, SIZE // 2 + 1) if exponent else np.ones(1)
    weights = strengths ** -(exponent or 0.0)
    law = weights @ stats.binom.pmf(np.arange(SIZE + 1), SIZE, strengths[:, None] * rate / SIZE)
    law[0] *= mutation == "standard"
    distance = np.bincount(flips, minlength=SIZE + 1).cumsum() / 3000 - law.cumsum() / law.sum()
    assert np.abs(distance).max() < 1.95 / np.sqrt(3000)
    assert stats.chisquare(hits).pvalue > 0.001
    end = run.snapshot
    fresh = members_of(GRAPH, run.search.problem, list(map(end.chosen, range(end.population_size))))
    assert all((array == getattr(end.members, name)).all() for name, array in vars(fresh).items())


def test_very_many_flips_are_judged_rightly_and_a_saved_run_keeps_its_options(tmp_path):
    run = Run(GRAPH, algorithm="gsemo(rate=4, heavy_tail=1, start=empty)", seed=1, evaluations=400)
    timeline, widest = timeline_of(run), 0
    for evaluation in range(1, 200):
        moment = timeline.seek(evaluation)
        if (step := moment.step()).verdict == "accepted":
            widest = max(widest, len(step.added + step.removed))
            assert moment.snapshot.violations[step.member] == step.violation
        assert step.verdict == "accepted" or step.violation >= step.before.violations[0]
    assert widest > 64
    save_run(run, tmp_path / "a.run")
    assert state_of(open_run(tmp_path / "a.run").finish()) == state_of(run.finish())

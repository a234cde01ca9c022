"""A user's objective: against outside judges and brute force, and when it goes wrong."""

import itertools
import pickle
import runpy
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, assess, compiled, solve
from fractile.engine.runs import ancestry, improvements, neighbours, recent_offspring, timeline_of
from fractile.engine.search import ALGORITHMS
from fractile.instances import InputError, from_function, load
from tests.engine.cases import state_of
from tests.support import ROOT

BENCHMARKS = runpy.run_path(str(ROOT / "examples" / "benchmarks.py"))
SIZE = 5
EVERY_STRING = np.array(list(itertools.product((False, True), repeat=SIZE)))[:, ::-1]
POWERS = 2 ** np.arange(SIZE)
amounts = st.builds(
    lambda size, sign: sign * size,
    st.floats(1e-12, 1e12) | st.sampled_from([1e-12, 1.0, 1e12]),
    st.sampled_from([1, -1]),
)
tables = st.lists(st.tuples(amounts, amounts), min_size=2**SIZE, max_size=2**SIZE).map(np.array)


def tabulated(table, **keywords):
    return from_function(lambda x: table[x @ POWERS], SIZE, **keywords)


def random_table(seed, objectives=2):
    return np.random.default_rng(seed).integers(-20, 20, (2**SIZE, objectives)) / 4


def front_of(points, signs):
    """The points that no other dominates, by comparing all pairs."""
    signed = points * signs
    return {
        tuple(point)
        for point, mine in zip(points.tolist(), signed, strict=True)
        if not ((signed <= mine).all(axis=1) & (signed < mine).any(axis=1)).any()
    }


def times_to_optimum(instance, runs):
    return np.array([Run(instance, seed=seed).until("optimal").evaluations for seed in range(runs)])


def as_machine_code(instance):
    function = instance.function
    return replace(instance, function=replace(function, evaluate=compiled(function.evaluate)))


@pytest.mark.slow
def test_the_mean_time_on_leading_ones_is_the_exact_one():
    """Böttcher, Doerr and Neumann (2010). The sampling error is about 3 %."""
    size, times = 10, times_to_optimum(BENCHMARKS["leading_ones"](n=10), 300)
    rate = 1 / size
    exact = ((1 - rate) ** (1 - size) - (1 - rate)) / (2 * rate**2)
    assert abs(times.mean() - exact) < 3 * times.std() / len(times) ** 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "size", "mean", "deviation"),
    [
        ("one_min_max", 30, 6915, 3879),
        ("lotz", 15, 2503, 830),
        ("one_jump_zero_jump", 30, 92388, 76163),
    ],
)
def test_gsemo_takes_the_published_time(name, size, mean, deviation):
    """The figures are those of the repository SimonWiet/MOEA_evaluation.

    Its runs of LOTZ with 30 bits fall into two groups, one twice as long as the other, so the
    benchmark `judges` compares that size with a plain transcription of GSEMO.
    """
    instance = BENCHMARKS[name](n=size)
    times = times_to_optimum(as_machine_code(instance) if mean > 10_000 else instance, 30)
    assert abs(times.mean() - mean) < 3 * deviation / len(times) ** 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "number", "size"), [("PBO", 3, 16), ("PBO", 19, 16), ("GRAPH", 2100, 450)]
)
def test_the_values_are_those_that_ioh_has_counted(kind, number, size):
    ioh = pytest.importorskip("ioh")
    ours, judge = (ioh.get_problem(number, 1, size, getattr(ioh.ProblemClass, kind)) for _ in "ab")
    size = ours.meta_data.n_variables
    instance = from_function(lambda x: ours(x.astype(int)), size, maximise=True, names="y")
    end = Run(instance, seed=1, evaluations=300).finish()
    assert end.costs[0] == judge(end.chosen(0).astype(int)) == ours.state.current_best.y


@settings(max_examples=20)
@given(tables, st.tuples(st.booleans(), st.booleans()), st.booleans())
def test_gsemos_front_is_brute_forces_bit_for_bit(table, senses, is_constrained):
    signs, is_allowed = np.where(senses, -1, 1), EVERY_STRING.sum(axis=1) <= 5 - 2 * is_constrained
    limit = (lambda x: max(0, sum(x.tolist()) - 3)) if is_constrained else None
    instance = tabulated(table, maximise=senses, constraint=limit and _Plain(limit))
    end = Run(instance, seed=1, evaluations=2500, rate=2.5).finish()
    assert set(map(tuple, end.objectives.tolist())) == front_of(table[is_allowed], signs)
    assert end.costs == tuple((table[is_allowed] * signs).min(axis=0) * signs)
    assert end.layers().tolist() == [1] * end.population_size


class _Plain:
    """A constraint that numba does not try to compile."""

    def __init__(self, function):
        self.function = function

    def __call__(self, x):
        return self.function(x)


@pytest.mark.parametrize("seed", range(6))
def test_convex_gsemo_keeps_the_corners_of_the_hull(seed):
    table = random_table(seed)
    end = Run(tabulated(table), algorithm="convex-gsemo", seed=1, evaluations=10_000).finish()
    front = sorted(tuple(map(Fraction, point)) for point in front_of(table, 1))
    inside = {
        (b, y)
        for (a, x), (b, y), (c, z) in itertools.combinations(front, 3)
        if (b - a) * (z - x) <= (y - x) * (c - a)
    }
    assert set(map(tuple, end.objectives.tolist())) == set(front) - inside


@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "convex-memetic"])
def test_each_algorithm_is_true_rewinds_and_speaks_of_the_users_axes(algorithm, objectives):
    table, names = random_table(1, objectives), ("cover", "price")[:objectives]
    senses, constraint = (True, False)[:objectives], _Plain(lambda x: int(x[0] and x[1]))
    instance = tabulated(table, maximise=senses, names=names, constraint=constraint)
    timeline = timeline_of(Run(instance, algorithm=algorithm, seed=2, evaluations=40, mu=4))
    timeline.compile()
    moments = [timeline.seek(evaluation) for evaluation in range(4, 41)]
    for moment in moments:
        shown, step = moment.snapshot, moment.step()
        rows = [table[shown.chosen(member) @ POWERS] for member in range(shown.population_size)]
        assert np.array_equal(shown.objectives, rows) and shown.layers().min() == 1
        assert not step or not {"α", "mean", "variance", "g(x)"} & set(step.reason.split())
        if step and step.member is not None:
            assert (step.mean, step.variance)[:objectives] == tuple(shown.objectives[step.member])
    assert state_of(timeline.seek(20).snapshot) == state_of(moments[16].snapshot)
    newest = next(filter(None, ancestry(timeline, 0)))
    assert newest.mean == moments[16].snapshot.objectives[0, 0]
    assert list(recent_offspring(timeline, 0))[-1]


def test_neighbours_improvements_and_conditions_agree_with_stepping():
    table = random_table(3)
    instance = tabulated(table, maximise=(True, False), names=("cover", "price"))

    def start():
        return Run(instance, seed=4, evaluations=80, stride=1)

    costs = np.array([start().snapshot.costs, *(each.costs for each in start())])
    timeline = timeline_of(start())
    timeline.compile()
    timeline.seek(80)
    for level, sign in enumerate((-1, 1)):
        changes = 1 + np.flatnonzero(np.diff(costs[:, level]))
        assert improvements(timeline.run, level).tolist() == [0, *changes]
        now = timeline.run.snapshot.chosen(0)
        *_, found = neighbours(timeline, 0, level)
        for flips, counted in enumerate(found, 1):
            near = table[(now != EVERY_STRING).sum(axis=1) == flips, level]
            assert counted.better == (sign * near < sign * table[now @ POWERS, level]).sum()
    cover, price = costs[-1]
    assert start().until(f"cover>={cover}").evaluations == (costs[:, 0] == cover).argmax()
    assert start().until(f"price <= {price}").evaluations == (costs[:, 1] == price).argmax()
    assert start().until(f"price<{price}") is None
    assert start().until("feasible").evaluations == 0
    with pytest.raises(InputError, match="write cover>3 or price<3"):
        start().until("cost<3")
    with pytest.raises(InputError, match="optimum="):
        start().until("gap<5%")


def test_optimal_is_the_whole_front_and_the_gap_is_each_objectives():
    steps = list(Run(load("lotz-6"), seed=1, evaluations=600, stride=1))
    whole = next(s for s in steps if (s.objectives.sum(axis=1) == 6).sum() == 7)
    near = next(s for s in steps if min(s.costs) >= 4)
    assert Run(load("lotz-6"), seed=1).until("optimal").evaluations == whole.evaluations
    assert Run(load("lotz-6"), seed=1).until("gap<34%").evaluations == near.evaluations
    assert pickle.loads(pickle.dumps(whole)).best(objective="ones").objectives == (6, 0)
    assert list(whole.to_frame()) == ["objective", "cost", "objectives", "solution"]


@pytest.mark.slow
def test_compiled_functions_and_algorithms_give_the_same_runs():
    table = random_table(5)

    def place(x):
        return (x * POWERS).sum()

    @compiled
    def search(task, rng):
        best = task.evaluate(rng.random(task.size) < 0.5)
        while True:
            yield [best]
            child = task.mutate(best)
            if child.objectives[-1] <= best.objectives[-1]:
                best = child

    plain = from_function(lambda x: table[place(x), 0], SIZE, maximise=True)
    runs = [(plain, search), (plain, lambda task, rng: search(task, rng))]
    ends = [Run(*run[:1], algorithm=run[1], seed=1, evaluations=200).finish() for run in runs]
    ends += [Run(as_machine_code(plain), algorithm=runs[1][1], seed=1, evaluations=200).finish()]
    assert state_of(ends[0]) == state_of(ends[1]) == state_of(ends[2])
    assert ends[0].costs == (table[:, 0].max(),)


def changes_argument(x):
    x[0] = True


BAD = {
    r"line \d+: the function raised ZeroDivisionError.*The line is": lambda x: 1 // 0,
    r"gave 'nan' for the bits 111[01]{2}; an objective is a finite": lambda x: np.nan,
    r"gave 'inf'": lambda x: np.inf,
    r"gave '\(1, 2\)'.*must give 1 number": lambda x: (1, 2),
    r"gave 'None'.*real number": lambda x: None,
    r"gave '\[\[1\]\]'": lambda x: [[1]],
    r"cannot hold that exactly": lambda x: 2**60 + 1,
    r"must not change its argument.*x\[0\] = True": changes_argument,
    r"raised SystemExit": lambda x: exit(3),
}


@pytest.mark.parametrize("algorithm", ["one-plus-one", "convex-mu-plus-one", "nsga2"])
@pytest.mark.parametrize(("words", "fault"), BAD.items())
def test_a_bad_function_is_named_with_its_line_and_evaluation(algorithm, words, fault):
    def start(function):
        instance = from_function(function, SIZE, names="ones", maximise=True)
        return Run(instance, algorithm=algorithm, mu=2, seed=3, evaluations=500)

    def failing(x):
        return fault(x) if x[:3].all() else x.sum()

    with pytest.raises(InputError, match=rf"^at evaluation \d+, .*{words}") as caught:
        (run := start(failing)).finish()
    assert "test_functions.py, line" in str(caught.value)
    failed_at = int(str(caught.value).split()[2].rstrip(","))
    if algorithm != "nsga2":
        # The run stands in its true past, and fails at just that evaluation again.
        assert state_of(run.snapshot) == state_of(start(np.sum).send(run.evaluations))
        run.send(failed_at - 1 - run.evaluations)
        with pytest.raises(InputError, match=words):
            run.send(1)


@pytest.mark.slow
def test_a_compiled_function_fails_in_the_same_words():
    @compiled
    def outside(x):
        return POWERS[x.sum()]

    @compiled
    def writes(x):
        x[0] = True
        return 1

    with pytest.raises(InputError, match=r"at evaluation \d+, .*IndexError.*POWERS\[x.sum"):
        Run(from_function(outside, SIZE, maximise=True), seed=1).finish()
    with pytest.raises(InputError, match="must not change its argument"):
        Run(from_function(writes, SIZE, names="one"))


def test_a_bad_constraint_is_named_with_its_line():
    instance = from_function(np.sum, 9, constraint=_Plain(lambda x: 0 // int(x.sum())))
    with pytest.raises(InputError, match=r"^by evaluation .*line \d+: the constraint raised Zero"):
        Run(instance, seed=1).finish()


def test_an_interrupt_inside_the_function_does_not_change_the_run():
    calls = itertools.count()

    def interrupted(x):
        if next(calls) == 50:
            raise KeyboardInterrupt
        return x.sum()

    run, calm = (Run(from_function(f, 40), seed=1, evaluations=99) for f in (interrupted, np.sum))
    with pytest.raises(KeyboardInterrupt):
        run.finish()
    assert state_of(run.finish()) == state_of(calm.finish())


@pytest.mark.parametrize("algorithm", ["one-plus-one", "gsemo", "gsemo3d"])
def test_a_function_that_does_not_repeat_is_noticed_before_any_false_past(algorithm):
    noise, shift = np.random.default_rng(1), [0]
    options = {"algorithm": algorithm, "seed": 1, "evaluations": 400, "mu": 4}
    with pytest.raises(InputError, match="cannot be replayed"):
        Run(from_function(lambda x: x.sum() + noise.random(), 30), **options).finish()
    timeline = timeline_of(Run(from_function(lambda x: x.sum() + shift[0], 30), **options))
    timeline.compile()
    timeline.seek(400)
    shift[0] = 1
    with pytest.raises(InputError, match="cannot be replayed"):
        timeline.seek(10)


@pytest.mark.parametrize(
    "action",
    [
        solve,
        lambda instance: assess(instance, ["1"]),
        lambda instance: Run(instance, algorithm="convex-memetic"),
        lambda instance: Run(instance, mutation="skipping"),
        lambda instance: Run(instance, alphas=0.9),
        lambda instance: Run(instance, risk="cantelli"),
    ],
)
def test_what_needs_sums_says_so(action):
    with pytest.raises(InputError, match="needs costs that add up element by element"):
        action(load("lotz-5"))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"names": ("a", "b", "c")}, "one objective or two"),
        ({"names": "a", "maximise": (True, False)}, "names has 1, maximise has 2"),
        ({"names": ("a", "a")}, "repeated"),
        ({"maximise": "yes"}, "True or False"),
        ({"optimum": [(1, 2), (3,)]}, "optimum is"),
        ({"optimum": float("nan")}, "optimum is"),
        ({"labels": "ab"}, "one label for each"),
        ({"constraint": 3}, "are functions"),
    ],
)
def test_bad_arguments(keywords, words):
    with pytest.raises(InputError, match=words):
        from_function(np.sum, SIZE, **keywords)

"""Rules with `at` and `per`, against brute force on the table itself, and published optima."""

import itertools
import math
import pickle
import random
from fractions import Fraction
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, solve
from fractile.engine.model.bounds import Bounds
from fractile.engine.model.clock import Clock
from fractile.engine.model.confidence import level_of
from fractile.engine.model.geometry import MEAN_ONLY
from fractile.engine.model.rules.totals import main_rule, rule_loads, rule_totals
from fractile.engine.model.rules.uncertain import under_risk
from fractile.engine.problems import PROBLEMS
from fractile.engine.problems.linear.exact.linear_optimum import RuleSolver
from fractile.instances import InputError
from fractile.instances.model.rules import Rule, parsed_rule
from tests.engine.cases import state_of
from tests.support import DATA, needs_data

from .models import chance_knapsack, exact, table_instance

NORMAL = NormalDist()
SQUARED_K = {
    "normal": lambda at: Fraction(NORMAL.inv_cdf(at)) ** 2,
    "cantelli": lambda at: exact(at) / (1 - exact(at)),
    "cvar": lambda at: Fraction(NORMAL.pdf(NORMAL.inv_cdf(at)) / (1 - at)) ** 2,
}


class Question:
    """A random table and its rules. Each limit lies near what one choice needs."""

    def __init__(self, seed, most=8):
        rng = self.rng = random.Random(seed)
        size = self.size = rng.randint(1, most)
        self.risk = rng.choice(list(SQUARED_K))
        self.columns = {"profit": self.numbers(-5, 4), "group": rng.choices("abc", k=size)}
        planted, self.rules = rng.choices((False, True), k=size), []
        for name in ["load", "time", "mass"][: rng.choice([1, 1, 2, 3])]:
            self.columns[name] = self.numbers(rng.choice([0, 0, -9]))
            self.columns[f"{name} variance"] = [x * x for x in self.numbers(0)]
            at = rng.choice([0.5, 0.8, 0.9, 0.95, 0.999999] + [None] * bool(self.rules))
            self.rules.append(self.rule_near(name, at, planted))
        if rng.random() < 0.2:
            self.columns["count"] = [1] * size
            self.rules.append(Rule("count", rng.choice(["=", "<="]), 1.0, None, "group"))
        forced = rng.sample(range(size), min(size, rng.choice([0, 0, 2])))
        self.forced = {element: planted[element] for element in forced}
        self.variances = [rng.randint(0, 90) for _ in range(size)] if rng.random() < 0.5 else None
        self.instance = table_instance(
            self.columns,
            map(str, self.rules),
            self.variances,
            maximise=rng.random() < 0.7,
            include=tuple(f"x{at}" for at in forced if planted[at]),
            exclude=tuple(f"x{at}" for at in forced if not planted[at]),
        )

    def numbers(self, least, kinds=6):
        powers = self.rng.choice([[0], [0], [-1], [-6, 0], [0, 9], [-6, 12]][:kinds])
        pick = self.rng.choice
        return [float(f"{self.rng.randint(least, 12)}e{pick(powers)}") for _ in range(self.size)]

    def rule_near(self, name, at, planted):
        sign, per = self.rng.choice([1, 1, -1]), self.rng.choice([None, None, None, "group"])
        k = math.sqrt(SQUARED_K[self.risk](at)) if at else 0
        sums = [self.sums(name, planted, group) for group in self.groups(per)]
        need = max(sign * total + k * math.sqrt(variance) for total, variance in sums)
        limit = float(
            f"{need + self.rng.choice([0, 0, 0.3]) * abs(need):.{self.rng.choice([3, 9])}g}"
        )
        return Rule(name, "<=" if sign > 0 else ">=", sign * limit + 0.0, at, per)

    def groups(self, per):
        return list(dict.fromkeys(self.columns["group"])) if per else [None]

    def sums(self, name, choice, group):
        flags = [
            x and group in (None, g) for x, g in zip(choice, self.columns["group"], strict=True)
        ]
        columns = self.columns[name], self.columns.get(f"{name} variance", [])
        return [sum(map(exact, itertools.compress(column, flags))) for column in columns]

    def verdicts(self, choice):
        """For each rule and group, whether the choice keeps it. A tie within rounding does."""
        for rule in self.rules:
            for group in self.groups(rule.per):
                total, variance = self.sums(rule.column, choice, group)
                room = (exact(rule.bound) - total) * (-1 if rule.relation == ">=" else 1)
                squared = SQUARED_K[self.risk](rule.at) * variance if rule.at else 0
                holds = room >= 0 and room**2 >= squared * (1 - Fraction(1, 2**44))
                yield room == 0 if rule.relation == "=" else holds

    def is_feasible(self, choice):
        has_forced = all(choice[element] == state for element, state in self.forced.items())
        return has_forced and all(self.verdicts(choice))

    def cost(self, choice, k):
        mean = sum(map(exact, itertools.compress(self.columns["profit"], choice)))
        deviation = math.sqrt(sum(itertools.compress(self.variances or [], choice)))
        return (-mean if self.instance.maximise else mean) + k * deviation

    def flags(self, solution):
        return [element in solution.elements for element in range(self.size)]


def assert_solved_as_by_brute_force(question):
    choices = itertools.product((False, True), repeat=question.size)
    if not (feasible := list(filter(question.is_feasible, choices))):
        with pytest.raises(InputError, match="infeasible: no choice keeps the rule"):
            solve(question.instance, risk=question.risk)
        return
    optimum = solve(question.instance, betas=[0.5, 0.01], risk=question.risk)
    assert optimum.proven, optimum.obstacle
    for answer in optimum.solutions:
        assert question.is_feasible(question.flags(answer))
        least = min(question.cost(choice, answer.k_alpha) for choice in feasible)
        found = question.cost(question.flags(answer), answer.k_alpha)
        assert found == pytest.approx(least, rel=2e-9, abs=1e-12)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.integers(0, 10**9))
def test_optima_agree_with_brute_force(seed):
    assert_solved_as_by_brute_force(Question(seed))


@settings(max_examples=25)
@given(st.integers(0, 10**9))
def test_totals_agree_with_the_table(seed):
    question = Question(seed)
    choice = question.rng.choices((False, True), k=question.size)
    totals = rule_totals(question.instance, np.flatnonzero(choice), question.risk)
    assert [total.holds for total in totals] == list(question.verdicts(choice))
    rows = [(rule, group) for rule in question.rules for group in question.groups(rule.per)]
    for (rule, group), found in zip(rows, totals, strict=True):
        total, variance = question.sums(rule.column, choice, group)
        assert (found.rule, found.total) == (
            f"{rule}: {group}" if group else str(rule),
            float(total),
        )
        assert found.deviation == pytest.approx(math.sqrt(variance) if rule.at else 0)
        if found.deviation and question.risk != "cantelli":
            z = float(exact(rule.bound) - total) / found.deviation
            chance = NORMAL.cdf(z if rule.relation == "<=" else -z)
            assert found.chance == pytest.approx(chance, abs=1e-6) and found.chance < 1
        assert not found.holds or found.chance >= (rule.at or 1)
    first = main_rule(question.instance)
    (load,) = rule_loads(question.instance, np.array([choice]), first, question.risk)
    assert load == pytest.approx(
        totals[first].load, abs=1e-14 * sum(map(abs, question.columns["load"]))
    )


def assert_searches_keep_the_real_rules(question, evaluations=300):
    instance, risk = question.instance, question.risk
    violation = PROBLEMS["linear"].constraint(under_risk(instance, risk)).violation
    for algorithm in ("gsemo", "convex-memetic"):
        run = Run(instance, algorithm=algorithm, seed=1, evaluations=evaluations, risk=risk)
        for _ in range(evaluations // 10):
            snapshot = run.send(10)
            for member, missed in enumerate(snapshot.violations):
                chosen = snapshot.chosen(member)
                assert missed == violation(chosen)
                assert (missed == 0) == question.is_feasible(chosen.tolist())


@pytest.mark.slow
def test_incremental_violations_equal_those_from_scratch_and_are_0_where_the_rules_hold():
    questions = (Question(seed, most=most) for seed in range(24) for most in (6, 40))
    tried = 0
    for question in questions:
        if not question.forced and question.is_feasible([False] * question.size):
            assert_searches_keep_the_real_rules(question, 200)
            tried += 1
    assert tried > 8


def test_a_choice_that_just_meets_its_limit_is_kept():
    """At 90 % Cantelli's K is 3, and the variances are 0.3² and 0.4²."""
    columns = {"profit": [5, 4, 1], "load": [0.1, 0.2, 0], "load variance": [0.09, 0.16, 0]}
    for limit, gain in (("1.8", 10), ("1.799999999999", 6)):
        instance = table_instance(columns, [f"load <= {limit} at 90%"], maximise=True)
        (answer,) = solve(instance, risk="cantelli").solutions
        assert (answer.cost, answer.proven) == (gain, True)


def larger_instance():
    rng = np.random.default_rng(3)
    loads = rng.integers(1, 60, 120)
    columns = {"profit": loads + rng.integers(0, 30, 120), "load": loads}
    columns["load variance"] = rng.integers(0, 30, 120) ** 2
    return table_instance(columns, ["load <= 700 at 99%", "count <= 25"], maximise=True)


def assert_knapsacks_and_highs_agree(seed):
    """A second rule that never binds sends the instance to HiGHS. No bound on the way is false."""
    rng, sign = np.random.default_rng(seed), 1 if seed % 2 else -1
    loads = np.round(rng.uniform(-5, 60, 50), 1)
    columns = {"profit": np.rint(loads + rng.integers(0, 30, 50)), "load": loads}
    columns["load variance"] = rng.integers(0, 30, 50) ** 2
    rule = "load <= 400 at 99%" if sign > 0 else "load >= 400 at 99%"
    options = {"maximise": sign > 0, "include": ("x1",), "exclude": ("x2",)}
    found = []
    for rules in ([rule], [rule, "count <= 50"]):
        bounds = Bounds(table_instance(columns, rules, **options), [level_of(0.5, "cvar")], "cvar")
        least, _ = RuleSolver(bounds, Clock(None))(MEAN_ONLY)
        assert all(line.least <= least for line in bounds._lines)
        found.append(least)
    assert found[0] == found[1]


@pytest.mark.parametrize("seed", range(2))
def test_knapsacks_and_highs_agree_on_larger_instances(seed):
    assert_knapsacks_and_highs_agree(seed)


@pytest.mark.slow
def test_convex_memetic_nears_the_optimum_and_resumes_within_an_episode():
    instance = larger_instance()
    run = Run(instance, algorithm="convex-memetic", seed=1, evaluations=30_000)
    assert run.finish().best(beta=0.01).cost >= 0.995 * solve(instance).solutions[0].cost
    run = Run(instance, algorithm="convex-memetic", seed=1, evaluations=3_000)
    run.send(1_020)
    resumed = pickle.loads(pickle.dumps(run))
    assert state_of(resumed.finish()) == state_of(run.finish())


def test_the_violation_is_told_in_the_rules_own_terms():
    columns = {"profit": [1, 1], "load": [30, 40], "load variance": [9, 16], "group": ["a", "a"]}
    linear = PROBLEMS["linear"]

    def words(*rules):
        instance = table_instance(columns, rules)
        constraint = linear.constraint(under_risk(instance, "cantelli"))
        return linear.violation_words(instance, constraint.violation(np.ones(2, bool)))

    assert words("load <= 60 at 90%") == "misses load <= 60 at 90% by about 25"
    assert words("load <= 45 at 90%", "count <= 1 per group") == (
        "misses load <= 45 at 90% or count <= 1 per group by 2 items’ worth"
    )


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("spend<=800 at 95%", Rule("spend", "<=", 800, 0.95)),
        ("a b ≥ -2 AT .999 per cost centre", Rule("a b", ">=", -2, 0.999, "cost centre")),
        ("x <= 1 per 'staff at night' at 99.9 %", Rule("x", "<=", 1, 0.999, "staff at night")),
        ("cost per day at sea = 1 per day", Rule("cost per day at sea", "=", 1, None, "day")),
    ],
)
def test_a_rule_is_parsed_and_reads_back(text, rule):
    assert parsed_rule(text) == rule == parsed_rule(str(rule))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("load = 5 at 95%", "never equals a number; with 'at', use <= or >="),
        ("load <= 5 at 49.9%", "at least 50% and below 100%$"),
        ("load <= 5 at 95", "did you mean 95%"),
        ("load <= 5 at 100%", "for sure; ask for less"),
        ("load <= 5 at 1", "for sure; ask for less"),
        ("load <= 5 at", "a probability must follow 'at'"),
        ("load <= 5 per", "a column must follow 'per'"),
        ("load <= 5 per shop", "no column 'shop'"),
        ("count <= 5 at 95%", "number of items chosen is certain"),
        ("load <= 5 per group", "'x1' has nothing under 'group'"),
    ],
)
def test_a_bad_rule_gets_one_clear_message(text, cause):
    with pytest.raises(InputError, match=cause):
        table_instance({"profit": [1, 2], "load": [3, 4], "group": ["a", ""]}, [text])


@needs_data
def test_published_optima():
    names = sorted(path.name for path in (DATA / "chance-knapsacks").glob("RKP*"))
    assert len(names) == 15
    for name in names:
        instance, profit = chance_knapsack(name)
        (answer,) = solve(instance, risk="cantelli").solutions
        assert (answer.cost, answer.proven) == (profit, True), name

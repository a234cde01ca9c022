"""Linear instances for tests and benchmarks, and what their rules mean in plain fractions."""

import csv
import itertools
import math
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from fractile.instances import Instance
from fractile.instances.loading.building import build
from fractile.instances.model.content import Content, Costs
from fractile.instances.model.decimals import squared_shares
from fractile.instances.model.load_options import LoadOptions
from fractile.instances.model.problems.linear import rules_of
from fractile.instances.model.problems.linear_data import OtherVariables, Rules
from tests.support import DATA

INF = math.inf


def model(means, variances, matrix, lower, upper, *, others=(), offset=0, **fields):
    """Each of `others` is a name, a cost, two bounds, and whether it is whole."""
    data = rules_of([f"r{row}" for row in range(len(lower))], matrix, lower, upper)._asdict()
    if others:
        kinds = np.str_, float, float, float, bool
        data |= OtherVariables(*map(np.array, zip(*others, strict=True), kinds))._asdict()
    if offset:
        data["offset"] = np.array([float(offset)])
    labels = [f"x{index}" for index in range(len(means))]
    return Instance(
        name="model",
        problem="linear",
        means=means,
        variances=variances,
        labels=labels,
        data=data,
        **fields,
    )


def knapsack(name):
    """One of Pisinger's, with deviations of 30 %."""
    words = (DATA / "knapsacks" / name).read_text().split()
    size, capacity = map(int, words[:2])
    profits, loads = np.array(words[2 : 2 + 2 * size], np.int64).reshape(-1, 2).T
    return model(profits, squared_shares(profits, 0.3), [loads], [-INF], [capacity], maximise=True)


def partition(name):
    """A crew schedule, with its first cost as the mean and its second as the variance."""
    numbers = iter(map(int, (DATA / "partitions" / f"biospp{name}.txt").read_text().split()))
    rows, columns = next(numbers), next(numbers)
    costs, matrix = np.zeros((2, columns), np.int64), np.zeros((rows, columns))
    for column in range(columns):
        costs[:, column] = next(numbers), next(numbers)
        matrix[[next(numbers) - 1 for _ in range(next(numbers))], column] = 1
    return model(*costs, matrix, np.ones(rows), np.ones(rows))


def exact(number):
    return number if math.isinf(number) else Fraction(repr(number))


def plain_rules(instance):
    """For each rule, its terms by variable and its two sides."""
    rules = Rules.within(instance.data)
    terms = list(
        zip(rules.variables.tolist(), map(exact, rules.coefficients.tolist()), strict=True)
    )
    sides = zip(rules.lower.tolist(), rules.upper.tolist(), strict=True)
    return [
        (terms[first:stop], exact(lower), exact(upper))
        for (first, stop), (lower, upper) in zip(
            itertools.pairwise(rules.starts), sides, strict=True
        )
    ]


def feasibility_test(instance):
    rules = plain_rules(instance)

    def is_feasible(values):
        return (
            all(values[element] for element in instance.included)
            and not any(values[element] for element in instance.excluded)
            and all(
                lower <= sum(size * int(values[at]) for at, size in terms if values[at]) <= upper
                for terms, lower, upper in rules
            )
        )

    return is_feasible


def feasible_choices(instance):
    choices = itertools.product((False, True), repeat=instance.size)
    return list(filter(feasibility_test(instance), choices))


COEFFICIENTS = [
    st.integers(0, 1),
    st.integers(1, 30),
    st.integers(-9, 9),
    st.sampled_from([0.1, 0.2, 0.3, 0.7, -0.1]),
    st.sampled_from([1, 1.000000001, 0.999999999, 2.000000001, -1.000000002]),
    st.sampled_from([1 / 3, 2 / 3, 1 / 7, 1e3 / 7, -1 / 3, 1e-3 / 3]),
    st.sampled_from([1e12, 1e12 + 1, 1, 2, 3, -1e12]),
    st.sampled_from([1e-12, 2e-12, 5e-12]),
]


@st.composite
def small_models(draw, most=8, most_rules=3):
    """Each side lies at, or a hair beside, a total of one choice, so that most are feasible."""
    size = draw(st.integers(1, most))

    def column(values):
        return draw(st.lists(values, min_size=size, max_size=size))

    planted, matrix, sides = column(st.booleans()), [], []
    for _ in range(draw(st.integers(1, most_rules))):
        matrix.append(column(draw(st.sampled_from(COEFFICIENTS))))
        total = float(sum(map(exact, itertools.compress(matrix[-1], planted))))
        near = st.sampled_from([0, 0, 0, 1e-9, -1e-9, 1, 2.5])
        lower, upper = total - draw(near), total + draw(near)
        kinds = [(lower, INF), (-INF, upper), (total, total), (lower, upper)]
        sides.append(draw(st.sampled_from(kinds)))
    forced = draw(st.lists(st.integers(0, size - 1), max_size=2))
    return model(
        column(draw(st.sampled_from([st.integers(0, 40), st.integers(-30, 30)]))),
        column(st.integers(0, 200)),
        matrix,
        *zip(*sides, strict=True),
        offset=draw(st.sampled_from([0, 0, -17, 100])),
        maximise=draw(st.booleans()),
        included=[element for element in forced if planted[element]],
        excluded=[element for element in forced if not planted[element]],
    )


def table_instance(columns, require, variances=None, **options):
    """From columns as a reader hands them over: `profit`, `NAME`, `NAME variance` and `group`."""
    size, data = len(columns["profit"]), {}
    for name, values in columns.items():
        kind = "group" if name == "group" else "variance" if " " in name else "column"
        data[f"{kind}/{name.split()[0]}"] = np.array(values, np.str_ if kind == "group" else float)
    content = Content(
        name="table",
        format="table",
        labels=[f"x{index}" for index in range(size)],
        node_costs=Costs(np.array(columns["profit"]), np.array(variances or [0] * size)),
        data=data,
    )
    return build(content, LoadOptions(require=tuple(require), **options))


def chance_knapsack(name):
    """One of the published ones, with its optimum. Its risk is `cantelli`."""
    with (DATA / "chance-knapsacks" / "answers.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if row["file"] == name)
    _, profit, loads, variances = np.loadtxt(
        DATA / "chance-knapsacks" / name, delimiter=",", skiprows=1, unpack=True
    )
    columns = {"profit": profit, "load": loads, "load variance": variances}
    return table_instance(columns, [row["flags"].split('"')[1]], maximise=True), int(row["profit"])

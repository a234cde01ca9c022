"""MPS and LP files, against HiGHS's reader, exact arithmetic, and what real programs write."""

import contextlib
import math
from decimal import Decimal
from itertools import product

import highspy
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array, csr_array

from fractile.instances import InputError, load
from fractile.instances.model.problems.linear_data import OtherVariables, Rules
from tests.support import DATA, ROOT, needs_data

SAMPLES = ROOT / "tests/samples/models"
INF = math.inf


def variables_of(instance):
    """Each variable's name, cost, bounds and whether it is whole."""
    own = [(*each, 0, 1, True) for each in zip(instance.labels, instance.means, strict=True)]
    return own + list(zip(*OtherVariables.within(instance.data) or (), strict=True))


def matrix_of(instance):
    rules = Rules.within(instance.data)
    shape = len(rules.lower), len(variables_of(instance))
    return csr_array((rules.coefficients, rules.variables, rules.starts), shape)


def rules_of(instance):
    sides = instance.data["lower"].tolist(), instance.data["upper"].tolist()
    return list(zip(sides[0], matrix_of(instance).toarray().tolist(), sides[1], strict=True))


def optimum(instance):
    _, costs, lower, upper, is_whole = map(np.array, zip(*variables_of(instance), strict=True))
    sign = -1 if instance.maximise else 1
    rules = LinearConstraint(matrix_of(instance), instance.data["lower"], instance.data["upper"])
    found = milp(sign * costs, integrality=is_whole, bounds=Bounds(lower, upper), constraints=rules)
    return sign * found.fun + instance.data.get("offset", 0)


def lp(rules="a + b >= 1", rest="", objective="a + b", binaries="a b"):
    return f"Minimize\n obj: {objective}\nSubject To\n {rules}\n{rest}\nBinary\n {binaries}\nEnd\n"


def mps(rows=" G r", columns=" a c 1 r 1", rest="", head=""):
    marked = f" m 'MARKER' 'INTORG'\n{columns}\n m 'MARKER' 'INTEND'"
    return f"NAME x\n{head}\nROWS\n N c\n{rows}\nCOLUMNS\n{marked}\n{rest}\nENDATA\n"


@pytest.mark.parametrize(
    ("writer", "suffix"),
    [
        *product(["gurobi", "highs", "ortools", "pulp", "pyomo", "scip"], ["lp", "mps"]),
        *[("cplex", "lp"), ("glpk", "lp"), ("lp_solve", "mps")],
    ],
)
def test_one_model_as_each_program_writes_it_has_the_optimum_that_gurobi_found(writer, suffix):
    constant = 0 if writer in ("pulp", "glpk", "lp_solve") else 100  # PuLP does not write it.
    assert optimum(load(SAMPLES / f"{writer}.{suffix}", cv=0)) == pytest.approx(125.125 + constant)


@pytest.mark.parametrize(
    ("name", "right"),
    {
        "binary-bound.lp": 3,
        "brackets.lp": 30,
        "colname.mps": 30,
        "gurobi_fixed.mps": 88,
        "minimise.lp": 20,
        "objname.mps": 10,
        "ortools_unused.mps": 88,
        "pyomo_const.lp": 158,
        "pyomo_int.mps": 88,
    }.items(),
)
def test_models_that_were_misread(name, right):
    assert optimum(load(SAMPLES / name, cv=0)) == pytest.approx(right)


def check_against_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.ensureColwise()
    model, instance = highs.getLp(), load(path, cv=0)
    names = [name for name, *_ in variables_of(instance)]
    order = [model.col_names_.index(name) for name in names]
    assert order[: instance.size] == sorted(order[: instance.size])
    assert order[instance.size :] == sorted(order[instance.size :])
    is_whole = [kind == highspy.HighsVarType.kInteger for kind in model.integrality_]
    parts = model.col_names_, model.col_cost_, model.col_lower_, model.col_upper_, is_whole
    theirs = list(zip(*parts, strict=True))
    assert variables_of(instance) == [theirs[at] for at in order]
    entries, shape = model.a_matrix_, (model.num_row_, model.num_col_)
    rows = csc_array((entries.value_, entries.index_, entries.start_), shape).toarray()[:, order]
    sides = model.row_lower_, rows.tolist(), model.row_upper_
    assert rules_of(instance) == list(zip(*sides, strict=True))
    assert instance.data.get("offset", 0) == model.offset_
    assert instance.maximise == (model.sense_ == highspy.ObjSense.kMaximize)


@needs_data
@pytest.mark.parametrize("name", ["egout", "lseu", "p0548"])
def test_real_models_read_as_highs_reads_them(name):
    check_against_highs(DATA / "models" / f"{name}.mps")


@st.composite
def lp_texts(draw):
    def one(*choices):
        return draw(st.sampled_from(choices))

    def terms():
        names = draw(
            st.lists(st.sampled_from(["a", "b_1", "x(2,3)", "y", "n"]), min_size=1, unique=True)
        )
        return one(" ", "\n ").join(
            one("+ ", "-", "+") + one("", "2 ", "0.1 ", "3.", "2.5e-3 ", "1E+6 ") + name
            for name in names
        )

    def rule(number):
        relation = one("<=", ">=", "=", "<", "=>")
        return f" {one('', f'r{number}: ')}{terms()} {relation} {one('1', '-2.5', '+ 3e2')}"

    bounds = one("y free", "y <= 5", "-1 <= y <= +inf", "y = 2", "y >= -Infinity", "3 >= y")
    declarations = [
        f"{one('Binaries', 'bin')}\n u a\n b_1 x(2,3)",
        f"{one('GENERAL', 'gen')}\n n m",
    ]
    return "\n".join(
        [
            one("Minimize", "MAX", "min \\ a comment", "maximum"),
            f" {one('', 'obj: ')}{terms()}{one('', ' + 7', ' - 0.5')}",
            one("Subject To", "st", "s.t.", "such that"),
            *map(rule, range(one(1, 3))),
            f"Bounds\n {bounds}\n z <= 4",
            *draw(st.permutations(declarations)),
            "End\n",
        ]
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*never used")
@settings(max_examples=30)
@given(lp_texts())
def test_any_spelling_of_lp_reads_as_highs_reads_it(write, text):
    check_against_highs(write(text, "model.lp"))


decimals = st.builds(lambda d, e: Decimal(d).scaleb(e), st.integers(-999, 999), st.integers(-8, 4))


@settings(max_examples=25)
@given(decimals, decimals, decimals, st.integers(-12, 12))
def test_sums_and_ranges_are_derived_in_decimals(read, one, other, side, power):
    one, other, side = (each.scaleb(power) for each in (one, other, side))
    text = lp(
        f"{one:+e} a + b {other:+e} a {one:+e} >= {side:e}", objective=f"{one:e} a {other:+e} a"
    )
    instance = read(text, "a.lp", cv=0)
    assert instance.means[0] == float(one + other)
    if abs(side - one) < 1e20:
        assert rules_of(instance) == [(float(side - one), [float(one + other), 1], INF)]
    if abs(side) + abs(one) < 1e20:
        rest = f"RHS\n s l {side} g {side}\n s e {side}\nRANGES\n r l {one} g {one}\n r e {one}"
        instance = read(mps(" L l\n G g\n E e", " a c 1 l 1\n a g 1 e 1", rest), "a.mps", cv=0)
        expected = [(side - abs(one), side), (side, side + abs(one)), sorted([side, side + one])]
        assert rules_of(instance) == [(float(low), [1], float(high)) for low, high in expected]


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        (lp("1e20 a + 1e20 b <= 1e20"), [(-INF, [1e20, 1e20], 1e20)]),
        (lp("-1e31 a - 1e31 b >= -1e31"), [(-1e31, [-1e31, -1e31], INF)]),
        (lp("a + b <= 1e30"), [(-INF, [1, 1], INF)]),
        (lp("1e-15 a + b >= 1e25"), [(1e25, [1e-15, 1], INF)]),
        (lp("r: -1 <= a - b <= 0.5"), [(-1, [1, -1], 0.5)]),
        (lp("1 <= a + 2 * b"), [(1, [1, 2], INF)]),
        (lp("e: 0 >= -1"), [(-1, [0, 0], INF)]),
        (lp(rest="Bounds\n -3 <= a <= 7\n b >= 1"), [(1, [1, 1], INF), (1, [0, 1], 1)]),
        (lp("gen + end >= 1\n bin <= 0", "", "gen + end + bin", "end\n gen\n bin"),
         [(1, [1, 1, 0], INF), (-INF, [0, 0, 1], 0)]),
        (lp("x[a-b,-1] - x[c] >= 0", "", "x[c]", "x[c] x[a-b,-1]"), [(0, [-1, 1], INF)]),
        ("\\ LP format - for model browsing.\n" + lp("a-b + c >= 1", "", "c", "c a-b"),
         [(1, [1, 1], INF)]),
        ("min a + b st a + b >= 1 bin a b end", [(1, [1, 1], INF)]),
        (mps(columns="RHS c 1 r 2\nBOUNDS r 3", rest="RHS\n r 1D1"), [(10, [2, 3], INF)]),
        (mps() + "IMPORTANCES\n a 2\n", [(0, [1], INF)]),
        (mps(rest="BOUNDS\n BV s a\n FX s a 1"), [(0, [1], INF), (1, [1], 1)]),
        (mps(columns=" a c 1 r 2 $ a remark", rest="BOUNDS\n BV a 1"), [(0, [2], INF)]),
    ],
)  # fmt: skip
def test_unusual_but_valid_spellings(read, text, rules):
    assert rules_of(read(text, "a.mps" if "ROWS" in text else "a.lp", cv=0)) == rules


def test_names_may_have_spaces_in_the_fixed_layout(read):
    text = (
        "NAME          TWO\nROWS\n N  COST\n G  AT LEAST\nCOLUMNS\n"
        "    NEW YORK  COST                 5   AT LEAST             2\n"
        "RHS\n              AT LEAST             1\nBOUNDS\n BV BND       NEW YORK\nENDATA\n"
    )
    instance = read(text, "a.mps", cv=0)
    assert (instance.labels, rules_of(instance)) == (("NEW YORK",), [(1, [2], INF)])


def test_a_choice_among_objectives_and_a_likely_misspelling_are_remarked_on(read):
    with pytest.warns(UserWarning, match="'c' is taken as the objective"):
        read(mps(" N other\n G r"), "a.mps", cv=0)
    with pytest.warns(UserWarning, match="'z' has a bound but no column"):
        read(mps(rest="BOUNDS\n BV s z"), "a.mps", cv=0)
    with pytest.warns(UserWarning, match="'nroth' is declared and never used; was 'north' meant"):
        read(lp("a + north >= 1", binaries="a b nroth"), "a.lp", cv=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lp()[:-5], "cut short"),
        (lp() + "a >= 1", "line 9: the model goes on"),
        (lp("a >= 2 b\n - a <= 1"), "line 4: .*all variables on one side"),
        (lp("a b >= 1"), "line 4: .*found 'b >= 1'"),
        (lp("a + >= 1"), "line 4: .*a number or a variable"),
        (lp("1 <= a + b >= 0"), "the same way"),
        (lp("1e999 a >= 1"), "not finite"),
        (lp(objective="a + [ a * b ] / 2"), "line 2: .*quadratic"),
        (lp("a * b >= 1"), "quadratic"),
        (lp("a = 1 -> b >= 1"), "indicator"),
        (lp(rest="SOS\n s: S1:: a:1 b:2"), "not supported"),
        (lp(rest="General Constraints\n g: a = MAX ( b )"), "not supported"),
        (lp(rest="Semi-continuous\n y"), "semi-continuous"),
        (lp(rest="Maximize\n a"), "several objectives"),
        (lp(rest="Bounds\n y <= -1"), "'y' must be from 0 to -1.*lower bound"),
        (lp(rest="Bounds\n a = 5"), "'a' must be from 5 to 1"),
        (lp("gen >= 1", binaries="a\ngen\nb"), "both a variable and a heading"),
        (lp(binaries=""), "no 0/1 variable"),
        (mps()[:-8], "cut short"),
        (mps() + mps(), "goes on after"),
        (mps(columns=" a c 1 s 1"), "line 8: .*no row 's'"),
        (mps(columns=" a c 1 r 1,5"), "line 8: .*expected a number"),
        (mps(columns=" a c 1 r nan"), "expected a number"),
        (mps(columns=" a r 1 r 1"), "two numbers"),
        (mps(columns=" a r 1\n b r 1\n a c 1"), "two variables"),
        (mps(" G r\n L r"), "two rows"),
        (mps(rest="RHS\n s r 1\n t r 2"), "second number"),
        (mps(rest="BOUNDS\n UP s a 1\n UP s a 0"), "both 1 and 0"),
        (mps(columns=" north r 1", rest="BOUNDS\n UP s nroth 0"), "was 'north' meant"),
        (mps(rest="BOUNDS\n SC s a 4"), "semi-continuous"),
        (mps(rest="QUADOBJ\n a a 1"), "quadratic"),
        (mps(rest="INDICATORS\n IF r a 1"), "INDICATORS is not supported"),
        (mps(head="OBJNAME d"), "no row of type N"),
        (mps(head="OBJSENSE\n BEST"), "MIN or MAX"),
    ],
)
def test_a_bad_model_gets_its_line_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "a.mps" if "ROWS" in text else "a.lp", cv=0)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=60)
@given(st.sampled_from(sorted(SAMPLES.glob("*.*p*"))), st.data())
def test_damage_to_a_model_causes_no_other_error(read, path, data):
    text = path.read_text()
    start = data.draw(st.integers(0, len(text)))
    added = data.draw(st.sampled_from(["", "\n", " ", "-", ":", "$ ", "inf", "1e999", " <= ", "["]))
    text = text[:start] + added + text[start + data.draw(st.integers(0, 12)) :]
    with contextlib.suppress(InputError):
        assert read(text, path.name, cv=0.1).size

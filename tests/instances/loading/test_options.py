"""Each load option changes the instance, or is refused or warned of; and each hint works."""

import re
import shlex
import warnings

import pytest

from fractile.instances import InputError, load
from fractile.instances.model.kinds import LOADABLE
from fractile.instances.model.load_options import LOAD_OPTIONS
from tests.support import fractile

ROADS = "from,to,mean,std\na,b,1,1\nb,c,2,1\na,c,4,2\nc,d,3,1\n"
ITEMS = "item,mean,std,w,w_sd,covers\na,5,1,1,1,x\nb,6,2,2,1,y\nc,7,1,3,1,x;y\nd,3,1,4,1,z\n"
MODEL = "Minimize\n obj: a + 2 b + c + d\nSubject To\n r: a + b >= 1\nBinary\n a b c d\nEnd\n"
SOURCES = {
    "cardinality": [(ITEMS, {"k": 1}), ("items-8", {})],
    "linear": [(ITEMS, {"require": "w >= 2"}), (MODEL, {"cv": 0.2}), ("market-6", {})],
    "set-cover": [(ITEMS, {}), ("cover-10", {})],
    "dominating-set": [("a b\nb c\nc d\n", {}), ("p edge 3 2\ne 1 2\ne 2 3\n", {}), ("karate", {})],
    "spanning-tree": [(ROADS, {}), ("3\n0 1 5 6\n1 2 7 8\n", {})],
    "route": [(ROADS, {"from_": "a", "to": "d"}), ("town-8", {})],
}
VALUES = {
    **{"k": 2, "require": "count <= 1", "from_": "b", "to": "c", "weights": "negative", "cv": 0.5},
    **dict.fromkeys(("maximise", "directed", "largest_component", "correlated", "totals"), True),
    **{"samples": "rows", "hold_out": 0.5, "instance_seed": 2, "graphs": ".", "format": "gml"},
    **{"member": "x", "encoding": "utf-16", "delimiter": "pipe", "decimal": "comma"},
    **{"columns": "mean=4,std=3", "header": False},
}
# These hold of the input already, so they are obeyed though nothing changes.
OBEYED = {
    "largest_component": lambda instance, _: instance.kind.has_graph,
    "correlated": lambda instance, _: instance.cost_model == "correlated",
    "maximise": lambda instance, _: instance.maximise,
    "decimal": lambda _, text: text in (ITEMS, ROADS, MODEL) or text.startswith("a b"),
    "header": lambda _, text: text.startswith("a b"),
}


def outcome(source, **options):
    with warnings.catch_warnings(action="ignore"):
        try:
            instance = load(source, **options)
        except InputError:
            return None
    return instance.fingerprint, instance.reading.warnings, instance.positions is None


@pytest.mark.parametrize("problem", LOADABLE)
def test_no_option_is_silently_without_effect(write, problem):
    for text, options in SOURCES[problem]:
        source = write(text) if "\n" in text else text
        instance = load(source, **options)
        assert instance.problem == problem
        labels = instance.labels_of(range(instance.size))
        one, other, *_ = (each if isinstance(each, str) else "-".join(each) for each in labels)
        pair = write(f"{one},{other},0.1\n", "pair.csv")
        values = VALUES | {
            "problem": "route" if problem == "linear" else "linear",
            **{"include": one, "exclude": one, "correlation": pair, "covariance": pair},
            "positions": write(f"node,x,y\n{instance.labels[0]},9,9\n", "places.csv"),
        }
        assert values.keys() == LOAD_OPTIONS.keys()
        before = outcome(source, **options)
        for name, value in [*values.items(), ("correlated", False), ("samples", "2:3")]:
            if outcome(source, **options | {name: value}) == before:
                assert name in OBEYED and OBEYED[name](instance, text), (text, name)


def test_correlations_say_that_they_do_not_reach_a_rule(read, write):
    pair, rule = write("a,b,0.9\n", "pair.csv"), "w <= 5 at 95%"
    with pytest.warns(UserWarning, match="do not reach the rule 'w <= 5 at 95%'"):
        read(ITEMS, require=rule, correlation=pair)
    certain = "item,gain,w,w_sd\na,5,1,1\nb,6,2,1\n"
    with pytest.raises(InputError, match="do not reach the rule"):
        read(certain, require=rule, correlation=pair, maximise=True)
    with pytest.warns(UserWarning, match="--correlation has no effect"):
        read(certain, require="w <= 5", columns="mean=gain", cv=0, correlation=pair, maximise=True)


@pytest.mark.parametrize("titles", ["ram,cpu", "w,w_sd", "price,duration"])
def test_the_columns_of_rules_need_no_mean_beside_weights(read, write, titles):
    weeks, first = write("week,a,b\n1,4,-2\n2,-3,4\n3,5,-3\n", "weeks.csv"), titles.split(",")[0]
    rules = [f"{first} <= 9 at 90%"] if "sd" in titles else [f"{t} <= 9" for t in titles.split(",")]
    options = {"weights": weeks, "samples": "history", "maximise": True, "require": rules}
    assert read(f"item,{titles}\na,5,1\nb,6,2\n", **options).means[0] == 2


def test_weights_on_the_nodes_are_what_was_read(read, write):
    posts = write("node,cost,sd\na,1,1\nb,1,1\nc,1,1\nd,1,1\n", "posts.csv")
    assert read(ROADS, weights=posts).read_as.startswith(
        "Read as: minimise cost ± sd, by node, edges from–to, with the costs of posts.csv"
    )


WEEKS = "2024-01-05,0.1,0.3,-0.2\n2024-01-12,-0.2,0.1,0.4\n2024-01-19,0.3,-0.1,0.1\n"
STACKED = "a,2024-01-05,1\na,2024-01-12,-3\nb,2024-01-05,2\nb,2024-01-12,-1\n"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("firm,city,cost,sd\nKelp,Bonn,9,2\nMoss,Kiel,8,1\n", "--k 1"),
        ("project,NPV,cost,cost_sd\nA,500,40,10\nB,450,45,12\n", "--k 1"),
        ("item,price,duration\na,1,2\nb,3,4\n", "--k 1 --cv 0.1"),
        ("item,mean,variance\na,6%,0.0009\nb,3%,0.0001\n", "--k 1"),
        ("item,mean,cv\na,6,20\nb,3,10\n", "--k 1"),
        ("item,cost\na,6\na,5\nb,3\nb,4\n", "--k 1"),
        ('item,mean,sd\na,"1,200",2\nb,3,1\n', "--k 1"),
        ("item,mean,sd\na,6,2\nb,3,1\nTotal,5,1\n", "--k 1"),
        ("Date,a,b,c\n" + WEEKS, "--k 1"),
        ("Date,a,b,Total\n" + WEEKS, "--k 1 --samples history"),
        ("Date,a,b,c\n" + WEEKS.replace("0.4", ""), "--k 1 --samples history"),
        (WEEKS, "--k 1 --samples history"),
        ("symbol,date,cost\n" + STACKED, "--k 1 --samples history"),
        (ROADS + "b,a,1,1\n", "--from a --to d"),
        (ROADS + "x,y,1,1\n", "--problem spanning-tree"),
    ],
)
def test_each_hint_works_when_it_is_followed(write, text, flags):
    words = ["info", write(text, "table.csv"), *shlex.split(flags)]
    said = fractile(*words).stderr
    flag = r"--[a-z-]+(?: (?:rows|history|point|comma|[0-9.]*[0-9]|\w+=[\w=,]*\w))?"
    hints = re.findall(rf"{flag}(?:(?: and)? {flag})*", said)
    hints = [hint for hint in hints if not re.search("NAME|--k", hint)]
    assert hints, said
    for hint in hints:
        done = fractile(*words, *hint.replace(" and ", " ").split())
        assert done.returncode == 0 and "fingerprint" in done.stdout, (said, hint, done.stderr)

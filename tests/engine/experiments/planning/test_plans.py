import pytest

from fractile.engine.experiments.planning.grid import build_grid
from fractile.engine.experiments.planning.plan import read_plan
from fractile.engine.experiments.store.cell import Job
from fractile.engine.experiments.store.sources import instance_of, packed_source, unpacked_source
from fractile.instances import InputError, load
from tests.engine.experiments.support import Warnings, grid_of

ITEMS = "item,mean,variance\na,1.5,9\nb,2,4\nc,3,1\n"


def test_keys_are_singular_or_plural_with_dashes_or_underscores(tmp_path):
    (tmp_path / "a.toml").write_text(
        'instance = "karate"\nweight = "degree"\nalgorithm = "convex-gsemo"\nformat-version = 1\n'
        'max-population = 7\nrepetition = 2\nalpha = 0.99\nevaluations = "10k"'
    )
    (tmp_path / "b.toml").write_text(
        'instances = ["karate"]\nweights = ["degree"]\nalgorithms = ["convex-gsemo"]\n'
        "max_populations = [7]\nrepetitions = 2\nbetas = [0.01]\nevaluations = 1e4\nseeds = [1]"
    )
    one, other = (build_grid(read_plan(tmp_path / f"{n}.toml"), Warnings()) for n in "ab")
    assert one.cells == other.cells
    ((cell, repetitions),) = one.cells.items()
    assert (cell.max_population, cell.evaluations, cell.betas) == (7, 10_000, (0.01,))
    assert repetitions == 2


def test_a_setting_multiplies_only_the_algorithms_that_read_it(tmp_path):
    grid = grid_of(tmp_path, weights=None, algorithms=["gsemo", "convex-mu-plus-one"], mu=[5, 9])
    found = [(cell.algorithm, cell.mu) for cell in grid.cells]
    assert found == [("gsemo", None), ("convex-mu-plus-one", 5), ("convex-mu-plus-one", 9)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"algorithms": None, "algoritms": ["gsemo"]}, "did you mean algorithms"),
        ({"repetitons": 3}, "did you mean repetitions"),
        ({"algorithms": ["gsemo", "convex-gsmo"]}, "did you mean convex-gsemo"),
        ({"algorithm": "gsemo"}, "the same key"),
        ({"instances": None}, "names no instance"),
        ({"instances": []}, "empty list"),
        ({"instances": ["karate", "absent.mtx"]}, "absent.mtx"),
        ({"instances": [3]}, "an instance is a file"),
        ({"instances": ["-"]}, "standard input"),
        ({"instances": ["karate", "items-9"], "weights": "degree"}, "degree weights are for"),
        ({"instances": ["items-9"], "k": [3, 10]}, "k is 10"),
        ({"repetitions": 0}, "repetitions must be"),
        ({"repetitions": 2.5}, "repetitions must be"),
        ({"repetitions": 10**6}, "more than 2,000,000 runs"),
        ({"seed": [1, 2]}, "raise repetitions"),
        ({"seed": -1}, "seed must be"),
        ({"evaluations": "lots"}, "evaluations must be"),
        ({"seconds": 0}, "seconds must be"),
        ({"betas": [0.7]}, "beta must be"),
        ({"weights": [["uniform"]]}, "text or a number"),
        ({"weights": 3}, "must be text"),
        ({"format": 1}, "format-version"),
        ({"format-version": 3, "novelty": 1}, "newer Fractile"),
        ({"jobs": 2}, "as --jobs"),
        ({"instances": None, "instanses": ["karate"]}, "did you mean instances"),
        ({"mu": 5}, "none of the plan's algorithms takes mu"),
        ({"instances": [{"instance": "karate", "mu": 5}]}, "takes mu"),
        ({"colour": {"a": 1}}, "no key"),
        ({"algorithms": ["gsemo(mu=5)"]}, "gsemo has no option"),
        ({"algorithms": [{"algorithm": "gsemo", "mu": 5}]}, "gsemo has no option"),
        ({"algorithms": [{"algorithm": "nsga2(mu=4)", "mu": 5}]}, "given twice"),
        ({"algorithms": [{"algorithm": "nsga2", "mu": []}]}, "empty list"),
        ({"algorithms": [{"algorithm": "convex-mu-plus-one", "mu": [2, 0]}]}, "mu must be"),
        ({"algorithms": [{"name": "A"}]}, "an algorithm is a name"),
        ({"algorithms": [{"algorithm": "gsemo", "name": 3}]}, "name must be text"),
        ({"algorithms": ["gsemo", {"algorithm": "gsemo", "name": "A"}]}, "same settings"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        grid_of(tmp_path, **changes)


@pytest.mark.parametrize("content", [b"instances = [", b"\xff\xfe"])
def test_a_plan_must_be_toml(tmp_path, content):
    (tmp_path / "plan.toml").write_bytes(content)
    with pytest.raises(InputError, match="TOML"):
        read_plan(tmp_path / "plan.toml")


def test_two_inputs_of_one_name_must_be_named(tmp_path):
    for name, text in (("a", ITEMS), ("b", ITEMS + "d,1,1\n")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "costs.csv").write_text(text)
    with pytest.raises(InputError, match="both called costs"):
        grid_of(tmp_path, instances=["a/costs.csv", "b/costs.csv"], weights=None, k=1)
    entries = ["a/costs.csv", {"instance": "b/costs.csv", "name": "later", "k": 2}]
    grid = grid_of(tmp_path, instances=entries, weights=None, k=1, algorithms="gsemo")
    assert [(cell.instance, cell.k) for cell in grid.cells] == [("costs", 1), ("later", 2)]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("karate", {"weights": "degree"}),
        ("karate", {"weights": "negative", "problem": "spanning-tree"}),
        ("karate", {"problem": "cardinality", "k": 4}),
        ("random-40", {}),
        ("trap-100", {}),
        ("items.csv", {"k": 2}),
        ("graph.txt", {"weights": "nodes.csv", "largest_component": True, "format": "edge-list"}),
        ("graph.txt", {"weights": "edges.csv", "largest_component": True}),
    ],
)
def test_a_stored_source_gives_the_instance_that_load_gives(tmp_path, monkeypatch, source, options):
    (tmp_path / "items.csv").write_text(ITEMS)
    (tmp_path / "graph.txt").write_text("a b\nb c\nx y\n")
    (tmp_path / "nodes.csv").write_text(ITEMS.replace("item", "node"))
    (tmp_path / "edges.csv").write_text("u,v,mean,variance\na,b,1,2\nc,b,3,4.5\n")
    grid = grid_of(tmp_path, instances=[source], **{"weights": None} | options)
    monkeypatch.chdir(tmp_path)
    job = Job(next(iter(grid.cells)), 2)
    stored = unpacked_source(packed_source(grid.sources[job.cell.source]), "source")
    ours, theirs = (
        instance_of(job, stored),
        load(source, instance_seed=job.instance_seed, **options),
    )
    described = ("fingerprint", "name", "weights", "betas")
    assert [getattr(ours, n) for n in described] == [getattr(theirs, n) for n in described]


def test_seeds_follow_from_what_a_run_is(tmp_path):
    def seeds(**changes):
        jobs = grid_of(tmp_path, **changes).jobs()
        return {job.title: (job.instance_seed, job.seed) for job in jobs}

    small = seeds()
    large = seeds(
        instances=["c-fat200-1", "karate"],
        algorithms=["one-plus-one", "convex-gsemo", "gsemo"],
        repetitions=5,
        evaluations=9,
    )
    assert small.items() <= large.items()
    assert len({seed for _, seed in large.values()}) == len(large)
    assert len({instance_seed for instance_seed, _ in large.values()}) == len(large) // 3
    assert not {*sum(seeds(seed=2).values(), ())} & {*sum(small.values(), ())}
    assert {instance_seed for instance_seed, _ in seeds(instance_seed=7).values()} == {7}


@pytest.mark.parametrize("count", [1, 3, 7, 50])
def test_shards_divide_the_runs_evenly(tmp_path, count):
    grid = grid_of(tmp_path, repetitions=7)
    shards = [grid.jobs((index + 1, count)) for index in range(count)]
    assert sorted(job.title for jobs in shards for job in jobs) == sorted(
        job.title for job in grid.jobs()
    )
    assert max(map(len, shards)) - min(map(len, shards)) <= 1

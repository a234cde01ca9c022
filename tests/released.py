"""What each released seed and command gave, as digests in `samples/results-*.json`.

It uses public names alone, so it can record from any release: python -m tests.released FILE
"""

import hashlib
import json
import sys
from pathlib import Path

from fractile.engine import Run
from fractile.instances import load
from tests.support import ROOT, fractile_json

RECORDED = sorted((ROOT / "tests" / "samples").glob("results-*.json"))
INSTANCES = {
    "cardinality": {"source": "items-40", "k": 15, "weights": "negative"},
    "spanning-tree": {"source": "random-30", "problem": "spanning-tree"},
    "dominating-set": {"source": "random-150", "weights": "degree"},
    "set-cover": {"source": "cover-60"},
    "route": {"source": "town-40"},
    "linear": {"source": "portfolio-40"},
}
LATER_INSTANCES = {"correlated": {"source": "market-30"}, "uncertain": {"source": "seaside"}}
COMPILED = ("one-plus-one", "gsemo", "convex-gsemo", "convex-mu-plus-one", "convex-memetic")
ALGORITHMS = (*COMPILED, "nsga2", "sms-emoa")
RUNS = [
    f"{problem} {algorithm} {mutation}"
    for problem in INSTANCES
    for algorithm in ALGORITHMS
    for mutation in ("standard", "nonempty", "skipping")
    if algorithm in COMPILED or mutation == "standard"
]
RUNS += [
    f"{problem} {algorithm} standard"
    for problem in LATER_INSTANCES
    for algorithm in ("one-plus-one", "convex-gsemo", "convex-memetic", "gsemo3d")
]
RUNS += [
    "cardinality gsemo(rate=3,heavy_tail=1.5) standard",
    "cardinality convex-mu-plus-one(mu=9,start=empty) nonempty",
    "cardinality gsemo(rate=30) standard",
    "dominating-set sliding-window standard",
]
COMMANDS = [
    "info karate",
    "info trap-100",
    "info random-30 --problem spanning-tree --instance-seed 4",
    "solve items-40 --k 15 --weights negative --hull",
    "solve random-30 --problem spanning-tree --hull",
    "solve karate --hull",
    "run karate --seed 3 --evaluations 20000 --gap --max-population 4",
    "run items-40 --seed 3 --evaluations 5000 --algorithm convex-mu-plus-one --mu 7",
    "run karate --seed 3 --algorithm gsemo --until-optimal --alpha 0.99",
    "run trap-100 --seed 3 --evaluations 5000 --algorithm one-plus-one",
    "solve market-30 --alpha 0.6 --alpha 0.99",
    "solve seaside",
    "solve cover-60 --hull",
    "solve town-40",
    "solve portfolio-40",
    "run market-30 --seed 2 --evaluations 3000 --gap",
    "run karate --seed 3 --until gap<5%",
    "run karate --seed 3 --until optimal --alpha 0.9",
    "run items-40 --seed 3 --until-optimal --algorithm one-plus-one",
    "run items-40 --seed 3 --evaluations 3000 --algorithm examples/gsemo.py:search",
]


def of_run(name):
    problem, algorithm, mutation = name.split()
    run = Run(
        load(**(INSTANCES | LATER_INSTANCES)[problem]),
        algorithm=algorithm,
        mutation=mutation,
        seed=11,
        evaluations=30_000 if algorithm.partition("(")[0] in COMPILED else 150,
        betas=[0.2, 1e-6],
    )
    end = run.finish()
    members = [end.elements(member) for member in range(end.population_size)]
    return _digest([run.instance.fingerprint, members, end.max_population, end.trace])


def of_command(command):
    document = fractile_json(*command.split(), cwd=ROOT)
    document.pop("seconds", None)
    return _digest(document)


def _digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


if __name__ == "__main__":
    digests = {name: of_run(name) for name in RUNS} | {c: of_command(c) for c in COMMANDS}
    Path(sys.argv[1]).write_text(json.dumps(digests, indent=1) + "\n")

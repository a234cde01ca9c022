"""Results as the JSON objects that `--json` prints. Their fields are kept for good."""

from typing import TYPE_CHECKING, Any

from ..instances import Instance
from .algorithms import ALGORITHMS
from .solution import Solution
from .weights import weights_of

if TYPE_CHECKING:
    from .runs.snapshot import Snapshot

FORMAT = 1


def instance_document(instance: Instance) -> dict[str, Any]:
    return {
        "name": instance.name,
        "problem": instance.problem,
        "size": instance.size,
        "nodes": len(instance.labels),
        "edges": len(instance.edges),
        "k": instance.k,
        "weights": instance.weights,
        "fingerprint": instance.fingerprint,
    }


def solution_document(solution: Solution) -> dict[str, Any]:
    return {
        "beta": solution.beta,
        "k_alpha": solution.k_alpha,
        "cost": solution.cost,
        "mean": solution.mean,
        "variance": solution.variance,
        "solution": list(solution.labels),
    }


def population_document(snapshot: "Snapshot") -> list[dict[str, Any]]:
    weights, members = weights_of(snapshot.instance), snapshot._members
    columns = (members.means, members.variances, members.violations, snapshot.layers())
    return [
        {
            "mean": weights.means.amount(mean),
            "variance": weights.variances.amount(variance),
            "violation": int(violation) if violation.is_integer() else violation,
            "layer": layer,
        }
        for mean, variance, violation, layer in zip(*(c.tolist() for c in columns), strict=True)
    ]


def run_document(snapshot: "Snapshot") -> dict[str, Any]:
    settings = snapshot.settings
    own = {"mu": settings.mu, "max_population": settings.max_population}
    return {
        "format": FORMAT,
        "instance": instance_document(snapshot.instance),
        "algorithm": settings.algorithm,
        "settings": {
            "mutation": settings.mutation,
            **{name: own[name] for name in ALGORITHMS[settings.algorithm].settings},
        },
        "seed": settings.seed,
        "evaluations": snapshot.evaluations,
        "seconds": snapshot.seconds,
        "max_population": snapshot.max_population,
        "population": population_document(snapshot),
        "best": [solution_document(solution) for solution in snapshot.solutions],
    }

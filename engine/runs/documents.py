"""Results as the JSON objects that the commands print. A released field never changes."""

import math
from typing import TYPE_CHECKING, Any

from ...instances import Instance
from ..model.confidence import DEFAULT_RISK
from ..model.optimum import Answer, Chance, Corner, Optimum, gap
from ..model.solution import Solution

if TYPE_CHECKING:
    from .snapshot import Snapshot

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
        **({"maximise": True} if instance.maximise else {}),
    }


def solution_document(solution: Solution) -> dict[str, Any]:
    return {
        "beta": solution.beta,
        "k_alpha": solution.k_alpha,
        "cost": solution.cost,
        "mean": solution.mean,
        "variance": solution.variance,
        "solution": list(solution.labels),
        **({"held": seen.held, "observed_cost": seen.cost} if (seen := solution.observed) else {}),
    }


def population_document(snapshot: "Snapshot") -> list[dict[str, Any]]:
    columns = snapshot.sums, snapshot.violations.tolist(), snapshot.layers().tolist()
    return [
        {
            "mean": mean,
            "variance": variance,
            "violation": int(violation) if violation.is_integer() else violation,
            "layer": layer,
        }
        for (mean, variance), violation, layer in zip(*columns, strict=True)
    ]


def run_document(snapshot: "Snapshot", optimum: Optimum | None = None) -> dict[str, Any]:
    settings = snapshot.settings
    return {
        "format": FORMAT,
        "instance": instance_document(snapshot.instance),
        "algorithm": settings.algorithm,
        "settings": {
            "mutation": settings.mutation,
            **settings.options,
            **_risk(settings.risk),
            **({"digest": settings.digest} if settings.digest else {}),
        },
        "seed": settings.seed,
        "evaluations": snapshot.evaluations,
        "seconds": snapshot.seconds,
        "max_population": snapshot.max_population,
        "population": population_document(snapshot),
        "best": [
            solution_document(solution)
            | (_gap_document(solution, optimum, snapshot.instance.maximise) if optimum else {})
            for solution in snapshot.solutions
        ],
    }


def _gap_document(solution: Solution, optimum: Optimum, maximise: bool) -> dict[str, Any]:
    """`proven` says that the bound is the optimum; without it, the gap is at most this."""
    answer = optimum.best(beta=solution.beta)
    return {
        "optimum": answer.cost if answer.proven else None,
        **_bound_document(answer, maximise),
        "gap": finite(gap(solution.cost, answer.bound, maximise=maximise)),
    }


def _bound_document(answer: Answer, maximise: bool) -> dict[str, Any]:
    return {
        "upper_bound" if maximise else "lower_bound": finite(answer.bound),
        "proven": answer.proven,
    }


def solve_document(
    instance: Instance, optimum: Optimum, *, hull: bool, risk: str = DEFAULT_RISK
) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "instance": instance_document(instance),
        **_risk(risk),
        "seconds": optimum.seconds,
        "best": [
            solution_document(answer)
            | _bound_document(answer, instance.maximise)
            | ({"values": answer.values} if answer.values else {})
            for answer in optimum.solutions
        ],
    }
    if hull:
        document["hull"] = [_corner_document(corner) for corner in optimum.hull]
        document["hull_proven"] = optimum.hull_proven
    if optimum.obstacle:
        document["unproven_because"] = optimum.obstacle
    if optimum.budget:
        document["budget"] = _chance_document(optimum.budget)
    return document


def _risk(risk: str) -> dict[str, str]:
    return {} if risk == DEFAULT_RISK else {"risk": risk}


def _chance_document(chance: Chance) -> dict[str, Any]:
    solution = chance.solution
    return {
        "budget": chance.budget,
        "alpha": chance.alpha,
        "beta": chance.beta,
        "mean": solution and solution.mean,
        "variance": solution and solution.variance,
        "solution": solution and list(solution.labels),
        "proven": chance.proven,
        **({"held": seen.held} if solution and (seen := solution.observed) else {}),
        **({"values": chance.values} if chance.values else {}),
    }


def _corner_document(corner: Corner) -> dict[str, Any]:
    return {
        "mean": corner.mean,
        "variance": corner.variance,
        "k_range": corner.k_range and [finite(k) for k in corner.k_range],
        "beta_range": corner.beta_range,
    }


def finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None

"""An answer as the JSON object that `solve` or `run` prints. A released field never changes."""

from typing import TYPE_CHECKING, Any

from ..model.confidence import DEFAULT_RISK
from ..model.numbers import finite
from ..model.optimum import Chance, Corner
from ..model.solution import Solution, further_fields
from ..runs.documents import JSON_FORMAT, instance_document, population_document
from .findings import Findings

if TYPE_CHECKING:
    from ..runs.snapshot import Snapshot

Document = dict[str, Any]


def solve_document(findings: Findings, *, hull: bool) -> Document:
    optimum = findings.optimum
    assert optimum
    document = {
        "format": JSON_FORMAT,
        "instance": instance_document(findings.instance),
        **_risk(findings.risk),
        "seconds": optimum.seconds,
        "best": _best(findings, [answer.record() for answer in optimum.solutions]),
    }
    if hull:
        document["hull"] = [_corner(corner) for corner in optimum.hull]
        document["hull_proven"] = optimum.hull_proven
    if optimum.obstacle:
        document["unproven_because"] = optimum.obstacle
    if optimum.budget:
        document["budget"] = _chance(optimum.budget)
    return document | _comparison(findings) | _doubts(findings)


def run_document(findings: Findings, snapshot: "Snapshot") -> Document:
    settings, function = snapshot.settings, snapshot.instance.function
    entries = [each.record() | _gap(findings, each) for each in findings.solutions]
    return {
        "format": JSON_FORMAT,
        "instance": instance_document(findings.instance),
        "algorithm": settings.algorithm,
        "settings": {
            "mutation": settings.mutation,
            **settings.recorded_options,
            **_risk(settings.risk),
            **({"digest": settings.digest} if settings.digest else {}),
        },
        "seed": settings.seed,
        "evaluations": snapshot.evaluations,
        "seconds": snapshot.seconds,
        "max_population": snapshot.max_population,
        "population": population_document(snapshot),
        **_recorded(snapshot),
        "best": _best(findings, entries),
        **({"front_held": snapshot.front_held} if function and function.optimum else {}),
        **_doubts(findings),
    }


def _recorded(snapshot: "Snapshot") -> Document:
    places = [sample.evaluations for sample in snapshot.trace]
    curves = {
        name: [[at, value] for at, value in zip(places, values, strict=True) if value is not None]
        for name, values in snapshot.recorded.items()
    }
    return {"recorded": curves} if curves else {}


def _best(findings: Findings, entries: list[Document]) -> list[Document]:
    for entry, (claimed, real_cost) in zip(entries, findings.if_independent, strict=False):
        entry["if_independent"] = {
            "claimed_cost": claimed.cost,
            "real_cost": real_cost,
            "solution": list(claimed.labels),
            "proven": claimed.proven,
        }
    return entries


def _doubts(findings: Findings) -> Document:
    caveats = [{"kind": caveat.kind, "text": caveat.text} for caveat in findings.caveats]
    fields = {"assumptions": list(findings.assumptions), "caveats": caveats}
    return {name: entries for name, entries in fields.items() if entries}


def _gap(findings: Findings, solution: Solution) -> Document:
    """`proven` says that the bound is the optimum; without it, the gap is at most this."""
    if (answer := findings.bound_at(solution)) is None:
        return {}
    return {
        "optimum": answer.cost if answer.proven else None,
        **answer.proof(),
        "gap": finite(solution.sense.gap(solution.cost, answer.bound)),
    }


def _comparison(findings: Findings) -> Document:
    if (present := findings.present) is None:
        return {}
    levels = [
        Solution.record(solution) | {"saving": saved if present.feasible else None}
        for solution, saved in zip(present.solutions, findings.savings, strict=True)
    ]
    verdict = {"feasible": present.feasible, "fault": present.fault or None}
    return {"compare": verdict | {"levels": levels}}


def _risk(risk: str) -> dict[str, str]:
    return {} if risk == DEFAULT_RISK else {"risk": risk}


def _chance(chance: Chance) -> Document:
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
        **(further_fields(solution) if solution else {}),
        **({"values": chance.values} if chance.values else {}),
    }


def _corner(corner: Corner) -> Document:
    return {
        "mean": corner.mean,
        "variance": corner.variance,
        "k_range": corner.k_range and [finite(k) for k in corner.k_range],
        "beta_range": corner.beta_range,
    }
